package reports

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// notable is what the table says of single tickets. It keeps no verdict, since
// one would keep all of its circuit's in memory.
type notable struct {
	credited []creditedRow
	warned   []warnedRow
}

type creditedRow struct {
	row   int
	cents int64
	cells texttable.Row
}

type warnedRow struct {
	row      int
	warnings []sla.Warning
}

func (n *notable) add(row int, j judged) error {
	if len(j.Verdict.Credits) > 0 {
		cents := j.Verdict.Credit().Round(2).CoefficientInt64()
		n.credited = append(n.credited, creditedRow{row, cents, ticketRow(j)})
	}
	if len(j.Verdict.Warnings) > 0 {
		n.warned = append(n.warned, warnedRow{row, j.Verdict.Warnings})
	}
	return nil
}

// creditTable has the costliest first.
func (n *notable) creditTable() *texttable.Table {
	slices.SortFunc(n.credited, func(a, b creditedRow) int { return cmp.Or(cmp.Compare(b.cents, a.cents), cmp.Compare(a.row, b.row)) })
	t := newTicketTable()
	for _, r := range n.credited {
		t.AddRow(r.cells)
	}
	return t
}

// warnings are in the file's order.
func (n *notable) warnings() []string {
	slices.SortFunc(n.warned, func(a, b warnedRow) int { return cmp.Compare(a.row, b.row) })
	var all []sla.Warning
	for _, r := range n.warned {
		all = append(all, r.warnings...)
	}
	return wordOnce(all)
}

func (a *Assessment) writeTable(ctx context.Context, w io.Writer) error {
	var byCore []*notable
	t, err := a.judge(ctx, func() visitor {
		own := &notable{}
		byCore = append(byCore, own)
		return own.add
	})
	if err != nil {
		return err
	}
	var all notable
	for _, own := range byCore {
		all.credited = append(all.credited, own.credited...)
		all.warned = append(all.warned, own.warned...)
	}
	figures, warnings := a.figuresText(t)
	figures += fmt.Sprintf("\nTotal credit: %s, on %s\n", words.Dollars(t.credit), words.Count(len(all.credited), "ticket"))
	if len(all.credited) > 0 {
		figures += "\n"
	}
	if _, err := io.WriteString(w, figures); err != nil {
		return err
	}
	if err := all.creditTable().Write(w); err != nil {
		return err
	}
	_, err = io.WriteString(w, section("Warnings", append(warnings, all.warnings()...)))
	return err
}

// figuresText is all that stands above the tickets. It returns the months' warnings apart.
func (a *Assessment) figuresText(t totals) (text string, warnings []string) {
	var b strings.Builder
	fmt.Fprintf(&b, "%s, as of %s\n", words.Count(t.tickets, "ticket"), words.Time(a.AsOf))
	if len(t.months) > 0 {
		b.WriteString("\n" + monthTable(t.months, t.result))
	}

	var counting, notices []string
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
	return b.String(), warnings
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
