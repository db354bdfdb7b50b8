package auth

import (
	"context"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

// A session ends after so long unused, and after so long in any case.
const (
	idleLife    = 12 * time.Hour
	SessionLife = 7 * 24 * time.Hour
)

// SignIn checks a password, and returns the secret of a new session. client is
// the address that the attempt comes from.
func (a *Accounts) SignIn(ctx context.Context, name, password, client string) (session string, err error) {
	name = canonical(name)
	if err := a.verify(ctx, name, password, client); err != nil {
		return "", err
	}
	err = a.db.Write(ctx, func(tx *db.Tx) (err error) {
		session, err = addSession(tx, name, a.clock())
		return err
	})
	return session, err
}

// ChangePassword lets a user replace their own password. It ends all their
// sessions, and returns the secret of a new one.
func (a *Accounts) ChangePassword(ctx context.Context, name, current, password, client string) (session string, err error) {
	if err := a.verify(ctx, name, current, client); tracker.KindOf(err) == tracker.Invalid {
		return "", refuse("current", "is not your password")
	} else if err != nil {
		return "", err
	}
	if err := a.SetPassword(ctx, tracker.Actor{Role: tracker.RoleAdmin}, name, password); err != nil {
		return "", err
	}
	return a.SignIn(ctx, name, password, client)
}

func (a *Accounts) verify(ctx context.Context, name, password, client string) error {
	wrong := tracker.Errorf(tracker.Invalid, "the name or the password is wrong")
	if !validName.MatchString(name) {
		return wrong
	}
	// A guess is counted before it is checked, so that guesses made at once count too.
	var u *User
	limits := limitsOn(name, client)
	if err := a.db.Exclusive(ctx, func(tx *db.Tx) (err error) {
		if err := a.countGuess(tx, limits); err != nil {
			return err
		}
		u, err = findUser(tx, name)
		return err
	}); err != nil {
		return err
	}
	hash, err := a.decoy()
	if err != nil {
		return err
	}
	known := u != nil && !u.Disabled && u.Password != ""
	if known {
		hash = []byte(u.Password)
	}
	if matches := bcrypt.CompareHashAndPassword(hash, []byte(password)) == nil; !matches || !known {
		return wrong
	}
	return a.db.Exclusive(ctx, func(tx *db.Tx) error { return forgiveGuesses(tx, limits) })
}

// limit is how many wrong guesses a subject has before each must wait.
type limit struct {
	subject string // hashed: people type passwords in the name's box
	free    int
}

// limitsOn is tight for one name from one address, and looser for each alone,
// so that a stranger cannot easily lock a clerk out.
func limitsOn(name, client string) []limit {
	return []limit{{guessesAt(name) + hashOf(client), 5}, {guessesAt(name), 30}, {"from " + hashOf(client), 100}}
}

// guessesAt begins the subject of every limit on a name.
func guessesAt(name string) string { return "at " + hashOf(name) }

const (
	firstWait   = 30 * time.Second
	longestWait = 15 * time.Minute
	// Guesses are forgotten after so long without one.
	guessLife = time.Hour
)

func (a *Accounts) countGuess(tx *db.Tx, limits []limit) error {
	now := a.clock()
	for _, l := range limits {
		count, last, err := guesses(tx, l.subject, now.Add(-guessLife))
		if err != nil {
			return err
		}
		if over := count - l.free; over >= 0 {
			if left := last.Add(min(firstWait<<min(over, 10), longestWait)).Sub(now); left > 0 {
				return tracker.Errorf(tracker.Forbidden, "too many wrong passwords; try again in %s", words.Duration(left))
			}
		}
	}
	return addGuesses(tx, limits, now)
}

// Session returns the user of a session, or nil if it has ended.
func (a *Accounts) Session(ctx context.Context, secret string) (*User, error) {
	now := a.clock()
	s, err := read(ctx, a, func(tx *db.Tx) (*sessionRow, error) { return findSession(tx, secret, now) })
	if err != nil || s == nil {
		return nil, err
	}
	if now.Sub(s.SeenAt.Time()) > 10*time.Minute { // sparing most requests a write
		// A full disk must not keep people from looking; the session only ages.
		_ = a.db.Write(ctx, func(tx *db.Tx) error { return touchSession(tx, secret, now) })
	}
	return &s.User, nil
}

// SignOut ends a session.
func (a *Accounts) SignOut(ctx context.Context, secret string) error {
	return a.db.Write(ctx, func(tx *db.Tx) error { return deleteSession(tx, secret) })
}
