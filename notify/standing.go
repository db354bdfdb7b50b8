package notify

import (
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
	Deadline   db.Time
	Status     sla.Status
	Credited   bool
	MayCancel  bool
	Flagged    bool // by monitoring
}

func (s *subject) standing() standing {
	v := s.OutageVerdict()
	if v.Status == sla.StatusVoid {
		return standing{Service: serviceVoid, Status: v.Status}
	}
	now := standing{
		Circuit: s.On.ID, Customer: v.Terms.Customer,
		Service: serviceOut, Deadline: db.At(v.Deadline), Status: v.Status,
		Credited: len(v.Credits) > 0, MayCancel: v.MayCancel, Flagged: s.flag != nil,
	}
	if !v.Facts.Open() {
		now.Service, now.RestoredAt = serviceRestored, db.At(v.Facts.RestoredAt)
	}
	return now
}

// decided reports whether the window has been met, missed or excused.
func (s standing) decided() bool {
	return s.Status == sla.StatusMet || s.Status == sla.StatusMissed || s.Status == sla.StatusExcused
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

// correctsBreach reports whether a correction makes a breach, takes one back, or
// says that it is someone else's.
func (w lastWord) correctsBreach(now standing) bool {
	isMissed := now.Status == sla.StatusMissed
	if w.Said.Status != sla.StatusMissed {
		return isMissed && w.InFull
	}
	return !isMissed || w.circuitChanged(now) || w.customerChanged(now)
}

// corrections words each way in which the last word was wrong, or has been made so.
func (w lastWord) corrections(now standing) []string {
	was := w.Said
	switch {
	case w.Messages == 0 || was == now:
		return nil
	case now.Service == serviceVoid:
		return []string{"The ticket was entered by mistake, and counts for nothing."}
	case was.Service == serviceVoid:
		return []string{"The ticket is no longer void."}
	}
	statusChanged := was.Status != now.Status
	possible := []struct {
		applies bool
		text    string
	}{
		{w.circuitChanged(now), "The ticket is no longer on circuit " + was.Circuit + "."},
		{w.customerChanged(now), "The customer is no longer " + words.Clip(was.Customer, 60) + "."},
		{was.Service == serviceRestored && now.Service == serviceOut, "The outage is open again, and runs on from its start."},
		{w.restorationMoved(now), "The time of restoration has changed."},
		{was.Deadline != 0 && was.Deadline != now.Deadline, "The deadline has changed."},
		{statusChanged && was.decided(), "The window no longer counts as " + string(was.Status) + "."},
		{statusChanged && now.decided() && w.InFull, "The window now counts as " + string(now.Status) + "."},
		{was.Credited && !now.Credited, "A credit is no longer due."},
		{!was.Credited && now.Credited && w.InFull, "A credit is now due."},
		{was.MayCancel && !now.MayCancel, "The customer no longer has the right to cancel."},
		{!was.MayCancel && now.MayCancel && w.InFull, "The customer now has the right to cancel."},
		{was.Flagged && !now.Flagged, "Monitoring's flag on the ticket has ended."},
	}
	var texts []string
	for _, c := range possible {
		if c.applies {
			texts = append(texts, c.text)
		}
	}
	return texts
}
