package sla

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// joinOverlaps folds each outage ticket that starts before the outage in hand
// has ended into that outage's first ticket. The network side and the
// customer's side are kept apart, so that a customer's fault never hides the
// carrier's. The verdicts come in order of start.
func joinOverlaps(verdicts []*Verdict) {
	var network, customer outageInHand
	for _, v := range verdicts {
		switch {
		case v.Facts.Kind != KindOutage:
		case v.Facts.Cause.CustomerSide():
			customer.take(v)
		default:
			network.take(v)
		}
	}
}

type outageInHand struct {
	first    *Verdict
	leftOpen *Verdict // the earliest of its tickets that is still open
}

func (o *outageInHand) take(v *Verdict) {
	overlaps := o.first != nil && (o.leftOpen != nil || v.Facts.Start().Before(o.first.End))
	if !overlaps {
		*o = outageInHand{first: v}
	} else {
		if o.leftOpen != nil {
			warn(WarningLeftOpen, o.leftOpen, v)
		}
		if v.Facts.Cause != o.first.Facts.Cause || v.Facts.Excuse != o.first.Facts.Excuse {
			warn(WarningRepeatDiffers, o.first, v)
		}
		o.first.carry(v)
	}
	if o.leftOpen == nil && v.Facts.Open() {
		o.leftOpen = v
	}
}

// carry makes v stand for the repeat too. It keeps its own cause and excuse.
func (v *Verdict) carry(repeat *Verdict) {
	repeat.Status, repeat.RepeatOf = StatusRepeat, v.Facts.ID
	v.Repeats = append(v.Repeats, repeat.Facts.ID)

	whole, part := &v.Facts, &repeat.Facts
	whole.ReportedAt = earliest(whole.ReportedAt, part.ReportedAt)
	whole.DetectedAt = earliest(whole.DetectedAt, part.DetectedAt)
	whole.ClaimedAt = earliest(whole.ClaimedAt, part.ClaimedAt)
	whole.Emergency = whole.Emergency || part.Emergency
	whole.Affects = whole.Affects.With(part.Affects).With(Affects(repeat.Terms.Facility))
	whole.Incident = cmp.Or(whole.Incident, part.Incident)
	whole.Holds = append(whole.Holds, part.Holds...)
	if !whole.Open() && (part.Open() || part.RestoredAt.After(whole.RestoredAt)) {
		whole.RestoredAt, v.End = part.RestoredAt, repeat.End
	}
	v.Month = MonthOf(whole.CountedAt())
}

// warnOfSurrenders marks each surrender that overlaps another ticket. It runs
// before outages are joined, so that it names the tickets as they were entered.
func warnOfSurrenders(verdicts []*Verdict) {
	if !slices.ContainsFunc(verdicts, func(v *Verdict) bool { return v.Facts.Kind == KindSurrender }) {
		return
	}
	var tickets, surrenders begunTickets
	for _, v := range verdicts {
		isSurrender := v.Facts.Kind == KindSurrender
		concerned := &surrenders
		if isSurrender {
			concerned = &tickets
		}
		for _, earlier := range concerned.underWay(v.Facts.Start()) {
			if earlier.Facts.Kind == KindSurrender {
				warn(WarningSurrenderOverlaps, earlier, v)
			} else {
				warn(WarningSurrenderOverlaps, v, earlier)
			}
		}
		tickets = append(tickets, v)
		if isSurrender {
			surrenders = append(surrenders, v)
		}
	}
}

// mostOverlapsNamed is how many earlier tickets one ticket is warned of. To
// name every pair, a thousand surrenders would take half a million warnings.
const mostOverlapsNamed = 10

// begunTickets are in order of start.
type begunTickets []*Verdict

// underWay returns the first few that have not ended by an instant. It forgets
// those that it finds ended, so the instants must come in order.
func (b *begunTickets) underWay(at time.Time) []*Verdict {
	var found []*Verdict
	seen := 0
	for _, v := range *b {
		if len(found) == mostOverlapsNamed {
			break
		}
		if v.Facts.Open() || at.Before(v.End) {
			found = append(found, v)
		}
		seen++
	}
	*b = (*b)[seen-len(found):]
	copy(*b, found)
	return found
}

// WarningKind names a way in which two tickets deserve a person's look.
type WarningKind string

// The kinds of warning.
const (
	WarningRepeatDiffers     WarningKind = "repeat_differs"
	WarningLeftOpen          WarningKind = "left_open"
	WarningSurrenderOverlaps WarningKind = "surrender_overlaps"
)

// Warning concerns two overlapping tickets, and stands in the verdicts of both.
type Warning struct {
	Kind          WarningKind
	Ticket, Other string
}

func warn(kind WarningKind, ticket, other *Verdict) {
	w := Warning{kind, ticket.Facts.ID, other.Facts.ID}
	ticket.Warnings, other.Warnings = append(ticket.Warnings, w), append(other.Warnings, w)
}

func (w Warning) String() string {
	switch w.Kind {
	case WarningRepeatDiffers:
		return fmt.Sprintf("%[2]s repeats %[1]s but gives another cause or excuse; those of %[1]s decide the outage.", w.Ticket, w.Other)
	case WarningLeftOpen:
		return fmt.Sprintf("%[1]s is still open, so the later %[2]s counts as the same outage; restore %[1]s if service came back in between.", w.Ticket, w.Other)
	case WarningSurrenderOverlaps:
		return fmt.Sprintf("The surrender %s overlaps %s; it is credited all the same.", w.Ticket, w.Other)
	}
	return string(w.Kind)
}

func (v *Verdict) explainOverlap(e *explanation) {
	switch {
	case v.RepeatOf != "":
		e.add(RuleOverlap, "", "It started before the outage on ticket %[1]s had ended, so it repeats that outage. %[1]s is counted and credited for both.", v.RepeatOf)
	case len(v.Repeats) > 0:
		e.add(RuleOverlap, "", "It also stands for %s, which overlapped it. Together they are one outage, from %s.",
			words.Some(v.Repeats), e.span(v))
	}
}
