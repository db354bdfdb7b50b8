package xlsx

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/shopspring/decimal"
)

const (
	secondsInDay = 24 * 60 * 60
	lastDay      = 2_958_465 // 9999-12-31
	// Under a format with no date, a number below this is a duration.
	longestDuration = 10_000
	// Above this a number has lost digits, and is left as it is written.
	largestExact = 1e18
)

// The Unix times of day 0. That of 1900 allows for the 29 February that spreadsheets give it.
var (
	epoch1900 = time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC).Unix()
	epoch1904 = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC).Unix()
)

// shownNumber is the makings of a [cell].
type shownNumber struct {
	text          []byte // with its tail
	tail          int
	kind          cellKind
	isDateAndTime bool
}

// show words a number, in buffer. A format says what kind of thing the number
// is, but never takes anything from it.
func (f *format) show(buffer, written []byte, date1904 bool) shownNumber {
	if f == general && allDigits(written) {
		return shownNumber{text: append(buffer, written...)}
	}
	n, err := strconv.ParseFloat(string(written), 64)
	if err != nil || math.IsNaN(n) || math.Abs(n) >= largestExact {
		return shownNumber{text: append(buffer, written...)}
	}
	for f.otherwise != nil && !f.holds(n) {
		f = f.otherwise
	}
	isTime := (f.date || f.clock) && n >= 0 && n < lastDay+1
	switch {
	case isTime && f.clock && (n < 1 || !f.date && n < longestDuration):
		seconds := int(math.Round(n * secondsInDay))
		return shownNumber{text: fmt.Appendf(buffer, "%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)}
	case isTime && n >= 1:
		return showDate(buffer, n, f.clock, date1904)
	case f.percent && n != 0 && math.Abs(n) < 1: // a share, which must not pass for cents
		return shownNumber{text: append(append(buffer, decimal.NewFromFloat(n).Shift(2).String()...), '%')}
	}
	return f.showNumber(buffer, written, n)
}

func showDate(buffer []byte, days float64, showsClock, date1904 bool) shownNumber {
	epoch := epoch1900
	if date1904 {
		epoch = epoch1904
	}
	t := time.Unix(epoch+int64(math.Round(days*secondsInDay)), 0).UTC()
	text := t.AppendFormat(buffer, time.RFC3339) // the one layout that package time writes quickly
	text = text[:len(text)-len("Z")]
	clock := len(" 00:00:00")
	text[len(text)-clock] = ' '
	if showsClock || days != math.Trunc(days) {
		return shownNumber{text: text, isDateAndTime: true}
	}
	return shownNumber{text: text, tail: clock, kind: bareDate}
}

func (f *format) showNumber(buffer, written []byte, n float64) shownNumber {
	var room [32]byte
	exact := written
	if !allDigits(written) || len(written) > len(room) {
		exact = strconv.AppendFloat(room[:0], n, 'f', -1, 64)
	}
	formatted := func(text, amount []byte) shownNumber {
		return shownNumber{text: append(text, amount...), tail: len(amount), kind: formattedNumber}
	}
	switch {
	case len(exact) > len(room): // next to nothing
		return shownNumber{text: append(buffer, written...)}
	case f.pattern != nil && allDigits(exact):
		return formatted(f.appendPattern(buffer, exact), exact)
	case f.cents && math.Round(n*100)/100 == n:
		return formatted(strconv.AppendFloat(buffer, n, 'f', 2, 64), exact)
	case f.cents:
		// A spreadsheet shows 15 digits, so that 1.005 is rounded up whatever its last bit.
		cents := decimal.RequireFromString(strconv.FormatFloat(n, 'e', 14, 64)).StringFixed(2)
		return formatted(append(buffer, exact...), []byte(cents))
	}
	return shownNumber{text: append(buffer, exact...)}
}

// appendPattern fills the pattern's places from the right. The first takes any digits that are left over.
func (f *format) appendPattern(text, digits []byte) []byte {
	places := 0
	for _, part := range f.pattern {
		if part.digit {
			places++
		}
	}
	for _, part := range f.pattern {
		if !part.digit {
			text = append(text, part.text...)
			continue
		}
		places--
		if taken := len(digits) - places; taken > 0 {
			text, digits = append(text, digits[:taken]...), digits[taken:]
		} else if part.padded {
			text = append(text, '0')
		}
	}
	return text
}
