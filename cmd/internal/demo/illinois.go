package demo

import (
	"fmt"
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Illinois has the stacked rules: an invented tariff, the Commission's rule with its
// quarters, and a promise to businesses, which have the circuits of odd numbers.

const (
	illinoisCircuits = 30
	// illinoisOutages a month fall on circuits that had none the month before, so that few repeat.
	illinoisOutages = 8
	// spareCircuit is the first of those that are kept for the last few days.
	spareCircuit = 3 * illinoisOutages
)

func lineID(n int) string { return fmt.Sprint("IL-LINE-", 1001+n) }

func (h *history) addIllinois(now time.Time) {
	for n := range illinoisCircuits {
		customer, class, lines, rate := fmt.Sprint("Sample Household ", 1+n/2), sla.ClassResidential, 1, "32.00"
		if n%2 == 1 {
			customer, class, lines, rate = "Invented "+trades[n/2%len(trades)], sla.ClassBusiness, 16, "384.00"
		}
		fmt.Fprintf(&h.circuits, "%s,IL,,%s,A-%d,(700) 555-01%02d,%s,%d Sample Street,%s,0,4.10,1,,%s,line,%s,%d\n",
			lineID(n), customer, 45000+n, n, []string{"Oak Grove", "Elm Point"}[n/2%2], 10+7*n, rate, prairie.Name, class, lines)
	}
	for back := monthsBack; back >= 0; back-- {
		first := sla.MonthOf(now).Add(-back).Start(time.UTC)
		for i := range illinoisOutages {
			start := first.AddDate(0, 0, 1+3*i).Add(15*time.Hour + time.Duration(h.random.IntN(400))*time.Minute)
			length, excuse := time.Duration(60+h.random.IntN(600))*time.Minute, ""
			if i == 4 && first.Month()%3 == 0 {
				length, excuse = length+50*time.Hour, string(sla.ExcuseDisaster)
			}
			if start.Add(length).Before(now.Add(-historyEnds)) {
				h.addTicket(lineID(back%3*illinoisOutages+i), start, length, false, usualFaults[i%2], excuse)
			}
		}
	}
	toppedUp, unclaimed := 55*time.Hour, 19*time.Hour
	h.addTicket(lineID(spareCircuit), now.Add(-historyEnds-toppedUp), toppedUp, false, digIn, "")
	h.addTicket(lineID(spareCircuit+1), now.Add(-historyEnds-unclaimed), unclaimed, false, card, "")
}

// illinoisToday opens an outage with three packs to race, and one whose hold stops the tariff's clock alone.
func (s *story) illinoisToday() {
	const hour = time.Hour
	s.edit(26*hour, s.report(26*hour+30*time.Minute, lineID(spareCircuit+3), "No dial tone on any line", sla.Ticket{}), "", assign("field.east"))
	held := s.report(9*hour, lineID(spareCircuit+2), "Line dead since the storm", sla.Ticket{})
	s.edit(3*hour, held, "", tracker.StartHold(sla.Hold{Kind: sla.HoldNoAccess}))
}
