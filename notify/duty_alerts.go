package notify

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// dutyNews is what one alert about duties concerns: a disruption, or else a cluster.
type dutyNews struct {
	disruption *duties.Disruption
	duty       sla.DutyKey
	cluster    *duties.Cluster
}

// beforeDue is how long before a duty falls due each reminder is.
var beforeDue = []time.Duration{10 * time.Minute, time.Hour, 4 * time.Hour, fullDay, 7 * fullDay}

const fullDay = 24 * time.Hour

// sweepDuties queues what major outages call for.
func (n *Notifier) sweepDuties(ctx context.Context) error {
	outlook, err := tracker.Get(ctx, n.tracker, func(v *tracker.View) (*duties.Outlook, error) { return duties.Look(v, n.dutyLead()) })
	if err != nil {
		return err
	}
	// An alert's key has the time of raising, so that must be on record before the alert can be sent.
	if err := outlook.Raise(ctx, n.tracker); err != nil {
		return err
	}
	err = n.queueFrom(ctx, func(v *tracker.View) (due []newDelivery, err error) {
		for a, news := range n.currentDutyAlerts(outlook) {
			due = append(due, newDeliveries(a, n.dutyDestinations(a, news))...)
		}
		over, err := n.dutiesOver(v, outlook)
		return append(due, over...), err
	})
	if err != nil {
		return err
	}
	return outlook.Lower(ctx, n.tracker)
}

// dutyLead is how long before a threshold its first warning is.
func (n *Notifier) dutyLead() time.Duration { return slices.Max(n.thresholdLeads()) }

// thresholdLeads are those of a window, the shortest first. There is always one.
func (n *Notifier) thresholdLeads() []time.Duration {
	if len(n.settings.WarnBefore) == 0 {
		return []time.Duration{time.Hour}
	}
	return slices.Sorted(slices.Values(n.settings.WarnBefore))
}

func (n *Notifier) currentDutyAlerts(o *duties.Outlook) map[alert]dutyNews {
	current, now := map[alert]dutyNews{}, o.Now
	add := func(a alert, d *duties.Disruption, key sla.DutyKey) {
		a.Subject, a.State = dutySubject(d.Ref(), key), d.State()
		current[a] = dutyNews{disruption: d, duty: key}
	}
	for _, d := range o.Disruptions {
		for _, duty := range d.Pressing(now.Add(n.dutyLead())) {
			for _, a := range n.alertsOf(&duty, d.Setbacks(duty.Key()), o.RaisedAt(d), now) {
				add(a, d, duty.Key())
			}
		}
	}
	for _, d := range o.Corrected {
		for _, deed := range d.Unmade() {
			add(alert{Kind: KindDutyUnmade, Step: deed.Number}, d, deed.Duty)
		}
	}
	for _, d := range o.Resumed {
		for _, last := range d.Misinformed() {
			hours := int64(now.Sub(o.RaisedAt(d)) / time.Hour)
			add(alert{Kind: KindDuty, Step: hours, Deadline: db.At(last.At)}, d, sla.DutyKey{Pack: "centres", ID: string(last.Facility)})
		}
	}
	for i, c := range o.Clusters {
		// Tickets come and go, so the key has the day and not the cluster's own times.
		a := alert{Kind: KindCluster, Subject: fmt.Sprint("open tickets ", c.Where()), Step: now.Unix() / int64(fullDay/time.Second), State: c.State}
		if c.Duty.Owed() {
			a.Subject += ", past a threshold"
		}
		current[a] = dutyNews{cluster: &o.Clusters[i]}
	}
	return current
}

func dutySubject(ref duties.Ref, key sla.DutyKey) string { return fmt.Sprintf("%s: %s", ref, key) }

// alertsOf lists the kind, step and deadline of what is true of one duty now. The
// time of a threshold is in no key, since each restoration in a large incident moves it.
func (n *Notifier) alertsOf(duty *sla.Duty, setbacks int, raised, now time.Time) []alert {
	if duty.Status == sla.DutyWatch {
		leads := n.thresholdLeads()
		reached := slices.IndexFunc(leads, func(lead time.Duration) bool { return comesWithin(duty.RequiredAt, lead, now) })
		return []alert{{Kind: KindDutyNear, Step: int64(leads[reached] / time.Second), Deadline: db.At(raised)}}
	}
	alerts := []alert{{Kind: KindDuty, Step: int64(setbacks), Deadline: db.At(raised)}}
	switch {
	case duty.Promptly():
		if hours := int64(now.Sub(duty.RequiredAt) / time.Hour); hours > 0 {
			alerts = append(alerts, alert{Kind: KindDutyReminder, Step: hours})
		}
	case duty.Status == sla.DutyOverdue:
		alerts = append(alerts, alert{Kind: KindDutyOverdue, Step: overdueStep(now.Sub(duty.DueAt)), Deadline: db.At(duty.DueAt)})
	default:
		reached := slices.IndexFunc(beforeDue, func(lead time.Duration) bool { return comesWithin(duty.DueAt, lead, now) })
		if reached >= 0 && duty.DueAt.Add(-beforeDue[reached]).After(duty.RequiredAt) {
			alerts = append(alerts, alert{Kind: KindDutyReminder, Step: int64(beforeDue[reached] / time.Second), Deadline: db.At(duty.DueAt)})
		}
	}
	return alerts
}

// overdueStep changes each hour on the first day, and then each day.
func overdueStep(overdue time.Duration) int64 {
	if overdue > fullDay {
		overdue = overdue.Truncate(fullDay)
	}
	return int64(overdue / time.Hour)
}

// dutyDestinations are those of each state that has an outage, with their staff.
func (n *Notifier) dutyDestinations(a alert, news dutyNews) []destination {
	to := n.router.withStaff(a)
	if news.disruption != nil {
		for _, e := range news.disruption.Exchanges() {
			a.State = e.State
			to = withoutRepeats(append(to, n.router.withStaff(a)...))
		}
	}
	if a.Kind == KindDutyOverdue && len(to) > 0 {
		to = withoutRepeats(append(to, n.router.escalation...))
	}
	return to
}

// dutiesOver tells each destination that was told of a disruption's duties that none is pressing any more.
func (n *Notifier) dutiesOver(v *tracker.View, o *duties.Outlook) (due []newDelivery, err error) {
	for _, ref := range o.Over() {
		told, err := sentOfDuties(v.Tx, ref)
		if err != nil {
			return nil, err
		}
		last := map[destination]delivery{}
		for _, d := range told {
			last[d.Destination] = d
		}
		for to, d := range last {
			if d.Alert.Kind != KindDutyOver && d.Alert.Kind != KindDutyUnmade {
				due = append(due, newDelivery{alert: alert{Kind: KindDutyOver, Subject: string(ref), Step: d.ID, State: d.Alert.State}, to: to})
			}
		}
	}
	return due, nil
}
