package sla_test

import (
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/sla"
)

var now = time.Date(2026, 12, 1, 19, 0, 0, 0, time.UTC)

// bench is one PRI circuit at the listed rate, with its pack.
type bench struct {
	pack    *sla.Pack
	circuit sla.Circuit
}

func benchFor(pack *sla.Pack) *bench {
	return &bench{pack, sla.Circuit{ID: "C", State: pack.State, Zone: pack.Zone, Terms: []sla.Terms{
		{Service: sla.ServicePRI, MonthlyRate: money("675.00"), BillDay: 1},
	}}}
}

func in(state sla.State) *bench { return benchFor(must(sla.Builtin().Pack(state))) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func money(s string) decimal.Decimal { return decimal.RequireFromString(s) }

// at reads a local time, with or without seconds. "" is the zero time.
func (b *bench) at(s string) time.Time {
	if s == "" {
		return time.Time{}
	}
	return must(time.ParseInLocation(time.DateTime[:len(s)], s, b.circuit.Zone))
}

func (b *bench) ticket(id, reported, restored string) sla.Ticket {
	return sla.Ticket{ID: id, ReportedAt: b.at(reported), RestoredAt: b.at(restored)}
}

func (b *bench) hold(kind sla.HoldKind, start, end string) sla.Hold {
	return sla.Hold{Kind: kind, Start: b.at(start), End: b.at(end)}
}

func (b *bench) judge(tickets ...sla.Ticket) []sla.Verdict {
	return b.pack.Judge(&b.circuit, tickets, now)
}

func (b *bench) tally() *sla.Tally { return must(sla.Builtin().With(b.pack)).Tally(now) }

func wantCredit(t *testing.T, v *sla.Verdict, want string) {
	t.Helper()
	if got := v.Credit().StringFixed(2); got != want {
		t.Errorf("%s earns %s, want %s\n%s", v.Facts.ID, got, want, explained(v.Reasons()))
	}
}

func explained(reasons []sla.Reason) string {
	var b strings.Builder
	for _, r := range reasons {
		b.WriteString(r.String() + "\n")
	}
	return b.String()
}

// edited returns a built-in pack with pairs of old and new text replaced.
func edited(state sla.State, oldnew ...string) (*sla.Pack, error) {
	source := strings.NewReplacer(oldnew...).Replace(in(state).pack.Source)
	return sla.ParsePack("edited.yaml", []byte(source))
}
