package web

import (
	"html"
	"net/http"
	"regexp"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/testing/mailtest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const (
	cutPage   = "/duties/ticket/RT-000001"
	cutNotice = cutPage + "/notice/911"
)

// serveCut has an outage in Birch that has affected 911 for five minutes, and some centres that serve it.
func serveCut(t *testing.T, centres ...string) *site {
	s := serve(t)
	s.Adopt("fcc-wireline")
	for _, name := range centres {
		s.addCentre(name)
	}
	s.Report(tracker.Report{Circuit: "MT1", Ticket: sla.Ticket{Affects: sla.AffectsOf(sla.Mark911)}})
	s.Time.Advance(5 * time.Minute)
	return s
}

func (s *site) addCentre(name string) duties.SavedCentre {
	values := typed.Values{"name": name + " Dispatch", "state": "MT", "exchanges": "Birch", "phone": "(406) 555-0150 ext. 2", "email": name + "@example.com", "confirmed_at": "2026-01-05"}
	return testkit.Must(duties.EditCentre(s.t.Context(), s.Record.Tracker, testkit.Clerk, duties.CentreEdit{Do: values.Centre}))
}

func (s *site) withMail() *mailtest.Server {
	server := mailtest.New(s.t, false)
	settings := notify.Defaults()
	settings.Mail = notify.Mail{Host: "127.0.0.1", Port: server.Port, TLS: notify.TLSStart, CAFile: server.CAFile,
		Username: mailtest.Username, Password: mailtest.Password, From: "restoral@example.com"}
	s.Notifier = testkit.Must(notify.New(s.Record.Tracker, settings, s.Log))
	return server
}

var servedInput = regexp.MustCompile(`<input [^>]*name="([^"]+)"[^>]* value="([^"]*)"`)

// noticeForm returns the notice screen's fields as they were served, but for those given.
func (s *site) noticeForm(fields ...string) []string {
	for _, m := range servedInput.FindAllStringSubmatch(s.ask(desk, "GET "+cutNotice).html, -1) {
		fields = append(fields, m[1]+"="+html.UnescapeString(m[2]))
	}
	return fields
}

func (s *site) give(fields ...string) answer {
	s.t.Helper()
	return s.ask(desk, "POST "+cutNotice, s.noticeForm(fields...)...)
}

func withContact(fields ...string) []string {
	return slices.Concat(fields, []string{"carrier=Sample Telephone", "contact_phone=406-555-0190", "contact_address=noc@example.com"})
}

func TestNoticeIsDoneOnceEachCentreHasHadBoth(t *testing.T) {
	s := serveCut(t, "East", "West")
	server := s.withMail()
	s.want(s.ask(desk, "GET "+cutNotice), "25 min left", `href="tel:4065550150"`, "Confirmed 2026-01-05", `value="desk"`, "Mail all 2", "Your contact is desk, on ______")
	s.want(s.give("do=mail", "best_known_cause=A backhoe"), "status 422", `id="notice-contact_phone-about">This is needed`, `value="A backhoe"`)

	s.says(s.give(withContact("do=mail", "best_known_cause=A backhoe")...), "took the notice for East Dispatch and West Dispatch")
	s.want(s.ask(compliance, "GET "+cutNotice), "The best-known cause: A backhoe.", "Mailed Tue", `Still to do: <a href="#call">call East Dispatch and West Dispatch</a>.`)
	s.want(s.give("do=call.2"), "status 422", `id="notice-reached.call.2-about">This is needed`)
	s.want(s.give("do=call.2", "reached.call.2=Kim", "given_at.call.2=23:00"), "status 422", "is in the future", `value="Kim"`)
	s.says(s.give("do=unanswered.2"), noAnswer)
	s.give("do=call.1", "reached.call.1=Lee")
	s.want(s.ask(viewer, "GET "+cutPage), "West Dispatch, on (406) 555-0150 ext. 2, has yet to be called.", ": no answer")
	s.says(s.give("do=call.2", "reached.call.2=Kim"), "Each 911 centre has now had the first notice")
	s.want(s.ask(desk, "GET "+cutPage), ">Done<", "Update the 911 centres", "2 h left")

	mails := server.Mails()
	if len(mails) != 2 {
		t.Fatalf("mails: %v", mails)
	}
	testkit.Contains(t, mails[1].Body, "A backhoe", "noc@example.com")
}

func TestEachUpdateStartsAfreshAndTheLastNoticeIsOffered(t *testing.T) {
	s := serveCut(t, "East")
	both := func(fields ...string) answer {
		s.give(withContact(append(fields, "do=writing.1", "reached.writing.1=Fax")...)...)
		return s.give("do=call.1", "reached.call.1=Lee")
	}
	both("restoration=By noon")
	for range 2 {
		s.want(s.ask(desk, "GET "+cutNotice), "Check the update", "Not called", "Not written to", "The notice before said: By noon")
		s.says(both("restoration=By noon"), "has now had the update")
	}
	s.want(s.ask(desk, "GET "+cutNotice), "This would be a further one")
	s.Do("RT-000001", tracker.Restore(tracker.Restoration{}))
	s.want(s.ask(desk, "GET "+cutPage), "Give the 911 centres the last notice")
	s.says(both(), "has now had the last notice")
	s.lacks(s.ask(desk, "GET "+cutPage), "Give the 911 centres")
}

func TestFailedMailShowsAsFailedAndStopsNoOther(t *testing.T) {
	s := serveCut(t, "East", "West")
	server := s.withMail()
	server.Refuse("East@example.com")
	failed := s.give(withContact("do=mail")...)
	s.want(failed, "status 409", `banner bad" role="alert">The mail to East Dispatch failed`, "took the notice for West Dispatch")
	s.lacks(failed, "banner good")
	s.want(s.ask(desk, "GET "+cutNotice), `badge bad">Mail failed`, "550")
	server.Refuse()
	s.says(s.give("do=mail"), "took the notice for East Dispatch.")
	if len(server.Mails()) != 2 {
		t.Errorf("mails: %v", server.Mails())
	}
}

func TestDoubleClickMailsOnceAndEnterNever(t *testing.T) {
	for _, button := range []string{"do=mail", "do=mail.1"} {
		s := serveCut(t, "East")
		server := s.withMail()
		s.want(s.give(withContact("do=script")...), "Nothing was mailed or logged", "on 406-555-0190")
		form := s.noticeForm(withContact(button)...)
		var clicks sync.WaitGroup
		for range 2 {
			clicks.Go(func() {
				if a := s.ask(desk, "POST "+cutNotice, form...); a.status != http.StatusSeeOther {
					t.Error(a)
				}
			})
		}
		clicks.Wait()
		if len(server.Mails()) != 1 {
			t.Errorf("%s: %v", button, server.Mails())
		}
	}
}

func TestNoticeScreenSaysThatNoMailServerIsSetUp(t *testing.T) {
	s := serveCut(t, "East")
	page := s.ask(desk, "GET "+cutNotice)
	s.want(page, "No mail server is set up")
	s.lacks(page, `value="mail`)
	s.want(s.give(withContact("do=mail.1")...), "status 422", "smtp.host")
}

func TestRetractedNoticeIsOwedAgain(t *testing.T) {
	s := serveCut(t, "East")
	s.give(withContact("do=call.1", "reached.call.1=Lee")...)
	s.want(s.ask(desk, "POST "+cutPage+"/retract", "form=retract1", "notice=1"), "status 422", "is needed")
	s.want(s.ask(desk, "POST "+cutPage+"/retract", "notice=2", "reason=x"), "status 404")
	s.says(s.ask(desk, "POST "+cutPage+"/retract", "notice=1", "reason=Wrong number"), "no longer counts")
	s.want(s.ask(desk, "GET "+cutNotice), "Not called", "retracted by desk: Wrong number")
}

func TestMissingCentreIsAddedFromTheNoticeScreen(t *testing.T) {
	s := serveCut(t)
	page := s.ask(desk, "GET "+cutNotice)
	s.want(page, "No 911 centre is on record for <b>Birch, MT")
	form := s.ask(desk, "GET "+regexp.MustCompile(`/centres/new[^"]*`).FindString(page.String()))
	s.want(form, "\nBirch</textarea>", `value="MT" selected`, `name="for" value="ticket RT-000001"`)
	s.want(s.ask(desk, "POST /centres/new", "name=East", "state=MT", "exchanges=Birch", "phone=555-0150", "for=ticket RT-000001"), "status 303 to "+cutNotice)
	s.want(s.ask(desk, "GET "+cutNotice), "Never confirmed", "No e-mail address on record")
}

func TestClerkNotifiesACentreInABrowser(t *testing.T) {
	s := serveCut(t, "East")
	server := s.withMail()
	b := s.browse(desk)
	b.click("#pressing .primary")
	b.see("Check the first notice")
	for field, text := range map[string]string{"carrier": "Sample Telephone", "contact_phone": "406-555-0190", "contact_address": "noc@example.com"} {
		b.click("#notice-" + field)
		b.keys(text + kb.Enter)
	}
	b.see("This is Sample Telephone, calling", "on 406-555-0190 or at noc@example.com")
	if len(server.Mails()) != 0 {
		t.Error("Enter mailed the notice")
	}
	b.click(`[value="mail.1"]`)
	b.see("The mail server took the notice for East Dispatch", "on 406-555-0190")
	b.click(`[name="reached.call.1"]`)
	b.keys("Lee" + kb.Enter)
	b.see("Each 911 centre has now had the first notice", "Update the 911 centres")
	if len(server.Mails()) != 1 {
		t.Errorf("mails: %v", server.Mails())
	}
}

func TestAMailThatAColleagueHasJustSentIsNotSentAgainUnseen(t *testing.T) {
	s := serveCut(t, "East")
	server := s.withMail()
	contact := []string{"do=mail.1", "contact_phone=555-0100", "contact_address=noc@example.com", "carrier=Example Telephone Co."}
	mine, theirs := s.noticeForm(contact...), s.noticeForm(contact...)
	s.want(s.ask(compliance, "POST "+cutNotice, theirs...), "status 303")
	s.want(s.ask(desk, "POST "+cutNotice, mine...), "status 409", "after you opened this page")
	if sent := len(server.Mails()); sent != 1 {
		t.Errorf("%d mails", sent)
	}
	s.want(s.ask(desk, "POST "+cutNotice, s.noticeForm(contact...)...), "status 303")
}
