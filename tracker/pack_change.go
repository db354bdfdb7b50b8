package tracker

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// PackChange adopts a pack, gives one a new text, or drops one.
type PackChange struct {
	Adopt *sla.Pack
	Drop  sla.PackID
	// Company is the one that it concerns, or "" for all.
	Company string
	// From is a date. If it is zero and Always is false, the change runs from
	// today, or for all time on a record with no tickets.
	From   time.Time
	Always bool
	Reason string
}

// FieldFrom is the date of a [PackChange].
const FieldFrom sla.Field = "from"

// PackPlan is what some changes would do to the record's packs.
type PackPlan struct {
	// Events leave out the changes that would alter nothing.
	Events []PackEvent
	// Rules are those that the process would then judge by.
	Rules *sla.Rules
}

// PlanPacks checks changes, in order, and stores nothing.
func (v *View) PlanPacks(changes ...PackChange) (*PackPlan, error) {
	if v.packs == nil || v.packs.fixed {
		return nil, Errorf(Conflict, "this program gives its own rules, so the record's packs cannot be changed through it")
	}
	plan := &PackPlan{Rules: v.Rules}
	for _, c := range changes {
		e, err := v.eventOf(c, plan.Rules)
		if err != nil {
			return nil, err
		}
		rules, err := v.rulesAfter(append(slices.Clip(plan.Events), e))
		if err != nil {
			return nil, Errorf(Invalid, "%v", err)
		}
		if rules.Digest() != plan.Rules.Digest() || v.settlesUnknownPacks(e) {
			plan.Events, plan.Rules = append(plan.Events, e), rules
		}
	}
	return plan, nil
}

// settlesUnknownPacks reports whether an event that alters no rule is still needed, as a person's word on which tariff applies.
func (v *View) settlesUnknownPacks(e PackEvent) bool {
	return e.Action == PackAdopted && !isLimited(e) && e.Texts[0].Authority == sla.AuthorityTariff && v.CheckPacks("") != nil
}

// rulesAfter also sees that the events could be replayed under any later folder, which passes over those before it.
func (v *View) rulesAfter(planned []PackEvent) (*sla.Rules, error) {
	events := slices.Concat(v.packs.events, planned)
	if _, err := replayPacks(slices.DeleteFunc(slices.Clone(events), isFolder)); err != nil {
		return nil, err
	}
	rules := v.Rules // a folder would silently displace a tariff that clashes with one of its own
	for _, e := range planned {
		var err error
		if rules, err = e.apply(rules); err != nil {
			return nil, err
		}
	}
	state, err := stateAfter(events, v.packs.folder)
	if err != nil {
		return nil, err
	}
	return state.rules, nil
}

func (v *View) eventOf(c PackChange, rules *sla.Rules) (e PackEvent, err error) {
	pack := c.Adopt
	e = PackEvent{Action: PackAdopted, Texts: []*sla.Pack{pack}, Reason: strings.TrimSpace(c.Reason)}
	if pack == nil {
		e.Action, e.Texts = PackDropped, nil
		if pack, err = rules.Named(string(c.Drop)); err != nil {
			return e, Errorf(NotFound, "%q %v", c.Drop, err)
		}
	} else if err := pack.CheckExamples(); err != nil {
		return e, Errorf(Invalid, "%v", err)
	}
	e.Pack, e.Company = pack.ID, strings.TrimSpace(c.Company)
	if v.FromFolder(pack.ID) {
		return e, Errorf(Conflict, "%s comes from the rules folder, which wins over the record; change it there, or run without the folder", pack.ID)
	}
	faults := slices.Concat(checkText(sla.FieldCompany, e.Company, longestCompany), checkText(FieldReason, e.Reason, longestText))
	if !c.From.IsZero() && (c.From.Year() < 1990 || c.From.After(v.Now.AddDate(10, 0, 0))) {
		faults = append(faults, fault(FieldFrom, "is before 1990, or over ten years ahead; check the year"))
	}
	if err := Refuse(faults...); err != nil {
		return e, err
	}
	e.From, err = v.dateOf(c, pack)
	return e, err
}

func (v *View) dateOf(c PackChange, pack *sla.Pack) (time.Time, error) {
	switch {
	case c.Always:
		return time.Time{}, nil
	case !c.From.IsZero():
		return DateOf(c.From), nil
	}
	var keys []int64
	if err := v.Tx.Table("tickets").Limit(1).Pluck("id", &keys).Error; err != nil || len(keys) == 0 {
		return time.Time{}, err
	}
	zone, err := v.HomeZone(pack.Zone)
	return DateOf(v.Now.In(cmp.Or(zone, time.UTC))), err
}

// ChangePacks makes changes, all or none, and returns what was done. seen is the
// [sla.Rules.Digest] of the rules that the actor was shown them against, or "".
func (t *Tracker) ChangePacks(ctx context.Context, actor Actor, seen string, changes ...PackChange) (plan *PackPlan, err error) {
	if err := actor.Need(RoleCompliance, "adopt or drop a rule pack"); err != nil {
		return nil, err
	}
	if err := t.KeepFolder(ctx, actor); err != nil {
		return nil, err
	}
	err = t.db.Exclusive(ctx, func(tx *db.Tx) error {
		w := &writer{t.In(tx), actor}
		if plan, err = w.PlanPacks(changes...); err != nil || len(plan.Events) == 0 {
			return err
		}
		if seen != "" && seen != w.Rules.Digest() {
			return Errorf(Conflict, "the rule packs have changed since this was shown, so nothing was done; look at it again")
		}
		if err := w.addPackEvents(plan.Events...); err != nil {
			return err
		}
		return tx.Exec("UPDATE servers SET rules_digest = ? WHERE rules_digest = ?", plan.Rules.Digest(), w.Rules.Digest()).Error
	})
	if err != nil {
		return nil, err
	}
	return plan, t.refreshPacks(ctx)
}
