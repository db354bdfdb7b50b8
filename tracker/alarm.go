package tracker

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/sla"
)

// Alarm is monitoring's word that a circuit is down, or that it no longer is.
// Its fingerprint and start identify it.
type Alarm struct {
	Fingerprint string
	StartedAt   time.Time
	ResolvedAt  time.Time // zero while it is firing
	Circuit     string
	Summary     string

	// Number is the alarm's on record, and Ticket is the one that it opened or
	// joined. It has none while its circuit is not in service.
	Number int64
	Ticket string
}

// TakeAlarm opens a ticket for a firing alarm, or joins the open one. When the
// last of a ticket's alarms resolves, that restores a ticket that no customer
// reported, and is noted on any other. Word that was taken before adds nothing.
// An alarm for an unknown circuit is kept for [View.StrayAlarms].
func (t *Tracker) TakeAlarm(ctx context.Context, actor Actor, a Alarm) (Alarm, error) {
	actor.Source, actor.Request = SourceMonitoring, Request{}
	err := t.write(ctx, actor, RoleDesk, "report an alarm", func(w *writer) (err error) {
		a, err = w.takeAlarm(a.settled(w.Now))
		return err
	})
	return a, err
}

// settled makes an alarm fit for the record, as refusing it would lose it.
// Monitoring's clock may be a little ahead of ours.
func (a Alarm) settled(now time.Time) Alarm {
	clean := func(s string, most int) string { return words.Clip(strings.TrimSpace(words.Line(s)), most) }
	a.Fingerprint, a.Circuit, a.Summary = clean(a.Fingerprint, longestID), clean(a.Circuit, longestID), clean(a.Summary, longestName)
	if a.ResolvedAt.After(now) {
		a.ResolvedAt = now
	}
	return a
}

func (w *writer) takeAlarm(news Alarm) (Alarm, error) {
	if err := w.lock(news.Circuit); err != nil {
		return news, err
	}
	a, err := w.keepAlarm(news)
	if err != nil {
		return a, err
	}
	resolves := !news.ResolvedAt.IsZero() && (a.ResolvedAt.IsZero() || a.Ticket == "")
	if resolves {
		a.ResolvedAt = news.ResolvedAt
	}
	if a.Ticket == "" {
		if a.Ticket, err = w.ticketForAlarm(a); err != nil {
			return a, err
		}
	}
	if err := w.updateAlarm(a); err != nil || !resolves || a.Ticket == "" {
		return a, err
	}
	return a, w.resolveAlarm(a)
}

// ticketForAlarm returns "" if the circuit is not in service.
func (w *writer) ticketForAlarm(a Alarm) (string, error) {
	found, err := w.CircuitsByID([]string{a.Circuit})
	c := found[a.Circuit]
	if err != nil || c == nil || !c.RetiredAt.IsZero() {
		return "", err
	}
	r := Report{Circuit: c.ID, Description: a.Summary, Reason: "reported by monitoring"}
	r.DetectedAt = earlier(earlier(a.StartedAt, a.ResolvedAt), w.Now)
	if !a.ResolvedAt.IsZero() {
		// An alarm that was over before the open ticket began is another outage.
		open, err := w.openTickets(c)
		if err != nil {
			return "", err
		}
		if !slices.ContainsFunc(open, func(t *Ticket) bool { return !t.Start().After(a.ResolvedAt) }) {
			r.RestoredAt, r.Disposition = a.ResolvedAt, Repaired
		}
	}
	done, err := w.takeReport(r)
	return done.Ticket, err
}

func (w *writer) resolveAlarm(a Alarm) error {
	t, c, err := w.lockTicket(a.Ticket)
	if err != nil {
		return err
	}
	last, err := w.lastResolution(t.ID)
	if err != nil || t.RestoredAt.Equal(last) && !t.Open() {
		return err
	}
	note := "Monitoring's alarm cleared at " + words.Time(a.ResolvedAt.In(c.Zone)) + ": " + cmp.Or(a.Summary, a.Fingerprint)
	if !t.Open() || t.Void || !t.ReportedAt.IsZero() || t.Kind != sla.KindOutage || last.Before(t.Start()) {
		return w.remark(t.ID, ActionNoted, note)
	}
	return w.edit(Edit{Ticket: t.ID, Reason: note, Do: Restore(Restoration{At: last})})
}

// SettleAlarm deals with a stray alarm: it opens its ticket on the circuit
// given or, with none, dismisses it.
func (t *Tracker) SettleAlarm(ctx context.Context, actor Actor, number int64, circuit string) (a Alarm, err error) {
	err = t.write(ctx, actor, RoleDesk, "deal with an alarm", func(w *writer) error {
		if circuit == "" {
			return w.dismissAlarm(number)
		}
		if _, err := w.lockCircuit(circuit); err != nil {
			return err
		}
		if a, err = w.alarm(number); err != nil || a.Ticket != "" {
			return err
		}
		a.Circuit = circuit
		if a.Ticket, err = w.ticketForAlarm(a); err != nil {
			return err
		} else if a.Ticket == "" {
			return Refuse(fault(sla.FieldCircuit, "is retired; put it back in service first"))
		}
		return w.updateAlarm(a)
	})
	return a, err
}
