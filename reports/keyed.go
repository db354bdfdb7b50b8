package reports

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// keyedFigure is one figure of a filing, as text. An amendment compares two
// lists of them by key, and knows none by name.
type keyedFigure struct {
	Key   string `json:"key"`
	Label string `json:"label"`
	Value string `json:"value"`
	// Follows marks a figure that moves while a ticket stays open. It is listed
	// in an amendment, but calls for none by itself.
	Follows bool `json:"follows,omitempty"`
	// Drifts marks one that follows, and moves as circuits are added with no date
	// of installation. Whether to amend for it is for a person to decide.
	Drifts bool `json:"drifts,omitempty"`
}

type keyedFigures []keyedFigure

// noticeKey starts the keys of the months that a notice quotes.
const noticeKey = "notice "

// keyed lists a record's figures. Keys never change, as filings keep them.
func (h *recordJSON) keyed() keyedFigures {
	var all keyedFigures
	decides := func(key, label, value string) { all = append(all, keyedFigure{Key: key, Label: label, Value: value}) }
	follows := func(key, label, value string) {
		all = append(all, keyedFigure{Key: key, Label: label, Value: value, Follows: true})
	}

	decides("reports", "Trouble reports", figure(&h.Reports))
	decides("outages", "Outages", figure(&h.Outages))
	decides("met", "Met", figure(&h.Met))
	decides("excused", "Excused", figure(&h.Excused))
	decides("missed", "Missed", figure(&h.Missed))
	decides("percent", "Percent cleared", figure(h.Percent))
	decides("standard_met", "Standard met", answer(h.StandardMet))
	decides("notice_due", "Notice due", answer(&h.NoticeDue))
	decides("partial", "Covered only in part", answer(&h.Partial))
	for _, m := range h.NoticeMonths {
		counts := fmt.Sprintf("%d, %d and %d", m.Met, m.Excused, m.Missed)
		all = append(all, keyedFigure{Key: noticeKey + m.Month, Label: "Met, excused and missed in " + m.Month, Value: counts, Follows: m.Month == h.Month})
	}
	all = append(all, h.keyedResults()...)
	follows("mean_hours", "Mean hours to restore", figure(h.MeanHours))
	follows("median_hours", "Median hours to restore", figure(h.MedianHours))
	if u := h.Unreported; u != nil {
		decides("unreported", "Outages that no customer reported", figure(&u.Outages))
		follows("unreported mean_hours", "Mean hours, not reported", figure(u.MeanHours))
		follows("unreported median_hours", "Median hours, not reported", figure(u.MedianHours))
	}
	follows("credit", "Credit", dollars(h.Credit))
	return all
}

// keyedResults lists those of the standards, and those that their notices quote.
func (h *recordJSON) keyedResults() (all keyedFigures) {
	for _, r := range h.Standards {
		if r.Standard != string(sla.RuleStandard) || h.StandardMet == nil {
			all = append(all, r.keyed("standard ")...)
		}
	}
	var names []string
	for _, n := range h.Notices {
		names = append(names, n.Name+", to "+n.Months[len(n.Months)-1].Month)
		for _, r := range n.Months {
			all = append(all, r.keyed(noticeKey)...)
		}
	}
	if names != nil {
		all = append(all, keyedFigure{Key: noticeKey + "for", Label: "Notice due for", Value: strings.Join(names, "; ")})
	}
	return all
}

func (r *ResultJSON) keyed(prefix string) keyedFigures {
	key := prefix + r.Standard + " " + r.Month + " " + strings.ToLower(r.Exchange)
	label := r.Measure.Label() + " in " + strings.TrimPrefix(r.Exchange+", "+r.Month, ", ")
	all := keyedFigures{{Key: key + " met", Label: label + ", standard met", Value: answer(&r.Met)}}
	if r.Measure != sla.MeasureRate {
		return append(all, keyedFigure{Key: key, Label: label, Value: fmt.Sprintf("%s (%d of %d)", figure(r.Value), r.Count, r.Of)})
	}
	entered := "none"
	if r.LinesEntered {
		entered = figure(&r.Of)
	}
	return append(all,
		keyedFigure{Key: key, Label: label, Value: figure(r.Value), Follows: true, Drifts: true},
		keyedFigure{Key: key + " reports", Label: label + ", reports", Value: figure(&r.Count)},
		keyedFigure{Key: key + " entered", Label: label + ", lines as entered", Value: entered})
}

// figureChanges is how some figures differ from earlier ones.
type figureChanges struct {
	lines []string
	// decisive is true where one calls for an amendment by itself, and drifted where a person might want one.
	decisive, drifted bool
}

// changesSince words each figure that an earlier list has with another value.
func (all keyedFigures) changesSince(earlier keyedFigures) (c figureChanges) {
	was := make(map[string]string, len(earlier))
	for _, f := range earlier {
		was[f.Key] = f.Value
	}
	for _, is := range all {
		value, known := was[is.Key]
		if !known || value == is.Value {
			continue
		}
		if line := fmt.Sprintf("%s: %s → %s", is.Label, value, is.Value); !slices.Contains(c.lines, line) {
			c.lines = append(c.lines, line)
		}
		c.decisive = c.decisive || !is.Follows
		c.drifted = c.drifted || is.Drifts
	}
	return c
}

// quoted returns the figures that a notice's letter gives.
func (all keyedFigures) quoted() keyedFigures {
	return slices.DeleteFunc(slices.Clone(all), func(f keyedFigure) bool { return !strings.HasPrefix(f.Key, noticeKey) && f.Key != "percent" })
}

// differFrom compares what two letters quote. A month that comes or goes is a difference,
// unless the earlier filing kept no months at all.
func (all keyedFigures) differFrom(earlier keyedFigures) bool {
	if len(all.changesSince(earlier).lines) > 0 {
		return true
	}
	was := earlier.noticeKeys()
	return len(was) > 0 && !slices.Equal(was, all.noticeKeys())
}

func (all keyedFigures) noticeKeys() (keys []string) {
	for _, f := range all {
		if strings.HasPrefix(f.Key, noticeKey) {
			keys = append(keys, f.Key)
		}
	}
	slices.Sort(keys)
	return keys
}

// without returns the figures less the one with a key.
func (all keyedFigures) without(key string) keyedFigures {
	return slices.DeleteFunc(slices.Clone(all), func(f keyedFigure) bool { return f.Key == key })
}

func figure[T int | string](value *T) string {
	if value == nil {
		return "none"
	}
	return fmt.Sprint(*value)
}

func answer(value *bool) string {
	switch {
	case value == nil:
		return "none"
	case *value:
		return "yes"
	}
	return "no"
}

// dollars words an amount that JSON has as text.
func dollars(amount string) string {
	d, err := decimal.NewFromString(amount)
	if err != nil {
		return amount
	}
	return words.Dollars(d)
}
