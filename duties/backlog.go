package duties

import (
	"strings"
	"time"

	"github.com/restoral/restoral/tracker"
)

// Backlog selects the duties that are still owed by disruptions that are no longer current.
type Backlog struct {
	// The disruptions are those under way between From and To.
	From, To time.Time
	// Duty is an id or "PACK/ID", or empty for all.
	Duty string
}

// Deeds returns a copy of a deed for each of those duties, ready for [Record],
// and how many disruptions they belong to.
func (b Backlog) Deeds(v *tracker.View, like Deed) (deeds []Deed, disruptions int, err error) {
	all, err := List(v, b.From, b.To)
	if err != nil {
		return nil, 0, err
	}
	for _, d := range all {
		before := len(deeds)
		for _, duty := range d.Duties {
			chosen := b.Duty == "" || strings.EqualFold(b.Duty, duty.ID) || strings.EqualFold(b.Duty, duty.Key().String())
			if chosen && duty.Owed() && !d.Current {
				like.Disruption, like.Duty = d.Ref(), duty.Key()
				deeds = append(deeds, like)
			}
		}
		if len(deeds) > before {
			disruptions++
		}
	}
	if len(deeds) == 0 {
		return nil, 0, tracker.Errorf(tracker.Invalid, "nothing was recorded, as no past outage in those dates owes such a duty")
	}
	return deeds, disruptions, nil
}
