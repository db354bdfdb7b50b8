package words

import (
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
)

// Dollars writes an amount as $1,350.00.
func Dollars(d decimal.Decimal) string {
	if cents, whole := centsOf(d); whole && cents >= 0 && cents < 1000_00 { // as most are
		var room [8]byte
		return string(appendCents(append(room[:0], '$'), cents))
	}
	whole, cents, _ := strings.Cut(strings.TrimPrefix(Amount(d), "-"), ".")
	sign := ""
	if d.IsNegative() {
		sign = "-"
	}
	return sign + "$" + group(whole) + "." + cents
}

// Amount writes an amount for programs, as 1350.00.
func Amount(d decimal.Decimal) string {
	cents, whole := centsOf(d)
	if !whole || cents < 0 {
		return d.StringFixed(2)
	}
	var room [24]byte
	return string(appendCents(room[:0], cents))
}

func appendCents(text []byte, cents int64) []byte {
	text = strconv.AppendInt(text, cents/100, 10)
	return appendPair(append(text, '.'), int(cents%100))
}

// centsOf counts the cents of an amount that is kept in dollars or in cents,
// and is not vast. Writing those is several times faster than writing a decimal.
func centsOf(d decimal.Decimal) (cents int64, ok bool) {
	const mostDigits = 15
	switch {
	case d.NumDigits() > mostDigits:
		return 0, false
	case d.Exponent() == 0:
		return d.CoefficientInt64() * 100, true
	default:
		return d.CoefficientInt64(), d.Exponent() == -2
	}
}
