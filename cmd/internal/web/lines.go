package web

import (
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/cmd/internal/wording"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var lineRoutes = []route{
	{"GET /lines", viewer, showLines},
	{"POST /lines", compliance, enterLines},
	{"POST /lines/withdraw", compliance, withdrawLines},
	{"POST /lines/import", compliance, importLines},
}

// CountsLines reports whether some pack has a rate of reports per 100 lines, for the menu.
func (c *call) CountsLines() bool { return sla.Stack(c.Tracker.Rules().Packs()).CountsLines() }

// linesPage shows one month, so that it stays short over the years.
type linesPage struct {
	Month     sla.Month
	Months    []option // those with a count, and the one shown
	Counts    []lineRow
	States    []option
	Exchanges []string
	Zone      *time.Location
	// Problems are those of a file that was refused.
	Problems []sheet.Problem
}

// lineRow is a count, beside what the circuits on record come to if a pack counts them.
type lineRow struct {
	tracker.LineCount
	OnRecord int
	Counted  bool
}

// linesPath shows a count's month, with the form ready for the next exchange of its state and company.
func linesPath(count tracker.LineCount) string {
	return "/lines?" + url.Values{"shown": {count.Month.String()}, "state": {string(count.State)}, "company": {count.Company}}.Encode()
}

func showLines(c *call) error { return c.renderLines(nil) }

func (c *call) renderLines(problems []sheet.Problem) error {
	p := &linesPage{Problems: problems}
	fields := c.values().Reader()
	p.Month = typed.Get(fields, "shown", typed.Month)
	if err := fields.Err(); err != nil {
		return err
	}
	if err := c.read(func(v *tracker.View) (err error) {
		if err := p.readCounts(v); err != nil {
			return err
		}
		p.States = statesByNeedOfLines(v.Rules)
		if p.Zone, err = c.zone(v); err != nil {
			return err
		}
		exchanges, err := v.Exchanges()
		names := choices{}
		for _, e := range exchanges {
			names.add(e.Name)
		}
		p.Exchanges = names.sorted()
		return err
	}); err != nil {
		return err
	}
	return render(c, "lines", "Line counts", p)
}

// statesByNeedOfLines puts first those in which a pack counts lines.
func statesByNeedOfLines(rules *sla.Rules) []option {
	var counting, others []option
	for _, lead := range rules.Leads() {
		state := option{string(lead.State), lead.Name}
		if rules.Of(lead.State).CountsLines() {
			counting = append(counting, state)
		} else {
			others = append(others, state)
		}
	}
	return append(counting, others...)
}

func (p *linesPage) readCounts(v *tracker.View) error {
	counts, err := v.LineCounts("")
	if err != nil {
		return err
	}
	p.chooseMonth(counts, sla.MonthOf(v.Now).Add(-1))
	censuses := map[sla.State]*sla.Census{}
	for _, count := range counts {
		if count.Month != p.Month {
			continue
		}
		if _, taken := censuses[count.State]; !taken {
			if censuses[count.State], err = v.Census(count.State); err != nil {
				return err
			}
		}
		row := lineRow{LineCount: count}
		if census := censuses[count.State]; census != nil {
			row.OnRecord, row.Counted = census.OnRecord(count.LineCount)
		}
		p.Counts = append(p.Counts, row)
	}
	return nil
}

// chooseMonth takes the latest month with a count, unless one was asked for.
func (p *linesPage) chooseMonth(latestFirst []tracker.LineCount, otherwise sla.Month) {
	var months []sla.Month
	for _, count := range latestFirst {
		months = append(months, count.Month)
	}
	if p.Month.IsZero() {
		p.Month = append(months, otherwise)[0]
	}
	months = append(months, p.Month)
	slices.SortFunc(months, func(a, b sla.Month) int { return b.Compare(a) })
	for _, month := range slices.Compact(months) {
		p.Months = append(p.Months, option{month.String(), reports.MonthName(month)})
	}
}

func enterLines(c *call) error {
	count, err := c.values().LineCount(false)
	if err != nil {
		return c.again(err, showLines)
	}
	return c.enterLineCount(count)
}

// withdrawLines is given the count as its row showed it, and leaves one that a colleague has since replaced.
func withdrawLines(c *call) error {
	count, err := c.values().LineCount(true)
	if err != nil {
		return c.again(err, showLines)
	}
	standing, err := tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) ([]tracker.LineCount, error) { return v.LineCounts(count.State) })
	if err != nil {
		return c.again(err, showLines)
	}
	for _, other := range standing {
		sameGroup := other.Month == count.Month && strings.EqualFold(other.Company, count.Company) && strings.EqualFold(other.Exchange, count.Exchange)
		if sameGroup && other.Lines != count.Lines {
			return c.again(tracker.Errorf(tracker.Conflict, "nothing was withdrawn: %s has since changed that count to %s", other.Actor, words.Number(other.Lines)), showLines)
		}
	}
	return c.enterLineCount(count)
}

func (c *call) enterLineCount(count tracker.LineCount) error {
	changed, err := c.Tracker.EnterLines(c.ctx(), c.actor(), count)
	return c.finish(err, showLines, linesPath(count), "%s", wording.LineCountEntered(count, changed > 0))
}

func importLines(c *call) error {
	src, err := c.uploaded()
	if err != nil {
		return c.again(err, showLines)
	}
	file, err := tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (*sheet.LineCounts, error) { return sheet.ReadLineCounts(src, v) })
	if err != nil {
		return c.again(err, showLines)
	}
	if len(file.Problems) > 0 {
		const mostShown = 200
		refusal := tracker.Errorf(tracker.Invalid, "nothing was stored, as the file has %s; mend it, and import it again", words.Count(len(file.Problems), "fault"))
		return c.again(refusal, func(*call) error { return c.renderLines(file.Problems[:min(len(file.Problems), mostShown)]) })
	}
	changed, err := c.Tracker.EnterLines(c.ctx(), c.actor(), file.Counts...)
	latest := slices.MaxFunc(file.Counts, func(a, b tracker.LineCount) int { return a.Month.Compare(b.Month) })
	return c.finish(err, showLines, linesPath(latest), "%s", wording.LineCountsImported(file, changed))
}

// choices holds the first spelling of each name, under its lower case.
type choices map[string]string

func (c choices) add(name string) {
	if lower := strings.ToLower(name); c[lower] == "" && name != "" {
		c[lower] = name
	}
}

func (c choices) sorted() (names []string) {
	for _, lower := range slices.Sorted(maps.Keys(c)) {
		names = append(names, c[lower])
	}
	return names
}
