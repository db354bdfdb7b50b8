package notify

import (
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// bundleDuties makes one message of all that waits about the most urgent disruption.
// An incident never shares one. Many lone tickets do, as when monitoring opens a cut.
func (n *Notifier) bundleDuties(v *tracker.View, waiting []delivery) (*bundle, error) {
	outlook, err := duties.Look(v, n.dutyLead())
	if err != nil {
		return nil, err
	}
	current := n.currentDutyAlerts(outlook)
	b, about := sift(waiting, current)
	keep := func(wanted func(dutyNews) bool) {
		b.said = slices.DeleteFunc(b.said, func(d delivery) bool { return !wanted(current[d.Alert]) })
	}
	by := v.Now.Add(n.dutyLead())
	all := withoutRepeats(slices.DeleteFunc(slices.Concat(outlook.Resumed, outlook.Disruptions, outlook.Corrected), func(d *duties.Disruption) bool {
		return !slices.ContainsFunc(about, func(news dutyNews) bool { return news.disruption == d })
	}))
	lone := slices.DeleteFunc(slices.Clone(all), func(d *duties.Disruption) bool {
		return d.Incident != nil || len(d.Pressing(by)) == 0 || len(d.Unmade())+len(d.Misinformed()) > 0
	})
	switch {
	case len(about) == 0:
	case len(all) == 0:
		keep(func(news dutyNews) bool { return news.cluster == about[0].cluster })
		b.message = clusterMessage(about[0].cluster)
	case len(lone) > mostSeparate && all[0] == lone[0]:
		keep(func(news dutyNews) bool { return slices.Contains(lone, news.disruption) })
		b.message = loneDutiesMessage(lone, by, v.Now)
	default:
		keep(func(news dutyNews) bool { return news.disruption == all[0] })
		alerted := func(duty sla.Duty) bool {
			return slices.ContainsFunc(b.said, func(d delivery) bool { return current[d.Alert].duty == duty.Key() })
		}
		b.message = dutyMessage(all[0], all[0].Pressing(by), alerted, v.Now)
	}
	return b, nil
}

// loneDutiesMessage gives each duty once, for the ticket on which it presses most.
func loneDutiesMessage(all []*duties.Disruption, by, now time.Time) *message {
	m := &message{headline: dutyHeadline(&all[0].Pressing(by)[0]) + ": " + words.Count(len(all), "ticket") + " in no incident", path: "/duties"}
	var firsts []sla.Duty
	tickets := map[sla.DutyKey][]string{}
	for _, d := range all {
		for _, duty := range d.Pressing(by) {
			if tickets[duty.Key()] == nil {
				firsts = append(firsts, duty)
			}
			tickets[duty.Key()] = append(tickets[duty.Key()], d.Name)
		}
	}
	for _, duty := range firsts {
		m.say(dutyLine(&duty, now) + " For " + words.Some(tickets[duty.Key()]) + ".")
		m.callsOnCall = m.callsOnCall || duty.Status == sla.DutyOverdue
	}
	m.say("If they are one outage, gather them into an incident, and one notice will serve for all.")
	return m
}

// dutyMessage gives every pressing duty, under a headline about the most urgent that is alerted.
func dutyMessage(d *duties.Disruption, pressing []sla.Duty, alerted func(sla.Duty) bool, now time.Time) *message {
	m := disruptionMessage(d, "A duty that was done is no longer required")
	if i := slices.IndexFunc(pressing, alerted); i >= 0 {
		m = disruptionMessage(d, dutyHeadline(&pressing[i]))
		m.callsOnCall = pressing[i].Status == sla.DutyOverdue
	}
	var lacks []string
	for _, last := range d.Misinformed() {
		m.headline = disruptionMessage(d, "Out again after the last notice").headline
		lacks = append(lacks, last.Correction())
	}
	for _, duty := range pressing {
		m.say(dutyLine(&duty, now))
		if !duty.FollowsUp || len(lacks) == 0 { // the notice itself comes first
			lacks = withoutRepeats(append(lacks, d.Lacks(&duty)...))
		}
	}
	m.list(len(lacks), func(i int) string { return lacks[i] })
	for _, deed := range d.Unmade() {
		m.say(fmt.Sprintf("%s is no longer required, after a correction. %s. If it was filed, it may have to be withdrawn.", deed.Duty, deed.Sentence(d.Zone())))
	}
	for _, e := range d.Exposures {
		if note := reports.DefaultedWords(e); note != "" {
			m.say(note)
		}
	}
	return m
}

func disruptionMessage(d *duties.Disruption, news string) *message {
	kind, name := d.Ref().Parts()
	m := &message{headline: words.Clip(words.Line(fmt.Sprintf("%s: %s, %s", news, d.Ref(), d.Title)), 250), path: "/duties/" + kind + "/" + url.PathEscape(name)}
	if d.Outages() == 0 {
		return m
	}
	m.add("Began", words.Time(d.Start()))
	if d.StillOut() > 0 {
		m.add("Still out", words.Number(d.StillOut())+" of "+words.Count(d.Outages(), "circuit"))
	} else {
		m.add("Restored", words.Time(d.End()))
	}
	m.add("Affects", d.Marks().Words())
	for _, e := range d.Exposures {
		m.add("Under "+string(e.Pack), reports.ExposureWords(e))
	}
	return m
}

func dutyHeadline(duty *sla.Duty) string {
	switch {
	case duty.Status == sla.DutyWatch:
		return "Reportable at " + words.Time(duty.RequiredAt)
	case duty.Status == sla.DutyOverdue:
		return "Overdue, " + duty.ID
	case duty.DueAt.IsZero():
		return duty.ID + " is due " + duty.Timing()
	}
	return duty.ID + " is due by " + words.Time(duty.DueAt)
}

func dutyLine(duty *sla.Duty, now time.Time) string {
	span := func(t time.Time) string { return words.Duration(t.Sub(now).Abs().Round(time.Minute)) }
	what := fmt.Sprintf("%s (%s): tell %s", duty.Key(), duty.Section, duty.Tell)
	switch {
	case duty.Status == sla.DutyWatch:
		return fmt.Sprintf("%s. This is required in %s, unless more is restored. Ground: %s.", what, span(duty.RequiredAt), duty.Ground())
	case duty.Status == sla.DutyOverdue:
		return fmt.Sprintf("%s, now. It fell due at %s, %s ago.", what, words.Time(duty.DueAt), span(duty.DueAt))
	case duty.DueAt.IsZero():
		return fmt.Sprintf("%s, %s. It has been required since %s.", what, duty.Timing(), words.Time(duty.RequiredAt))
	}
	return fmt.Sprintf("%s, by %s, in %s.", what, words.Time(duty.DueAt), span(duty.DueAt))
}

func clusterMessage(c *duties.Cluster) *message {
	query := url.Values{"gather": {"open"}, "state": {string(c.State)}, "exchange": {c.Exchange}}
	m := &message{headline: words.Line(words.Count(c.Outages, "open ticket") + " " + c.Where() + " may be one major outage"), path: "/incidents?" + query.Encode()}
	m.say(fmt.Sprintf("They are in no incident. As one, they call for %s (%s) from %s. Ground: %s.", c.Duty.Key(), c.Duty.Section, words.Time(c.Duty.RequiredAt), c.Duty.Ground()))
	m.say("If they have one cause, gather them into an incident, so that its duties are tracked.")
	return m
}

// dutiesOverMessage returns nil if the disruption is pressing again, or has become part of one that is.
func (n *Notifier) dutiesOverMessage(v *tracker.View, a alert) (*message, error) {
	d, err := duties.Get(v, duties.Ref(a.Subject))
	if err != nil || len(d.Pressing(v.Now.Add(n.dutyLead())))+len(d.Misinformed()) > 0 {
		return nil, err
	}
	m := disruptionMessage(d, "No duty is owed now")
	for _, duty := range duties.Distinct(d.Duties) {
		switch {
		case duty.Settled():
			m.say(fmt.Sprintf("%s: %s.", duty.Key(), duty.Status))
		case duty.RequiredAt.Sub(v.Now) < 7*fullDay:
			m.say(dutyLine(&duty, v.Now))
		}
	}
	return m, nil
}
