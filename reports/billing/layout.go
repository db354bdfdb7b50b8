// Package billing keeps layouts: the forms in which billing systems take a batch of credits.
//
// A batch keeps a copy of the layout that it was made with, so what a stored
// layout means must never change.
package billing

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"regexp"

	"go.yaml.in/yaml/v3"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Standard names the columns that an export has without a layout.
const Standard = "standard"

// Layout is the form in which a billing system takes a batch.
type Layout struct {
	Name     string   `json:"name" yaml:"name"`
	DateForm DateForm `json:"date_form,omitempty" yaml:"date_form,omitempty"`
	Sign     Sign     `json:"sign,omitempty" yaml:"sign,omitempty"`
	Columns  []Column `json:"columns" yaml:"columns"`
	Charges  []Charge `json:"charges,omitempty" yaml:"charges,omitempty"`
}

// Column is one of a layout's. It has a field, or else the same text in every row.
type Column struct {
	Field Field  `json:"field,omitempty" yaml:"field,omitempty"`
	Text  string `json:"text,omitempty" yaml:"text,omitempty"`
	// Heading is by default the field's name.
	Heading string `json:"heading,omitempty" yaml:"heading,omitempty"`
}

// Sign is the one that a credit has in the file. What is taken back has the other.
type Sign string

// The signs. The default is positive.
const (
	Positive Sign = "positive"
	Negative Sign = "negative"
)

// DateForm is how dates are written, as in "MM/DD/YYYY".
type DateForm string

// DateForms lists the forms of a date, the default first.
func DateForms() []DateForm {
	return []DateForm{"YYYY-MM-DD", "MM/DD/YYYY", "MM/DD/YY", "MM-DD-YYYY", "DD/MM/YYYY", "YYYY/MM/DD", "YYYYMMDD", "MMDDYYYY"}
}

func (l *Layout) dateForm() DateForm { return cmp.Or(l.DateForm, DateForms()[0]) }

func (l *Layout) sign() Sign { return cmp.Or(l.Sign, Positive) }

// The parts of a layout, as its faults name them.
const (
	fieldName     sla.Field = "name"
	fieldDateForm sla.Field = "date_form"
	fieldSign     sla.Field = "sign"
	fieldColumns  sla.Field = "columns"
	fieldCharges  sla.Field = "charges"
)

const keysHelp = "a layout has name, date_form, sign, columns (each with field or text, and heading) and charges (each with kind, state, pack, code and wording)"

// These match what the YAML library says in terms of Go's types.
var (
	unknownKey = regexp.MustCompile(`field (.*) not found in type .*`)
	wrongShape = regexp.MustCompile(`cannot unmarshal .*`)
)

func plainWords(yamlError string) string {
	text := unknownKey.ReplaceAllString(yamlError, `"$1" is not a key here`)
	return wrongShape.ReplaceAllString(text, "this has the wrong form; columns and charges are lists, with rows like {field: amount}")
}

// Parse reads a layout from YAML. It is checked when it is saved or tried.
func Parse(text []byte) (*Layout, error) {
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	l := &Layout{}
	err := decoder.Decode(l)
	if wrong, ok := errors.AsType[*yaml.TypeError](err); ok {
		return nil, tracker.Errorf(tracker.Invalid, "%s; %s", plainWords(wrong.Errors[0]), keysHelp)
	}
	if errors.Is(err, io.EOF) {
		return nil, tracker.Errorf(tracker.Invalid, "the file is empty; %s", keysHelp)
	}
	if err != nil {
		return nil, tracker.Errorf(tracker.Invalid, "%v", err)
	}
	return l, nil
}

// YAML writes the layout as [Parse] reads it.
func (l *Layout) YAML() ([]byte, error) {
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	err := errors.Join(encoder.Encode(l), encoder.Close())
	return text.Bytes(), err
}

// Of returns the layout that a batch was made with, or nil for the standard columns.
func Of(b *tracker.CreditBatch) (*Layout, error) { return decode(b.Layout) }

// NameOf returns the name of a batch's layout, or "" for the standard columns.
func NameOf(b tracker.CreditBatch) string {
	l, _ := Of(&b) // one that cannot be read fails when the batch is written
	if l == nil {
		return ""
	}
	return l.Name
}

func decode(definition string) (*Layout, error) {
	if definition == "" {
		return nil, nil
	}
	l := &Layout{}
	return l, json.Unmarshal([]byte(definition), l)
}

func (l *Layout) encode() (string, error) {
	if l == nil {
		return "", nil
	}
	definition, err := json.Marshal(l)
	return string(definition), err
}
