// Package auth says who is asking: a user by password and session, or a program
// by token. Of each secret it stores only a hash.
package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"sync"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/tracker"
)

// Accounts are the users and tokens of one database.
type Accounts struct {
	db    *db.DB
	clock func() time.Time
	cost  int
	// decoy is checked for a name that has no password, so that the time taken
	// does not tell who has an account.
	decoy func() ([]byte, error)
}

// Cost is the work factor of password hashes.
const Cost = 12

// New returns the accounts beside a record, hashing at a cost such as [Cost].
func New(t *tracker.Tracker, cost int) *Accounts {
	return &Accounts{t.DB(), t.Now, cost, sync.OnceValues(func() ([]byte, error) { return bcrypt.GenerateFromPassword([]byte(rand.Text()), cost) })}
}

// hashOf suits secrets that were made at random, and so cannot be guessed from it.
func hashOf(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}

// manage runs an admin's change under the database-wide lock.
func (a *Accounts) manage(ctx context.Context, actor tracker.Actor, fn func(*db.Tx) error) error {
	if err := actor.Need(tracker.RoleAdmin, "manage accounts"); err != nil {
		return err
	}
	return a.db.Exclusive(ctx, fn)
}

func read[T any](ctx context.Context, a *Accounts, fn func(*db.Tx) (T, error)) (result T, err error) {
	err = a.db.Read(ctx, func(tx *db.Tx) (err error) {
		result, err = fn(tx)
		return err
	})
	return result, err
}
