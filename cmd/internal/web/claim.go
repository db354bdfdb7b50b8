package web

import (
	"cmp"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// fieldClaim is ticked where a caller asks for a credit.
const fieldClaim = "claim"

// claiming records that the customer asked for a credit, by default now.
func claiming(c *call) tracker.Op {
	claim := typed.Values{sla.FieldClaimedAt: cmp.Or(c.Param(string(sla.FieldClaimedAt)), "now")}
	return func(t *tracker.Ticket, now time.Time) error {
		if !t.ClaimedAt.IsZero() {
			return tracker.Errorf(tracker.Conflict, "a claim is on record already, from %s; compliance can correct it", words.Time(t.ClaimedAt.In(now.Location())))
		}
		return claim.Change(t, now)
	}
}

func anyTakesClaims(packs []*sla.Pack) bool {
	return slices.ContainsFunc(packs, (*sla.Pack).TakesClaims)
}

// unclaimed lists a circuit's closed tickets of the last year whose credit waits for a claim.
// A caller who asks for a credit may mean one of those, and not a new outage.
func unclaimed(v *tracker.View, on *tracker.Circuit) (waiting []*tracker.Judged, _ error) {
	if !anyTakesClaims(v.Rules.Of(on.State)) {
		return nil, nil
	}
	for j, err := range v.Tickets(tracker.Filter{Circuit: on.ID, From: sla.MonthOf(v.Now).Add(-12)}) {
		if err != nil {
			return nil, err
		}
		if !j.Open() && j.Verdict.Claimable.IsPositive() {
			waiting = append(waiting, j)
		}
	}
	return waiting, nil
}
