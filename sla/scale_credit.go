package sla

import (
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// The scale credit, as a pack, a bill and an open outage name it.
const (
	RuleScaleCredit Rule          = "scale_credit"
	CreditScale     CreditKind    = "scale"
	ThresholdScale  ThresholdKind = "scale" // the next band, or the next unit within one
)

var scaleCreditClause = clauseKind{
	rule: RuleScaleCredit, read: readScaleCredit, excludes: []Rule{RuleMonthCredit, RuleDayCredit},
	credit: &creditWords{
		kind: CreditScale, bill: "Credit for time out of service", earnedFor: "time out, by its length", possessive: "the scale's", step: "step of credit",
	},
}

// scaleRule pays an outage by the last band that its length reaches.
type scaleRule struct {
	schedule
	fromStart bool     // and not from the customer's report
	cap       fraction // of the base, in one billing period; it has no value if there is none
	bands     []band
}

func readScaleCredit(m mapping) clause {
	r := &scaleRule{
		schedule:  readSchedule(m, "counted_from", "cap_months", "bands"),
		fromStart: oneOfOr(m, "counted_from", "report", "start") == "start",
		cap:       parsedOr(m, "cap_months", fraction{}, parseFraction),
	}
	for i, item := range m.children("bands") {
		r.bands = append(r.bands, readBand(item))
		if i > 0 && r.bands[i].start < r.bands[i-1].start {
			item.failAt(item.node, "this band starts before the one above it; list the bands from the shortest outage to the longest")
		}
	}
	return r
}

// countsFrom returns zero if the outage can earn nothing, however long it lasts.
func (r *scaleRule) countsFrom(t *Ticket) time.Time {
	switch {
	case !r.pays(t):
		return time.Time{}
	case r.fromStart:
		return t.Start()
	}
	return t.ReportedAt
}

// bandOf returns nil for a length that reaches none.
func (r *scaleRule) bandOf(length time.Duration) *band {
	for i := range slices.Backward(r.bands) {
		if r.bands[i].reachedBy(length) {
			return &r.bands[i]
		}
	}
	return nil
}

// scaled is how an outage was priced.
type scaled struct {
	rule *scaleRule
	band *band
	portion
}

func (r *scaleRule) grant(v *Verdict, used *caps) grant {
	if v.Facts.Kind != KindOutage {
		return grant{}
	}
	from := r.countsFrom(&v.Facts)
	if from.IsZero() {
		return grant{finding: r}
	}
	length := v.End.Sub(from)
	reached := r.bandOf(length)
	if reached == nil {
		return grant{finding: r}
	}
	base := r.baseOf(v.Terms)
	s := &scaled{r, reached, portion{period: billingPeriod(from, v.Terms.BillDay), uncapped: reached.amount(base, length)}}
	s.amount = s.uncapped
	if r.cap.value != nil {
		s.capAt(toCents(r.cap.of(base)), used.used(CreditScale, s.period))
	}
	credits := creditsOf([]portion{s.portion}, CreditScale, r.section)
	for i := range credits {
		credits[i].Band = reached.name()
	}
	return grant{credits, v.Length(), s}
}

func (r *scaleRule) nextThreshold(v *Verdict) (Threshold, bool) {
	from := r.countsFrom(&v.Facts)
	if from.IsZero() {
		return Threshold{}, false
	}
	length := v.End.Sub(from)
	var steps []time.Duration
	for _, b := range r.bands {
		if !b.reachedBy(length) {
			steps = append(steps, b.start)
		}
	}
	if b := r.bandOf(length); b != nil && b.each != nil {
		counted := b.counted(length)
		if step, found := b.each.nextStep(counted); found {
			steps = append(steps, length-counted+step)
		}
	}
	if steps == nil {
		return Threshold{}, false
	}
	return Threshold{Kind: ThresholdScale, At: from.Add(slices.Min(steps))}, true
}

// explain says why an outage reaches no band.
func (r *scaleRule) explain(v *Verdict, e *explanation) {
	switch from := r.countsFrom(&v.Facts); {
	case !r.pays(&v.Facts):
		e.say(RuleScaleCredit, r.section, r.whyUnpaid(&v.Facts))
	case from.IsZero():
		e.add(RuleScaleCredit, r.section, "No credit: it runs from a customer's report, and there was none.")
	default:
		e.say(RuleScaleCredit, r.section, e.timeOutSince(v, from)+" The first band of credit is "+r.bands[0].name()+".")
	}
}

func (s *scaled) explain(v *Verdict, e *explanation) {
	r := s.rule
	from, base := r.countsFrom(&v.Facts), r.baseOf(v.Terms)
	e.add(RuleScaleCredit, r.section, "%s The band %s pays %s. %s", e.timeOutSince(v, from), s.band.name(), s.band.pays(), r.baseSentence(v.Terms))
	text := fmt.Sprintf("Billing period %s: %s = %s.", s.period, s.band.arithmetic(base, v.End.Sub(from)), words.Dollars(s.uncapped))
	e.say(RuleScaleCredit, r.section, text+s.capSentence())
}

func (r *scaleRule) describe(e *explanation) {
	from := "the customer's report"
	if r.fromStart {
		from = "the start"
	}
	text := "An outage earns by the last band that it reaches, counted from " + from + "."
	for _, b := range r.bands {
		text += " " + words.Capital(b.name()) + ": " + b.pays() + "."
	}
	if r.cap.value != nil {
		text += " A circuit earns at most " + price{share: r.cap}.words("the base") + " in a billing period."
	}
	e.say(RuleScaleCredit, r.section, text)
	r.describeAs(RuleScaleCredit, e)
}

// Bands names the bands of the scale credit that a company's month goes by, shortest first.
func (p *Pack) Bands(company string, m Month) (names []string) {
	if r := clauseOf[*scaleRule](p.rulesIn(company, m)); r != nil {
		for _, b := range r.bands {
			names = append(names, b.name())
		}
	}
	return names
}
