package billing

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const mostColumns, mostCharges = 60, 200

var (
	goodName    = regexp.MustCompile(`^[\p{L}\p{N}][\p{L}\p{N} ._-]{0,39}$`)
	placeholder = regexp.MustCompile(`\{[^{}]*\}`)
)

// checker gathers every fault of a layout.
type checker struct {
	rules  *sla.Rules
	faults []sla.Fault
}

func (k *checker) refuse(field sla.Field, format string, args ...any) {
	k.faults = append(k.faults, sla.Fault{Field: field, Text: fmt.Sprintf(format, args...)})
}

// checked returns a copy of the layout, spelt as the record spells its words, or all that is wrong with it.
func (l Layout) checked(rules *sla.Rules) (*Layout, error) {
	k := &checker{rules: rules}
	l.Name = strings.TrimSpace(l.Name)
	l.DateForm, l.Sign = DateForm(strings.ToUpper(string(l.DateForm))), lower(l.Sign)
	l.Columns, l.Charges = slices.Clone(l.Columns), slices.Clone(l.Charges)

	if strings.EqualFold(l.Name, Standard) {
		k.refuse(fieldName, "is kept for the columns that need no layout; choose another")
	} else if !goodName.MatchString(l.Name) {
		k.refuse(fieldName, "must be 1 to 40 letters, digits, spaces, dots and dashes")
	}
	if l.DateForm != "" && !slices.Contains(DateForms(), l.DateForm) {
		k.refuse(fieldDateForm, "is not known; use %s", words.Or(DateForms()))
	}
	if l.Sign != "" && l.Sign != Positive && l.Sign != Negative {
		k.refuse(fieldSign, "is not known; use %s or %s, for the sign that a credit has", Positive, Negative)
	}
	k.checkColumns(l.Columns)
	k.checkCharges(l.Charges)
	if hasField(l.Columns, codeField) {
		k.checkCodes(&l)
	}
	return &l, tracker.Refuse(k.faults...)
}

func lower[Word ~string](word Word) Word { return Word(strings.ToLower(string(word))) }

func hasField(columns []Column, f Field) bool {
	return slices.ContainsFunc(columns, func(c Column) bool { return c.Field == f })
}

func (k *checker) checkColumns(columns []Column) {
	if len(columns) > mostColumns {
		k.refuse(fieldColumns, "are more than %d", mostColumns)
		return
	}
	for i := range columns {
		c := &columns[i]
		c.Field = lower(c.Field)
		k.checkTexts(fieldColumns, i, c.Heading, c.Text)
		switch {
		case c.Field != "" && !slices.Contains(Fields(), c.Field):
			k.refuse(fieldColumns, "have the unknown field %q in row %d; use %s", c.Field, i+1, quotedOr(Fields()))
		case c.Field != "" && c.Text != "":
			k.refuse(fieldColumns, "have both a field and a fixed text in row %d; keep one", i+1)
		case c.heading() == "":
			k.refuse(fieldColumns, "need a field or a heading in row %d", i+1)
		case c.heading() == string(batchField) && c.Field != batchField: // a file's batch is known by that heading
			k.refuse(fieldColumns, "have the heading %q in row %d, which is kept for the batch's number", c.Heading, i+1)
		}
	}
	if !hasField(columns, amountField) {
		k.refuse(fieldColumns, "need one with the field %s", amountField)
	}
}

// quotedOr lists names that are to be typed as they are.
func quotedOr[Word ~string](all []Word) string {
	quoted := make([]string, len(all))
	for i, word := range all {
		quoted[i] = fmt.Sprintf("%q", word)
	}
	return words.Or(quoted)
}

func (k *checker) checkTexts(field sla.Field, row int, texts ...string) {
	for _, text := range texts {
		if faults := tracker.CheckName(field, text); len(faults) > 0 {
			k.refuse(field, "have a text in row %d that %s", row+1, faults[0].Text)
		} else if text != words.Line(text) {
			k.refuse(field, "have a line break or a control character in row %d", row+1)
		}
	}
}

func (k *checker) checkCharges(charges []Charge) {
	if len(charges) > mostCharges {
		k.refuse(fieldCharges, "are more than %d", mostCharges)
		return
	}
	for i := range charges {
		c := &charges[i]
		k.checkScope(c, i+1)
		k.checkTexts(fieldCharges, i, c.Code, c.Wording)
		if c.Code == "" && c.Wording == "" {
			k.refuse(fieldCharges, "need a code or a wording in row %d", i+1)
		}
		for _, name := range placeholder.FindAllString(c.Wording, -1) {
			if !slices.Contains(placeholders, name) {
				k.refuse(fieldCharges, "have %q in the wording of row %d; use %s", name, i+1, words.Or(placeholders))
			}
		}
		twin := slices.IndexFunc(charges[:i], func(other Charge) bool { return other.Kind == c.Kind && other.State == c.State && other.Pack == c.Pack })
		if twin >= 0 {
			k.refuse(fieldCharges, "are for the same credits in rows %d and %d; keep one", twin+1, i+1)
		}
	}
}

func (k *checker) checkScope(c *Charge, row int) {
	c.Kind = lower(c.Kind)
	if c.Kind != "" && !slices.Contains(Kinds(), c.Kind) {
		k.refuse(fieldCharges, "have the unknown kind %q in row %d; use %s", c.Kind, row, words.Or(Kinds()))
	}
	switch {
	case c.State != "" && c.Pack != "":
		k.refuse(fieldCharges, "have both a state and a pack in row %d; keep one", row)
	case c.Pack != "" && c.Kind == tracker.CreditGoodwill:
		k.refuse(fieldCharges, "have goodwill under a pack in row %d, but no pack grants it; give a state, or neither", row)
	case c.State != "":
		if lead, err := k.rules.Pack(c.State); err != nil {
			k.refuse(fieldCharges, "have the state %q in row %d, which %v", c.State, row, err)
		} else {
			c.State = lead.State
		}
	case c.Pack != "":
		if pack, err := k.rules.Named(string(c.Pack)); err != nil {
			k.refuse(fieldCharges, "have the pack %q in row %d, which %v", c.Pack, row, err)
		} else {
			c.Pack = pack.ID
		}
	}
}

// checkCodes sees to it that no line can reach billing without a code, whatever packs are adopted later.
func (k *checker) checkCodes(l *Layout) {
	uncoded := slices.DeleteFunc(Kinds(), func(kind sla.CreditKind) bool {
		code, _ := l.Charge(&tracker.CreditLine{Kind: kind})
		return code != "" || kind == adjustment
	})
	if len(uncoded) > 0 {
		k.refuse(fieldCharges, "give no code to every credit of the kinds %s; add a row with only a code, for all that no other row covers", words.And(uncoded))
	}
}
