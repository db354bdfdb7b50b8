package sla_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"pgregory.net/rapid"

	"github.com/restoral/restoral/sla"
)

// What is drawn comes in clusters, on a coarse grid of time, so that tickets often
// overlap, tie, reach a cap, land exactly on a threshold and straddle a change.

// drawHistory makes a circuit under a pack, and its tickets over three years.
func drawHistory(t *rapid.T) (b *bench, tickets []sla.Ticket) {
	b = benchFor(drawPack(t))
	b.circuit.Terms = drawTerms(t)
	for i := range rapid.IntRange(1, 14).Draw(t, "tickets") {
		tickets = append(tickets, drawTicket(t, fmt.Sprint("T", i)))
	}
	return b, tickets
}

func drawHalfHours(t *rapid.T, name string, most int) time.Duration {
	return time.Duration(rapid.IntRange(0, most).Draw(t, name)) * 30 * time.Minute
}

func drawInstant(t *rapid.T) time.Time {
	cluster := pick(t, "months ago", 0, 1, 2, 6, 12, 13, 14, 15, 26, 35)
	return now.AddDate(0, -cluster, 0).Add(-drawHalfHours(t, "before", 1500))
}

// drawChanges returns the zero time, and then up to three days in order.
func drawChanges(t *rapid.T) []time.Time {
	changes := []time.Time{{}}
	for range rapid.IntRange(0, 3).Draw(t, "changes") {
		changes = append(changes, drawInstant(t).Truncate(24*time.Hour))
	}
	slices.SortFunc(changes, time.Time.Compare)
	return slices.Compact(changes)
}

func pick[T any](t *rapid.T, name string, choices ...T) T {
	return rapid.SampledFrom(choices).Draw(t, name)
}

func drawTerms(t *rapid.T) (versions []sla.Terms) {
	cents := func(name string, most int64) decimal.Decimal {
		return decimal.New(rapid.Int64Range(0, most).Draw(t, name), -2)
	}
	for _, from := range drawChanges(t) {
		versions = append(versions, sla.Terms{
			From:        from,
			Service:     pick(t, "service", sla.ServicePRI, sla.ServicePRI, sla.ServiceLine),
			MonthlyRate: cents("rate", 90000).Add(money("9")), OtherMonthly: cents("other", 90000), Taxes: cents("taxes", 5000),
			BillDay: pick(t, "bill day", 1, 15, 29, 31),
		})
	}
	return versions
}

func drawTicket(t *rapid.T, id string) sla.Ticket {
	past := func(at time.Time) time.Time {
		if at.After(now) {
			return time.Time{}
		}
		return at
	}
	start := drawInstant(t)
	length := drawHalfHours(t, "length", pick(t, "longest", 20, 20, 120, 2400))
	ticket := sla.Ticket{
		ID:         id,
		Kind:       pick(t, "kind", sla.KindOutage, sla.KindOutage, sla.KindSurrender, sla.KindImpaired),
		ReportedAt: start, RestoredAt: past(start.Add(length)),
		Emergency: rapid.Bool().Draw(t, "emergency"),
		Cause:     pick(t, "cause", sla.Causes()[:4]...),
		Excuse:    pick(t, "excuse", "", "", sla.ExcuseDisaster),
	}
	switch rapid.IntRange(0, 5).Draw(t, "extra") {
	case 3:
		ticket.DetectedAt, ticket.ReportedAt = start, past(start.Add(length/2))
	case 4:
		ticket.DetectedAt, ticket.ReportedAt = start, time.Time{}
	case 5:
		ticket.Holds = []sla.Hold{{Kind: sla.HoldNoAccess, Start: start, End: past(start.Add(drawHalfHours(t, "hold", 60)))}}
	}
	return ticket
}

// drawPack returns a built-in pack, or more often an invented one of up to four versions.
func drawPack(t *rapid.T) *sla.Pack {
	if rapid.IntRange(0, 3).Draw(t, "invented") == 0 {
		return pick(t, "pack", sla.Builtin().Packs()...)
	}
	source := "state: ZZ\nname: Example\ncarrier: Example Telephone\ntariff: Example Tariff\ncommission: Example Commission\n" +
		"zone: " + pick(t, "zone", "America/Denver", "America/Phoenix", "America/New_York", "Pacific/Honolulu") + "\nversions:\n"
	for _, from := range drawChanges(t) {
		version := "rules: " + drawClauses(t)
		if !from.IsZero() {
			version += ", effective_from: " + from.Format(time.DateOnly)
		}
		source += "  - {" + version + "}\n"
	}
	pack, err := sla.ParsePack("drawn.yaml", []byte(source))
	if err != nil {
		t.Fatalf("%v in:\n%s", err, source)
	}
	return pack
}

// drawnClauses has the values that each key of each clause may be given. An empty one leaves the key out.
var drawnClauses = []struct {
	rule, needs sla.Rule
	keys        [][]string
}{
	{rule: sla.RuleWindow, keys: [][]string{
		{"hours", "24", "4", "0.5", "72"},
		{"emergency_hours", "", "2", "16"},
		{"excuses", "", "[disaster]", "[unsafe]"},
		{"weekend", "", "{from: Saturday 12:00, until: Sunday 18:00, hours: 48, no_later_than: Monday 18:00}",
			"{from: Friday 17:00, until: Monday 08:00, hours: 96, no_later_than: Tuesday 12:00}"},
	}},
	{rule: sla.RuleMonthCredit, needs: sla.RuleWindow, keys: [][]string{{"months", "1", "3"}}},
	{rule: sla.RuleDayCredit, keys: [][]string{
		{"counted_from", "start", "report"},
		{"day_hours", "8", "0.5", "24"},
		{"days_per_month", "30", "31", "7", "1"},
		{"include_taxes", "false", "true"},
		{"only_after_hours", "", "8", "30"},
		{"services", "", "[pri]"},
		{"holds", "", "[no_access]"},
		{"unpaid_causes", "", "[third_party]"},
	}},
	{rule: sla.RuleSurrenderCredit, keys: [][]string{{"minutes", "30", "7", "1440"}, {"parts_per_month", "1440", "30"}}},
	{rule: sla.RuleStandard, needs: sla.RuleWindow, keys: [][]string{
		{"percent", "90", "50", "100"},
		{"excused", "cleared", "left_out"},
		{"notice_after_months", "3", "1", "14"},
	}},
	{rule: sla.RuleRightToCancel, keys: [][]string{
		{"outage_hours", "8", "2000"},
		{"credited_hours", "16", "200"},
		{"within_months", "12", "1", "30"},
	}},
}

func TestEveryClauseIsDrawn(t *testing.T) {
	undrawn := sla.ClauseRules()
	for _, c := range drawnClauses {
		undrawn = slices.DeleteFunc(undrawn, func(rule sla.Rule) bool { return rule == c.rule })
	}
	if len(undrawn) > 0 {
		t.Errorf("add %v to drawnClauses", undrawn)
	}
}

func drawClauses(t *rapid.T) string {
	var drawn []sla.Rule
	var clauses []string
	for _, c := range drawnClauses {
		isAllowed := c.needs == "" || slices.Contains(drawn, c.needs)
		if !isAllowed || !pick(t, string(c.rule), true, true, false) {
			continue
		}
		keys := "section: S"
		for _, key := range c.keys {
			if value := pick(t, key[0], key[1:]...); value != "" {
				keys += ", " + key[0] + ": " + value
			}
		}
		drawn = append(drawn, c.rule)
		clauses = append(clauses, fmt.Sprintf("%s: {%s}", c.rule, keys))
	}
	return "{" + strings.Join(clauses, ", ") + "}"
}
