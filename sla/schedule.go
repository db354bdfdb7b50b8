package sla

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// schedule is what the scale credit and the cumulative credit have in common.
type schedule struct {
	section       string
	base          []Field
	unpaidCauses  []Cause // besides those on the customer's side
	unpaidExcuses []Excuse
}

// readSchedule also allows the keys that the clause has of its own.
func readSchedule(m mapping, ownKeys ...string) schedule {
	m.allow(append([]string{"section", "base", "unpaid_causes", "unpaid_excuses"}, ownKeys...)...)
	s := schedule{
		section:       m.text("section"),
		base:          list(m, "base", parseCharge),
		unpaidCauses:  list(m, "unpaid_causes", ParseCause),
		unpaidExcuses: list(m, "unpaid_excuses", ParseExcuse),
	}
	if s.base == nil {
		s.base = []Field{FieldMonthlyRate}
	}
	if len(slices.Compact(slices.Sorted(slices.Values(s.base)))) < len(s.base) {
		m.fail("base", "lists a charge twice")
	}
	return s
}

var chargeNames = map[Field]string{FieldMonthlyRate: "monthly rate", FieldOtherMonthly: "other charges", FieldTaxes: "taxes and surcharges"}

func parseCharge(s string) (Field, error) {
	return parseWord(s, "charge", []Field{FieldMonthlyRate, FieldOtherMonthly, FieldTaxes})
}

func (t *Terms) charge(f Field) decimal.Decimal {
	switch f {
	case FieldOtherMonthly:
		return t.OtherMonthly
	case FieldTaxes:
		return t.Taxes
	default:
		return t.MonthlyRate
	}
}

func (s *schedule) baseOf(t *Terms) decimal.Decimal {
	sum := noCents
	for _, f := range s.base {
		sum = sum.Add(t.charge(f))
	}
	return sum
}

// baseSentence says what a ticket's base is made of.
func (s *schedule) baseSentence(t *Terms) string {
	parts := make([]string, 0, 4)
	for _, f := range s.base {
		if !t.charge(f).IsZero() {
			parts = append(parts, words.Dollars(t.charge(f))+" "+chargeNames[f])
		}
	}
	if len(parts) == 1 {
		return "The base is the " + parts[0] + "."
	}
	sum := words.Dollars(s.baseOf(t))
	if len(parts) == 0 {
		return "The base is " + sum + "."
	}
	return "The base is " + strings.Join(parts, " + ") + " = " + sum + "."
}

// pays reports whether an outage's cause and excuse let it earn.
func (s *schedule) pays(t *Ticket) bool {
	unpaidCause := t.Cause.CustomerSide() || slices.Contains(s.unpaidCauses, t.Cause)
	return !unpaidCause && !slices.Contains(s.unpaidExcuses, t.Excuse)
}

func (s *schedule) whyUnpaid(t *Ticket) string {
	if slices.Contains(s.unpaidExcuses, t.Excuse) {
		return fmt.Sprintf("No credit is due with the excuse %s.", t.Excuse)
	}
	return fmt.Sprintf("No credit is due where the cause is %s.", t.Cause)
}

func (s *schedule) describeAs(rule Rule, e *explanation) {
	var charges []string
	for _, f := range s.base {
		charges = append(charges, chargeNames[f])
	}
	text := "The base is the " + words.And(charges) + ". Nothing is due for a cause on the customer's side"
	if len(s.unpaidCauses) > 0 {
		text += ", or for " + words.Or(s.unpaidCauses)
	}
	if len(s.unpaidExcuses) > 0 {
		text += ", or with the excuse " + words.Or(s.unpaidExcuses)
	}
	e.add(rule, s.section, "%s.", text)
}

// fraction is an exact share, with the text that a pack gave it as.
type fraction struct {
	value *big.Rat
	text  string
}

var fractionPattern = regexp.MustCompile(`^(\d{0,6}\.?\d{1,18})(?: ?/ ?(\d{1,9}(?:\.\d{1,9})?))?$`)

func parseFraction(s string) (fraction, error) {
	const most = 120
	unread := fraction{new(big.Rat), s}
	parts := fractionPattern.FindStringSubmatch(s)
	if parts == nil {
		return unread, errors.New("is not a share; write it like 0.33 or 1/30")
	}
	divisor := decimal.RequireFromString(cmp.Or(parts[2], "1"))
	if divisor.IsZero() {
		return unread, errors.New("divides by zero")
	}
	value := new(big.Rat).Quo(decimal.RequireFromString(parts[1]).Rat(), divisor.Rat())
	if value.Cmp(big.NewRat(most, 1)) > 0 {
		return unread, fmt.Errorf("is more than %d months' charges; a share of 1 is the whole base", most)
	}
	return fraction{value, s}, nil
}

func (f fraction) of(amount decimal.Decimal) *big.Rat { return new(big.Rat).Mul(f.value, amount.Rat()) }

// toCents rounds half up.
func toCents(exact *big.Rat) decimal.Decimal { return decimal.NewFromBigRat(exact, 2) }
