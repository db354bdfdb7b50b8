package web

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/billing"
	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// editingForm is a form that changes what is on record, and a colleague's change to the same record.
type editingForm struct {
	route string
	// prepare puts something on record under a name of its own, and returns its page.
	prepare      func(s *site, name string) (path string)
	mine, theirs entry
	// told is what refuses my form at first, when it was opened before their change.
	told string
	// both is what the page shows once we have both saved, whoever went first.
	both []string
	// idle says that sending the form untouched changes nothing.
	idle bool
}

var theirCause = entry{"#details", []string{"cause=Third"}, ""}

const causeTold, causeKept = "cause: company → third party", "Cause\nThird party"

func ticketForm(name string, state tracker.Op, fields []string, shown string, idle bool) editingForm {
	prepare := func(s *site, circuit string) string {
		s.addCircuit(circuit)
		id := s.Report(tracker.Report{Circuit: circuit, Action: "Sent a crew", Ticket: sla.Ticket{Cause: sla.CauseCompany, ReportedAt: s.Now().Add(-time.Hour)}})
		if state != nil {
			testkit.Must(s.Edit(s.t.Context(), testkit.Manager, tracker.Edit{Ticket: id, Reason: "as it stands", Do: state}))
		}
		return ticketPath(id)
	}
	return editingForm{"POST /tickets/{id}/" + name, prepare, entry{"#" + name, fields, ""}, theirCause, causeTold, []string{causeKept, shown}, idle}
}

func (s *site) addCircuit(id string) string {
	s.Load(sheet.Circuits, "circuit,state,service,monthly_rate\n"+id+",MO,pri,675\n")
	return circuitPath(id)
}

func (s *site) addCircuitWithRise(id string) string {
	path := s.addCircuit(id)
	rise := typed.Values{"monthly_rate": "900", "effective_from": "2026-06-01"}.CircuitEdit(s.Rules(), id, 0)
	testkit.Check(s.t, s.EditCircuit(s.t.Context(), testkit.Clerk, rise))
	return path
}

func (s *site) addIncident(circuit string) string {
	s.addCircuit(circuit)
	s.addCircuit(circuit + "b")
	report := tracker.IncidentReport{Title: "Cable cut", Circuits: []string{circuit, circuit + "b"}}
	return fmt.Sprint("/incidents/", testkit.Must(s.OpenIncident(s.t.Context(), testkit.Clerk, report)))
}

// addNotice files the third short month in a row, and words its notice.
func (s *site) addNotice(circuit string) string {
	csv := "id,circuit,state,reported_at,restored_at\n"
	for month := 1; month <= 3; month++ {
		csv += fmt.Sprintf("N%d,%s,ID,2026-0%[1]d-03 08:00,2026-0%[1]d-09 08:00\n", month, circuit)
	}
	s.Load(sheet.Tickets, csv)
	step := reports.Step{Kind: reports.NoticeWorded, State: "ID", Month: testkit.Month("2026-03"), Cause: "Floods", Remedy: "Ducts"}
	testkit.Must(s.Filer.File(s.t.Context(), testkit.Manager, step.State, step.Month))
	testkit.Check(s.t, s.Filer.Take(s.t.Context(), testkit.Manager, step))
	return "/months/ID/2026-03"
}

// addUser adds one who sorts before all that were added so far.
func (s *site) addUser(string) string {
	name := fmt.Sprint(999 - len(testkit.Must(s.Accounts.Users(s.t.Context()))))
	testkit.Check(s.t, s.Accounts.AddUser(s.t.Context(), testkit.Admin, name, viewer, ""))
	return "/users"
}

// addCode adds one that sorts before all that were added so far.
func (s *site) addCode(string) string {
	code := fmt.Sprint(999 - len(testkit.Get(s.Record, (*tracker.View).CauseCodeChanges)))
	testkit.Must(s.AddCauseCode(s.t.Context(), testkit.Manager, code, sla.CauseCompany))
	return causesPath
}

func (s *site) addComplaint(circuit string) string {
	s.addCircuit(circuit)
	fields := complaints.Fields{complaints.FieldNumber: circuit, complaints.FieldDue: "2026-04-20", complaints.FieldCircuits: circuit}
	return complaintPath(testkit.Must(complaints.Log(s.t.Context(), s.Record.Tracker, testkit.Clerk, fields)))
}

// addComplaintToCorrect returns its form, with an account of other circuits on offer.
func (s *site) addComplaintToCorrect(circuit string) string {
	s.Load(sheet.Circuits, "circuit,state,service,account\nRIGHT,MO,pri,Z-9\n")
	return s.addComplaint(circuit) + "/edit?q=RIGHT"
}

func (s *site) addLayout(name string) string {
	layout := billing.Layout{Name: name, Columns: []billing.Column{{Field: "amount"}}}
	testkit.Must(billing.Save(s.t.Context(), s.Record.Tracker, testkit.Manager, layout, 0))
	return "/credits/layouts/edit?name=" + name
}

var (
	breached     = tracker.Set(func(t *tracker.Ticket) { t.ReportedAt = t.ReportedAt.AddDate(0, 0, -2) })
	theirService = entry{"#edit", []string{"service=Ethernet"}, ""}
	firstRow     = "tbody tr:first-child form"
)

var editingForms = []editingForm{
	ticketForm("restore", nil, []string{"disposition=No"}, "Action taken\nSent a crew\nDisposition\nNo trouble found", false),
	ticketForm("reopen", tracker.Restore(tracker.Restoration{}), nil, "Reopened by", false),
	ticketForm("assign", nil, []string{"assignee=Night crew"}, "Assignee\nNight crew", true),
	ticketForm("acknowledge", breached, nil, "Acknowledged by", false),
	ticketForm("emergency", nil, nil, "Emergency: yes", false),
	ticketForm("commit", nil, []string{"committed_at=17:00", "told= "}, "Customer told", true),
	ticketForm("hold", nil, []string{"kind=Agreed"}, "On hold: maintenance", false),
	ticketForm("end-hold", tracker.StartHold(sla.Hold{Kind: sla.HoldNoAccess}), nil, "Hold ended", false),
	ticketForm("details", nil, []string{"emergency=Yes", "description=Dead"}, "Trouble\nDead", true),
	ticketForm("excuse", nil, []string{"excuse=Unsafe", "reason=Live wires"}, "Excuse\nUnsafe", true),
	ticketForm("correct", nil, []string{"reported_at=7:30", "reason=The phone log"}, "2026-04-07 07:30", true),
	ticketForm("void", nil, []string{"reason=Entered twice"}, "Voided by", false),
	{
		"POST /circuits/{id}", (*site).addCircuit, entry{"#edit", []string{"tsp=2"}, ""}, theirService,
		"service: pri → ethernet", []string{"TSP 2", "\tEthernet\t$675.00"}, true,
	},
	{
		"POST /circuits/{id}/reschedule", (*site).addCircuitWithRise, entry{"[id^=reschedule]", []string{"effective_from=2026-07-01"}, ""}, theirService,
		"service: pri → ethernet", []string{"change of 2026-07-01", "\tEthernet\t$900.00"}, true,
	},
	{"POST /circuits/{id}/retire", (*site).addCircuit, entry{"#retire", nil, ""}, theirService, "", []string{"Retired by", "\tEthernet\t"}, false},
	{
		"POST /incidents/{number}", (*site).addIncident, entry{"#all", []string{"ticket= ", "action=Spliced"}, "[value=restore]"},
		entry{"#all", []string{"cause=Third"}, "[value=cause]"}, "", []string{"1 of 2", "Third party"}, false,
	},
	{
		"POST /incidents/{number}/details", (*site).addIncident, entry{"#details", []string{"owner=Night crew"}, ""},
		entry{"#details", []string{"cause=Third"}, ""}, "", []string{"Owner\nNight crew", causeKept}, true,
	},
	{
		"POST /months/{state}/{month}/step", (*site).addNotice, entry{"#notice_worded", []string{"cause=Ice storms"}, ""},
		entry{"#notice_worded", []string{"remedy=Buried cable"}, ""}, "", []string{"Cause: Ice storms", "Remedy: Buried cable"}, true,
	},
	{
		"POST /users/{name}", (*site).addUser, entry{firstRow, []string{"role=Desk"}, ""}, entry{firstRow, []string{"role=Compliance"}, ""},
		`changed the role to "compliance"`, nil, true,
	},
	{
		"POST /causes/change", (*site).addCode, entry{firstRow, []string{"cause=Third"}, ""}, entry{firstRow, []string{"cause=Nature"}, ""},
		`changed the cause to "nature"`, nil, true,
	},
	{
		"POST /companies/edit", func(*site, string) string { return "/companies/edit" }, entry{"#company", []string{"signer=A. Sample"}, ""},
		entry{"#company", []string{"address=1 Sample St"}, ""}, "", []string{"Signer\nA. Sample", "Address\n1 Sample St"}, true,
	},
	{
		"POST /centres/{centre}", func(s *site, name string) string { return fmt.Sprint("/centres/", s.addCentre(name).Number) },
		entry{"#centre", []string{"contact=The supervisor"}, ""}, entry{"#centre", []string{"phone=406-555-0151"}, ""},
		"after you opened it", []string{"The supervisor", "406-555-0151"}, true,
	},
	{
		"POST /complaints/{id}", (*site).addComplaint, entry{"#reply", []string{"reply=We are sorry."}, "button:not([name])"},
		entry{"#withdraw", []string{"withdrawn=Logged twice"}, ""}, "(Withdrawn: Logged twice)", []string{"Reply worded", "needs no answer: Logged twice"}, true,
	},
	{
		"POST /complaints/{id}/edit", (*site).addComplaintToCorrect, entry{"#complaint", []string{"summary=No dial tone"}, "[value=save]"},
		entry{"#complaint", []string{"account=Z-9"}, "[value=save]"}, "→ account Z-9", []string{"No dial tone", "Customer\nAccount Z-9"}, true,
	},
	{
		"POST /credits/layouts/edit", (*site).addLayout, entry{"#layout", []string{"heading=AMT"}, "[value=save]"},
		entry{"#layout", []string{"date_form=DD"}, "[value=save]"}, "the changes of you both", []string{"AMT\nDates as DD/MM/YYYY"}, true,
	},
}

// otherForms add to the record or act on it, and fill no control from it.
var otherForms = []string{
	"/signin", "/setup/{secret}", "/signout", "/account", "/users",
	"/report", "/report/matches", "/report/preview", "/tickets/{id}/note", "/tickets/{id}/claim", "/incidents", "/incidents/{number}/circuits", "/circuits",
	"/incidents/gather", "/incidents/{number}/note", "/incidents/{number}/undo", "/incidents/{number}/complete",
	"/rules/packs/{pack}", "/rules/library/{pack}", "/rules/upload", "/companies", "/causes", "/lines", "/lines/withdraw", "/lines/import",
	"/welcome", "/rules/edit", // these two show a change before it is confirmed
	"/import", "/import/{key}", "/imports/{number}/abandon", "/imports/{number}/undo", "/imports/{number}/refused",
	"/alerts/retry", "/alerts/dismiss", "/alerts/test", "/alarms", "/alarms/{number}", "/alarms/faults", "/alarms/flags",
	"/duties", "/duties/script", "/duties/{kind}/{name}/done", "/duties/{kind}/{name}/waive", "/duties/{kind}/{name}/withdraw",
	"/duties/{kind}/{name}/notice/{facility}", "/duties/{kind}/{name}/retract", "/centres/new", "/centres/{centre}/confirm", "/centres/{centre}/remove",
	"/reviews", "/months/{state}/{month}/file", "/credits/export", "/credits/settle", "/credits/goodwill",
	"/complaints/new", "/complaints/{id}/send", "/credits/layouts/sample", "/credits/layouts/default", "/credits/layouts/remove",
}

func TestEveryFormThatEditsIsTriedInABrowser(t *testing.T) {
	for _, r := range routes {
		path, posts := strings.CutPrefix(r.pattern, "POST ")
		tried := slices.ContainsFunc(editingForms, func(f editingForm) bool { return f.route == r.pattern })
		if posts && !tried && !slices.Contains(otherForms, path) {
			t.Errorf("%s is in neither editingForms nor otherForms", r.pattern)
		}
	}
}

// eachEditingForm runs a test with two users' browsers on a fresh page of each form.
func eachEditingForm(t *testing.T, test func(f editingForm, me, them *browser, path string)) {
	s := serve(t)
	testkit.Check(t, s.Accounts.SetRole(t.Context(), testkit.Admin, string(compliance), admin))
	me, them := s.browse(admin), s.browse(compliance)
	for i, f := range editingForms {
		t.Run(f.route, func(sub *testing.T) {
			s.t = sub
			defer func() { s.t = t }()
			test(f, me, them, f.prepare(s, fmt.Sprint("C", i)))
		})
	}
}

func TestFormOpenedBeforeAColleaguesChangeKeepsIt(t *testing.T) {
	eachEditingForm(t, func(f editingForm, me, them *browser, path string) {
		me.open(path)
		them.open(path)
		them.save(f.theirs)
		me.fill(f.mine)
		me.press(f.mine)
		if f.told != "" {
			me.see(f.told)
			me.press(f.mine)
		}
		me.saved()
		me.see(f.both...)
	})
}

func TestBackBringsNothingOldIntoAForm(t *testing.T) {
	for _, scripts := range []bool{true, false} {
		t.Run(fmt.Sprint("scripts ", scripts), func(t *testing.T) {
			eachEditingForm(t, func(f editingForm, me, them *browser, path string) {
				me.allowScripts(scripts)
				me.open(path)
				me.save(f.mine)
				result := me.path()
				them.open(withAllTicked(path))
				them.save(f.theirs)
				me.back()
				me.holdsOnlyWhatWasServed()
				if f.idle {
					me.fill(entry{form: f.mine.form})
					me.press(f.mine)
					me.see(nothingChanged)
				}
				me.open(result)
				me.see(f.both...)
			})
		})
	}
}

func withAllTicked(path string) string {
	if strings.Contains(path, "?") {
		return path + "&tick=all"
	}
	return path + "?tick=all"
}

func TestReviewIsDecidedOnceWhoeverPressesWhat(t *testing.T) {
	s := serve(t)
	me, them := s.browse(admin), s.browse(compliance)
	id := s.Report(tracker.Report{Circuit: "ID1", Ticket: sla.Ticket{ReportedAt: s.Now().AddDate(0, 0, -6)}})
	s.Do(id, tracker.Set(func(t *tracker.Ticket) { t.Cause = sla.CauseCustomer }))
	me.open("/reviews")
	them.open("/reviews")
	them.save(entry{"#reviews", []string{"review= ", "reason=Our splice"}, "#refuse"})
	accept := entry{"#reviews", []string{"review= "}, "#accept"}
	me.fill(accept)
	me.press(accept)
	me.see("was refused already, by compliance")
	them.back()
	them.holdsOnlyWhatWasServed()
	if j := s.Ticket(id); j.Verdict.Status != sla.StatusMissed {
		t.Errorf("the ticket is %s", j.Verdict.Status)
	}
}

func TestBackCarriesNothingIntoTheNextReport(t *testing.T) {
	b := browse(t, desk)
	for _, scripts := range []bool{true, false} {
		b.allowScripts(scripts)
		b.open("/report?q=MT1")
		b.save(entry{"#report", []string{"emergency= ", "kind=Impaired", "caller=Front desk"}, "#save"})
		b.back()
		b.holdsOnlyWhatWasServed()
	}
}

func TestBackAfterARefusalShowsThePageAsItNowIs(t *testing.T) {
	b := browse(t, desk)
	path := ticketPath(b.Report(tracker.Report{Circuit: "MT1"}))
	b.open(path)
	for range 2 {
		b.fill(entry{"#restore", []string{"restored_at=soon"}, ""})
		b.press(entry{form: "#restore"})
	}
	b.save(entry{"#restore", []string{"restored_at=8:00"}, ""})
	for range 2 {
		b.back()
		b.until(fmt.Sprintf("location.pathname === %q", path))
		b.see("Restored by desk")
		b.holdsOnlyWhatWasServed()
	}
}

func TestBackLeavesTheUploadFormAsItWasServed(t *testing.T) {
	b := browse(t, compliance)
	b.open("/import")
	b.fill(entry{"#upload", []string{"content=Circuits"}, ""})
	b.press(entry{form: "#upload"})
	b.back()
	b.holdsOnlyWhatWasServed()
}

func TestSearchedPhoneNumberGoesIntoANewCircuit(t *testing.T) {
	b := browse(t, desk)
	b.open("/report")
	b.keys("573-555-0142")
	b.until(`document.forms.report.phone.value === "573-555-0142"`)
	b.save(entry{"#report", []string{"new_circuit=N1", "place=Missouri"}, "#save"})
	b.see("Phone\n573-555-0142")
}

// entry is what someone puts in a form, and the button that they press if it is not the first.
type entry struct {
	form string
	// fields are name=keys: text to type, the start of an option, or a space for a box.
	fields []string
	button string
}

// fill uses the keyboard, as a browser may restore only what a person has edited.
func (b *browser) fill(e entry) {
	b.t.Helper()
	b.until(`document.querySelectorAll("details").forEach((d) => (d.open = true)) ?? true`)
	for _, field := range e.fields {
		name, keys, _ := strings.Cut(field, "=")
		b.until(fmt.Sprintf(`((c) => (c.focus(), c.select?.(), document.activeElement === c))([...document.querySelector(%q).elements].find((c) => c.name === %q))`, e.form, name))
		b.keys(keys)
	}
}

// leave does something that leads to another page, and waits for that page.
func (b *browser) leave(script string) {
	b.t.Helper()
	// If the page leaves before it answers, the script is tried again on the next, and must not go Back twice.
	once := strconv.Quote(rand.Text())
	b.until(`sessionStorage.left === ` + once + ` || (document.body.dataset.left = "yes", ` + script + `, sessionStorage.left = ` + once + `)`)
	b.until(`!document.body.dataset.left`)
}

func (b *browser) press(e entry) {
	b.t.Helper()
	b.leave(fmt.Sprintf(`document.querySelector(%q).querySelector(%q).click()`, e.form, cmp.Or(e.button, "button")))
	asked, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](`Boolean(document.querySelector("form#confirm [name=confirmed]"))`))
	testkit.Check(b.t, err)
	if asked {
		b.press(entry{form: "#confirm"})
	}
}

func (b *browser) path() string {
	b.t.Helper()
	return testkit.Must(chromedp.Run(b.ctx, chromedp.Evaluate[string]("location.pathname")))
}

func (b *browser) back() { b.t.Helper(); b.leave("history.back()") }

func (b *browser) saved() { b.t.Helper(); b.until(`document.querySelector("main > .banner.good")`) }

func (b *browser) save(e entry) {
	b.t.Helper()
	b.fill(e)
	b.press(e)
	b.saved()
}

func (b *browser) holdsOnlyWhatWasServed() {
	b.t.Helper()
	b.until(`[...document.querySelectorAll("input, select, textarea")].every((c) => c.options
		? c.selectedIndex === Math.max([...c.options].findIndex((o) => o.defaultSelected), 0)
		: c.checked === c.defaultChecked && (c.type === "checkbox" || c.value === c.defaultValue))`)
}

func (b *browser) allowScripts(allowed bool) {
	b.t.Helper()
	b.do(chromedp.Func(func(ctx context.Context, t *chromedp.Target) error {
		_, err := cdp.Call(ctx, t, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: !allowed})
		return err
	}))
}
