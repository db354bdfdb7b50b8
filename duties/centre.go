package duties

import (
	"cmp"
	"context"
	"maps"
	"net/mail"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Centre is a 911 or 988 centre, and how to reach it in an outage.
type Centre struct {
	sla.Centre
	Name                  string
	Contact, Phone, Email string
	// ConfirmedAt is the date, at midnight UTC, on which the centre last confirmed those, or zero if it never has.
	ConfirmedAt time.Time
	Removed     bool

	// These are filled in when it is saved.
	Version    int
	Actor      string
	RecordedAt time.Time
}

// The fields of a centre, besides its facility, state, contact and phone.
const (
	FieldName        sla.Field = "name"
	FieldExchanges   sla.Field = "exchanges"
	FieldEmail       sla.Field = "email"
	FieldConfirmedAt sla.Field = "confirmed_at"
)

// Lapsed reports whether the contact was never confirmed, or over a year ago.
func (c *Centre) Lapsed(now time.Time) bool { return sla.ContactLapsed(c.ConfirmedAt, now) }

// Area words the exchanges that the centre serves.
func (c *Centre) Area() string {
	if len(c.Exchanges) == 0 {
		return "all of " + string(c.State)
	}
	return words.And(c.Exchanges) + ", " + string(c.State)
}

// centreHistory has every version of every centre, each centre's oldest first.
type centreHistory []Centre

// centreList is the centres at one time, and what the rules need of them.
type centreList struct {
	all   []Centre
	facts []sla.Centre
}

// at lists those that were on record at an instant, or with zero the latest, by state, facility and name.
func (h centreHistory) at(then time.Time) (list centreList) {
	byNumber := map[int64]Centre{}
	for _, c := range h {
		if then.IsZero() || !c.RecordedAt.After(then) {
			byNumber[c.Number] = c
		}
	}
	maps.DeleteFunc(byNumber, func(_ int64, c Centre) bool { return c.Removed })
	list.all = slices.SortedFunc(maps.Values(byNumber), func(a, b Centre) int {
		return cmp.Or(cmp.Compare(a.State, b.State), cmp.Compare(a.Facility, b.Facility), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Number, b.Number))
	})
	for _, c := range list.all {
		list.facts = append(list.facts, c.Centre)
	}
	return list
}

// Centres lists those on record, by state, facility and name.
func Centres(v *tracker.View) ([]Centre, error) {
	history, err := readCentres(v.Tx)
	return history.at(time.Time{}).all, err
}

// Unserved lists the exchanges in service that have no centre on record for a facility.
func Unserved(v *tracker.View, facility sla.Mark) (unserved []sla.Exchange, err error) {
	centres, err := Centres(v)
	if err != nil {
		return nil, err
	}
	exchanges, err := v.Exchanges()
	for _, e := range exchanges {
		exchange := sla.Exchange{State: e.State, Name: e.Name}
		if !slices.ContainsFunc(centres, func(c Centre) bool { return c.Facility == facility && c.Serves(exchange) }) {
			unserved = append(unserved, exchange)
		}
	}
	return unserved, err
}

// CentreEdit adds a centre, or changes one.
type CentreEdit struct {
	Number int64 // zero for a new centre
	// Version is the one that the actor saw, or zero to skip the check.
	Version int
	// Do is given the view of the write, for the time and the state's zone.
	Do func(*tracker.View, *Centre) error
}

// RemoveCentre is the Do of an edit that takes a centre off the list.
func RemoveCentre(_ *tracker.View, c *Centre) error {
	c.Removed = true
	return nil
}

// SavedCentre is a centre as an edit left it.
type SavedCentre struct {
	Centre
	Changed bool
}

// EditCentre applies an edit. The desk may, since it is who learns of a new number in an outage.
func EditCentre(ctx context.Context, t *tracker.Tracker, actor tracker.Actor, e CentreEdit) (SavedCentre, error) {
	return tracker.Put(ctx, t, actor, tracker.RoleDesk, "change a centre", func(v *tracker.View) (SavedCentre, error) {
		history, err := readCentres(v.Tx)
		if err != nil {
			return SavedCentre{}, err
		}
		before, err := history.toEdit(e)
		if err != nil {
			return SavedCentre{}, err
		}
		after := before
		after.Exchanges = slices.Clone(before.Exchanges)
		if err := e.Do(v, &after); err != nil {
			return SavedCentre{}, err
		}
		after.Number, after.Version, after.Actor, after.RecordedAt = before.Number, before.Version, before.Actor, before.RecordedAt
		if err := after.check(v, history.at(time.Time{}).all); err != nil {
			return SavedCentre{}, err
		}
		if rowOfCentre(&after) == rowOfCentre(&before) {
			return SavedCentre{Centre: before}, nil
		}
		after.Version, after.Actor, after.RecordedAt = before.Version+1, actor.Name, v.Now
		return SavedCentre{after, true}, saveCentre(v.Tx, &after)
	})
}

// toEdit returns the centre that an edit starts from.
func (h centreHistory) toEdit(e CentreEdit) (c Centre, _ error) {
	var highest int64
	for _, version := range h {
		highest = max(highest, version.Number)
		if version.Number == e.Number {
			c = version
		}
	}
	switch {
	case e.Number == 0:
		c.Number, c.Facility = highest+1, sla.Mark911
	case c.Number == 0 || c.Removed:
		return c, tracker.Errorf(tracker.NotFound, "there is no centre %d on record", e.Number)
	case e.Version != 0 && e.Version != c.Version:
		return c, tracker.Errorf(tracker.Conflict, "nothing was saved: %s changed %s after you opened it; look at it again first", c.Actor, c.Name)
	}
	return c, nil
}

// zonesAhead is how much sooner than in UTC a date can begin.
const zonesAhead = 14 * time.Hour

// check also tidies the centre.
func (c *Centre) check(v *tracker.View, others []Centre) error {
	if c.Removed {
		return nil
	}
	for _, text := range []*string{&c.Name, &c.Contact, &c.Phone, &c.Email} {
		*text = strings.TrimSpace(words.Line(*text))
	}
	faults := slices.Concat(needName(FieldName, c.Name), tracker.CheckName(tracker.FieldContact, c.Contact), needName(sla.FieldPhone, c.Phone))
	refuse := func(field sla.Field, text string) { faults = append(faults, sla.Fault{Field: field, Text: text}) }
	if c.Phone != "" && !strings.ContainsAny(c.Phone, "0123456789") {
		refuse(sla.FieldPhone, "is not a telephone number")
	}
	if parsed, err := mail.ParseAddress(c.Email); c.Email != "" && (err != nil || parsed.Address != c.Email) {
		refuse(FieldEmail, "is not one address like name@example.com")
	}
	if _, err := sla.ParseFacility(string(c.Facility)); err != nil {
		refuse(sla.FieldFacility, err.Error())
	}
	if c.ConfirmedAt.After(v.Now.Add(zonesAhead)) {
		refuse(FieldConfirmedAt, "is in the future")
	}
	if pack, err := v.Rules.Pack(c.State); err != nil {
		refuse(sla.FieldState, err.Error())
	} else {
		c.State = pack.State
	}
	for _, exchange := range c.Exchanges {
		faults = append(faults, needName(FieldExchanges, exchange)...)
	}
	if slices.ContainsFunc(others, c.isNamesakeOf) {
		refuse(FieldName, "is that of another centre in the state; change that one instead")
	}
	return tracker.Refuse(faults...)
}

func (c *Centre) isNamesakeOf(other Centre) bool {
	return other.Number != c.Number && other.State == c.State && other.Facility == c.Facility && strings.EqualFold(other.Name, c.Name)
}

// UnknownExchanges lists those that the centre names and that have no circuit in
// service, which is how a slip in a name shows.
func (c *Centre) UnknownExchanges(inService []tracker.Exchange) []string {
	return slices.DeleteFunc(slices.Clone(c.Exchanges), func(name string) bool {
		return slices.ContainsFunc(inService, func(e tracker.Exchange) bool { return e.State == c.State && strings.EqualFold(e.Name, name) })
	})
}
