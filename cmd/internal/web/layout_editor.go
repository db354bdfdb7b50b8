package web

import (
	"cmp"
	"encoding/csv"
	"slices"
	"strings"

	"github.com/restoral/restoral/reports/billing"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// layoutEditor is a layout as its form has it, with what it makes of some real lines.
type layoutEditor struct {
	billing.Layout
	// Version is that of the saved layout which saving would replace, or 0.
	Version int64
	Sample  layoutSample

	rules *sla.Rules
}

type layoutSample struct {
	Headings []string
	Rows     [][]string
	Problem  error
}

// spareRows is how many empty rows the form has, for columns and for charges.
const spareRows = 3

// A charge's state or pack is chosen in one control.
const statePrefix, packPrefix = "state ", "pack "

var starterLayout = billing.Layout{Columns: []billing.Column{{Field: "account"}, {Field: "circuit"}, {Field: "billing_period"}, {Field: "amount"}, {Field: "wording"}}}

// ColumnRows returns the columns, and some empty ones to fill in.
func (e *layoutEditor) ColumnRows() []billing.Column {
	return slices.Concat(e.Columns, make([]billing.Column, spareRows))
}

// ChargeRows returns the charges, and some empty ones to fill in.
func (e *layoutEditor) ChargeRows() []billing.Charge {
	return slices.Concat(e.Charges, make([]billing.Charge, spareRows))
}

// Row numbers a row as faults do.
func (*layoutEditor) Row(index int) int { return index + 1 }

// DateForms offers the forms of a date.
func (*layoutEditor) DateForms() (options []option) {
	for _, form := range billing.DateForms() {
		options = append(options, option{string(form), string(form)})
	}
	return options
}

// rowChoice is a select in a row of a table, which has no label of its own.
type rowChoice struct {
	Name, Label, Value string
	Options            []option
}

// FieldChoice offers what a column can hold.
func (*layoutEditor) FieldChoice(c billing.Column) rowChoice {
	return rowChoice{"field", "Holds", string(c.Field), before("", "Fixed text, or nothing", optionsOf(billing.Fields()))}
}

// KindChoice offers the kinds of credit.
func (*layoutEditor) KindChoice(c billing.Charge) rowChoice {
	return rowChoice{"kind", "Kind", string(c.Kind), before("", "Any kind", optionsOf(billing.Kinds()))}
}

// ScopeChoice offers each state, and each pack that grants a credit.
func (e *layoutEditor) ScopeChoice(c billing.Charge) rowChoice {
	choice := rowChoice{Name: "scope", Label: "Under", Options: pairs("", "Any state or pack")}
	offer := func(value, label string) {
		if !slices.ContainsFunc(choice.Options, func(o option) bool { return o.Value == value }) {
			choice.Options = append(choice.Options, option{value, label})
		}
	}
	for _, p := range e.rules.Packs() {
		if len(p.CreditKinds()) > 0 {
			offer(statePrefix+string(p.State), "State "+string(p.State))
			offer(packPrefix+string(p.ID), "Pack "+string(p.ID))
		}
	}
	if c.State != "" {
		choice.Value = statePrefix + string(c.State)
	} else if c.Pack != "" {
		choice.Value = packPrefix + string(c.Pack)
	}
	offer(choice.Value, sentence(choice.Value)) // it may have been retired since
	return choice
}

// sentLayout reads the editor's form, less its empty rows.
func (c *call) sentLayout() billing.Layout {
	cell := func(name string, row int) string {
		if row >= len(c.r.Form[name]) {
			return ""
		}
		return strings.TrimSpace(c.r.Form[name][row])
	}
	l := billing.Layout{Name: c.Param("name"), DateForm: billing.DateForm(c.Param("date_form")), Sign: billing.Sign(c.Param("sign"))}
	for row := range c.r.Form["field"] {
		l.Columns = append(l.Columns, billing.Column{Field: billing.Field(cell("field", row)), Heading: cell("heading", row), Text: cell("text", row)})
	}
	for row := range c.r.Form["kind"] {
		charge := billing.Charge{Kind: sla.CreditKind(cell("kind", row)), Code: cell("code", row), Wording: cell("wording", row)}
		if state, isState := strings.CutPrefix(cell("scope", row), statePrefix); isState {
			charge.State = sla.State(state)
		} else {
			charge.Pack = sla.PackID(strings.TrimPrefix(state, packPrefix))
		}
		l.Charges = append(l.Charges, charge)
	}
	l.Columns = rearranged(l.Columns, number(c.Param("raise_column")), number(c.Param("drop_column")))
	l.Charges = rearranged(l.Charges, 0, number(c.Param("drop_charge")))
	return l
}

// rearranged moves one row up and drops another, each by its number or 0 for none, and then drops the empty ones.
func rearranged[Row comparable](rows []Row, raise, drop int64) []Row {
	var empty Row
	if raise > 1 && raise <= int64(len(rows)) {
		rows[raise-2], rows[raise-1] = rows[raise-1], rows[raise-2]
	}
	if drop > 0 && drop <= int64(len(rows)) {
		rows[drop-1] = empty
	}
	return slices.DeleteFunc(rows, func(r Row) bool { return r == empty })
}

func sampleOf(v *tracker.View, l billing.Layout) (layoutSample, error) {
	text, err := billing.Sample(v, l)
	if tracker.KindOf(err) == tracker.Invalid {
		return layoutSample{Problem: err}, nil
	}
	if err != nil {
		return layoutSample{}, err
	}
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		return layoutSample{}, err
	}
	return layoutSample{Headings: rows[0], Rows: rows[1:]}, nil
}

func showLayoutEditor(c *call) error {
	e := &layoutEditor{Layout: starterLayout}
	if err := c.read(func(v *tracker.View) error { return e.read(c, v) }); err != nil {
		return err
	}
	return render(c, "layout_editor", cmp.Or(e.Name, "A new layout"), e)
}

func (e *layoutEditor) read(c *call, v *tracker.View) (err error) {
	e.rules = v.Rules
	if c.Posted() {
		err = e.readSent(c, v)
	} else if name := c.Param("name"); name != "" {
		err = e.readSaved(v, name)
	}
	if err != nil {
		return err
	}
	e.Sample, err = sampleOf(v, e.Layout)
	return err
}

func (e *layoutEditor) readSaved(v *tracker.View, name string) error {
	saved, err := billing.Named(v, name)
	if err == nil {
		e.Layout, e.Version = saved.Layout, saved.Version
	}
	return err
}

// readSent takes in a colleague's changes once the user has been told of them.
func (e *layoutEditor) readSent(c *call, v *tracker.View) error {
	e.Layout, e.Version = c.sentLayout(), number(c.Param("version"))
	if tracker.KindOf(c.refusal) != tracker.Conflict {
		return nil
	}
	saved, err := billing.Named(v, e.Name)
	if err != nil {
		return err
	}
	e.Layout, err = saved.Merged(v, e.Layout, e.Version)
	e.Version = saved.Version
	// Their controls show what was sent.
	c.r.Form.Set("date_form", string(e.DateForm))
	c.r.Form.Set("sign", string(e.Sign))
	return err
}

func showLayoutSample(c *call) error {
	sample, err := tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (layoutSample, error) { return sampleOf(v, c.sentLayout()) })
	if err != nil {
		return err
	}
	return renderPart(c, "layout_editor", "sample", sample)
}

// editLayout saves only for the button that says so. The others rearrange the form.
func editLayout(c *call) error {
	if c.Param("do") != "save" {
		return showLayoutEditor(c)
	}
	l := c.sentLayout()
	changed, err := billing.Save(c.ctx(), c.Tracker, c.actor(), l, max(number(c.Param("version")), 0))
	return c.finish(err, showLayoutEditor, layoutsPath, "%s", outcome(changed, "Layout "+l.Name+" is saved, for batches made from now on."))
}
