// Package invented writes large files of invented tickets, for measuring speed.
package invented

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"time"

	"github.com/restoral/restoral/sla"
)

// File describes a CSV file of tickets. The same description always gives the same bytes.
type File struct {
	Tickets, Circuits, Years int
	// Open is how many of the tickets, the latest, are left open.
	Open int
	// Layout is that of its times, as package time has it.
	Layout string
}

// Write writes the tickets in order of report, up to an hour before now.
// Repair times are log-normal with a median of 3.6 hours, so about one in
// twelve takes more than a day.
func (f File) Write(to io.Writer, now time.Time) error {
	w, random, packs := bufio.NewWriter(to), rand.New(rand.NewPCG(1, 2)), sla.Builtin().Packs()
	causes := []sla.Cause{sla.CauseCompany, sla.CauseCompany, sla.CauseCompany, sla.CauseNature, sla.CauseThirdParty, sla.CauseCustomerEquipment}
	last := now.Add(-time.Hour)
	first := last.AddDate(-f.Years, 0, 0)
	step := last.Sub(first) / time.Duration(f.Tickets)

	line := []byte("id,circuit,customer,state,monthly_rate,reported_at,restored_at,emergency,cause\n")
	for i := range f.Tickets {
		if _, err := w.Write(line); err != nil {
			return err
		}
		circuit := random.IntN(f.Circuits)
		pack := packs[circuit%len(packs)]
		reported := first.Add(time.Duration(i) * step).In(pack.Zone)
		restored := reported.Add(time.Duration(3.6 * math.Exp(1.35*random.NormFloat64()) * float64(time.Hour)))
		end := ""
		if i < f.Tickets-f.Open {
			if restored.After(last) {
				restored = last.In(pack.Zone)
			}
			end = f.time(restored)
		}
		line = fmt.Appendf(line[:0], "T%07d,%s,Sample %d,%s,%d.00,%s,%s,%s,%s\n", i, CircuitID(circuit), circuit, pack.State, 600+circuit%8*25,
			f.time(reported), end, []string{"yes", ""}[min(random.IntN(20), 1)], causes[random.IntN(len(causes))])
	}
	_, err := w.Write(line)
	return errors.Join(err, w.Flush())
}

// CircuitID returns the id of a file's circuit, counted from 0.
func CircuitID(n int) string { return fmt.Sprintf("PRI-%06d", n) }

// time writes a time as exports do, with an offset only in the hour that may occur twice.
func (f File) time(t time.Time) string {
	if t.Month() == time.November && t.Hour() == 1 || t.Month() == time.October && t.Hour() == 1 {
		return t.Format(time.RFC3339)
	}
	return t.Format(f.Layout)
}
