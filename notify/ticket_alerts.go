package notify

import (
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// speaker returns the ticket through which an outage is alerted: the first that
// is not historical. It is nil if all are.
func speaker(j *tracker.Judged) *tracker.Judged {
	if i := slices.IndexFunc(j.Outage, func(t *tracker.Judged) bool { return !t.Historical() }); i >= 0 {
		return j.Outage[i]
	}
	return nil
}

// topic is an outage's speaker, with what the outbox has had about it.
type topic struct {
	*tracker.Judged
	incident *tracker.Incident
	past     []delivery
}

func topicsOf(v *tracker.View, tickets []*tracker.Judged) (map[string]*topic, error) {
	incidents, err := v.IncidentsOf(tickets)
	if err != nil {
		return nil, err
	}
	topics, ids := map[string]*topic{}, make([]string, len(tickets))
	for i, j := range tickets {
		topics[j.ID], ids[i] = &topic{Judged: j, incident: incidents[j.ID]}, j.ID
	}
	past, err := deliveriesAbout(v.Tx, ids)
	for _, d := range past {
		if d.Alert.Kind.OfTicket() {
			topics[d.Alert.Subject].past = append(topics[d.Alert.Subject].past, d)
		}
	}
	return topics, err
}

// holding lists all that is true of an outage now, and worth saying once. An
// alert is queued when it first holds, and dropped if it no longer does when
// its turn comes.
func (t *topic) holding(s *Settings, now time.Time) (alerts []alert) {
	v := t.OutageVerdict()
	if speaker(t.Judged) != t.Judged || v.Status == sla.StatusVoid {
		return nil
	}
	add := func(holds bool, kind Kind, step int64, deadline time.Time) {
		if holds {
			alerts = append(alerts, alert{kind, t.ID, step, db.At(deadline), v.State})
		}
	}
	within := func(at time.Time, lead time.Duration) bool { return !at.Before(now) && at.Sub(now) <= lead }
	open, acknowledged := v.Facts.Open(), t.acknowledged().AcknowledgedAt

	add(v.Status == sla.StatusMissed, KindBreach, 0, v.Deadline)
	if since, told := t.breachQueued(v); told && open && v.Status == sla.StatusMissed && !acknowledged.After(v.Deadline) {
		overdue := now.Sub(since) - s.EscalateAfter
		add(overdue >= 0, KindEscalation, int64(overdue/s.EscalateEvery), v.Deadline)
	}
	leads := slices.Sorted(slices.Values(s.WarnBefore))
	if i := slices.IndexFunc(leads, func(lead time.Duration) bool { return within(v.Deadline, lead) }); i >= 0 {
		add(v.Status == sla.StatusPending, KindWarning, int64(leads[i]/time.Second), v.Deadline)
	}
	for _, part := range t.Outage {
		add(part.Open() && within(part.CommittedAt, s.NearBefore), KindCommitment, 0, part.CommittedAt)
	}
	add(len(v.Credits) > 0 && v.Credits[0].Kind == sla.CreditDay, KindCredit, 0, time.Time{})
	add(v.MayCancel, KindMayCancel, 0, time.Time{})
	if day, ok := firstDay(v); ok {
		add(within(day.At, s.NearBefore), KindCreditNear, 0, day.At)
	}
	if open && v.Counted() {
		add(v.Terms.TSP > 0 || t.incident != nil, KindOpened, 0, time.Time{})
		add(v.Facts.Emergency, KindOpened, 1, time.Time{}) // it may be declared later
	}
	add(!open, KindRestored, 0, v.Facts.RestoredAt)
	add(open && !acknowledged.IsZero(), KindAcknowledged, 0, acknowledged)
	return alerts
}

// firstDay returns when an outage that has earned nothing yet will earn a day.
func firstDay(v *sla.Verdict) (sla.Threshold, bool) {
	for _, t := range v.Ahead {
		if t.Kind == sla.ThresholdDay && len(v.Credits) == 0 && t.Credit.IsPositive() {
			return t, true
		}
	}
	return sla.Threshold{}, false
}

// acknowledged returns the ticket of the outage that was acknowledged last.
func (t *topic) acknowledged() *tracker.Judged {
	return slices.MaxFunc(t.Outage, func(a, b *tracker.Judged) int { return a.AcknowledgedAt.Compare(b.AcknowledgedAt) })
}

// breachQueued returns when the outage's breach was first queued. No one could
// have acknowledged it before that.
func (t *topic) breachQueued(v *sla.Verdict) (time.Time, bool) {
	for _, d := range t.past {
		if d.Alert.Kind == KindBreach && d.Alert.Deadline == db.At(v.Deadline) {
			return d.QueuedAt.Time(), true
		}
	}
	return time.Time{}, false
}

// followsUp reports whether a kind only ends or answers what was said before.
func (k Kind) followsUp() bool { return k == KindRestored || k == KindAcknowledged }

// heardAt lists the destinations that have, or will have, heard of the outage.
func (t *topic) heardAt(statuses ...Status) (all []destination) {
	for _, d := range t.past {
		if !d.Alert.Kind.followsUp() && slices.Contains(statuses, d.Status) && !slices.Contains(all, d.Destination) {
			all = append(all, d.Destination)
		}
	}
	return all
}

// thread returns the outage's thread at a destination, or "".
func (t *topic) thread(at destination) string {
	for _, d := range t.past {
		if d.Destination == at && d.Thread != "" {
			return d.Thread
		}
	}
	return ""
}
