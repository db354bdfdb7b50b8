package web

import (
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/restoral/restoral/cmd/internal/auth"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const (
	sessionCookie = "restoral_session"
	flashCookie   = "restoral_flash"
)

func (c *call) cookie(name string) string {
	cookie, err := c.r.Cookie(name)
	if err != nil {
		return ""
	}
	return cookie.Value
}

func (c *call) secure() bool { return c.r.TLS != nil || strings.HasPrefix(c.BaseURL, "https:") }

// setCookie removes the cookie if its life is negative.
func (c *call) setCookie(name, value string, life time.Duration) {
	http.SetCookie(c.w, &http.Cookie{Name: name, Value: value, Path: "/", MaxAge: int(life / time.Second),
		HttpOnly: true, Secure: c.secure(), SameSite: http.SameSiteLaxMode})
}

// client returns the user's address. Only a proxy on this machine is believed about that.
func (c *call) client() string {
	host, _, err := net.SplitHostPort(c.r.RemoteAddr)
	if err != nil {
		return c.r.RemoteAddr
	}
	if hops := strings.Join(c.r.Header.Values("X-Forwarded-For"), ","); hops != "" && net.ParseIP(host).IsLoopback() {
		return strings.TrimSpace(hops[strings.LastIndex(hops, ",")+1:])
	}
	return host
}

// askToSignIn keeps a form that was sent, other than one with passwords, to be sent again.
func (c *call) askToSignIn() error {
	if c.r.PostForm.Has("key") && !c.r.PostForm.Has("current") && !strings.HasPrefix(c.r.URL.Path, "/report/") {
		c.status = http.StatusUnauthorized
		return render(c, "resend", "Not saved yet", c.r.PostForm)
	}
	if c.r.Method != http.MethodGet || c.r.URL.RequestURI() == "/" {
		return c.redirect("/signin")
	}
	return c.redirect("/signin?next=" + url.QueryEscape(c.r.URL.RequestURI()))
}

// next returns the page that a form asks to go on to, if it is one of ours.
func (c *call) next(otherwise string) string {
	next := c.Param("next")
	if _, err := url.ParseRequestURI(next); err != nil || !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") || strings.Contains(next, `\`) {
		return otherwise
	}
	return next
}

func (c *call) begin(session string, err error, again func(*call) error, message string) error {
	if err != nil {
		return c.again(err, again)
	}
	c.setCookie(sessionCookie, session, auth.SessionLife)
	user, err := c.Accounts.Session(c.ctx(), session)
	return c.finish(err, again, c.next(c.firstPage(user)), "%s", message)
}

// firstPage is the board, or on a new record set-up, for a user who may do that.
func (c *call) firstPage(user *auth.User) string {
	if user != nil && user.Role.Includes(compliance) && c.needsSetUp() {
		return welcomePath
	}
	return "/"
}

func showSignIn(c *call) error { return render(c, "signin", "Sign in", "") }

func signIn(c *call) error {
	session, err := c.Accounts.SignIn(c.ctx(), c.Param("name"), c.r.PostForm.Get("password"), c.client())
	if err != nil {
		c.Log.WarnContext(c.ctx(), "sign-in refused", "client", c.client())
	}
	return c.begin(session, err, showSignIn, "")
}

func signOut(c *call) error {
	c.setCookie(sessionCookie, "", -time.Second)
	return c.finish(c.Accounts.SignOut(c.ctx(), c.cookie(sessionCookie)), showAccount, "/signin", "You are signed out.")
}

func showSetUp(c *call) error {
	name, err := c.Accounts.LinkFor(c.ctx(), c.r.PathValue("secret"))
	if err != nil {
		return err
	}
	return render(c, "setup", "Set a password", name)
}

func (c *call) newPassword() (string, error) {
	password := c.r.PostForm.Get("password")
	if password != c.r.PostForm.Get("repeat") {
		return "", tracker.Refuse(sla.Fault{Field: "repeat", Text: "is not the same password"})
	}
	return password, nil
}

func setUp(c *call) error {
	password, err := c.newPassword()
	if err != nil {
		return c.again(err, showSetUp)
	}
	session, err := c.Accounts.Redeem(c.ctx(), c.r.PathValue("secret"), c.Param("name"), password)
	return c.begin(session, err, showSetUp, "Your password is set.")
}

func showAccount(c *call) error { return render(c, "account", "Your account", "") }

func changePassword(c *call) error {
	password, err := c.newPassword()
	if err != nil {
		return c.again(err, showAccount)
	}
	session, err := c.Accounts.ChangePassword(c.ctx(), c.User.Name, c.r.PostForm.Get("current"), password, c.client())
	return c.begin(session, err, showAccount, "Your password is changed, and your other sessions have ended.")
}
