package notify

import (
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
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
func (n *Notifier) damp(v *tracker.View, to destination, b *bundle, news []ticketNews) error {
	if incident := news[0].incident; incident != nil {
		b.pauses = map[string]time.Time{incidentPauseAt(incident.Number, to): v.Now.Add(incidentPause)}
		return nil
	}
	names := make([]string, len(news))
	for i, t := range news {
		names[i] = restorationPause(t.On.ID, to)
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
			b.pauses[openingPause(t.On.ID, to)] = until
			heldUntil = until.In(t.On.Zone)
		case startsWindow:
			b.pauses[names[i]] = v.Now.Add(n.settings.FlapWindow)
		}
	}
	if !heldUntil.IsZero() {
		b.message.say("Service is going up and down. Further word of that is held until " + words.Time(heldUntil) + ".")
	}
	return nil
}
