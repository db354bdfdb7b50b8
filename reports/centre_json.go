package reports

import (
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// CentreJSON is a 911 or 988 centre, with what is amiss in its entry.
type CentreJSON struct {
	Number      int64     `json:"number"`
	Name        string    `json:"name"`
	Facility    sla.Mark  `json:"facility"`
	State       sla.State `json:"state"`
	Exchanges   []string  `json:"exchanges" doc:"Empty for all of the state."`
	Contact     string    `json:"contact"`
	Phone       string    `json:"phone"`
	Email       string    `json:"email"`
	ConfirmedAt *string   `json:"confirmed_at" doc:"A date."`
	Lapsed      bool      `json:"lapsed" doc:"The contact was never confirmed, or over a year ago."`
	Unknown     []string  `json:"unknown_exchanges" doc:"Those that it names and that have no circuit in service."`
	Version     int       `json:"version"`
}

// NewCentresJSON holds some centres against the record.
func NewCentresJSON(v *tracker.View, centres ...duties.Centre) ([]CentreJSON, error) {
	inService, err := v.Exchanges()
	all := make([]CentreJSON, len(centres))
	for i, c := range centres {
		all[i] = CentreJSON{
			Number: c.Number, Name: c.Name, Facility: c.Facility, State: c.State, Exchanges: neverNull(c.Exchanges),
			Contact: c.Contact, Phone: c.Phone, Email: c.Email, Lapsed: c.Lapsed(v.Now), Unknown: neverNull(c.UnknownExchanges(inService)), Version: c.Version,
		}
		if !c.ConfirmedAt.IsZero() {
			all[i].ConfirmedAt = new(c.ConfirmedAt.UTC().Format(time.DateOnly))
		}
	}
	return all, err
}

// CentreListJSON is every centre, and the exchanges that have none.
type CentreListJSON struct {
	Centres  []CentreJSON   `json:"centres"`
	Unserved []UnservedJSON `json:"unserved"`
}

// UnservedJSON is an exchange in service with no centre on record for a facility.
type UnservedJSON struct {
	Facility sla.Mark  `json:"facility"`
	State    sla.State `json:"state"`
	Exchange string    `json:"exchange"`
}

// NewCentreListJSON reads the list from the record.
func NewCentreListJSON(v *tracker.View) (CentreListJSON, error) {
	list := CentreListJSON{Unserved: []UnservedJSON{}}
	for _, facility := range []sla.Mark{sla.Mark911, sla.Mark988} {
		exchanges, err := duties.Unserved(v, facility)
		if err != nil {
			return list, err
		}
		for _, e := range exchanges {
			list.Unserved = append(list.Unserved, UnservedJSON{facility, e.State, e.Name})
		}
	}
	centres, err := duties.Centres(v)
	if err != nil {
		return list, err
	}
	list.Centres, err = NewCentresJSON(v, centres...)
	return list, err
}

// CentreDraftJSON is a notice that is yet to be given, and the centres to give it to.
type CentreDraftJSON struct {
	Facility sla.Mark      `json:"facility"`
	Stage    sla.Stage     `json:"stage"`
	Items    []duties.Item `json:"items"`
	Missing  []sla.Field   `json:"missing" doc:"The items that must be given before it can be mailed or logged."`
	Subject  string        `json:"subject"`
	Lines    []string      `json:"lines"`
	Script   []string      `json:"script" doc:"What to say on the telephone."`
	Centres  []CentreJSON  `json:"centres"`
}

// NewCentreDraftJSON is a draft about a disruption.
func NewCentreDraftJSON(v *tracker.View, d *duties.Disruption, draft *duties.Draft) (out CentreDraftJSON, err error) {
	out = CentreDraftJSON{Facility: draft.Facility, Stage: draft.Stage, Items: draft.Items, Missing: []sla.Field{}, Subject: draft.Subject(), Lines: draft.Lines(), Script: draft.Script()}
	for _, item := range draft.Items {
		if item.Text == "" {
			out.Missing = append(out.Missing, item.Field)
		}
	}
	var serving []duties.Centre
	for _, c := range d.Centres {
		if c.Facility == draft.Facility {
			serving = append(serving, c)
		}
	}
	out.Centres, err = NewCentresJSON(v, serving...)
	return out, err
}
