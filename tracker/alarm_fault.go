package tracker

import (
	"context"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
)

// IntakeFault is one way in which word from monitoring was refused or
// incomplete, so that outages may be missing from the record. It stands until a
// person dismisses it: a later group that is taken does not make up for a lost one.
type IntakeFault struct {
	Kind IntakeFaultKind
	// Detail is that of the last time.
	Detail          string
	BeganAt, LastAt time.Time
	Times           int
}

// Throttled reports whether the fault may have happened more than its Times.
func (f IntakeFault) Throttled() bool { return f.Kind == IntakeNoToken }

// IntakeFaultKind says what was wrong with word from monitoring.
type IntakeFaultKind string

// The kinds of intake fault.
const (
	IntakeNoToken   IntakeFaultKind = "no_token"
	IntakeWrongRole IntakeFaultKind = "wrong_role"
	IntakeTooLarge  IntakeFaultKind = "too_large"
	IntakeMalformed IntakeFaultKind = "malformed"
	IntakeTruncated IntakeFaultKind = "truncated" // the sender left alarms out
)

// NoteIntakeFault puts a fault on record, or counts it with those of its kind.
// Even a stranger can cause [IntakeNoToken], so that is written at most once a second.
func (t *Tracker) NoteIntakeFault(ctx context.Context, kind IntakeFaultKind, detail string) error {
	now := t.Now()
	faults, err := Get(ctx, t, (*View).IntakeFaults)
	justNoted := slices.ContainsFunc(faults, func(f IntakeFault) bool {
		return f.Kind == kind && f.Throttled() && now.Sub(f.LastAt) < time.Second
	})
	if err != nil || justNoted {
		return err
	}
	return t.db.Write(ctx, func(tx *db.Tx) error {
		return tx.Exec(`INSERT INTO intake_faults (kind, detail, began_at, last_at, times) VALUES (?, ?, ?, ?, 1)
			ON CONFLICT (kind) DO UPDATE SET detail = excluded.detail, last_at = excluded.last_at, times = intake_faults.times + 1`,
			kind, words.Clip(words.Line(detail), longestName), db.At(now), db.At(now)).Error
	})
}

// IntakeFaults lists those that no one has dismissed, oldest first.
func (v *View) IntakeFaults() ([]IntakeFault, error) {
	var rows []struct {
		Kind            IntakeFaultKind
		Detail          string
		BeganAt, LastAt db.Time
		Times           int
	}
	err := v.Tx.Table("intake_faults").Order("began_at, kind").Scan(&rows).Error
	faults := make([]IntakeFault, len(rows))
	for i, r := range rows {
		faults[i] = IntakeFault{Kind: r.Kind, Detail: r.Detail, BeganAt: r.BeganAt.Time(), LastAt: r.LastAt.Time(), Times: r.Times}
	}
	return faults, err
}

// DismissIntakeFault takes a fault off the record, until it happens again.
func (t *Tracker) DismissIntakeFault(ctx context.Context, actor Actor, kind IntakeFaultKind) error {
	return t.write(ctx, actor, RoleDesk, "deal with an alarm", func(w *writer) error {
		return w.Tx.Exec("DELETE FROM intake_faults WHERE kind = ?", kind).Error
	})
}
