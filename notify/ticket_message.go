package notify

import (
	"cmp"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var headlines = map[Kind]string{
	KindEscalation:   "Missed window not acknowledged",
	KindBreach:       "Restoration window missed",
	KindAlarmRefired: "Alarm firing on a restored ticket",
	KindWarning:      "Restoration window running out",
	KindCommitment:   "Repair commitment about to be missed",
	KindCredit:       "Outage credit now due",
	KindMayCancel:    "Customer may now cancel",
	KindCreditNear:   "Outage credit threshold near",
	KindAlarmSilent:  "Alarm not heard from",
	KindAlarmCleared: "Alarm cleared on an open ticket",
	KindRestored:     "Service restored",
	KindReopened:     "Outage reopened",
	KindVoided:       "Ticket voided",
	KindOpened:       "Outage opened",
	KindCorrected:    "Correction",
	KindAcknowledged: "Acknowledged",
}

// ticketMessage words news, of which the first is the gravest.
func (n *Notifier) ticketMessage(v *tracker.View, to destination, news []*brief) (m *message, err error) {
	first := news[0]
	if len(news) > 1 {
		m, err = manyTickets(v, news)
	} else {
		m, err = soleTicket(v, to, first)
	}
	if err != nil {
		return nil, err
	}
	m.callsOnCall = first.kind() == KindEscalation
	m.inChannel = slices.ContainsFunc(news, func(t *brief) bool { return t.inChannel })
	m.thread = sharedThread(news)
	anyOut := slices.ContainsFunc(news, func(t *brief) bool { return t.lastWord.Said.Service == serviceOut })
	if anyOut && first.kind().asksForAction() {
		m.id = first.current[0].ID
	}
	return m, nil
}

func soleTicket(v *tracker.View, to destination, b *brief) (*message, error) {
	news := ticketNews{current: b.current}
	if err := eachSubject(v, []string{b.id}, func(s *subject) { news.subject = s }); err != nil {
		return nil, err
	}
	if news.kind() == KindAcknowledged {
		return acknowledgement(v, news.subject)
	}
	return oneTicket(v, to, news)
}

// showsInChannel reports whether news is too grave for a thread alone. What
// corrects a breach must be seen wherever a breach is.
func (t ticketNews) showsInChannel(to destination) bool {
	correctsBreach := t.lastWord(to).correctsBreach(t.standing())
	return correctsBreach || slices.Contains([]Kind{KindEscalation, KindBreach, KindAlarmRefired, KindReopened}, t.kind())
}

// sharedThread returns "" unless all the tickets have one thread.
func sharedThread(news []*brief) string {
	thread := news[0].thread
	if slices.ContainsFunc(news, func(t *brief) bool { return t.thread != thread }) {
		return ""
	}
	return thread
}

func ticketPath(id string) string { return "/tickets/" + url.PathEscape(id) }

func acknowledgement(v *tracker.View, s *subject) (*message, error) {
	m := &message{headline: headlines[KindAcknowledged], path: ticketPath(s.ID)}
	history, err := v.History(s.lastAcknowledged().Ticket)
	for _, e := range history {
		if e.Action == tracker.ActionAcknowledged {
			m.headline = fmt.Sprintf("%s acknowledged ticket %s", words.Line(e.Actor), s.ID)
		}
	}
	return m, err
}

func oneTicket(view *tracker.View, to destination, t ticketNews) (*message, error) {
	v, a := t.OutageVerdict(), t.current[0].Alert
	m := &message{headline: headlines[a.Kind] + underIfNamed(v, t.packsMeant()...), path: ticketPath(t.ID)}
	at := a.Deadline.Time().In(t.On.Zone)
	switch a.Kind {
	case KindWarning:
		m.headline += ", " + words.Duration(at.Sub(view.Now).Round(time.Minute)) + " left"
	case KindCommitment:
		m.add("Promised for", words.Time(at))
	case KindCreditNear:
		first, _ := firstCredit(v)
		m.add("First "+cmp.Or(first.Kind.Noun(), "credit"), words.Time(at))
	default:
	}
	m.headline += ": ticket " + t.ID
	m.add("Circuit", t.On.ID+" ("+joinGiven(string(v.State), v.Terms.Company)+")")
	m.add("Customer", v.Terms.Customer)
	if corrections := t.lastWord(to).corrections(t.standing()); len(corrections) > 0 {
		m.say(strings.Join(corrections, " "))
	}
	if t.standing().Service == serviceVoid {
		return m, nil
	}
	m.addStanding(t.subject, a.Kind)
	if v.Facts.Open() {
		return m, nil
	}
	if t.lastWord(to).Said.Service == serviceOut {
		if err := m.addFlaps(view, t.subject); err != nil {
			return nil, err
		}
	}
	return m, m.addLaterOutage(view, t.subject)
}

// addStanding says how a ticket that is not void stands, less what an alert's kind has said.
func (m *message) addStanding(s *subject, kind Kind) {
	v := s.OutageVerdict()
	m.addWindows(v, kind)
	if len(v.Credits) > 0 || !v.Facts.Open() {
		m.add("Credit", words.Dollars(v.Credit()))
	}
	if v.AtStake().GreaterThan(v.Credit()) {
		m.add("At stake", words.Dollars(v.AtStake()))
	}
	if v.Claimable.IsPositive() {
		m.say("The customer could claim " + words.Dollars(v.Claimable) + ", which is not due unless they ask.")
	}
	if v.Facts.Open() {
		m.add("Service", "out since "+words.Time(v.Facts.Start()))
	} else {
		m.add("Service", "restored "+words.Time(v.End))
	}
	m.add("Priority", priority(s.Judged))
	m.add("Assigned to", s.Assignee)
	if s.flag != nil {
		m.say(s.flag.Sentence(s.On.Zone))
	}
	if s.Description != "" {
		m.say(words.Clip(s.Description, 200))
	}
	if v.MayCancel && kind != KindMayCancel {
		m.say("The customer may cancel this circuit.")
	}
}

// addLaterOutage keeps word of a restoration from being taken to mean that the circuit is up.
func (m *message) addLaterOutage(v *tracker.View, s *subject) error {
	for j, err := range v.Tickets(tracker.Filter{Circuit: s.On.ID, Open: true}) {
		if err != nil {
			return err
		}
		if j.Kind == sla.KindOutage {
			m.say("The circuit is out again, on ticket " + j.ID + ".")
			break
		}
	}
	return nil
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

func manyTickets(v *tracker.View, news []*brief) (*message, error) {
	first := news[0]
	var packs []sla.PackID
	for _, t := range news {
		packs = append(packs, t.packs...)
	}
	if !slices.ContainsFunc(news, func(t *brief) bool { return t.namesPacks }) {
		packs = nil
	}
	m := &message{headline: headlines[first.kind()] + under(withoutRepeats(packs)...) + ": " + words.Count(len(news), "ticket"), path: "/"}
	if first.incident != nil {
		m = incidentMessage(first.incident, news)
	}
	var stake decimal.Decimal
	var urgent, others []string
	standings := map[string]int{}
	for _, t := range news {
		stake = stake.Add(t.stake)
		standings[t.standing]++
		if t.urgent {
			urgent = append(urgent, t.id)
		} else {
			others = append(others, t.id)
		}
	}
	var counts []string
	for _, text := range slices.Sorted(maps.Keys(standings)) {
		counts = append(counts, words.Number(standings[text])+" "+text)
	}
	m.add("At stake", words.Dollars(stake))
	m.add("Now", strings.Join(counts, "; "))
	named := slices.Concat(urgent, others)
	judged, err := v.Judge(named[:min(len(named), mostListed)])
	if err != nil {
		return nil, err
	}
	m.list(len(named), func(i int) string { return ticketLine(judged[named[i]]) })
	return m, nil
}

func incidentMessage(incident *tracker.Incident, news []*brief) *message {
	const mostKinds = 8 // of Slack's ten fields
	m := &message{
		headline: fmt.Sprintf("Incident %d: %s", incident.Number, words.Clip(words.Line(incident.Title), 150)),
		path:     "/incidents/" + number(incident.Number),
	}
	if incident.UnsureOf911 {
		m.say("No one has said whether 911 is affected.")
	}
	counts := map[Kind]int{}
	for _, t := range news {
		counts[t.kind()]++
	}
	for _, kind := range ticketKinds {
		if counts[kind] > 0 && len(m.facts) < mostKinds {
			m.add(headlines[kind], words.Count(counts[kind], "ticket"))
		}
	}
	return m
}

// standingWords says in brief how an outage stands.
func standingWords(v *sla.Verdict) string {
	if v.Status == sla.StatusVoid {
		return string(serviceVoid)
	}
	text := string(serviceRestored)
	if v.Facts.Open() {
		text = string(serviceOut)
	}
	for _, status := range []sla.Status{sla.StatusMissed, sla.StatusExcused} {
		if packs := packsWhere(v, func(own *sla.Verdict) bool { return own.Status == status }); len(packs) > 0 {
			text += " and " + string(status) + underIfNamed(v, packs...)
		}
	}
	return text
}

// ticketLine words a ticket as one of several.
func ticketLine(j *tracker.Judged) string {
	v := j.OutageVerdict()
	parts := []string{j.ID, j.On.ID, words.Clip(v.Terms.Customer, 40), priority(j), standingWords(v)}
	windows := windowsOf(v)
	for _, w := range windows {
		parts = append(parts, "deadline "+deadlineWords(w, v)+underIfNamed(v, w.Pack))
	}
	if next, ok := nextBesides(windows, v); ok {
		parts = append(parts, "next "+next.Kind.Noun()+" "+thresholdWords(next, v))
	}
	return joinGiven(append(parts, words.Dollars(v.AtStake()))...)
}

// joinGiven puts commas between the parts that are not empty.
func joinGiven(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", ")
}
