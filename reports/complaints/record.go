package complaints

import (
	"cmp"
	"slices"
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// record is all that is known of a complainant's service in the period, and nothing of anyone else's.
type record struct {
	*Complaint
	asOf     time.Time
	services []service
	troubles []trouble // in order of start
	credits  []credit

	// These count the tickets of the period that are left out.
	void, ofOthers int
}

// service is a circuit, with the complainant's last terms for it in the period.
type service struct {
	*tracker.Circuit
	terms sla.Terms
}

func readRecord(v *tracker.View, c *Complaint) (*record, error) {
	circuits, err := c.circuits(v)
	if err != nil {
		return nil, err
	}
	ledger, err := newLedger(v)
	if err != nil {
		return nil, err
	}
	r := &record{Complaint: c, asOf: v.Now}
	for _, circuit := range circuits {
		own := c.ownTerms(circuit)
		if len(own) == 0 {
			continue
		}
		terms := *own[len(own)-1]
		if !c.owns(circuit, circuit.TermsAt(v.Now)) {
			terms.Phone = "" // it may be the next customer's, filled in where none was known
		}
		r.services = append(r.services, service{circuit, terms})
		if err := r.addCircuit(v, circuit, ledger); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(r.troubles, func(a, b trouble) int { return cmp.Or(a.Start().Compare(b.Start()), cmp.Compare(a.ID, b.ID)) })
	slices.SortStableFunc(r.credits, func(a, b credit) int { return a.at.Compare(b.at) })
	return r, nil
}

func (r *record) addCircuit(v *tracker.View, circuit *tracker.Circuit, ledger ledger) error {
	var tickets []*tracker.Judged
	others := map[string]bool{}
	for j, err := range v.Tickets(tracker.Filter{Circuit: circuit.ID}) {
		if err != nil {
			return err
		}
		tickets = append(tickets, j)
		others[j.ID] = !r.owns(circuit, j.Verdict.Terms)
	}
	for _, j := range tickets {
		switch {
		case !r.inPeriod(j):
		case others[j.ID]:
			r.ofOthers++
		case j.Void:
			r.void++
		default:
			if err := r.addTrouble(v, j, others); err != nil {
				return err
			}
		}
	}
	credits, err := r.creditsOn(v, circuit, tickets, ledger)
	r.credits = append(r.credits, credits...)
	return err
}

func (r *record) addTrouble(v *tracker.View, j *tracker.Judged, others map[string]bool) error {
	t, err := readTrouble(v, j)
	if err != nil {
		return err
	}
	err = r.withhold(v, &t, others)
	r.troubles = append(r.troubles, t)
	return err
}

// inPeriod reports whether any part of a trouble lay in the period.
func (c *Complaint) inPeriod(j *tracker.Judged) bool {
	start, end := c.span(j.On)
	return j.Start().Before(end) && (j.RestoredAt.IsZero() || !j.RestoredAt.Before(start))
}

// covers reports whether a ticket is the complainant's, and of the period.
func (c *Complaint) covers(j *tracker.Judged) bool {
	return c.inPeriod(j) && c.owns(j.On, j.Verdict.Terms)
}

func (r *record) calls() (n int) {
	for _, t := range r.troubles {
		n += len(t.calls)
	}
	return n
}

func (r *record) count(holds func(trouble) bool) (n int) {
	for _, t := range r.troubles {
		if holds(t) {
			n++
		}
	}
	return n
}
