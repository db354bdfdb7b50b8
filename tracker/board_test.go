package tracker_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/tracker"
)

// boardLines gives each row as its ticket and reasons.
func boardLines(r *testkit.Record) []string {
	return testkit.Get(r, func(v *tracker.View) (lines []string, err error) {
		board, err := v.Board(tracker.BoardFilter{})
		if err != nil {
			return nil, err
		}
		err = v.Justify(board.Rows, nil)
		for _, row := range board.Rows {
			lines = append(lines, row.ID+": "+strings.Join(row.Reasons, "; "))
		}
		return lines, err
	})
}

func wantLines(t *testing.T, got []string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestBoardPutsPriorityFirstAndWhatCanBeSavedBeforeWhatIsLost(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Tickets, `id,circuit,state,service,monthly_rate,tsp,affects,emergency,kind,reported_at
lost,A,ID,line,40,,,,,2026-04-02 08:00
later,B,ID,line,40,,,,,2026-04-07 07:00
soon,C,ID,pri,675,,,,,2026-04-06 14:05
credit,D,MT,pri,675,,,,,2026-04-07 07:00
earning,E,MT,pri,675,,,,,2026-04-06 20:00
impaired,F,ID,line,40,,,,impaired,2026-04-01 07:00
emergency,G,ID,line,40,,,yes,,2026-04-06 07:00
tsp3,H,ID,line,40,3,,yes,,2026-04-07 07:00
tsp1,I,ID,line,40,1,,,,2026-04-03 07:00
police,J,ID,line,40,,911,,,2026-04-07 07:30
`)
	wantLines(t, boardLines(r),
		"police: affects 911; still in time; $40 at 07:30 MDT on Wed",
		"tsp1: TSP priority 1; deadline already missed",
		"tsp3: TSP priority 3; emergency; still in time; $40 at 23:00 MDT",
		"emergency: emergency; deadline already missed",
		"soon: still in time; credit rises to $675 at 14:05 MDT",
		"credit: still in time; $22.50 at 15:00 MDT",
		"later: still in time; $40 at 07:00 MDT on Wed",
		"lost: deadline already missed",
		"earning: already earning credit; credit rises to $45 at 04:00 MDT on Wed",
		"impaired: no clock is running",
	)
}

// idahoMonth has so many outages of April that were met and missed, and some other rows.
func idahoMonth(met, missed int, rows string) string {
	text := "id,circuit,state,service,monthly_rate,cause,reported_at,restored_at\n"
	for i := range met + missed {
		id, end := strings.Repeat("x", i+1), "2026-04-01 09:00"
		if i < missed {
			end = "2026-04-03 09:00"
		}
		text += id + "," + id + ",ID,line,40,,2026-04-01 08:00," + end + "\n"
	}
	return text + rows
}

func TestReasonNamesAStandardOnlyWhereTheTicketWouldTipIt(t *testing.T) {
	const ours, theirs = "T,A,ID,line,40,,2026-04-30 20:00,\n", "T,A,ID,line,40,customer,2026-04-30 20:00,\n"
	for name, c := range map[string]struct{ now, file, want string }{
		"on the edge":       {"2026-04-30 21:00", idahoMonth(9, 1, ours), "a miss takes Idaho under 90%;"},
		"with room":         {"2026-04-30 21:00", idahoMonth(9, 0, ours), ""},
		"to be excused":     {"2026-04-30 21:00", idahoMonth(9, 1, theirs), ""},
		"just short":        {"2026-04-30 21:00", idahoMonth(8, 1, ours), "a fix in time brings Idaho back to 90%;"},
		"far short":         {"2026-04-30 21:00", idahoMonth(3, 1, ours), ""},
		"of the month past": {"2026-05-01 19:00", idahoMonth(9, 1, ours), "a miss takes Idaho under 90% for April;"},
	} {
		t.Run(name, func(t *testing.T) {
			r := testkit.New(t, c.now)
			r.Load(sheet.Tickets, c.file)
			line := boardLines(r)[0]
			if !strings.Contains(line, c.want) || c.want == "" && strings.Contains(line, "Idaho") {
				t.Errorf("got %q, want %q", line, c.want)
			}
		})
	}
}

func TestTroublesAreCountedOncePerOutageWithinThirtyDays(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Tickets, `id,circuit,state,void,reported_at,restored_at
old,A,MT,,2026-03-07 08:00,2026-03-07 09:00
first,A,MT,,2026-03-09 08:00,2026-03-09 09:00
overlap,A,MT,,2026-03-09 08:30,2026-03-09 09:00
mistake,A,MT,yes,2026-03-20 08:00,2026-03-20 09:00
second,A,MT,,2026-04-01 08:00,2026-04-01 09:00
open,A,MT,,2026-04-07 07:00,
`)
	wantLines(t, boardLines(r), "open: still in time; $22.50 at 15:00 MDT; third trouble in 30 days")
}

func TestIncidentHasItsTicketsHighestPriorityAndFirstClock(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Tickets, `id,circuit,state,tsp,incident,reported_at
priority,A,ID,2,cut,2026-04-07 07:00
soon,B,ID,,cut,2026-04-06 09:00
lost,C,ID,,cut,2026-04-02 09:00
alone,D,ID,3,,2026-04-02 09:00
`)
	wantLines(t, boardLines(r),
		"soon: TSP priority 2; for soon, in time until 09:00 MDT", "alone: TSP priority 3; deadline already missed")
}
