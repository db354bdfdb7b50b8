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
	return slices.Concat(s.windowAlerts(settings, now), s.commitmentAlerts(settings, now), s.creditAlerts(settings, now), s.openingAlerts(), s.flagAlerts())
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

func (s *subject) windowAlerts(settings *Settings, now time.Time) []alert {
	v := s.OutageVerdict()
	switch v.Status {
	case sla.StatusMissed:
		alerts := []alert{s.alert(KindBreach, 0, v.Deadline)}
		if round, due := s.escalationRound(settings, now); due {
			alerts = append(alerts, s.alert(KindEscalation, round, v.Deadline))
		}
		return alerts
	case sla.StatusPending:
		for _, lead := range slices.Sorted(slices.Values(settings.WarnBefore)) {
			if comesWithin(v.Deadline, lead, now) {
				return []alert{s.alert(KindWarning, int64(lead/time.Second), v.Deadline)}
			}
		}
	default:
	}
	return nil
}

// escalationRound says which escalation of a breach is due, counting from zero.
func (s *subject) escalationRound(settings *Settings, now time.Time) (round int64, due bool) {
	v := s.OutageVerdict()
	queuedAt, queued := s.breachQueued(v)
	acknowledged := s.lastAcknowledged().AcknowledgedAt.After(v.Deadline)
	if !queued || acknowledged || !v.Facts.Open() {
		return 0, false
	}
	overdue := now.Sub(queuedAt) - settings.EscalateAfter
	return int64(overdue / settings.EscalateEvery), overdue >= 0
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
	if day, ok := v.FirstCreditByTime(); ok && comesWithin(day.At, settings.NearBefore, now) {
		alerts = append(alerts, s.alert(KindCreditNear, 0, day.At))
	}
	return alerts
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

// breachQueued returns when the outage's breach was first queued. No one could
// have acknowledged it before that.
func (s *subject) breachQueued(v *sla.Verdict) (time.Time, bool) {
	for _, d := range s.deliveries {
		if d.Alert.Kind == KindBreach && d.Alert.Deadline == db.At(v.Deadline) {
			return d.QueuedAt.Time(), true
		}
	}
	return time.Time{}, false
}
