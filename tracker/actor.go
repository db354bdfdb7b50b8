package tracker

import (
	"fmt"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
)

// Actor is who makes a change, and by what way.
type Actor struct {
	Name   string
	Role   Role
	Source Source
	// Request, if it has a key, makes the change safe to ask for twice.
	Request Request

	importNumber int64 // of the import that the actor is storing or undoing
}

// Source is the way by which a change reached the record.
type Source string

// The sources.
const (
	SourceCommand    Source = "command"
	SourceImport     Source = "import"
	SourceDesk       Source = "desk"
	SourceAPI        Source = "api"
	SourceSlack      Source = "slack"
	SourceMonitoring Source = "monitoring"
)

// Role says what an actor may do. Each includes the ones before it.
type Role string

// The roles.
const (
	RoleViewer     Role = "viewer"
	RoleDesk       Role = "desk"
	RoleCompliance Role = "compliance"
	RoleAdmin      Role = "admin"
)

// Roles lists the roles, the least first.
func Roles() []Role { return []Role{RoleViewer, RoleDesk, RoleCompliance, RoleAdmin} }

// ParseRole reads a role in any case.
func ParseRole(s string) (Role, error) {
	if role := Role(strings.ToLower(s)); slices.Contains(Roles(), role) {
		return role, nil
	}
	return "", fmt.Errorf("is not a role; use %s", words.Or(Roles()))
}

// Includes reports whether r may do all that other may.
func (r Role) Includes(other Role) bool {
	rank := slices.Index(Roles(), r)
	return rank >= 0 && rank >= slices.Index(Roles(), other)
}

// Need returns a [Forbidden] error unless the actor has the role. what
// completes "is needed to".
func (a Actor) Need(role Role, what string) error {
	if a.Role.Includes(role) {
		return nil
	}
	return Errorf(Forbidden, "the %s role is needed to %s", role, what)
}
