package reports

import (
	"slices"
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// DutyList is some disruptions with duties, and what may be keeping a duty off the list.
type DutyList struct {
	Disruptions []*duties.Disruption
	// Corrected and Clusters are those of a [duties.Outlook]. A list of a span has neither.
	Corrected []*duties.Disruption
	Clusters  []duties.Cluster
	// Resumed are out again, after a centre had the last notice.
	Resumed []*duties.Disruption
	// Unguarded has the ids of [duties.Unguarded] circuits.
	Unguarded []string
	// UnsureOf911 names the incidents of which no one has said whether 911 is affected.
	UnsureOf911 []string
}

// CurrentDuties lists the disruptions that owe a duty, or will within some time.
func CurrentDuties(v *tracker.View, within time.Duration) (*DutyList, error) {
	outlook, err := duties.Look(v, within)
	if err != nil {
		return nil, err
	}
	list := &DutyList{Disruptions: outlook.Disruptions, Corrected: outlook.Corrected, Clusters: outlook.Clusters, Resumed: outlook.Resumed}
	return list, list.readDoubts(v)
}

// DutiesBetween lists the disruptions of a span that have required a duty.
func DutiesBetween(v *tracker.View, from, to time.Time) (*DutyList, error) {
	all, err := duties.List(v, from, to)
	if err != nil {
		return nil, err
	}
	list := &DutyList{Disruptions: all}
	return list, list.readDoubts(v)
}

func (l *DutyList) readDoubts(v *tracker.View) error {
	circuits, err := duties.Unguarded(v)
	if err != nil {
		return err
	}
	for _, c := range circuits {
		l.Unguarded = append(l.Unguarded, c.ID)
	}
	incidents, err := v.Incidents()
	for _, i := range incidents {
		if i.UnsureOf911 {
			l.UnsureOf911 = append(l.UnsureOf911, i.Name)
		}
	}
	return err
}

// DutyListJSON is a [DutyList].
type DutyListJSON struct {
	Disruptions []DisruptionJSON `json:"disruptions"`
	Corrected   []DisruptionJSON `json:"corrected" doc:"Those with a duty that was done, and that a correction has since unmade."`
	Resumed     []DisruptionJSON `json:"resumed" doc:"Those that are out again, after a centre had the last notice."`
	Clusters    []ClusterJSON    `json:"clusters"`
	Unguarded   []string         `json:"unguarded_circuits" doc:"TSP, 911 and 988 circuits for which no pack in force has a duty."`
	UnsureOf911 []string         `json:"incidents_unsure_of_911"`
}

// ClusterJSON is open tickets in no incident that together would call for a duty.
type ClusterJSON struct {
	State      sla.State  `json:"state"`
	Exchange   string     `json:"exchange"`
	Outages    int        `json:"outages"`
	StartedAt  time.Time  `json:"started_at"`
	Pack       sla.PackID `json:"pack"`
	Duty       string     `json:"duty"`
	RequiredAt time.Time  `json:"required_at"`
}

// JSON returns the list with every key, however empty.
func (l *DutyList) JSON() DutyListJSON {
	out := DutyListJSON{
		Disruptions: disruptionsJSON(l.Disruptions), Corrected: disruptionsJSON(l.Corrected), Resumed: disruptionsJSON(l.Resumed), Clusters: []ClusterJSON{},
		Unguarded: neverNull(l.Unguarded), UnsureOf911: neverNull(l.UnsureOf911),
	}
	for _, c := range l.Clusters {
		out.Clusters = append(out.Clusters, ClusterJSON{c.State, c.Exchange, c.Outages, c.Start, c.Duty.Pack, c.Duty.ID, c.Duty.RequiredAt})
	}
	return out
}

func disruptionsJSON(all []*duties.Disruption) []DisruptionJSON {
	out := make([]DisruptionJSON, len(all))
	for i, d := range all {
		out[i] = NewDisruptionJSON(d)
	}
	return out
}

// neverNull returns a list that is written [] while it is empty.
func neverNull[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

// WorksheetJSON is what to copy into the report for one duty.
type WorksheetJSON struct {
	Disruption string        `json:"disruption"`
	Duty       DutyJSON      `json:"duty"`
	Note       string        `json:"note,omitempty"`
	Items      []duties.Item `json:"items"`
}

// NewWorksheetJSON is the [Worksheet] of the duty that a person has named.
func NewWorksheetJSON(v *tracker.View, from Letterhead, d *duties.Disruption, named string) (WorksheetJSON, error) {
	key, err := d.FindDuty(named)
	if err != nil {
		return WorksheetJSON{}, err
	}
	i := slices.IndexFunc(d.Duties, func(duty sla.Duty) bool { return duty.Key() == key })
	if i < 0 {
		return WorksheetJSON{}, tracker.Errorf(tracker.Conflict, "%s of %s is no longer required, so it has no worksheet", key, d.Ref())
	}
	items, err := Worksheet(v, from, d, &d.Duties[i])
	return WorksheetJSON{d.Name, NewDisruptionJSON(d).Duties[i], d.Duties[i].Note, items}, err
}
