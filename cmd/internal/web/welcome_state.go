package web

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/sla"
)

// stateChoice is what set-up's form has for one state.
type stateChoice struct {
	sla.Place
	// Own is the carrier's own pack, or nil.
	Own *packText
	// Faults are those that are on no line of it.
	Faults []string
	// StandIn is adopted where nothing was chosen.
	StandIn *sla.Pack

	ticked  []*sla.Pack
	carrier string
}

func (c *call) stateChoices() (all []*stateChoice) {
	for _, place := range sla.Places() {
		s := &stateChoice{Place: place, carrier: c.Param("legal_name")}
		if c.Param(s.Field("state")) == "" {
			continue
		}
		s.ticked = slices.DeleteFunc(place.Shipped(), func(p *sla.Pack) bool { return c.Param("pack."+string(p.ID)) == "" })
		if err := s.readOwn(c); err != nil {
			s.Faults = append(s.Faults, err.Error())
		}
		s.checkOwn()
		all = append(all, s)
	}
	return all
}

// Field names one of the state's fields.
func (s *stateChoice) Field(name string) string { return name + "." + string(s.State) }

// readOwn takes the text as it was typed, unless a file or a template is to take its place.
func (s *stateChoice) readOwn(c *call) error {
	if text := c.r.Form.Get(s.Field("text")); strings.TrimSpace(text) != "" {
		s.Own = checkPackText(c.Param(s.Field("file")), text)
	}
	file, header, err := c.r.FormFile(s.Field("upload"))
	switch {
	case errors.Is(err, http.ErrMissingFile), errors.Is(err, http.ErrNotMultipart):
		return s.takeTemplate(c.Param(s.Field("template")))
	case err != nil:
		return err
	}
	src, err := sheet.Load(header.Filename, file)
	if err := errors.Join(err, file.Close()); err != nil {
		return err
	}
	uploaded, err := checkPackFile(src)
	if err == nil {
		s.Own = uploaded
	}
	return err
}

func (s *stateChoice) takeTemplate(name string) error {
	if name == "" {
		return nil
	}
	template, err := sla.ParseTemplate(name)
	if err != nil {
		return fmt.Errorf("%q %w", name, err)
	}
	if s.Own != nil && !s.Unedited() {
		return errors.New("the template was not filled in, as it would replace your text; empty the box first")
	}
	s.Own = checkPackText("", template.Fill(s.Place, s.carrier))
	return nil
}

// Unedited reports whether the carrier's own pack is a template just as it was filled in.
func (s *stateChoice) Unedited() bool {
	return s.Own != nil && slices.ContainsFunc(sla.Templates(), func(t sla.Template) bool { return t.Fill(s.Place, s.carrier) == s.Own.Text })
}

func (s *stateChoice) checkOwn() {
	if s.Own == nil || s.Own.Pack == nil {
		return
	}
	own := s.Own.Pack
	if own.State != s.State {
		s.Faults = append(s.Faults, fmt.Sprintf("this pack is not for %s; give it under its own state, or adopt it from Rules after set-up", s.Name))
	}
	for _, shipped := range s.ticked {
		bothTariffs := shipped.Authority == sla.AuthorityTariff && own.Authority == sla.AuthorityTariff
		if bothTariffs || shipped.ID == own.ID {
			s.Faults = append(s.Faults, fmt.Sprintf("your pack would replace %s; untick that, or empty the box", shipped.Citation()))
		}
	}
}

// Faulty reports whether there is anything to mend.
func (s *stateChoice) Faulty() bool {
	return len(s.Faults) > 0 || s.Own != nil && len(s.Own.Faults) > 0
}

// NothingChosen is true until a pack is ticked or given.
func (s *stateChoice) NothingChosen() bool { return len(s.ticked) == 0 && s.Own == nil }

// standIn gives a state for which nothing was chosen a pack with no rules, so that its circuits can be recorded.
func (s *stateChoice) standIn() error {
	if !s.NothingChosen() {
		return nil
	}
	template, err := sla.ParseTemplate(sla.NoRules)
	if err != nil {
		return err
	}
	pack, err := sla.ParsePack(writtenAtTheDesk, []byte(template.Fill(s.Place, s.carrier)))
	s.StandIn = pack
	return err
}

// Packs lists those to adopt, for a choice that is not faulty.
func (s *stateChoice) Packs() []*sla.Pack {
	switch {
	case s.StandIn != nil:
		return []*sla.Pack{s.StandIn}
	case s.Own != nil:
		return append(slices.Clone(s.ticked), s.Own.Pack)
	}
	return s.ticked
}
