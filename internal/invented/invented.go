// Package invented writes large files of invented tickets, for measuring speed.
package invented

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/restoral/restoral/sla"
)

// File describes a file of tickets. The same description always gives the same bytes.
type File struct {
	Tickets, Circuits, Years int
	// Open is how many of the tickets, the latest, are left open.
	Open int
	// Layout is that of its times in CSV, as package time has it.
	Layout string
}

// The layouts of times that exports mostly have.
const (
	LocalISO = time.DateTime
	RFC3339  = time.RFC3339
	US       = "1/2/2006 3:04 PM"
)

var headings = []string{"id", "circuit", "customer", "state", "monthly_rate", "reported_at", "restored_at", "emergency", "cause"}

// ticket is one row, in the order of the headings.
type ticket struct {
	id, circuit, customer, state string
	dollars                      int
	reported, restored           time.Time
	emergency, cause             string
}

// tickets yields them in order of report, up to an hour before now. Repair times are
// log-normal with a median of 3.6 hours, so about one in twelve takes more than a day.
func (f File) tickets(now time.Time) iter.Seq[ticket] {
	return func(yield func(ticket) bool) {
		random, packs := rand.New(rand.NewPCG(1, 2)), sla.Builtin().Packs()
		causes := []sla.Cause{sla.CauseCompany, sla.CauseCompany, sla.CauseCompany, sla.CauseNature, sla.CauseThirdParty, sla.CauseCustomerEquipment}
		last := now.Add(-time.Hour)
		first := last.AddDate(-f.Years, 0, 0)
		step := last.Sub(first) / time.Duration(f.Tickets)

		for i := range f.Tickets {
			circuit := random.IntN(f.Circuits)
			pack := packs[circuit%len(packs)]
			t := ticket{id: fmt.Sprintf("T%07d", i), circuit: CircuitID(circuit), customer: fmt.Sprint("Sample ", circuit), state: string(pack.State), dollars: 600 + circuit%8*25}
			t.reported = first.Add(time.Duration(i) * step).In(pack.Zone)
			t.restored = t.reported.Add(time.Duration(3.6 * math.Exp(1.35*random.NormFloat64()) * float64(time.Hour)))
			switch {
			case i >= f.Tickets-f.Open:
				t.restored = time.Time{}
			case t.restored.After(last):
				t.restored = last.In(pack.Zone)
			}
			if random.IntN(20) == 0 {
				t.emergency = "yes"
			}
			t.cause = string(causes[random.IntN(len(causes))])
			if !yield(t) {
				return
			}
		}
	}
}

// Write writes the file as CSV.
func (f File) Write(to io.Writer, now time.Time) error {
	w := bufio.NewWriter(to) // it keeps the first error for Flush
	fmt.Fprintln(w, strings.Join(headings, ","))
	for t := range f.tickets(now) {
		fmt.Fprintf(w, "%s,%s,%s,%s,%d.00,%s,%s,%s,%s\n", t.id, t.circuit, t.customer, t.state, t.dollars, f.time(t.reported), f.time(t.restored), t.emergency, t.cause)
	}
	return w.Flush()
}

// CircuitID returns the id of a file's circuit, counted from 0.
func CircuitID(n int) string { return fmt.Sprintf("PRI-%06d", n) }

// time writes a time as exports do, with an offset only in the hour that may occur twice.
func (f File) time(t time.Time) string {
	switch {
	case t.IsZero():
		return ""
	case mayOccurTwice(t):
		return t.Format(time.RFC3339)
	}
	return t.Format(f.Layout)
}

func mayOccurTwice(t time.Time) bool {
	return t.Hour() == 1 && (t.Month() == time.October || t.Month() == time.November)
}
