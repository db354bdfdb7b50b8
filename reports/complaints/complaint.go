// Package complaints answers a customer's complaint to a Commission: it keeps the
// complaint with its due date, draws up that customer's record under a reply that
// a person words, and freezes each reply that is sent. It prints a single ticket alike.
package complaints

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Complaint is one version of a complaint. Its dates are at midnight UTC.
type Complaint struct {
	Version int
	// Number is the Commission's.
	Number     string
	State      sla.State
	Commission string
	// Company is the one on whose letterhead it is answered.
	Company string

	// It is about all the circuits of Account, or else about Circuits while Customer had them.
	Customer string
	Account  string
	Circuits []string
	// From and To bound its period, both included.
	From, To time.Time

	Due time.Time
	// DueWas is the date before it was last moved, and DueMoves counts the moves.
	DueWas   time.Time
	DueMoves int

	Summary   string // what the customer says; it is in no reply
	Wording   string // of the next reply
	Withdrawn string // why; empty unless it is

	// Actor made this version, at At.
	Actor string
	At    time.Time

	// Replies are those that were sent, latest first.
	Replies []Reply

	key           int64
	reopenedAfter int // no reply up to this revision answers it any more
}

// ID is Restoral's own name for the complaint, which never changes.
func (c *Complaint) ID() string { return fmt.Sprintf("RC-%06d", c.key) }

// Whom names the customer, with the account if the complaint is about one.
func (c *Complaint) Whom() string {
	switch {
	case c.Account != "" && c.Customer != "":
		return c.Customer + ", account " + c.Account
	case c.Account != "":
		return "account " + c.Account
	case c.Customer != "":
		return c.Customer
	}
	return "the customer of " + words.Some(c.Circuits)
}

// Period words the days that the complaint is about.
func (c *Complaint) Period() string { return day(c.From) + " to " + day(c.To) }

func day(t time.Time) string { return t.Format(time.DateOnly) }

// The stages that a complaint has besides a mail's, which are those of a filing.
const (
	StageToAnswer  reports.Stage = "to answer"
	StageAnswered  reports.Stage = "answered"
	StageWithdrawn reports.Stage = "withdrawn"
)

// Stage says where the complaint stands.
func (c *Complaint) Stage() reports.Stage {
	current := c.Replies[:len(c.Replies)-c.reopenedAfter]
	switch {
	case c.Withdrawn != "":
		return StageWithdrawn
	case slices.ContainsFunc(current, Reply.reached):
		return StageAnswered
	case len(current) == 0 || current[0].Held != "":
		return StageToAnswer
	case current[0].Refusal != "":
		return reports.StageMailRefused
	}
	return reports.StageMailWaiting
}

// Open reports whether the Commission is still to get an answer.
func (c *Complaint) Open() bool { return c.Stage() != StageAnswered && c.Stage() != StageWithdrawn }

// Zone returns that of the complaint's state.
func (c *Complaint) Zone(v *tracker.View) *time.Location {
	if pack, err := v.Rules.Pack(c.State); err == nil {
		return pack.Zone
	}
	return time.UTC
}

func (c *Complaint) today(v *tracker.View) time.Time { return tracker.DateOf(v.Now.In(c.Zone(v))) }

// OnCalendar returns the complaint as the calendar has it while it is open.
func (c *Complaint) OnCalendar(v *tracker.View) reports.Due {
	return reports.Due{
		Subject: reports.Subject{State: c.State, Company: c.Company}, Commission: c.Commission, Complaint: c.ID(), Number: c.Number,
		Date: c.Due, DaysLeft: int(c.Due.Sub(c.today(v)) / (24 * time.Hour)), Stage: c.Stage(), Revision: len(c.Replies),
	}
}

// When words the due date, with how far off that is while the complaint is open.
func (c *Complaint) When(v *tracker.View) string {
	if !c.Open() {
		return day(c.Due)
	}
	return c.OnCalendar(v).When()
}

// Unanswered lists the open complaints, the soonest due first.
func Unanswered(v *tracker.View) ([]*Complaint, error) {
	all, err := List(v)
	return slices.DeleteFunc(all, func(c *Complaint) bool { return !c.Open() }), err
}

// Calendar is [reports.Filer.Calendar] with the open complaints, each at its date.
func Calendar(v *tracker.View, f *reports.Filer) ([]reports.Due, error) {
	calendar, err := f.Calendar(v)
	if err != nil {
		return nil, err
	}
	open, err := Unanswered(v)
	for _, c := range open {
		at := slices.IndexFunc(calendar, func(d reports.Due) bool { return !d.Notice && (d.Date.IsZero() || d.Date.After(c.Due)) })
		if at < 0 {
			at = len(calendar)
		}
		calendar = slices.Insert(calendar, at, c.OnCalendar(v))
	}
	return calendar, err
}

// List returns every complaint: the open ones by their due dates, and then the others, latest first.
func List(v *tracker.View) ([]*Complaint, error) {
	all, err := latestVersions(v.Tx)
	open := slices.DeleteFunc(slices.Clone(all), func(c *Complaint) bool { return !c.Open() })
	slices.SortStableFunc(open, func(a, b *Complaint) int { return a.Due.Compare(b.Due) })
	slices.Reverse(all)
	return append(open, slices.DeleteFunc(all, (*Complaint).Open)...), err
}

// Find returns the complaint with an id, or else with a Commission's number.
func Find(v *tracker.View, name string) (*Complaint, error) {
	all, err := latestVersions(v.Tx)
	if err != nil {
		return nil, err
	}
	var numbered []*Complaint
	var ids []string
	for _, c := range all {
		if strings.EqualFold(c.ID(), name) {
			return c, nil
		}
		if sameNumber(c.Number, name) {
			numbered, ids = append(numbered, c), append(ids, fmt.Sprintf("%s (%s)", c.ID(), c.State))
		}
	}
	switch len(numbered) {
	case 0:
		return nil, tracker.Errorf(tracker.NotFound, "there is no complaint %q on record", name)
	case 1:
		return numbered[0], nil
	}
	return nil, tracker.Errorf(tracker.Invalid, "several states have a complaint %q; name it by its id: %s", name, words.Or(ids))
}

// sameNumber ignores case and punctuation, which two people seldom type alike.
func sameNumber(a, b string) bool { return words.Fold(a) == words.Fold(b) }
