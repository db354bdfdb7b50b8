package field

import (
	"database/sql/driver"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/restoral/restoral/sla"
)

// Holds is a list of holds, whose order means nothing.
type Holds[T any] struct{ At func(*T) *[]sla.Hold }

// HoldsAt declares a list of holds.
func HoldsAt[T any](at func(*T) *[]sla.Hold) Holds[T] { return Holds[T]{at} }

// String implements [Value].
func (p Holds[T]) String(t *T) string { return holdsString(*p.At(t)) }

// Set implements [Value].
func (p Holds[T]) Set(t *T, text string) (err error) {
	*p.At(t), err = ParseHolds(text)
	return err
}

// Copy implements [Value].
func (p Holds[T]) Copy(to, from *T) { *p.At(to) = *p.At(from) }

// Same implements [Value].
func (p Holds[T]) Same(a, b *T) bool {
	if len(*p.At(a)) != len(*p.At(b)) {
		return false
	}
	return slices.Equal(*p.At(a), *p.At(b)) || HoldsWithout(p.String(a), p.String(b)) == ""
}

// Stored implements [Value].
func (p Holds[T]) Stored(t *T) driver.Value { return p.String(t) }

// Target implements [Value].
func (p Holds[T]) Target(t *T) any { return (*storedHolds)(p.At(t)) }

type storedHolds []sla.Hold

func (h *storedHolds) Scan(src any) (err error) {
	text, ok := src.(string)
	if !ok {
		return fmt.Errorf("holds are stored as %T", src)
	}
	*h, err = ParseHolds(text)
	return err
}

// holdsString writes holds as a ticket file has them.
func holdsString(holds []sla.Hold) string {
	texts := make([]string, len(holds))
	for i, h := range holds {
		texts[i] = string(h.Kind) + "=" + TimeString(h.Start) + ".." + TimeString(h.End)
	}
	return strings.Join(texts, "|")
}

// ParseHolds reads what [Holds.String] wrote.
func ParseHolds(s string) ([]sla.Hold, error) {
	if s == "" {
		return nil, nil
	}
	var holds []sla.Hold
	for text := range strings.SplitSeq(s, "|") {
		kind, times, _ := strings.Cut(text, "=")
		from, to, _ := strings.Cut(times, "..")
		start, startErr := ParseTime(from)
		end, endErr := ParseTime(to)
		if err := errors.Join(startErr, endErr); err != nil {
			return nil, err
		}
		holds = append(holds, sla.Hold{Kind: sla.HoldKind(kind), Start: start, End: end})
	}
	return holds, nil
}

// HoldsWithout takes one list of holds from another, both as [Holds.String] writes
// them. A hold that is listed twice counts twice.
func HoldsWithout(holds, others string) string {
	toTake := map[string]int{}
	for hold := range strings.SplitSeq(others, "|") {
		toTake[hold]++
	}
	var left []string
	for hold := range strings.SplitSeq(holds, "|") {
		if toTake[hold] > 0 {
			toTake[hold]--
		} else {
			left = append(left, hold)
		}
	}
	return strings.Join(left, "|")
}
