package tracker

import (
	"context"
	"fmt"
	"slices"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
)

// alarmsPerWrite keeps each transaction short, so that a clerk's write waits for little.
const alarmsPerWrite = 25

// TakeAlarms is [Tracker.TakeAlarm] for a group of any size, in order. It
// returns every alarm, with its ticket if it was taken, and goes on past any
// that is refused. What it has taken stays taken if ctx ends, and costs little
// when the group is sent again.
func (t *Tracker) TakeAlarms(ctx context.Context, actor Actor, alarms []Alarm) ([]Alarm, error) {
	actor.Source, actor.Request = SourceMonitoring, Request{}
	taken := make([]Alarm, len(alarms))
	for i, a := range alarms {
		taken[i] = a.settled(t.Now())
	}
	if err := actor.Need(RoleDesk, "report an alarm"); err != nil {
		return taken, err
	}
	intake := alarmIntake{tracker: t, actor: actor}
	for some := range slices.Chunk(taken, db.BatchSize) {
		if err := intake.take(ctx, some); err != nil {
			return taken, err
		}
	}
	return taken, intake.err()
}

// alarmIntake takes one group. Its methods replace each alarm with the one on record.
type alarmIntake struct {
	tracker *Tracker
	actor   Actor
	refused int
	refusal *Error // the first, unless a later one is worth a retry
}

func (in *alarmIntake) refuse(a *Alarm, err error) {
	in.refused++
	if in.refusal == nil || KindOf(err) == Conflict {
		in.refusal = &Error{Kind: KindOf(err), Message: fmt.Sprintf("the alarm for circuit %q: %v", a.Circuit, err), Faults: FaultsOf(err)}
	}
}

func (in *alarmIntake) err() error {
	switch in.refused {
	case 0:
		return nil
	case 1:
		return in.refusal
	}
	all := *in.refusal
	all.Message = words.Count(in.refused, "alarm") + " were refused, among them " + all.Message
	return &all
}

func (in *alarmIntake) write(ctx context.Context, fn func(*writer) error) error {
	return in.tracker.write(ctx, in.actor, RoleDesk, "report an alarm", fn)
}

func (in *alarmIntake) take(ctx context.Context, alarms []Alarm) error {
	repeats, err := Get(ctx, in.tracker, func(v *View) (map[int]Alarm, error) {
		if err := v.spellCircuits(alarms); err != nil {
			return nil, err
		}
		return v.repeatsAmong(alarms)
	})
	if err != nil {
		return err
	}
	var news []*Alarm
	var stillFiring []int64
	for i := range alarms {
		known, isRepeat := repeats[i]
		if !isRepeat {
			news = append(news, &alarms[i])
			continue
		}
		alarms[i] = known
		if known.firing() {
			stillFiring = append(stillFiring, known.Number)
		}
	}
	if len(stillFiring) > 0 {
		if err := in.write(ctx, func(w *writer) error { return w.hearAlarms(stillFiring...) }); err != nil {
			return err
		}
	}
	for some := range slices.Chunk(news, alarmsPerWrite) {
		if err := in.takeNews(ctx, some); err != nil {
			return err
		}
	}
	return nil
}

// spellCircuits gives each alarm its circuit's id in the case that is on record.
func (v *View) spellCircuits(alarms []Alarm) error {
	labels := make([]string, len(alarms))
	for i, a := range alarms {
		labels[i] = a.Circuit
	}
	ids, err := v.recordedIDs(labels)
	for i, id := range ids {
		alarms[i].Circuit = id
	}
	return err
}

// takeNews takes alarms in one transaction or, if that is refused, one by one.
func (in *alarmIntake) takeNews(ctx context.Context, news []*Alarm) error {
	err := in.takeTogether(ctx, news)
	switch {
	case KindOf(err) == 0:
		return err
	case len(news) > 1:
		for one := range slices.Chunk(news, 1) {
			if err := in.takeNews(ctx, one); err != nil {
				return err
			}
		}
	default:
		in.refuse(news[0], err)
	}
	return nil
}

func (in *alarmIntake) takeTogether(ctx context.Context, news []*Alarm) error {
	circuits := make([]string, len(news))
	for i, a := range news {
		circuits[i] = a.Circuit
	}
	taken := make([]Alarm, len(news))
	err := in.write(ctx, func(w *writer) (err error) {
		if err := w.lock(circuits...); err != nil {
			return err
		}
		for i, a := range news {
			if taken[i], err = w.takeAlarm(*a); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for i, a := range taken {
		*news[i] = a
	}
	return nil
}

// repeatsAmong finds the alarms that would change nothing, and returns them by
// index as they are on record. Monitoring sends a whole group whenever one of
// its alarms changes, so most are such.
func (v *View) repeatsAmong(alarms []Alarm) (map[int]Alarm, error) {
	known, err := v.knownAlarms(alarms)
	if err != nil {
		return nil, err
	}
	repeats := map[int]Alarm{}
	seen := map[string]bool{}
	for i, news := range alarms {
		k, onRecord := known[keyOfAlarm(news)]
		if onRecord && !seen[news.Fingerprint] && k.repeatedBy(news) {
			repeats[i] = k.Row.alarm()
		}
		seen[news.Fingerprint] = true
	}
	return repeats, nil
}

func (k knownAlarm) repeatedBy(news Alarm) bool {
	switch {
	case k.Row.alarm().firing() != news.firing():
		return false
	case k.Row.Ticket == "":
		return !k.CircuitInService && k.Row.Circuit == news.Circuit
	case !news.firing() || k.TicketVoid:
		return true
	case k.TicketOpen:
		return !k.TicketFlagged // hearing of it ends its silence
	}
	return k.TicketFlagged
}
