package web

import (
	"cmp"
	"strings"

	"github.com/restoral/restoral/internal/auth"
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

func changeUser(c *call) (err error) {
	switch name, do := c.r.PathValue("name"), c.Param("do"); do {
	case "link":
		return c.showLink(name)
	case "disable", "enable":
		err = c.Accounts.SetDisabled(c.ctx(), c.actor(), name, do == "disable")
	default:
		err = c.Accounts.SetRole(c.ctx(), c.actor(), name, tracker.Role(c.Param("role")))
	}
	return c.finish(err, showUsers, "/users", "The account is saved.")
}
