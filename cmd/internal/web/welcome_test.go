package web

import (
	"bytes"
	"html"
	"io"
	"mime/multipart"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func serveNew(t *testing.T) *site { return serveRecord(t, testkit.New(t, "2026-04-07 08:00")) }

// confirmation returns the fields with which a page's Confirm or Finish button adds to its form.
func (a answer) confirmation() []string {
	fields := []string{"do=confirm"}
	for _, m := range regexp.MustCompile(`name="(seen|shown)" value="(\w+)"`).FindAllStringSubmatch(a.html, -1) {
		fields = append(fields, m[1]+"="+m[2])
	}
	return fields
}

func (a answer) textarea() string {
	return html.UnescapeString(regexp.MustCompile(`(?s)<textarea[^>]*>\n(.*?)</textarea>`).FindStringSubmatch(a.html)[1])
}

// sendFile posts a form with a file, as the compliance user.
func (s *site) sendFile(path, field, name, content string, fields ...string) answer {
	s.t.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for _, f := range fields {
		key, value, _ := strings.Cut(f, "=")
		testkit.Check(s.t, form.WriteField(key, value))
	}
	testkit.Must(io.WriteString(testkit.Must(form.CreateFormFile(field, name)), content))
	testkit.Check(s.t, form.Close())
	r := testkit.Must(http.NewRequestWithContext(s.t.Context(), http.MethodPost, s.url+path, &body))
	r.Header.Set("Content-Type", form.FormDataContentType())
	return s.send(compliance, r)
}

func (s *site) wantPacks(ids ...sla.PackID) {
	s.t.Helper()
	var got []sla.PackID
	for _, p := range s.Rules().Packs() {
		got = append(got, p.ID)
	}
	if !slices.Equal(got, ids) {
		s.t.Errorf("the packs are %v, not %v", got, ids)
	}
}

func filledIn(template, state string) string {
	return testkit.Must(sla.ParseTemplate(template)).Fill(testkit.Must(sla.ParsePlace(state)), "")
}

var sampleCarrier = []string{"form=welcome", "legal_name=Sample Telephone Co.", "signer=A. Sample"}

func (s *site) welcome(fields ...string) answer {
	s.t.Helper()
	return s.ask(compliance, "POST /welcome", slices.Concat(sampleCarrier, fields)...)
}

func TestNewRecordLeadsThoseWhoMayToSetUp(t *testing.T) {
	s := serveNew(t)
	s.want(s.ask(anyone, "POST /signin", "name=admin", "password="+password), "status 303 to /welcome\n")
	s.want(s.ask(anyone, "POST /signin", "name=admin", "password="+password, "next=/users"), "status 303 to /users\n")
	s.want(s.ask(anyone, "POST /signin", "name=desk", "password="+password), "status 303 to /\n")
	s.want(s.ask(compliance, "GET /"), `href="/welcome"`)
	s.want(s.ask(desk, "GET /"), "Ask an admin to set it up")

	used := serve(t)
	used.want(used.ask(anyone, "POST /signin", "name=admin", "password="+password), "status 303 to /\n")
	used.want(used.welcome("state.KS=yes", "do=review"), "status 409", "Nothing was saved")
}

func TestSetUpAdoptsWhatWasChosenAndDropsTheRest(t *testing.T) {
	s := serveNew(t)
	form := []string{"state.IL=yes", "state.KS=yes", "state.MT=yes", "company.0=east", "legal_name.0=Sample East, Inc."}
	s.want(s.welcome(form...), "Substitute service", sla.CounselAdvice, "Onvoy's tariff: Onvoy, LLC")

	text := s.welcome(append(form, "template.KS=window")...).textarea()
	testkit.Contains(t, text, "state: KS\n", `carrier: "Sample Telephone Co."`)
	form = append(form, "pack.il-732=yes", "text.KS="+strings.ReplaceAll(text, "\n", "\r\n"))
	review := s.welcome(append(form, "do=review")...)
	s.want(review, "a template just as it came", "No rules yet")
	s.wantPacks("AZ", "ID", "MO", "MT", "UT")

	s.want(s.welcome(slices.Concat(form, review.confirmation(), []string{"pack.MT=yes"})...), "not what was shown")
	for range 2 { // a double click
		s.want(s.welcome(append(form, review.confirmation()...)...), "status 303 to /welcome")
	}
	s.wantPacks("KS", "MT", "fcc-voip", "fcc-wireline", "il-732")
	s.want(s.ask(viewer, "GET /companies"), "Sample East, Inc.", "A. Sample")
	s.want(s.ask(desk, "POST /circuits", "circuit=M1", "place=MT America/Denver", "monthly_rate=30"), "status 303")
	if ticket := s.Ticket(s.Report(tracker.Report{Circuit: "M1"})); !ticket.Verdict.AtStake().IsZero() {
		t.Errorf("Onvoy's credit is at stake: %v", ticket.Verdict.Reasons())
	}
}

func TestKeepingAllFiveTariffsEndsSetUpToo(t *testing.T) {
	s := serveNew(t)
	form := []string{"federal=offered"}
	for _, p := range sla.Builtin().Packs() {
		form = append(form, "state."+string(p.State)+"=yes", "pack."+string(p.ID)+"=yes")
	}
	s.welcome(append(form, s.welcome(append(form, "do=review")...).confirmation()...)...)
	s.want(s.ask(admin, "GET /welcome"), "Restoral is set up")
	if s.Rules().Digest() != sla.Builtin().Digest() || !s.Rules().Packs()[0].BuiltIn() {
		t.Error("the tariffs are no longer the built-in ones")
	}
}

func TestSetUpKeepsWhatItRefuses(t *testing.T) {
	s := serveNew(t)
	edited := strings.Replace(filledIn("window", "MT"), "hours: 24", "hours: soon", 1)
	s.want(s.ask(compliance, "POST /welcome", "form=welcome", "was.signer=", "signer=A. Sample"), "status 422", "legal name is needed", "tick at least one", "A. Sample")
	s.want(s.welcome("state.MT=yes", "text.MT="+edited, "do=review"), "status 422", "Line 21", "hours: soon")
	s.want(s.welcome("state.MT=yes", "text.MT="+edited, "template.MT=bands"), "would replace your text", "hours: soon")
	s.want(s.welcome("state.MT=yes", "pack.MT=yes", "template.MT=bands"), "status 422", "would replace Onvoy")
	s.want(s.welcome("state.MT=yes", "company.0=", "legal_name.0=Sample East"), "status 422", "short name", "Sample East")

	upload := func(content string) answer {
		return s.sendFile("/welcome", "upload.MT", "ours.yaml", content, append([]string{"state.MT=yes"}, sampleCarrier...)...)
	}
	s.want(upload(filledIn("bands", "MT")), "status 200", "No fault", "ours.yaml")
	s.want(upload(filledIn("bands", "KS")), "status 422", "not for Montana")
	s.want(upload("%PDF\x00\xff"), "status 422", "not plain text")
	s.wantPacks("AZ", "ID", "MO", "MT", "UT")
}

func TestCarrierSetsItselfUpInABrowser(t *testing.T) {
	b := serveNew(t).browse(desk)
	b.open("/signin")
	b.keys("admin" + kb.Tab + password + kb.Enter)
	b.see("Set Restoral up")
	b.set("#welcome-legal_name", "Sample Telephone Co.")
	b.click(`[name="state.KS"]`)
	b.click("button.primary")
	b.see("Rules in Kansas")
	b.set(`[name="template.KS"]`, "window")
	b.click(`[name="pack.fcc-voip"]`)
	b.click(`[value="review"]`)
	b.see("Before you finish")
	b.click(`[value="confirm"]`)
	b.see("Restoral is set up")
	b.wantPacks("KS", "fcc-wireline")

	b.open("/rules/packs/KS")
	b.click("details:has(#change) > summary")
	b.click(`#change [value="propose"]`)
	b.see("Before you confirm")
	b.click("#change-reason")
	b.until(`document.body.dataset.old = "yes"`)
	b.keys(kb.Enter) // which must not confirm
	b.until(`!document.body.dataset.old`)
	b.wantPacks("KS", "fcc-wireline")
	b.click(`[value="confirm"]`)
	b.see("On record: KS dropped")
}
