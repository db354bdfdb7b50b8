package tracker_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// flatRule pays some dollars in Montana for an outage of over an hour.
func flatRule(head, dollars string) *sla.Pack {
	return testkit.Pack(head + `
state: MT
name: Montana
title: Example Rules
commission: Example Commission
zone: America/Denver
versions:
  - rules: {scale_credit: {section: "9", bands: [{over_hours: 1, dollars: ` + dollars + "}]}}\n")
}

const commissionRule = "id: rule\nauthority: commission"

// montana has ticket A, which earns $22.50 under the built-in tariff.
func montana(t *testing.T) *testkit.Record {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Tickets, header+"A,C1,MT,2026-03-02 08:00,2026-03-02 18:00,\n")
	return r
}

func change(t *testing.T, r *testkit.Record, c tracker.PackChange) {
	t.Helper()
	_, err := r.ChangePacks(t.Context(), testkit.Manager, "", c)
	testkit.Check(t, err)
}

// wantBilled makes a batch, and wants its lines as "pack kind amount".
func wantBilled(t *testing.T, r *testkit.Record, company, want string) {
	t.Helper()
	batch, err := r.ExportCreditsOf(t.Context(), testkit.Manager, company, nil)
	testkit.Check(t, err)
	var got []string
	if batch != nil {
		for _, l := range testkit.Get(r, func(v *tracker.View) ([]tracker.CreditLine, error) { return v.BatchLines(batch.Number) }) {
			got = append(got, fmt.Sprint(l.Pack, " ", l.Kind, " ", l.Amount.StringFixed(2)))
		}
	}
	if strings.Join(got, "; ") != want {
		t.Errorf("exported %q, want %q", got, want)
	}
}

func TestAdoptionRunsFromTodayAndReachesEveryProcess(t *testing.T) {
	r := montana(t)
	server := r.ReopenUnder()
	change(t, r, tracker.PackChange{Adopt: flatRule(commissionRule, "40"), Reason: "Order 1"})
	server.Load(sheet.Tickets, header+"B,C2,MT,2026-04-07 01:00,2026-04-07 03:00,\n")
	wantCredit(t, server.Ticket("A"), "22.50")
	wantCredit(t, server.Ticket("B"), "40.00")

	change(t, r, tracker.PackChange{Adopt: flatRule(commissionRule, "40")})
	events := testkit.Get(server, (*tracker.View).PackEvents)
	if len(events) != 1 || events[0].Sentence() != "rule adopted from 2026-04-07" || events[0].Actor != "manager" {
		t.Errorf("the history is %+v", events)
	}
}

func TestChangeThatWasShownAgainstOtherPacksIsRefused(t *testing.T) {
	r := montana(t)
	seen := r.Rules().Digest()
	r.ReopenUnder().Adopt("mt-38-5")
	_, err := r.ChangePacks(t.Context(), testkit.Manager, seen, tracker.PackChange{Drop: "MT"})
	_, forbidden := r.ChangePacks(t.Context(), testkit.Clerk, "", tracker.PackChange{Drop: "MT"})
	if tracker.KindOf(err) != tracker.Conflict || tracker.KindOf(forbidden) != tracker.Forbidden {
		t.Errorf("got %v, and for a clerk %v", err, forbidden)
	}
}

func TestChangeOfPacksBillsOnlyTheDifference(t *testing.T) {
	r := montana(t)
	wantBilled(t, r, "", "MT day 22.50")
	change(t, r, tracker.PackChange{Adopt: flatRule(commissionRule, "40"), Always: true})
	wantBilled(t, r, "", "rule scale 17.50")
	change(t, r, tracker.PackChange{Drop: "MT", Always: true})
	wantBilled(t, r, "", "")
	change(t, r, tracker.PackChange{Adopt: flatRule("id: own", "55"), Always: true})
	wantBilled(t, r, "", "own scale 15.00")
	change(t, r, tracker.PackChange{Drop: "own", Always: true})
	wantBilled(t, r, "", "own scale -15.00")
	r.Correct("A", tracker.Set(func(t *tracker.Ticket) { t.Void = true }))
	wantBilled(t, r, "", "MT day -22.50; rule scale -17.50")
	wantBilled(t, r, "", "")
}

func TestNewTextOfOnePackBillsOnlyTheDifference(t *testing.T) {
	r := montana(t)
	wantBilled(t, r, "", "MT day 22.50")
	change(t, r, tracker.PackChange{Adopt: flatRule("", "30"), Always: true})
	wantBilled(t, r, "", "MT scale 7.50")
	r.Do("A", tracker.Set(func(t *tracker.Ticket) { t.Description = "No tone" }))
	wantBilled(t, r, "", "")
}

func TestBatchForOneCompanyLeavesTheOthersForLater(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Tickets, "id,circuit,state,operating_company,monthly_rate,reported_at,restored_at\n"+
		"A,C1,MT,East,30,2026-03-02 08:00,2026-03-02 18:00\nB,C2,MT,west,60,2026-03-02 08:00,2026-03-02 18:00\n")
	wantBilled(t, r, "east", "MT day 1.00")
	wantBilled(t, r, "east", "")
	if _, err := r.ExportCreditsOf(t.Context(), testkit.Manager, "north", nil); tracker.KindOf(err) != tracker.NotFound {
		t.Errorf("an unknown company gives %v", err)
	}
	wantBilled(t, r, "", "MT day 2.00")
}

func TestFolderWinsAndAWriteKeepsItsPacks(t *testing.T) {
	r := montana(t)
	under := r.ReopenUnder(flatRule("id: own", "5"))
	wantCredit(t, under.Ticket("A"), "5.00")
	wantCredit(t, r.Ticket("A"), "22.50") // reading keeps nothing
	wantBilled(t, under, "", "own scale 5.00")
	wantCredit(t, r.Ticket("A"), "5.00")
	wantBilled(t, r, "", "")

	if _, err := under.ChangePacks(t.Context(), testkit.Manager, "", tracker.PackChange{Drop: "own"}); tracker.KindOf(err) != tracker.Conflict {
		t.Errorf("dropping the folder's pack gives %v", err)
	}
	// A folder that no longer has a tariff gives the built-in one back.
	wantBilled(t, r.ReopenUnder(sla.Shipped("il-732")), "", "MT day 17.50")
	wantCredit(t, r.Ticket("A"), "22.50")
}

func TestRecordBilledUnderPacksThatItLacksExportsNothing(t *testing.T) {
	own := flatRule("", "5")
	for name, wayOut := range map[string]func(*testkit.Record){
		"its folder": func(r *testkit.Record) { testkit.Check(t, r.ReopenUnder(own).KeepFolder(t.Context(), testkit.Admin)) },
		"adoption":   func(r *testkit.Record) { change(t, r, tracker.PackChange{Adopt: own, Always: true}) },
	} {
		t.Run(name, func(t *testing.T) {
			r := montana(t)
			wantBilled(t, r.Reopen(testkit.Must(sla.Builtin().With(own))), "", "MT scale 5.00")
			r.Adopt("il-732") // which says nothing of Montana
			_, err := r.ExportCredits(t.Context(), testkit.Manager, nil)
			testkit.Contains(t, fmt.Sprint(err), "batch 1 of credits was made under rule packs that are not at hand", "--rules")
			wayOut(r)
			wantBilled(t, r, "", "")
		})
	}
}

func TestViewWhosePacksCannotBeReadAnswersNothing(t *testing.T) {
	r := montana(t)
	testkit.Check(t, r.DB().Write(t.Context(), func(tx *db.Tx) error {
		return tx.Exec("INSERT INTO pack_events VALUES (1, 'adopted', 'lost', '', 0, 'no-such-text', '', 'someone', 1)").Error
	}))
	err := r.DB().Read(t.Context(), func(tx *db.Tx) error {
		_, err := r.In(tx).Ticket("A")
		return err
	})
	testkit.Contains(t, fmt.Sprint(err), "is missing or altered")
}

func TestLaterOutageMakesAnEarlierOneEarnOnRecord(t *testing.T) {
	r := testkit.New(t, "2026-04-25 08:00")
	r.Adopt("wa-480-120")
	const heading = "id,circuit,state,service,monthly_rate,reported_at,restored_at\n"
	r.Load(sheet.Tickets, heading+"A,C1,WA,line,30,2026-04-02 06:00,2026-04-02 20:00\n")
	wantBilled(t, r, "", "")
	r.Load(sheet.Tickets, heading+"B,C1,WA,line,30,2026-04-20 06:00,2026-04-20 20:00\n")
	wantCredit(t, r.Ticket("A"), "1.00")
	wantBilled(t, r, "", "wa-480-120 cumulative 1.00; wa-480-120 cumulative 1.00")
}

func TestLiftUnderAPackThatIsNotTheLeadIsReviewed(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Adopt("mt-38-5")
	r.Load(sheet.Tickets, header+"A,C1,MT,2026-03-02 08:00,2026-03-03 09:00,third_party\n") // which the tariff does not pay for
	clerkSetsCause(t, r, sla.CauseCustomer)
	if len(r.Reviews()) != 1 {
		t.Error("the miss under the Commission's rule was lifted unseen")
	}
}
