package auth_test

import (
	"fmt"
	"testing"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/restoral/restoral/cmd/internal/auth"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/tracker"
)

const password = "a long password"

func withClerk(t *testing.T) (*auth.Accounts, *testkit.Clock) {
	r := testkit.New(t, "2026-04-07 08:00")
	a := auth.New(r.Tracker, bcrypt.MinCost)
	testkit.Check(t, a.AddUser(t.Context(), testkit.Admin, "Clerk", tracker.RoleDesk, password))
	return a, r.Time
}

func TestGuessesAreThrottledWithoutLockingOthersOut(t *testing.T) {
	a, clock := withClerk(t)
	try := func(password, client string) string {
		_, err := a.SignIn(t.Context(), "clerk", password, client)
		return fmt.Sprint(err)
	}
	for range 5 {
		testkit.Contains(t, try("wrong", "stranger"), "the name or the password is wrong")
	}
	testkit.Contains(t, try(password, "stranger"), "try again in 30 s")
	testkit.Contains(t, try(password, "desk"), "<nil>")
	clock.Advance(30 * time.Second)
	try("wrong", "stranger")
	testkit.Contains(t, try(password, "stranger"), "try again in 1 min")
}

func TestSessionsEnd(t *testing.T) {
	for name, end := range map[string]func(a *auth.Accounts, clock *testkit.Clock, session string) error{
		"unused": func(_ *auth.Accounts, clock *testkit.Clock, _ string) error {
			clock.Advance(12 * time.Hour)
			return nil
		},
		"in use for a week": func(a *auth.Accounts, clock *testkit.Clock, session string) error {
			for range 16 {
				if clock.Advance(10 * time.Hour); testkit.Must(a.Session(t.Context(), session)) == nil {
					t.Error("it ended while in use")
				}
			}
			clock.Advance(10 * time.Hour)
			return nil
		},
		"signed out": func(a *auth.Accounts, _ *testkit.Clock, session string) error { return a.SignOut(t.Context(), session) },
		"disabled": func(a *auth.Accounts, _ *testkit.Clock, _ string) error {
			return a.SetDisabled(t.Context(), testkit.Admin, "clerk", true)
		},
		"new password": func(a *auth.Accounts, _ *testkit.Clock, _ string) error {
			_, err := a.ChangePassword(t.Context(), "clerk", password, password+"!", "desk")
			return err
		},
	} {
		a, clock := withClerk(t)
		session := testkit.Must(a.SignIn(t.Context(), " CLERK ", password, "desk"))
		if u := testkit.Must(a.Session(t.Context(), session)); u == nil || u.Role != tracker.RoleDesk {
			t.Fatalf("signed in as %v", u)
		}
		if testkit.Check(t, end(a, clock, session)); testkit.Must(a.Session(t.Context(), session)) != nil {
			t.Errorf("%s: the session lives on", name)
		}
	}
}

func TestSetUpLinkWorksOnceAndTheLastAdminStays(t *testing.T) {
	a, _ := withClerk(t)
	first, second := testkit.Must(a.FirstLink(t.Context())), testkit.Must(a.FirstLink(t.Context()))
	_, err := a.Redeem(t.Context(), first, "boss", "short")
	testkit.Contains(t, fmt.Sprint(err), "10 to 72")
	testkit.Must(a.Redeem(t.Context(), first, "boss", password))
	for _, link := range []string{first, second} {
		_, err = a.Redeem(t.Context(), link, "intruder", password)
		testkit.Contains(t, fmt.Sprint(err), "has been used")
	}
	if link := testkit.Must(a.FirstLink(t.Context())); link != "" {
		t.Error("there is a set-up link though there is an admin")
	}
	testkit.Contains(t, fmt.Sprint(a.SetRole(t.Context(), testkit.Admin, "boss", tracker.RoleDesk)), "the only admin")
	testkit.Contains(t, fmt.Sprint(a.SetRole(t.Context(), testkit.Manager, "clerk", tracker.RoleAdmin)), "admin role is needed")
}

func TestNewestLinkAloneWorksAndLiftsTheLockOut(t *testing.T) {
	a, _ := withClerk(t)
	for guess := range 30 {
		_, err := a.SignIn(t.Context(), "clerk", "wrong", fmt.Sprint("desk", guess%6))
		testkit.Contains(t, fmt.Sprint(err), "is wrong")
	}
	_, err := a.SignIn(t.Context(), "clerk", password, "desk0")
	testkit.Contains(t, fmt.Sprint(err), "too many wrong passwords")

	earlier := testkit.Must(a.Link(t.Context(), testkit.Admin, "clerk"))
	later := testkit.Must(a.Link(t.Context(), testkit.Admin, "clerk"))
	_, err = a.Redeem(t.Context(), earlier, "", password)
	testkit.Contains(t, fmt.Sprint(err), "has been replaced")
	testkit.Must(a.Redeem(t.Context(), later, "", password))
	testkit.Must(a.SignIn(t.Context(), "clerk", password, "desk0"))
}
