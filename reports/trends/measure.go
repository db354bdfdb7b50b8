package trends

import (
	"fmt"
	"math"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// Measure is one figure that can be charted, compared, and opened as a list of tickets.
type Measure string

// The measures.
const (
	Reports   Measure = "reports"
	Rate      Measure = "reports_per_100_lines"
	Outages   Measure = "outages"
	Restore   Measure = "mean_hours"
	Missed    Measure = "missed"
	MissedAny Measure = "missed_any_pack"
	Repeats   Measure = "repeats"
	Kept      Measure = "percent_kept"
	Credit    Measure = "credit"
	Goodwill  Measure = "goodwill"
	Failures  Measure = "failures"
	Broken    Measure = "not_kept"
)

// Measures lists those that are compared.
func Measures() []Measure {
	return []Measure{Reports, Rate, Outages, Restore, Missed, Repeats, Kept, Credit}
}

// Misses is [MissedAny] where that says more than [Missed], as under a tariff with no window and a rule with one.
func (r *Report) Misses() Measure {
	for _, f := range r.All.months {
		if f.MissedAny > f.Missed {
			return MissedAny
		}
	}
	return Missed
}

// Shown is [Measures] with the report's [Report.Misses].
func (r *Report) Shown() []Measure {
	shown := Measures()
	shown[slices.Index(shown, Missed)] = r.Misses()
	return shown
}

// ParseMeasure reads a measure. Its error is as that of [ParseQuery].
func ParseMeasure(text string) (Measure, error) {
	all := append(Measures(), MissedAny, Goodwill, Failures, Broken)
	if !slices.Contains(all, Measure(text)) {
		return "", invalid("measure", text, fmt.Errorf("is not a measure; use %s", words.Or(all)))
	}
	return Measure(text), nil
}

type definition struct {
	label, meaning string
	// noun is what count counts: the tickets that a figure is made of.
	noun  string
	count func(*Figures) int
	// value is nil where the count is the figure.
	value func(*Figures) decimal.NullDecimal
	unit  string
}

const dollars = "$"

var definitions = map[Measure]definition{
	Reports: {label: "Reports", meaning: "Troubles that a customer reported.", noun: "report",
		count: func(f *Figures) int { return f.Reports }},
	Rate: {label: "Per 100 lines", meaning: "Reports on the network side, per 100 lines a month. Tickets that overlap count once.", noun: "report",
		count: func(f *Figures) int { return f.NetworkReports }, value: (*Figures).rate},
	Outages: {label: "Outages", meaning: "Reported or not. Tickets that overlap count once.", noun: "outage",
		count: func(f *Figures) int { return f.Outages }},
	Restore: {label: "Time to restore", meaning: "The mean, of reported outages that are over.", noun: "outage",
		count: func(f *Figures) int { return f.Restored }, value: (*Figures).meanHours, unit: " h"},
	Missed: {label: "Missed", meaning: "Past the deadline, with no excuse.", noun: "miss",
		count: func(f *Figures) int { return f.Missed }},
	MissedAny: {label: "Missed, any pack", meaning: "Past the deadline of any pack, with no excuse. Choose a pack to see its own.", noun: "miss",
		count: func(f *Figures) int { return f.MissedAny }},
	Repeats: {label: "Repeats", meaning: "Reports on the network side within 30 days of the end of the circuit's last.", noun: "repeat",
		count: func(f *Figures) int { return f.Repeats }},
	Kept: {label: "Commitments kept", meaning: "Restored by the time that was last promised.", noun: "commitment",
		count: func(f *Figures) int { return f.Commitments }, value: (*Figures).percentKept, unit: "%"},
	Broken: {label: "Commitments not kept", meaning: "Still out at the time that was last promised.", noun: "broken commitment",
		count: func(f *Figures) int { return f.Commitments - f.Kept }},
	Credit: {label: "Credit", meaning: "What the tickets earn, in whichever billing period, with goodwill apart.", noun: "ticket",
		count: func(f *Figures) int { return f.Credited }, unit: dollars,
		value: func(f *Figures) decimal.NullDecimal { return decimal.NewNullDecimal(f.Credit) }},
	Goodwill: {label: "Goodwill", meaning: "In the month of its ticket, or with none the month in which it was granted.", noun: "grant",
		count: func(f *Figures) int { return f.Grants }, unit: dollars,
		value: func(f *Figures) decimal.NullDecimal { return decimal.NewNullDecimal(f.Goodwill) }},
	Failures: {label: "Failures", meaning: "Troubles on the network side, reported or not. Tickets that overlap count once.", noun: "failure",
		count: func(f *Figures) int { return f.Failures }},
}

// Label names the measure in a heading.
func (m Measure) Label() string { return definitions[m].label }

// Meaning says in a sentence what is counted.
func (m Measure) Meaning() string { return definitions[m].meaning }

// Count is how many tickets the figure is made of, or for goodwill how many grants.
func (m Measure) Count(f *Figures) int { return definitions[m].count(f) }

// Counted words the count, as in "12 outages".
func (m Measure) Counted(f *Figures) string { return words.Count(m.Count(f), definitions[m].noun) }

// IsCount reports whether the figure is the count itself.
func (m Measure) IsCount() bool { return definitions[m].value == nil }

// Value is the figure, which a rate, mean or percentage of nothing lacks.
func (m Measure) Value(f *Figures) decimal.NullDecimal {
	if m.IsCount() {
		return decimal.NewNullDecimal(decimal.NewFromInt(int64(m.Count(f))))
	}
	return definitions[m].value(f)
}

// Text words the figure with its unit, and is empty where there is none.
func (m Measure) Text(f *Figures) string {
	value := m.Value(f)
	switch {
	case !value.Valid:
		return ""
	case m.IsCount():
		return words.Number(m.Count(f))
	}
	return m.withUnit(value.Decimal)
}

// Brief is [Measure.Text] for a chart, which has no room for cents.
func (m Measure) Brief(f *Figures) string {
	if m == Credit {
		return dollars + words.Number(int(f.Credit.Round(0).IntPart()))
	}
	return m.Text(f)
}

func (m Measure) withUnit(value decimal.Decimal) string {
	if definitions[m].unit == dollars {
		return words.Dollars(value)
	}
	return value.StringFixed(2) + definitions[m].unit
}

// badness is higher the worse the figure, and lowest where there is none.
func (m Measure) badness(f *Figures) float64 {
	value := m.Value(f)
	switch {
	case !value.Valid:
		return math.Inf(-1)
	case m == Kept:
		return -value.Decimal.InexactFloat64()
	}
	return value.Decimal.InexactFloat64()
}
