package sla

import (
	"fmt"
	"math/big"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// band is one step of a scale credit.
type band struct {
	start     time.Duration
	inclusive bool // an outage of exactly that length reaches it
	fixed     price
	each      *bandUnits // nil if it pays only the fixed price
}

// price is a share of the base, or dollars. The zero value is none.
type price struct {
	share   fraction
	dollars decimal.NullDecimal
}

// bandUnits is what a band pays for each unit of time.
type bandUnits struct {
	price
	unit   time.Duration
	round  rounding
	beyond bool // only the time past the band's start counts
}

type rounding string

const (
	roundUp      rounding = "up"
	roundDown    rounding = "down"
	roundNearest rounding = "nearest"
	roundExact   rounding = "exact"
)

func readBand(m mapping) band {
	m.allow("over_hours", "from_hours", "share", "dollars", "each")
	key, _ := m.either("over_hours", "from_hours")
	b := band{start: m.hoursOrNone(key), inclusive: key == "from_hours", fixed: readPrice(m)}
	if each, ok := m.child("each"); ok {
		each.allow("hours", "round", "share", "dollars", "beyond")
		b.each = &bandUnits{
			price: readPrice(each), unit: each.hours("hours"), beyond: each.flag("beyond"),
			round: oneOf(each, "round", roundUp, roundDown, roundNearest, roundExact),
		}
		if !each.has("share") && !each.has("dollars") {
			each.fail("share", "or dollars is missing")
		}
	} else if !m.has("share") && !m.has("dollars") && !m.has("each") {
		m.fail("share", "or dollars or each is missing")
	}
	return b
}

func readPrice(m mapping) (p price) {
	switch key, given := m.either("share", "dollars"); {
	case !given:
	case key == "share":
		p.share = parsed(m, key, parseFraction)
	default:
		p.dollars = decimal.NewNullDecimal(m.amount(key))
	}
	return p
}

func (p price) given() bool { return p.share.value != nil || p.dollars.Valid }

func (p price) on(base decimal.Decimal) *big.Rat {
	if p.share.value != nil {
		return p.share.of(base)
	}
	return p.dollars.Decimal.Rat()
}

// words gives the price, with a name for the base.
func (p price) words(base string) string {
	switch {
	case p.dollars.Valid:
		return words.Dollars(p.dollars.Decimal)
	case p.share.text == "1":
		return base
	}
	return p.share.text + " × " + base
}

func (b *band) reachedBy(length time.Duration) bool {
	return length > b.start || b.inclusive && length == b.start
}

// name is as in "over 48 h".
func (b *band) name() string {
	if b.inclusive {
		return "from " + words.Duration(b.start)
	}
	return "over " + words.Duration(b.start)
}

// counted is the part of an outage's length that is cut into units.
func (b *band) counted(length time.Duration) time.Duration {
	if b.each.beyond {
		return length - b.start
	}
	return length
}

func (u *bandUnits) in(d time.Duration) *big.Rat {
	switch u.round {
	case roundUp:
		d += u.unit - 1
	case roundNearest:
		d += u.unit / 2
	case roundExact:
		return big.NewRat(int64(d), int64(u.unit))
	case roundDown:
	}
	return big.NewRat(int64(d/u.unit), 1)
}

// nextStep returns the counted time at which the number of units next rises.
// Exact units rise all the time, and so have no step.
func (u *bandUnits) nextStep(counted time.Duration) (time.Duration, bool) {
	units := time.Duration(u.in(counted).Num().Int64())
	switch u.round {
	case roundUp:
		return units * u.unit, true
	case roundNearest:
		return units*u.unit + u.unit/2, true
	case roundDown:
		return (units + 1) * u.unit, true
	default:
		return 0, false
	}
}

// amount is what the band pays for an outage, before any cap.
func (b *band) amount(base decimal.Decimal, length time.Duration) decimal.Decimal {
	sum := b.fixed.on(base)
	if b.each != nil {
		units := b.each.in(b.counted(length))
		sum.Add(sum, units.Mul(units, b.each.on(base)))
	}
	return toCents(sum)
}

func (b *band) arithmetic(base decimal.Decimal, length time.Duration) string {
	var terms []string
	if b.fixed.given() {
		terms = append(terms, b.fixed.words(words.Dollars(base)))
	}
	if u := b.each; u != nil {
		units := u.in(b.counted(length)).RatString()
		if u.round == roundExact {
			units = fmt.Sprintf("(%s ÷ %s)", words.Duration(b.counted(length)), words.Duration(u.unit))
		}
		terms = append(terms, units+" × "+u.words(words.Dollars(base)))
	}
	return strings.Join(terms, " + ")
}

// pays words the band's rule.
func (b *band) pays() string {
	var terms []string
	if b.fixed.given() {
		terms = append(terms, b.fixed.words("the base"))
	}
	if u := b.each; u != nil {
		text := u.words("the base") + " for each " + words.Duration(u.unit)
		if u.beyond {
			text += " past " + words.Duration(b.start)
		}
		terms = append(terms, text+u.round.words())
	}
	return strings.Join(terms, ", and ")
}

func (r rounding) words() string {
	switch r {
	case roundUp:
		return ", or part of that"
	case roundDown:
		return " in full"
	case roundNearest:
		return ", to the nearest"
	default:
		return ", pro rata"
	}
}
