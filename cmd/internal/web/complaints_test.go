package web

import (
	"strings"
	"testing"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/tracker"
)

func (s *site) draftCode(id string) string {
	return testkit.Get(s.Record, func(v *tracker.View) (*complaints.Draft, error) {
		return testkit.Must(complaints.Find(v, id)).Draft(v, s.Filer.Letterhead, "")
	}).Code
}

func TestComplaintFromItsLoggingToItsAnswer(t *testing.T) {
	s := serve(t)
	s.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nA,MT1,2026-03-03 08:00,2026-03-05 09:00\n")
	const page = "/complaints/RC-000001"
	s.want(s.ask(desk, "GET /complaints/new?circuit=MT1"), `value="MT1" checked`)
	s.want(s.ask(desk, "POST /complaints/new", "form=complaint", "q=motel", "circuit=MT1", "number=26-1"), "status 200", `value="MT1" checked`, "Sample Motel", `value="26-1"`)

	form := []string{"form=complaint", "key=k", "do=save", "number=26-1", "due=2026-04-10", "circuit=MT1"}
	s.want(s.ask(desk, "POST /complaints/new", append(form, "circuit=MT2")...), "status 422", "more than one customer", `value="2026-04-10"`)
	for range 2 { // a double click
		s.want(s.ask(desk, "POST /complaints/new", form...), "status 303 to "+page)
	}
	s.want(s.ask(compliance, "POST /complaints/new", form...), "status 422", "logged already, as RC-000001 for Sample Ranch")
	s.want(s.ask(viewer, "GET /calendar"), "Complaint 26-1", "Due in 3 days")
	s.want(s.ask(viewer, "GET /"), "complaint 26-1")

	s.want(s.ask(compliance, "POST "+page, "form=reply", "version=1", "was.reply=", "reply=We are sorry.", "do=read"), "status 303 to "+page+"/send")
	s.want(s.ask(admin, "POST "+page, "form=reply", "version=1", "was.reply=", "reply=Other words."), "status 409", "Other words.", "Someone has since set this to: We are sorry.")

	seen := s.draftCode("26-1")
	s.Correct("A", tracker.Set(func(t *tracker.Ticket) { t.Action = "Spliced" }))
	s.want(s.ask(compliance, "POST "+page+"/send", "form=by_hand", "draft="+seen, "note=Portal"), "status 409", "Nothing was sent", "Spliced", `value="Portal"`)
	s.want(s.ask(compliance, "POST "+page+"/send", "form=by_hand", "draft="+s.draftCode("26-1"), "note=Portal"), "status 303")
	s.want(s.ask(viewer, "GET "+page), "Answered", "Revision 1, as it was sent")
	if a := s.ask(viewer, "GET /calendar"); strings.Contains(a.html, "26-1") {
		t.Error("an answered complaint is on the calendar")
	}
	s.Correct("A", tracker.Set(func(t *tracker.Ticket) { t.Action = "Replaced" }))
	s.want(s.ask(viewer, "GET "+page), "The record has changed since revision 1", "Ticket A has changed.")
}

func TestBrowserLogsAComplaintByKeyboard(t *testing.T) {
	b := browse(t, desk)
	b.open("/complaints/new")
	b.keys("motel\r")
	b.see("Sample Motel")
	b.fill(entry{"#complaint", []string{"circuit= ", "due=04202026", "number=26-1\r"}, ""})
	b.see("The complaint is logged", "Complaint 26-1", "Mon 2026-04-20")
}

func TestLayoutIsEditedWithASampleAndChosenAtExport(t *testing.T) {
	s := serve(t)
	s.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nA,ID1,2026-03-03 08:00,2026-03-05 09:00\n")
	form := []string{"form=layout", "name=acme", "sign=negative", "field=customer", "heading=WHO", "text=", "field=amount", "heading=AMT", "text=", "field=", "heading=", "text="}
	s.want(s.ask(compliance, "POST /credits/layouts/sample", form...), "<th>WHO</th><th>AMT</th>", "<td>Sample Bakery</td><td>-675.00</td>")
	s.want(s.ask(compliance, "POST /credits/layouts/edit", append(form, "raise_column=2")...), "status 200", "<th>AMT</th><th>WHO</th>")
	s.want(s.ask(compliance, "POST /credits/layouts/edit", append(form, "do=save")...), "status 303")
	s.want(s.ask(admin, "POST /credits/layouts/edit", append(form, "do=save", "date_form=YYYYMMDD")...), "status 409", "this would replace it", `name="version" value="1"`)

	s.want(s.ask(compliance, "POST /credits/export", "form=export", "total=675.00", "layout=acne"), "status 404", `the choices are "acme"`, "Nothing has been exported yet")
	s.want(s.ask(compliance, "POST /credits/export", "form=export", "total=675.00", "layout=acme"), "status 303")
	s.want(s.ask(compliance, "GET /credits"), "Get a batch in another layout", "Batch 1: $675.00</option>")
	s.want(s.ask(viewer, "GET /download/credits?batch=1&layout=standard"), "batch,account,customer,")
	s.want(s.ask(compliance, "POST /credits/layouts/remove", "layout=acme"), "status 303")
	s.want(s.ask(viewer, "GET /download/credits?batch=1"), "WHO,AMT\nSample Bakery,-675.00\n")
}

func TestBrowserLayoutSampleFollowsTheTyping(t *testing.T) {
	b := browse(t, compliance)
	b.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nA,ID1,2026-03-03 08:00,2026-03-05 09:00\n")
	b.open("/credits/layouts/edit")
	b.click("[name=heading]")
	b.keys("ACCT_NO")
	b.until(`document.querySelector("#sample th").textContent === "ACCT_NO"`)
	b.click("[name=name]")
	b.keys("acme")
	b.click("[value=save]")
	b.see("Layout acme is saved", "ACCT_NO, circuit")
}
