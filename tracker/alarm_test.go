package tracker_test

import (
	"testing"
	"time"

	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/tracker"
)

func alarm(t *testing.T, r *testkit.Record, name, circuit, started, resolved string) string {
	t.Helper()
	a := tracker.Alarm{Fingerprint: name, Circuit: circuit, Summary: name, StartedAt: testkit.At("2026-04-07 " + started)}
	if resolved != "" {
		a.ResolvedAt = testkit.At("2026-04-07 " + resolved)
	}
	a, err := r.TakeAlarm(t.Context(), testkit.Clerk, a)
	testkit.Check(t, err)
	return a.Ticket
}

func TestLastAlarmToResolveRestoresAnUnreportedTicket(t *testing.T) {
	r := withCircuits(t)
	id := alarm(t, r, "signal", "MT1", "07:00", "")
	if alarm(t, r, "signal", "MT1", "07:00", "") != id || alarm(t, r, "frame", "MT1", "07:05", "") != id || len(r.History(id)) != 2 {
		t.Fatalf("history: %v", r.History(id))
	}
	if alarm(t, r, "signal", "MT1", "07:00", "07:40"); !r.Ticket(id).Open() {
		t.Fatal("restored while an alarm is firing")
	}
	alarm(t, r, "frame", "MT1", "07:05", "07:30")
	alarm(t, r, "frame", "MT1", "07:05", "07:30")
	if j := r.Ticket(id); j.Verdict.Length() != 40*time.Minute || j.Open() || j.Version != 4 || len(r.Tickets(tracker.Filter{})) != 1 {
		t.Errorf("history: %v", r.History(id))
	}
}

func TestResolvedAlarmIsOnlyNotedOnAReportedTicket(t *testing.T) {
	r := withCircuits(t)
	id := r.Report(tracker.Report{Circuit: "ID1"})
	alarm(t, r, "signal", "ID1", "07:30", "")
	alarm(t, r, "signal", "ID1", "07:30", "08:00")
	if j := r.Ticket(id); !j.Open() || !j.DetectedAt.Equal(testkit.At("2026-04-07 07:30")) || r.History(id)[2].Action != tracker.ActionNoted {
		t.Errorf("history: %v", r.History(id))
	}
	if earlier := r.Ticket(alarm(t, r, "signal", "ID1", "01:00", "02:00")); earlier.ID == id || earlier.Verdict.Length() != time.Hour {
		t.Errorf("an alarm that was over joined %s", earlier.ID)
	}
}

func TestAlarmForAnUnknownCircuitIsKept(t *testing.T) {
	r := withCircuits(t)
	alarm(t, r, "signal", "mt-1", "07:00", "")
	alarm(t, r, "signal", "mt-1", "07:00", "")
	stray := testkit.Get(r, (*tracker.View).StrayAlarms)
	if len(stray) != 1 {
		t.Fatalf("stray: %v", stray)
	}
	id := testkit.Must(r.SettleAlarm(t.Context(), testkit.Clerk, stray[0].Number, "MT1")).Ticket
	if alarm(t, r, "signal", "mt-1", "07:00", "07:45"); r.Ticket(id).Open() || len(testkit.Get(r, (*tracker.View).StrayAlarms)) > 0 {
		t.Errorf("history: %v", r.History(id))
	}
}

func TestAlarmThatBeganAnewResolvesItsEarlierSelf(t *testing.T) {
	r := withCircuits(t)
	id := alarm(t, r, "signal", "MT1", "06:00", "")
	alarm(t, r, "signal", "MT1", "07:00", "")
	if alarm(t, r, "signal", "MT1", "07:00", "07:30"); r.Ticket(id).Verdict.Length() != 90*time.Minute {
		t.Errorf("history: %v", r.History(id))
	}
}

func flagOn(r *testkit.Record, id string) tracker.AlarmFlagKind {
	flag := testkit.Get(r, func(v *tracker.View) (*tracker.AlarmFlag, error) { return v.AlarmFlagOn(id) })
	if flag == nil {
		return ""
	}
	return flag.Kind
}

func TestRefireReopensWhatMonitoringRestored(t *testing.T) {
	r := withCircuits(t)
	id := alarm(t, r, "signal", "MT1", "07:00", "")
	alarm(t, r, "signal", "MT1", "07:00", "07:10")
	if again := alarm(t, r, "signal", "MT1", "07:00", ""); again != id || !r.Ticket(id).Open() || flagOn(r, id) != "" {
		t.Fatalf("history: %v", r.History(id))
	}
	alarm(t, r, "signal", "MT1", "07:00", "07:30")
	if j := r.Ticket(id); j.Open() || j.Verdict.Length() != 30*time.Minute {
		t.Errorf("history: %v", r.History(id))
	}
	if fresh := alarm(t, r, "signal", "MT1", "07:45", ""); fresh == id || r.Ticket(id).Open() {
		t.Errorf("an alarm with a later start went to %s", fresh)
	}
}

func TestRefireOnlyFlagsWhatAPersonRestored(t *testing.T) {
	r := withCircuits(t)
	id := alarm(t, r, "signal", "MT1", "07:00", "")
	r.Do(id, tracker.Restore(tracker.Restoration{}))
	alarm(t, r, "signal", "MT1", "07:00", "")
	alarm(t, r, "signal", "MT1", "07:00", "")
	if r.Ticket(id).Open() || flagOn(r, id) != tracker.FlagRefired || len(r.History(id)) != 3 {
		t.Fatalf("history: %v", r.History(id))
	}
	alarm(t, r, "signal", "MT1", "07:00", "07:59")
	if flagOn(r, id) != "" {
		t.Error("the flag outlived its alarm")
	}
	alarm(t, r, "signal", "MT1", "07:00", "")
	testkit.Check(t, r.DismissAlarmFlag(t.Context(), testkit.Clerk, id))
	alarm(t, r, "signal", "MT1", "07:00", "")
	if flagOn(r, id) != "" || r.Ticket(id).Open() {
		t.Errorf("a dismissed flag came back: %v", r.History(id))
	}
}

func TestAlarmMergedToAnEarlierStartIsOneAlarm(t *testing.T) {
	for name, heardFiring := range map[string]bool{"heard firing": true, "heard only resolved": false} {
		t.Run(name, func(t *testing.T) {
			r := withCircuits(t)
			id := alarm(t, r, "signal", "MT1", "07:51", "")
			if heardFiring {
				alarm(t, r, "signal", "MT1", "07:50", "")
			}
			alarm(t, r, "signal", "MT1", "07:50", "07:59")
			if j := r.Ticket(id); j.Open() || j.Verdict.Length() != 9*time.Minute || len(r.Tickets(tracker.Filter{})) != 1 {
				t.Errorf("history: %v", r.History(id))
			}
		})
	}
}

func TestSilentAlarmFlagsItsTicketUntilItIsHeard(t *testing.T) {
	r := withCircuits(t)
	id := alarm(t, r, "signal", "MT1", "07:00", "")
	wantAfter := func(wait time.Duration, want tracker.AlarmFlagKind) {
		t.Helper()
		r.Time.Advance(wait)
		testkit.Check(t, r.FlagSilentAlarms(t.Context(), 5*time.Hour))
		if got := flagOn(r, id); got != want {
			t.Fatalf("the flag is %q, want %q: %v", got, want, r.History(id))
		}
	}
	wantAfter(4*time.Hour, "")
	alarm(t, r, "signal", "MT1", "07:00", "")
	wantAfter(5*time.Hour, "")
	wantAfter(time.Minute, tracker.FlagSilent)
	wantAfter(time.Hour, tracker.FlagSilent)
	if !r.Ticket(id).Open() || len(r.History(id)) != 2 {
		t.Errorf("history: %v", r.History(id))
	}
	alarm(t, r, "signal", "MT1", "07:00", "")
	wantAfter(time.Hour, "")
	wantAfter(5*time.Hour, tracker.FlagSilent)
	r.Do(id, tracker.Restore(tracker.Restoration{}))
	wantAfter(time.Hour, "")
}
