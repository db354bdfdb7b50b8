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
	if rapid.Bool().Draw(t, "claimed") {
		ticket.ClaimedAt = start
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

// drawPack returns a built-in pack, or more often an invented one.
func drawPack(t *rapid.T) *sla.Pack {
	if rapid.IntRange(0, 3).Draw(t, "invented") == 0 {
		return pick(t, "pack", sla.Builtin().Packs()...)
	}
	return drawInvented(t, "state: ZZ\n")
}

// drawStack adds up to two Commissions' rules to a pack, each adopted on some day and for some services.
func drawStack(t *rapid.T, b *bench) (*sla.Rules, sla.Stack) {
	rules := must(sla.Builtin().With(b.pack))
	for i := range rapid.IntRange(0, 2).Draw(t, "rules") {
		head := fmt.Sprintf("id: rule-%d\nauthority: commission\nstate: %s\n%s", i, b.pack.State, pick(t, "scope", "", "applies_to: {services: [pri]}\n"))
		rules = must(rules.Adopt(drawInvented(t, head), sla.Reach{From: pick(t, "adopted", drawChanges(t)...)}))
	}
	return rules, must(rules.Holding(&b.circuit))
}

// drawInvented returns a pack of up to four versions.
func drawInvented(t *rapid.T, head string) *sla.Pack {
	source := head + "name: Example\ntitle: Example Rules\ncommission: Example Commission\n" +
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

// drawnClause has the values that each key of a clause may be given. An empty one leaves the key out.
type drawnClause struct {
	rule, needs sla.Rule
	excludes    []sla.Rule
	keys        [][]string
	listed      bool
}

var (
	olderCredits = []sla.Rule{sla.RuleMonthCredit, sla.RuleDayCredit}
	windowKeys   = [][]string{
		{"hours", "24", "4", "0.5", "72"},
		{"emergency_hours", "", "2", "16"},
		{"excuses", "", "[disaster]", "[unsafe]"},
		{"counted_from", "", "start"},
		{"kinds", "", "[outage, impaired]"},
		{"customer_side", "", "none"},
	}
	scheduleKeys = [][]string{
		{"base", "[monthly_rate]", "[monthly_rate, other_monthly, taxes]"},
		{"unpaid_causes", "", "[third_party]"},
		{"unpaid_excuses", "", "[disaster]"},
	}
)

var drawnClauses = []drawnClause{
	{rule: sla.RuleWindow, keys: append([][]string{
		{"skip", "", "[sunday, holidays]", "[saturday, sunday]"},
		{"open_hours", "", `{from: "09:00", until: "17:00"}`, `{from: "02:30", until: "24:00"}`},
		{"holds", "", "[no_access]"},
	}, windowKeys...)},
	{rule: sla.RuleWindow, excludes: []sla.Rule{sla.RuleWindow}, keys: append([][]string{
		{"weekend", "", "{from: Saturday 12:00, until: Sunday 18:00, hours: 48, no_later_than: Monday 18:00}",
			"[{from: Friday 17:00, until: Monday 08:00, no_later_than: Tuesday 12:00}]"},
	}, windowKeys...)},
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
	{rule: sla.RuleScaleCredit, excludes: olderCredits, keys: append([][]string{
		{"counted_from", "report", "start"},
		{"cap_months", "", "1"},
		{"bands", "[{over_hours: 4, share: 0.33}, {from_hours: 48, dollars: 900}]",
			"[{from_hours: 0, each: {hours: 1, round: nearest, share: 1/720}}]",
			"[{over_hours: 2, each: {hours: 8, round: up, dollars: 5}}, {over_hours: 30, share: 1, each: {hours: 24, round: down, share: 2/30, beyond: true}}]"},
	}, scheduleKeys...)},
	{rule: sla.RuleCumulativeCredit, excludes: append([]sla.Rule{sla.RuleScaleCredit}, olderCredits...), keys: append([][]string{
		{"over_hours", "24", "0", "8"},
		{"days_per_month", "30", "7"},
	}, scheduleKeys...)},
	{rule: sla.RuleSurrenderCredit, keys: [][]string{{"minutes", "30", "7", "1440"}, {"parts_per_month", "1440", "30"}}},
	{rule: sla.RuleCredits, keys: [][]string{{"minimum", "", "25"}, {"on_request", "", "", "true"}, {"additional", "", "", "true"}}},
	{rule: sla.RuleStandard, needs: sla.RuleWindow, keys: [][]string{
		{"percent", "90", "50", "100"},
		{"excused", "cleared", "left_out"},
		{"notice_after_months", "3", "1", "14"},
	}},
	{rule: sla.RuleStandards, listed: true, keys: [][]string{
		{"id", "repeats"}, {"measure", "repeat_percent"}, {"at_most", "20"},
		{"within_days", "30", "100"},
		{"per", "state", "exchange"},
		{"notice", "", "{short: 2, of: 3}"},
	}},
	{rule: sla.RuleRightToCancel, keys: [][]string{
		{"outage_hours", "8", "2000"},
		{"credited_hours", "16", "200"},
		{"within_months", "12", "1", "30"},
	}},
	{rule: sla.RuleFiling, keys: [][]string{{"every", "month", "quarter"}}},
	{rule: sla.RuleDuties, listed: true, keys: [][]string{{"id", "tell"}, {"tell", "someone"}, {"when", "[{minutes: 30}]"}}},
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
	isDrawn := func(rule sla.Rule) bool { return slices.Contains(drawn, rule) }
	for _, c := range drawnClauses {
		isAllowed := (c.needs == "" || isDrawn(c.needs)) && !slices.ContainsFunc(c.excludes, isDrawn)
		if !isAllowed || !rapid.Bool().Draw(t, string(c.rule)) {
			continue
		}
		keys := "{section: S"
		for _, key := range c.keys {
			if value := pick(t, key[0], key[1:]...); value != "" {
				keys += ", " + key[0] + ": " + value
			}
		}
		keys += "}"
		if c.listed {
			keys = "[" + keys + "]"
		}
		drawn = append(drawn, c.rule)
		clauses = append(clauses, fmt.Sprintf("%s: %s", c.rule, keys))
	}
	return "{" + strings.Join(clauses, ", ") + "}"
}
