package tracker

import (
	"database/sql"
	"iter"
	"time"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// Filter selects tickets. A zero field selects all.
type Filter struct {
	State   sla.State
	Circuit string
	Open    bool // neither restored nor void
	Status  sla.Status
	// Racing takes Status as that of [sla.Verdict.Racing], and not of the lead pack.
	Racing bool
	// From and To bound the months that the tickets belong to, both included.
	From, To sla.Month
	// FirstDay and LastDay bound the dates on which the tickets started, in their
	// circuits' zones, both included. Each is a date as [DateOf] gives it.
	FirstDay, LastDay time.Time
	// Text selects the tickets that have each of its words, in any order: in their
	// id, description, action, callers, callback numbers or address, in what finds
	// their circuit, or as the date on which they started or were reported.
	Text string
	// Incident selects the tickets of the incident with that number.
	Incident  int64
	MayCancel bool
	// After is the id of the ticket after which to go on, as a [Page] gives it.
	After string
	// Marked selects the tickets that writes can have affected since a purpose last looked.
	Marked Purpose
	// Live leaves out historical tickets.
	Live bool
}

// Tickets yields the tickets that a filter selects, latest first. It reads
// them a page at a time, so that stopping early costs little.
func (v *View) Tickets(f Filter) iter.Seq2[*Judged, error] {
	return func(yield func(*Judged, error) bool) {
		// The first ticket of an outage takes its month from the earliest
		// report, which may be a repeat's. It is then found through that repeat.
		carriers := map[int64]bool{}
		for j, err := range v.candidates(f) {
			if err != nil {
				yield(nil, err)
				return
			}
			found := []*Judged{j}
			if first := j.Outage[0]; first != j && !f.near(first.CountedAt()) && !carriers[first.key] && f.carries(first) {
				carriers[first.key] = true
				found = append(found, first)
			}
			for _, j := range found {
				if f.accepts(j) && !yield(j, nil) {
					return
				}
			}
		}
	}
}

// Page is some of the tickets that a filter selects.
type Page struct {
	Tickets []*Judged
	// Next is the [Filter.After] of the next page, or "" on the last.
	Next string
}

// Page returns about size of the tickets that a filter selects, latest first.
func (v *View) Page(f Filter, size int) (p Page, err error) {
	last := ""
	for j, err := range v.Tickets(f) {
		if err != nil {
			return p, err
		}
		// One that was found through its repeat is out of order, and no place to go on from.
		if f.near(j.CountedAt()) {
			if len(p.Tickets) >= size && last != "" {
				p.Next = last
				break
			}
			last = j.ID
		}
		p.Tickets = append(p.Tickets, j)
	}
	return p, nil
}

// candidates yields all that the filter selects without a verdict to go by.
func (v *View) candidates(f Filter) iter.Seq2[*Judged, error] {
	return func(yield func(*Judged, error) bool) {
		selected, err := v.selection(f)
		if err != nil {
			yield(nil, err)
			return
		}
		var last *Ticket
		if f.After != "" {
			if last, err = v.recorded(f.After); err != nil {
				yield(nil, err)
				return
			}
		}
		for size := 64; ; size = min(size*4, 4096) {
			query := selected(v.tickets())
			if last != nil {
				at := db.At(last.CountedAt())
				query = query.Where("counted_at <= ? AND (counted_at < ? OR tickets.id < ?)", at, at, last.key)
			}
			page, err := scanTickets(query.Order("counted_at DESC, tickets.id DESC").Limit(size))
			var judged []*Judged
			if err == nil {
				judged, err = v.judge(page)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			for _, j := range judged {
				if !yield(j, nil) {
					return
				}
			}
			if len(page) < size {
				return
			}
			last = page[size-1]
		}
	}
}

// selection returns what narrows a query of tickets to a filter's.
func (v *View) selection(f Filter) (narrow func(*gorm.DB) *gorm.DB, err error) {
	if f.Circuit != "" {
		if f.Circuit, err = v.recordedID(f.Circuit); err != nil {
			return nil, err
		}
	}
	conditions, err := v.searchConditions(f)
	if err != nil {
		return nil, err
	}
	return func(query *gorm.DB) *gorm.DB {
		for _, condition := range conditions {
			query = query.Where(condition)
		}
		return f.apply(query)
	}, nil
}

// zoneSlack is more than any zone differs from UTC.
const zoneSlack = 15 * time.Hour

// bounds returns the instants between which the filter's months lie in any zone.
func (f *Filter) bounds() (from, to db.Time) {
	from, to = 0, stillOpen
	if !f.From.IsZero() {
		from = db.At(f.From.Start(time.UTC).Add(-zoneSlack))
	}
	if !f.To.IsZero() {
		to = db.At(f.To.Add(1).Start(time.UTC).Add(zoneSlack))
	}
	return from, to
}

func (f *Filter) near(t time.Time) bool {
	from, to := f.bounds()
	return from <= db.At(t) && db.At(t) <= to
}

func (f *Filter) apply(query *gorm.DB) *gorm.DB {
	if f.State != "" {
		// Joined to '', the column is no longer worth an index to the planner,
		// which would otherwise walk every circuit of the state.
		query = query.Where("circuits.state || '' = ?", f.State)
	}
	if f.Circuit != "" {
		query = query.Where("circuits.name = ?", f.Circuit)
	}
	if f.Open {
		query = query.Where(isOpen)
	}
	if f.Incident != 0 {
		query = query.Where("tickets.id IN (SELECT ticket_id FROM incident_tickets WHERE incident_id = ?)", f.Incident)
	}
	if f.Marked == "" { // those who look at marks may have something to take back
		query = query.Where("NOT tickets.undone")
	}
	if f.Live {
		query = query.Where("NOT historical")
	}
	if !f.From.IsZero() || !f.To.IsZero() {
		from, to := f.bounds()
		query = query.Where("counted_at BETWEEN ? AND ?", from, to)
	}
	if f.Marked != "" {
		marked := `tickets.id IN (SELECT t.id FROM marks m JOIN tickets t ON t.circuit_id = m.circuit_id AND t.ended_at >= m.since
			WHERE m.purpose = @purpose AND (@state = '' OR m.state = @state))`
		query = query.Where(marked, sql.Named("purpose", f.Marked), sql.Named("state", f.State))
	}
	return query
}

// carries reports whether the first ticket of an outage passes the tests that
// the query made of its repeat.
func (f *Filter) carries(first *Judged) bool {
	return f.Incident == 0 && (!f.Open || first.Open()) && (!f.Live || !first.historical)
}

func (f *Filter) accepts(j *Judged) bool {
	if j.undone && f.Marked == "" {
		return false
	}
	month, status := j.Verdict.Month, j.Verdict.Status
	if f.Racing {
		status = j.Verdict.Racing().Status
	}
	return (f.Status == "" || status == f.Status) && (!f.MayCancel || j.Verdict.MayCancel) &&
		(f.From.IsZero() || month.Compare(f.From) >= 0) &&
		(f.To.IsZero() || month.Compare(f.To) <= 0)
}
