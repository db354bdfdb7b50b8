package typed

import (
	"cmp"
	"strings"
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// CentreValues writes a centre as [Values.Centre] reads it.
func CentreValues(c *duties.Centre) Values {
	values := Values{
		duties.FieldName: c.Name, sla.FieldFacility: string(c.Facility), sla.FieldState: string(c.State), duties.FieldExchanges: strings.Join(c.Exchanges, ", "),
		tracker.FieldContact: c.Contact, sla.FieldPhone: c.Phone, duties.FieldEmail: c.Email, duties.FieldConfirmedAt: "",
	}
	if !c.ConfirmedAt.IsZero() {
		values[duties.FieldConfirmedAt] = c.ConfirmedAt.UTC().Format(time.DateOnly)
	}
	return values
}

// Centre sets the fields that are given, for a [duties.CentreEdit]. It was
// confirmed on a date, or "today", which is kept as midnight UTC.
func (v Values) Centre(view *tracker.View, c *duties.Centre) error {
	r := v.Reader()
	Into(r, duties.FieldName, &c.Name, Text)
	Into(r, sla.FieldFacility, &c.Facility, sla.ParseFacility)
	Into(r, sla.FieldState, (*string)(&c.State), Text)
	Into(r, duties.FieldExchanges, &c.Exchanges, names)
	Into(r, tracker.FieldContact, &c.Contact, Text)
	Into(r, sla.FieldPhone, &c.Phone, Text)
	Into(r, duties.FieldEmail, &c.Email, Text)
	Into(r, duties.FieldConfirmedAt, &c.ConfirmedAt, func(text string) (time.Time, error) {
		if !strings.EqualFold(text, "today") {
			return Date(text)
		}
		zone := time.UTC
		if pack, err := view.Rules.Pack(c.State); err == nil {
			zone = pack.Zone
		}
		return tracker.DateOf(view.Now.In(zone)), nil
	})
	return r.Err()
}

// names reads a list with commas, semicolons or line ends between its names.
func names(text string) (all []string, _ error) {
	for name := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(",;\r\n", r) }) {
		if name = strings.TrimSpace(name); name != "" {
			all = append(all, name)
		}
	}
	return all, nil
}

// Deed reads what was done about one of a disruption's duties. Times are in its zone.
func (v Values) Deed(d *duties.Disruption, action duties.Action, now time.Time) (duties.Deed, error) {
	r := v.Reader()
	r.Need(duties.FieldDuty)
	deed := duties.Deed{
		Disruption: d.Ref(), Action: action, At: Get(r, duties.FieldDoneAt, Time(now.In(d.Zone()))),
		Told: v[duties.FieldTold], How: v[duties.FieldHow], Receipt: v[duties.FieldReceipt], Reason: Get(r, tracker.FieldReason, Text),
	}
	if err := r.Err(); err != nil {
		return deed, err
	}
	var err error
	deed.Duty, err = d.FindDuty(strings.TrimSpace(v[duties.FieldDuty]))
	return deed, err
}

// Notice reads a notice to a centre: a draft, with any of its items that are given in place of the draft's.
func (v Values) Notice(d *duties.Disruption, centre int64, draft duties.Draft, now time.Time) (duties.Notice, error) {
	r := v.Reader()
	draft.Stage = cmp.Or(Get(r, duties.FieldStage, sla.ParseStage), draft.Stage)
	draft.Fill(v)
	n := duties.Notice{Disruption: d.Ref(), Centre: centre, Draft: draft, At: Get(r, duties.FieldGivenAt, Time(now.In(d.Zone()))), Reached: v[duties.FieldReached]}
	return n, r.Err()
}
