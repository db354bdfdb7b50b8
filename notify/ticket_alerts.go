package notify

import (
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// leadTicket returns the ticket through which an outage is alerted: the first
// that is not historical. It is nil if all are.
func leadTicket(j *tracker.Judged) *tracker.Judged {
	for _, t := range j.Outage {
		if !t.Historical() {
			return t
		}
	}
	return nil
}

// The steps of [KindOpened]. An emergency has its own, as it may be declared later.
const (
	openedWithPriority = iota
	openedAsEmergency
)

// currentAlerts lists all that is true of a ticket now, and worth saying once
// wherever it is routed. An alert is queued when it is first current, and
// dropped if it no longer is when its turn comes.
func (s *subject) currentAlerts(settings *Settings, now time.Time) []alert {
	if leadTicket(s.Judged) != s.Judged || s.OutageVerdict().Status == sla.StatusVoid {
		return s.flagAlerts()
	}
	return slices.Concat(s.windowAlerts(settings, now), s.escalationAlerts(settings, now),
		s.commitmentAlerts(settings, now), s.creditAlerts(settings, now), s.openingAlerts(), s.flagAlerts())
}

// followUps lists what one destination is owed, given what it was last told of a ticket.
func (n *Notifier) followUps(s *subject, told lastWord) []alert {
	if told.Messages == 0 {
		return nil
	}
	muted := func(kind Kind) bool { return slices.Contains(n.settings.Mute, kind) }
	var alerts []alert
	now := s.standing()
	if kind, needed := told.followUp(now, muted(KindRestored)); needed {
		alerts = append(alerts, s.alert(kind, told.Messages, time.Time{}))
	}
	if now.Service != serviceOut || leadTicket(s.Judged) != s.Judged {
		return alerts
	}
	acknowledged := s.lastAcknowledged().AcknowledgedAt
	if !acknowledged.IsZero() && !muted(KindAcknowledged) && n.router.threads(told.Destination) {
		alerts = append(alerts, s.alert(KindAcknowledged, 0, acknowledged))
	}
	return alerts
}

func (s *subject) alert(kind Kind, step int64, deadline time.Time) alert {
	return alert{Kind: kind, Subject: s.ID, Step: step, Deadline: db.At(deadline), State: s.OutageVerdict().State}
}

// windowAlerts tells windows apart by their deadlines, so packs that share one share its alerts.
func (s *subject) windowAlerts(settings *Settings, now time.Time) []alert {
	var alerts []alert
	leads := slices.Sorted(slices.Values(settings.WarnBefore))
	for _, w := range windowsOf(s.OutageVerdict()) {
		deadline := w.Deadline.Time()
		reached := slices.IndexFunc(leads, func(lead time.Duration) bool { return comesWithin(deadline, lead, now) })
		switch {
		case w.missed():
			alerts = append(alerts, s.alert(KindBreach, 0, deadline))
		case w.Status == sla.StatusPending && reached >= 0:
			alerts = append(alerts, s.alert(KindWarning, int64(leads[reached]/time.Second), deadline))
		}
	}
	return withoutRepeats(alerts)
}

// withoutRepeats keeps the first of each.
func withoutRepeats[T comparable](all []T) (kept []T) {
	for _, item := range all {
		if !slices.Contains(kept, item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// escalationAlerts escalates the first breach that no one has acknowledged, which
// stands for any later ones. Its step counts the rounds, from zero.
func (s *subject) escalationAlerts(settings *Settings, now time.Time) []alert {
	v := s.OutageVerdict()
	windows, acknowledged := windowsOf(v), s.lastAcknowledged().AcknowledgedAt
	first := slices.IndexFunc(windows, func(w window) bool { return w.missed() && !acknowledged.After(w.Deadline.Time()) })
	if first < 0 || !v.Facts.Open() {
		return nil
	}
	deadline := windows[first].Deadline
	queuedAt, queued := s.breachQueued(deadline)
	overdue := now.Sub(queuedAt) - settings.EscalateAfter
	if !queued || overdue < 0 {
		return nil
	}
	return []alert{s.alert(KindEscalation, int64(overdue/settings.EscalateEvery), deadline.Time())}
}

func (s *subject) commitmentAlerts(settings *Settings, now time.Time) []alert {
	var alerts []alert
	for _, t := range s.Outage {
		if t.Open() && comesWithin(t.CommittedAt, settings.NearBefore, now) {
			alerts = append(alerts, s.alert(KindCommitment, 0, t.CommittedAt))
		}
	}
	return alerts
}

func (s *subject) creditAlerts(settings *Settings, now time.Time) []alert {
	v := s.OutageVerdict()
	var alerts []alert
	if v.EarnsByTime() {
		alerts = append(alerts, s.alert(KindCredit, 0, time.Time{}))
	}
	if v.MayCancel {
		alerts = append(alerts, s.alert(KindMayCancel, 0, time.Time{}))
	}
	if day, ok := firstCredit(v); ok && comesWithin(day.At, settings.NearBefore, now) {
		alerts = append(alerts, s.alert(KindCreditNear, 0, day.At))
	}
	return alerts
}

// firstCredit returns when an outage that has earned nothing will first do so by
// lasting. It asks each pack alone, so that one which waits for a claim has no say.
func firstCredit(v *sla.Verdict) (first sla.Threshold, found bool) {
	for own := range v.ByPack() {
		next, ahead := own.FirstCreditByTime()
		if ahead && (!found || next.At.Before(first.At)) {
			first, found = next, true
		}
	}
	return first, found && len(v.Credits) == 0
}

func (s *subject) openingAlerts() []alert {
	v := s.OutageVerdict()
	if !v.Facts.Open() || !v.Counted() {
		return nil
	}
	var alerts []alert
	if v.Facts.Emergency {
		alerts = append(alerts, s.alert(KindOpened, openedAsEmergency, time.Time{}))
	}
	if v.Terms.TSP > 0 || s.incident != nil {
		alerts = append(alerts, s.alert(KindOpened, openedWithPriority, time.Time{}))
	}
	return alerts
}

func (s *subject) flagAlerts() []alert {
	if s.flag == nil {
		return nil
	}
	return []alert{s.alert(flagKinds[s.flag.Kind], 0, s.flag.RaisedAt)}
}

var flagKinds = map[tracker.AlarmFlagKind]Kind{
	tracker.FlagRefired: KindAlarmRefired,
	tracker.FlagSilent:  KindAlarmSilent,
	tracker.FlagCleared: KindAlarmCleared,
}

func comesWithin(at time.Time, lead time.Duration, now time.Time) bool {
	return !at.Before(now) && at.Sub(now) <= lead
}

// lastAcknowledged returns the ticket of the outage that was acknowledged last.
func (s *subject) lastAcknowledged() *tracker.Judged {
	return slices.MaxFunc(s.Outage, func(a, b *tracker.Judged) int { return a.AcknowledgedAt.Compare(b.AcknowledgedAt) })
}

// breachQueued returns when the breach of a deadline was first queued. No one could
// have acknowledged it before that.
func (s *subject) breachQueued(deadline db.Time) (time.Time, bool) {
	for _, d := range s.deliveries {
		if d.Alert.Kind == KindBreach && d.Alert.Deadline == deadline {
			return d.QueuedAt.Time(), true
		}
	}
	return time.Time{}, false
}
