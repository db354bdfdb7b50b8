package web

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// says checks the message that a form's answer leaves for the next page.
func (s *site) says(a answer, parts ...string) {
	s.t.Helper()
	testkit.Contains(s.t, testkit.Must(url.QueryUnescape(a.header.Get("Set-Cookie"))), parts...)
}

func TestMessageSaysWhatHappened(t *testing.T) {
	s := serve(t)
	ticket := "POST /tickets/" + s.Report(tracker.Report{Circuit: "ID1"})
	s.says(s.ask(compliance, ticket+"/excuse", "excuse=", "was.excuse=", "reason=Storm"), nothingChanged)
	for range 2 { // a double click
		s.says(s.ask(compliance, ticket+"/excuse", "key=k", "excuse=unsafe", "reason=Storm"), "The excuse is saved.")
	}
	s.says(s.ask(compliance, ticket+"/excuse", "excuse=", "was.excuse=unsafe", "reason=It was safe"), "The excuse is withdrawn.")
	s.says(s.ask(desk, "POST /circuits/MT1/retire", "retired=yes"), "The circuit is retired.")
	s.says(s.ask(desk, "POST /circuits/MT1/retire", "retired=yes"), nothingChanged)
	s.says(s.ask(admin, "POST /users/desk", "do=enable"), nothingChanged)
}

func TestRestoringShowsTheActionAndClearsOnlyWhatIsEmptied(t *testing.T) {
	s := serve(t)
	id := s.Report(tracker.Report{Circuit: "ID1", Action: "Sent a crew", Ticket: sla.Ticket{Cause: sla.CauseNature}})
	s.want(s.ask(desk, "GET /tickets/"+id), `id="restore-action" name="action" autocomplete="off" rows="3" placeholder="">`+"\nSent a crew<")
	s.ask(desk, "POST /tickets/"+id+"/restore", "action=Sent a crew", "was.action=Sent a crew", "cause=", "was.cause=nature")
	if j := s.Ticket(id); j.Open() || j.Action != "Sent a crew" || j.Cause != "" {
		t.Errorf("%+v", j.Ticket)
	}
}

func TestRefusedVoidDoesNotTurnIntoItsOpposite(t *testing.T) {
	s := serve(t)
	void := "POST /tickets/" + s.Report(tracker.Report{Circuit: "ID1"}) + "/void"
	s.ask(admin, void, "void=true", "reason=Entered twice")
	s.want(s.ask(compliance, void, "form=void", "version=1", "void=true", "reason=A test"), "status 409", `name="void" value="true"`)
}

func TestChangeDatedAheadIsMovedOrCancelledAndNeverOnlySaidToBe(t *testing.T) {
	s := serve(t)
	path := s.addCircuitWithRise("C1")
	s.says(s.ask(desk, "POST "+path, "monthly_rate=900", "effective_from=2026-07-01"), nothingChanged, "is waiting for Mon 2026-06-01")
	from := regexp.MustCompile(`name="from" value="(\d+)"`).FindStringSubmatch(s.ask(desk, "GET "+path).html)[1]
	s.want(s.ask(desk, "POST "+path+"/reschedule", "from="+from, "effective_from="), "The date of the change is needed")
	s.says(s.ask(desk, "POST "+path+"/reschedule", "from="+from, "do=cancel"), "The change is cancelled.")
	s.want(s.ask(desk, "POST "+path+"/reschedule", "from="+from, "do=cancel"), "status 409", "has no change waiting")
}

func tickedRows(a answer) string {
	var ids []string
	for _, m := range regexp.MustCompile(`"Include (\w+)"[^>]* checked`).FindAllStringSubmatch(a.html, -1) {
		ids = append(ids, m[1])
	}
	return strings.Join(ids, " ")
}

func TestIncidentPageLeavesAloneWhatWasSetApart(t *testing.T) {
	s := serve(t)
	s.ask(desk, "POST /incidents", "title=Cable cut", "circuits=mt1, Mt2, MT3")
	rows := []string{"form=all", "do=restore", "action=Spliced"}
	for n := 1; n <= 3; n++ {
		rows = append(rows, fmt.Sprintf("ticket=RT-00000%d", n), fmt.Sprintf("version.RT-00000%d=1", n))
	}
	for _, id := range []string{"RT-000001", "RT-000002"} {
		s.Do(id, tracker.Restore(tracker.Restoration{Action: "Reset"}))
		s.Do(id, tracker.Reopen)
	}
	stale := s.ask(desk, "POST /incidents/1", rows...)
	s.want(stale, "status 409", "now unticked: RT-000001 and RT-000002")
	if got := tickedRows(stale); got != "MT3" || len(s.Tickets(tracker.Filter{Open: true})) != 3 {
		t.Errorf("ticked: %s", got)
	}

	s.says(s.ask(desk, "POST /incidents/1", "do=restore", "action=Spliced", "ticket=RT-000001", "ticket=RT-000002", "except=mt2"), "Saved for 1 ticket.")
	if got := tickedRows(s.ask(desk, "GET /incidents/1")); got != "" || s.Ticket("RT-000001").Action != "Reset\nSpliced" {
		t.Errorf("ticked: %s; action: %q", got, s.Ticket("RT-000001").Action)
	}
	s.ask(desk, "POST /incidents/1", "do=cause", "cause=nature", "ticket=RT-000001", "seen.RT-000001=/")
	s.says(s.ask(desk, "POST /incidents/1", "do=cause", "cause=nature", "ticket=RT-000001", "ticket=RT-000002"), "Saved for 1 ticket.")
	s.want(s.ask(desk, "POST /incidents/1", "do=cause", "cause=company", "ticket=RT-000001", "seen.RT-000001=/"), "status 409")
}

func TestBoardTakesNamesInAnyCase(t *testing.T) {
	s := serve(t)
	s.Load(sheet.Circuits, "circuit,exchange\nMT2,BIRCH\n")
	for circuit, assignee := range map[string]string{"MT1": "Night crew", "MT2": "night CREW"} {
		s.Do(s.Report(tracker.Report{Circuit: circuit}), tracker.Set(func(t *tracker.Ticket) { t.Assignee = assignee }))
	}
	page := s.ask(viewer, "GET /?exchange=birch&assignee=NIGHT+crew")
	if s.want(page, "2 open"); strings.Count(strings.ToLower(page.html), `<option value="birch"`) != 1 {
		t.Error("the exchange is not offered once")
	}
}

func TestSearchGoesToTheTicketThatItNames(t *testing.T) {
	s := serve(t)
	s.Load(sheet.Tickets, "id,circuit,reported_at\nT-10,MT1,2026-03-03 08:00\nT-100,MT2,2026-04-03 08:00\n")
	s.want(s.ask(viewer, "GET /tickets?q=%23t-10"), "to /tickets/T-10\n")
	s.Load(sheet.Tickets, "id,circuit,reported_at\nInc-7,MT3,2026-02-03 08:00\nInc-70,MT3,2026-02-04 08:00\nInc-007,MT3,2026-02-05 08:00\n")
	s.Report(tracker.Report{Circuit: "ID1"})
	for typed, id := range map[string]string{"%23RT-1": "RT-000001", "rt-1": "RT-000001", "%23inc-7": "Inc-7", "%23INC-007": "Inc-007"} {
		s.want(s.ask(viewer, "GET /tickets?q="+typed), "to /tickets/"+id+"\n")
	}
	for _, query := range []string{"month=03/2026", "from=2026-03-03&to=3/3/2026"} {
		if page := s.ask(viewer, "GET /tickets?"+query).html; !strings.Contains(page, `"T-10"`) || strings.Contains(page, "T-100") {
			t.Errorf("%s finds the wrong tickets", query)
		}
	}
	s.want(s.ask(viewer, "GET /tickets?from=2026-03-03&to=2026-03-01"), "The last day is before the first day")
}

func TestDeskSpeaksInLabels(t *testing.T) {
	s := serve(t)
	path := "/tickets/" + s.Report(tracker.Report{Circuit: "ID1", Ticket: sla.Ticket{ReportedAt: testkit.At("2026-04-07 07:00")}})
	s.want(s.ask(desk, "POST /report/preview", "circuit=MT1", "reported_at=23:00"), "The time of the report is in the future")
	s.want(s.ask(desk, "POST "+path+"/restore", "restored_at=5:00"), "The time of restoration is before the time of the report, which is Tue")
	s.want(s.ask(desk, "POST "+path+"/hold", "kind=no_access", "end=6:30"), "The hold ends before it starts")
	s.want(s.ask(desk, "POST /account", "current=wrong", "password="+password, "repeat="+password), "The current password is not")
	s.want(s.ask(desk, "POST /circuits", "circuit=..", "state=MT"), "The circuit cannot be one or two dots")
	s.ask(desk, "POST "+path+"/hold", "kind=no_access")
	s.want(s.ask(desk, "POST "+path+"/hold", "kind=no_access"), "on hold for no access already", ">On hold</span>", "Holds: no access from", "· at the desk ·")
}

func TestCircuitNamedWithDotsByAnEarlierReleaseCanBeWorked(t *testing.T) {
	s := serve(t)
	testkit.Check(t, s.DB().Write(t.Context(), func(tx *db.Tx) error { return tx.Exec("UPDATE circuits SET name = '..' WHERE name = 'MT1'").Error }))
	s.want(s.ask(desk, "GET "+circuitPath("..")), "status 200", "Sample Ranch")
	s.says(s.ask(desk, "POST "+circuitPath(".."), "account=A-1"), "The circuit is saved.")
}

func TestAdminWhoStepsDownLandsOnAPageThatTheyMaySee(t *testing.T) {
	s := serve(t)
	s.want(s.ask(admin, "POST /users/admin", "role=viewer"), "The only admin is admin; make another first")
	s.ask(admin, "POST /users/desk", "role=admin")
	s.want(s.ask(admin, "POST /users/admin", "role=viewer", "was.role=admin"), "status 303 to /\n")
}

func TestPreviewLeavesASavedMappingAlone(t *testing.T) {
	s := serve(t)
	var key string
	testkit.Check(t, s.DB().Write(t.Context(), func(tx *db.Tx) (err error) {
		key, err = sheet.KeepUpload(s.In(tx), &sheet.Source{Name: "log.csv", Data: []byte("id,circuit,reported_at\nA,MT1,2026-03-03 08:00\n")})
		return err
	}))
	s.want(s.ask(compliance, "POST /import/"+key, "form=mapping", "do=import", "save_as=Log"), "The file is imported")
	s.want(s.ask(compliance, "GET /import/"+key+"?saved=Log"), `name="save_as" autocomplete="off" aria-describedby="mapping-save_as-about" value=""`)
	s.want(s.ask(compliance, "POST /import/"+key, "form=mapping", "do=import"), "Nothing was changed")
}

const smallPage = 40 << 10

func TestReplyIsNoLargerThanItsForm(t *testing.T) {
	s := serve(t)
	paths := s.furnish()
	var fields, ids []string
	for i := range 3000 {
		fields, ids = append(fields, fmt.Sprintf("unknown%d=x", i)), append(ids, fmt.Sprint("nowhere", i))
	}
	list := strings.Join(ids, ",")
	fields = append(fields, "form=all", "do=restore", "title=Cut", "except="+list, "circuits="+list, "reason=A test",
		"holds="+strings.Repeat("no access=2026-04-02 08:00..2026-04-01 08:00\n", 1000))
	for _, r := range routes {
		if !strings.HasPrefix(r.pattern, "POST") {
			continue
		}
		if size := len(s.ask(admin, paths.Replace(r.pattern), fields...).html); size > smallPage+len(list) {
			t.Errorf("%s answers with %d bytes", r.pattern, size)
		}
	}
}

func TestTicketAmongThousandsThatOverlapHasASmallPage(t *testing.T) {
	s := serve(t)
	var csv strings.Builder
	csv.WriteString("id,circuit,cause,reported_at,restored_at\n")
	for i := range 2000 {
		cause := []sla.Cause{sla.CauseCompany, sla.CauseNature}[min(i, 1)]
		start := testkit.At("2026-03-10 08:00").Add(time.Duration(i) * time.Minute)
		fmt.Fprintf(&csv, "T%d,ID1,%s,%s,%s\n", i, cause, start.Format(time.RFC3339), start.Add(time.Hour).Format(time.RFC3339))
	}
	s.Load(sheet.Tickets, csv.String())
	page := s.ask(admin, "GET /tickets/T0")
	if s.want(page, "1,994 more warnings"); len(page.html) > smallPage {
		t.Errorf("%d bytes", len(page.html))
	}
}
