package reports

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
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

// judge adds the tickets up, and hands each to visit as [tracker.Batch.Assess] does.
func (a *Assessment) judge(ctx context.Context, visit func(row int, j judged) error) (totals, error) {
	var mu sync.Mutex
	var t totals
	tally, exchanges, disruptions := a.Rules.Tally(a.AsOf), grouping{}, a.gatherDuties()
	err := a.Batch.Assess(ctx, a.Rules, a.Known, a.AsOf, func(row int, j judged) error {
		if j.Verdict.Status == sla.StatusLater {
			return nil
		}
		mu.Lock()
		t.tickets++
		if len(j.Verdict.Credits) > 0 {
			t.credit = t.credit.Add(j.Verdict.Credit())
		}
		tally.Add(j.Verdict)
		exchanges.Add(exchangeOf(j.Verdict), j.Verdict)
		mu.Unlock()
		disruptions.add(j)
		return visit(row, j)
	})
	if later := a.Batch.Len() - t.tickets; err == nil && later > 0 && a.OnLater != nil {
		a.OnLater(later)
	}
	tally.CountLines(a.census())
	t.months, t.results, t.exchanges = tally.Months(), tally.AllResults(), currentMethod.groups(exchanges)
	t.disruptions = disruptions.finish()
	return t, err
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
	picked, _, err := a.pick(ctx, pick)
	return picked, err
}

func (a *Assessment) pick(ctx context.Context, pick func(judged) bool) ([]judged, totals, error) {
	var mu sync.Mutex
	byRow := map[int]judged{}
	t, err := a.judge(ctx, func(row int, j judged) error {
		if pick(j) {
			mu.Lock()
			defer mu.Unlock()
			byRow[row] = j
		}
		return nil
	})
	var picked []judged
	for _, row := range slices.Sorted(maps.Keys(byRow)) {
		picked = append(picked, byRow[row])
	}
	return picked, t, err
}

// Write writes the assessment as a [Table], [JSON] or [CSV].
func (a *Assessment) Write(ctx context.Context, w io.Writer, format Format) (err error) {
	var lines spool.Spool
	defer func() { err = errors.Join(err, lines.Close()) }()
	spooled := func(encode func(io.Writer, judged) error) (totals, error) {
		return a.judge(ctx, func(row int, j judged) error {
			return lines.Put(row, func(w io.Writer) error { return encode(w, j) })
		})
	}
	switch format {
	case Table:
		notable, t, err := a.pick(ctx, func(j judged) bool { return len(j.Verdict.Credits)+len(j.Verdict.Warnings) > 0 })
		if err == nil {
			_, err = io.WriteString(w, a.table(t, notable))
		}
		return err
	case CSV:
		if _, err := spooled(func(w io.Writer, j judged) error { return grid.WriteCSVRow(w, ticketColumns, j) }); err != nil {
			return err
		}
		if err := grid.Of("Tickets", ticketColumns, nil).WriteCSV(w); err != nil {
			return err
		}
		return writeLines(w, lines.All())
	case JSON:
		t, err := spooled(encodeTicket)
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

// table needs only the tickets that have a credit or a warning.
func (a *Assessment) table(t totals, tickets []judged) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s, as of %s\n", words.Count(t.tickets, "ticket"), words.Time(a.AsOf))
	if len(t.months) > 0 {
		b.WriteString("\n" + monthTable(t.months, t.result))
	}

	var counting, notices, warnings []string
	for _, f := range t.months {
		if f.Standard != nil && !slices.Contains(counting, f.Standard.Excused.Sentence()) {
			counting = append(counting, f.Standard.Excused.Sentence())
		}
		if pack, err := a.Rules.Named(string(f.Pack)); err == nil && f.NoticeDue {
			notices = append(notices, fmt.Sprintf("%s %s, to the %s: %s in a row [%s]",
				f.State, f.Month, pack.Commission, words.Count(f.Standard.NoticeAfter, "short month"), f.Standard.Section))
		}
		warnings = append(warnings, monthWarnings(&f)...)
	}
	if len(counting) == 1 {
		b.WriteString(counting[0] + "\n")
	} else if len(counting) > 1 {
		b.WriteString("The packs differ in how they count excused outages; see restoral rules show.\n")
	}
	if tabled := t.tabled(); len(tabled) > 0 {
		b.WriteString(standardsText(tabled))
		notices = append(notices, a.noticesOf(tabled)...)
	}
	switch {
	case len(notices) > 0:
		b.WriteString(section("Notices due", notices))
	case sla.Stack(a.Rules.Packs()).HasDuties(): // whose notices follow
		b.WriteString("\nNo notice of a short month is due.\n")
	default:
		b.WriteString("\nNo notice is due.\n")
	}

	b.WriteString(a.dutiesText(t.disruptions))

	const mostExchanges = 20 // more would bury the credits; JSON has them all
	if len(t.exchanges) <= mostExchanges && slices.ContainsFunc(t.exchanges, func(g Group) bool { return g.Name != "" }) {
		b.WriteString(sectionOf(groupGrid("By exchange", "Exchange", t.exchanges, true)).text())
	}

	costly := costliestFirst(tickets)
	fmt.Fprintf(&b, "\nTotal credit: %s, on %s\n", words.Dollars(t.credit), words.Count(len(costly), "ticket"))
	if len(costly) > 0 {
		b.WriteString("\n" + ticketTable(costly))
	}
	b.WriteString(section("Warnings", append(warnings, overlapWarnings(tickets)...)))
	return b.String()
}

// tabled returns the results that the table of months does not give, less those of exchanges with nothing to count.
func (t totals) tabled() []sla.Result {
	led := map[string]bool{}
	for _, f := range t.months {
		led[string(f.Pack)+f.Month.String()] = true
	}
	return slices.DeleteFunc(slices.Clone(t.results), func(r sla.Result) bool {
		inMonths := !r.Listed() && r.Company == "" && led[string(r.Pack)+r.Month.String()]
		quiet := r.PerExchange && r.Count == 0 && r.Met()
		return inMonths || quiet
	})
}

// result points to the table of standards, for a month that has only listed ones.
func (t totals) result(f *sla.Figures) string {
	hasListed := slices.ContainsFunc(t.results, func(r sla.Result) bool { return r.Pack == f.Pack && r.Month == f.Month })
	if f.Standard == nil && hasListed {
		return "see Standards"
	}
	return Result(f)
}

func standardsText(results []sla.Result) string {
	t := texttable.New("PACK", "MONTH", "STANDARD", "WHERE", ">COUNT", ">OF", ">VALUE", "LIMIT", "RESULT")
	for _, r := range results {
		t.Add(strings.TrimSpace(string(r.Pack)+" "+r.Company), r.Month.String(), r.ID, r.Where(), words.Number(r.Count), words.Number(r.Of), r.Value(), r.Target(), Outcome(r))
	}
	text := "\nStandards\n" + t.String()
	if slices.ContainsFunc(results, func(r sla.Result) bool { return r.Measure == sla.MeasureRate && r.Of == 0 }) {
		text += "A rate has no value without its lines, which come from --circuits.\n"
	}
	return text
}

func (a *Assessment) noticesOf(results []sla.Result) (notices []string) {
	for _, r := range results {
		if pack, err := a.Rules.Named(string(r.Pack)); err == nil && r.NoticeDue && r.Listed() {
			notices = append(notices, fmt.Sprintf("%s, to the %s: %s [%s]", r.Pack, pack.Commission, nameOf(r), r.Section))
		}
	}
	return notices
}

// costliestFirst returns the tickets that earn a credit.
func costliestFirst(tickets []judged) []judged {
	costly := slices.DeleteFunc(slices.Clone(tickets), func(j judged) bool { return len(j.Verdict.Credits) == 0 })
	slices.SortStableFunc(costly, func(a, b judged) int { return b.Verdict.Credit().Cmp(a.Verdict.Credit()) })
	return costly
}
