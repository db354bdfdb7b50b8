package notify

import (
	"slices"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// service says whether a ticket's outage goes on.
type service string

const (
	serviceOut      service = "out"
	serviceRestored service = "restored"
	serviceVoid     service = "void"
)

// standing is what every message about a ticket says of it, and what must be
// put right if it stops being true. Amounts move with time, and are no part of it.
type standing struct {
	Circuit    string
	Customer   string
	Service    service
	RestoredAt db.Time
	// Deadline and Status are those of the window under the pack that goes by the state's code.
	Deadline     db.Time
	Status       sla.Status
	OtherWindows []window `gorm:"serializer:json"`
	Credited     bool
	MayCancel    bool
	Flagged      bool // by monitoring

	state sla.State // not stored
}

func (s *subject) standing() standing {
	v := s.OutageVerdict()
	if v.Status == sla.StatusVoid {
		return standing{Service: serviceVoid, Status: v.Status}
	}
	windows := windowsOf(v)
	ofState := windowUnder(sla.PackID(v.State), windows)
	now := standing{
		Circuit: s.On.ID, Customer: v.Terms.Customer, Service: serviceOut, state: v.State,
		Deadline: ofState.Deadline, Status: ofState.Status,
		OtherWindows: slices.DeleteFunc(windows, func(w window) bool { return w == ofState }),
		Credited:     len(v.Credits) > 0, MayCancel: v.MayCancel, Flagged: s.flag != nil,
	}
	if !v.Facts.Open() {
		now.Service, now.RestoredAt = serviceRestored, db.At(v.Facts.RestoredAt)
	}
	return now
}

// lastWord is how a ticket stood in the last message about it to one destination.
type lastWord struct {
	Ticket      string
	Destination destination
	Messages    int64 // how many there have been
	// InFull is set once a ticket has been said to be restored, or put right. Until
	// then a miss or a credit is only news, which may be muted or routed elsewhere.
	InFull bool
	Said   standing `gorm:"embedded"`
}

// after returns the last word once a message has said how the ticket stands now.
func (w lastWord) after(now standing) lastWord {
	w.InFull = w.InFull || now.Service == serviceRestored || len(w.corrections(now)) > 0
	w.Messages++
	w.Said = now
	return w
}

// followUp returns the kind of message that would make the last word true
// again, if it is not. Only plain word of a restoration can be muted.
func (w lastWord) followUp(now standing, restoredMuted bool) (kind Kind, needed bool) {
	was := w.Said
	changed := was.Service != now.Service
	restored := now.Service == serviceRestored && (changed || w.restorationMoved(now))
	switch {
	case changed && now.Service == serviceVoid:
		return KindVoided, true
	case changed && now.Service == serviceOut:
		return KindReopened, true
	case restored && !restoredMuted:
		return KindRestored, true
	}
	return KindCorrected, len(w.corrections(now)) > 0 || changed && w.InFull
}

func (w lastWord) restorationMoved(now standing) bool {
	return w.Said.RestoredAt != 0 && now.RestoredAt != 0 && w.Said.RestoredAt != now.RestoredAt
}

func (w lastWord) circuitChanged(now standing) bool {
	return w.Said.Circuit != "" && now.Circuit != "" && w.Said.Circuit != now.Circuit
}

func (w lastWord) customerChanged(now standing) bool {
	return w.Said.Customer != "" && now.Service != serviceVoid && w.Said.Customer != now.Customer
}

// windowChanges pairs each window that was spoken of, or that the ticket now has, with its other self.
func (w lastWord) windowChanges(now standing) []windowChange {
	was, ofState := w.Said, sla.PackID(now.state)
	var others []sla.PackID
	for _, other := range slices.Concat(was.OtherWindows, now.OtherWindows) {
		others = append(others, other.Pack)
	}
	slices.Sort(others)
	changes := []windowChange{{window{ofState, was.Deadline, was.Status}, window{ofState, now.Deadline, now.Status}, len(others) > 0}}
	for _, pack := range slices.Compact(others) {
		changes = append(changes, windowChange{windowUnder(pack, was.OtherWindows), windowUnder(pack, now.OtherWindows), true})
	}
	return changes
}

// correctsBreach reports whether a correction makes a breach, takes one back, or
// says that it is someone else's.
func (w lastWord) correctsBreach(now standing) bool {
	return slices.ContainsFunc(w.windowChanges(now), func(c windowChange) bool {
		if !c.was.missed() {
			return c.now.missed() && w.InFull
		}
		return !c.now.missed() || w.circuitChanged(now) || w.customerChanged(now)
	})
}

// correction is a sentence that puts right what was said, where it applies.
type correction struct {
	applies bool
	text    string
}

// corrections words each way in which the last word was wrong, or has been made so.
func (w lastWord) corrections(now standing) []string {
	was := w.Said
	switch {
	case w.Messages == 0 || was.Service == serviceVoid && now.Service == serviceVoid:
		return nil
	case now.Service == serviceVoid:
		return []string{"The ticket was entered by mistake, and counts for nothing."}
	case was.Service == serviceVoid:
		return []string{"The ticket is no longer void."}
	}
	possible := []correction{
		{w.circuitChanged(now), "The ticket is no longer on circuit " + was.Circuit + "."},
		{w.customerChanged(now), "The customer is no longer " + words.Clip(was.Customer, 60) + "."},
		{was.Service == serviceRestored && now.Service == serviceOut, "The outage is open again, and runs on from its start."},
		{w.restorationMoved(now), "The time of restoration has changed."},
	}
	for _, c := range w.windowChanges(now) {
		possible = append(possible, c.corrections(w.InFull)...)
	}
	possible = append(possible, []correction{
		{was.Credited && !now.Credited, "A credit is no longer due."},
		{!was.Credited && now.Credited && w.InFull, "A credit is now due."},
		{was.MayCancel && !now.MayCancel, "The customer no longer has the right to cancel."},
		{!was.MayCancel && now.MayCancel && w.InFull, "The customer now has the right to cancel."},
		{was.Flagged && !now.Flagged, "Monitoring's flag on the ticket has ended."},
	}...)
	var texts []string
	for _, c := range possible {
		if c.applies {
			texts = append(texts, c.text)
		}
	}
	return texts
}
