package trends

import (
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// earliest is when the first of some tickets started, in Unix seconds, or 0 with none.
type earliest int64

func startOf(j *tracker.Judged) earliest { return earliest(j.Start().Unix()) }

func (e *earliest) take(other earliest) {
	if *e == 0 || other != 0 && other < *e {
		*e = other
	}
}

// coding finds when tickets began to have cause codes, whatever a query is narrowed to.
// It looks only at the months that are compared, so that the query's range has no say.
type coding struct {
	from              sla.Month
	first, firstCoded earliest
}

func (c *coding) add(j *tracker.Judged) {
	if j.Void || j.Verdict.Month.Compare(c.from) < 0 {
		return
	}
	start := startOf(j)
	c.first.take(start)
	if j.CauseCode != "" {
		c.firstCoded.take(start)
	}
}

func (c *coding) merge(other coding) {
	c.first.take(other.first)
	c.firstCoded.take(other.firstCoded)
}

// began is 0 if they always had.
func (c *coding) began() earliest {
	if c.firstCoded == c.first {
		return 0
	}
	return c.firstCoded
}

// findBeginnings keeps the days before a record, a cause code or a technician from passing for quiet ones.
func (r *Report) findBeginnings(codes coding) error {
	if err := r.findRecords(); err != nil {
		return err
	}
	for _, g := range append([]*Group{r.All}, r.Groups...) {
		only := r.Query.Of(g).Only
		g.begins = r.recordBeginsFor(g)
		if only[ByCauseCode] != "" {
			g.begins = latest(g.begins, r.dateIfNew(codes.began()))
		}
		if only[ByTechnician] != "" { // who may have been hired since
			theirs := r.All
			if g.By == ByTechnician {
				theirs = g
			}
			g.begins = latest(g.begins, r.dateIfNew(theirs.During(Span{r.Before.From, r.Recent.To}).first))
		}
	}
	return nil
}

func (r *Report) findRecords() error {
	v := r.selection.view
	states, err := v.States()
	if err != nil {
		return err
	}
	r.begins = map[sla.State]time.Time{}
	for _, state := range states {
		lead, unknown := v.Rules.Pack(state)
		if unknown != nil || r.Query.State != "" && state != r.Query.State {
			continue
		}
		if r.begins[state], err = v.FirstDayOnRecord(lead); err != nil {
			return err
		}
	}
	return nil
}

// recordBegins is the first date on record in any of the query's states.
func (r *Report) recordBegins() time.Time {
	first := tracker.DateOf(r.AsOf)
	for _, day := range r.begins {
		if day.Before(first) {
			first = day
		}
	}
	return first
}

func (r *Report) recordBeginsFor(g *Group) time.Time {
	return latest(r.recordBegins(), r.begins[g.State])
}

// dateIfNew is zero for a ticket of the first month that is compared, as there may be others before it.
func (r *Report) dateIfNew(first earliest) time.Time {
	day := tracker.DateOf(time.Unix(int64(first), 0).In(r.AsOf.Location()))
	if sla.MonthOf(day).Compare(r.Before.From) <= 0 {
		return time.Time{}
	}
	return day
}

func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
