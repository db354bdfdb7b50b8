package web

import (
	"crypto/rand"
	"html/template"
	"net/url"

	"github.com/restoral/restoral/cmd/internal/wording"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// form is one of a page's forms: blank, or as it was sent and refused.
type form struct {
	Name, Action string
	// Key makes a second sending of the same content do nothing.
	Key     string
	Refusal error

	sent url.Values // nil unless this is the form that was sent
	call *call
}

// Form returns the page's form of that name, which posts to the parts of a path.
func (c *call) Form(name string, action ...string) *form {
	f := &form{Name: name, Key: rand.Text(), call: c}
	for _, part := range action {
		f.Action += part
	}
	if c.Param("form") == name {
		f.sent, f.Refusal = c.r.Form, c.refusal
	}
	return f
}

// Query returns a form that is filled from the page's own address.
func (c *call) Query() *form { return &form{Name: "query", sent: c.r.Form} }

// Refusal returns why the form that was sent was refused, or nil.
func (c *call) Refusal() error { return c.refusal }

// Faults lists the refusal's faults by field.
func (f *form) Faults() []sla.Fault { return tracker.FaultsOf(f.Refusal) }

// Has reports whether a field was filled in, or is at fault.
func (f *form) Has(name string) bool { return f.sent.Get(name) != "" || f.fault(name) != "" }

// Sent returns a field as it was sent, or otherwise if this form was not.
func (f *form) Sent(name, otherwise string) string {
	if f.sent.Has(name) {
		return f.sent.Get(name)
	}
	return otherwise
}

// aliases gives the field whose faults a control shows, where its name is another.
var aliases = map[string]sla.Field{
	string(fieldPlace): sla.FieldState, fieldNewCircuit: sla.FieldCircuit, "circuits": sla.FieldCircuit, "start": sla.FieldHolds, "end": sla.FieldHolds,
}

func (f *form) fault(name string) string {
	for _, fault := range f.Faults() {
		if string(fault.Field) == name || fault.Field == aliases[name] {
			return wording.Fault(fault)
		}
	}
	return ""
}

// control is one field of a form.
type control struct {
	ID, Name, Label, Type string
	Value, Fault          string
	Hint, Placeholder     string
	Autocomplete          string
	Options               []option
	Focus, Wide           bool
	// Was is the value first shown, where only a change to it is to count.
	Was *string
	// Overtaken is what a colleague has set since, where the user set something else.
	Overtaken string

	form *form
}

// Input makes a control of a type: that of an HTML input, or "textarea".
func (f *form) Input(kind, name, label string) control {
	c := control{ID: f.Name + "-" + name, Name: name, Label: label, Type: kind, Fault: f.fault(name), Autocomplete: "off", Wide: kind == "textarea", form: f}
	if kind != "password" {
		c.Value = f.sent.Get(name)
	}
	return c
}

// Text makes a control for one line of text.
func (f *form) Text(name, label string) control { return f.Input("text", name, label) }

// Select makes a control that offers a choice.
func (f *form) Select(name, label string, options []option) control {
	c := f.Input("select", name, label)
	c.Options = options
	return c
}

// preset fills a control with a first value that is not on record. For one that is, see [tracked].
func preset(value string, c control) control {
	if !c.form.sent.Has(c.Name) {
		c.Value = value
	}
	return c
}

// controlFunctions each add to a control, at the end of a pipeline.
var controlFunctions = template.FuncMap{
	"preset":       preset,
	"tracked":      tracked,
	"carried":      carried,
	"propose":      propose,
	"hint":         func(text string, c control) control { c.Hint = text; return c },
	"placeholder":  func(text string, c control) control { c.Placeholder = text; return c },
	"autocomplete": func(token string, c control) control { c.Autocomplete = token; return c },
	"suggest":      func(texts []string, c control) control { c.Options = asTheyAre(texts); return c },
	"focus":        func(c control) control { c.Focus = true; return c },
	"wide":         func(c control) control { c.Wide = true; return c },
}
