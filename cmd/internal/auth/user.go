package auth

import (
	"context"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/crypto/bcrypt"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// User is a person's account. It is disabled rather than deleted, as histories name it.
type User struct {
	ID       int64
	Name     string
	Role     tracker.Role
	Password string // its hash; empty until one is set
	Disabled bool
}

// Status words whether the user can sign in.
func (u User) Status() string {
	switch {
	case u.Disabled:
		return "disabled"
	case u.Password == "":
		return "no password yet"
	}
	return "active"
}

func (u User) isWorkingAdmin() bool {
	return u.Role == tracker.RoleAdmin && !u.Disabled && u.Password != ""
}

var validName = regexp.MustCompile(`^[\p{L}\d][\p{L}\d._@-]{0,63}$`)

func canonical(name string) string { return strings.ToLower(strings.TrimSpace(name)) }

func refuse(field sla.Field, text string) error {
	return tracker.Refuse(sla.Fault{Field: field, Text: text})
}

func checkNameAndRole(name string, role tracker.Role) error {
	if !validName.MatchString(name) {
		return refuse("name", "must be up to 64 letters, digits or . _ @ - with no space")
	} else if _, err := tracker.ParseRole(string(role)); err != nil {
		return refuse("role", err.Error())
	}
	return nil
}

func (a *Accounts) hashPassword(password string) (string, error) {
	const shortest, longest = 10, 72 // the hash reads no more than 72 bytes
	if utf8.RuneCountInString(password) < shortest || len(password) > longest {
		return "", refuse("password", "must be 10 to 72 characters long")
	}
	hash, err := bcrypt.GenerateFromPassword([]byte(password), a.cost)
	return string(hash), err
}

// Users lists the users by name.
func (a *Accounts) Users(ctx context.Context) ([]User, error) { return read(ctx, a, allUsers) }

// AddUser makes an account. With no password, it needs a [Accounts.Link] to set one.
func (a *Accounts) AddUser(ctx context.Context, actor tracker.Actor, name string, role tracker.Role, password string) (err error) {
	u := User{Name: canonical(name), Role: role}
	if err := checkNameAndRole(u.Name, role); err != nil {
		return err
	}
	if password != "" {
		if u.Password, err = a.hashPassword(password); err != nil {
			return err
		}
	}
	return a.manage(ctx, actor, func(tx *db.Tx) error { return addUser(tx, &u) })
}

// SetRole changes a user's role, at once.
func (a *Accounts) SetRole(ctx context.Context, actor tracker.Actor, name string, role tracker.Role) error {
	if _, err := tracker.ParseRole(string(role)); err != nil {
		return refuse("role", err.Error())
	}
	return a.change(ctx, actor, name, func(u *User) { u.Role = role })
}

// Edit changes a user's role or access, as edit decides from the account as it
// stands, and reports whether that changed anything.
func (a *Accounts) Edit(ctx context.Context, actor tracker.Actor, name string, edit func(*User) error) (changed bool, err error) {
	err = a.manage(ctx, actor, func(tx *db.Tx) error {
		return changeUser(tx, name, func(u *User) error {
			before := *u
			err := edit(u)
			changed = *u != before
			return err
		})
	})
	return changed, err
}

// SetDisabled shuts a user out at once, or lets them back in.
func (a *Accounts) SetDisabled(ctx context.Context, actor tracker.Actor, name string, disabled bool) error {
	return a.change(ctx, actor, name, func(u *User) { u.Disabled = disabled })
}

// SetPassword replaces a user's password, and signs them out everywhere.
func (a *Accounts) SetPassword(ctx context.Context, actor tracker.Actor, name, password string) error {
	hash, err := a.hashPassword(password)
	if err != nil {
		return err
	}
	return a.change(ctx, actor, name, func(u *User) { u.Password = hash })
}

func (a *Accounts) change(ctx context.Context, actor tracker.Actor, name string, change func(*User)) error {
	_, err := a.Edit(ctx, actor, name, always(change))
	return err
}

func always(change func(*User)) func(*User) error {
	return func(u *User) error {
		change(u)
		return nil
	}
}

func changeUser(tx *db.Tx, name string, change func(*User) error) error {
	users, err := allUsers(tx)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(users, func(u User) bool { return u.Name == canonical(name) })
	if i < 0 {
		return tracker.Errorf(tracker.NotFound, "there is no user %q", name)
	}
	before := users[i]
	if err := change(&users[i]); err != nil {
		return err
	}
	if before.isWorkingAdmin() && !slices.ContainsFunc(users, User.isWorkingAdmin) {
		return tracker.Errorf(tracker.Conflict, "the only admin is %s; make another first", before.Name)
	}
	newPassword := users[i].Password != before.Password
	if newPassword {
		if err := forgetGuesses(tx, before.Name); err != nil {
			return err
		}
	}
	return saveUser(tx, &users[i], users[i].Disabled || newPassword)
}
