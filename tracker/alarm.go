package tracker

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// Alarm is monitoring's word that a circuit is down, or that it no longer is.
// Its fingerprint and start identify it. As in Alertmanager, two that have one
// fingerprint and overlap in time are one alarm, from the earlier start.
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

func (a Alarm) firing() bool { return a.ResolvedAt.IsZero() }

func (a Alarm) name() string { return cmp.Or(a.Summary, a.Fingerprint) }

// TakeAlarm opens a ticket for a firing alarm, or joins the open one. When the
// last of a ticket's alarms resolves, that restores a ticket that no customer
// reported, and is noted on any other. An alarm that fires again reopens a
// ticket that monitoring restored, or joins a newer one that is open, and flags
// one that a person restored. Word that was taken before adds nothing. An alarm
// for an unknown circuit is kept for [View.StrayAlarms].
func (t *Tracker) TakeAlarm(ctx context.Context, actor Actor, a Alarm) (Alarm, error) {
	taken, err := t.TakeAlarms(ctx, actor, []Alarm{a})
	return taken[0], err
}

// settled makes an alarm fit for the record, as refusing it would lose it.
// Monitoring's clock may be a little ahead of ours.
func (a Alarm) settled(now time.Time) Alarm {
	clean := func(s string, most int) string { return words.Clip(strings.TrimSpace(words.Line(s)), most) }
	a.Fingerprint, a.Circuit, a.Summary = clean(a.Fingerprint, longestID), clean(a.Circuit, longestID), clean(a.Summary, longestName)
	a.StartedAt, a.ResolvedAt = a.StartedAt.Truncate(time.Second), a.ResolvedAt.Truncate(time.Second)
	if a.ResolvedAt.After(now) {
		a.ResolvedAt = now
	}
	return a
}

// absorbs reports whether news with another start is of this alarm on record.
// A later start while this one is firing is not: its end may have gone unheard.
func (a Alarm) absorbs(news Alarm) bool {
	switch {
	case news.StartedAt.IsZero():
		return false
	case news.firing():
		return news.StartedAt.Before(a.StartedAt) || news.StartedAt.Before(a.ResolvedAt)
	case a.firing():
		return news.StartedAt.Before(a.StartedAt) && news.ResolvedAt.After(a.StartedAt)
	}
	return !news.StartedAt.Before(a.StartedAt) && !news.ResolvedAt.After(a.ResolvedAt)
}

// takeAlarm needs the news's circuit locked.
func (w *writer) takeAlarm(news Alarm) (Alarm, error) {
	was, err := w.keepAlarm(news)
	if err != nil {
		return news, err
	}
	a := was
	a.Summary, a.StartedAt = news.Summary, earlier(was.StartedAt, news.StartedAt)
	if news.firing() || was.firing() || was.Ticket == "" {
		a.ResolvedAt = news.ResolvedAt
	}
	switch {
	case a.Ticket == "":
		a.Circuit = news.Circuit // which may be on record by now, in another case
		a.Ticket, err = w.ticketForAlarm(a)
	case a.firing():
		a.Ticket, err = w.ticketForRefire(a)
	}
	if err != nil {
		return a, err
	}
	if err := w.updateAlarm(a); err != nil {
		return a, err
	}
	if a.firing() {
		return a, w.alarmFires(was, a)
	}
	return a, w.alarmResolves(was, a)
}

// ticketForAlarm returns "" if the circuit is not in service.
func (w *writer) ticketForAlarm(a Alarm) (string, error) {
	found, err := w.CircuitsByID([]string{a.Circuit})
	c := found[a.Circuit]
	if err != nil || !w.takesAlarms(c) {
		return "", err
	}
	r := Report{Circuit: c.ID, Description: a.Summary, Reason: "reported by monitoring"}
	r.DetectedAt = earlier(earlier(a.StartedAt, a.ResolvedAt), w.Now)
	if !a.firing() {
		// An alarm that was over before the open ticket began is another outage.
		open, err := w.openTickets(c)
		if err != nil {
			return "", err
		}
		if !slices.ContainsFunc(open, func(t *Ticket) bool { return !t.Start().After(a.ResolvedAt) }) {
			r.RestoredAt, r.Disposition = a.ResolvedAt, Repaired
		}
	}
	if r.standsAlone() {
		done, err := w.takeReport(r)
		return done.Ticket, err
	}
	return w.openOrJoin(c, r, a)
}

// openOrJoin takes the report of an alarm, but moves no detection that a person has corrected.
func (w *writer) openOrJoin(c *Circuit, r Report, a Alarm) (string, error) {
	open, err := w.openOutage(c)
	if err != nil {
		return "", err
	}
	movesDetection := open != nil && (open.DetectedAt.IsZero() || r.DetectedAt.Before(open.DetectedAt))
	if movesDetection {
		corrected, err := w.detectionCorrected(open)
		if err != nil {
			return "", err
		}
		if corrected {
			return open.ID, w.noteStart(open, c, a)
		}
	}
	done, err := w.takeReport(r)
	return done.Ticket, err
}

// openOutage returns the ticket that an alarm on a circuit would join, or nil.
func (v *View) openOutage(c *Circuit) (*Ticket, error) {
	return v.openTicket(c, &Ticket{Ticket: sla.Ticket{Kind: sla.KindOutage}}, true)
}

// ticketForRefire returns a firing alarm's own ticket, unless it would reopen
// that beside another. It then joins the other, so that the desk has one ticket
// to work, and the two overlap as one outage.
func (w *writer) ticketForRefire(a Alarm) (string, error) {
	t, c, err := w.lockTicket(a.Ticket)
	if err != nil || t.Open() || t.Void {
		return a.Ticket, err
	}
	reopens, err := w.monitoringMayReopen(t, c)
	if err != nil || !reopens {
		return a.Ticket, err
	}
	open, err := w.openOutage(c)
	if err != nil || open == nil {
		return a.Ticket, err
	}
	corrected, err := w.detectionCorrected(t)
	if err != nil {
		return a.Ticket, err
	}
	a.Circuit = c.ID
	if corrected {
		a.StartedAt = t.Start()
	}
	joined, err := w.ticketForAlarm(a)
	if err != nil {
		return a.Ticket, err
	}
	note := "Monitoring's alarm is firing again from the same start, and goes on in ticket " + joined + ": " + a.name()
	return joined, w.remark(t.ID, ActionNoted, note)
}

func (v *View) takesAlarms(c *Circuit) bool { return c != nil && !c.undone && !c.Retired(v.Now) }

// alarmFires brings a ticket into line with an alarm that is firing.
func (w *writer) alarmFires(was, a Alarm) error {
	if err := w.hearAlarms(a.Number); err != nil || a.Ticket == "" {
		return err
	}
	t, c, err := w.lockTicket(a.Ticket)
	switch {
	case err != nil || t.Void:
		return err
	case !t.Open():
		err = w.reopenOrFlag(t, c, a)
	case was.Ticket != "" && !was.firing():
		err = w.remark(t.ID, ActionNoted, "Monitoring's alarm is firing again: "+a.name())
	}
	if err != nil {
		return err
	}
	if err := w.endDoubt(a); err != nil {
		return err
	}
	return w.backdate(was, a)
}

// reopenOrFlag answers an alarm that is firing on a restored ticket.
func (w *writer) reopenOrFlag(t *Ticket, c *Circuit, a Alarm) error {
	reopens, err := w.monitoringMayReopen(t, c)
	if err != nil {
		return err
	}
	if !reopens {
		return w.raiseFlag(t, c, FlagRefired, w.Now)
	}
	reason := "Monitoring's alarm is firing again from the same start, so the outage never ended: " + a.name()
	return w.edit(Edit{Ticket: t.ID, Reason: reason, Do: Reopen})
}

// monitoringMayReopen lets monitoring take back its own word, but not a person's.
func (v *View) monitoringMayReopen(t *Ticket, c *Circuit) (bool, error) {
	source, err := v.restorationSource(t)
	return source == SourceMonitoring && v.takesAlarms(c), err
}

// restorationSource returns the way by which a ticket got its time of restoration.
func (v *View) restorationSource(t *Ticket) (Source, error) {
	history, err := v.History(t)
	for _, e := range slices.Backward(history) {
		if _, ok := changed(e.Changes, sla.FieldRestoredAt); ok {
			return e.Source, err
		}
	}
	return "", err
}

// alarmResolves brings tickets into line with an alarm that has resolved. That
// also ends the times that it began before, as before a restart of monitoring.
func (w *writer) alarmResolves(was, a Alarm) error {
	if was.Ticket != "" && !was.firing() {
		return nil
	}
	if err := w.backdate(was, a); err != nil {
		return err
	}
	tickets, err := w.resolveEarlierAlarms(a)
	if err != nil {
		return err
	}
	if a.Ticket != "" && !slices.Contains(tickets, a.Ticket) {
		tickets = append(tickets, a.Ticket)
	}
	for _, id := range tickets {
		if err := w.restoreOrNote(id, a); err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) restoreOrNote(id string, a Alarm) error {
	t, c, err := w.lockTicket(id)
	if err != nil {
		return err
	}
	last, err := w.lastResolution(id)
	if err != nil {
		return err
	}
	allResolved := !last.IsZero()
	if allResolved {
		if err := w.removeFlag(id); err != nil {
			return err
		}
	}
	if allResolved && t.RestoredAt.Equal(last) {
		return nil
	}
	note := "Monitoring's alarm cleared at " + words.Time(a.ResolvedAt.In(c.Zone)) + ": " + a.name()
	unreported := t.Open() && !t.Void && t.ReportedAt.IsZero() && t.Kind == sla.KindOutage
	switch {
	case !unreported || !allResolved:
		return w.remark(id, ActionNoted, note)
	case last.Before(t.Start()):
		return w.raiseFlag(t, c, FlagCleared, last)
	}
	return w.edit(Edit{Ticket: id, Reason: note, Do: Restore(Restoration{At: last})})
}
