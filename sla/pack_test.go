package sla_test

import (
	"os"
	"strings"
	"testing"

	"github.com/restoral/restoral/sla"
)

func TestFaultyPackIsRefusedWithFileAndLine(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"emergency_hours:", "emergancy_hours:", `edited.yaml line 15: unknown key "emergancy_hours"; here a pack takes section, hours,`},
		{"hours: 24", "hours: -24", `line 14: hours "-24" is not a number of hours`},
		{"hours: 24", "hours: 24\n        hours: 12", "line 15: hours is given twice"},
		{"        months: 1\n", "", "months is missing"},
		{"Saturday 12:00", "Sat noon", `line 17: from "Sat noon" is not a weekday and time`},
		{"Monday 18:00", "Sunday 10:00", "line 20: no_later_than must lie after the weekend"},
		{"America/Chicago", "Local", `line 7: zone "Local" is not a time zone`},
		{"percent: 90", "percent: 190", `percent "190" is not a number above 0 and up to 100`},
		{"excused: cleared", "excused: ignored", "use cleared, left_out or missed"},
		{"pri: 675.00", "pri: 1e10000", "is not an amount"},
		{"services: [pri]", "services: pri", "services must be a list"},
		{"day_hours: 8", "day_hours: 25", "cannot be more than the 24 hours"},
		{"  - rules:", "  - effective_from: 2026-01-01\n    rules:", "must be left out of the first version"},
		{"within_months: 12", "within_months: 12\n  - rules: {}", "effective_from is missing"},
		{"within_months: 12", "within_months: 12\n  - {effective_from: 2026-07-01, rules: {}}\n  - {effective_from: 2026-06-01, rules: {}}", "must be later than"},
		{"within_months: 12", "within_months: 12\n  - {effective_from: 2026-07-01, rules: {month_credit: {section: a, months: 1}}}", "month_credit needs a restoration_window"},
		{"within_months: 12", "within_months: 12\n---\nstate: XB", "a file holds one pack"},
		{"name: Missouri", "name: Missouri\n\tx", "edited.yaml line "},
	} {
		if _, err := edited("MO", c.old, c.new); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q: got %v, want %q", c.new, err, c.want)
		}
	}
}

func TestEveryFaultOfAPackIsListed(t *testing.T) {
	_, err := edited("UT", "day_hours: 8", "day_hours: x", "minutes: 30", "minutes: y")
	if err == nil || strings.Count(err.Error(), "edited.yaml line") != 2 {
		t.Errorf("got %v, want two faults", err)
	}
}

func TestVersionInForceAtTheStartJudges(t *testing.T) {
	b := benchFor(must(sla.ParsePack("example", must(os.ReadFile("../examples/rules/exampleland.yaml")))))
	for reported, want := range map[string]sla.Status{"2026-06-30 23:59:59": sla.StatusMet, "2026-07-01 00:00": sla.StatusMissed} {
		if got := b.judge(b.ticket("T", reported, "2026-07-03 00:00"))[0].Status; got != want {
			t.Errorf("reported %s: %s, want %s", reported, got, want)
		}
	}
}

func TestAddedPackReplacesABuiltInOneButNotAnother(t *testing.T) {
	pack := must(edited("MO", "hours: 24", "hours: 12"))
	if got := must(must(sla.Builtin().With(pack)).Pack("missouri")); got != pack || in("MO").pack == pack {
		t.Error("the pack must be replaced in the new rules alone")
	}
	if _, err := sla.Builtin().With(pack, pack); err == nil {
		t.Error("two packs for one state were accepted")
	}
}

func TestServiceSpellings(t *testing.T) {
	for text, want := range map[string]sla.Service{
		"ISDN-PRI": "pri", "Voice/Data PRI": "pri", "Data PRI 23B+D": "pri", "ISDNPRI": "pri", "OC-12": "oc12",
		"private line": "", "non-PRI": "", "BRI": "",
	} {
		if got, err := sla.ParseService(text); got != want || (err != nil) != (want == "") {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}
