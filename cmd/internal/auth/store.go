package auth

import (
	"crypto/rand"
	"errors"
	"time"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/tracker"
)

// first returns a query's first row, or nil.
func first[Row any](query *gorm.DB) (*Row, error) {
	var rows []Row
	if err := query.Limit(1).Find(&rows).Error; err != nil || len(rows) == 0 {
		return nil, err
	}
	return &rows[0], nil
}

func allUsers(tx *db.Tx) (users []User, err error) {
	err = tx.Order("name").Find(&users).Error
	return users, err
}

func findUser(tx *db.Tx, name string) (*User, error) { return first[User](tx.Where("name = ?", name)) }

func addUser(tx *db.Tx, u *User) error {
	if taken, err := findUser(tx, u.Name); err != nil {
		return err
	} else if taken != nil {
		return refuse("name", "is taken")
	}
	return tx.Create(u).Error
}

func saveUser(tx *db.Tx, u *User, signOut bool) error {
	if err := tx.Save(u).Error; err != nil || !signOut {
		return err
	}
	return errors.Join(tx.Exec("DELETE FROM sessions WHERE user_id = ?", u.ID).Error, deleteLinks(tx, u.Name))
}

func addLink(tx *db.Tx, secret, name string, expires time.Time) error {
	return tx.Exec("INSERT INTO links (hash, user_name, expires_at) VALUES (?, ?, ?)", hashOf(secret), name, db.At(expires)).Error
}

func findLink(tx *db.Tx, secret string, now time.Time) (name string, found bool, err error) {
	link, err := first[struct{ UserName string }](tx.Table("links").Where("hash = ? AND expires_at > ?", hashOf(secret), db.At(now)))
	if link == nil {
		return "", false, err
	}
	return link.UserName, true, nil
}

func deleteLinks(tx *db.Tx, name string) error {
	return tx.Exec("DELETE FROM links WHERE user_name = ?", name).Error
}

type sessionRow struct {
	User   User `gorm:"embedded"`
	SeenAt db.Time
}

func addSession(tx *db.Tx, name string, now time.Time) (secret string, err error) {
	secret = rand.Text()
	return secret, errors.Join(
		tx.Exec("DELETE FROM sessions WHERE started_at < ?", db.At(now.Add(-SessionLife))).Error,
		tx.Exec("INSERT INTO sessions (hash, user_id, started_at, seen_at) VALUES (?, (SELECT id FROM users WHERE name = ?), ?, ?)", hashOf(secret), name, db.At(now), db.At(now)).Error)
}

func findSession(tx *db.Tx, secret string, now time.Time) (*sessionRow, error) {
	return first[sessionRow](tx.Table("sessions").Select("users.*, seen_at").Joins("JOIN users ON users.id = user_id").
		Where("hash = ? AND NOT disabled AND seen_at > ? AND started_at > ?", hashOf(secret), db.At(now.Add(-idleLife)), db.At(now.Add(-SessionLife))))
}

func touchSession(tx *db.Tx, secret string, now time.Time) error {
	return tx.Exec("UPDATE sessions SET seen_at = ? WHERE hash = ?", db.At(now), hashOf(secret)).Error
}

func deleteSession(tx *db.Tx, secret string) error {
	return tx.Exec("DELETE FROM sessions WHERE hash = ?", hashOf(secret)).Error
}

func guesses(tx *db.Tx, subject string, since time.Time) (count int, last time.Time, err error) {
	var row struct {
		Count  int
		LastAt db.Time
	}
	err = tx.Raw("SELECT count, last_at FROM guesses WHERE subject = ? AND last_at >= ?", subject, db.At(since)).Scan(&row).Error
	return row.Count, row.LastAt.Time(), err
}

func addGuesses(tx *db.Tx, limits []limit, now time.Time) error {
	err := tx.Exec("DELETE FROM guesses WHERE last_at < ?", db.At(now.Add(-guessLife))).Error
	for i := 0; i < len(limits) && err == nil; i++ {
		err = tx.Exec(`INSERT INTO guesses (subject, count, last_at) VALUES (?, 1, ?)
			ON CONFLICT (subject) DO UPDATE SET count = guesses.count + 1, last_at = excluded.last_at`, limits[i].subject, db.At(now)).Error
	}
	return err
}

// forgiveGuesses clears the tightest limit, and takes the right guess off the others.
func forgiveGuesses(tx *db.Tx, limits []limit) error {
	err := tx.Exec("DELETE FROM guesses WHERE subject = ?", limits[0].subject).Error
	for i := 1; i < len(limits) && err == nil; i++ {
		err = tx.Exec("UPDATE guesses SET count = count - 1 WHERE subject = ?", limits[i].subject).Error
	}
	return err
}

// forgetGuesses lifts every limit on a name.
func forgetGuesses(tx *db.Tx, name string) error {
	return tx.Exec("DELETE FROM guesses WHERE subject LIKE ?", guessesAt(name)+"%").Error
}

func addToken(tx *db.Tx, t Token, secret string) error {
	result := tx.Exec("INSERT INTO tokens (name, role, hash, created_at, revoked_at) VALUES (?, ?, ?, ?, 0) ON CONFLICT DO NOTHING", t.Name, t.Role, hashOf(secret), t.CreatedAt)
	if result.Error == nil && result.RowsAffected == 0 {
		return refuse("name", "is taken; revoke that token first")
	}
	return result.Error
}

func revokeToken(tx *db.Tx, name string, now time.Time) error {
	result := tx.Exec("UPDATE tokens SET revoked_at = ? WHERE name = ? AND revoked_at = 0", db.At(now), name)
	if result.Error == nil && result.RowsAffected == 0 {
		return tracker.Errorf(tracker.NotFound, "there is no token %q in force", name)
	}
	return result.Error
}

func allTokens(tx *db.Tx) (tokens []Token, err error) {
	err = tx.Order("id").Find(&tokens).Error
	return tokens, err
}

func findToken(tx *db.Tx, secret string) (*Token, error) {
	return first[Token](tx.Where("hash = ? AND revoked_at = 0", hashOf(secret)))
}
