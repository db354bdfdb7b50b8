package tracker

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// IncidentOp changes an incident's fields, or refuses to. now is in the incident's zone.
type IncidentOp func(i *Incident, now time.Time) error

// IncidentEdit is a change to an incident's own fields. It changes no ticket.
type IncidentEdit struct {
	Number int64
	// Version is the one that the actor saw. If a field that the edit changes
	// has changed since, it is refused with a [Conflict]. Zero skips the check.
	Version int
	// Reason is needed for a change that could postpone or unmake a duty.
	Reason string
	Do     IncidentOp
}

// EditIncident applies an edit, and returns the incident as it then stands.
func (t *Tracker) EditIncident(ctx context.Context, actor Actor, e IncidentEdit) (*Incident, error) {
	return t.writeIncident(ctx, actor, "change an incident", e.Number, func(w *writer) error {
		zone, err := w.IncidentZone(e.Number)
		if err != nil {
			return err
		}
		return w.editIncident(e, zone)
	})
}

// NoteIncident adds a remark to an incident's history.
func (t *Tracker) NoteIncident(ctx context.Context, actor Actor, number int64, text string) (*Incident, error) {
	return t.writeIncident(ctx, actor, "add a note", number, func(w *writer) error {
		if err := Refuse(CheckRemark(FieldNote, text)...); err != nil {
			return err
		}
		return w.addIncidentEvent(number, Event{Action: ActionNoted, Reason: strings.TrimSpace(text)})
	})
}

func (t *Tracker) writeIncident(ctx context.Context, actor Actor, what string, number int64, fn func(*writer) error) (*Incident, error) {
	err := t.write(ctx, actor, RoleDesk, what, func(w *writer) error {
		_, err := once(w, func(w *writer) (int64, error) { return number, fn(w) })
		return err
	})
	if err != nil {
		return nil, err
	}
	// Counting a large incident's tickets would hold up other writers.
	return Get(ctx, t, func(v *View) (*Incident, error) { return v.Incident(number) })
}

func (w *writer) editIncident(e IncidentEdit, zone *time.Location) error {
	before, err := w.lockIncident(e.Number)
	if err != nil {
		return err
	}
	after, err := w.editedIncident(before, e, zone)
	if err != nil {
		return err
	}
	changes := diff(incidentFields, before, after)
	if len(changes) == 0 {
		return nil
	}
	return w.saveIncident(after, Event{Action: ActionChanged, Reason: strings.TrimSpace(e.Reason), Changes: changes})
}

// editedIncident returns a checked copy of an incident with an edit applied. One with no number is new.
func (v *View) editedIncident(before *Incident, e IncidentEdit, zone *time.Location) (*Incident, error) {
	typed, after := *before, *before
	if e.Do != nil {
		if err := e.Do(&typed, v.Now.In(zone)); err != nil {
			return nil, err
		}
	}
	for _, f := range incidentFields {
		f.Copy(&after, &typed)
	}
	var err error
	if after.Cause, after.CauseCode, err = v.chooseCode(before.blame(), after.blame()); err != nil {
		return nil, err
	}
	after.settle()
	if err := Refuse(append(after.check(v.Now), checkText(FieldReason, e.Reason, longestText)...)...); err != nil {
		return nil, err
	}
	if before.Number == 0 {
		return &after, nil
	}
	if err := v.checkIncidentVersion(before, e.Version, diff(incidentFields, before, &after), zone); err != nil {
		return nil, err
	}
	eased, err := v.easings(before, &after)
	if err != nil {
		return nil, err
	}
	if len(eased) > 0 && strings.TrimSpace(e.Reason) == "" {
		return nil, Refuse(fault(FieldReason, "is needed, as this %s, which could postpone or unmake a duty", words.And(eased)))
	}
	return &after, nil
}

func (i *Incident) settle() {
	i.Title, i.Owner = strings.TrimSpace(i.Title), strings.TrimSpace(i.Owner)
	for _, f := range incidentFields {
		if instant, ok := f.Value.(field.Time[Incident]); ok {
			*instant.At(i) = instant.At(i).Truncate(time.Second)
		}
	}
	if i.Affects.Has(sla.Mark911) {
		i.UnsureOf911 = false
	}
}

func (i *Incident) check(now time.Time) []sla.Fault {
	faults := slices.Concat(i.Check(now), checkTexts(incidentFields, i))
	if i.Title == "" {
		faults = append(faults, fault(FieldTitle, "is needed"))
	}
	if i.Cause != "" && !slices.Contains(sla.Causes(), i.Cause) {
		faults = append(faults, fault(sla.FieldCause, "is not known; use %s", words.Or(sla.Causes())))
	}
	if i.ExpectedAt.After(now.AddDate(1, 0, 0)) {
		faults = append(faults, fault(FieldExpectedAt, "is more than a year ahead; check the year"))
	}
	return faults
}

func (v *View) checkIncidentVersion(i *Incident, seen int, changes []Change, zone *time.Location) error {
	if seen == 0 || seen == i.Version {
		return nil
	}
	history, err := v.IncidentHistory(i)
	if err != nil {
		return err
	}
	for n, e := range history {
		if _, ofTickets := changed(e.Changes, FieldTickets); ofTickets {
			history[n].Changes = nil
		}
	}
	overwrites := func(name sla.Field) bool {
		_, found := changed(changes, name)
		return found
	}
	return conflictSince("incident "+i.Name, history, seen, zone, overwrites)
}

// easings words the changes that could postpone or unmake a duty.
func (v *View) easings(before, after *Incident) (eased []string, err error) {
	if !after.DiscoveredAt.Equal(before.DiscoveredAt) {
		start, err := v.earliestStart(before.Number)
		if err != nil {
			return nil, err
		}
		if cmp.Or(after.DiscoveredAt, start).After(cmp.Or(before.DiscoveredAt, start)) {
			eased = append(eased, "moves the discovery later")
		}
	}
	removed := func(m sla.Mark) bool { return !after.Affects.Has(m) }
	if slices.ContainsFunc(before.Affects.Marks(), removed) {
		eased = append(eased, "removes a mark")
	}
	if after.FurtherNumbers < before.FurtherNumbers || after.FurtherVoIPNumbers < before.FurtherVoIPNumbers {
		eased = append(eased, "lowers the further numbers")
	}
	return eased, nil
}

// SameDetails reports whether the two would have the same fields on record.
func (i *Incident) SameDetails(other *Incident) bool {
	a, b := *i, *other
	a.settle()
	b.settle()
	return len(diff(incidentFields, &a, &b)) == 0
}
