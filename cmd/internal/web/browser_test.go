package web

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/restoral/restoral/internal/testing/dbtest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// browser is a real Chromium, signed in to a site.
type browser struct {
	*site
	ctx context.Context
}

func browse(t *testing.T, role tracker.Role) *browser { return serve(t).browse(role) }

// browse starts a browser with cookies of its own.
func (s *site) browse(role tracker.Role) *browser {
	t := s.t
	program, err := exec.LookPath(cmp.Or(os.Getenv("RESTORAL_TEST_CHROMIUM"), "chromium"))
	if err != nil {
		dbtest.Lacking(t, "Chromium: put chromium on the PATH, or set RESTORAL_TEST_CHROMIUM")
	}
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.WindowSize(1360, 1000),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	b := &browser{s, ctx}
	b.open("/")
	b.keys(string(role) + kb.Tab + password + kb.Enter)
	b.see("Open tickets")
	return b
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	testkit.Check(b.t, chromedp.Do(b.ctx, steps...))
}

func (b *browser) open(path string) {
	b.t.Helper()
	b.do(chromedp.Navigate(b.url + path))
	b.until(`(document.querySelector("[autofocus]") ?? document.activeElement) === document.activeElement`)
}

// keys types where the focus is. As on a keyboard, a key's text comes with its
// going down, so that a script can keep it from being typed.
func (b *browser) keys(text string) {
	b.t.Helper()
	for _, key := range text {
		events := kb.Encode(key)
		events[0].Text = events[1].Text
		for _, event := range []*input.DispatchKeyEventParams{events[0], events[len(events)-1]} {
			b.do(chromedp.Func(func(ctx context.Context, t *chromedp.Target) error {
				_, err := cdp.Call(ctx, t, input.DispatchKeyEvent, *event)
				return err
			}))
		}
	}
}

func (b *browser) click(selector string) { b.t.Helper(); b.do(chromedp.Click(chromedp.CSS(selector))) }

func (b *browser) set(selector, value string) {
	b.t.Helper()
	b.do(chromedp.SetValue(chromedp.CSS(selector), value))
}

// until waits for a script to be true of a page that has loaded.
func (b *browser) until(script string) {
	b.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		// An error means that the page is changing.
		if holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](`document.readyState === "complete" && Boolean(`+script+`)`)); err == nil && holds {
			return
		}
	}
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("document.body.innerText"))
	b.t.Fatalf("never true: %s\n%s\n%v", script, text, err)
}

func (b *browser) see(texts ...string) {
	b.t.Helper()
	for _, text := range texts {
		b.until(fmt.Sprintf("document.body.innerText.includes(%q)", text))
	}
}

func (b *browser) focusIsOn(name string) {
	b.t.Helper()
	b.until(fmt.Sprintf("document.activeElement.name === %q", name))
}

func TestClerkTakesAReportByKeyboard(t *testing.T) {
	b := browse(t, desk)
	b.keys("n")
	b.focusIsOn("q")
	b.keys("208.555.0101" + kb.Enter)
	b.focusIsOn("caller")
	b.see("Wed Apr 8, 07:00 PDT")
	b.keys("Front desk" + kb.Tab + "555-0199" + kb.Tab + "No dial tone" + kb.Tab + " ")
	b.see("Tue Apr 7, 23:00 PDT", "Emergency window")
	b.keys(kb.Tab + "6:30")
	b.see("Tue Apr 7, 22:30 PDT")
	// Two sendings of the form, as a double click makes when the first is slow.
	b.until(`(f => fetch(f.action, {method: "POST", redirect: "manual", body: new URLSearchParams(new FormData(f))}))(document.forms.report)`)
	b.do(chromedp.DoubleClick(chromedp.CSS("#save")))
	b.see("Ticket RT-000001 is open", "Reported, Front desk, 555-0199", "so the window is 16 h")
	if len(b.Tickets(tracker.Filter{})) != 1 || len(b.History("RT-000001")) != 1 {
		t.Errorf("history: %v", b.History("RT-000001"))
	}

	b.open("/report")
	b.keys("sample" + kb.ArrowDown)
	b.see("Already out. This call will be added to RT-000001")
	b.click("#save")
	b.see("the call was added to ticket RT-000001", "Called")
}

func TestTicketIsHeldRestoredAndCorrected(t *testing.T) {
	b := browse(t, compliance)
	id := b.Report(tracker.Report{Circuit: "MT1", Ticket: sla.Ticket{ReportedAt: testkit.At("2026-04-06 20:00")}})
	b.open("/tickets/" + id)
	b.keys("h" + kb.Tab + "yesterday 22:00" + kb.Enter)
	b.see("This is needed, as this lifts $22.50 of credit")
	b.focusIsOn("reason")
	b.keys("Gate locked")
	b.click("#hold button")
	b.see("The hold is recorded", "On hold: no access", "Compliance has yet to review")

	b.click("#do-end-hold")
	b.keys("7:00" + kb.Enter)
	b.see("Hold ended")
	b.keys("rSpliced the cable")
	b.click("#restore button")
	b.see("The ticket is closed", "9 h under holds is taken off")

	b.click("#do-correct")
	b.set("#correct-reported_at", "2026-04-06 14:00")
	b.click("#correct button")
	b.see("This is needed for an excuse, a correction or a void")
	b.focusIsOn("reason")
	b.keys("The phone log shows 14:00")
	b.click("#correct button")
	b.see("The correction is saved", "$675.00 × 1 ÷ 30 = $22.50", "The phone log shows 14:00")
}

func TestIncidentIsWorkedForAllButThoseStillDown(t *testing.T) {
	b := browse(t, desk)
	b.open("/incidents")
	b.set("#incident-title", "Cable cut")
	b.set("#incident-exchange", "MT Birch")
	b.set("#incident-circuits", "ID1")
	b.click("#incident button")
	b.see("Incident 1: Cable cut", "4 of 4")

	// No key may close every ticket by accident.
	b.click(`[aria-label="Include MT2"]`)
	b.keys(" " + kb.Enter)
	b.see("Nothing was changed")
	b.click("#all-reason")
	b.do(chromedp.KeyEvent(kb.Enter, chromedp.KeyModifiers(chromedp.ModifierCtrl)))
	b.click("#do-cause")
	b.set("#all-cause", "nature")
	b.click("[value=cause]")
	b.see("Set the cause of 4 tickets?")
	b.click("#confirm button")
	b.see("Saved for 4 tickets")
	b.Time.Advance(9 * time.Hour)
	b.click(`[aria-label="Include MT2"]`)
	b.set("#all-except", "ID1")
	b.click("#all-action")
	b.keys("Spliced" + kb.Enter)
	b.see("Restore 2 tickets?", "2 of its 4", "Spliced")
	if open := b.Tickets(tracker.Filter{Open: true}); len(open) != 4 {
		t.Fatalf("%d tickets are open before the confirmation", len(open))
	}
	b.click("#confirm button")
	b.see("Saved for 2 tickets", "2 of 4")
	for _, j := range b.Tickets(tracker.Filter{}) {
		if j.Open() != (j.Circuit == "MT2" || j.Circuit == "ID1") || j.Cause != sla.CauseNature {
			t.Errorf("%+v", j.Ticket)
		}
	}
}

func TestBoardRefreshesWithoutLosingYourPlace(t *testing.T) {
	b := browse(t, viewer)
	first := b.Report(tracker.Report{Circuit: "ID1"})
	b.open("/")
	b.see("23 h 59 min left") // the server's clock stands still, so this is the countdown
	b.keys("j")
	b.Report(tracker.Report{Circuit: "MT1"})
	b.until("refreshBoard()")
	b.see("Sample Ranch")
	b.until(fmt.Sprintf("document.activeElement.textContent === %q", first))
}

func TestUploadIsPreviewedMappedAndImported(t *testing.T) {
	b := browse(t, compliance)
	file := filepath.Join(t.TempDir(), "log.csv")
	testkit.Check(t, os.WriteFile(file, []byte("Job;Circuit;Phoned in;Mended;Cause\nJ1;MT1;13/03/2026 08:00;13/03/2026 18:00;CUT\nJ2;MT2;soon;;\n"), 0o600))
	upload := func(saved string) {
		b.open("/import")
		b.do(chromedp.SetUploadFiles(chromedp.CSS("#upload-file"), []string{file}))
		if saved != "" {
			b.set("#upload-saved", saved)
		}
		b.click("#upload button")
	}
	upload("")
	b.see("no column was found for “Reported at”")
	for field, heading := range map[string]string{"id": "Job", "reported_at": "Phoned in", "restored_at": "Mended"} {
		b.set(`[name="column.`+field+`"]`, heading)
	}
	b.click("#again")
	b.see("Cause “CUT”, 1 row")
	b.set(`[name="value.cause.CUT"]`, "company")
	b.set("#mapping-save_as", "Night log")
	b.click("#save")
	b.see("Fri 2026-03-13 18:00 MDT", "Row 3:", "read day-first")
	b.click("#go")
	b.see("Nothing was stored")

	upload("Night log")
	b.see("Fri 2026-03-13 18:00 MDT")
	b.click("#mapping-skip_bad")
	b.click("#go")
	b.see("The file is imported")
	if all := b.Tickets(tracker.Filter{}); len(all) != 1 || all[0].ID != "J1" || all[0].Verdict.Credit().String() != "22.5" {
		t.Errorf("tickets: %v", all)
	}
}

func TestNoPageIsWiderThanAPhone(t *testing.T) {
	b := browse(t, admin)
	paths := b.furnish()
	b.do(chromedp.EmulateViewport(375, 700))
	for _, route := range routes {
		if path, ok := strings.CutPrefix(paths.Replace(route.pattern), "GET "); ok && strings.HasPrefix(b.ask(admin, "GET "+path).header.Get("Content-Type"), "text/html") {
			b.open(path)
			b.until(fmt.Sprintf("document.documentElement.scrollWidth <= 375 /* %s */", route.pattern))
		}
	}
}

func TestMenuAndOverdueBadgeFitAPhone(t *testing.T) {
	b := browse(t, admin)
	id := b.Report(tracker.Report{Circuit: "ID1", Reason: "Found in the log", Ticket: sla.Ticket{Emergency: true, ReportedAt: testkit.At("2026-02-01 07:13")}})
	b.do(chromedp.EmulateViewport(390, 800))
	b.open(ticketPath(id))
	b.see("min overdue")
	b.until(`[...document.querySelectorAll("nav, .tile")].every((box) => box.scrollWidth <= box.clientWidth)`)
}
