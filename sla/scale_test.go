package sla_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/sla"
)

// series makes n tickets of one kind and length, a step apart, the last just before now.
func series(n int, kind sla.Kind, step, length time.Duration) []sla.Ticket {
	tickets := make([]sla.Ticket, n)
	for i := range tickets {
		start := now.Add(-length - time.Duration(n-i)*step)
		tickets[i] = sla.Ticket{ID: fmt.Sprint("T", i), Kind: kind, ReportedAt: start, RestoredAt: start.Add(length)}
	}
	return tickets
}

// crowds fill one circuit with n of something, each in a way that invites
// comparing every one with every other.
var crowds = map[string]func(b *bench, n int) []sla.Ticket{
	"chain of outages": func(_ *bench, n int) []sla.Ticket {
		return series(n, sla.KindOutage, time.Hour, 90*time.Minute)
	},
	"surrenders at once": func(_ *bench, n int) []sla.Ticket {
		return series(n, sla.KindSurrender, time.Second, 24*time.Hour)
	},
	"outages at once and a surrender": func(_ *bench, n int) []sla.Ticket {
		tickets := series(n, sla.KindOutage, time.Second, 24*time.Hour)
		tickets[0].Kind = sla.KindSurrender
		return tickets
	},
	"credits toward cancelling": func(_ *bench, n int) []sla.Ticket {
		return series(n, sla.KindSurrender, time.Hour, 10*time.Minute)
	},
	"holds on an open outage": func(_ *bench, n int) []sla.Ticket {
		const step = 4 * time.Hour
		ticket := sla.Ticket{ID: "T", ReportedAt: now.Add(-time.Duration(n) * step)}
		for start := ticket.ReportedAt; start.Before(now); start = start.Add(step) {
			ticket.Holds = append(ticket.Holds, sla.Hold{Kind: sla.HoldNoAccess, Start: start, End: start.Add(step - time.Second)})
		}
		return []sla.Ticket{ticket}
	},
	"versions of terms": func(b *bench, n int) []sla.Ticket {
		tickets := series(n, sla.KindOutage, time.Hour, time.Minute)
		for _, t := range tickets {
			terms := b.circuit.Terms[0]
			terms.From = t.ReportedAt
			b.circuit.Terms = append(b.circuit.Terms, terms)
		}
		return tickets
	},
}

func BenchmarkCrowdedCircuit(b *testing.B) {
	for _, name := range slices.Sorted(maps.Keys(crowds)) {
		for _, n := range []int{2000, 20000} {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				on := in("MO")
				tickets := crowds[name](on, n)
				for b.Loop() {
					on.judge(tickets...)
				}
			})
		}
	}
}

func BenchmarkFollowingAChain(b *testing.B) {
	for _, n := range []int{2000, 20000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			on := in("MO")
			tickets := crowds["chain of outages"](on, n)
			for b.Loop() {
				on.pack.Span(&on.circuit, tickets[:1], now).Follow(&on.circuit, tickets, now)
			}
		})
	}
}

func TestTenTimesTheCrowdAllocatesAboutTenTimesAsOften(t *testing.T) {
	for name, crowd := range crowds {
		allocations := func(n int) float64 {
			b := in("MO")
			tickets := crowd(b, n)
			return testing.AllocsPerRun(1, func() { b.judge(tickets...) })
		}
		if few, many := allocations(200), allocations(2000); many > 12*few {
			t.Errorf("%s: %v allocations for 200, and %v for 2,000", name, few, many)
		}
	}
}

func TestEachOfManySurrendersIsWarnedOfButNotEveryPair(t *testing.T) {
	const n = 1000
	b := in("MO")
	warnings := 0
	for _, v := range b.judge(crowds["surrenders at once"](b, n)...) {
		if len(v.Warnings) == 0 {
			t.Errorf("%s has no warning", v.Facts.ID)
		}
		warnings += len(v.Warnings)
	}
	if warnings > 20*n {
		t.Errorf("%d warnings", warnings)
	}
}

func TestPackThatWouldFillMemoryIsRefused(t *testing.T) {
	source := in("MO").pack.Source
	many := func(item string) string { return "[" + strings.Repeat(item+",", 5000) + "]" }
	for name, c := range map[string]struct{ source, want string }{
		"large":            {source + strings.Repeat("# padding\n", sla.LargestPack/10), "larger than the 256 KB"},
		"list of lists":    {"a: &a {rules: {day_credit: {holds: " + many("x") + "}}}\nversions: " + many("*a"), "aliases"},
		"long text":        {"a: &a " + strings.Repeat("x", 100_000) + "\nother_zones: " + many("*a"), "aliases"},
		"alias for itself": {"versions: &a [*a]", "aliases"},
	} {
		_, err := sla.ParsePack("big.yaml", []byte(c.source))
		if err == nil || !strings.Contains(err.Error(), c.want) || len(err.Error()) > 200 {
			t.Errorf("%s: got %.300v", name, err)
		}
	}
	if _, err := edited("MO", "name: Missouri", "name: &state Missouri", "commission: ", "commission: *state #"); err != nil {
		t.Errorf("an ordinary alias: %v", err)
	}
}
