package demo

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/restoral/restoral/sla"
)

const (
	circuitsPerState  = 96
	exchangesPerState = 3
	outagesPerMonth   = 20 // at least
	// monthsBack, with the running one, are the fifteen that trends compare.
	monthsBack = 14
	// historyEnds is how long ago the last imported outage ended.
	historyEnds = 40 * time.Hour
)

var trades = []string{"Bakery", "Clinic", "County Sheriff", "Motel", "Hardware", "Dental", "School District", "Credit Union", "Feed & Seed", "Café", "Library", "Freight"}

var madeUp = []string{"Sample", "Example", "Placeholder", "Fictional", "Imaginary", "Pretend", "Made-up", "Specimen"}

// fault is what went wrong, and what was done about it.
type fault struct {
	code            string
	cause           sla.Cause
	trouble, action string
}

var (
	card        = fault{"card", sla.CauseCompany, "No dial tone", "Replaced the line card"}
	wetCable    = fault{"wet cable", sla.CauseCompany, "Static on all channels", "Respliced a wet pair"}
	lightning   = fault{"lightning", sla.CauseNature, "Circuit down after lightning", "Replaced the protector"}
	trunk       = fault{"other carrier", sla.CauseThirdParty, "No incoming calls", "The other carrier restored its trunk"}
	digIn       = fault{"dig-in", sla.CauseCompany, "Cable cut by road works", "Spliced the cable"}
	ownSwitch   = fault{"customer switch", sla.CauseCustomerEquipment, "Switchboard dead", "The customer replaced a power supply"}
	gopher      = fault{"gopher", sla.CauseCompany, "Buried cable dead", "Dug up and replaced a chewed section"}
	flood       = fault{"flood", sla.CauseNature, "Span washed out by a flood", "Rebuilt the span"}
	usualFaults = []fault{card, wetCable, lightning, trunk, digIn, ownSwitch}
)

var technicians = []string{"field.north", "field.south", "field.east", "splice.crew"}

// history is fifteen months of an invented carrier, as files to import.
type history struct {
	circuits, tickets strings.Builder
	// windowed are the states with a monthly standard. The last has fallen short of it.
	windowed, others []*sla.Pack

	random *rand.Rand
	count  int
	// turn counts the outages that have been spread over circuits.
	turn int
}

func circuitID(p *sla.Pack, n int) string { return fmt.Sprintf("%s-PRI-%d", p.State, 1001+n) }

func exchangeName(p *sla.Pack, n int) string {
	trees := []string{"Alder", "Birch", "Cedar", "Juniper", "Larch", "Maple", "Willow"}
	return trees[(int(p.State[1])+n%exchangesPerState)%len(trees)] + []string{" Falls", " Creek", " Flats"}[n%exchangesPerState]
}

func invent(rules *sla.Rules, now time.Time) *history {
	h := &history{random: rand.New(rand.NewPCG(20, 14))}
	for _, p := range rules.Packs() {
		if p.Standard(sla.MonthOf(now)) != nil {
			h.windowed = append(h.windowed, p)
		} else {
			h.others = append(h.others, p)
		}
	}
	h.circuits.WriteString("circuit,state,timezone,customer,account,phone,exchange,address,monthly_rate,other_monthly,taxes,bill_day,tsp,operating_company,service,class,lines\n")
	h.tickets.WriteString("id,circuit,reported_at,restored_at,emergency,cause,excuse,description,action,cause_code,assignee,committed_at\n")
	for i, p := range rules.Packs() {
		for n := range circuitsPerState {
			h.addCircuit(p, i, n)
		}
		current := sla.MonthOf(now.In(p.Zone))
		for back := monthsBack; back >= 0; back-- {
			misses := h.random.IntN(3)
			switch fellShort := p == h.windowed[len(h.windowed)-1]; {
			case fellShort && back == 0:
				misses = 1 // which, with today's, leaves the month on the edge
			case fellShort && back <= 3:
				misses = 4 + back%2
			}
			h.addMonth(p, current.Add(-back), misses, now.Add(-historyEnds))
		}
	}
	h.addWetCable(h.windowed[0], now)
	h.addIllinois(now)
	return h
}

func (h *history) addCircuit(p *sla.Pack, state, n int) {
	zone, tsp := p.Zone, ""
	if len(p.OtherZones) > 0 && n%exchangesPerState == 2 {
		zone = p.OtherZones[0]
	}
	if trade := n % len(trades); trade == 1 || trade == 2 {
		tsp = fmt.Sprint(5 - 2*trade)
	}
	fmt.Fprintf(&h.circuits, "%s,%s,%s,%s %s,A-%d,(%d) 555-01%02d,%s,%d Sample Street,%s,%s,42.10,%d,%s,%s,pri,,23\n",
		circuitID(p, n), p.State, zone, madeUp[n/len(trades)], trades[n%len(trades)], 40000+1000*state+n,
		200+100*state, n, exchangeName(p, n), 10+7*n, p.ListedRates[sla.ServicePRI], []string{"0", "15.00"}[n%2], []int{1, 1, 15}[n%3], tsp, companyOf(p, n))
}

// addMonth spreads outages over a month, on circuits that differ but for one
// repeat, so that none overlap. It leaves out any that would end after last.
func (h *history) addMonth(p *sla.Pack, month sla.Month, misses int, last time.Time) {
	for i := range outagesPerMonth + h.random.IntN(7) {
		start := month.Start(p.Zone).AddDate(0, 0, i+1).Add(8*time.Hour + time.Duration(h.random.IntN(540))*time.Minute)
		what, length, excuse := usualFaults[h.random.IntN(len(usualFaults))], time.Duration(40+h.random.IntN(300))*time.Minute, ""
		switch {
		case i%4 == 1 && i/4 < misses:
			what, length = []fault{gopher, digIn, wetCable, gopher}[i/4%4], length+49*time.Hour
		case i == 10 && month.Month%3 == 0:
			what, length, excuse = flood, length+60*time.Hour, string(sla.ExcuseDisaster)
		case i%9 == 6:
			length += 8 * time.Hour
		}
		if start.Add(length).Before(last) {
			if comesBack := i == 12; !comesBack {
				h.turn++
			}
			h.addTicket(circuitID(p, h.turn%circuitsPerState), start, length, i%10 == 0, what, excuse)
		}
	}
}

// addWetCable gives trends something to find: of late, one exchange's cable fails every other night, on the same few circuits.
func (h *history) addWetCable(p *sla.Pack, now time.Time) {
	circuits := []int{7, 10, 16, 19, 22}
	start := sla.MonthOf(now.In(p.Zone)).Add(-2).Start(p.Zone).Add(2 * time.Hour)
	for i := 0; start.Before(now.AddDate(0, 0, -3)); i++ {
		h.addTicket(circuitID(p, circuits[i%len(circuits)]), start, time.Duration(120+h.random.IntN(150))*time.Minute, false, wetCable, "")
		start = start.AddDate(0, 0, 2)
	}
}

func (h *history) addTicket(circuit string, start time.Time, length time.Duration, emergency bool, what fault, excuse string) {
	h.count++
	technician := technicians[h.count%(len(technicians)-1)]
	if what == digIn || what == gopher {
		technician = technicians[len(technicians)-1]
	}
	promised := start.Add(time.Duration(6+h.count%3*9) * time.Hour).Truncate(time.Hour)
	fmt.Fprintf(&h.tickets, "T-%d,%s,%s,%s,%t,%s,%s,%s,%s,%s,%s,%s\n", 20000+h.count, circuit,
		start.Format(time.RFC3339), start.Add(length).Format(time.RFC3339), emergency, what.cause, excuse, what.trouble, what.action,
		what.code, technician, promised.Format(time.RFC3339))
}
