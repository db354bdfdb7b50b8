package field

import (
	"cmp"
	"database/sql/driver"
	"fmt"
	"strconv"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
)

// place is where a T keeps a V.
type place[T any, V comparable] struct{ At func(*T) *V }

func (p place[T, V]) Copy(to, from *T)  { *p.At(to) = *p.At(from) }
func (p place[T, V]) Same(a, b *T) bool { return *p.At(a) == *p.At(b) }
func (p place[T, V]) Target(t *T) any   { return p.At(t) }

type textPlace[T any] struct{ place[T, string] }

func (p textPlace[T]) String(t *T) string       { return *p.At(t) }
func (p textPlace[T]) Stored(t *T) driver.Value { return *p.At(t) }

func (p textPlace[T]) Set(t *T, text string) error {
	*p.At(t) = text
	return nil
}

// Text is free text.
type Text[T any] struct {
	textPlace[T]
	Longest int // in characters; 0 where it is checked elsewhere
}

// TextAt declares free text.
func TextAt[T any](longest int, at func(*T) *string) Text[T] {
	return Text[T]{textPlace[T]{place[T, string]{at}}, longest}
}

// Word is one of a vocabulary's words, or none.
type Word[T any] struct {
	textPlace[T]
	// Parse reads it as people write it.
	Parse func(string) (string, error)
}

// WordAt declares a word.
func WordAt[T any, W ~string](parse func(string) (W, error), at func(*T) *string) Word[T] {
	return Word[T]{textPlace[T]{place[T, string]{at}}, func(text string) (string, error) {
		word, err := parse(text)
		return string(word), err
	}}
}

// Time is an instant to the second, or none.
type Time[T any] struct{ place[T, time.Time] }

// TimeAt declares an instant.
func TimeAt[T any](at func(*T) *time.Time) Time[T] { return Time[T]{place[T, time.Time]{at}} }

// String implements [Value].
func (p Time[T]) String(t *T) string { return TimeString(*p.At(t)) }

// Stored implements [Value].
func (p Time[T]) Stored(t *T) driver.Value { return int64(db.At(*p.At(t))) }

// Target implements [Value].
func (p Time[T]) Target(t *T) any { return (*storedTime)(p.At(t)) }

// Set implements [Value].
func (p Time[T]) Set(t *T, text string) (err error) {
	*p.At(t), err = ParseTime(text)
	return err
}

type storedTime time.Time

func (t *storedTime) Scan(src any) error {
	seconds, ok := src.(int64)
	if !ok {
		return fmt.Errorf("a time is stored as %T", src)
	}
	*t = storedTime(db.Time(seconds).Time())
	return nil
}

// TimeString writes an instant as a history keeps it.
func TimeString(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}

// ParseTime reads what [TimeString] wrote.
func ParseTime(text string) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	return time.Parse(time.RFC3339, text)
}

// Flag is yes or no.
type Flag[T any] struct{ place[T, bool] }

// FlagAt declares a flag.
func FlagAt[T any](at func(*T) *bool) Flag[T] { return Flag[T]{place[T, bool]{at}} }

// String implements [Value].
func (p Flag[T]) String(t *T) string { return FlagString(*p.At(t)) }

// Stored implements [Value].
func (p Flag[T]) Stored(t *T) driver.Value { return *p.At(t) }

// Target implements [Value].
func (p Flag[T]) Target(t *T) any { return db.Boolean(p.At(t)) }

// Set implements [Value].
func (p Flag[T]) Set(t *T, text string) error {
	*p.At(t) = text != ""
	return nil
}

// FlagString writes a flag as a history keeps it.
func FlagString(set bool) string {
	if set {
		return "yes"
	}
	return ""
}

// Money is an amount in dollars and cents.
type Money[T any] struct{ place[T, decimal.Decimal] }

// MoneyAt declares an amount.
func MoneyAt[T any](at func(*T) *decimal.Decimal) Money[T] {
	return Money[T]{place[T, decimal.Decimal]{at}}
}

// Stored implements [Value].
func (p Money[T]) Stored(t *T) driver.Value { return words.Amount(*p.At(t)) }

// Target implements [Value].
func (p Money[T]) Target(t *T) any { return &storedMoney{into: p.At(t)} }

// storedMoney reads an amount only where it differs from the last row's, as few do.
type storedMoney struct {
	into     *decimal.Decimal
	lastText string
	last     decimal.Decimal
}

func (m *storedMoney) Scan(src any) (err error) {
	text, ok := src.(string)
	if !ok {
		return fmt.Errorf("an amount is stored as %T", src)
	}
	if text == "" || text != m.lastText {
		m.lastText = text
		m.last, err = decimal.NewFromString(text)
	}
	*m.into = m.last
	return err
}

// String implements [Value].
func (p Money[T]) String(t *T) string {
	if p.At(t).IsZero() {
		return ""
	}
	return words.Amount(*p.At(t))
}

// Set implements [Value].
func (p Money[T]) Set(t *T, text string) (err error) {
	*p.At(t), err = decimal.NewFromString(cmp.Or(text, "0"))
	return err
}

// Number is a whole number.
type Number[T any] struct{ place[T, int] }

// NumberAt declares a whole number.
func NumberAt[T any](at func(*T) *int) Number[T] { return Number[T]{place[T, int]{at}} }

// Stored implements [Value].
func (p Number[T]) Stored(t *T) driver.Value { return int64(*p.At(t)) }

// Target implements [Value].
func (p Number[T]) Target(t *T) any { return db.Integer(p.At(t)) }

// String implements [Value].
func (p Number[T]) String(t *T) string {
	if *p.At(t) == 0 {
		return ""
	}
	return strconv.Itoa(*p.At(t))
}

// Set implements [Value].
func (p Number[T]) Set(t *T, text string) (err error) {
	*p.At(t), err = strconv.Atoi(cmp.Or(text, "0"))
	return err
}
