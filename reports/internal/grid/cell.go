package grid

import (
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// Cell is one value of a grid. The zero Cell is empty.
type Cell struct {
	kind   kind
	text   string // of a date, its form if that is not the usual one
	number decimal.Decimal
	time   time.Time
}

type kind int

const (
	text kind = iota
	count
	hundredths
	money
	percent
	instant
	date
)

// Text makes a cell of text.
func Text[S ~string](s S) Cell { return Cell{text: string(s)} }

// Flag makes a cell of true or false.
func Flag(b bool) Cell { return Text(strconv.FormatBool(b)) }

// Count makes a cell of a whole number.
func Count(n int) Cell { return Cell{kind: count, number: decimal.NewFromInt(int64(n))} }

// Money makes a cell of dollars.
func Money(d decimal.Decimal) Cell { return Cell{kind: money, number: d} }

// Hundredths makes a cell of a number with two decimals, or an empty one.
func Hundredths(d decimal.NullDecimal) Cell {
	if !d.Valid {
		return Cell{}
	}
	return Cell{kind: hundredths, number: d.Decimal}
}

// Percent makes a cell of a percentage written as "91.11". Any other text makes an empty one.
func Percent(figure string) Cell {
	d, err := decimal.NewFromString(figure)
	if err != nil {
		return Cell{}
	}
	return Cell{kind: percent, number: d}
}

// Time makes a cell of an instant in a zone, or an empty one for the zero time.
func Time(t time.Time, zone *time.Location) Cell {
	if t.IsZero() {
		return Cell{}
	}
	return Cell{kind: instant, time: t.In(zone)}
}

// Date makes a cell of t's date.
func Date(t time.Time) Cell { return Cell{kind: date, time: t} }

// DateAs makes a cell of t's date in a form such as "MM/DD/YYYY".
func DateAs(t time.Time, form string) Cell { return Cell{kind: date, time: t, text: form} }

var dateLayout = strings.NewReplacer("YYYY", "2006", "YY", "06", "MM", "01", "DD", "02").Replace

// IsNumber reports whether the cell should be aligned to the right.
func (c Cell) IsNumber() bool { return c.kind >= count && c.kind <= percent }

// CSV writes the cell for a program to read.
func (c Cell) CSV() string {
	switch c.kind {
	case count:
		return c.number.String()
	case hundredths, money, percent:
		return c.number.StringFixed(2)
	case instant:
		return c.time.Format(time.RFC3339)
	case date:
		if c.text != "" {
			return c.time.Format(dateLayout(c.text))
		}
		return c.time.Format(time.DateOnly)
	default:
		return words.Cell(c.text)
	}
}

// String writes the cell for a person to read.
func (c Cell) String() string {
	switch c.kind {
	case text:
		return c.text
	case count:
		return words.Number(int(c.number.IntPart()))
	case money:
		return words.Dollars(c.number)
	case percent:
		return c.CSV() + "%"
	case instant:
		return words.Time(c.time)
	default:
		return c.CSV()
	}
}
