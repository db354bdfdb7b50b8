package auth

import (
	"context"
	"crypto/rand"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/tracker"
)

const linkLife = 72 * time.Hour

// LinkPath is the desk's path that a link's secret follows.
const LinkPath = "/setup/"

// Link returns a one-time secret with which a user sets their own password.
// Any earlier one stops working.
func (a *Accounts) Link(ctx context.Context, actor tracker.Actor, name string) (secret string, err error) {
	secret = rand.Text()
	return secret, a.manage(ctx, actor, func(tx *db.Tx) error {
		if u, err := findUser(tx, canonical(name)); err != nil {
			return err
		} else if u == nil || u.Disabled {
			return tracker.Errorf(tracker.NotFound, "there is no user %q who may sign in", name)
		}
		if err := deleteLinks(tx, canonical(name)); err != nil {
			return err
		}
		return addLink(tx, secret, canonical(name), a.clock().Add(linkLife))
	})
}

// FirstLink returns a one-time secret that makes the first admin, or "" if there is an admin.
// Each server prints its own as it starts, so all work until one is used.
func (a *Accounts) FirstLink(ctx context.Context) (secret string, err error) {
	err = a.db.Exclusive(ctx, func(tx *db.Tx) error {
		users, err := allUsers(tx)
		if err != nil || slices.ContainsFunc(users, User.isWorkingAdmin) {
			return err
		}
		secret = rand.Text()
		return addLink(tx, secret, "", a.clock().Add(linkLife))
	})
	return secret, err
}

// LinkFor returns the name of the user that a link is for, or "" for the first admin.
func (a *Accounts) LinkFor(ctx context.Context, secret string) (string, error) {
	return read(ctx, a, func(tx *db.Tx) (string, error) { return a.linkFor(tx, secret) })
}

func (a *Accounts) linkFor(tx *db.Tx, secret string) (string, error) {
	name, found, err := findLink(tx, secret, a.clock())
	if err != nil {
		return "", err
	}
	users, err := allUsers(tx)
	if err == nil && (!found || name == "" && slices.ContainsFunc(users, User.isWorkingAdmin)) {
		return "", tracker.Errorf(tracker.NotFound, "this link has been used, has been replaced or has expired; ask an admin for another")
	}
	return name, err
}

// Redeem uses up a link to set a password, and returns the secret of a new
// session. name counts only for the first admin.
func (a *Accounts) Redeem(ctx context.Context, secret, name, password string) (session string, err error) {
	if _, err := a.LinkFor(ctx, secret); err != nil { // before the costly hash
		return "", err
	}
	hash, err := a.hashPassword(password)
	if err != nil {
		return "", err
	}
	err = a.db.Exclusive(ctx, func(tx *db.Tx) error {
		owner, err := a.linkFor(tx, secret)
		switch {
		case err != nil:
		case owner != "":
			name, err = owner, changeUser(tx, owner, always(func(u *User) { u.Password = hash }))
		default:
			name = canonical(name)
			if err = checkNameAndRole(name, tracker.RoleAdmin); err == nil {
				err = addUser(tx, &User{Name: name, Role: tracker.RoleAdmin, Password: hash})
			}
		}
		if err == nil {
			err = deleteLinks(tx, owner)
		}
		if err == nil {
			session, err = addSession(tx, name, a.clock())
		}
		return err
	})
	return session, err
}
