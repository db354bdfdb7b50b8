package tracker

import (
	"context"
	"fmt"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// Bulk asks for a change of many of an incident's tickets. It is an [Opening],
// a [Gathering], a [MemberChange] or an [Undo].
type Bulk interface {
	kind() BulkKind
	// draft checks what can be checked without a look at each ticket, and lists those to look at.
	draft(*View) (*bulkPlan, error)
}

// BulkKind says what a bulk action does.
type BulkKind string

// The kinds of bulk action.
const (
	BulkOpen    BulkKind = "open"
	BulkGather  BulkKind = "gather"
	BulkRestore BulkKind = "restore"
	BulkReopen  BulkKind = "reopen"
	BulkCause   BulkKind = "cause"
	BulkExcuse  BulkKind = "excuse"
	BulkTakeOut BulkKind = "take_out"
	BulkUndo    BulkKind = "undo"
)

// The actions of events that only bulk actions have.
const (
	ActionGathered Action = "gathered"
	ActionTakenOut Action = "taken out"
)

type bulkTraits struct {
	role   Role
	verb   string // takes the count of tickets
	action Action // in the incident's history
	// A ticket is passed over if one of these has changed since the action was recorded.
	watched []sla.Field
}

var bulkKinds = map[BulkKind]bulkTraits{
	BulkOpen:    {RoleDesk, "add %s", ActionAdded, nil},
	BulkGather:  {RoleDesk, "gather %s", ActionGathered, []sla.Field{sla.FieldIncident}},
	BulkRestore: {RoleDesk, "restore %s", ActionRestored, []sla.Field{sla.FieldRestoredAt, sla.FieldIncident}},
	BulkReopen:  {RoleDesk, "reopen %s", ActionReopened, []sla.Field{sla.FieldRestoredAt, sla.FieldIncident}},
	BulkCause:   {RoleDesk, "set the cause of %s", ActionChanged, []sla.Field{sla.FieldCause, FieldCauseCode, sla.FieldExcuse, sla.FieldIncident}},
	BulkExcuse:  {RoleCompliance, "excuse %s", ActionExcused, []sla.Field{sla.FieldCause, sla.FieldExcuse, sla.FieldIncident}},
	BulkTakeOut: {RoleDesk, "take out %s", ActionTakenOut, []sla.Field{sla.FieldIncident}},
	BulkUndo:    {RoleDesk, "undo the restoration of %s", ActionReopened, []sla.Field{sla.FieldRestoredAt}},
}

// Role returns the one that is needed to start or complete such an action.
func (k BulkKind) Role() Role { return bulkKinds[k].role }

// Words says what such an action is to do, as in "restore 3 tickets".
func (k BulkKind) Words(tickets int) string {
	return fmt.Sprintf(bulkKinds[k].verb, words.Count(tickets, "ticket"))
}

func (k BulkKind) allows(actor Actor) error {
	traits, known := bulkKinds[k]
	if !known {
		return Errorf(Invalid, "%q is not something that can be done to an incident's tickets", k)
	}
	return actor.Need(traits.role, fmt.Sprintf(traits.verb, "an incident's tickets"))
}

// BulkAction is a [Bulk] that is on record, finished or not.
type BulkAction struct {
	Number, Incident int64
	Kind             BulkKind
	Actor            string
	// FinishedAt is zero while it is under way, and after an interruption.
	StartedAt, FinishedAt time.Time
	// Total is how many tickets it set out to change. It passes over one that a
	// colleague has changed in the same respect since.
	Total, Changed, PassedOver int

	source           Source
	details          bulkDetails
	parts, partsDone int
}

// Unfinished reports whether [Tracker.CompleteBulk] has anything to do.
func (a *BulkAction) Unfinished() bool { return a.FinishedAt.IsZero() }

// Undoes returns the number of the action that an undo takes back, or else 0.
func (a *BulkAction) Undoes() int64 { return a.details.Undoes }

// BulkPreview says what a [Bulk] would do.
type BulkPreview struct {
	Kind BulkKind
	// Tickets counts those that would be opened or changed, and New those opened.
	Tickets, New int
	// Moved counts those that would leave another incident.
	Moved int
	// Reviews counts those that compliance would be asked to look at, and
	// Lifted words the misses and credit that they would lose.
	Reviews int
	Lifted  string
	// RestoredAt is that of a restoration or a past incident, in the incident's zone.
	RestoredAt time.Time
	// Cause is the one that it gives, if any.
	Cause sla.Cause
	// Digest stands for the tickets, and for what they have that would be replaced.
	Digest string
}

// BulkOptions say how to run a [Bulk].
type BulkOptions struct {
	// Confirmed, if set, is the digest of the preview that the actor agreed to.
	// If the action would now do otherwise, it is refused with a [Conflict].
	Confirmed string
	// Expected, if set, is the count of tickets that the actor agreed to. Another is a [Conflict].
	Expected int
	// Check, if set, may refuse the action, given the snapshot that it is planned
	// on. It is not called for a request that is on record already.
	Check func(*View) error
	// Progress, if set, is told how many tickets have been dealt with so far.
	Progress func(done, total int)
}

// PreviewBulk stores nothing, and refuses what [Tracker.RunBulk] would.
func (t *Tracker) PreviewBulk(ctx context.Context, actor Actor, b Bulk) (BulkPreview, error) {
	if err := b.kind().allows(actor); err != nil {
		return BulkPreview{}, err
	}
	p, err := Get(ctx, t, func(v *View) (*bulkPlan, error) { return v.planBulk(b) })
	if err != nil {
		return BulkPreview{}, err
	}
	return p.preview, nil
}

// RunBulk checks every ticket, and stores nothing if one is refused. It then puts
// the action on record and carries it out in short transactions, so that the desk
// keeps working. If that is interrupted, it returns the unfinished action with the error.
func (t *Tracker) RunBulk(ctx context.Context, actor Actor, b Bulk, o BulkOptions) (*BulkAction, error) {
	if err := b.kind().allows(actor); err != nil {
		return nil, err
	}
	action, err := t.startBulk(ctx, actor, b, o)
	if err != nil {
		return nil, err
	}
	return t.carryOutBulk(ctx, actor, action, o.Progress)
}

// CompleteBulk carries out the rest of an action, and returns it as [Tracker.RunBulk]
// does. It is safe while the action is under way, and after it has finished.
func (t *Tracker) CompleteBulk(ctx context.Context, actor Actor, number int64) (*BulkAction, error) {
	action, err := Get(ctx, t, func(v *View) (*BulkAction, error) { return v.BulkAction(number) })
	if err != nil {
		return nil, err
	}
	if err := action.Kind.allows(actor); err != nil {
		return nil, err
	}
	return t.carryOutBulk(ctx, actor, action, nil)
}

// bulkRequest is what a request's key stands for.
type bulkRequest struct{ Action int64 }

func (t *Tracker) startBulk(ctx context.Context, actor Actor, b Bulk, o BulkOptions) (*BulkAction, error) {
	var started bulkRequest
	var p *bulkPlan
	err := t.Read(ctx, func(v *View) (err error) {
		if actor.Request.Key != "" {
			started, _, err = replay[bulkRequest](v, actor)
		}
		if err != nil || started.Action != 0 {
			return err
		}
		p, err = v.planConfirmed(b, o)
		return err
	})
	if err != nil {
		return nil, err
	}
	var action *BulkAction
	err = t.write(ctx, actor, RoleDesk, "change an incident", func(w *writer) (err error) {
		started, err = once(w, func(w *writer) (bulkRequest, error) { return w.recordBulk(p) })
		if err != nil {
			return err
		}
		action, err = w.BulkAction(started.Action)
		return err
	})
	return action, err
}

func (v *View) planConfirmed(b Bulk, o BulkOptions) (*bulkPlan, error) {
	if o.Check != nil {
		if err := o.Check(v); err != nil {
			return nil, err
		}
	}
	p, err := v.planBulk(b)
	if err != nil {
		return nil, err
	}
	if o.Expected != 0 && o.Expected != p.Total {
		return nil, Errorf(Conflict, "nothing was saved: this would %s, and not the %s expected", p.Kind.Words(p.Total), words.Number(o.Expected))
	}
	if o.Confirmed != "" && o.Confirmed != p.preview.Digest {
		return nil, Errorf(Conflict, "nothing was saved: the tickets have changed since you were asked, and this would now %s", p.Kind.Words(p.Total))
	}
	return p, nil
}

func (t *Tracker) carryOutBulk(ctx context.Context, actor Actor, a *BulkAction, progress func(done, total int)) (*BulkAction, error) {
	for a.Unfinished() {
		var next *BulkAction
		err := t.write(ctx, actor, RoleDesk, "change an incident", func(w *writer) (err error) {
			next, err = w.advanceBulk(a.Number)
			return err
		})
		if err != nil {
			return a, fmt.Errorf("bulk action %d of incident %d, to %s, stopped after %s; complete it from the incident: %w",
				a.Number, a.Incident, a.Kind.Words(a.Total), words.Number(a.Changed+a.PassedOver), err)
		}
		a = next
		if progress != nil {
			progress(a.Changed+a.PassedOver, a.Total)
		}
		time.Sleep(importPause)
	}
	return a, nil
}
