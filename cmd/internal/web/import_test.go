package web

import (
	"regexp"
	"strings"
	"testing"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/tracker"
)

const excelMark = "\uFEFF"

// uploadTickets returns the path of the file's preview.
func (s *site) uploadTickets(content string) string {
	s.t.Helper()
	path, _, _ := strings.Cut(s.sendFile("/import", "file", "log.csv", content).header.Get("Location"), "?")
	return path
}

func TestPreviewShowsTheMonthsAndCreditsAndTheImportCanBeUndone(t *testing.T) {
	s := serve(t)
	path := s.uploadTickets("id,circuit,reported_at,restored_at\nA,ID1,2026-03-02 08:00,2026-03-04 08:00\nB,MT1,2026-03-02 08:00,\n")
	s.want(s.ask(compliance, "GET "+path), "ID 2026-03", "none → 0.00% (short)", "$0.00 → $675.00")
	s.want(s.ask(compliance, "POST "+path, "form=mapping", "do=import"), "The file is imported, as import 2", `href="/imports/2"`)
	s.Do("B", tracker.Set(func(t *tracker.Ticket) { t.Assignee = "Pat" }))

	s.want(s.ask(compliance, "GET /imports/2"), "Kept, for what has been done since", "was assigned by", "$675.00 → $0.00")
	s.want(s.ask(compliance, "POST /imports/2/undo", "form=undo"), "status 422", "This is needed", `action="/imports/2/undo"`)
	s.want(s.ask(compliance, "POST /imports/2/undo", "form=undo", "reason=A test file"), "status 303 to /imports/2")
	s.want(s.ask(compliance, "GET /imports/2"), "Undone by compliance", "A test file")
	s.wantNone(s.ask(compliance, "GET /imports/2"), "Undo the import")
	s.wantNone(s.ask(viewer, "GET /tickets"), `data-row="A"`)
	s.want(s.ask(desk, "GET /tickets/A"), "The import that added this ticket was undone", "A test file")

	s.want(s.ask(compliance, "POST /imports/1/undo", "form=undo", "reason=Sample circuits"), "status 303")
	s.want(s.ask(desk, "GET /circuits/ID1"), "The import that added this circuit was undone", "Sample circuits")
	s.want(s.ask(desk, "GET /tickets/A"), "status 200")
}

func TestFileThatCannotBeReadOffersItsRowsAndColumns(t *testing.T) {
	s := serve(t)
	path := s.uploadTickets("Night log\nJob,Ring,Back,Standing\nJ1,2026-03-02 15:00,,Parked\n")
	s.want(s.ask(compliance, "GET "+path), "The top of the file, as it lies", "2: Job, Ring, Back, Standing", "B: Ring")

	s.wantNone(s.ask(compliance, "GET "+path), "--", "” or “Header row”")

	fields := []string{"form=mapping", "header_row=2", "column.id=A", "column.reported_at=B", "column.restored_at=C", "column.status=D",
		"state=ID", "timezone=America/Los_Angeles", "times_in=UTC"}
	unknown := s.ask(compliance, "POST "+path, fields...)
	s.want(unknown, `name="value.status.Parked"`, "Status “Parked”, 1 row")
	s.wantNone(unknown, "--map")
	s.want(s.ask(compliance, "POST "+path, append(fields, "value.status.Parked=open")...), "Mon 2026-03-02 07:00 PST", `<option value="open" selected>`)
}

func TestAdviceOnZonesAndValuesNamesTheControls(t *testing.T) {
	s := serve(t)
	page := s.ask(compliance, "GET "+s.uploadTickets("All times are UTC\nid,state,status,opened,cleared\nJ1,ID,Parked,2026-03-02 15:00,\n"))
	s.want(page, "use “Times are in”.", "closed or void, under “Values”.")
}

func TestPreviewAgainSavesNoMapping(t *testing.T) {
	s := serve(t)
	path := s.uploadTickets("id,reported_at\nA,2026-03-03 08:00\n")
	s.want(s.ask(compliance, "POST "+path, "form=mapping", "do=save", "state=MT"), "status 422", "This is needed")
	s.want(s.ask(compliance, "POST "+path, "form=mapping", "do=save", "state=MT", "save_as=Log"), "The mapping is saved as Log")
	s.wantNone(s.ask(compliance, "POST "+path, "form=mapping", "do=preview", "save_as=Log"), "is saved")
	if m := testkit.Get(s.Record, func(v *tracker.View) (sheet.Mapping, error) { return sheet.SavedMapping(v, "Log") }); m.State != "MT" {
		t.Errorf("the mapping is now %+v", m)
	}
}

func TestRefusedRowsAreCountedKeptAndWordedForTheDesk(t *testing.T) {
	s := serve(t)
	path := s.uploadTickets("Job,Ring,cause\nJ1,2026-03-02 08:00,\nJé,2026-03-03 08:00,CPE\n")
	fields := []string{"form=mapping", "column.id=Job", "column.reported_at=Ring", "skip_bad=yes", "do=import"}
	none := s.ask(compliance, "POST "+path, fields...)
	s.want(none, "Every row is refused, so nothing was stored")
	s.wantNone(none, "banner good")

	s.want(s.ask(compliance, "POST "+path, append(fields, "state=MT")...), "The file is imported without 1 refused row")
	s.want(s.ask(compliance, "GET /import"), `href="/imports/2/refused"`)
	file := s.ask(compliance, "GET /imports/2/refused")
	s.want(file, "\n"+excelMark+"Job,Ring", "Jé,", "“Values”")
	s.wantNone(file, "--map")

	reopened := s.ask(compliance, "POST /imports/2/refused").header.Get("Location")
	s.want(s.ask(compliance, "GET "+reopened), `<option value="MT" selected>`, `name="value.cause.CPE"`)
	mended := s.uploadTickets(strings.Replace(file.html, ",CPE,", ",company,", 1))
	s.want(s.ask(compliance, "POST "+mended, "form=mapping", "do=import"), "The file is imported, as import 3")
}

func TestSameFileWithAnotherRateNamesTheImportToUndo(t *testing.T) {
	s := serve(t)
	path := s.uploadTickets("id,circuit,reported_at\nA,NEW,2026-03-03 08:00\n")
	s.ask(compliance, "POST "+path, "form=mapping", "do=import", "state=MT", "rate=450")
	s.want(s.ask(compliance, "POST "+path, "form=mapping", "do=import", "state=MT", "rate=45"),
		"Nothing was changed", "The rate $45.00 was not applied", "NEW keeps $450.00", `<a href="/imports/2">undo it</a>`)
}

func TestMovingACircuitSaysHowItsImportedTimesNowRead(t *testing.T) {
	s := serve(t)
	s.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nA,MT1,2026-03-03 08:00,2026-03-03 09:00\n")
	a := s.ask(compliance, "POST /circuits/MT1", "form=edit", "place=MO America/Chicago", "reason=It is in Missouri")
	testkit.Contains(t, a.header.Get("Set-Cookie"), "1+imported+ticket", "09%3A00+CST")
}

func TestCSVHasAMarkForExcelUnlessItIsForBilling(t *testing.T) {
	s := serve(t)
	s.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nA,ID1,2026-03-02 08:00,2026-03-04 08:00\n")
	testkit.Must(s.ExportCreditsOf(t.Context(), testkit.Manager, "", nil))
	for path, marked := range map[string]bool{
		"/download/records?state=ID&from=2026-01-01&to=2026-12-31&format=csv": true,
		"/download/credits":                  true,
		"/download/credits?batch=1":          false,
		"/download/credits?batch=1&bom=true": true,
	} {
		if a := s.ask(compliance, "GET "+path); a.status != 200 || strings.HasPrefix(a.html, excelMark) != marked {
			t.Errorf("%s: %.60q", path, a)
		}
	}
}

var previewedField = regexp.MustCompile(`name="previewed" value="(\w+)"`)

func TestSettingsChangedAfterThePreviewArePreviewedAndNotStored(t *testing.T) {
	s := serve(t)
	path := s.uploadTickets("id,circuit,reported_at,restored_at\nA,MT1,2026-03-02 15:00,2026-03-02 16:00\n")
	first := previewedField.FindStringSubmatch(s.ask(compliance, "GET "+path).html)[1]

	altered := s.ask(compliance, "POST "+path, "form=mapping", "do=import", "times_in=UTC", "previewed="+first)
	s.want(altered, "the settings were changed after the preview", "Mon 2026-03-02 08:00 MST")
	s.wantNone(altered, "has refused rows", "The file is imported")
	s.wantNone(s.ask(viewer, "GET /tickets"), `data-row="A"`)

	second := previewedField.FindStringSubmatch(altered.html)[1]
	s.want(s.ask(compliance, "POST "+path, "form=mapping", "do=import", "times_in=UTC", "previewed="+second), "The file is imported")
}

func TestUploadListsCircuitsUntilTheRecordHasOne(t *testing.T) {
	s := serve(t)
	s.want(s.ask(compliance, "GET /import"), `<option value="tickets" selected>`)
	s.ask(compliance, "POST /imports/1/undo", "form=undo", "reason=Sample circuits")
	s.want(s.ask(compliance, "GET /import"), `<option value="circuits" selected>`)
}

func TestEachStatusThatAMessageDoubtsCanBeTranslated(t *testing.T) {
	s := serve(t)
	const on = "MT1,2026-03-02 08:00,"
	path := s.uploadTickets("id,status,type,circuit,opened,cleared\nA,N/A,," + on + "\nB,Merged,," + on + "\nC,Closed,," + on + "\nD,Open,Question," + on + "\n")
	page := s.ask(compliance, "GET "+path)
	s.want(page, `name="value.status.N/A"`, `name="value.status.Merged"`, `name="value.status.Closed"`, `name="value.status.Question"`)
	s.wantNone(page, `name="value.status.Open"`, "--map")
}
