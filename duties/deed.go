package duties

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Action is what a deed does to a duty.
type Action string

// The actions.
const (
	Done   Action = "done"
	Waived Action = "waived"
	// Withdrawn takes back the deed that stands: it was a mistake, or its filing has been withdrawn.
	Withdrawn Action = "withdrawn"
)

// Deed is what a person recorded about one duty.
type Deed struct {
	Disruption Ref
	Duty       sla.DutyKey
	Action     Action
	// These say when a duty was done, to whom, and how. At is now unless it is given.
	At                 time.Time
	Told, How, Receipt string
	// Reason is needed for any other action.
	Reason string

	// These are filled in when it is recorded.
	Number     int64
	Actor      string
	RecordedAt time.Time
}

// The fields of a deed.
const (
	FieldDuty    sla.Field = "duty"
	FieldDoneAt  sla.Field = "done_at"
	FieldTold    sla.Field = "told"
	FieldHow     sla.Field = "how"
	FieldReceipt sla.Field = "receipt"
)

func (d Deed) isDone() bool { return d.Action == Done }

// Sentence words the deed, with its times in a zone.
func (d Deed) Sentence(zone *time.Location) string {
	recorded := fmt.Sprintf("by %s at %s", d.Actor, words.Time(d.RecordedAt.In(zone)))
	if !d.isDone() {
		return fmt.Sprintf("%s %s: %s", words.Capital(string(d.Action)), recorded, d.Reason)
	}
	text := fmt.Sprintf("Told %s at %s (%s)", d.Told, words.Time(d.At.In(zone)), d.How)
	if d.Receipt != "" {
		text += ", receipt " + d.Receipt
	}
	return text + "; recorded " + recorded
}

// standing returns the latest of a duty's deeds, unless that withdrew the one before.
func standing(deeds []Deed, key sla.DutyKey) *Deed {
	for i, deed := range slices.Backward(deeds) {
		if deed.Duty == key && deed.Action == Withdrawn {
			return nil
		} else if deed.Duty == key {
			return &deeds[i]
		}
	}
	return nil
}

// FindDuty reads what a person gives for a duty: its id, or "PACK/ID" where two
// packs have that id. It also finds one that was done, and is no longer required.
func (d *Disruption) FindDuty(text string) (sla.DutyKey, error) {
	var known []sla.DutyKey
	for _, duty := range d.Duties {
		known = append(known, duty.Key())
	}
	for _, deed := range d.Unmade() {
		known = append(known, deed.Duty)
	}
	var all, matches []string
	var found sla.DutyKey
	for _, key := range known {
		all = append(all, key.String())
		if strings.EqualFold(text, key.ID) || strings.EqualFold(text, key.String()) {
			found, matches = key, append(matches, key.String())
		}
	}
	switch {
	case len(matches) == 1:
		return found, nil
	case len(matches) > 1:
		return found, tracker.Errorf(tracker.Invalid, "two packs have the duty %s; give %s", text, words.Or(matches))
	case len(all) == 0:
		return found, tracker.Errorf(tracker.NotFound, "%s has no duty", d.Ref())
	}
	return found, tracker.Errorf(tracker.NotFound, "%s has no duty %q; it has %s", d.Ref(), text, words.And(all))
}

// Record stores deeds, all of them or none. The desk may record that one duty
// was done. A waiver, a withdrawal and several deeds at once need compliance.
func Record(ctx context.Context, t *tracker.Tracker, actor tracker.Actor, deeds ...Deed) error {
	role, what := tracker.RoleDesk, "record a duty as done"
	if len(deeds) > 1 || slices.ContainsFunc(deeds, func(d Deed) bool { return !d.isDone() }) {
		role, what = tracker.RoleCompliance, "waive or withdraw a duty, or record several at once"
	}
	if err := actor.Need(role, what); err != nil {
		return err
	}
	if len(deeds) == 0 {
		return tracker.Errorf(tracker.Invalid, "nothing was recorded, as no duty was chosen")
	}
	deeds = slices.Clone(deeds)
	// A large incident is slow to read, so that is done before the lock is taken.
	about, err := tracker.Get(ctx, t, func(v *tracker.View) (map[Ref]*Disruption, error) { return disruptionsOf(v, deeds) })
	if err != nil {
		return err
	}
	_, err = tracker.Put(ctx, t, actor, role, what, func(v *tracker.View) (int, error) {
		latest, err := readDeeds(v.Tx)
		if err != nil {
			return 0, err
		}
		for i := range deeds {
			deed, d := &deeds[i], about[deeds[i].Disruption]
			deed.Disruption, deed.Actor, deed.RecordedAt = d.Ref(), actor.Name, v.Now
			d.catchUp(latest[d.Ref()])
			if err := deed.check(d, actor); err != nil {
				return 0, err
			}
			d.Deeds = append(d.Deeds, *deed)
		}
		if err := saveDeeds(v.Tx, deeds); err != nil {
			return 0, err
		}
		return len(deeds), raise(v.Tx, owedAgain(deeds), v.Now)
	})
	return err
}

// owedAgain lists the disruptions whose duty was thought done, and so must be alerted however old they are.
func owedAgain(deeds []Deed) (refs []Ref) {
	for _, d := range deeds {
		if d.Action == Withdrawn {
			refs = append(refs, d.Disruption)
		}
	}
	return refs
}

func disruptionsOf(v *tracker.View, deeds []Deed) (map[Ref]*Disruption, error) {
	b, err := openBook(v)
	about := map[Ref]*Disruption{}
	for i := 0; i < len(deeds) && err == nil; i++ {
		if ref := deeds[i].Disruption; about[ref] == nil {
			about[ref], err = b.get(ref)
		}
	}
	return about, err
}

// catchUp adds the deeds that were recorded since the disruption was read.
func (d *Disruption) catchUp(latest []Deed) {
	for _, deed := range latest {
		if !slices.ContainsFunc(d.Deeds, func(known Deed) bool { return known.Number == deed.Number }) {
			d.Deeds = append(d.Deeds, deed)
		}
	}
}

// check also tidies the deed, and drops what its action has no use for.
func (d *Deed) check(of *Disruption, actor tracker.Actor) error {
	duty, stands := of.Duty(d.Duty), of.Deed(d.Duty)
	name := fmt.Sprintf("%s of %s", d.Duty, of.Ref())
	switch {
	case d.Action == Withdrawn && stands == nil:
		return tracker.Errorf(tracker.Conflict, "nothing was saved: %s is not recorded as done or waived", name)
	case d.Action == Withdrawn:
	case d.Action != Done && d.Action != Waived:
		return tracker.Errorf(tracker.Invalid, "a duty can be done, waived or withdrawn, and not %q", d.Action)
	case duty == nil:
		return tracker.Errorf(tracker.Conflict, "nothing was saved: %s is not required as the record stands", name)
	case stands != nil:
		return tracker.Errorf(tracker.Conflict, "nothing was saved: %s is on record already. %s", name, stands.Sentence(of.Zone()))
	case duty.Settled():
		return tracker.Errorf(tracker.Conflict, "nothing was saved: %s is done already", name)
	case d.isDone() && duty.Centres != "" && of.Current:
		return tracker.Errorf(tracker.Invalid, "%s is done once each centre has had a call and a written notice; log those instead", name)
	case d.isDone() && duty.Centres != "":
		if err := actor.Need(tracker.RoleCompliance, "record a past notice to centres as done"); err != nil {
			return err
		}
	}
	if d.isDone() {
		return tracker.Refuse(d.checkDone(of, duty)...)
	}
	d.At, d.Told, d.How, d.Receipt, d.Reason = time.Time{}, "", "", "", strings.TrimSpace(d.Reason)
	return tracker.Refuse(tracker.CheckRemark(tracker.FieldReason, d.Reason)...)
}

func (d *Deed) checkDone(of *Disruption, duty *sla.Duty) []sla.Fault {
	d.Told, d.How, d.Receipt, d.Reason = strings.TrimSpace(d.Told), strings.TrimSpace(d.How), strings.TrimSpace(d.Receipt), ""
	if d.Told == "" {
		d.Told = duty.Tell
	}
	if d.At.IsZero() {
		d.At = d.RecordedAt
	}
	return slices.Concat(checkWhen(FieldDoneAt, d.At, of, d.RecordedAt), tracker.CheckName(FieldTold, d.Told),
		needName(FieldHow, d.How), tracker.CheckName(FieldReceipt, d.Receipt))
}

// checkWhen holds the time at which someone was told against the outage and the clock.
func checkWhen(field sla.Field, at time.Time, of *Disruption, now time.Time) []sla.Fault {
	switch {
	case at.After(now):
		return []sla.Fault{{Field: field, Text: "is in the future"}}
	case at.Before(of.Start().Truncate(time.Minute)) && at.Before(of.Discovered()):
		return []sla.Fault{{Field: field, Text: "is before the outage began, at " + words.Time(of.Start())}}
	}
	return nil
}

func needName(field sla.Field, text string) []sla.Fault {
	if text == "" {
		return []sla.Fault{{Field: field, Text: "is needed"}}
	}
	return tracker.CheckName(field, text)
}
