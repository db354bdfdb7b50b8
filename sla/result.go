package sla

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// Result is how one group did against one standard in one month.
type Result struct {
	*Objective
	Pack     PackID
	Company  string
	Exchange string // empty statewide, and for circuits that name none
	Month    Month

	Count, Of int
	// Unadjusted is a percent cleared with no allowance for excuses.
	Unadjusted Share
	// Entered holds for a rate whose lines a person gave, in whole or in part.
	Entered bool
	// Limit is the objective's, or that of a small group.
	Limit decimal.Decimal
	// Pending is how many of the group's tickets are open, with time left.
	Pending int
	// Final holds once the month has ended throughout the state, with nothing pending.
	Final bool
	// Partial holds where the pack was in force for only part of the month, which then counts toward no notice.
	Partial   bool
	NoticeDue bool
	// NoticeNear holds where a short next month would make a notice due.
	NoticeNear bool
}

// Met compares exactly. With nothing to count, a standard is met.
func (r Result) Met() bool {
	order := decimal.NewFromInt(int64(r.Count) * 100).Cmp(r.Limit.Mul(decimal.NewFromInt(int64(r.Of))))
	if r.Measure == MeasureCleared {
		return order >= 0
	}
	return order <= 0 || r.Of == 0
}

// PassesOnExcuses reports whether the standard is met only through the way that excused outages are counted.
func (r Result) PassesOnExcuses() bool { return r.Met() && !r.Unadjusted.reaches(r.Limit) }

// Value has two decimals, rounded toward failing. With nothing to count it is "".
func (r Result) Value() string {
	if r.Measure == MeasureCleared || r.Of == 0 {
		return Share{r.Count, r.Of}.String()
	}
	hundredths := (r.Count*10000 + r.Of - 1) / r.Of
	return fmt.Sprintf("%d.%02d", hundredths/100, hundredths%100)
}

// Target words the limit, as in "at least 95%".
func (r Result) Target() string {
	switch r.Measure {
	case MeasureCleared:
		return fmt.Sprintf("at least %s%%", r.Limit)
	case MeasureRepeats:
		return fmt.Sprintf("at most %s%%", r.Limit)
	default:
		return fmt.Sprintf("at most %s", r.Limit)
	}
}

// OnTheEdge reports whether a month that meets its standard would not after one
// more miss, report or repeat. A group that has had none of those yet is not on the edge.
func (r Result) OnTheEdge() bool {
	worse, bad := r, r.Count
	switch r.Measure {
	case MeasureCleared:
		worse.Of, bad = r.Of+1, r.Of-r.Count
	case MeasureRate:
		worse.Count++
	case MeasureRepeats:
		worse.Count, worse.Of = r.Count+1, r.Of+1
	}
	return bad > 0 && r.Met() && !worse.Met()
}

// Where names the result's group.
func (r Result) Where() string {
	switch {
	case !r.PerExchange:
		return "statewide"
	case r.Exchange == "":
		return "no exchange given"
	}
	return r.Exchange
}

// Sentence words the result, as in "Percent cleared in time, statewide: 14.28 (1 of 7), short of at least 95%".
func (r Result) Sentence() string {
	name := r.Measure.Label() + ", " + r.Where()
	switch {
	case r.Of == 0 && r.Measure == MeasureRate:
		return name + ": no value, as no line is counted"
	case r.Of == 0:
		return name + ": nothing to count"
	}
	outcome := "meets"
	if !r.Met() {
		outcome = "falls short of"
	}
	return fmt.Sprintf("%s: %s (%s of %s), which %s the standard of %s", name, r.Value(), words.Number(r.Count), words.Number(r.Of), outcome, r.Target())
}

// group is a company's circuits in one exchange. Folded, it is their key.
type group struct{ company, exchange string }

func (g group) folded() group { return group{strings.ToLower(g.company), strings.ToLower(g.exchange)} }

// groupCounts is a group's month, under the first of its spellings.
type groupCounts struct {
	group
	Counts
	lines   int
	entered bool
}

// monthGroups has a pack's groups in one month: those of exchanges, and those of whole companies.
type monthGroups struct{ exchanges, companies map[group]*groupCounts }

func (m monthGroups) of(o *Objective) map[group]*groupCounts {
	if o.PerExchange {
		return m.exchanges
	}
	return m.companies
}

func entry(groups map[group]*groupCounts, g group) *groupCounts {
	found := groups[g.folded()]
	if found == nil {
		found = &groupCounts{group: g}
		groups[g.folded()] = found
	}
	found.company, found.exchange = min(found.company, g.company), min(found.exchange, g.exchange)
	return found
}

// scoring works out one pack's results, and keeps each month that it has looked at.
type scoring struct {
	*Tally
	pack   *Pack
	groups map[Month]monthGroups
}

func (t *Tally) scoring(p *Pack) *scoring { return &scoring{t, p, map[Month]monthGroups{}} }

func (s *scoring) groupsIn(month Month) monthGroups {
	m, known := s.groups[month]
	if known {
		return m
	}
	m = monthGroups{map[group]*groupCounts{}, map[group]*groupCounts{}}
	for key, counts := range s.months[packMonth{s.pack.ID, month}] {
		entry(m.exchanges, key.group).Merge(counts)
		entry(m.companies, group{company: key.company}).Merge(counts)
	}
	s.census.fill(m, s.pack, month)
	s.groups[month] = m
	return m
}

// companies lists those that have a ticket or a line in a month, and for which the pack is in force.
func (s *scoring) companies(month Month) (names []string) {
	for _, g := range s.groupsIn(month).companies {
		if s.pack.Covers(g.company, month) != CoversNone {
			names = append(names, g.company)
		}
	}
	slices.Sort(names)
	return names
}

func (s *scoring) results(company string, month Month) (all []Result) {
	for _, o := range s.pack.Objectives(company, month) {
		for _, g := range s.groupsFor(o, company, month) {
			r := s.result(o, g, month)
			s.judgeNotice(&r)
			all = append(all, r)
		}
	}
	return all
}

func (s *scoring) groupsFor(o *Objective, company string, month Month) (groups []group) {
	if !o.PerExchange {
		return []group{{company: company}}
	}
	for g := range maps.Values(s.groupsIn(month).exchanges) {
		if strings.EqualFold(g.company, company) {
			groups = append(groups, group{company, g.exchange})
		}
	}
	slices.SortFunc(groups, func(a, b group) int { return cmp.Compare(a.exchange, b.exchange) })
	return groups
}

func (s *scoring) result(o *Objective, g group, month Month) Result {
	c := cmp.Or(s.groupsIn(month).of(o)[g.folded()], &groupCounts{})
	r := Result{
		Objective: o, Pack: s.pack.ID, Company: g.company, Exchange: g.exchange, Month: month,
		Limit: o.limitFor(c.lines), Pending: c.Pending, Final: c.Pending == 0 && s.ended(s.pack, month),
		Entered: c.entered && o.Measure == MeasureRate, Partial: s.pack.Covers(g.company, month) == CoversPart,
	}
	r.Count, r.Of = o.measure(&c.Counts, c.lines)
	if o.Measure == MeasureCleared {
		r.Unadjusted = ExcusedMissed.share(c.Met, c.Excused, c.Missed)
	}
	return r
}

// run returns a result's group in each of the months that decide its notice,
// oldest first, less those in which the pack had no such standard.
func (s *scoring) run(r *Result) (months []Result) {
	for m := r.Month.Add(1 - max(r.NoticeOf, 1)); m.Compare(r.Month) <= 0; m = m.Add(1) {
		company := s.CompanyBefore(r.Company, r.Month, m)
		for _, o := range s.pack.Objectives(company, m) {
			if o.ID == r.ID && o.PerExchange == r.PerExchange {
				months = append(months, s.result(o, group{company, r.Exchange}, m))
			}
		}
	}
	return months
}

func (r Result) countsTowardNotice() bool { return !r.Met() && !r.Partial }

func (s *scoring) judgeNotice(r *Result) {
	if r.NoticeOf == 0 || !r.Final || !r.countsTowardNotice() {
		return
	}
	var short, stillCountingNextMonth int
	oldest := r.Month.Add(1 - r.NoticeOf)
	for _, earlier := range s.run(r) {
		if !earlier.countsTowardNotice() {
			continue
		}
		short++
		if earlier.Month != oldest {
			stillCountingNextMonth++
		}
	}
	r.NoticeDue = short >= r.NoticeShort
	r.NoticeNear = !r.NoticeDue && stillCountingNextMonth+1 >= r.NoticeShort
}

// Results returns how a company did against each of a pack's standards in a month.
func (t *Tally) Results(p *Pack, company string, month Month) []Result {
	return t.scoring(p).results(company, month)
}

// Companies lists those of which a pack holds a ticket or a line in a month. It lists "" for circuits that name none.
func (t *Tally) Companies(p *Pack, month Month) []string { return t.scoring(p).companies(month) }

// NoticeMonths returns a result's group in each of the months that decide its notice, oldest first.
func (t *Tally) NoticeMonths(r Result) []Result { return t.scoring(t.rules.packs[r.Pack]).run(&r) }

// AllResults returns those of each pack and month that has a ticket, by pack, company, standard and month.
func (t *Tally) AllResults() (all []Result) {
	var s *scoring
	for _, key := range t.keys() {
		if s == nil || s.pack.ID != key.pack {
			s = t.scoring(t.rules.packs[key.pack])
		}
		for _, company := range s.companies(key.month) {
			all = append(all, s.results(company, key.month)...)
		}
	}
	slices.SortStableFunc(all, func(a, b Result) int {
		return cmp.Or(cmp.Compare(a.Pack, b.Pack), cmp.Compare(a.Company, b.Company), cmp.Compare(a.ID, b.ID))
	})
	return all
}

func (r Result) String() string { return fmt.Sprintf("%s %s: %s", r.Pack, r.Month, r.Sentence()) }
