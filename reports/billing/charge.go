package billing

import (
	"cmp"
	"slices"
	"strings"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Charge gives some credits a charge code, a wording for the bill, or both. With
// no kind, state or pack, it is for every credit that no other covers.
type Charge struct {
	Kind  sla.CreditKind `json:"kind,omitempty" yaml:"kind,omitempty"`
	State sla.State      `json:"state,omitempty" yaml:"state,omitempty"`
	Pack  sla.PackID     `json:"pack,omitempty" yaml:"pack,omitempty"`

	Code string `json:"code,omitempty" yaml:"code,omitempty"`
	// Wording may hold {ticket}, {circuit} and {section}.
	Wording string `json:"wording,omitempty" yaml:"wording,omitempty"`
}

// adjustment stands for the lines of any kind that correct an earlier batch.
const adjustment sla.CreditKind = "adjustment"

// Kinds lists those that a charge can be for.
func Kinds() []sla.CreditKind { return append(sla.CreditKinds(), tracker.CreditGoodwill, adjustment) }

var placeholders = []string{"{ticket}", "{circuit}", "{section}"}

// corrects also holds of goodwill that is taken back, which the ledger has as a credit of its own.
func corrects(l *tracker.CreditLine) bool { return l.Adjustment || l.Amount.IsNegative() }

func (c Charge) covers(l *tracker.CreditLine) bool {
	if c.State != "" && c.State != l.State || c.Pack != "" && c.Pack != l.Pack {
		return false
	}
	switch c.Kind {
	case "":
		// Goodwill is granted under no state's rules, and must not pass for what they require.
		return c.State == "" || l.Kind != tracker.CreditGoodwill
	case adjustment:
		return corrects(l)
	default:
		return c.Kind == l.Kind
	}
}

// precedence is higher for the charge that wins, where several cover a line.
func (c Charge) precedence() (rank int) {
	for _, narrows := range []bool{c.Kind == adjustment, c.Pack != "", c.State != "", c.Kind != ""} {
		rank *= 2
		if narrows {
			rank++
		}
	}
	return rank
}

// Charge returns a line's charge code and wording, each from the narrowest charge that gives one.
func (l *Layout) Charge(line *tracker.CreditLine) (code, wording string) {
	covering := slices.DeleteFunc(slices.Clone(l.Charges), func(c Charge) bool { return !c.covers(line) })
	slices.SortStableFunc(covering, func(a, b Charge) int { return b.precedence() - a.precedence() })
	for _, c := range covering {
		code = cmp.Or(code, c.Code)
		wording = cmp.Or(wording, c.word(line))
	}
	return code, cmp.Or(wording, line.Wording)
}

func (c Charge) word(l *tracker.CreditLine) string {
	wording := strings.NewReplacer("{ticket}", l.Ticket, "{circuit}", l.Circuit, "{section}", l.Section).Replace(c.Wording)
	wording = strings.TrimSpace(wording)
	if wording != "" && corrects(l) && c.Kind != adjustment {
		return "Adjustment: " + wording
	}
	return wording
}
