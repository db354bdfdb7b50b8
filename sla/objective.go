package sla

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// RuleStandards is a version's list of standards.
const RuleStandards Rule = "standards"

var standardsClause = clauseKind{rule: RuleStandards, readList: readObjectives}

// Measure is what a standard counts.
type Measure string

// The measures.
const (
	MeasureCleared Measure = "cleared_percent"
	MeasureRate    Measure = "reports_per_100_lines"
	MeasureRepeats Measure = "repeat_percent"
)

// Label names the measure in a table.
func (m Measure) Label() string {
	switch m {
	case MeasureRate:
		return "Reports per 100 lines"
	case MeasureRepeats:
		return "Percent of reports that repeat"
	default:
		return "Percent cleared in time"
	}
}

// Objective is one of a pack's standards. It is worked out by month, for each company apart.
type Objective struct {
	ID, Section string
	Measure     Measure
	PerExchange bool
	// Limit is the least that may be cleared, or the most of any other measure.
	Limit   decimal.Decimal
	Excused ExcusedAs // of a percent cleared
	// NoticeShort short months of the last NoticeOf call for a notice. Both are 0 where none does.
	NoticeShort, NoticeOf int

	withinDays int // of a repeat
	small      []smallGroup
}

// smallGroup has a limit of its own for reports per 100 lines.
type smallGroup struct {
	lines int // at most
	limit decimal.Decimal
}

type objectives []*Objective

func readObjectives(rules mapping) clause {
	var all objectives
	for _, m := range rules.children(string(RuleStandards)) {
		o := readObjective(m)
		taken := o.ID == string(RuleStandard) || slices.ContainsFunc(all, func(other *Objective) bool { return other.ID == o.ID })
		if taken && o.ID != "" {
			m.fail("id", "is that of another standard")
		}
		if o.Measure == MeasureCleared && !rules.has(string(RuleWindow)) {
			m.fail("measure", "needs a "+string(RuleWindow)+" in the same version")
		}
		all = append(all, o)
	}
	return all
}

func readObjective(m mapping) *Objective {
	o := &Objective{
		ID:          string(parsed(m, "id", parsePackID)),
		Section:     m.text("section"),
		Measure:     oneOf(m, "measure", MeasureCleared, MeasureRate, MeasureRepeats),
		PerExchange: oneOfOr(m, "per", "state", "exchange") == "exchange",
	}
	keys := []string{"id", "section", "measure", "per", "notice"}
	switch o.Measure {
	case MeasureCleared:
		m.allow(append(keys, "at_least", "excused")...)
		o.Limit, o.Excused = parsed(m, "at_least", parsePercent), oneOf(m, "excused", ExcusedCleared, ExcusedLeftOut, ExcusedMissed)
	case MeasureRate:
		m.allow(append(keys, "at_most", "small")...)
		o.Limit, o.small = parsed(m, "at_most", parseLimit), readSmallGroups(m)
	case MeasureRepeats:
		m.allow(append(keys, "at_most", "within_days")...)
		o.Limit, o.withinDays = parsed(m, "at_most", parseLimit), m.count("within_days", 366)
	}
	if notice, ok := m.child("notice"); ok {
		notice.allow("short", "of")
		o.NoticeShort, o.NoticeOf = notice.count("short", 24), notice.count("of", 24)
		if o.NoticeShort > o.NoticeOf && o.NoticeOf > 0 {
			notice.fail("short", "cannot be more months than of")
		}
	}
	return o
}

func readSmallGroups(standard mapping) (groups []smallGroup) {
	for _, m := range standard.oneOrMore("small") {
		m.allow("up_to_lines", "at_most")
		groups = append(groups, smallGroup{m.count("up_to_lines", MostLines), parsed(m, "at_most", parseLimit)})
	}
	return groups
}

var plainNumber = regexp.MustCompile(`^\d{1,9}(\.\d{1,6})?$`)

func parseLimit(s string) (decimal.Decimal, error) {
	if !plainNumber.MatchString(s) {
		return decimal.Zero, errors.New("is not a number with up to six decimals")
	}
	return decimal.NewFromString(s)
}

func parsePercent(s string) (decimal.Decimal, error) {
	percent, err := parseLimit(s)
	if err != nil || !percent.IsPositive() || percent.GreaterThan(hundred) {
		return percent, errors.New("is not a number above 0 and up to 100")
	}
	return percent, nil
}

// Objectives lists the standards that a company's month goes by. A monthly_standard is the first.
func (p *Pack) Objectives(company string, m Month) []*Objective {
	rules := p.rulesIn(company, m)
	listed := clauseOf[objectives](rules)
	if s := clauseOf[*Standard](rules); s != nil {
		return append([]*Objective{s.objective()}, listed...)
	}
	return listed
}

// Listed reports whether the standard is from a list of standards, and no monthly_standard.
func (o *Objective) Listed() bool { return o.ID != string(RuleStandard) }

// CountsLines reports whether some standard of the pack needs a [Census].
func (p *Pack) CountsLines() bool {
	for v := range p.everyVersion() {
		if slices.ContainsFunc(clauseOf[objectives](v), func(o *Objective) bool { return o.Measure == MeasureRate }) {
			return true
		}
	}
	return false
}

func (all objectives) countReports() bool {
	return slices.ContainsFunc(all, func(o *Objective) bool { return o.Measure != MeasureCleared })
}

func (all objectives) monthsBehind() (months int) {
	const shortestMonth = 28
	for _, o := range all {
		months = max(months, max(o.NoticeOf-1, 0)+(o.withinDays+shortestMonth-1)/shortestMonth)
	}
	return months
}

// measure returns a group's count, and what that is out of.
func (o *Objective) measure(c *Counts, lines int) (count, of int) {
	switch o.Measure {
	case MeasureRate:
		return c.NetworkReports, lines
	case MeasureRepeats:
		return c.repeatsWithin(time.Duration(o.withinDays) * fullDay), c.NetworkReports
	default:
		share := o.Excused.share(c.Met, c.Excused, c.Missed)
		return share.Cleared, share.Of
	}
}

// limitFor returns the limit of a group with so many lines.
func (o *Objective) limitFor(lines int) decimal.Decimal {
	for _, small := range o.small {
		if lines <= small.lines {
			return small.limit
		}
	}
	return o.Limit
}

func (all objectives) describe(e *explanation) {
	for _, o := range all {
		e.say(RuleStandards, o.Section, o.Sentence())
	}
}

// Sentence says in plain words what the standard asks.
func (o *Objective) Sentence() string {
	text := "Each month, statewide, "
	if o.PerExchange {
		text = "Each month, in each exchange, "
	}
	switch o.Measure {
	case MeasureCleared:
		text += fmt.Sprintf("at least %s%% must be cleared within the window. %s", o.Limit, o.Excused.Sentence())
	case MeasureRate:
		text += fmt.Sprintf("there may be at most %s trouble reports per 100 lines", o.Limit)
		for _, small := range o.small {
			text += fmt.Sprintf("; %s with up to %s lines", small.limit, words.Number(small.lines))
		}
		text += "."
	case MeasureRepeats:
		text += fmt.Sprintf("at most %s%% of trouble reports may come within %s of the end of an earlier one on the same circuit.", o.Limit, words.Count(o.withinDays, "day"))
	}
	switch o.NoticeOf {
	case 0:
		return text
	case 1:
		return text + " Any short month calls for a notice."
	}
	return text + fmt.Sprintf(" A notice is due when %d of the last %d months fall short.", o.NoticeShort, o.NoticeOf)
}
