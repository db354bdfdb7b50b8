package tracker_test

import (
	"fmt"
	"testing"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/tracker"
)

func TestChangeDatedAheadMovesAloneOrIsCancelled(t *testing.T) {
	r := withCircuits(t)
	for _, change := range []typed.Values{
		{"monthly_rate": "900", "effective_from": "2027-06-01"},
		{"taxes": "5", "effective_from": "2027-07-01"},
		{"monthly_rate": "950", "effective_from": "2027-09-01"},
	} {
		testkit.Check(t, r.EditCircuit(t.Context(), testkit.Clerk, change.CircuitEdit(r.Rules(), "MT1", 0)))
	}
	for _, step := range []struct{ from, to, want string }{
		{"2027-06-01", "2027-08-01", "Jul 675+5 Aug 900+5 Sep 950+5 "},
		{"2027-08-01", "2027-10-01", "would overtake the change dated Wed 2027-09-01"},
		{"2027-08-01", "2020-01-01", "is in the past"},
		{"2027-08-01", "2027-07-01", "Jul 900+5 Sep 950+5 "},
		{"2027-07-01", "", "Sep 950+0 "},
		{"2027-07-01", "", "has no change waiting"},
	} {
		change := tracker.Rescheduling{Circuit: "MT1", From: testkit.At(step.from), Cancel: step.to == ""}
		if !change.Cancel {
			change.To = testkit.At(step.to)
		}
		if _, err := r.Reschedule(t.Context(), testkit.Clerk, change); err != nil {
			testkit.Contains(t, err.Error(), step.want)
			continue
		}
		got := ""
		for _, terms := range testkit.Get(r, func(v *tracker.View) (*tracker.Circuit, error) { return v.Circuit("MT1") }).Terms[1:] {
			got += fmt.Sprintf("%s %s+%s ", terms.From.Format("Jan"), terms.MonthlyRate, terms.Taxes)
		}
		if got != step.want {
			t.Errorf("%s to %q leaves %s, want %s", step.from, step.to, got, step.want)
		}
	}
}
