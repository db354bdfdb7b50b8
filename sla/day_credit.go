package sla

import (
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// The day credit, as a pack, a bill and an open outage name it.
const (
	RuleDayCredit Rule          = "day_credit"
	CreditDay     CreditKind    = "day"
	ThresholdDay  ThresholdKind = "day" // the next credited day
)

var dayCreditClause = clauseKind{
	rule: RuleDayCredit, read: readDayCredit,
	credit: &creditWords{
		kind: CreditDay, bill: "Credit for service interruption", earnedFor: "days out", possessive: "the days'",
		step: "credited day", alwaysListed: true,
	},
}

// dayCreditRule cuts an outage into 24-hour periods, and credits as one day
// each period with enough time out of service.
type dayCreditRule struct {
	section           string
	exclusionsSection string
	services          []Service // none means all
	fromReport        bool      // count from the customer's report, not from the start
	moreThan          time.Duration
	day               time.Duration
	daysPerMonth      int
	withTaxes         bool
	holds             []HoldKind // those that are taken off
	unpaidCauses      []Cause    // besides those on the customer's side
	needed            string     // the least time out that earns, in words
}

func readDayCredit(m mapping) clause {
	m.allow("section", "exclusions_section", "services", "counted_from", "only_after_hours",
		"day_hours", "days_per_month", "include_taxes", "holds", "unpaid_causes")
	r := &dayCreditRule{
		section:      m.text("section"),
		services:     list(m, "services", ParseService),
		fromReport:   oneOf(m, "counted_from", "start", "report") == "report",
		day:          m.hours("day_hours"),
		daysPerMonth: m.count("days_per_month", 31),
		withTaxes:    oneOf(m, "include_taxes", "true", "false") == "true",
		holds:        list(m, "holds", ParseHoldKind),
		unpaidCauses: list(m, "unpaid_causes", ParseCause),
	}
	r.exclusionsSection = m.textOr("exclusions_section", r.section)
	if m.has("only_after_hours") {
		r.moreThan = m.hours("only_after_hours")
	}
	if r.day > fullDay {
		m.fail("day_hours", "cannot be more than the 24 hours of a period")
	}
	r.needed = r.wordNeeded()
	return r
}

// dayBar is why an outage can earn no day credit, however long it lasts.
type dayBar int

const (
	dayAllowed dayBar = iota
	dayOtherService
	dayUnpaidCause
	dayNotReported
)

// countsFrom returns when the outage's 24-hour periods begin, or what bars it.
func (r *dayCreditRule) countsFrom(v *Verdict) (time.Time, dayBar) {
	t := &v.Facts
	switch {
	case len(r.services) > 0 && !slices.Contains(r.services, v.Terms.Service):
		return time.Time{}, dayOtherService
	case t.Cause.CustomerSide() || slices.Contains(r.unpaidCauses, t.Cause):
		return time.Time{}, dayUnpaidCause
	case !r.fromReport:
		return t.Start(), dayAllowed
	case t.ReportedAt.IsZero():
		return time.Time{}, dayNotReported
	default:
		return t.ReportedAt, dayAllowed
	}
}

// dayCount is how an outage's days were counted and priced.
type dayCount struct {
	rule     *dayCreditRule
	from     time.Time
	days     int
	short    []shortPeriod
	portions []portion
}

// shortPeriod is a 24-hour period with too little time out to count.
type shortPeriod struct {
	number int
	out    time.Duration
}

func (r *dayCreditRule) grant(v *Verdict, used *caps) grant {
	if v.Facts.Kind != KindOutage {
		return grant{}
	}
	from, bar := r.countsFrom(v)
	length := v.End.Sub(from)
	tooShort := length <= r.moreThan || length < r.day
	if bar != dayAllowed || tooShort {
		return grant{finding: r}
	}
	count := r.countDays(v, from)
	for i := range count.portions {
		p := &count.portions[i]
		p.price(base{v.Terms, r.withTaxes}, r.daysPerMonth, used.used(CreditDay, p.period))
	}
	return grant{creditsOf(count.portions, CreditDay, r.section), v.Length(), count}
}

func (r *dayCreditRule) countDays(v *Verdict, from time.Time) *dayCount {
	count, held := &dayCount{rule: r, from: from}, heldTimeOf(v.Facts.Holds, r.holds)
	for n, start := 1, from; start.Before(v.End); n, start = n+1, start.Add(fullDay) {
		end := earliest(start.Add(fullDay), v.End)
		if out := end.Sub(start) - held.within(start, end); out < r.day {
			count.short = append(count.short, shortPeriod{n, out})
			continue
		}
		if len(count.portions) == 0 || !start.Before(count.portions[len(count.portions)-1].period.End) {
			count.portions = append(count.portions, portion{period: billingPeriod(start, v.Terms.BillDay)})
		}
		count.portions[len(count.portions)-1].units++
		count.days++
	}
	return count
}

func (r *dayCreditRule) nextThreshold(v *Verdict) (Threshold, bool) {
	at, found := r.nextDay(v)
	return Threshold{Kind: ThresholdDay, At: at}, found
}

// nextDay returns when an open outage will count its next day. There is no
// such time while it is barred, or under a hold that stops the count.
func (r *dayCreditRule) nextDay(v *Verdict) (time.Time, bool) {
	from, bar := r.countsFrom(v)
	if bar != dayAllowed {
		return time.Time{}, false
	}
	held := heldTimeOf(v.Facts.Holds, r.holds)
	for start := from; ; start = start.Add(fullDay) {
		end := start.Add(fullDay)
		at := held.during(start, end).reach(start, r.day)
		switch {
		case at.After(forever):
			return time.Time{}, false
		case at.After(end):
			// Holds leave this period too short.
		case v.End.Sub(from) <= r.moreThan:
			return latest(at, from.Add(r.moreThan)), true
		case at.After(v.End):
			return at, true
		}
	}
}

// explain says why an outage has no days to count.
func (r *dayCreditRule) explain(v *Verdict, e *explanation) {
	from, bar := r.countsFrom(v)
	switch bar {
	case dayOtherService:
		e.add(RuleDayCredit, r.section, "No day credit: it is for %s service, and this circuit is %s.", words.Or(r.services), v.Terms.Service)
	case dayUnpaidCause:
		e.add(RuleDayCredit, r.exclusionsSection, "No day credit is due where the cause is %s.", v.Facts.Cause)
	case dayNotReported:
		e.add(RuleDayCredit, r.section, "No day credit: it runs from a customer's report, and there was none.")
	case dayAllowed:
		e.say(RuleDayCredit, r.section, e.timeOutSince(v, from)+" A day credit needs "+r.needed+".")
	}
}

func (r *dayCreditRule) wordNeeded() string {
	if r.moreThan >= r.day {
		return "more than " + words.Duration(r.moreThan)
	}
	return words.Duration(r.day) + " or more"
}

func (count *dayCount) explain(v *Verdict, e *explanation) {
	r, text := count.rule, e.timeOutSince(v, count.from)
	if held := heldTimeOf(v.Facts.Holds, r.holds).within(count.from, v.End); held > 0 {
		text += fmt.Sprintf(" Of that, %s under holds is taken off, by %s.", words.Duration(held), r.exclusionsSection)
	}
	text += " Each 24-hour period with " + words.Duration(r.day) + " or more out is one day: that makes " + words.Count(count.days, "day") + "."
	if len(count.short) > 0 {
		short := make([]string, len(count.short))
		for i, s := range count.short {
			short[i] = fmt.Sprintf("period %d (%s)", s.number, words.Duration(s.out))
		}
		text += " Too short to count: " + words.Some(short) + "."
	}
	if count.days == 0 {
		e.say(RuleDayCredit, r.section, text)
		return
	}
	if v.Facts.Excuse != "" {
		text += " An excuse does not lift this credit."
	}
	b := base{v.Terms, r.withTaxes}
	e.say(RuleDayCredit, r.section, text+" A day earns 1/"+words.Number(r.daysPerMonth)+" of the "+b.String()+".")
	for _, p := range count.portions {
		e.say(RuleDayCredit, r.section, p.arithmetic(b, "day", r.daysPerMonth))
	}
}

func (r *dayCreditRule) describe(e *explanation) {
	from, taxes := "the start", "without"
	if r.fromReport {
		from = "the customer's report"
	}
	if r.withTaxes {
		taxes = "with"
	}
	text := fmt.Sprintf("Each 24-hour period from %s with %s or more out earns 1/%d of the monthly charges, %s taxes and surcharges, up to one month's in a billing period.",
		from, words.Duration(r.day), r.daysPerMonth, taxes)
	if len(r.services) > 0 {
		text += " For " + words.Or(r.services) + " service only."
	}
	if r.moreThan > 0 {
		text += " The outage must last more than " + words.Duration(r.moreThan) + "."
	}
	e.say(RuleDayCredit, r.section, text)

	text = "No day is due for a cause on the customer's side"
	if len(r.unpaidCauses) > 0 {
		text += ", or for " + words.Or(r.unpaidCauses)
	}
	if len(r.holds) > 0 {
		text += ". Time under a hold for " + words.Or(r.holds) + " is taken off"
	}
	e.add(RuleDayCredit, r.exclusionsSection, "%s.", text)
}
