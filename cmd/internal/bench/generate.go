//go:build linux

package main

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"time"

	"github.com/restoral/restoral/sla"
)

// shape is the size of a generated record.
type shape struct {
	name                     string
	tickets, circuits, years int
}

// open is how many of a record's tickets, the latest, are left open.
const open = 2000

// generate writes invented tickets in order of report, up to an hour before now.
// Repair times are log-normal with a median of 3.6 hours, so about one in
// twelve takes more than a day.
func (s shape) generate(path string, now time.Time) (err error) {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	w, random, packs := bufio.NewWriter(f), rand.New(rand.NewPCG(1, 2)), sla.Builtin().Packs()
	causes := []sla.Cause{sla.CauseCompany, sla.CauseCompany, sla.CauseCompany, sla.CauseNature, sla.CauseThirdParty, sla.CauseCustomerEquipment}
	last := now.Add(-time.Hour)
	first := last.AddDate(-s.years, 0, 0)
	step := last.Sub(first) / time.Duration(s.tickets)

	line := []byte("id,circuit,customer,state,monthly_rate,reported_at,restored_at,emergency,cause\n")
	for i := range s.tickets {
		if _, err := w.Write(line); err != nil {
			return err
		}
		circuit := random.IntN(s.circuits)
		pack := packs[circuit%len(packs)]
		reported := first.Add(time.Duration(i) * step).In(pack.Zone)
		restored := reported.Add(time.Duration(3.6 * math.Exp(1.35*random.NormFloat64()) * float64(time.Hour)))
		end := ""
		if i < s.tickets-open {
			if restored.After(last) {
				restored = last.In(pack.Zone)
			}
			end = local(restored)
		}
		line = fmt.Appendf(line[:0], "T%07d,%s,Sample %d,%s,%d.00,%s,%s,%s,%s\n", i, circuitID(circuit), circuit, pack.State, 600+circuit%8*25,
			local(reported), end, []string{"yes", ""}[min(random.IntN(20), 1)], causes[random.IntN(len(causes))])
	}
	_, err = w.Write(line)
	return errors.Join(err, w.Flush())
}

func circuitID(n int) string { return fmt.Sprintf("PRI-%06d", n) }

// local writes a time as exports do, with an offset only in the hour that may occur twice.
func local(t time.Time) string {
	if t.Month() == time.November && t.Hour() == 1 || t.Month() == time.October && t.Hour() == 1 {
		return t.Format(time.RFC3339)
	}
	return t.Format(time.DateTime)
}
