package notify

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/tracker"
)

var headlines = map[Kind]string{
	KindEscalation:   "Missed window not acknowledged",
	KindBreach:       "Restoration window missed",
	KindWarning:      "Restoration window running out",
	KindCommitment:   "Repair commitment about to be missed",
	KindCredit:       "Outage credit now due",
	KindMayCancel:    "Customer may now cancel",
	KindCreditNear:   "Outage credit threshold near",
	KindOpened:       "Outage opened",
	KindRestored:     "Service restored",
	KindAcknowledged: "Acknowledged",
}

// ticketMessage words news, of which the first is the gravest.
func ticketMessage(v *tracker.View, to destination, news []ticketNews) (m *message, err error) {
	first := news[0]
	if len(news) == 1 {
		m, err = oneTicket(v, first)
	} else {
		m = manyTickets(news)
	}
	m.inChannel, m.callsOnCall = first.kind().rank() <= KindBreach.rank(), first.kind() == KindEscalation
	if !slices.ContainsFunc(news, func(i ticketNews) bool { return i.thread(to) != first.thread(to) }) {
		m.thread = first.thread(to)
	}
	if !first.kind().followsUp() && slices.ContainsFunc(news, func(i ticketNews) bool { return i.OutageVerdict().Facts.Open() }) {
		m.id = first.current[0].ID
	}
	return m, err
}

func oneTicket(view *tracker.View, i ticketNews) (*message, error) {
	v, a := i.OutageVerdict(), i.current[0].Alert
	m := &message{headline: headlines[a.Kind], path: "/tickets/" + url.PathEscape(i.ID)}
	switch at := a.Deadline.Time().In(i.On.Zone); a.Kind {
	case KindWarning:
		m.headline += ", " + words.Duration(at.Sub(view.Now).Round(time.Minute)) + " left"
	case KindCommitment:
		m.add("Promised for", words.Time(at))
	case KindCreditNear:
		m.add("First credited day", words.Time(at))
	case KindAcknowledged:
		history, err := view.History(i.lastAcknowledged().Ticket)
		for _, e := range history {
			if e.Action == tracker.ActionAcknowledged {
				m.headline = fmt.Sprintf("%s acknowledged ticket %s", words.Line(e.Actor), i.ID)
			}
		}
		return m, err
	default:
	}
	m.headline += ": ticket " + i.ID
	m.add("Circuit", i.On.ID+" ("+string(v.State)+")")
	m.add("Customer", v.Terms.Customer)
	if !v.Deadline.IsZero() {
		m.add("Deadline", words.Time(v.Deadline))
	} else if next, ok := v.Next(); ok && a.Kind != KindCreditNear {
		m.add("Next credited day", words.Time(next.At))
	}
	if len(v.Credits) > 0 || !v.Facts.Open() {
		m.add("Credit", words.Dollars(v.Credit()))
	}
	if v.AtStake().GreaterThan(v.Credit()) {
		m.add("At stake", words.Dollars(v.AtStake()))
	}
	if v.Facts.Open() {
		m.add("Service", "out since "+words.Time(v.Facts.Start()))
	} else {
		m.add("Service", "restored "+words.Time(v.End))
	}
	m.add("Priority", priority(i.Judged))
	m.add("Assigned to", i.Assignee)
	if i.Description != "" {
		m.say(words.Clip(i.Description, 200))
	}
	if v.MayCancel && a.Kind != KindMayCancel {
		m.say("The customer may cancel this circuit.")
	}
	return m, nil
}

func priority(j *tracker.Judged) string {
	v := j.OutageVerdict()
	var marks []string
	if v.Facts.Emergency {
		marks = append(marks, "emergency")
	}
	if v.Terms.TSP > 0 {
		marks = append(marks, fmt.Sprint("TSP ", v.Terms.TSP))
	}
	return strings.Join(marks, ", ")
}

func manyTickets(news []ticketNews) *message {
	first := news[0]
	m := &message{headline: headlines[first.kind()] + ": " + words.Count(len(news), "ticket"), path: "/"}
	if incident := first.incident; incident != nil {
		m.headline, m.path = fmt.Sprintf("Incident %d: %s", incident.Number, words.Clip(words.Line(incident.Title), 150)), "/incidents/"+number(incident.Number)
		counts := map[Kind]int{}
		for _, i := range news {
			counts[i.kind()]++
		}
		for _, kind := range ticketKinds {
			if counts[kind] > 0 && len(m.facts) < 8 {
				m.add(headlines[kind], words.Count(counts[kind], "ticket"))
			}
		}
	}
	var stake decimal.Decimal
	for _, i := range news {
		stake = stake.Add(i.OutageVerdict().AtStake())
	}
	m.add("At stake", words.Dollars(stake))
	// Those with a priority come first among the few that are named.
	named := slices.Clone(news)
	slices.SortStableFunc(named, func(a, b ticketNews) int { return min(len(priority(b.Judged)), 1) - min(len(priority(a.Judged)), 1) })
	m.list(len(named), func(i int) string { return ticketLine(named[i].Judged) })
	return m
}

// ticketLine words a ticket as one of several.
func ticketLine(j *tracker.Judged) string {
	v := j.OutageVerdict()
	parts := []string{j.ID, j.On.ID, words.Clip(v.Terms.Customer, 40), priority(j)}
	if !v.Deadline.IsZero() {
		parts = append(parts, "deadline "+words.Time(v.Deadline))
	} else if next, ok := v.Next(); ok {
		parts = append(parts, "next credited day "+words.Time(next.At))
	}
	return strings.Join(slices.DeleteFunc(append(parts, words.Dollars(v.AtStake())), func(s string) bool { return s == "" }), ", ")
}
