package reports

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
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
}

type keyedFigures []keyedFigure

// noticeKey starts the keys of the months that a notice quotes.
const noticeKey = "notice "

// keyed lists a record's figures. Keys never change, as filings keep them.
func (h *recordJSON) keyed() keyedFigures {
	all := keyedFigures{
		{"reports", "Trouble reports", figure(&h.Reports), false},
		{"outages", "Outages", figure(&h.Outages), false},
		{"met", "Met", figure(&h.Met), false},
		{"excused", "Excused", figure(&h.Excused), false},
		{"missed", "Missed", figure(&h.Missed), false},
		{"percent", "Percent cleared", figure(h.Percent), false},
		{"standard_met", "Standard met", answer(h.StandardMet), false},
		{"notice_due", "Notice due", answer(&h.NoticeDue), false},
	}
	for _, m := range h.NoticeMonths {
		counts := fmt.Sprintf("%d, %d and %d", m.Met, m.Excused, m.Missed)
		all = append(all, keyedFigure{noticeKey + m.Month, "Met, excused and missed in " + m.Month, counts, m.Month == h.Month})
	}
	all = append(all,
		keyedFigure{"mean_hours", "Mean hours to restore", figure(h.MeanHours), true},
		keyedFigure{"median_hours", "Median hours to restore", figure(h.MedianHours), true})
	if u := h.Unreported; u != nil {
		all = append(all,
			keyedFigure{"unreported", "Outages that no customer reported", figure(&u.Outages), false},
			keyedFigure{"unreported mean_hours", "Mean hours, not reported", figure(u.MeanHours), true},
			keyedFigure{"unreported median_hours", "Median hours, not reported", figure(u.MedianHours), true})
	}
	return append(all, keyedFigure{"credit", "Credit", dollars(h.Credit), true})
}

// changesSince words each figure that an earlier list has with another value.
// It reports whether any of them calls for an amendment by itself.
func (all keyedFigures) changesSince(earlier keyedFigures) (lines []string, decisive bool) {
	for _, is := range all {
		i := slices.IndexFunc(earlier, func(was keyedFigure) bool { return was.Key == is.Key })
		if i >= 0 && earlier[i].Value != is.Value {
			lines = append(lines, fmt.Sprintf("%s: %s → %s", is.Label, earlier[i].Value, is.Value))
			decisive = decisive || !is.Follows
		}
	}
	return lines, decisive
}

// quoted returns the figures that a notice's letter gives.
func (all keyedFigures) quoted() keyedFigures {
	return slices.DeleteFunc(slices.Clone(all), func(f keyedFigure) bool { return !strings.HasPrefix(f.Key, noticeKey) && f.Key != "percent" })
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
