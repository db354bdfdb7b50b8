package sla

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// Disruption is what duties look at: an incident's outages, or one that is in no
// incident. With no outage, it has no times and no duties.
type Disruption struct {
	IncidentFacts
	// Home is its zone while it has no outage, as after a void. It may be nil.
	Home *time.Location

	outages []*outage
	first   *outage   // to start
	end     time.Time // of the last to be restored
	open    int
	marks   Affects
	shared  map[likeTerms]*Terms
}

// outage is a circuit's overlapping tickets, taken together.
type outage struct {
	ticket, circuit string // both empty for an incident's further numbers
	state           State
	terms           *Terms // may be another circuit's, with the same [likeTerms]
	account         string
	start, end      time.Time // in the circuit's zone; end is zero while it is out
}

func (o *outage) isFurther() bool { return o.circuit == "" }

func (o *outage) lasts(d time.Duration) bool { return o.end.IsZero() || o.end.Sub(o.start) >= d }

func (o *outage) exchange() Exchange { return Exchange{o.state, o.terms.Exchange} }

func byStart(a, b *outage) int {
	return cmp.Or(a.start.Compare(b.start), cmp.Compare(a.ticket, b.ticket))
}

// Disrupts reports whether a ticket carries an outage that counts toward duties:
// one on the network side. It counts in the incident that its facts name.
func (v *Verdict) Disrupts() bool {
	return v.inForce() && v.Facts.Kind == KindOutage && !v.Facts.Cause.CustomerSide()
}

// Marks returns those of the ticket, its repeats and its circuit.
func (v *Verdict) Marks() Affects { return v.Facts.Affects.With(Affects(v.Terms.Facility)) }

// Add takes in a verdict that [Verdict.Disrupts].
func (d *Disruption) Add(on *Circuit, v *Verdict) {
	d.add(&outage{v.Facts.ID, on.ID, on.State, d.share(v.Terms), v.Terms.Account, v.Facts.Start(), v.Facts.RestoredAt})
	d.marks = d.marks.With(v.Marks())
}

// likeTerms are those that duties look at, but for the account. Thousands of circuits have the same.
type likeTerms struct {
	company, exchange string
	service           Service
	class             Class
	tsp               int
	lines, numbers    Quantity
}

// share spares a large incident from keeping each circuit's terms in memory.
func (d *Disruption) share(t *Terms) *Terms {
	if d.first == nil { // most have no other
		return t
	}
	like := likeTerms{t.Company, t.Exchange, t.Service, t.Class, t.TSP, t.Lines, t.Numbers}
	if d.shared == nil {
		d.shared = map[likeTerms]*Terms{}
	}
	if d.shared[like] == nil {
		d.shared[like] = t
	}
	return d.shared[like]
}

// Merge takes in another's outages.
func (d *Disruption) Merge(other *Disruption) {
	for _, o := range other.outages {
		d.add(o)
	}
	d.marks = d.marks.With(other.marks)
}

func (d *Disruption) add(o *outage) {
	d.outages = append(d.outages, o)
	if d.first == nil || byStart(o, d.first) < 0 {
		d.first = o
	}
	d.end = latest(d.end, o.end)
	if o.end.IsZero() {
		d.open++
	}
}

// Outages counts them, with overlapping tickets as one.
func (d *Disruption) Outages() int { return len(d.outages) }

// StillOut counts the outages that are open.
func (d *Disruption) StillOut() int { return d.open }

var noOutage = &outage{terms: &Terms{}}

func (d *Disruption) earliest() *outage { return cmp.Or(d.first, noOutage) }

// Start is that of the earliest outage, in its circuit's zone.
func (d *Disruption) Start() time.Time { return d.earliest().start }

// Zone is that of the earliest outage's circuit.
func (d *Disruption) Zone() *time.Location {
	if d.first == nil {
		return cmp.Or(d.Home, time.UTC)
	}
	return d.first.start.Location()
}

// State is that of the earliest outage's circuit.
func (d *Disruption) State() State { return d.earliest().state }

// Company is that of the earliest outage's circuit.
func (d *Disruption) Company() string { return d.earliest().terms.Company }

// End is the last restoration, or zero while anything is out.
func (d *Disruption) End() time.Time {
	if d.open > 0 {
		return time.Time{}
	}
	return d.end.In(d.Zone())
}

// Discovered is when the carrier first knew.
func (d *Disruption) Discovered() time.Time { return cmp.Or(d.DiscoveredAt, d.Start()).In(d.Zone()) }

// Marks returns those of the incident and of all its outages.
func (d *Disruption) Marks() Affects { return d.marks.With(d.Affects) }

// Exchanges lists the exchanges that have an outage.
func (d *Disruption) Exchanges() []Exchange { return exchangesOf(d.outages) }

// Services counts the outages on each service.
func (d *Disruption) Services() map[Service]int {
	counts := map[Service]int{}
	for _, o := range d.outages {
		counts[o.terms.Service]++
	}
	return counts
}

// Numbers counts the working numbers that were cut off at some time, the further ones too.
func (d *Disruption) Numbers() int {
	byCircuit := map[string]int{}
	for _, o := range d.outages {
		byCircuit[o.circuit] = max(byCircuit[o.circuit], o.terms.WorkingNumbers())
	}
	sum := d.FurtherNumbers + d.FurtherVoIPNumbers
	for _, n := range byCircuit {
		sum += n
	}
	return sum
}

// inOrder returns the outages by start, with one more for each kind of further numbers.
func (d *Disruption) inOrder() []*outage {
	all := slices.Clone(d.outages)
	addFurther := func(service Service, numbers int) {
		if numbers > 0 && d.first != nil {
			terms := Terms{Company: d.Company(), Exchange: d.earliest().terms.Exchange, Service: service, Numbers: Quantity{numbers, true}}
			all = append(all, &outage{state: d.State(), terms: &terms, start: d.Start(), end: d.End()})
		}
	}
	addFurther(ServiceLine, d.FurtherNumbers)
	addFurther(ServiceVoIP, d.FurtherVoIPNumbers)
	slices.SortFunc(all, byStart)
	return all
}

// Exchange names one. A state's circuits that name none are taken as one, with no name.
type Exchange struct {
	State State
	Name  string
}

func (e Exchange) String() string {
	if e.Name == "" {
		return string(e.State) + " (no exchange named)"
	}
	return e.Name + ", " + string(e.State)
}

// folded is the same for names that differ only in case.
func (e Exchange) folded() Exchange { return Exchange{e.State, strings.ToLower(e.Name)} }

func exchangesOf(outages []*outage) (exchanges []Exchange) {
	seen := map[Exchange]bool{}
	for i, o := range outages {
		if i > 0 && o.exchange() == outages[i-1].exchange() {
			continue
		}
		if exchange := o.exchange(); !seen[exchange.folded()] {
			seen[exchange.folded()] = true
			exchanges = append(exchanges, exchange)
		}
	}
	slices.SortFunc(exchanges, func(a, b Exchange) int {
		return cmp.Or(cmp.Compare(a.State, b.State), cmp.Compare(a.folded().Name, b.folded().Name))
	})
	return exchanges
}
