package tracker

import (
	"cmp"
	"context"
	"time"

	"github.com/restoral/restoral/db"
)

// presence is how long a server counts as running after it last said so.
const presence = time.Minute

// followsRecord stands for the digest of a server that has no rules folder.
const followsRecord = ""

// Attend says that the server of that name is running, with these rules. Call
// it at least every half minute.
func (t *Tracker) Attend(ctx context.Context, name string) error {
	err := t.db.Exclusive(ctx, func(tx *db.Tx) error {
		if err := tx.Exec("DELETE FROM servers WHERE seen_at < ?", db.At(t.Now().Add(-presence))).Error; err != nil {
			return err
		}
		v, digest := t.In(tx), followsRecord
		if v.packs.fixed || len(v.packs.folder) > 0 {
			digest = v.Rules.Digest()
		}
		return v.Tx.Exec(`INSERT INTO servers (name, rules_digest, seen_at) VALUES (?, ?, ?)
			ON CONFLICT (name) DO UPDATE SET seen_at = excluded.seen_at, rules_digest = excluded.rules_digest`, name, digest, db.At(v.Now)).Error
	})
	if err != nil {
		return err
	}
	return t.KeepFolder(ctx, Actor{Name: "server " + name})
}

// Leave says that the server of that name has stopped.
func (t *Tracker) Leave(ctx context.Context, name string) error {
	return t.db.Write(ctx, func(tx *db.Tx) error { return tx.Exec("DELETE FROM servers WHERE name = ?", name).Error })
}

// FitToFreeze returns a [Conflict] error while nothing may be filed or exported
// from this view: during an import, if the packs that were last used are not at
// hand, or if its own differ from those of the server that has been running
// longest. Two sets of packs would otherwise take turns amending each other's work.
func (v *View) FitToFreeze() error {
	if err := cmp.Or(v.Whole(), v.CheckPacks("")); err != nil {
		return err
	}
	senior, err := v.seniorServer()
	if err != nil || senior.Name == "" {
		return err
	}
	if senior.RulesDigest == followsRecord {
		if senior.RulesDigest, err = v.recordedDigest(); err != nil {
			return err
		}
	}
	if senior.RulesDigest == v.Rules.Digest() {
		return nil
	}
	return Errorf(Conflict, "this process has other rule packs than the running server %s, so it neither files nor exports; give both the same --rules and restart", senior.Name)
}

// ReadyToFreeze is called before anything is filed or exported. If the record is
// [View.FitToFreeze], it puts the packs of the process's rules folder on record.
func (t *Tracker) ReadyToFreeze(ctx context.Context, actor Actor) error {
	if !t.packs.latest.Load().unkept {
		return nil
	}
	if err := t.Read(ctx, (*View).FitToFreeze); err != nil {
		return err
	}
	return t.KeepFolder(ctx, actor)
}

// Unattended returns a [Conflict] error while a server is running on the database.
func (v *View) Unattended() error {
	senior, err := v.seniorServer()
	if err != nil || senior.Name == "" {
		return err
	}
	return Errorf(Conflict, "the server %s is running on this database, and what it records from now on would be left behind; stop it first", senior.Name)
}

type serverRow struct{ Name, RulesDigest string }

func (v *View) seniorServer() (senior serverRow, err error) {
	err = v.Tx.Raw("SELECT name, rules_digest FROM servers WHERE seen_at >= ? ORDER BY id LIMIT 1", db.At(v.Now.Add(-presence))).Scan(&senior).Error
	return senior, err
}

// CheckWrites returns an error if a new ticket could not be stored. It takes
// the locks that every new ticket needs, and commits a write of its own.
func (t *Tracker) CheckWrites(ctx context.Context) error {
	if err := t.db.RecentDiskFault(); err != nil {
		return err
	}
	return t.db.Write(ctx, func(tx *db.Tx) error {
		for _, counter := range []string{ticketNumbers, ticketKeys} {
			if err := tx.Exec("UPDATE counters SET value = value WHERE name = ?", counter).Error; err != nil {
				return err
			}
		}
		w := &writer{View: t.In(tx)}
		_, err := w.next("write checks", 1)
		return err
	})
}
