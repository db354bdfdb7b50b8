package tracker_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/tracker"
)

func detectedAt(clock string) tracker.Op {
	return tracker.Set(func(t *tracker.Ticket) { t.DetectedAt = testkit.At("2026-04-07 " + clock) })
}

func TestCorrectedDetectionStandsAgainstAnEarlierAlarm(t *testing.T) {
	for name, tc := range map[string]struct{ alarm, resolved string }{
		"the same alarm":           {"signal", ""},
		"the same alarm, resolved": {"signal", "07:50"},
		"another alarm":            {"frame", ""},
		"another alarm, resolved":  {"frame", "07:50"},
	} {
		t.Run(name, func(t *testing.T) {
			r := withCircuits(t)
			id := alarm(t, r, "signal", "MT1", "07:00", "")
			r.Correct(id, detectedAt("07:30"))
			if got := alarm(t, r, tc.alarm, "MT1", "06:00", tc.resolved); got != id {
				t.Errorf("the alarm went to %s", got)
			}
			if got := r.Ticket(id).DetectedAt; !got.Equal(testkit.At("2026-04-07 07:30")) {
				t.Errorf("detected at %s", got)
			}
			testkit.Contains(t, fmt.Sprint(r.History(id)), "began at Tue 2026-04-07 06:00 MDT, but the corrected time of detection stands")
		})
	}
}

func TestRefireJoinsANewerOpenTicket(t *testing.T) {
	for start, corrected := range map[string]bool{"07:00": false, "07:05": true} {
		r := withCircuits(t)
		old := alarm(t, r, "signal", "MT1", "07:00", "")
		if corrected {
			r.Correct(old, detectedAt(start))
		}
		alarm(t, r, "signal", "MT1", "07:00", "07:10")
		newer := r.Report(tracker.Report{Circuit: "MT1"})
		for range 2 {
			if got := alarm(t, r, "signal", "MT1", "07:00", ""); got != newer || r.Ticket(old).Open() {
				t.Fatalf("the alarm went to %s: %v", got, r.History(old))
			}
		}
		outage := r.Ticket(newer).OutageVerdict().Facts
		if !outage.Open() || !outage.Start().Equal(testkit.At("2026-04-07 "+start)) {
			t.Errorf("the outage runs from %s, want %s", outage.Start(), start)
		}
		testkit.Contains(t, fmt.Sprint(r.History(old)), "goes on in ticket "+newer)
		alarm(t, r, "signal", "MT1", "07:00", "08:00")
		testkit.Contains(t, fmt.Sprint(r.History(newer)), "alarm cleared at Tue 2026-04-07 08:00")
	}
}

func TestAlarmThatEndsBeforeItsStartFlagsItsTicket(t *testing.T) {
	r := withCircuits(t)
	id := alarm(t, r, "signal", "MT1", "07:00", "")
	alarm(t, r, "signal", "MT1", "07:00", "06:00")
	if !r.Ticket(id).Open() || flagOn(r, id) != "cleared" {
		t.Fatalf("history: %v", r.History(id))
	}
	alarm(t, r, "signal", "MT1", "07:00", "")
	if flagOn(r, id) != "" {
		t.Error("the flag stands though the alarm is firing")
	}
	alarm(t, r, "signal", "MT1", "07:00", "07:30")
	if r.Ticket(id).Verdict.Length() != 30*time.Minute {
		t.Errorf("history: %v", r.History(id))
	}
}

func TestAlarmFindsItsCircuitInAnyCase(t *testing.T) {
	r := withCircuits(t)
	id := alarm(t, r, "signal", "mt1", "07:00", "")
	if id == "" || r.Ticket(id).Circuit != "MT1" {
		t.Fatalf("the alarm went to %q", id)
	}
	alarm(t, r, "signal", "mt1", "07:00", "07:30")
	if r.Ticket(id).Open() {
		t.Errorf("history: %v", r.History(id))
	}

	alarm(t, r, "frame", "m10", "07:00", "")
	r.Load(sheet.Circuits, "circuit,state\nM10,MT\n")
	if alarm(t, r, "frame", "m10", "07:00", "") == "" {
		t.Error("the alarm still waits, though its circuit is on record")
	}
}
