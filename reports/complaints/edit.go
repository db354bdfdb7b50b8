package complaints

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Fields are a complaint's, as a person types them. One that is absent stays as it is.
// Besides those below, they are the account, customer, state and company of package sla.
type Fields = map[sla.Field]string

// The fields of a complaint.
const (
	FieldNumber    sla.Field = "number"
	FieldDue       sla.Field = "due"
	FieldCircuits  sla.Field = "circuits" // one to a line
	FieldFrom      sla.Field = "from"
	FieldTo        sla.Field = "to"
	FieldSummary   sla.Field = "summary"
	FieldReply     sla.Field = "reply"
	FieldWithdrawn sla.Field = "withdrawn"
	// FieldReopen is "true" where the Commission asks for more than the replies so far.
	FieldReopen sla.Field = "reopen"
)

const longestNumber = 60

// mostYearsBack tells an old date from a slip in its year.
const mostYearsBack = 30

// Log puts a complaint on record, and returns its id. Its period is by default the year up to today.
func Log(ctx context.Context, t *tracker.Tracker, actor tracker.Actor, fields Fields) (string, error) {
	if fields[FieldReply] != "" || fields[FieldWithdrawn] != "" {
		if err := actor.Need(tracker.RoleCompliance, "word a reply or withdraw a complaint"); err != nil {
			return "", err
		}
	}
	return tracker.Put(ctx, t, actor, tracker.RoleDesk, "log a complaint", func(v *tracker.View) (string, error) {
		others, err := latestVersions(v.Tx)
		if err != nil {
			return "", err
		}
		c, err := (&Complaint{key: int64(len(others) + 1)}).edited(v, fields, others)
		if err != nil {
			return "", err
		}
		return c.ID(), c.save(v, actor)
	})
}

// Change sets some of a complaint's fields, and reports whether any differs. With
// a version other than 0, it refuses to change a complaint that has moved on from that.
func Change(ctx context.Context, t *tracker.Tracker, actor tracker.Actor, name string, version int, fields Fields) (changed bool, err error) {
	return tracker.Put(ctx, t, actor, tracker.RoleCompliance, "change a complaint", func(v *tracker.View) (bool, error) {
		before, err := Find(v, name)
		if err != nil {
			return false, err
		}
		others, err := latestVersions(v.Tx)
		if err != nil {
			return false, err
		}
		after, err := before.edited(v, fields, others)
		if err != nil || len(differences(before, after)) == 0 {
			return false, err
		}
		if version != 0 && version != before.Version {
			return false, before.overtaken(v, version)
		}
		if !after.Due.Equal(before.Due) {
			after.DueWas, after.DueMoves = before.Due, before.DueMoves+1
		}
		return true, after.save(v, actor)
	})
}

// overtaken refuses a change to an earlier version, and says what has happened since.
func (c *Complaint) overtaken(v *tracker.View, seen int) error {
	versions, err := versionsOf(v.Tx, c.key)
	if err != nil {
		return err
	}
	since := "it is a later version"
	if i := slices.IndexFunc(versions, func(each *Complaint) bool { return each.Version == seen }); i >= 0 {
		since = cmp.Or(strings.Join(differences(versions[i], c), "; "), since)
	}
	return tracker.Errorf(tracker.Conflict, "nothing was saved: %s changed this complaint after you read it (%s); look at it again first", c.Actor, words.Clip(since, 500))
}

func (c *Complaint) save(v *tracker.View, actor tracker.Actor) error {
	c.Version, c.Actor, c.At = c.Version+1, actor.Name, v.Now
	return addVersion(v.Tx, c)
}

// edited returns a copy with the fields worked in, or all that is wrong with them.
func (c Complaint) edited(v *tracker.View, fields Fields, others []*Complaint) (*Complaint, error) {
	r := typed.Values(fields).Reader()
	typed.Into(r, FieldNumber, &c.Number, parseNumber)
	typed.Into(r, FieldDue, &c.Due, typed.Date)
	typed.Into(r, FieldFrom, &c.From, typed.Date)
	typed.Into(r, FieldTo, &c.To, typed.Date)
	typed.Into(r, FieldSummary, &c.Summary, parseRemark)
	typed.Into(r, FieldReply, &c.Wording, parseRemark)
	typed.Into(r, FieldWithdrawn, &c.Withdrawn, parseRemark)
	isNew, reopens := c.Version == 0, typed.Get(r, FieldReopen, strconv.ParseBool)
	if reopens {
		c.reopenedAfter = len(c.Replies)
	}
	if isNew || hasAny(fields, FieldNumber) {
		r.Need(FieldNumber)
	}
	if isNew || reopens || hasAny(fields, FieldDue) {
		r.Need(FieldDue)
	}
	faults := append(tracker.FaultsOf(r.Err()), c.checkDue(v, fields)...)
	if isNew || hasAny(fields, customerFields...) {
		found, err := c.findCustomer(v, fields)
		if err != nil {
			return nil, err
		}
		faults = append(faults, found...)
	}
	for _, other := range others {
		if other.key != c.key && other.State == c.State && sameNumber(other.Number, c.Number) {
			faults = append(faults, fault(FieldNumber, "is logged already, as %s for %s; change that one", other.ID(), other.Whom()))
		}
	}
	return &c, tracker.Refuse(faults...)
}

func hasAny(fields Fields, names ...sla.Field) bool {
	return slices.ContainsFunc(names, func(name sla.Field) bool {
		_, given := fields[name]
		return given
	})
}

func fault(field sla.Field, format string, args ...any) sla.Fault {
	return sla.Fault{Field: field, Text: fmt.Sprintf(format, args...)}
}

func parseNumber(text string) (string, error) {
	if words.Fold(text) == "" || text != words.Clip(words.Line(text), longestNumber) {
		return "", fmt.Errorf("must be one line of at most %d characters, with a letter or a digit", longestNumber)
	}
	return text, nil
}

func parseRemark(text string) (string, error) {
	if faults := tracker.CheckRemark("", text); len(faults) > 0 {
		return "", errors.New(faults[0].Text)
	}
	return typed.Text(text)
}

// checkDue takes a date that has passed, since a complaint may be logged late.
func (c *Complaint) checkDue(v *tracker.View, fields Fields) []sla.Fault {
	switch {
	case fields[FieldDue] == "" || c.Due.IsZero():
		return nil
	case c.Due.After(v.Now.AddDate(1, 0, 0)):
		return []sla.Fault{fault(FieldDue, "is more than a year ahead; check the year")}
	case c.Due.Before(v.Now.AddDate(-mostYearsBack, 0, 0)):
		return []sla.Fault{fault(FieldDue, "is more than %d years ago; check the year", mostYearsBack)}
	}
	return nil
}

// differences words how a version differs from the one before.
func differences(before, after *Complaint) (changes []string) {
	compare := func(what, was, is string) {
		if was != is {
			changes = append(changes, fmt.Sprintf("%s: %s → %s", what, cmp.Or(was, "none"), cmp.Or(is, "none")))
		}
	}
	note := func(holds bool, text string) {
		if holds {
			changes = append(changes, text)
		}
	}
	compare("Number", before.Number, after.Number)
	compare("Due", day(before.Due), day(after.Due))
	compare("Customer", before.Whom(), after.Whom())
	compare("Circuits", strings.Join(before.Circuits, ", "), strings.Join(after.Circuits, ", "))
	compare("Period", before.Period(), after.Period())
	compare("State", string(before.State), string(after.State))
	compare("Commission", before.Commission, after.Commission)
	compare("Company", before.Company, after.Company)
	note(before.Summary != after.Summary, "Summary reworded")
	note(before.Wording != after.Wording, "Reply worded")
	note(before.reopenedAfter != after.reopenedAfter, "Opened again for a further reply")
	note(before.Withdrawn != after.Withdrawn && after.Withdrawn != "", "Withdrawn: "+after.Withdrawn)
	note(before.Withdrawn != "" && after.Withdrawn == "", "No longer withdrawn")
	return changes
}

// History says who did what to a complaint, latest first.
func (c *Complaint) History(v *tracker.View) ([]string, error) {
	versions, err := versionsOf(v.Tx, c.key)
	entries := make([]string, len(versions))
	for i, version := range versions {
		did := "Logged, due " + day(version.Due)
		if i > 0 {
			did = strings.Join(differences(versions[i-1], version), "; ")
		}
		entries[i] = fmt.Sprintf("%s, %s: %s", words.Time(version.At.In(c.Zone(v))), version.Actor, did)
	}
	slices.Reverse(entries)
	return entries, err
}
