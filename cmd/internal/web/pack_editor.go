package web

import (
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type editorPage struct {
	Text *packText
	// Base is the digest of the record's pack whose text the user began with, if any.
	Base     string
	Trial    *trial
	Proposal *proposal
}

// Overtaken reports whether the proposal would replace a text that a colleague adopted in the meantime.
func (p editorPage) Overtaken() bool {
	if p.Base == "" || p.Proposal == nil || p.Proposal.Supersedes == nil {
		return false
	}
	return p.Proposal.Supersedes.Digest != p.Base
}

func (c *call) renderEditor(p editorPage) error {
	p.Trial = c.try(p.Text.Pack)
	return render(c, "pack_editor", "Write a pack", p)
}

// showEditor begins with the text of a pack on record, of a shipped one, or of a template.
func showEditor(c *call) error {
	p, err := tracker.Get(c.ctx(), c.Tracker, c.firstText)
	if err != nil {
		return err
	}
	return c.renderEditor(p)
}

func (c *call) firstText(v *tracker.View) (p editorPage, err error) {
	var text string
	switch {
	case c.Param("pack") != "":
		pack, err := recordedNamed(v.Rules, c.Param("pack"))
		if err != nil {
			return p, err
		}
		text, p.Base = pack.Source, pack.Digest
		c.r.Form.Set("company", pack.SoleCompany())
	case c.Param("shipped") != "":
		pack, err := shippedNamed(c.Param("shipped"))
		if err != nil {
			return p, err
		}
		text = pack.Source
	default:
		if text, err = c.filledTemplate(v); err != nil {
			return p, err
		}
	}
	p.Text = checkPackText("", text)
	return p, nil
}

const fieldTemplate sla.Field = "template"

func (c *call) filledTemplate(v *tracker.View) (string, error) {
	fields := c.values().Reader()
	template := sla.Templates()[0]
	typed.Into(fields, fieldTemplate, &template, sla.ParseTemplate)
	place := typed.Get(fields, sla.FieldState, sla.ParsePlace)
	if err := fields.Err(); err != nil {
		return "", err
	}
	carrier, err := c.Filer.Letterhead.For(v, "")
	return template.Fill(place, carrier.Name), err
}

func uploadPack(c *call) error {
	src, err := c.uploaded()
	if err != nil {
		return c.again(err, showRules)
	}
	text, err := checkPackFile(src)
	if err != nil {
		return c.again(err, showRules)
	}
	return c.renderEditor(editorPage{Text: text})
}

func editPack(c *call) error {
	p := editorPage{Text: checkPackText(c.Param("file"), c.r.Form.Get("text")), Base: c.Param("base")}
	page := func(proposed *proposal) error {
		p.Proposal = proposed
		return c.renderEditor(p)
	}
	switch adopting := c.Param("do") == "propose" || c.confirming(); {
	case !adopting:
		return page(nil)
	case len(p.Text.Faults) > 0:
		refusal := tracker.Errorf(tracker.Invalid, "the text has %s to mend first", words.Count(len(p.Text.Faults), "fault"))
		return c.again(refusal, func(*call) error { return page(nil) })
	}
	return c.changePack(tracker.PackChange{Adopt: p.Text.Pack}, page)
}
