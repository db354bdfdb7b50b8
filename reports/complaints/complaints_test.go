package complaints_test

import (
	"bytes"
	"fmt"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// office is a record on 2026-04-07, in which circuit ID1 passed from a florist to the bakery on February 1.
type office struct {
	*testkit.Record
	t     *testing.T
	filer *reports.Filer
}

func open(t *testing.T) *office {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Circuits, `circuit,state,customer,account,phone,effective_from
ID1,ID,Former Florist,A-9,,
ID1,ID,Sample Bakery,A-1,208-555-0101,2026-02-01
ID2,ID,Sample Bakery,A-1,,
ID3,ID,Sample Clinic,A-10,,
`)
	r.Load(sheet.Tickets, `id,circuit,reported_at,restored_at,description,action
OLD,ID1,2026-01-06 08:00,2026-01-08 09:00,The florist's trouble,
LATE,ID1,2026-03-03 08:00,2026-03-05 09:00,No dial tone,Spliced the cable
QUICK,ID2,2026-03-10 08:00,2026-03-10 09:00,Static,
OTHER,ID3,2026-03-03 08:00,2026-03-05 09:00,The clinic's trouble,
`)
	return &office{r, t, &reports.Filer{Tracker: r.Tracker, Letterhead: reports.Letterhead{Name: "Example Telephone"}}}
}

func fieldsOf(pairs ...string) complaints.Fields {
	fields := complaints.Fields{}
	for _, pair := range pairs {
		name, value, _ := strings.Cut(pair, "=")
		fields[sla.Field(name)] = value
	}
	return fields
}

func (o *office) log(pairs ...string) error {
	_, err := complaints.Log(o.t.Context(), o.Tracker, testkit.Manager, fieldsOf(append([]string{"number=26-1", "due=2026-04-20", "reply=We are sorry."}, pairs...)...))
	return err
}

func (o *office) change(pairs ...string) error {
	_, err := complaints.Change(o.t.Context(), o.Tracker, testkit.Manager, "RC-000001", 0, fieldsOf(pairs...))
	return err
}

func (o *office) draft() *complaints.Draft {
	return testkit.Get(o.Record, func(v *tracker.View) (*complaints.Draft, error) {
		return testkit.Must(complaints.Find(v, "RC-000001")).Draft(v, o.filer.Letterhead, "")
	})
}

func (o *office) text() string { return fmt.Sprint(o.draft().Blocks) }

func (o *office) send(code string) (int, error) {
	return complaints.Send(o.t.Context(), o.filer, testkit.Manager, complaints.Sending{Complaint: "26-1", Draft: code, Note: "Portal"})
}

func (o *office) sent(revision int) []byte {
	return testkit.Get(o.Record, func(v *tracker.View) (*reports.Document, error) {
		return testkit.Must(complaints.Find(v, "26-1")).Document(v, revision)
	}).Content
}

func (o *office) grant(circuit string, dollars int64, reason string) {
	testkit.Check(o.t, o.GrantGoodwill(o.t.Context(), testkit.Manager, tracker.Goodwill{Circuit: circuit, Amount: decimal.NewFromInt(dollars), Reason: reason}))
}

func (o *office) export() {
	batch := testkit.Must(o.ExportCredits(o.t.Context(), testkit.Manager, nil))
	testkit.Check(o.t, o.BatchWritten(o.t.Context(), testkit.Manager, batch.Number))
}

func lacks(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("%q is in:\n%s", part, text)
		}
	}
}

func pdfText(t *testing.T, content []byte) string {
	if _, err := exec.LookPath("pdftotext"); err != nil {
		t.Skip("pdftotext is not installed")
	}
	cmd := exec.CommandContext(t.Context(), "pdftotext", "-layout", "-", "-")
	cmd.Stdin = bytes.NewReader(content)
	return strings.Join(strings.Fields(string(testkit.Must(cmd.Output()))), " ")
}

func TestReplyShowsNoOtherCustomer(t *testing.T) {
	for _, whom := range [][]string{{"account=a-1"}, {"customer=sample bakery"}, {"circuits=(208) 555-0101\nid2", "customer=Sample Bakery"}} {
		o := open(t)
		o.grant("ID3", 7, "The clinic's goodwill")
		o.export()
		testkit.Check(t, o.log(whom...))
		testkit.Contains(t, o.text(), "LATE", "QUICK", "Spliced the cable", "Credits come to $675.00; $675.00 has been sent to billing.", "§")
		lacks(t, o.text(), "OLD", "lorist", "A-9", "OTHER", "linic", "A-10")
		testkit.Contains(t, fmt.Sprint(o.draft().Warnings), "another customer's: 1 ticket")
	}
}

func TestFormerCustomerSeesNothingOfTheNext(t *testing.T) {
	o := open(t)
	o.grant("ID1", 7, "For the bakery")
	o.export()
	testkit.Check(t, o.log("circuits=ID1", "customer=Former Florist"))
	testkit.Contains(t, o.text(), "OLD", "Credits come to $675.00;")
	lacks(t, o.text(), "LATE", "akery", "A-1 ", "555-0101")
	testkit.Contains(t, fmt.Sprint(o.change("from=2026-03-01")), `was "Former Florist", who did not have these circuits`)
}

func TestCorrectedCircuitDoesNotHandTheComplaintToAnother(t *testing.T) {
	o := open(t)
	testkit.Check(t, o.log("circuits=ID3"))
	source := &sheet.Source{Name: "test.csv", Data: []byte("circuit,state,customer\nID3,ID,Sample Motel\n")}
	correction := testkit.Must(sheet.ReadAgainst(t.Context(), o.Tracker, source, sheet.Options{Content: sheet.Circuits, EffectiveFrom: "always"}))
	testkit.Must(correction.Import(t.Context(), o.Tracker, testkit.Manager, tracker.ImportOptions{}))
	lacks(t, o.text(), "OTHER", "Motel")
	_, err := o.send(o.draft().Code)
	testkit.Contains(t, fmt.Sprint(err), "no circuit on record was that of Sample Clinic")
	testkit.Contains(t, fmt.Sprint(o.change("circuits=ID3", "due=2026-05-01")), "or name Sample Motel")
}

func TestDoubtfulComplaintIsRefusedWithTheChoices(t *testing.T) {
	o := open(t)
	testkit.Check(t, o.log("account=A-1", "number=26-0417"))
	for want, pairs := range map[string][]string{
		`"Former Florist" or "Sample Bakery"`:      {"circuits=ID1"},
		"ID2 (Sample Bakery) and ID3 (Sample Clin": {"circuits=ID2\nID3"},
		"the nearest: ID3 (Sample Clinic":          {"customer=Clinic"},
		`account "A-77" is not on record`:          {"account=A-77"},
		"not both":                                 {"account=A-1", "circuits=ID3"},
		"is logged already, as RC-000001":          {"circuits=ID3", "number=26/0417"},
		"due is needed":                            {"circuits=ID3", "due="},
		"more than a year ahead":                   {"circuits=ID3", "due=2062-04-20"},
		"due is more than 30 years ago":            {"circuits=ID3", "due=0026-04-20"},
		"from is more than 30 years ago":           {"circuits=ID3", "from=1926-04-20"},
		"from is after the last day":               {"circuits=ID3", "from=2026-03-02", "to=2026-03-01"},
	} {
		testkit.Contains(t, fmt.Sprint(o.log(pairs...)), want)
	}
	if all := testkit.Get(o.Record, complaints.List); len(all) != 1 {
		t.Errorf("%d complaints are on record", len(all))
	}
}

func TestCreditIsSentOnlyOnceItsBatchIsWrittenOut(t *testing.T) {
	o := open(t)
	testkit.Check(t, o.log("account=A-1", "to=2026-03-31"))
	o.grant("ID2", 50, "An apology")
	o.grant("ID2", -20, "Too much")
	batch := testkit.Must(o.ExportCredits(t.Context(), testkit.Manager, nil))
	testkit.Contains(t, o.text(), "Credits come to $705.00; $0.00 has been sent to billing. $705.00 has yet to be sent.", "An apology")
	testkit.Check(t, o.BatchWritten(t.Context(), testkit.Manager, batch.Number))
	testkit.Contains(t, o.text(), "[Goodwill on ID2 $30.00 $30.00 $0.00]", "[Total $705.00 $705.00 $0.00]")

	o.Correct("LATE", tracker.Set(func(t *tracker.Ticket) { t.Void = true }))
	testkit.Contains(t, o.text(), "[LATE $0.00 $675.00 -$675.00]", "That is $675.00 more than is owed.")
	o.export()
	lacks(t, o.text(), "LATE")
}

func TestCauseCodeIsToldAndItsCorrectionIsAChange(t *testing.T) {
	o := open(t)
	testkit.Check(t, o.log("account=A-1"))
	testkit.Must(o.send(o.draft().Code))
	o.Load(sheet.Tickets, "id,circuit,reported_at,restored_at,cause,cause_code\nLATE,ID1,2026-03-03 08:00,2026-03-05 09:00,,wet cable\n")
	testkit.Contains(t, o.text(), "wet cable")
	testkit.Contains(t, fmt.Sprint(o.draft().Changes), "Ticket LATE has changed.")
}

func TestSettledCreditIsNotSaidToBeSent(t *testing.T) {
	o := open(t)
	testkit.Must(o.SettleCredits(t.Context(), testkit.Manager, testkit.At("2026-03-31"), nil))
	testkit.Check(t, o.log("account=A-1"))
	testkit.Contains(t, o.text(), "$0.00 has been sent to billing, and $675.00 is recorded as billed by other means.")
}

func TestOnlyTheDraftThatWasSeenIsSent(t *testing.T) {
	for name, meanwhile := range map[string]func(*office){
		"new words":    func(o *office) { testkit.Check(t, o.change("reply=We are very sorry.")) },
		"a new ticket": func(o *office) { o.Time.Advance(time.Minute); o.Report(tracker.Report{Circuit: "ID2"}) },
		"an export":    (*office).export,
		"a signer":     func(o *office) { o.filer.Letterhead.Signer = "A. Sample" },
		"a night":      func(o *office) { o.Time.Advance(24 * time.Hour) },
	} {
		o := open(t)
		testkit.Check(t, o.log("account=A-1"))
		seen := o.draft().Code
		meanwhile(o)
		if _, err := o.send(seen); tracker.KindOf(err) != tracker.Conflict {
			t.Errorf("after %s: %v", name, err)
		}
	}
}

func TestOpenOutageIsSentAsItWasSeen(t *testing.T) {
	o := open(t)
	o.Report(tracker.Report{Circuit: "ID2", Caller: "Ms Sample"})
	testkit.Check(t, o.log("account=A-1"))
	o.Time.Advance(time.Hour)
	seen := o.draft()
	o.Time.Advance(10 * time.Minute)
	testkit.Must(o.send(seen.Code))
	if changes := o.draft().Changes; changes != nil {
		t.Errorf("the clock alone has changed %q", changes)
	}
	draft, sent := pdfText(t, testkit.Must(seen.PDF()).Content), pdfText(t, o.sent(1))
	testkit.Contains(t, sent, "Example Telephone", "We are sorry.", "Ms Sample", "Length: 1 h.")
	stamp := "DRAFT " + seen.Code + ": not sent "
	if !strings.Contains(draft, stamp) || strings.ReplaceAll(draft, stamp, "") != sent {
		t.Errorf("the draft:\n%s\nwhat was sent:\n%s", draft, sent)
	}
}

func TestSentReplyIsFrozenAndAFurtherOneIsARevision(t *testing.T) {
	o := open(t)
	testkit.Check(t, o.log("account=A-1"))
	code := o.draft().Code
	var clicks sync.WaitGroup
	for range 3 {
		clicks.Go(func() {
			if revision, err := o.send(code); revision != 1 || err != nil {
				t.Errorf("revision %d, %v", revision, err)
			}
		})
	}
	clicks.Wait()
	_, err := complaints.Send(t.Context(), o.filer, testkit.Admin, complaints.Sending{Complaint: "26-1", Draft: code, Note: "Post"})
	testkit.Contains(t, fmt.Sprint(err), "manager has sent this draft already")
	first := o.sent(1)

	o.Correct("LATE", tracker.Set(func(t *tracker.Ticket) { t.RestoredAt = testkit.At("2026-03-03 10:00") }))
	testkit.Contains(t, fmt.Sprint(o.draft().Changes), "Ticket LATE has changed.", "What is owed for LATE is no longer in the record.")
	testkit.Check(t, o.change("due=2026-04-30"))
	if o.draft().Open() {
		t.Error("a corrected date has opened the complaint again")
	}
	testkit.Check(t, o.change("due=2026-05-01", "reopen=true"))
	if !o.draft().Open() {
		t.Error("the complaint is not open again")
	}
	if revision := testkit.Must(o.send(o.draft().Code)); revision != 2 || o.draft().Open() || o.draft().Changes != nil {
		t.Errorf("revision %d leaves it %s", revision, o.draft().Stage())
	}
	if !bytes.Equal(o.sent(1), first) || bytes.Equal(o.sent(2), first) {
		t.Error("the first revision is not as it was, or the second is the same")
	}
	for _, statement := range []string{"UPDATE complaint_replies SET note = ''", "DELETE FROM complaint_replies", "UPDATE complaints SET due = 0", "DELETE FROM complaints"} {
		if o.DB().Write(t.Context(), func(tx *db.Tx) error { return tx.Exec(statement).Error }) == nil {
			t.Errorf("%s was allowed", statement)
		}
	}
}

func TestClerkLogsButDoesNotAnswer(t *testing.T) {
	o := open(t)
	testkit.Must(complaints.Log(t.Context(), o.Tracker, testkit.Clerk, fieldsOf("number=26-1", "due=2026-04-20", "account=A-1")))
	_, worded := complaints.Change(t.Context(), o.Tracker, testkit.Clerk, "26-1", 0, fieldsOf("reply=Sorry"))
	_, sent := complaints.Send(t.Context(), o.filer, testkit.Clerk, complaints.Sending{Complaint: "26-1", Draft: o.draft().Code, Note: "Portal"})
	if tracker.KindOf(worded) != tracker.Forbidden || tracker.KindOf(sent) != tracker.Forbidden {
		t.Error(worded, sent)
	}
	_, err := o.send(o.draft().Code)
	testkit.Contains(t, fmt.Sprint(err), "has no words yet")
}

func TestTicketsPDFSaysThatAChangeWaitsForReview(t *testing.T) {
	o := open(t)
	printed := func() string {
		ticket := testkit.Get(o.Record, func(v *tracker.View) (*reports.Document, error) {
			return complaints.TicketPDF(v, o.filer.Letterhead, "LATE")
		})
		return pdfText(t, ticket.Content)
	}
	o.Do("LATE", tracker.Set(func(t *tracker.Ticket) { t.Cause = sla.CauseCustomerEquipment }))
	testkit.Contains(t, printed(), "waits for review")
	o.AcceptAll()
	lacks(t, printed(), "waits for review")
}

func TestLongTextRunsOverPagesWhole(t *testing.T) {
	o := open(t)
	o.Correct("LATE", tracker.Set(func(t *tracker.Ticket) {
		t.Description = strings.Repeat("Нет гудка. ", 2000) + "The end. 電話"
	}))
	ticket := testkit.Get(o.Record, func(v *tracker.View) (*reports.Document, error) {
		return complaints.TicketPDF(v, o.filer.Letterhead, "LATE")
	})
	testkit.Contains(t, pdfText(t, ticket.Content), "Ticket LATE", "Sample Bakery", "Нет гудка", "The end. ??", "$675.00", "History")
	testkit.Check(t, o.log("account=A-1"))
	testkit.Contains(t, fmt.Sprint(o.draft().Warnings), "cannot print some characters")
}
