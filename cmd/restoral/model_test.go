package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/mailtest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const commissionAddress = "filings@commission.example"

// office is a carrier at month end, whose people do things at random. What is
// filed, sent or exported is done by real processes, which may be killed.
type office struct {
	*host
	dice    *rand.Rand
	mail    *mailtest.Server
	tickets []string
	mails   int            // how many have been checked
	batches int            // likewise
	billed  map[int64]bool // the batches that billing's script has taken
	seen    map[string]int // how often each thing of interest has happened
}

func TestRecordStaysTrueWhateverIsDoneInWhateverOrder(t *testing.T) {
	const seeds, steps = 4, 70
	seen := make([]map[string]int, seeds)
	t.Run("seed", func(t *testing.T) {
		for seed := range seeds {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				o := newOffice(t, uint64(seed))
				for range steps {
					o.step()
				}
				o.killExportEverywhere()
				o.settle()
				seen[seed] = o.seen
			})
		}
	})
	// The checks prove little unless the dice have led to what they are about.
	for _, what := range []string{"kill", "held line", "held amendment", "held mail", "amendment", "mail", "notice", "unwritten batch"} {
		if !slices.ContainsFunc(seen, func(s map[string]int) bool { return s[what] > 0 }) {
			t.Errorf("no sequence had a %s: %v", what, seen)
		}
	}
}

func newOffice(t *testing.T, seed uint64) *office {
	o := &office{dice: rand.New(rand.NewPCG(2014, seed)), mail: mailtest.New(t, false), billed: map[int64]bool{}, seen: map[string]int{}}
	o.host = newHost(t, "RESTORAL_SMTP_HOST=127.0.0.1", fmt.Sprint("RESTORAL_SMTP_PORT=", o.mail.Port), "RESTORAL_SMTP_CA_FILE="+o.mail.CAFile,
		"RESTORAL_SMTP_USERNAME="+mailtest.Username, "RESTORAL_SMTP_PASSWORD="+mailtest.Password, "RESTORAL_SMTP_FROM=restoral@carrier.example")
	testkit.Check(t, os.WriteFile(filepath.Join(o.dir, "restoral.yaml"), []byte("commissions: {ID: "+commissionAddress+"}\n"), 0o600))
	o.Load(sheet.Tickets, `id,circuit,state,reported_at,restored_at
A,C1,ID,2026-01-06 08:00,2026-01-08 09:00
B,C2,ID,2026-02-03 08:00,2026-02-05 09:00
C,C1,ID,2026-03-03 08:00,2026-03-05 09:00
`)
	o.tickets = []string{"A", "B", "C"}
	o.process(0, "jobs", "run")
	return o
}

func pick[T any](o *office, from ...T) T { return from[o.dice.IntN(len(from))] }

func (o *office) step() {
	pick(o, o.report, o.correct, o.correct, o.correct, o.review, o.review, o.runJobs, o.runJobs, o.file, o.send, o.send, o.send, o.export, o.export, o.breakMail, o.restart)()
	o.check()
}

func (o *office) month() string {
	return pick(o, "2026-01", "2026-02", "2026-03", "2026-03", "2026-03")
}

func (o *office) length() time.Duration { return time.Duration(pick(o, 2, 10, 60, 90)) * time.Hour }

// allow passes over a refusal, which is an answer, and fails on anything else.
func (o *office) allow(what string, err error) {
	o.t.Helper()
	o.t.Log(what, err)
	if err != nil && tracker.KindOf(err) == 0 {
		o.t.Fatal(err)
	}
}

func (o *office) report() {
	start := testkit.At(fmt.Sprintf("%s-%02d 08:00", o.month(), 1+o.dice.IntN(27)))
	late := sla.Ticket{ReportedAt: start, RestoredAt: start.Add(o.length())}
	receipt, err := o.TakeReport(o.t.Context(), testkit.Clerk, tracker.Report{Circuit: pick(o, "C1", "C2"), Reason: "late entry", Ticket: late})
	o.allow("report", err)
	if err == nil {
		o.tickets = append(o.tickets, receipt.ID)
	}
}

func (o *office) correct() {
	change := pick(o,
		func(t *tracker.Ticket) { t.Cause = pick(o, sla.CauseCustomer, sla.CauseCompany) },
		func(t *tracker.Ticket) { t.Excuse = pick(o, sla.ExcuseUnsafe, "") },
		func(t *tracker.Ticket) { t.RestoredAt = t.Start().Add(o.length()) },
		func(t *tracker.Ticket) { t.Circuit = pick(o, "C1", "C2") },
		func(t *tracker.Ticket) { t.Kind = pick(o, sla.KindOutage, sla.KindImpaired) },
		func(t *tracker.Ticket) { t.Void = !t.Void })
	id := pick(o, o.tickets...)
	_, err := o.Edit(o.t.Context(), testkit.Manager, tracker.Edit{Ticket: id, Reason: "the log", Do: tracker.Set(change)})
	o.allow("correct "+id, err)
}

func (o *office) review() {
	for _, number := range o.Reviews() {
		decide := pick(o, o.AcceptReviews, o.RefuseReviews)
		o.allow("review", decide(o.t.Context(), testkit.Manager, "looked into", number))
	}
}

func (o *office) runJobs() { o.risk(60, "jobs", "run") }

func (o *office) file() { o.risk(5, "filings", "file", "--state", "ID", "--month", o.month()) }

// send signs a month off, and mails its record or its notice.
func (o *office) send() {
	document, month := "filings", o.month()
	if month == "2026-03" {
		document = pick(o, "filings", "notice", "notice")
	}
	filer := &reports.Filer{Tracker: o.Tracker}
	for _, step := range []reports.Step{{Kind: reports.SignedOff}, {Kind: reports.NoticeWorded, Cause: "Floods.", Remedy: "Ducts."}} {
		step.State, step.Month = "ID", testkit.Month(month)
		o.allow(string(step.Kind), filer.Take(o.t.Context(), testkit.Manager, step))
	}
	o.risk(13, document, "send", "--state", "ID", "--month", month)
}

var exportCommand = []string{"credits", "export", "--out", "batch.csv"}

// export is billing's script: it takes the file if the command succeeds.
func (o *office) export() {
	if o.risk(7, exportCommand...) {
		o.bill()
	}
}

// killExportEverywhere kills an export at each of its transactions in turn, with
// a new credit each time. The dice seldom hit the few that follow a batch's making.
func (o *office) killExportEverywhere() {
	for killAt := 1; ; killAt++ {
		o.Load(sheet.Tickets, fmt.Sprintf("id,circuit,state,reported_at,restored_at\nK%d,K%[1]d,ID,2026-04-01 08:00,2026-04-03 09:00\n", killAt))
		kills := o.seen["kill"]
		if o.process(killAt, exportCommand...) {
			o.bill()
		}
		o.check()
		if o.seen["kill"] == kills {
			return
		}
	}
}

func (o *office) bill() {
	number, _ := reports.BatchIn(testkit.Must(os.ReadFile(filepath.Join(o.dir, "batch.csv"))))
	if number != 0 && o.billed[number] {
		o.t.Fatalf("billing took batch %d twice", number)
	}
	o.billed[number] = true
}

func (o *office) breakMail() { o.mail.Defer(pick(o, commissionAddress, "")) }

func (o *office) restart() { o.Record = o.Reopen(o.Rules()) }

// risk runs a command, which one time in three is killed within so many transactions.
func (o *office) risk(within int, args ...string) (succeeded bool) {
	return o.process(pick(o, 0, 0, 1+o.dice.IntN(within)), args...)
}

func (o *office) process(killAt int, args ...string) (succeeded bool) {
	cmd := o.command(args...)
	cmd.Env = append(slices.Clip(cmd.Env), "NOW="+o.Now().Format(time.RFC3339), fmt.Sprint("KILL_AT_READING=", killAt))
	out, err := cmd.CombinedOutput()
	o.t.Logf("%v: %v\n%s", args, err, out)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && !exit.Exited() {
		o.seen["kill"]++
	} else if err != nil && (!ok || exit.ExitCode() != 1) {
		o.t.Fatal(err)
	}
	o.Time.Advance(10 * time.Minute) // past any lease, and any wait for a retry
	return err == nil
}

// settle ends a sequence: with nothing left to wait for, all must be in order.
func (o *office) settle() {
	o.AcceptAll()
	o.mail.Defer()
	if !o.process(0, "jobs", "run") || !o.process(0, exportCommand...) {
		o.t.Fatal("the last commands failed")
	}
	o.check()
	if credits := testkit.Get(o.Record, (*tracker.View).Credits); len(credits.Payable)+len(credits.Held) > 0 {
		o.t.Errorf("left over: %+v", credits)
	}
	for _, m := range testkit.Get(o.Record, reports.Overview) {
		if !o.matches(&m.Filing) {
			o.t.Errorf("%s was never amended", m.Name())
		}
	}
}

func (o *office) check() {
	o.checkLedger()
	o.checkBatchFiles()
	o.checkMails()
	o.checkFilings()
	if o.t.Failed() {
		o.t.FailNow()
	}
}

// checkLedger wants batches, and what is payable or held, to add up to what each ticket is owed.
func (o *office) checkLedger() {
	credits := testkit.Get(o.Record, (*tracker.View).Credits)
	o.seen["held line"] += len(credits.Held)
	lines := slices.Concat(credits.Payable, credits.Held)
	batches := testkit.Get(o.Record, (*tracker.View).CreditBatches)
	for _, b := range batches {
		batch := testkit.Get(o.Record, func(v *tracker.View) ([]tracker.CreditLine, error) { return v.BatchLines(b.Number) })
		lines = append(lines, batch...)
		if b.Number > int64(o.batches) {
			o.checkReviewed(batch)
		}
	}
	o.batches = len(batches)

	gap := map[string]decimal.Decimal{}
	for _, j := range o.Tickets(tracker.Filter{}) {
		gap[j.ID] = j.Verdict.Credit()
	}
	for _, l := range lines {
		gap[l.Ticket] = gap[l.Ticket].Sub(l.Amount)
	}
	maps.DeleteFunc(gap, func(_ string, amount decimal.Decimal) bool { return amount.IsZero() })
	if len(gap) > 0 {
		o.t.Errorf("owed, and neither exported, payable nor held: %v", gap)
	}
}

func (o *office) checkReviewed(batch []tracker.CreditLine) {
	for _, r := range testkit.Get(o.Record, func(v *tracker.View) ([]tracker.Review, error) { return v.Reviews("") }) {
		takesBack := func(l tracker.CreditLine) bool { return l.Ticket == r.Ticket.ID && l.Amount.IsNegative() }
		if r.Lifted != "" && slices.ContainsFunc(batch, takesBack) {
			o.t.Errorf("a batch takes back credit of %s, which awaits review %d", r.Ticket.ID, r.Number)
		}
	}
}

// checkBatchFiles wants each batch in exactly one file, or on record as unwritten.
func (o *office) checkBatchFiles() {
	files := map[int64]int{}
	for _, path := range testkit.Must(filepath.Glob(filepath.Join(o.dir, "batch.csv*"))) {
		number, _ := reports.BatchIn(testkit.Must(os.ReadFile(path)))
		files[number]++
	}
	for _, b := range testkit.Get(o.Record, (*tracker.View).CreditBatches) {
		if b.Unwritten {
			o.seen["unwritten batch"]++
		}
		if n := files[b.Number]; n > 1 || n == 0 && !b.Unwritten {
			o.t.Errorf("batch %d is in %d files", b.Number, n)
		}
	}
}

// checkMails wants each document that has just left to be signed off, the latest, and true.
func (o *office) checkMails() {
	o.seen["held mail"] += len(testkit.Get(o.Record, reports.StuckMails))
	mails := o.mail.Mails()
	for _, m := range mails[o.mails:] {
		for name := range m.Attachments {
			f := testkit.Get(o.Record, func(v *tracker.View) (*reports.Filing, error) { return reports.FilingNamed(v, name) })
			c := testkit.Get(o.Record, func(v *tracker.View) (*reports.Closing, error) { return reports.Close(v, f.State, f.Month) })
			o.seen["mail"]++
			if f.Revision != len(c.Filings) || !c.Has(reports.SignedOff) || !o.matches(f) {
				o.t.Errorf("%s has left, though\n%s", name, c)
			}
			if strings.Contains(name, "notice") {
				o.seen["notice"]++
				if !c.Record.NoticeDue {
					o.t.Errorf("%s has left, though no notice is due", name)
				}
			}
		}
	}
	o.mails = len(mails)
}

// checkFilings wants each filed month to match the record, or to say that it does not.
func (o *office) checkFilings() {
	for _, m := range testkit.Get(o.Record, reports.Overview) {
		o.seen["amendment"] += m.Revision - 1
		if m.Stage == reports.StageHeld {
			o.seen["held amendment"]++
		}
		saysSo := m.Stage == reports.StageHeld || m.Stage == reports.StageToAmend
		if !saysSo && !o.matches(&m.Filing) {
			o.t.Errorf("%s is %q, and does not match the record", m.Name(), m.Stage)
		}
	}
}

// matches compares a filing's own JSON with the tickets as they are judged now.
func (o *office) matches(f *reports.Filing) bool {
	type ticket struct {
		ID, Circuit, Credit string
		Status              sla.Status
	}
	var filed struct {
		Tickets   []ticket
		NoticeDue bool `json:"notice_due"`
	}
	document := testkit.Get(o.Record, func(v *tracker.View) (*reports.Document, error) { return f.Document(v, f.Name()+".json") })
	testkit.Check(o.t, json.Unmarshal(document.Content, &filed))
	was, is := map[string]ticket{}, map[string]ticket{}
	for _, t := range filed.Tickets {
		if t.Status != sla.StatusVoid {
			was[t.ID] = t
		}
	}
	tally := o.Rules().Tally(o.Now())
	for _, j := range o.Tickets(tracker.Filter{}) {
		tally.Add(j.Verdict)
		if j.Verdict.Month == f.Month && !j.Void {
			is[j.ID] = ticket{j.ID, j.Circuit, j.Verdict.Credit().StringFixed(2), j.Verdict.Status}
		}
	}
	return cmp.Equal(was, is) && filed.NoticeDue == tally.Month(f.State, f.Month).NoticeDue
}
