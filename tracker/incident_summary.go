package tracker

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// IncidentSummary adds up some tickets of an incident, leaving out void ones.
type IncidentSummary struct {
	Tickets, Called int
	// Out counts those whose outage goes on, in them or in a ticket that overlaps
	// them, and Overdue those of them that are past a deadline.
	Out, Overdue int
	// AtStake is the credit that is earned, or will be at each outage's next threshold.
	AtStake decimal.Decimal
	// MostUrgent is nil if none is out.
	MostUrgent *Judged
	// Start is the earliest, and RestoredAt the latest so far.
	Start, RestoredAt time.Time

	// These three tell of the tickets that are out. TSP is the highest priority, or 0.
	TSP       int
	Emergency bool
	Affects   sla.Affects

	// Exchanges and Services are sorted.
	Exchanges []string
	Services  []sla.Service
	// Mixed is true if the tickets differ in being open, in cause or in excuse.
	Mixed bool

	first *Ticket
	// The outages of the circuit in hand that AtStake has, by their first ticket.
	circuit int64
	priced  []int64
}

// SummarizeIncident judges an incident's tickets a batch at a time, and keeps only their sums.
func (v *View) SummarizeIncident(number int64) (*IncidentSummary, error) {
	var keys []int64
	err := (&Filter{Incident: number}).apply(v.Tx.Table("tickets")).Order("circuit_id, id").Pluck("id", &keys).Error
	if err != nil {
		return nil, err
	}
	s := &IncidentSummary{}
	return s, v.judgeInBatches(keys, s.add)
}

// judgeInBatches visits tickets in the order of their keys.
func (v *View) judgeInBatches(keys []int64, visit func(*Judged)) error {
	for some := range slices.Chunk(keys, db.BatchSize) {
		judged, err := v.judgeByKey(some)
		if err != nil {
			return err
		}
		for _, j := range judged {
			visit(j)
		}
	}
	return nil
}

// add must get the tickets of one circuit one after another.
func (s *IncidentSummary) add(j *Judged) {
	if j.Void {
		return
	}
	s.Tickets++
	if !j.ReportedAt.IsZero() {
		s.Called++
	}
	s.Start = earlier(s.Start, j.Start())
	if j.RestoredAt.After(s.RestoredAt) {
		s.RestoredAt = j.RestoredAt
	}
	s.first = cmp.Or(s.first, j.Ticket)
	if j.Open() != s.first.Open() || j.Cause != s.first.Cause || j.Excuse != s.first.Excuse {
		s.Mixed = true
	}
	s.addPlace(j.Verdict.Terms.Exchange, j.Verdict.Terms.Service)
	s.addStake(j)
	if j.StillOut() {
		s.addOut(j)
	}
}

func (s *IncidentSummary) addPlace(exchange string, service sla.Service) {
	anyCase := func(a, b string) int { return cmp.Compare(strings.ToLower(a), strings.ToLower(b)) }
	if at, found := slices.BinarySearchFunc(s.Exchanges, exchange, anyCase); !found && exchange != "" {
		s.Exchanges = slices.Insert(s.Exchanges, at, exchange)
	}
	if at, found := slices.BinarySearch(s.Services, service); !found && service != "" {
		s.Services = slices.Insert(s.Services, at, service)
	}
}

func (s *IncidentSummary) addStake(j *Judged) {
	if j.circuitKey != s.circuit {
		s.circuit, s.priced = j.circuitKey, s.priced[:0]
	}
	if outage := j.Outage[0].key; !slices.Contains(s.priced, outage) {
		s.priced = append(s.priced, outage)
		s.AtStake = s.AtStake.Add(j.OutageVerdict().AtStake())
	}
}

func (s *IncidentSummary) addOut(j *Judged) {
	outage := j.OutageVerdict()
	s.Out++
	if outage.Racing().Late() {
		s.Overdue++
	}
	if s.MostUrgent == nil || CompareUrgency(j, s.MostUrgent) < 0 {
		s.MostUrgent = j
	}
	if tsp := outage.Terms.TSP; tsp > 0 && (s.TSP == 0 || tsp < s.TSP) {
		s.TSP = tsp
	}
	s.Emergency = s.Emergency || outage.Facts.Emergency
	s.Affects = s.Affects.With(outage.Facts.Affects).With(sla.AffectsOf(outage.Terms.Facility))
}

// StillOut reports whether the ticket's outage goes on, in it or in a ticket that overlaps it.
func (j *Judged) StillOut() bool {
	return !j.Void && slices.ContainsFunc(j.Outage, func(part *Judged) bool { return part.Open() })
}
