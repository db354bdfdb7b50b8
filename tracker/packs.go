package tracker

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// PackAction is what an event did to the record's packs.
type PackAction string

// The actions.
const (
	PackAdopted PackAction = "adopted" // also a new text of a pack that is in force
	PackDropped PackAction = "dropped"
	// FolderKept puts a rules folder's packs in force for all time, in place of an earlier folder's.
	FolderKept PackAction = "folder"
)

// PackEvent is one step in the history of the record's packs.
type PackEvent struct {
	Number int64
	Action PackAction
	Pack   sla.PackID // empty for a folder
	sla.Reach
	Texts  []*sla.Pack // the one adopted, or a folder's
	Reason string
	Actor  string
	At     time.Time
}

// Sentence says what the event did.
func (e PackEvent) Sentence() string {
	if e.Action != FolderKept {
		return fmt.Sprintf("%s %s %s", e.Pack, e.Action, e.Reach)
	}
	ids := make([]sla.PackID, len(e.Texts))
	for i, p := range e.Texts {
		ids[i] = p.ID
	}
	return words.And(ids) + " taken from a rules folder for all time, in place of any earlier folder's packs"
}

func (e PackEvent) apply(rules *sla.Rules) (*sla.Rules, error) {
	switch e.Action {
	case PackAdopted:
		return rules.Adopt(e.Texts[0], e.Reach)
	case PackDropped:
		return rules.Drop(e.Pack, e.Reach), nil
	default:
		return rules.Under(e.Texts...)
	}
}

// PackEvents lists the history of the record's packs, oldest first.
func (v *View) PackEvents() ([]PackEvent, error) { return readPackEvents(v.Tx) }

// packSource is where a tracker gets its rules.
type packSource struct {
	fixed  bool
	folder []*sla.Pack
	latest atomic.Pointer[packState]
}

// packState is what some events come to. It never changes.
type packState struct {
	fixed  bool
	folder []*sla.Pack
	events []PackEvent
	// recorded are the record's own rules, and rules those that the process judges by.
	recorded, rules *sla.Rules
	// unkept is true while the folder makes them differ.
	unkept bool
	// digests has each that the record's rules, and any of their packs, have had.
	digests func() map[string]bool
}

// in returns the state that a transaction sees. That takes one short query unless the packs have changed.
func (s *packSource) in(tx *db.Tx) (*packState, error) {
	latest := s.latest.Load()
	if s.fixed {
		return latest, nil
	}
	count, err := countPackEvents(tx)
	if err != nil {
		return nil, err
	}
	if latest != nil && len(latest.events) == count {
		return latest, nil
	}
	events, err := readPackEvents(tx)
	if err != nil {
		return nil, err
	}
	state, err := stateAfter(events, s.folder)
	if err != nil {
		return nil, fmt.Errorf("the record's rule packs: %w", err)
	}
	if latest == nil || len(events) > len(latest.events) {
		s.latest.CompareAndSwap(latest, state)
	}
	return state, nil
}

func stateAfter(events []PackEvent, folder []*sla.Pack) (*packState, error) {
	recorded, err := replayPacks(events)
	if err != nil {
		return nil, err
	}
	s := &packState{folder: folder, events: events, recorded: recorded, rules: recorded}
	s.digests = sync.OnceValue(s.pastDigests)
	if len(folder) == 0 {
		return s, nil
	}
	if s.rules, err = replayPacks(append(slices.Clip(events), PackEvent{Action: FolderKept, Texts: folder})); err != nil {
		return nil, err
	}
	s.unkept = s.rules.Digest() != recorded.Digest()
	return s, nil
}

// replayPacks applies events to the built-in packs. Of the folders, only the last counts.
func replayPacks(events []PackEvent) (rules *sla.Rules, err error) {
	rules = sla.Builtin()
	for i, e := range events {
		if isFolder(e) && slices.ContainsFunc(events[i+1:], isFolder) {
			continue
		}
		if rules, err = e.apply(rules); err != nil {
			return nil, err
		}
	}
	return rules, nil
}

func isFolder(e PackEvent) bool { return e.Action == FolderKept }

// KeepFolder puts the packs of the process's rules folder on record, unless they
// are there, or a server is running under another folder. Every write does so first.
func (t *Tracker) KeepFolder(ctx context.Context, actor Actor) error {
	if !t.packs.latest.Load().unkept {
		return nil
	}
	return t.db.Exclusive(ctx, func(tx *db.Tx) error {
		w := &writer{t.In(tx), actor}
		senior, err := w.seniorServer()
		if err != nil {
			return err
		}
		underAnother := senior.RulesDigest != followsRecord && senior.RulesDigest != w.Rules.Digest()
		if !w.packs.unkept || underAnother {
			return nil
		}
		return w.addPackEvents(PackEvent{Action: FolderKept, Texts: w.packs.folder})
	})
}

// FromFolder reports whether a pack comes from the process's rules folder, and so cannot be changed on record.
func (v *View) FromFolder(id sla.PackID) bool {
	return v.packs != nil && slices.ContainsFunc(v.packs.folder, func(p *sla.Pack) bool { return p.ID == id })
}

// NeedsSetUp reports whether the record is new: it has no circuit, and no one has chosen its packs.
func (v *View) NeedsSetUp() (bool, error) {
	if v.packs == nil || v.packs.fixed || len(v.packs.folder)+len(v.packs.events) > 0 {
		return false, nil
	}
	var keys []int64
	err := v.circuitsTable().Limit(1).Pluck("id", &keys).Error
	return len(keys) == 0, err
}

// recordedDigest is that of the rules of a process that is given none.
func (v *View) recordedDigest() (string, error) {
	state, err := new(packSource).in(v.Tx)
	if err != nil {
		return "", err
	}
	return state.recorded.Digest(), nil
}
