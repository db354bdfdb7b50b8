package sla

import (
	"cmp"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// RuleStandard is the monthly standard, with its notice to the Commission.
const RuleStandard Rule = "monthly_standard"

var standardClause = clauseKind{rule: RuleStandard, read: readStandard, needs: RuleWindow}

// ExcusedAs is how a monthly standard counts excused outages.
type ExcusedAs string

// The ways to count excused outages.
const (
	ExcusedCleared ExcusedAs = "cleared"
	ExcusedLeftOut ExcusedAs = "left_out"
	ExcusedMissed  ExcusedAs = "missed"
)

// Sentence says in plain words how excused outages are counted.
func (x ExcusedAs) Sentence() string {
	switch x {
	case ExcusedLeftOut:
		return "Excused outages are left out."
	case ExcusedMissed:
		return "Excused outages count as missed."
	default:
		return "Excused outages count as cleared."
	}
}

// Standard is the share of a month's outages to be cleared within their windows.
type Standard struct {
	Section string
	Percent decimal.Decimal
	Excused ExcusedAs
	// NoticeAfter is how many short months in a row call for a notice to the
	// Commission, or 0 where none is called for.
	NoticeAfter int
}

var hundred = decimal.NewFromInt(100)

func readStandard(m mapping) clause {
	m.allow("section", "percent", "excused", "notice_after_months")
	s := &Standard{
		Section: m.text("section"),
		Excused: oneOf(m, "excused", ExcusedCleared, ExcusedLeftOut, ExcusedMissed),
		Percent: parsed(m, "percent", parsePercent),
	}
	if m.has("notice_after_months") {
		s.NoticeAfter = m.count("notice_after_months", 24)
	}
	return s
}

// objective returns the standard as a list of standards would have it.
func (s *Standard) objective() *Objective {
	return &Objective{
		ID: string(RuleStandard), Section: s.Section, Measure: MeasureCleared, Limit: s.Percent, Excused: s.Excused,
		NoticeShort: s.NoticeAfter, NoticeOf: s.NoticeAfter,
	}
}

// Share is the outages cleared out of those counted.
type Share struct{ Cleared, Of int }

// String writes the percentage with two decimals, rounded down so that a
// failing month never reads as a passing one. With nothing to count it is "".
func (s Share) String() string {
	if s.Of == 0 {
		return ""
	}
	hundredths := s.Cleared * 10000 / s.Of
	return fmt.Sprintf("%d.%02d", hundredths/100, hundredths%100)
}

// reaches compares exactly. Nothing to count reaches any standard.
func (s Share) reaches(percent decimal.Decimal) bool {
	return decimal.NewFromInt(int64(s.Cleared) * 100).GreaterThanOrEqual(percent.Mul(decimal.NewFromInt(int64(s.Of))))
}

// Percent is the share that is held against the standard.
func (f *Figures) Percent() Share {
	if f.Standard == nil {
		return Share{}
	}
	return f.Standard.Excused.share(f.Met, f.Excused, f.Missed)
}

func (x ExcusedAs) share(met, excused, missed int) Share {
	switch x {
	case ExcusedLeftOut:
		return Share{met, met + missed}
	case ExcusedMissed:
		return Share{met, met + excused + missed}
	default:
		return Share{met + excused, met + excused + missed}
	}
}

// Cleared is the share that a pack's first standard of percent cleared counts of a month, and whether
// it is short. One that holds each exchange apart is never short as a whole. found is false with no such standard.
func (p *Pack) Cleared(f *Figures) (share Share, short, found bool) {
	if f.Standard != nil {
		return f.Percent(), f.Short(), true
	}
	for _, o := range p.Objectives("", f.Month) {
		if o.Measure == MeasureCleared {
			share = o.Excused.share(f.Met, f.Excused, f.Missed)
			return share, !o.PerExchange && !share.reaches(o.Limit), true
		}
	}
	return Share{}, false, false
}

// Unadjusted is the share restored within the window, with no allowance for excuses.
func (f *Figures) Unadjusted() Share {
	if f.Standard == nil {
		return Share{}
	}
	return Share{f.Met, f.Met + f.Excused + f.Missed}
}

// Short reports whether the month has a standard and falls short of it.
func (f *Figures) Short() bool {
	return f.Standard != nil && !f.Percent().reaches(f.Standard.Percent)
}

// PassesOnExcuses reports whether the month meets its standard only through
// the way that excused outages are counted.
func (f *Figures) PassesOnExcuses() bool {
	return f.Standard != nil && !f.Short() && !f.Unadjusted().reaches(f.Standard.Percent)
}

// Headroom is how many more misses the month can take, with no more outages
// cleared than now, and still meet its standard.
func (f *Figures) Headroom() int {
	if f.Standard == nil {
		return 0
	}
	share := f.Percent()
	most, _ := decimal.NewFromInt(int64(share.Cleared)*100).QuoRem(f.Standard.Percent, 0)
	return max(int(most.IntPart())-share.Of, 0)
}

// ShortRun counts the short months in a row that end with one, up to as many as
// call for a notice. A month with nothing to count is not short, and so breaks a run.
func (s *Standard) ShortRun(last Month, short func(Month) bool) int {
	run := 0
	for run < s.NoticeAfter && short(last.Add(-run)) {
		run++
	}
	return run
}

// RunStart returns the first month of a run that calls for a notice in its last.
func (s *Standard) RunStart(last Month) Month { return last.Add(1 - s.NoticeAfter) }

func (s *Standard) monthsBehind() int { return s.NoticeAfter - 1 }

// NoticeFrom returns the first of the months that decide whether this one calls
// for a notice, and that its letter quotes. Where it cannot call for one, that
// is the month itself.
func (f *Figures) NoticeFrom() Month {
	if !f.Short() || f.Standard.NoticeAfter == 0 {
		return f.Month
	}
	return f.Standard.RunStart(f.Month)
}

// NearsNotice reports whether one more short month, after a run of so many, would make a notice due.
func (s *Standard) NearsNotice(run int) bool { return run == s.NoticeAfter-1 }

// Standard returns the standard in force on a month's first day, or nil.
func (p *Pack) Standard(m Month) *Standard {
	for _, company := range companiesNamed(p) {
		if rules := p.rulesIn(company, m); rules != nil {
			return clauseOf[*Standard](rules)
		}
	}
	return nil
}

// Reasons explains the month's result.
func (f *Figures) Reasons() []Reason {
	var e explanation
	s, share := f.Standard, f.Percent()
	switch {
	case s == nil:
		e.add(RuleStandard, "", "This %s sets no monthly standard.", cmp.Or(f.authority, AuthorityTariff).Noun())
	case share.Of == 0:
		e.add(RuleStandard, s.Section, "With nothing to count, the month meets the %s%% standard. %s", s.Percent, s.Excused.Sentence())
	default:
		result := "meets"
		if f.Short() {
			result = "falls short of"
		}
		e.add(RuleStandard, s.Section, "%s cleared of %s counted is %s%%, which %s the %s%% standard. %s Unadjusted, %s of %s is %s%%.",
			words.Number(share.Cleared), words.Number(share.Of), share, result, s.Percent, s.Excused.Sentence(),
			words.Number(f.Met), words.Number(f.Unadjusted().Of), f.Unadjusted())
	}
	if f.NoticeNear && s != nil {
		e.add(RuleStandard, s.Section, "If %s falls short too, notice to the Commission will be due.", f.Month.Add(1))
	}
	if f.NoticeDue && s != nil {
		e.add(RuleStandard, s.Section, "Notice to the Commission is due: every month from %s to %s fell short.", s.RunStart(f.Month), f.Month)
	}
	return e.reasons
}

func (s *Standard) describe(e *explanation) {
	text := fmt.Sprintf("Each month, %s%% of reported outages must be cleared within their windows. %s", s.Percent, s.Excused.Sentence())
	if s.NoticeAfter > 0 {
		text += " Notice to the Commission is due after " + words.Count(s.NoticeAfter, "short month") + " in a row."
	}
	e.say(RuleStandard, s.Section, text)
}
