package reports

import (
	"context"
	"errors"
	"io"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/reports/internal/spool"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Assessment is what the rules make of a file of tickets, across states and
// months. It judges them as it is written, and keeps few of them in memory.
type Assessment struct {
	Rules *sla.Rules
	Batch *tracker.Batch
	// Known holds the circuits that a file of their own gave. It may be nil.
	Known map[string]*tracker.Circuit
	AsOf  time.Time
	// OnLater, if set, is told how many tickets were left out for starting after AsOf.
	OnLater func(count int)
}

// totals are an assessment's figures.
type totals struct {
	tickets     int
	months      []sla.Figures
	results     []sla.Result
	exchanges   []Group // over all months
	credit      decimal.Decimal
	disruptions []*duties.Disruption
}

// visitor takes tickets on one core, each with the number of its row. It must not keep them.
type visitor func(row int, j judged) error

// subtotal is what one core has added up.
type subtotal struct {
	tickets   int
	tally     *sla.Tally
	exchanges grouping
}

func (s *subtotal) add(v *sla.Verdict) {
	s.tickets++
	s.tally.Add(v)
	s.exchanges.Add(exchangeOf(v), v)
}

func (s *subtotal) merge(other *subtotal) {
	s.tickets += other.tickets
	s.tally.Merge(other.tally)
	s.exchanges.Merge(other.exchanges)
}

// judge adds the tickets up, and hands each to its core's visitor.
func (a *Assessment) judge(ctx context.Context, newVisitor func() visitor) (totals, error) {
	var subtotals []*subtotal
	disruptions := a.gatherDuties()
	err := a.Batch.Scan(ctx, a.Rules, a.Known, a.AsOf, func() func(int, judged) error {
		own, visit := &subtotal{tally: a.Rules.Tally(a.AsOf), exchanges: grouping{}}, newVisitor()
		subtotals = append(subtotals, own)
		return func(row int, j judged) error {
			if j.Verdict.Status == sla.StatusLater {
				return nil
			}
			own.add(j.Verdict)
			disruptions.add(j)
			return visit(row, j)
		}
	})
	if err != nil {
		return totals{}, err
	}
	all := subtotals[0]
	for _, other := range subtotals[1:] {
		all.merge(other)
	}
	a.tellOfLater(a.Batch.Len() - all.tickets)
	all.tally.CountLines(a.census())
	t := totals{
		tickets: all.tickets, months: all.tally.Months(), results: all.tally.AllResults(),
		exchanges: currentMethod.groups(all.exchanges), disruptions: disruptions.finish(),
	}
	for _, exchange := range all.exchanges {
		t.credit = t.credit.Add(exchange.Credit)
	}
	return t, nil
}

func (a *Assessment) tellOfLater(count int) {
	if count > 0 && a.OnLater != nil {
		a.OnLater(count)
	}
}

// census has the lines of the circuits that a file of their own gave.
func (a *Assessment) census() *sla.Census {
	census := a.Rules.Census()
	if sla.Stack(a.Rules.Packs()).CountsLines() {
		for _, c := range a.Known {
			census.Add(&c.Circuit, c.RetiredAt)
		}
	}
	return census
}

// Tickets returns the tickets that pick accepts, in the file's order. It calls
// pick from every core at once.
func (a *Assessment) Tickets(ctx context.Context, pick func(*tracker.Judged) bool) ([]*tracker.Judged, error) {
	var mu sync.Mutex
	byRow := map[int]judged{}
	var later atomic.Int64
	keep := func(row int, j judged) error {
		if j.Verdict.Status == sla.StatusLater {
			later.Add(1)
		} else if pick(j) {
			mu.Lock()
			defer mu.Unlock()
			byRow[row] = j
		}
		return nil
	}
	if err := a.Batch.Assess(ctx, a.Rules, a.Known, a.AsOf, keep); err != nil {
		return nil, err
	}
	a.tellOfLater(int(later.Load()))
	var picked []judged
	for _, row := range slices.Sorted(maps.Keys(byRow)) {
		picked = append(picked, byRow[row])
	}
	return picked, nil
}

// Write writes the assessment as a [Table], [JSON] or [CSV].
func (a *Assessment) Write(ctx context.Context, w io.Writer, format Format) (err error) {
	var lines spool.Spool
	defer func() { err = errors.Join(err, lines.Close()) }()
	switch format {
	case Table:
		return a.writeTable(ctx, w)
	case CSV:
		if _, err := a.encode(ctx, csvEncoder, &lines); err != nil {
			return err
		}
		if err := grid.Of("Tickets", ticketColumns, nil).WriteCSV(w); err != nil {
			return err
		}
		return writeLines(w, lines.All())
	case JSON:
		t, err := a.encode(ctx, jsonEncoder, &lines)
		if err != nil {
			return err
		}
		months := make([]monthJSON, len(t.months))
		for i := range t.months {
			months[i] = newMonthJSON(&t.months[i])
		}
		return writeEncoded(w, struct {
			AsOf        time.Time        `json:"as_of"`
			Credit      string           `json:"credit"`
			Months      []monthJSON      `json:"months"`
			Exchanges   []groupJSON      `json:"exchanges"`
			Standards   []ResultJSON     `json:"standards"`
			Disruptions []DisruptionJSON `json:"disruptions"`
		}{a.AsOf, t.credit.StringFixed(2), months, groupsJSON(t.exchanges), resultsJSON(t.results), assessedJSON(t.disruptions)}, lines.All())
	default:
		return format.unsupported()
	}
}

// encode judges the tickets, and spools each as an encoder writes it.
func (a *Assessment) encode(ctx context.Context, newEncoder func() ticketEncoder, lines *spool.Spool) (totals, error) {
	return a.judge(ctx, func() visitor {
		encode := newEncoder()
		return func(row int, j judged) error {
			line, err := encode(j)
			if err != nil {
				return err
			}
			return lines.Put(row, line)
		}
	})
}
