package tracker_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/invented"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// seen lists what each ticket was judged to be, once for each time that it was handed over.
type seen map[string]string

func (s seen) Add(j *tracker.Judged) { s[j.ID] += fmt.Sprintln(j.Verdict.Status, j.Verdict.Credits) }

func (s seen) Merge(other seen) {
	for id, verdict := range other {
		s[id] += verdict
	}
}

func TestOnePassSeesEachTicketOfItsScopeOnce(t *testing.T) {
	r := testkit.New(t, "2026-04-01 08:00")
	var file strings.Builder
	several := invented.File{Tickets: 6 * db.BatchSize, Circuits: 3 * db.BatchSize, Years: 1, Open: 20, Layout: time.RFC3339}
	testkit.Check(t, several.Write(&file, r.Time.Now()))
	r.Load(sheet.Tickets, file.String())
	judged := testkit.Assess(r.File(sheet.Tickets, file.String()).Batch, sla.Builtin(), r.Time.Now())

	for _, scope := range []tracker.Scope{
		{From: testkit.Month("2025-01"), To: testkit.Month("2026-04")},
		{State: "ID", From: testkit.Month("2025-10"), To: testkit.Month("2025-11")},
	} {
		want := seen{}
		for _, j := range judged {
			inMonths := j.Verdict.Month.Compare(scope.From) >= 0 && j.Verdict.Month.Compare(scope.To) <= 0
			if inMonths && (scope.State == "" || scope.State == j.On.State) {
				want.Add(j)
			}
		}
		got := testkit.Get(r, func(v *tracker.View) (seen, error) { return tracker.Gather(v, scope, func() seen { return seen{} }) })
		if len(want) == 0 || !maps.Equal(got, want) {
			t.Errorf("over %v the pass saw %d tickets, which are not the file's %d", scope, len(got), len(want))
		}
	}
}
