package tracker_test

import (
	"strings"
	"testing"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// codedFile has a ticket for each line of cells, from T1 on.
func codedFile(headings string, lines ...string) string {
	text := "id,circuit,state,reported_at,restored_at," + headings + "\n"
	for i, cells := range lines {
		n := string(rune('1' + i))
		text += "T" + n + ",C" + n + ",ID,2026-04-01 08:00,2026-04-03 08:00," + cells + "\n"
	}
	return text
}

func loadTranslated(t *testing.T, r *testkit.Record, file, translation string) {
	o := sheet.Options{Content: sheet.Tickets}
	testkit.Check(t, o.MapValue(translation))
	f := testkit.Must(sheet.ReadAgainst(t.Context(), r.Tracker, &sheet.Source{Name: "t.csv", Data: []byte(file)}, o))
	testkit.Must(f.Import(t.Context(), r.Tracker, testkit.Admin, tracker.ImportOptions{}))
}

func TestFileOfCodesKeepsThemAndTakesCausesFromTheList(t *testing.T) {
	r := withCodes(t)
	file := codedFile("Cause Code", "Inside Wire", "mice", "third party", "")
	testkit.Contains(t, strings.Join(r.File(sheet.Tickets, file).Notes, "\n"), "gives no cause in row 3")
	r.Load(sheet.Tickets, file)
	wantBlame(t, r.Ticket("T1"), sla.CauseCustomerEquipment, "Inside Wire")
	wantBlame(t, r.Ticket("T2"), "", "mice")
	wantBlame(t, r.Ticket("T3"), sla.CauseThirdParty, "third party")
	wantBlame(t, r.Ticket("T4"), "", "")
}

func TestImportingAgainAfterTheListChangedChangesNoCause(t *testing.T) {
	r := withCodes(t)
	r.Load(sheet.Tickets, codedFile("cause_code", "gopher", "gopher", "gopher", "gopher"))
	r.Do("T4", tracker.Set(func(t *tracker.Ticket) { t.Cause, t.CauseCode = sla.CauseNature, "" }))
	remap := func(c *tracker.CauseCode) error { c.Cause = sla.CauseCustomer; return nil }
	testkit.Must(r.EditCauseCode(t.Context(), testkit.Admin, "gopher", remap))

	result := r.Load(sheet.Tickets, codedFile("cause_code", "GOPHER", "inside wire", "mice", "gopher", "gopher"))
	wantBlame(t, r.Ticket("T1"), sla.CauseCompany, "GOPHER")
	wantBlame(t, r.Ticket("T2"), sla.CauseCustomerEquipment, "inside wire")
	wantBlame(t, r.Ticket("T3"), sla.CauseCompany, "mice")
	wantBlame(t, r.Ticket("T4"), sla.CauseNature, "")
	wantBlame(t, r.Ticket("T5"), sla.CauseCustomer, "gopher")
	if len(result.Disagreements) > 0 {
		t.Errorf("it disagrees: %v", result.Disagreements)
	}
}

func TestTranslatedCauseIsKeptAsTheCode(t *testing.T) {
	for _, heading := range []string{"cause", "cause code"} {
		r := withCodes(t)
		loadTranslated(t, r, codedFile(heading, "Gopher"), "cause:gopher=third_party")
		wantBlame(t, r.Ticket("T1"), sla.CauseThirdParty, "Gopher")
		loadTranslated(t, r, codedFile(heading, "Gopher"), "cause:gopher=nature")
		wantBlame(t, r.Ticket("T1"), sla.CauseNature, "Gopher")
	}
}

func TestTheListTranslatesAColumnOfCauses(t *testing.T) {
	r := withCodes(t)
	if f := r.File(sheet.Tickets, codedFile("cause", "gopher", "mice")); f.BadRows() != 1 {
		t.Errorf("it has the problems %v", f.Problems())
	}
	r.Load(sheet.Tickets, codedFile("cause", "Inside Wire", "nature", "gopher"))
	remap := func(c *tracker.CauseCode) error { c.Cause = sla.CauseCustomer; return nil }
	testkit.Must(r.EditCauseCode(t.Context(), testkit.Admin, "gopher", remap))

	r.Load(sheet.Tickets, codedFile("cause", "Inside Wire", "third party", "gopher", "gopher"))
	wantBlame(t, r.Ticket("T1"), sla.CauseCustomerEquipment, "Inside Wire")
	wantBlame(t, r.Ticket("T2"), sla.CauseThirdParty, "")
	wantBlame(t, r.Ticket("T3"), sla.CauseCompany, "gopher")
	wantBlame(t, r.Ticket("T4"), sla.CauseCustomer, "gopher")
}

func TestWhichColumnGivesTheCause(t *testing.T) {
	for headings, c := range map[string]struct {
		cells string
		cause sla.Cause
		code  string
	}{
		"cause,cause_code":      {"nature,inside wire", sla.CauseNature, "inside wire"},
		"Root Cause,Cause Code": {"a squirrel chewed it,nature", sla.CauseNature, "nature"},
		"root_cause,cause_code": {"nature,mice", sla.CauseNature, "mice"},
	} {
		r := withCodes(t)
		r.Load(sheet.Tickets, codedFile(headings, c.cells))
		wantBlame(t, r.Ticket("T1"), c.cause, c.code)
	}
}

func TestAssigneeAndCommitmentAreImportedButNotABareDate(t *testing.T) {
	r := withCodes(t)
	r.Load(sheet.Tickets, codedFile("Assigned To,Commitment", "Pat,2026-04-02 17:00"))
	if j := r.Ticket("T1"); j.Assignee != "Pat" || !j.CommittedAt.Equal(testkit.At("2026-04-02 17:00")) {
		t.Errorf("it has %q and %s", j.Assignee, j.CommittedAt)
	}
	f := r.File(sheet.Tickets, codedFile("Commit Date", "2026-04-02"))
	if f.BadRows() > 0 || len(f.Ignored()) != 1 {
		t.Errorf("it has the problems %v, and ignores %v", f.Problems(), f.Ignored())
	}
}
