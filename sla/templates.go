package sla

import (
	"embed"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/restoral/restoral/internal/output/words"
)

//go:embed templates
var templateFiles embed.FS

// Template is a commented pack of a usual shape, with invented figures, to copy and change.
type Template struct {
	Name    string
	Summary string

	text string
}

// NoRules names the template that only lets a state's circuits and tickets be recorded.
const NoRules = "no-rules"

// Templates lists them, the commonest shapes first.
func Templates() []Template {
	var all []Template
	for _, name := range []string{"window", "day-credit", "pro-rata", "bands", "cumulative", "contract", NoRules} {
		text := string(mustReadTemplateFile(name + ".yaml"))
		firstLine, _, _ := strings.Cut(text, "\n")
		all = append(all, Template{Name: name, Summary: strings.TrimPrefix(firstLine, "# "), text: text})
	}
	return all
}

// ParseTemplate finds a template by its name, in any case.
func ParseTemplate(name string) (Template, error) {
	var names []string
	for _, t := range Templates() {
		if words.Fold(t.Name) == words.Fold(name) {
			return t, nil
		}
		names = append(names, t.Name)
	}
	return Template{}, fmt.Errorf("is not a template; use %s", words.Or(names))
}

// Fill returns the template's text for a place and a carrier. The zero place
// leaves an invented state, and with no carrier the pack names none.
func (t Template) Fill(place Place, carrier string) string {
	var filled strings.Builder
	for line := range strings.Lines(t.text) {
		key, _, _ := strings.Cut(line, ":")
		switch {
		case key == "carrier" && carrier == "":
			line = "# " + line
		case key == "carrier":
			line = "carrier: " + strconv.Quote(carrier) + "\n"
		case place.State != "":
			line = place.fill(key, line)
		}
		filled.WriteString(line)
	}
	return filled.String()
}

// Place is a state or territory that a template can be filled in for.
type Place struct {
	State State
	Name  string
	Zones []string // the default first
}

// fill returns a template's line as it is for the place.
func (p Place) fill(key, line string) string {
	switch key {
	case "id":
		return strings.Replace(line, "xa-", strings.ToLower(string(p.State))+"-", 1)
	case "state":
		return "state: " + string(p.State) + "\n"
	case "name":
		return "name: " + p.Name + "\n"
	case "commission":
		return "commission: " + p.commission() + "\n"
	case "zone":
		line = "zone: " + p.Zones[0] + "\n"
		if others := p.Zones[1:]; len(others) > 0 {
			line += "other_zones: [" + strings.Join(others, ", ") + "] # leave out if you have no circuit there\n"
		}
	}
	return line
}

// commission is the name that a shipped pack gives, or else a description.
func (p Place) commission() string {
	if shipped := p.Shipped(); len(shipped) > 0 {
		return shipped[0].Commission
	}
	return p.Name + " utility commission"
}

// Shipped lists the place's packs of the [Library], and then of [Builtin].
func (p Place) Shipped() []*Pack {
	all := append(Library(), Builtin().Packs()...)
	return slices.DeleteFunc(all, func(pack *Pack) bool { return pack.State != p.State })
}

// Places lists the states and territories of the United States, in order of name.
func Places() []Place { return slices.Clone(places()) }

var places = sync.OnceValue(func() (all []Place) {
	if err := yaml.Unmarshal(mustReadTemplateFile("places.yml"), &all); err != nil {
		panic(err)
	}
	return all
})

// ParsePlace finds a place by its code or name, in any case.
func ParsePlace(text string) (Place, error) {
	folded := words.Fold(text)
	for _, p := range places() {
		if folded == words.Fold(string(p.State)) || folded == words.Fold(p.Name) {
			return p, nil
		}
	}
	return Place{}, errors.New("is not the code or name of a state or territory of the United States")
}

// mustReadTemplateFile panics on a fault: the files are compiled in, and the tests read them all.
func mustReadTemplateFile(name string) []byte {
	content, err := templateFiles.ReadFile("templates/" + name)
	if err != nil {
		panic(err)
	}
	return content
}
