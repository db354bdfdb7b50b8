package web

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
)

// confirm shows a change of packs, and then confirms it.
func (s *site) confirm(request string, fields ...string) answer {
	s.t.Helper()
	shown := s.ask(compliance, request, append(slices.Clip(fields), "do=propose")...)
	return s.ask(compliance, request, slices.Concat(fields, shown.confirmation())...)
}

func TestChangeOfPacksIsShownAndThenConfirmed(t *testing.T) {
	s := serve(t)
	s.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nA,MT1,2026-03-03 08:00,2026-03-05 08:00\n")
	const drop = "POST /rules/packs/MT"
	shown := s.ask(compliance, drop, "form=change", "always=yes")
	s.want(shown, "Drop MT for all time", "Montana would be left with no pack", "1 ticket would be paid otherwise")
	s.wantPacks("AZ", "ID", "MO", "MT", "UT")

	s.want(s.ask(compliance, drop, append(shown.confirmation(), "form=change", "from=2026-05-01")...), "not what was shown", "Drop MT from 2026-05-01")
	s.want(s.confirm("POST /rules/library/mt-38-5", "reason=Counsel agreed"), "status 303 to /rules")
	s.want(s.ask(compliance, drop, append(shown.confirmation(), "always=yes")...), "not what was shown")

	s.want(s.confirm(drop, "always=yes"), "status 303")
	s.wantPacks("AZ", "ID", "MO", "UT", "mt-38-5")
	s.want(s.ask(desk, "GET /rules/packs/mt-38-5"), "From 2026-04-07", "Counsel agreed", "by compliance")
	s.want(s.ask(compliance, drop, "form=change", "always=yes", "from=2026-05-01"), "status 422", "choose one", `value="2026-05-01"`)
}

func TestStateWithSeveralPacksIsOfferedOnce(t *testing.T) {
	s := serve(t)
	s.Adopt("mt-38-5", "id: national\nauthority: federal\ntitle: A sample rule\nversions: [{rules: {}}]\n")
	page := s.ask(desk, "GET /circuits")
	if strings.Count(page.html, ">Montana<") != 2 { // to filter by, and for a new circuit
		t.Error(page)
	}
	s.want(s.ask(viewer, "GET /rules/packs/national"), "status 200", "Every state")
}

func TestEditorListsFaultsByLineAndAdoptsAMendedText(t *testing.T) {
	s := serve(t)
	text := s.ask(compliance, "GET /rules/edit?template=window&state=MT").textarea()
	broken := strings.NewReplacer("months: 1", "months: one", "percent: 90", "percnt: 90").Replace(text)
	lineOf := func(slip string) string {
		before, _, _ := strings.Cut(strings.TrimPrefix(broken, "\n"), slip)
		return fmt.Sprint("Line ", 1+strings.Count(before, "\n"))
	}
	s.want(s.ask(compliance, "POST /rules/edit", "form=change", "text="+broken, "do=propose"), "status 422", lineOf("months: one"), lineOf("percnt"), "percnt: 90")

	longer := strings.Replace(text, "hours: 24", "hours: 72", 1)
	s.want(s.ask(compliance, "POST /rules/edit", "text="+longer), "the status is met, not missed", ">Met<")

	s.want(s.ask(compliance, "POST /rules/edit", "text="+text, "do=propose", "base=older"), "takes the place", "Someone has changed this pack")
	s.want(s.confirm("POST /rules/edit", "text="+text), "status 303")
	if pack := testkit.Must(s.Rules().Named("MT")); pack.Source != text {
		t.Errorf("MT is:\n%s", pack.Source)
	}
	s.want(s.sendFile("/rules/upload", "file", "ours.yaml", "state: XB\ncolour: red\n"), `Line 2</b>: unknown key "colour"`)
}

func TestMadeUpOutageIsJudgedByOnePack(t *testing.T) {
	s := serve(t)
	const try = "GET /rules/library/il-732?reported_at=2026-02-02+09:00&monthly_rate=100&restored_at="
	s.want(s.ask(desk, try+"2026-02-04+10:00"), "$33.00", "Missed")
	s.want(s.ask(desk, try+"2026-02-04+10:00&excuse=disaster"), "$0.00", "Excused")
	s.want(s.ask(desk, try+"2026-02-04+10:00&service=broadband"), "does not apply")
	s.want(s.ask(desk, try+"2026-02-01+10:00"), "is before", `value="2026-02-01 10:00"`)
}

func TestPackFromTheRulesFolderCannotBeChangedAtTheDesk(t *testing.T) {
	s := serveRecord(t, testkit.New(t, "2026-04-07 08:00").ReopenUnder(testkit.Pack(filledIn("bands", "KS"))))
	s.want(s.ask(viewer, "GET /rules"), "from the rules folder")
	s.want(s.ask(compliance, "POST /rules/packs/KS", "form=change"), "status 409", "change it there")
}
