package trends

import (
	"iter"
	"time"

	"github.com/restoral/restoral/sla"
)

// Span is some months, with both ends included. It is empty if From is after To.
type Span struct{ From, To sla.Month }

// Months yields each in order.
func (s Span) Months() iter.Seq[sla.Month] {
	return func(yield func(sla.Month) bool) {
		for m := s.From; m.Compare(s.To) <= 0; m = m.Add(1) {
			if !yield(m) {
				return
			}
		}
	}
}

// Has reports whether a month is one of them.
func (s Span) Has(m sla.Month) bool { return m.Compare(s.From) >= 0 && m.Compare(s.To) <= 0 }

// String is as in "Jan 2026" or "Oct 2025 to Mar 2026".
func (s Span) String() string {
	from, to := s.From.Start(time.UTC), s.To.Start(time.UTC)
	switch {
	case s.From == s.To:
		return to.Format("Jan 2006")
	case s.From.Year == s.To.Year:
		return from.Format("Jan") + " to " + to.Format("Jan 2006")
	}
	return from.Format("Jan 2006") + " to " + to.Format("Jan 2006")
}

func earlier(a, b sla.Month) sla.Month {
	if b.Compare(a) < 0 {
		return b
	}
	return a
}

func later(a, b sla.Month) sla.Month {
	if b.Compare(a) > 0 {
		return b
	}
	return a
}
