package auth

import (
	"context"
	"crypto/rand"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/tracker"
)

// Token is a program's key to the API.
type Token struct {
	Name                 string
	Role                 tracker.Role
	CreatedAt, RevokedAt db.Time
}

// CreateToken returns the secret of a new token. It cannot be shown again.
func (a *Accounts) CreateToken(ctx context.Context, actor tracker.Actor, name string, role tracker.Role) (secret string, err error) {
	t := Token{Name: canonical(name), Role: role, CreatedAt: db.At(a.clock())}
	if err := checkNameAndRole(t.Name, role); err != nil {
		return "", err
	}
	secret = "rst_" + rand.Text()
	return secret, a.manage(ctx, actor, func(tx *db.Tx) error { return addToken(tx, t, secret) })
}

// RevokeToken makes a token useless, at once.
func (a *Accounts) RevokeToken(ctx context.Context, actor tracker.Actor, name string) error {
	return a.manage(ctx, actor, func(tx *db.Tx) error { return revokeToken(tx, canonical(name), a.clock()) })
}

// Tokens lists the tokens, revoked ones too.
func (a *Accounts) Tokens(ctx context.Context) ([]Token, error) { return read(ctx, a, allTokens) }

// Token returns the token with that secret, or nil if there is none in force.
func (a *Accounts) Token(ctx context.Context, secret string) (*Token, error) {
	return read(ctx, a, func(tx *db.Tx) (*Token, error) { return findToken(tx, secret) })
}
