package sla_test

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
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

// outcome is all of a verdict that a user can see.
func outcome(v *sla.Verdict) string {
	return fmt.Sprintln(v.Facts.ID, v.Status, v.Month, v.Deadline, v.End, v.Credits, v.MayCancel, v.Claimable, v.Ahead, v.Warnings, v.Reasons())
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

// A cap is that of the ticket's own terms, so a ticket is paid only while the
// period's total, with its own credit, stays within that.
func TestCapsAreNeverPassed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, tickets := drawHistory(t)
		mayPayTaxes := strings.Contains(b.pack.Source, "include_taxes: true")
		verdicts := b.judge(tickets...)
		slices.SortFunc(verdicts, func(a, b sla.Verdict) int {
			return cmp.Or(a.Facts.Start().Compare(b.Facts.Start()), cmp.Compare(a.Facts.ID, b.Facts.ID))
		})
		sums := map[string]decimal.Decimal{}
		for _, v := range verdicts {
			for _, c := range v.Credits {
				limit := v.Terms.MonthlyRate.Add(v.Terms.OtherMonthly)
				if c.Kind == sla.CreditDay && mayPayTaxes {
					limit = limit.Add(v.Terms.Taxes)
				}
				key := string(c.Kind) + " " + c.Period.String()
				sums[key] = sums[key].Add(c.Amount)
				isCapped := c.Kind == sla.CreditDay || c.Kind == sla.CreditSurrender
				if isCapped && sums[key].GreaterThan(limit) {
					t.Fatalf("%s comes to %s, over the cap of %s", key, sums[key], limit)
				}
				if !c.Amount.IsPositive() || !c.Amount.Equal(c.Amount.Round(2)) {
					t.Fatalf("%s is not a positive number of cents", c.Amount)
				}
			}
		}
	})
}

func TestTalliesOfPartsMergeIntoThatOfTheWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, tickets := drawHistory(t)
		whole, parts := b.tally(), []*sla.Tally{b.tally(), b.tally(), b.tally()}
		for _, v := range b.judge(tickets...) {
			whole.Add(&v)
			parts[rapid.IntRange(0, len(parts)-1).Draw(t, "part")].Add(&v)
		}
		parts[1].Merge(parts[2])
		parts[0].Merge(parts[1])
		if got, want := fmt.Sprint(parts[0].Months()), fmt.Sprint(whole.Months()); got != want {
			t.Fatalf("got  %s\nwant %s", got, want)
		}
	})
}

func TestLaterTermsChangeNoEarlierVerdict(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, tickets := drawHistory(t)
		want := outcomes(b.judge(tickets...))
		b.circuit.Terms = append(b.circuit.Terms, sla.Terms{From: now.Add(time.Second), Service: sla.ServiceLine, MonthlyRate: money("1"), BillDay: 2})
		if got := outcomes(b.judge(tickets...)); !maps.Equal(got, want) {
			t.Fatalf("got  %s\nwant %s", got, want)
		}
	})
}

func TestMonthsAddUp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, tickets := drawHistory(t)
		tally := b.tally()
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
		rules, stack := drawStack(t, b)
		whole := stack.Judge(&b.circuit, tickets, now)
		for i, asked := range tickets {
			var read []sla.Ticket
			span := stack.Span(&b.circuit, []sla.Ticket{asked}, now)
			followed := span.Follow(&b.circuit, tickets, now)
			for grew := true; grew; {
				read = slices.DeleteFunc(slices.Clone(tickets), func(t sla.Ticket) bool { return !span.Includes(&t) })
				span, grew = span.Widen(&b.circuit, read, now)
			}
			if !followed.From.Equal(span.From) || !followed.To.Equal(span.To) {
				t.Fatalf("following gives %v, and widening %v", followed, span)
			}
			part := stack.Judge(&b.circuit, read, now)
			for _, id := range []string{asked.ID, whole[i].RepeatOf} {
				if got, want := counted(rules, part, id), counted(rules, whole, id); got != want {
					t.Fatalf("from %d of %d tickets:\ngot  %swant %s", len(read), len(tickets), got, want)
				}
			}
		}
	})
}

// counted is one ticket's outcome, with what it adds to the standards.
func counted(rules *sla.Rules, verdicts []sla.Verdict, id string) (text string) {
	for _, v := range verdicts {
		if v.Facts.ID == id {
			tally := rules.Tally(now)
			tally.Add(&v)
			text = outcome(&v) + fmt.Sprintln(tally.AllResults())
		}
	}
	return text
}

func TestThresholdsComeTrue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, tickets := drawHistory(t)
		_, stack := drawStack(t, b)
		tickets[0].RestoredAt = time.Time{}
		for i, v := range stack.Judge(&b.circuit, tickets, now) {
			for n, ahead := range v.Ahead {
				after := stack.Judge(&b.circuit, tickets, ahead.At.Add(time.Second))[i]
				if ahead.At.Before(now) || !after.Credit().Equal(ahead.Credit) {
					t.Fatalf("%v was foretold, but the ticket then earns %s", ahead, after.Credit())
				}
				if before := ahead.At.Add(-time.Second); n == 0 && before.After(now) {
					if early := stack.Judge(&b.circuit, tickets, before)[i]; !early.Credit().Equal(v.Credit()) {
						t.Fatalf("the credit went from %s to %s before %v", v.Credit(), early.Credit(), ahead)
					}
				}
			}
		}
	})
}

func TestEachPackJudgesAloneAndTheLargestCreditIsPaid(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, tickets := drawHistory(t)
		_, stack := drawStack(t, b)
		for i, v := range stack.Judge(&b.circuit, tickets, now) {
			var largest, additional decimal.Decimal
			for _, p := range stack {
				alone, own := p.Judge(&b.circuit, tickets, now)[i], v.Under(p.ID)
				if own == nil {
					continue
				}
				if outcome(own) != outcome(&alone) {
					t.Fatalf("under %s:\nstacked %salone   %s", p.ID, outcome(own), outcome(&alone))
				}
				if sla.IsAdditional(own) {
					additional = additional.Add(own.Credit())
				} else {
					largest = decimal.Max(largest, own.Credit())
				}
			}
			if want := largest.Add(additional); !v.Credit().Equal(want) {
				t.Fatalf("%s is paid, want %s: %s", v.Credit(), want, outcome(&v))
			}
		}
	})
}

func TestDeadlineIsTheLastInstantInTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, tickets := drawHistory(t)
		ticket := tickets[0]
		ticket.Holds = slices.DeleteFunc(ticket.Holds, func(h sla.Hold) bool { return h.End.IsZero() })
		deadline := b.judge(ticket)[0].Deadline
		if deadline.IsZero() || deadline.Before(ticket.ReportedAt) {
			return
		}
		for delay, late := range map[time.Duration]bool{0: false, time.Second: true} {
			ticket.RestoredAt = deadline.Add(delay)
			if v := b.pack.Judge(&b.circuit, []sla.Ticket{ticket}, now.AddDate(1, 0, 0))[0]; v.Late() != late {
				t.Fatalf("restored %v after its deadline, the ticket is %s", delay, v.Status)
			}
		}
	})
}
