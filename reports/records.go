package reports

import (
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// RecordsRequest asks for a state's trouble reports, as a Commission may.
type RecordsRequest struct {
	State sla.State
	// From and To are dates, both included. A ticket's is that of its report, or
	// of its start if it has none, in its circuit's zone.
	From, To time.Time
	Circuit  string // optional
	Customer string // optional: a whole name or account, in any case
	Company  string // optional
}

// Records are the tickets that a request asks for, void ones too, oldest first.
// They can be written for as long as their view is open.
type Records struct {
	Tickets []*tracker.Judged
	view    *tracker.View
}

// FindRecords answers a request.
func FindRecords(v *tracker.View, q RecordsRequest) (*Records, error) {
	pack, err := v.Pack(q.State)
	if err != nil {
		return nil, err
	}
	from, to := tracker.DateOf(q.From), tracker.DateOf(q.To)
	if to.Before(from) {
		return nil, tracker.Refuse(sla.Fault{Field: "to", Text: "is before the first day"})
	}
	if q.Circuit != "" {
		if _, err := v.Circuit(q.Circuit); err != nil {
			return nil, err
		}
	}
	if _, err := v.Company(q.Company); err != nil {
		return nil, err
	}
	r, customer := &Records{view: v}, words.Fold(q.Customer)
	for j, err := range v.Tickets(tracker.Filter{State: pack.State, Circuit: q.Circuit, From: sla.MonthOf(from), To: sla.MonthOf(to)}) {
		if err != nil {
			return nil, err
		}
		terms, date := j.Verdict.Terms, tracker.DateOf(j.Verdict.Facts.CountedAt())
		ofCustomer := q.Customer == "" || customer == words.Fold(terms.Customer) || customer == words.Fold(terms.Account)
		ofCompany := q.Company == "" || strings.EqualFold(q.Company, terms.Company)
		if !date.Before(from) && !date.After(to) && ofCustomer && ofCompany {
			r.Tickets = append(r.Tickets, j)
		}
	}
	if len(r.Tickets) == 0 && q.Customer != "" {
		if err := checkCustomer(v, q.Customer); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(r.Tickets, byStart)
	return r, nil
}

// checkCustomer refuses a name that is no customer's whole name or account. To
// take part of a name would hand a Commission other customers' records.
func checkCustomer(v *tracker.View, asked string) error {
	const most = 200
	circuits, err := v.Lookup(asked, most)
	if err != nil {
		return err
	}
	var near []string
	for _, c := range circuits {
		for _, t := range c.Terms {
			if words.Fold(t.Customer) == words.Fold(asked) || words.Fold(t.Account) == words.Fold(asked) {
				return nil
			}
			if t.Customer != "" {
				near = append(near, strconv.Quote(t.Customer))
			}
		}
	}
	text := fmt.Sprintf("%q is not the whole name or account of a customer on record", asked)
	if slices.Sort(near); len(near) > 0 {
		text += "; the nearest: " + words.Some(slices.Compact(near))
	}
	return tracker.Refuse(sla.Fault{Field: sla.FieldCustomer, Text: text})
}

// dossier is a ticket with all that was recorded about it.
type dossier struct {
	judged
	calls   []tracker.Call
	history []tracker.Event
}

func (r *Records) dossiers(yield func(dossier, error) bool) {
	for _, j := range r.Tickets {
		d := dossier{judged: j}
		var err error
		if d.calls, err = r.view.Calls(j.Ticket); err == nil {
			d.history, err = r.view.History(j.Ticket)
		}
		if !yield(d, err) {
			return
		}
	}
}

// Write writes the records as [CSV], with each ticket's history in a
// column, or as [XLSX], with the histories on a sheet of their own.
func (r *Records) Write(w io.Writer, format Format) error {
	ticket := func(d dossier) judged { return d.judged }
	columns := append(columnsFor(firstColumns, ticket),
		grid.Col("committed_at", func(d dossier) grid.Cell { return grid.Time(d.CommittedAt, d.On.Zone) }),
		grid.Col("told_at", func(d dossier) grid.Cell { return grid.Time(d.ToldAt, d.On.Zone) }),
		grid.Col("calls", func(d dossier) grid.Cell { return linesCell(d.calls, d.On.Zone) }))
	if format == CSV {
		columns = append(columns, grid.Col("history", func(d dossier) grid.Cell { return linesCell(d.history, d.On.Zone) }))
	}
	columns = withLaterFields(append(columns, columnsFor(packColumns, ticket)...), ticket)
	return format.writeGrids(w, grid.From("Trouble reports", columns, r.dossiers), grid.From("History", eventColumns, r.events()))
}

func linesCell[S interface{ Sentence(*time.Location) string }](items []S, zone *time.Location) grid.Cell {
	lines := make([]string, len(items))
	for i, item := range items {
		lines[i] = item.Sentence(zone)
	}
	return grid.Text(strings.Join(lines, "\n"))
}

type ticketEvent struct {
	tracker.Event
	of judged
}

func (r *Records) events() iter.Seq2[ticketEvent, error] {
	return func(yield func(ticketEvent, error) bool) {
		for _, j := range r.Tickets {
			history, err := r.view.History(j.Ticket)
			if err != nil {
				yield(ticketEvent{}, err)
				return
			}
			for _, e := range history {
				if !yield(ticketEvent{e, j}, nil) {
					return
				}
			}
		}
	}
}

var eventColumns = []grid.Column[ticketEvent]{
	grid.Col("ticket", func(e ticketEvent) grid.Cell { return grid.Text(e.of.ID) }),
	grid.Col("entry", func(e ticketEvent) grid.Cell { return grid.Count(e.Seq) }),
	grid.Col("recorded_at", func(e ticketEvent) grid.Cell { return grid.Time(e.At, e.of.On.Zone) }),
	grid.Col("actor", func(e ticketEvent) grid.Cell { return grid.Text(e.Actor) }),
	grid.Col("source", func(e ticketEvent) grid.Cell { return grid.Text(e.Source) }),
	grid.Col("action", func(e ticketEvent) grid.Cell { return grid.Text(e.Action) }),
	grid.Col("reason", func(e ticketEvent) grid.Cell { return grid.Text(e.Reason) }),
	grid.Col("changes", func(e ticketEvent) grid.Cell { return linesCell(e.Changes, e.of.On.Zone) }),
}
