package reports

import (
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/sla"
)

// DisruptionJSON is an incident, or a ticket in none, with its duties. Its times
// carry the offset of its earliest ticket's circuit, and one not yet known is null.
type DisruptionJSON struct {
	ID           string         `json:"id"`
	Kind         string         `json:"kind" enum:"incident,ticket"`
	StartedAt    *time.Time     `json:"started_at"`
	DiscoveredAt *time.Time     `json:"discovered_at"`
	RestoredAt   *time.Time     `json:"restored_at"`
	Outages      int            `json:"outages"`
	StillOut     int            `json:"still_out"`
	Affects      sla.Affects    `json:"affects,omitempty"`
	Exposures    []ExposureJSON `json:"exposures,omitempty"`
	Duties       []DutyJSON     `json:"duties"`

	// These come only from the record.
	Current bool               `json:"current,omitempty"`
	Deeds   []DeedJSON         `json:"deeds,omitempty"`
	Unmade  []DeedJSON         `json:"unmade,omitempty"`
	Notices []CentreNoticeJSON `json:"notices,omitempty"`
}

// ExposureJSON is how far a disruption has gone toward a pack's thresholds.
type ExposureJSON struct {
	Pack          sla.PackID `json:"pack"`
	UserMinutes   int        `json:"user_minutes"`
	UserThreshold int        `json:"user_minutes_threshold,omitempty"`
	OC3Minutes    int        `json:"oc3_minutes"`
	OC3Threshold  int        `json:"oc3_minutes_threshold,omitempty"`
	DefaultedPRIs int        `json:"pris_without_numbers,omitempty"`
}

// DutyJSON is one duty. While it is watched, its times are those expected.
type DutyJSON struct {
	Pack       sla.PackID       `json:"pack"`
	ID         string           `json:"id"`
	Status     sla.DutyStatus   `json:"status"`
	RequiredAt *time.Time       `json:"required_at"`
	DueAt      *time.Time       `json:"due_at"`
	DoneAt     *time.Time       `json:"done_at,omitempty"`
	Section    string           `json:"section"`
	Tell       string           `json:"tell"`
	Ground     string           `json:"ground"`
	Centres    []CentreToldJSON `json:"centres,omitempty"`
	Unserved   []string         `json:"exchanges_without_centre,omitempty"`
}

// CentreToldJSON is when a centre was told for one duty.
type CentreToldJSON struct {
	Centre    int64      `json:"centre"`
	CalledAt  *time.Time `json:"called_at"`
	WrittenAt *time.Time `json:"written_at"`
}

// DeedJSON is what a person recorded about a duty.
type DeedJSON struct {
	Pack       sla.PackID    `json:"pack"`
	Duty       string        `json:"duty"`
	Action     duties.Action `json:"action"`
	DoneAt     *time.Time    `json:"done_at,omitempty"`
	Told       string        `json:"told,omitempty"`
	How        string        `json:"how,omitempty"`
	Receipt    string        `json:"receipt,omitempty"`
	Reason     string        `json:"reason,omitempty"`
	Actor      string        `json:"actor"`
	RecordedAt *time.Time    `json:"recorded_at"`
}

// CentreNoticeJSON is a call or a written notice to a centre.
type CentreNoticeJSON struct {
	Number     int64          `json:"number"`
	Centre     int64          `json:"centre"`
	CentreName string         `json:"centre_name"`
	Facility   sla.Mark       `json:"facility"`
	Stage      sla.Stage      `json:"stage"`
	Way        duties.Way     `json:"way"`
	GivenAt    *time.Time     `json:"given_at"`
	Reached    string         `json:"reached"`
	Outcome    duties.Outcome `json:"outcome"`
	Detail     string         `json:"detail,omitempty"`
	Items      []duties.Item  `json:"items"`
	Actor      string         `json:"actor"`
}

func timeIn(t time.Time, zone *time.Location) *time.Time {
	if t.IsZero() {
		return nil
	}
	return new(t.In(zone))
}

// NewDisruptionJSON is a disruption on record.
func NewDisruptionJSON(d *duties.Disruption) DisruptionJSON {
	out := newAssessedJSON(d)
	out.Current = d.Current
	for i, duty := range d.Duties {
		for _, told := range duty.Told {
			out.Duties[i].Centres = append(out.Duties[i].Centres, CentreToldJSON{told.Centre, timeIn(told.CalledAt, d.Zone()), timeIn(told.WrittenAt, d.Zone())})
		}
		for _, e := range duty.Unserved {
			out.Duties[i].Unserved = append(out.Duties[i].Unserved, e.String())
		}
	}
	out.Deeds, out.Unmade = deedsJSON(d.Deeds, d.Zone()), deedsJSON(d.Unmade(), d.Zone())
	for i := range d.Notices {
		out.Notices = append(out.Notices, NewCentreNoticeJSON(&d.Notices[i], d.Zone()))
	}
	return out
}

// newAssessedJSON has what the rules alone make of a disruption.
func newAssessedJSON(d *duties.Disruption) DisruptionJSON {
	zone := d.Zone()
	kind, _ := d.Ref().Parts()
	out := DisruptionJSON{
		ID: d.Name, Kind: kind, StartedAt: timeIn(d.Start(), zone), DiscoveredAt: timeIn(d.Discovered(), zone), RestoredAt: timeIn(d.End(), zone),
		Outages: d.Outages(), StillOut: d.StillOut(), Affects: d.Marks(), Duties: []DutyJSON{},
	}
	for _, e := range d.Exposures {
		out.Exposures = append(out.Exposures, ExposureJSON(e))
	}
	for _, duty := range d.Duties {
		out.Duties = append(out.Duties, DutyJSON{
			Pack: duty.Pack, ID: duty.ID, Status: duty.Status, RequiredAt: timeIn(duty.RequiredAt, zone), DueAt: timeIn(duty.DueAt, zone),
			DoneAt: timeIn(duty.DoneAt, zone), Section: duty.Section, Tell: duty.Tell, Ground: duty.Ground(),
		})
	}
	return out
}

func deedsJSON(deeds []duties.Deed, zone *time.Location) (all []DeedJSON) {
	for _, d := range deeds {
		all = append(all, DeedJSON{d.Duty.Pack, d.Duty.ID, d.Action, timeIn(d.At, zone), d.Told, d.How, d.Receipt, d.Reason, d.Actor, timeIn(d.RecordedAt, zone)})
	}
	return all
}

// NewCentreNoticeJSON gives the notice's time in a zone.
func NewCentreNoticeJSON(n *duties.Notice, zone *time.Location) CentreNoticeJSON {
	return CentreNoticeJSON{n.Number, n.Centre, n.CentreName, n.Facility, n.Stage, n.Way, timeIn(n.At, zone), n.Reached, n.Outcome, n.Detail, n.Items, n.Actor}
}
