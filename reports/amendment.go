package reports

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// difference is how a month's record differs from one of its filings.
type difference struct {
	filing  *Filing
	record  *Record
	filed   *filedRecord
	figures figureChanges
	tickets []ticketChange
}

// differenceFrom compares a record with a filing, by the record's method. Credit
// that is still accruing on an open ticket is no difference; its final amount is.
func (r *Record) differenceFrom(v *tracker.View, f *Filing) (*difference, error) {
	filed, err := f.record(v)
	if err != nil {
		return nil, err
	}
	was := f.figures
	if was == nil {
		was = filed.keyed()
	}
	head := r.head()
	is := head.keyed().without(noticeKey + head.Month) // the month's own counts have lines of their own
	d := &difference{filing: f, record: r, filed: filed, tickets: ticketChanges(filed.Tickets, r)}
	d.figures = is.changesSince(was)
	return d, nil
}

// amends reports whether the filing no longer holds.
func (d *difference) amends() bool { return d.figures.decisive || len(d.tickets) > 0 }

// lines words the difference for a Commission: it names no ticket or customer.
func (d *difference) lines() []string {
	if !d.amends() && !d.figures.drifted {
		return nil
	}
	var why []string
	if cmp.Or(d.filed.TextDigests, d.filing.PackDigest) != d.record.Pack.TextDigests() {
		why = append(why, "The rule pack has changed.")
	} else if len(d.tickets) > 0 {
		why = append(why, fmt.Sprintf("The facts of %s were corrected or completed after revision %d was filed.", words.Count(len(d.tickets), "ticket"), d.filing.Revision))
	}
	if d.filing.Method != d.record.Method && d.record.methodMatters() {
		why = append(why, methodChange)
	}
	if why == nil && d.filing.PackDigest != d.record.Pack.Digest {
		why = append(why, "The dates for which the rule pack is in force, or an earlier month's result, have changed.")
	}
	if why == nil && d.record.measures(sla.MeasureRate) {
		why = append(why, "The count of lines, or an earlier month's result, has changed.")
	}
	if why == nil {
		why = append(why, "An earlier month's result has changed.")
	}
	return slices.Concat(d.figures.lines, why)
}
