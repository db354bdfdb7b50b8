package web

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/restoral/restoral/cmd/internal/auth"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type usersPage struct {
	Users []auth.User
	// Link is shown once, for the user that it was just made for.
	Link, LinkFor string
}

func showUsers(c *call) error { return c.renderUsers(usersPage{}) }

func (c *call) renderUsers(p usersPage) (err error) {
	if p.Users, err = c.Accounts.Users(c.ctx()); err != nil {
		return err
	}
	return render(c, "users", "Users", p)
}

func (c *call) showLink(name string) error {
	secret, err := c.Accounts.Link(c.ctx(), c.actor(), name)
	if err != nil {
		return c.again(err, showUsers)
	}
	base := strings.TrimSuffix(cmp.Or(c.BaseURL, "http://"+c.r.Host), "/")
	if c.r.TLS != nil {
		base = strings.Replace(base, "http:", "https:", 1)
	}
	return c.renderUsers(usersPage{Link: base + auth.LinkPath + secret, LinkFor: name})
}

func addUser(c *call) error {
	if err := c.Accounts.AddUser(c.ctx(), c.actor(), c.Param("name"), tracker.Role(c.Param("role")), ""); err != nil {
		return c.again(err, showUsers)
	}
	c.r.Form.Del("form") // the form is shown blank again
	return c.showLink(c.Param("name"))
}

func changeUser(c *call) error {
	name, do := c.r.PathValue("name"), c.Param("do")
	if do == "link" {
		return c.showLink(name)
	}
	var user auth.User
	changed, err := c.Accounts.Edit(c.ctx(), c.actor(), name, func(u *auth.User) (err error) {
		if do == "disable" || do == "enable" {
			u.Disabled = do == "disable"
		} else {
			u.Role, err = c.chosenRole(u.Role)
		}
		user = *u
		return err
	})
	next, done := "/users", fmt.Sprintf("%s has the %s role.", user.Name, user.Role)
	if do == "disable" || do == "enable" {
		done = fmt.Sprintf("%s is %sd.", user.Name, do)
	}
	if self := user.ID == c.User.ID; self && user.Disabled {
		next = "/signin"
	} else if self && user.Role != admin {
		next = "/"
	}
	return c.finish(err, showUsers, next, "%s", outcome(changed, done))
}

const fieldRole sla.Field = "role"

func (c *call) chosenRole(recorded tracker.Role) (tracker.Role, error) {
	merged, err := c.merge(typed.Values{fieldRole: string(recorded)})
	if err != nil {
		return recorded, err
	}
	fields := merged.Reader()
	fields.Need(fieldRole)
	role := typed.Get(fields, fieldRole, tracker.ParseRole)
	return role, fields.Err()
}
