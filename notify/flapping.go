package notify

import (
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// A circuit that flaps is damped by two pauses at each destination. Word that it
// is back starts the first, which holds the next such word for the flap window.
// Word that it is out again within that time goes at once, and starts the second,
// which holds any more of that until the first ends. So while the rest is held,
// the last thing heard is that the circuit is out. The pauses go by circuit,
// since each flap may be a new ticket.

func restorationPause(circuit string, to destination) string {
	return fmt.Sprintf("restoration at %s of %s", to, circuit)
}

func openingPause(circuit string, to destination) string {
	return fmt.Sprintf("opening at %s of %s", to, circuit)
}

// opens reports whether an alert says no more than that a circuit has gone out.
// An emergency says more, and is never held.
func (a alert) opens() bool {
	return a.Kind == KindReopened || a.Kind == KindOpened && a.Step != openedAsEmergency
}

// pauseFor names the pause that an alert about the ticket waits for, if there is one.
func (s *subject) pauseFor(a alert, to destination) string {
	switch {
	case s.incident != nil:
		return incidentPauseAt(s.incident.Number, to)
	case a.opens():
		return openingPause(s.On.ID, to)
	case a.Kind == KindRestored:
		return restorationPause(s.On.ID, to)
	}
	return ""
}

// damp gives a bundle the pauses that its message starts.
func (n *Notifier) damp(v *tracker.View, to destination, b *bundle, news []*brief) error {
	if incident := news[0].incident; incident != nil {
		b.pauses = map[string]time.Time{incidentPauseAt(incident.Number, to): v.Now.Add(incidentPause)}
		return nil
	}
	names := make([]string, len(news))
	for i, t := range news {
		names[i] = restorationPause(t.circuit, to)
	}
	running, err := runningPauses(v.Tx, names, v.Now)
	if err != nil {
		return err
	}
	b.pauses = map[string]time.Time{}
	var heldUntil time.Time
	for i, t := range news {
		until, lately := running[names[i]]
		opens := t.current[0].Alert.opens()
		// Where restorations are not said, the window runs from the opening.
		startsWindow := t.kind() == KindRestored || opens && slices.Contains(n.settings.Mute, KindRestored)
		switch {
		case opens && lately:
			b.pauses[openingPause(t.circuit, to)] = until
			heldUntil = until.In(t.zone)
		case startsWindow:
			b.pauses[names[i]] = v.Now.Add(n.settings.FlapWindow)
		}
	}
	if !heldUntil.IsZero() {
		b.message.say("Service is going up and down. Further word of that is held until " + words.Time(heldUntil) + ".")
	}
	return nil
}

// addFlaps adds to word of a restoration what may have gone unsaid while that was held.
func (m *message) addFlaps(v *tracker.View, s *subject) error {
	reopened, err := timesReopened(v, s)
	if err != nil {
		return err
	}
	if reopened > 1 {
		m.say("The ticket has been reopened " + words.Count(reopened, "time") + ".")
	}
	later, err := laterOutages(v, s)
	if err != nil || len(later) == 0 {
		return err
	}
	text := "The circuit went out " + words.Count(len(later), "more time") + " after that"
	if last := later[0]; !last.Verdict.Facts.Open() {
		text += ", and was last restored " + words.Time(last.Verdict.End) + ", on ticket " + last.ID
	}
	m.say(text + ".")
	return nil
}

func timesReopened(v *tracker.View, s *subject) (times int, err error) {
	history, err := v.History(s.Ticket)
	for _, e := range history {
		if e.Action == tracker.ActionReopened {
			times++
		}
	}
	return times, err
}

// laterOutages returns the first ticket of each outage of the circuit since a
// restored one, the latest first.
func laterOutages(v *tracker.View, s *subject) ([]*tracker.Judged, error) {
	var later []*tracker.Judged
	for j, err := range v.Tickets(tracker.Filter{Circuit: s.On.ID}) {
		if err != nil {
			return nil, err
		}
		if j.Start().Before(s.OutageVerdict().End) {
			break
		}
		startsAnother := j.ID == j.Outage[0].ID && j.ID != s.Outage[0].ID
		if startsAnother && j.Kind == sla.KindOutage && !j.Void {
			later = append(later, j)
		}
	}
	return later, nil
}
