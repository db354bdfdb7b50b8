package web

import (
	"html/template"
	"slices"
	"time"

	"github.com/restoral/restoral/cmd/internal/wording"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var rulesRoutes = []route{
	{"GET /rules", viewer, showRules},
	{"GET /rules/packs/{pack}", viewer, showPack},
	{"POST /rules/packs/{pack}", compliance, dropPack},
	{"GET /rules/library/{pack}", viewer, showShipped},
	{"POST /rules/library/{pack}", compliance, adoptShipped},
	{"GET /rules/edit", compliance, showEditor},
	{"POST /rules/edit", compliance, editPack},
	{"POST /rules/upload", compliance, uploadPack},
}

var rulesFunctions = template.FuncMap{
	"packPath":      packPath,
	"shippedPath":   shippedPath,
	"companyPath":   companyPath,
	"counselAdvice": func() string { return sla.CounselAdvice },
	"plainly":       plainly,
	"filled":        func(value string, c control) control { c.Value = value; return c },
}

func packPath(id sla.PackID) string    { return "/rules/packs/" + string(id) }
func shippedPath(id sla.PackID) string { return "/rules/library/" + string(id) }

// plainly puts the codes of some reasons into words.
func plainly(reasons []sla.Reason) []sla.Reason {
	plain := slices.Clone(reasons)
	for i := range plain {
		plain[i].Text = wording.Plain(plain[i].Text)
	}
	return plain
}

// BuiltInStates names those in which a built-in tariff is in force.
func (c *call) BuiltInStates() (names []string) {
	for _, pack := range c.Tracker.Rules().Packs() {
		if pack.BuiltIn() && pack.Current() {
			names = append(names, pack.Name)
		}
	}
	return names
}

// recordedPack is a pack that is in force at some time.
type recordedPack struct {
	*sla.Pack
	FromFolder bool
}

type rulesPage struct {
	Packs []recordedPack
	// Shipped are the library's packs and the built-in tariffs, less those that are in force.
	Shipped []*sla.Pack
	History packHistory
}

// packHistory is some of the record's pack events, latest first.
type packHistory struct {
	Events []tracker.PackEvent
	Zone   *time.Location
}

func showRules(c *call) error {
	var p rulesPage
	if err := c.read(func(v *tracker.View) (err error) {
		for _, pack := range v.Rules.Packs() {
			p.Packs = append(p.Packs, recordedPack{pack, v.FromFolder(pack.ID)})
		}
		for _, shipped := range append(sla.Library(), sla.Builtin().Packs()...) {
			if !inForce(v.Rules, shipped) {
				p.Shipped = append(p.Shipped, shipped)
			}
		}
		p.History, err = c.packHistory(v)
		return err
	}); err != nil {
		return err
	}
	return render(c, "rules", "Rules", p)
}

// inForce reports whether a text is the latest of a pack that has not been dropped.
func inForce(rules *sla.Rules, text *sla.Pack) bool {
	pack, unknown := rules.Named(string(text.ID))
	return unknown == nil && pack.Current() && pack.Source == text.Source
}

func (c *call) packHistory(v *tracker.View) (h packHistory, err error) {
	if h.Events, err = v.PackEvents(); err != nil {
		return h, err
	}
	slices.Reverse(h.Events)
	h.Zone, err = c.zone(v)
	return h, err
}

// of keeps the events of one pack, each with that pack's text alone.
func (h packHistory) of(id sla.PackID) packHistory {
	own := packHistory{Zone: h.Zone}
	for _, e := range h.Events {
		e.Texts = slices.DeleteFunc(slices.Clone(e.Texts), func(text *sla.Pack) bool { return text.ID != id })
		if e.Pack == id || len(e.Texts) > 0 {
			own.Events = append(own.Events, e)
		}
	}
	return own
}
