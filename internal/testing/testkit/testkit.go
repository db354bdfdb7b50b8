// Package testkit sets up real records for tests, on a clock that the test moves.
package testkit

import (
	"context"
	"flag"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/dbtest"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// The actors of tests.
var (
	Clerk   = tracker.Actor{Name: "clerk", Role: tracker.RoleDesk, Source: tracker.SourceCommand}
	Admin   = tracker.Actor{Name: "admin", Role: tracker.RoleAdmin, Source: tracker.SourceCommand}
	Manager = tracker.Actor{Name: "manager", Role: tracker.RoleCompliance, Source: tracker.SourceCommand}
)

// Zone is the one in which tests write their times.
var Zone = Must(sla.ParseZone("America/Denver"))

// At reads a time in [Zone].
func At(text string) time.Time { return Must(sheet.ParseDate(text, Zone)) }

// Month reads a month.
func Month(text string) sla.Month { return Must(sla.ParseMonth(text)) }

// Eventually waits for what another process or goroutine is to bring about.
func Eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatal("gave up waiting until " + what)
		}
	}
}

// Must returns v, and panics on an error.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Check ends the test on an error.
func Check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// Contains fails the test for each part that text lacks.
func Contains(tb testing.TB, text string, parts ...string) {
	tb.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			tb.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

// Seed makes property tests repeat, and keeps them quick. Call it in TestMain.
func Seed(checks string) {
	for name, value := range map[string]string{"rapid.seed": "2014", "rapid.checks": checks, "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}

// During returns t with its clean-ups run after one case of a property test.
func During(t *testing.T, c *rapid.T) testing.TB { return during{t, c} }

type during struct {
	*testing.T
	c *rapid.T
}

func (d during) Cleanup(fn func()) { d.c.Cleanup(fn) }

// PublicData returns the path of a public data file that is not part of the
// repository. It skips the test if RESTORAL_TEST_DATA does not name their folder.
func PublicData(tb testing.TB, name string) string {
	tb.Helper()
	dir := os.Getenv("RESTORAL_TEST_DATA")
	if dir == "" {
		tb.Skip("set RESTORAL_TEST_DATA to the folder that holds " + name)
	}
	return filepath.Join(dir, name)
}

// Clock is a time that moves only when told to.
type Clock struct {
	mu  sync.Mutex
	now time.Time
}

// Now returns the time.
func (c *Clock) Now() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.now
}

// Set moves the clock to a time in [Zone].
func (c *Clock) Set(text string) { c.Advance(At(text).Sub(c.Now())) }

// Advance moves the clock on.
func (c *Clock) Advance(d time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.now = c.now.Add(d)
}

// Record is a tracker on a database of its own.
type Record struct {
	*tracker.Tracker
	Time     *Clock
	Location string
	tb       testing.TB
}

// New returns an empty record, at a time in [Zone].
func New(tb testing.TB, now string) *Record {
	tb.Helper()
	r := &Record{Time: &Clock{now: At(now)}, Location: dbtest.New(tb), tb: tb}
	return r.ReopenUnder()
}

// ReopenUnder returns the same record as a command would open it, with some packs as its rules folder.
func (r *Record) ReopenUnder(folder ...*sla.Pack) *Record {
	r.tb.Helper()
	t, err := tracker.Open(r.tb.Context(), r.database(), folder, r.Time.Now)
	Check(r.tb, err)
	return &Record{t, r.Time, r.Location, r.tb}
}

func (r *Record) database() *db.DB {
	r.tb.Helper()
	database, err := db.Open(r.tb.Context(), r.Location, db.Options{Backups: r.tb.TempDir()})
	Check(r.tb, err)
	r.tb.Cleanup(func() { Check(r.tb, database.Close()) })
	return database
}

// Pack reads a pack's text, or finds one that comes with Restoral by its id.
func Pack(textOrID string) *sla.Pack {
	if p := sla.Shipped(textOrID); p != nil {
		return p
	}
	return Must(sla.ParsePack("test.yaml", []byte(textOrID)))
}

// Adopt puts packs in force for all time. Each is as [Pack] takes it.
func (r *Record) Adopt(packs ...string) {
	r.tb.Helper()
	for _, p := range packs {
		_, err := r.ChangePacks(r.tb.Context(), Manager, "", tracker.PackChange{Adopt: Pack(p), Always: true})
		Check(r.tb, err)
	}
}

// Reopen returns the same record as a program that gives its own rules would open it.
func (r *Record) Reopen(rules *sla.Rules) *Record {
	r.tb.Helper()
	return &Record{tracker.New(r.database(), rules, r.Time.Now), r.Time, r.Location, r.tb}
}

// File reads a CSV against the record.
func (r *Record) File(content sheet.Content, csv string) *sheet.File {
	r.tb.Helper()
	f, err := sheet.ReadAgainst(r.tb.Context(), r.Tracker, &sheet.Source{Name: "test.csv", Data: []byte(csv)}, sheet.Options{Content: content})
	Check(r.tb, err)
	return f
}

// Load imports a CSV, which must have no bad row.
func (r *Record) Load(content sheet.Content, csv string) *tracker.ImportResult {
	r.tb.Helper()
	f := r.File(content, csv)
	result, err := f.Import(r.tb.Context(), r.Tracker, Manager, tracker.ImportOptions{})
	Check(r.tb, err)
	if f.BadRows() > 0 {
		r.tb.Fatal(f.Problems())
	}
	return result
}

// Report takes a report as the clerk, and returns the ticket's id.
func (r *Record) Report(report tracker.Report) string {
	r.tb.Helper()
	receipt, err := r.TakeReport(r.tb.Context(), Clerk, report)
	Check(r.tb, err)
	return receipt.ID
}

// Do edits a ticket as the manager, with a reason.
func (r *Record) Do(id string, op tracker.Op) *tracker.Judged {
	r.tb.Helper()
	j, err := r.Edit(r.tb.Context(), Manager, tracker.Edit{Ticket: id, Reason: "as the log shows", Do: op})
	Check(r.tb, err)
	return j
}

// Reviews returns the numbers of the reviews that wait.
func (r *Record) Reviews() (numbers []int64) {
	r.tb.Helper()
	for _, review := range Get(r, func(v *tracker.View) ([]tracker.Review, error) { return v.Reviews("") }) {
		numbers = append(numbers, review.Number)
	}
	return numbers
}

// Correct is [Record.Do], with every review accepted afterwards.
func (r *Record) Correct(id string, op tracker.Op) {
	r.tb.Helper()
	r.Do(id, op)
	r.AcceptAll()
}

// AcceptAll accepts each review that waits.
func (r *Record) AcceptAll() {
	r.tb.Helper()
	Check(r.tb, r.AcceptReviews(r.tb.Context(), Manager, "", r.Reviews()...))
}

// Ticket returns a ticket that must be on record.
func (r *Record) Ticket(id string) *tracker.Judged {
	r.tb.Helper()
	return Get(r, func(v *tracker.View) (*tracker.Judged, error) { return v.Ticket(id) })
}

// Tickets returns all that a filter selects.
func (r *Record) Tickets(f tracker.Filter) []*tracker.Judged {
	r.tb.Helper()
	return Get(r, func(v *tracker.View) (all []*tracker.Judged, _ error) {
		for j, err := range v.Tickets(f) {
			if err != nil {
				return nil, err
			}
			all = append(all, j)
		}
		return all, nil
	})
}

// History returns a ticket's events.
func (r *Record) History(id string) []tracker.Event {
	r.tb.Helper()
	t := r.Ticket(id).Ticket
	return Get(r, func(v *tracker.View) ([]tracker.Event, error) { return v.History(t) })
}

// Get reads from the record, and ends the test on an error.
func Get[T any](r *Record, fn func(*tracker.View) (T, error)) T {
	r.tb.Helper()
	result, err := tracker.Get(r.tb.Context(), r.Tracker, fn)
	Check(r.tb, err)
	return result
}

// Assess judges a batch with no database, and returns its tickets in the order of their rows.
func Assess(b *tracker.Batch, rules *sla.Rules, now time.Time) []*tracker.Judged {
	var mu sync.Mutex
	byRow := map[int]*tracker.Judged{}
	Must(0, b.Assess(context.Background(), rules, nil, now, func(row int, j *tracker.Judged) error {
		mu.Lock()
		defer mu.Unlock()
		byRow[row] = j
		return nil
	}))
	var judged []*tracker.Judged
	for _, row := range slices.Sorted(maps.Keys(byRow)) {
		judged = append(judged, byRow[row])
	}
	return judged
}
