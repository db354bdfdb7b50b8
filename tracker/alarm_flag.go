package tracker

import (
	"context"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// AlarmFlag marks a ticket that monitoring no longer bears out, for a person to
// look at. It ends when monitoring agrees again, when the ticket is restored,
// reopened or voided, or when someone dismisses it.
type AlarmFlag struct {
	Ticket  string
	Circuit string
	Kind    AlarmFlagKind
	// Since is when the alarm was heard after the restoration, was last heard
	// before its silence, or cleared.
	Since    time.Time
	RaisedAt time.Time
}

// AlarmFlagKind says how monitoring and a ticket disagree.
type AlarmFlagKind string

// The kinds of flag.
const (
	FlagRefired AlarmFlagKind = "refired" // its alarm is firing after a person restored it
	FlagSilent  AlarmFlagKind = "silent"  // it is open, and none of its alarms has been heard from
	FlagCleared AlarmFlagKind = "cleared" // it is open, as its alarms cleared before its start
)

// Sentence words the flag, with its time in a zone.
func (f AlarmFlag) Sentence(zone *time.Location) string {
	since := words.Time(f.Since.In(zone))
	switch f.Kind {
	case FlagRefired:
		return "Monitoring's alarm was firing at " + since + ", after the ticket was restored. Test the circuit, and reopen the ticket if it is still out."
	case FlagCleared:
		return "Monitoring's alarm cleared at " + since + ", which is before the ticket's start. Test the circuit, and restore the ticket if it is back."
	default:
		return "Monitoring's alarm has not been heard from since " + since + ", and may have cleared while silenced. Test the circuit, and restore the ticket if it is back."
	}
}

// AlarmFlagOn returns a ticket's flag, or nil.
func (v *View) AlarmFlagOn(ticket string) (*AlarmFlag, error) {
	flags, err := v.AlarmFlagsOn([]string{ticket})
	return flags[ticket], err
}

// flagWatcher is who raises a flag that no request brings about.
var flagWatcher = Actor{Name: "Restoral", Role: RoleDesk, Source: SourceMonitoring}

// FlagSilentAlarms flags each open ticket that has alarms firing, none of which
// has been heard from for longer than a time. Monitoring never says that an
// alarm cleared while it was silenced. An alarm with no time of hearing on
// record counts as heard now.
func (t *Tracker) FlagSilentAlarms(ctx context.Context, after time.Duration) error {
	cutoff := t.Now().Add(-after)
	silent, err := Get(ctx, t, func(v *View) ([]string, error) { return v.silentTickets(cutoff) })
	if err != nil {
		return err
	}
	for some := range slices.Chunk(silent, alarmsPerWrite) {
		err := t.write(ctx, flagWatcher, RoleDesk, "flag a ticket", func(w *writer) error { return w.flagSilent(some, cutoff) })
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) flagSilent(tickets []string, cutoff time.Time) error {
	for _, id := range tickets {
		t, c, err := w.lockTicket(id)
		if err != nil {
			return err
		}
		heard, err := w.lastHeard(id)
		if err != nil {
			return err
		}
		stillSilent := t.Open() && !t.Void && !heard.IsZero() && heard.Before(cutoff)
		if !stillSilent {
			continue
		}
		if err := w.raiseFlag(t, c, FlagSilent, heard); err != nil {
			return err
		}
	}
	return nil
}

// raiseFlag does nothing to a ticket that is flagged already, even if that was dismissed.
func (w *writer) raiseFlag(t *Ticket, c *Circuit, kind AlarmFlagKind, since time.Time) error {
	flag := AlarmFlag{Ticket: t.ID, Circuit: c.ID, Kind: kind, Since: since, RaisedAt: w.Now}
	added, err := w.addFlag(flag, t.RestoredAt)
	if err != nil || !added {
		return err
	}
	return w.remark(t.ID, ActionNoted, flag.Sentence(c.Zone))
}

// endDoubt takes the flag off an open ticket whose alarm is heard firing.
func (w *writer) endDoubt(a Alarm) error {
	removed, err := w.removeOpenTicketFlag(a.Ticket)
	if err != nil || !removed {
		return err
	}
	return w.remark(a.Ticket, ActionNoted, "Monitoring is heard from again, and its alarm is still firing: "+a.name())
}

// DismissAlarmFlag records that a person has looked at a ticket's flag, and
// leaves the ticket as it is.
func (t *Tracker) DismissAlarmFlag(ctx context.Context, actor Actor, ticket string) error {
	return t.write(ctx, actor, RoleDesk, "deal with an alarm", func(w *writer) error {
		if _, _, err := w.lockTicket(ticket); err != nil {
			return err
		}
		flag, err := w.AlarmFlagOn(ticket)
		if err != nil {
			return err
		}
		if flag == nil {
			return Errorf(Conflict, "ticket %s is no longer flagged", ticket)
		}
		if err := w.dismissFlag(ticket); err != nil {
			return err
		}
		return w.remark(ticket, ActionNoted, "Dismissed monitoring's flag, and left the ticket as it is.")
	})
}
