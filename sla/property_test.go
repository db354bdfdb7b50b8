package sla_test

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"pgregory.net/rapid"

	"github.com/restoral/restoral/sla"
)

// TestMain fixes the seed, so that a run repeats. -rapid.seed overrides it.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "2014", "rapid.checks": "300", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// drawHistory makes a circuit and its tickets over three years. The tickets
// come in clusters, on a coarse grid of time, so that they often overlap, tie,
// reach a cap and land exactly on a threshold.
func drawHistory(t *rapid.T) (*bench, []sla.Ticket) {
	b := benchFor(rapid.SampledFrom(sla.Builtin().Packs()).Draw(t, "pack"))
	cents := func(name string, most int64) decimal.Decimal {
		return decimal.New(rapid.Int64Range(0, most).Draw(t, name), -2)
	}
	b.circuit.Terms[0] = sla.Terms{
		Service:     rapid.SampledFrom([]sla.Service{sla.ServicePRI, sla.ServicePRI, sla.ServiceLine}).Draw(t, "service"),
		MonthlyRate: cents("rate", 90000).Add(money("9")), OtherMonthly: cents("other", 90000), Taxes: cents("taxes", 5000),
		BillDay: rapid.SampledFrom([]int{1, 15, 29, 31}).Draw(t, "bill day"),
	}
	halfHours := func(name string, most int) time.Duration {
		return time.Duration(rapid.IntRange(0, most).Draw(t, name)) * 30 * time.Minute
	}
	past := func(at time.Time) time.Time {
		if at.After(now) {
			return time.Time{}
		}
		return at
	}
	tickets := make([]sla.Ticket, rapid.IntRange(1, 14).Draw(t, "tickets"))
	for i := range tickets {
		cluster := rapid.SampledFrom([]int{0, 1, 2, 6, 12, 13, 14, 15, 26, 35}).Draw(t, "months ago")
		start := now.AddDate(0, -cluster, 0).Add(-halfHours("before", 1500))
		length := halfHours("length", rapid.SampledFrom([]int{20, 20, 120, 2400}).Draw(t, "longest"))
		ticket := sla.Ticket{
			ID:         fmt.Sprint("T", i),
			Kind:       rapid.SampledFrom([]sla.Kind{sla.KindOutage, sla.KindOutage, sla.KindSurrender, sla.KindImpaired}).Draw(t, "kind"),
			ReportedAt: start, RestoredAt: past(start.Add(length)),
			Emergency: rapid.Bool().Draw(t, "emergency"),
			Cause:     rapid.SampledFrom(sla.Causes()[:4]).Draw(t, "cause"),
			Excuse:    rapid.SampledFrom([]sla.Excuse{"", "", sla.ExcuseDisaster}).Draw(t, "excuse"),
		}
		switch rapid.IntRange(0, 5).Draw(t, "extra") {
		case 3:
			ticket.DetectedAt, ticket.ReportedAt = start, past(start.Add(length/2))
		case 4:
			ticket.DetectedAt, ticket.ReportedAt = start, time.Time{}
		case 5:
			ticket.Holds = []sla.Hold{{Kind: sla.HoldNoAccess, Start: start, End: past(start.Add(halfHours("hold", 60)))}}
		}
		tickets[i] = ticket
	}
	return b, tickets
}

// outcome is all of a verdict that a user can see.
func outcome(v *sla.Verdict) string {
	return fmt.Sprintln(v.Facts.ID, v.Status, v.Month, v.Deadline, v.End, v.Credits, v.MayCancel, v.Ahead, v.Warnings, v.Reasons())
}

func outcomes(verdicts []sla.Verdict) map[string]string {
	byID := map[string]string{}
	for _, v := range verdicts {
		byID[v.Facts.ID] = outcome(&v)
	}
	return byID
}

func TestOrderOfTicketsDoesNotMatter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, tickets := drawHistory(t)
		want := outcomes(b.judge(tickets...))
		for _, v := range b.judge(rapid.Permutation(tickets).Draw(t, "order")...) {
			if got := outcome(&v); got != want[v.Facts.ID] {
				t.Fatalf("got  %swant %s", got, want[v.Facts.ID])
			}
		}
	})
}

func TestCapsAreNeverPassed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, tickets := drawHistory(t)
		terms := b.circuit.Terms[0]
		sums := map[string]decimal.Decimal{}
		for _, v := range b.judge(tickets...) {
			for _, c := range v.Credits {
				key, limit := string(c.Kind)+" "+c.Period.String(), terms.MonthlyRate.Add(terms.OtherMonthly)
				if c.Kind == sla.CreditDay && (v.State == "MT" || v.State == "AZ") {
					limit = limit.Add(terms.Taxes)
				}
				sums[key] = sums[key].Add(c.Amount)
				if c.Kind != sla.CreditMonth && sums[key].GreaterThan(limit) {
					t.Fatalf("%s comes to %s, over the cap of %s", key, sums[key], limit)
				}
				if !c.Amount.IsPositive() || !c.Amount.Equal(c.Amount.Round(2)) {
					t.Fatalf("%s is not a positive number of cents", c.Amount)
				}
			}
		}
	})
}

func TestMonthsAddUp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, tickets := drawHistory(t)
		tally := sla.Builtin().Tally(now)
		var outages, windows int
		var credit decimal.Decimal
		for _, v := range b.judge(tickets...) {
			tally.Add(&v)
			credit = credit.Add(v.Credit())
			if v.Facts.Kind == sla.KindOutage && v.RepeatOf == "" {
				outages++
			}
			if !v.Deadline.IsZero() {
				windows++
			}
		}
		for _, f := range tally.Months() {
			outages -= f.Outages
			windows -= f.Met + f.Excused + f.Missed + f.Pending
			credit = credit.Sub(f.Credit)
		}
		if outages != 0 || windows != 0 || !credit.IsZero() {
			t.Fatalf("the months leave out %d outages, %d windows and $%s", outages, windows, credit)
		}
	})
}

func TestSpanGivesTheVerdictsOfTheWholeHistory(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, tickets := drawHistory(t)
		want := outcomes(b.judge(tickets...))
		for _, asked := range tickets {
			var read []sla.Ticket
			span := b.pack.Span(&b.circuit, []sla.Ticket{asked}, now)
			followed := span.Follow(&b.circuit, tickets, now)
			for grew := true; grew; {
				read = slices.DeleteFunc(slices.Clone(tickets), func(t sla.Ticket) bool { return !span.Includes(&t) })
				span, grew = span.Widen(&b.circuit, read, now)
			}
			if !followed.From.Equal(span.From) || !followed.To.Equal(span.To) {
				t.Fatalf("following gives %v, and widening %v", followed, span)
			}
			verdicts := b.judge(read...)
			got := outcomes(verdicts)
			carrier := verdicts[slices.IndexFunc(read, func(t sla.Ticket) bool { return t.ID == asked.ID })].RepeatOf
			for _, id := range []string{asked.ID, carrier} {
				if got[id] != want[id] {
					t.Fatalf("from %d of %d tickets:\ngot  %swant %s", len(read), len(tickets), got[id], want[id])
				}
			}
		}
	})
}

func TestThresholdsComeTrue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, tickets := drawHistory(t)
		tickets[0].RestoredAt = time.Time{}
		for i, v := range b.judge(tickets...) {
			for n, ahead := range v.Ahead {
				after := b.pack.Judge(&b.circuit, tickets, ahead.At.Add(time.Second))[i]
				if ahead.At.Before(now) || !after.Credit().Equal(ahead.Credit) {
					t.Fatalf("%v was foretold, but the ticket then earns %s", ahead, after.Credit())
				}
				if before := ahead.At.Add(-time.Second); n == 0 && before.After(now) {
					if early := b.pack.Judge(&b.circuit, tickets, before)[i]; !early.Credit().Equal(v.Credit()) {
						t.Fatalf("the credit went from %s to %s before %v", v.Credit(), early.Credit(), ahead)
					}
				}
			}
		}
	})
}
