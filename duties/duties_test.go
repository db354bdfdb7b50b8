package duties_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type desk struct {
	*testkit.Record
	t *testing.T
}

// begin starts on 2026-04-07 at 08:00, under the FCC's rule for wireline.
func begin(t *testing.T) desk {
	d := desk{testkit.New(t, "2026-04-07 08:00"), t}
	d.Load(sheet.Circuits, "circuit,state,exchange,tsp,facility\nTSP,MT,Alder,1,\nPSAP,MT,Alder,,911\nL1,MT,Alder,,\nL2,MT,Birch,,\n")
	d.Adopt("fcc-wireline")
	return d
}

func (d desk) get(ref duties.Ref) *duties.Disruption {
	return testkit.Get(d.Record, func(v *tracker.View) (*duties.Disruption, error) { return duties.Get(v, ref) })
}

func (d desk) look() *duties.Outlook {
	return testkit.Get(d.Record, func(v *tracker.View) (*duties.Outlook, error) { return duties.Look(v, time.Hour) })
}

func key(id string) sla.DutyKey { return sla.DutyKey{Pack: "fcc-wireline", ID: id} }

func (d desk) wantStatus(ref duties.Ref, id string, want sla.DutyStatus) {
	d.t.Helper()
	if duty := d.get(ref).Duty(key(id)); duty == nil || duty.Status != want {
		d.t.Errorf("%s of %s is %+v, want %s", id, ref, duty, want)
	}
}

func (d desk) record(actor tracker.Actor, ref duties.Ref, id string, action duties.Action) error {
	return duties.Record(d.t.Context(), d.Tracker, actor, duties.Deed{Disruption: ref, Duty: key(id), Action: action, How: "NORS", Receipt: "26-001", Reason: "in DIRS"})
}

func (d desk) editCentre(number int64, edit func(*duties.Centre)) (duties.SavedCentre, error) {
	return duties.EditCentre(d.t.Context(), d.Tracker, testkit.Clerk, duties.CentreEdit{Number: number, Do: func(_ *tracker.View, c *duties.Centre) error {
		edit(c)
		return nil
	}})
}

func (d desk) addCentre(name string, exchanges ...string) int64 {
	return testkit.Must(d.editCentre(0, func(c *duties.Centre) {
		c.Name, c.State, c.Exchanges, c.Phone, c.Email = name, "montana", exchanges, "555-0111", "desk@centre.example"
	})).Number
}

func notice(ref duties.Ref, centre int64, way duties.Way, stage sla.Stage) duties.Notice {
	n := duties.Notice{Disruption: ref, Centre: centre, Way: way, Reached: "Dispatcher 4", Draft: duties.NewDraft(sla.Mark911, stage)}
	for i := range n.Items {
		n.Items[i].Text = "Not known"
	}
	return n
}

func (d desk) log(n duties.Notice) {
	testkit.Must(duties.Log(d.t.Context(), d.Tracker, testkit.Clerk, n))
}

func (d desk) join(ticket, incident string) {
	d.Do(ticket, tracker.Set(func(t *tracker.Ticket) { t.Incident = incident }))
}

func wantRefusal(t *testing.T, err error, kind tracker.ErrorKind, parts ...string) {
	t.Helper()
	if tracker.KindOf(err) != kind {
		t.Errorf("got %v, want a refusal of kind %d", err, kind)
	}
	testkit.Contains(t, fmt.Sprint(err), parts...)
}

func TestTheRecordGivesTheWorkedCases(t *testing.T) {
	r := testkit.New(t, "2026-12-01T12:00:00-07:00")
	read := func(name string) []byte { return testkit.Must(os.ReadFile("../testdata/cases/duties/" + name)) }
	r.Adopt("fcc-wireline", "fcc-voip", "pa-63", "mt-38-5", "wa-480-120")
	r.Load(sheet.Circuits, string(read("circuits.csv")))
	r.Load(sheet.Tickets, string(read("tickets.csv")))

	var expected struct {
		Disruptions []struct {
			ID     string
			Duties []struct {
				Pack, ID, Status string
				RequiredAt       time.Time `json:"required_at"`
				DueAt            time.Time `json:"due_at"`
			}
		}
	}
	testkit.Check(t, json.Unmarshal(read("expected.json"), &expected))
	const layout = "%s %s/%s %s %s %s"
	var got, want []string
	for _, d := range expected.Disruptions {
		for _, duty := range d.Duties {
			want = append(want, fmt.Sprintf(layout, d.ID, duty.Pack, duty.ID, duty.Status, duty.RequiredAt.Format(time.RFC3339), duty.DueAt.Format(time.RFC3339)))
		}
	}
	listed := testkit.Get(r, func(v *tracker.View) ([]*duties.Disruption, error) {
		return duties.List(v, testkit.At("2026-01-01"), v.Now)
	})
	for _, d := range append(listed, desk{r, t}.get(duties.OfTicket("T09"))) { // which is only watched
		for _, duty := range d.Duties {
			got = append(got, fmt.Sprintf(layout, d.Name, duty.Pack, duty.ID, duty.Status, duty.RequiredAt.Format(time.RFC3339), duty.DueAt.Format(time.RFC3339)))
		}
	}
	if diff := cmp.Diff(slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(got))); diff != "" {
		t.Error(diff)
	}
	if current := (desk{r, t}).look().Disruptions; len(current) != 0 {
		t.Errorf("%s is current", current[0].Name)
	}
}

func TestAnExchangesShareGoesByTheCircuitsThatItHadThen(t *testing.T) {
	d := desk{testkit.New(t, "2026-04-07 08:00"), t}
	d.Adopt("mt-38-5")
	d.Load(sheet.Circuits, `circuit,state,exchange,service,monthly_rate,installed_at,retired_at
A,MT,Alder,line,30,,
B,MT,alder,line,30,,
C,MT,Alder,line,30,,
D,MT,Alder,line,30,,2026-03-01
E,MT,Alder,line,30,2026-02-01,
F,MT,Alder,ds3,30,,
`)
	d.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nJAN,A,2026-01-05 08:00,2026-01-05 11:00\nFEB,A,2026-02-05 08:00,2026-02-05 11:00\nMAR,A,2026-03-05 08:00,2026-03-05 11:00\n")
	for id, want := range map[string]int{"JAN": 1, "FEB": 0, "MAR": 1} {
		if got := len(d.get(duties.OfTicket(id)).Duties); got != want {
			t.Errorf("%s has %d duties", id, got)
		}
	}
}

func TestADutyIsRecordedOnceWhoeverTries(t *testing.T) {
	d := begin(t)
	ref := duties.OfTicket(d.Report(tracker.Report{Circuit: "TSP"}))
	d.Time.Set("2026-04-07 11:00")
	errs := make([]error, 4)
	var clerks sync.WaitGroup
	for i := range errs {
		clerks.Go(func() { errs[i] = d.record(testkit.Clerk, ref, "nors-notification", duties.Done) })
	}
	clerks.Wait()
	if deeds := d.get(ref).Deeds; len(deeds) != 1 {
		t.Fatalf("%+v", deeds)
	}
	testkit.Contains(t, errors.Join(errs...).Error(), "is on record already. Told the FCC, through NORS at Tue 2026-04-07 11:00 MDT (NORS), receipt 26-001")
	d.wantStatus(ref, "nors-notification", sla.DutyLate)

	twice := testkit.Clerk
	twice.Request.Key = "double click"
	testkit.Check(t, d.record(twice, ref, "nors-initial", duties.Done))
	testkit.Check(t, d.record(twice, ref, "nors-initial", duties.Done))
	d.wantStatus(ref, "nors-initial", sla.DutyDone)
}

func TestADeedIsRefusedWithoutItsRoleOrItsFacts(t *testing.T) {
	d := begin(t)
	ref := duties.OfTicket(d.Report(tracker.Report{Circuit: "TSP", Ticket: sla.Ticket{Affects: "911"}}))
	d.Time.Set("2026-04-07 09:00")
	try := func(deeds ...duties.Deed) error {
		return duties.Record(t.Context(), d.Tracker, testkit.Manager, deeds...)
	}
	good := duties.Deed{Disruption: ref, Duty: key("nors-final"), Action: duties.Done, How: "NORS"}

	wantRefusal(t, d.record(testkit.Clerk, ref, "nors-final", duties.Waived), tracker.Forbidden)
	wantRefusal(t, d.record(testkit.Manager, ref, "nors-final", duties.Withdrawn), tracker.Conflict, "not recorded as done or waived")
	wantRefusal(t, d.record(testkit.Manager, ref, "988-notice", duties.Done), tracker.Conflict, "not required")
	wantRefusal(t, d.record(testkit.Manager, ref, "911-notice", duties.Done), tracker.Invalid, "each centre has had a call and a written notice")
	wantRefusal(t, try(good, duties.Deed{Disruption: ref, Duty: key("nors-initial"), Action: duties.Waived}), tracker.Invalid, "reason is needed")
	wantRefusal(t, try(duties.Deed{Disruption: ref, Duty: key("nors-final"), Action: duties.Done, At: testkit.At("2026-04-06 09:00")}),
		tracker.Invalid, "before the outage began", "how is needed")
	wantRefusal(t, try(good, good), tracker.Conflict, "on record already")
	if deeds := d.get(ref).Deeds; len(deeds) != 0 {
		t.Errorf("%+v", deeds)
	}
}

func TestWhatWasDoneForATicketFollowsItIntoAnIncidentButAWaiverDoesNot(t *testing.T) {
	d := begin(t)
	id := d.Report(tracker.Report{Circuit: "TSP"})
	d.Time.Set("2026-04-07 09:00")
	testkit.Check(t, d.record(testkit.Clerk, duties.OfTicket(id), "nors-notification", duties.Done))
	testkit.Check(t, d.record(testkit.Manager, duties.OfTicket(id), "nors-final", duties.Waived))
	d.join(id, "cut")
	d.wantStatus(duties.OfIncident("cut"), "nors-notification", sla.DutyDone)
	d.wantStatus(duties.OfIncident("cut"), "nors-final", sla.DutyDue)
	if o := d.look(); len(o.Disruptions) != 1 || o.Disruptions[0].Ref() != "incident cut" || len(o.Corrected) != 0 {
		t.Errorf("%+v", o)
	}
}

func TestAVoidUnmakesADoneDutyUntilItIsWithdrawn(t *testing.T) {
	d := begin(t)
	id := d.Report(tracker.Report{Circuit: "TSP"})
	ref := duties.OfTicket(id)
	d.Time.Set("2026-04-07 09:00")
	testkit.Check(t, d.record(testkit.Clerk, ref, "nors-notification", duties.Done))
	d.Correct(id, tracker.Set(func(t *tracker.Ticket) { t.Void = true }))
	if o := d.look(); len(o.Disruptions) != 0 || len(o.Corrected) != 1 || o.Corrected[0].Unmade()[0].Receipt != "26-001" {
		t.Fatalf("%+v", o)
	}
	testkit.Check(t, d.record(testkit.Manager, ref, "nors-notification", duties.Withdrawn))
	if o := d.look(); len(o.Corrected) != 0 || len(d.get(ref).Deeds) != 2 {
		t.Errorf("%+v", o)
	}
}

func TestOnlyANoticeThatReachedItsCentreCounts(t *testing.T) {
	d := begin(t)
	centre := d.addCentre("Sample County 911", "Alder")
	ref := duties.OfTicket(d.Report(tracker.Report{Circuit: "PSAP"}))
	mail := func(outcome error) duties.Notice {
		return testkit.Must(duties.Mail(t.Context(), d.Tracker, testkit.Clerk, notice(ref, centre, "", sla.StageFirst), func(context.Context, *duties.Notice) error {
			if onItsWay := d.get(ref).Notices; onItsWay[len(onItsWay)-1].Outcome != duties.Unconfirmed {
				t.Errorf("were the process to end now, the record would say %+v", onItsWay)
			}
			return outcome
		}))
	}
	unanswered := notice(ref, centre, duties.ByTelephone, sla.StageFirst)
	unanswered.Outcome, unanswered.Reached = duties.Unanswered, ""
	d.log(unanswered)
	failed := mail(errors.New("the server refused it"))
	testkit.Contains(t, failed.Sentence(), "desk@centre.example", "failed: the server refused it")
	got := d.get(ref)
	testkit.Contains(t, fmt.Sprint(got.Lacks(&got.Duties[0])), "yet to be called and written to")

	d.log(notice(ref, centre, duties.ByTelephone, sla.StageFirst))
	sent := mail(nil)
	d.wantStatus(ref, "911-notice", sla.DutyDone)
	if stage := d.get(ref).NextStage(sla.Mark911); stage != sla.StageUpdate {
		t.Errorf("next comes the %s", stage)
	}
	testkit.Check(t, duties.Retract(t.Context(), d.Tracker, testkit.Clerk, sent.Number, "it bounced"))
	d.wantStatus(ref, "911-notice", sla.DutyDue)

	lacking := notice(ref, centre, duties.InWriting, sla.StageFirst)
	lacking.Fill(map[sla.Field]string{duties.ItemContactPhone: " "})
	_, err := duties.Log(t.Context(), d.Tracker, testkit.Clerk, lacking)
	wantRefusal(t, err, tracker.Invalid, "contact_phone is needed")
}

func TestANoticeIsOwedAgainWhenTheOutageSpreadsButNotWhenCentresChangeLater(t *testing.T) {
	d := begin(t)
	alder, birch := d.addCentre("Alder 911", "Alder"), d.addCentre("Birch 911", "Birch")
	ref := duties.OfIncident("cut")
	tell := func(centre int64, stage sla.Stage) {
		d.log(notice(ref, centre, duties.ByTelephone, stage))
		d.log(notice(ref, centre, duties.InWriting, stage))
	}
	first := d.Report(tracker.Report{Circuit: "PSAP", Ticket: sla.Ticket{Incident: "cut"}})
	tell(alder, sla.StageFirst)
	d.wantStatus(ref, "911-notice", sla.DutyDone)
	second := d.Report(tracker.Report{Circuit: "L2", Ticket: sla.Ticket{Incident: "cut"}})
	d.wantStatus(ref, "911-notice", sla.DutyDue)

	d.Time.Set("2026-04-07 08:20")
	d.Do(first, tracker.Restore(tracker.Restoration{}))
	d.Do(second, tracker.Restore(tracker.Restoration{}))
	tell(alder, sla.StageLast)
	tell(birch, sla.StageLast)
	d.Time.Set("2026-06-01 08:00")
	testkit.Must(d.editCentre(birch, func(c *duties.Centre) { c.Removed = true }))
	d.addCentre("Statewide 911")
	d.wantStatus(ref, "911-notice", sla.DutyDone)
	d.wantStatus(ref, "911-follow-up", sla.DutyDone)
}

func TestCentresAreCheckedAndTheirGapsShown(t *testing.T) {
	d := begin(t)
	number := d.addCentre("Sample County 911", "alder", "Brich")
	_, err := d.editCentre(0, func(c *duties.Centre) {
		c.Name, c.State, c.Phone, c.Email = "sample county 911", "MT", "ask", "a@x.example, b@x.example"
	})
	wantRefusal(t, err, tracker.Invalid, "phone is not", "email is not one address", "name is that of another")

	same := testkit.Must(d.editCentre(number, func(*duties.Centre) {}))
	confirmed := testkit.Must(d.editCentre(number, func(c *duties.Centre) { c.ConfirmedAt = tracker.DateOf(d.Now()) }))
	if same.Changed || !same.Lapsed(d.Now()) || !confirmed.Changed || confirmed.Lapsed(d.Now().AddDate(0, 11, 0)) || !confirmed.Lapsed(d.Now().AddDate(1, 0, 1)) {
		t.Errorf("%+v, then %+v", same, confirmed)
	}
	_, err = duties.EditCentre(t.Context(), d.Tracker, testkit.Clerk, duties.CentreEdit{Number: number, Version: same.Version})
	wantRefusal(t, err, tracker.Conflict, "after you opened it")

	unserved := testkit.Get(d.Record, func(v *tracker.View) ([]sla.Exchange, error) { return duties.Unserved(v, sla.Mark911) })
	unknown := confirmed.UnknownExchanges(testkit.Get(d.Record, (*tracker.View).Exchanges))
	if got := fmt.Sprint(unserved, unknown); got != "[Birch, MT] [Brich]" {
		t.Error(got)
	}
}

func TestAPriorityCircuitIsUnguardedUntilAPackHoldsIt(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Circuits, "circuit,state,service,monthly_rate,tsp,facility\nTSP,MT,pri,1,4,\nPSAP,MT,voip,1,,911\nL1,MT,pri,1,,\n")
	for _, step := range []struct{ adopt, want string }{{"mt-38-5", "[PSAP TSP]"}, {"fcc-wireline", "[PSAP]"}, {"fcc-voip", "[]"}} {
		r.Adopt(step.adopt)
		var ids []string
		for _, c := range testkit.Get(r, duties.Unguarded) {
			ids = append(ids, c.ID)
		}
		if fmt.Sprint(ids) != step.want {
			t.Errorf("with %s: %v", step.adopt, ids)
		}
	}
}

func TestAnOverlapWithAnotherIncidentTakesNoDutyAway(t *testing.T) {
	d := begin(t)
	d.Load(sheet.Tickets, `id,circuit,reported_at,restored_at,incident
EARLIER,TSP,2026-04-06 08:00,2026-04-06 09:10,first
LATER,TSP,2026-04-06 09:00,2026-04-06 13:00,second
ALONE,TSP,2026-04-06 12:00,2026-04-06 14:00,
`)
	for ticket, want := range map[string]string{"EARLIER": "first 08:30 14:00", "ALONE": "first 08:30 14:00", "LATER": "second 09:30 13:00"} {
		got := d.get(duties.OfTicket(ticket))
		if text := got.Name + got.Duties[0].RequiredAt.Format(" 15:04") + got.End().Format(" 15:04"); text != want {
			t.Errorf("%s: %s", ticket, text)
		}
	}
}

func TestTakingADutyFromATicketNeedsAReasonAndAReview(t *testing.T) {
	d := begin(t)
	for circuit, op := range map[string]func(*tracker.Ticket){
		"PSAP": func(t *tracker.Ticket) { t.Cause = sla.CauseCustomerEquipment },
		"L1":   func(t *tracker.Ticket) { t.Affects = "" },
	} {
		edit := tracker.Edit{Ticket: d.Report(tracker.Report{Circuit: circuit, Ticket: sla.Ticket{Affects: "911"}}), Do: tracker.Set(op)}
		_, err := d.Edit(t.Context(), testkit.Clerk, edit)
		wantRefusal(t, err, tracker.Invalid, "reason is needed, as this lifts 2 duties to tell of the outage")
		edit.Reason = "Their own switch"
		testkit.Must(d.Edit(t.Context(), testkit.Clerk, edit))
		testkit.Check(t, d.RefuseReviews(t.Context(), testkit.Manager, "It was ours", d.Reviews()...))
		d.wantStatus(duties.OfTicket(edit.Ticket), "911-notice", sla.DutyDue)
	}
}

func TestALiveNoticeOutranksOldPaperworkAndAClusterNamesItsSoonestDuty(t *testing.T) {
	d := begin(t)
	d.Adopt("mt-38-5")
	d.Load(sheet.Circuits, "circuit,state,exchange,numbers\nA,MT,Cedar,5000\nB,MT,Cedar,5000\nC,MT,Cedar,1\nD,MT,Cedar,1\nE,MT,Cedar,1\n")
	d.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nOLD,TSP,2026-03-25 08:00,2026-03-25 09:00\n")
	live := d.Report(tracker.Report{Circuit: "PSAP"})
	d.Report(tracker.Report{Circuit: "A"})
	d.Report(tracker.Report{Circuit: "B"})
	o := testkit.Get(d.Record, func(v *tracker.View) (*duties.Outlook, error) { return duties.Look(v, 24*time.Hour) })
	if o.Disruptions[0].Name != live || len(o.Clusters) != 1 || o.Clusters[0].Duty.RequiredAt.Format("15:04") != "09:30" {
		t.Errorf("%s comes first; %+v", o.Disruptions[0].Name, o.Clusters)
	}
}
