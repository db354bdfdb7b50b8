package sheet_test

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestValidCSVIsReadAsSuchThoughACellLooksLikeRows(t *testing.T) {
	data := testkit.Must(os.ReadFile("../../../testdata/faults/log-in-description.csv"))
	want := []string{"A missed 2026-02-03T09:00:00-06:00 48h0m0s 675.00", "B met 2026-02-17T09:00:00-06:00 2h0m0s 0.00"}
	if diff := cmp.Diff(want, answers(t, data, sheet.Mapping{State: "MO"})); diff != "" {
		t.Error(diff)
	}
}

func TestTimesWithNoOffsetAmongOthersAreNoted(t *testing.T) {
	data := testkit.Must(os.ReadFile("../../../testdata/faults/mixed-offsets.csv"))
	testkit.Contains(t, account(data, inMontana), "Only some times have an offset", "rows 2 and 3", "--times-in")
	for _, got := range []string{
		account(data, sheet.Mapping{State: "MT", TimesIn: "UTC"}),
		account([]byte("id,reported_at,claimed_at\nA,2026-02-03T09:00:00Z,2026-02-05"), inMontana),
	} {
		if strings.Contains(got, "offset") {
			t.Error(got)
		}
	}
}

func TestZoneThatTheRecordOverrulesIsNoted(t *testing.T) {
	r := testkit.New(t, "2026-07-01 08:00")
	r.Load(sheet.Circuits, "circuit,state\nC,MT\n")
	for _, c := range []struct {
		mapping sheet.Mapping
		start   string
		noted   bool
	}{
		{sheet.Mapping{Timezone: "UTC"}, "2026-02-03 09:00", true},
		{sheet.Mapping{Timezone: "UTC"}, "2026-02-03 09:00Z", false},
		{sheet.Mapping{Timezone: "mountain"}, "2026-02-03 09:00", false},
		{sheet.Mapping{Timezone: "UTC", TimesIn: "UTC"}, "2026-02-03 09:00", false},
	} {
		src := &sheet.Source{Data: []byte("id,circuit,reported_at,restored_at\nA,C," + c.start + ",")}
		f := testkit.Must(sheet.ReadAgainst(t.Context(), r.Tracker, src, sheet.Options{Mapping: c.mapping, Content: sheet.Tickets}))
		if noted := strings.Contains(fmt.Sprint(f.Notes), "--times-in"); noted != c.noted {
			t.Errorf("%+v gives %q", c, f.Notes)
		}
	}
}

func TestLongDescriptionIsStored(t *testing.T) {
	log := strings.Repeat("slot 4, port 2: LOS\n", 3750) + "end"
	r := testkit.New(t, "2026-07-01 08:00")
	r.Load(sheet.Tickets, "id,state,reported_at,description\nA,MT,2026-02-03 09:00,\""+log+"\"\n")
	stored := testkit.Get(r, func(v *tracker.View) (map[string]*tracker.Ticket, error) { return v.TicketsByID([]string{"A"}) })
	if got := stored["A"].Description; got != log {
		t.Errorf("stored %d of %d characters", len(got), len(log))
	}
}

func TestOpenQuoteSwallowsNoRowsAndHasALimit(t *testing.T) {
	var file strings.Builder
	file.WriteString("id,reported_at,notes\nA,2026-02-03 09:00,\"oops\n")
	for i := range 1500 {
		fmt.Fprintf(&file, "T%d,2026-02-03 09:00,%s\n", i, strings.Repeat("x", 3000))
	}
	testkit.Contains(t, account([]byte(file.String()), inMontana), "1500 read", "row 2: the row has a quote")
	log := "id,reported_at,notes\nA,2026-02-03 09:00,\"" + strings.Repeat("a line of a log that never ends\n", 300_000)
	testkit.Contains(t, account([]byte(log), inMontana), "row 2 has a quote", "not closed within the limit")
	testkit.Contains(t, account([]byte("id,reported_at\nA,\""+strings.Repeat("x", 5<<20)), inMontana), "a line is longer than the limit")
}

// longFile has many rows of one kind between two others, so that those are read far apart.
func longFile(header, first, between, last string) []byte {
	file := bytes.NewBufferString(header + "\n" + first + "\n")
	for i := range 1200 {
		fmt.Fprintf(file, "T%d,%s\n", i, between)
	}
	return append(file.Bytes(), last...)
}

func TestLastRowCanChangeWhatTheFirstMeans(t *testing.T) {
	const h, plain = "id,reported_at,circuit,state,timezone", "2026-02-03 09:00,D,MT,"
	for name, c := range map[string]struct{ first, between, last, want string }{
		"order left open": {"A,3/2/2026 09:00,C,,", "1/2/2026 09:00,D,,", "Z,13/2/2026 09:00,D,,", "A 2026-02-03T09:00:00-07:00"},
		"order unseen":    {"A,3/3/2026 09:00,C,,", plain, "Z,13/2/2026 09:00,D,,", "A 2026-03-03T09:00:00-07:00"},
		"serial":          {"A,46056,C,,", plain, "Z,46056.5,D,,", "A 2026-02-03T00:00:00-07:00"},
		"midnights":       {"A,2026-02-03 00:00,C,,", "2026-02-04 00:00,D,,", "Z," + plain, "A 2026-02-03T00:00:00-07:00"},
		"state":           {"A,2026-02-03 09:00,C,,", plain, "Z,2026-02-04 09:00,C,MO,", "A 2026-02-03T09:00:00-06:00"},
		"zone":            {"A,2026-02-03 09:00,C,,", plain, "Z,2026-02-04 09:00,C,,Pacific", "A 2026-02-03T09:00:00-08:00"},
		"repeated id":     {"A,never,C,,", plain, "A,2026-02-04 09:00,E,,", "T0 2026-02-03T09:00:00-07:00"},
	} {
		f := testkit.Must(read(longFile(h, c.first, c.between, c.last), inMontana))
		first := f.Batch.Circuits[0].Rows()[0].Ticket
		if got := first.ID + " " + first.Start().Format(time.RFC3339); got != c.want || f.BadRows() > 0 {
			t.Errorf("%s: got %s with %d bad rows, want %s", name, got, f.BadRows(), c.want)
		}
	}
}

func TestFileIsReadAlikeOnAnyNumberOfCoresAndFromAnySource(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	mostly := func(usual string, others ...string) string {
		if random.IntN(20) > 0 {
			return usual
		}
		return others[random.IntN(len(others))]
	}
	file := bytes.NewBufferString("id,circuit,state,rate,reported_at,restored_at,status,incident,notes\r\n")
	for i := range 2500 {
		fmt.Fprintln(file, strings.Join([]string{
			mostly(fmt.Sprint("T", i), "T7", ""), mostly(fmt.Sprint("C", random.IntN(300)), ""), mostly("", "ID", "MO", "ZZ"), mostly("675", "700", "", "free"),
			mostly("2/3/2026 9:00 AM", "11/1/2026 1:30", "2026-02-03T09:00:00Z", "soon"), mostly("", "2/14/2026 9:00"), mostly("", fmt.Sprint("code", i)),
			mostly("", "Cut", "CUT"), mostly("Café", "\"two\r\nlines\"", `4" pipe`, `"open`),
		}, ","))
	}
	all := func(src *sheet.Source, cores int) string {
		defer src.Close()
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		f := testkit.Must(sheet.Read(src, sheet.Options{Mapping: inMontana, Content: sheet.Tickets, Rules: sla.Builtin(), Now: now}))
		var b strings.Builder
		fmt.Fprintln(&b, strings.Join(f.Notes, "\n"))
		testkit.Check(t, f.WriteRejects(&b))
		for _, j := range testkit.Assess(f.Batch, sla.Builtin(), now) {
			fmt.Fprintln(&b, j.ID, j.Start(), j.Incident, j.Description, j.Verdict.Credit())
		}
		return b.String()
	}
	path := t.TempDir() + "/tickets.csv"
	testkit.Check(t, os.WriteFile(path, file.Bytes(), 0o600))
	wide := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()

	want := all(&sheet.Source{Data: file.Bytes()}, 1)
	testkit.Contains(t, want, "Another status", "Several rows share an id", "occurs twice", "never closed", "T2499")
	for name, src := range map[string]*sheet.Source{
		"in place": testkit.Must(sheet.Open(path)),
		"spooled":  testkit.Must(sheet.Spool("-", bytes.NewReader(testkit.Must(wide.Bytes(file.Bytes()))))),
	} {
		if diff := cmp.Diff(want, all(src, 4)); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestRefusedRowsAreNotQuotedFromAChangedFile(t *testing.T) {
	path := t.TempDir() + "/tickets.csv"
	write := func(start string) {
		testkit.Check(t, os.WriteFile(path, []byte("id,reported_at\nA,2026-02-03 09:00\nB,"+start), 0o600))
	}
	write("soon")
	src := testkit.Must(sheet.Open(path))
	defer src.Close()
	f := testkit.Must(sheet.Read(src, sheet.Options{Mapping: inMontana, Content: sheet.Tickets, Rules: sla.Builtin(), Now: now}))
	write("late")
	testkit.Contains(t, fmt.Sprint(f.Problems(), f.WriteRejects(io.Discard)), "row 3: reported_at is not a date", "the file changed while it was being read")
}

// BenchmarkRows measures all from a file's bytes to its tickets, by circuit.
func BenchmarkRows(b *testing.B) {
	const rows = 200_000
	for name, form := range map[string]struct{ time, row string }{
		"ISO":      {time.DateTime, "T%07d,PRI-%06d,Sample %[2]d,MO,675.00,%s,%s,,company,\n"},
		"RFC 3339": {time.RFC3339, "T%07d,PRI-%06d,Sample %[2]d,MO,675.00,%s,%s,,company,\n"},
		"US":       {"1/2/2006 3:04 PM", "T%07d,PRI-%06d,Sample %[2]d,MO,675.00,%s,%s,,company,\n"},
		"quoted":   {"01/02/2006 03:04:05 PM", `"T%07d","PRI-%06d","Sample %[2]d","MO","675.00","%s","%s","","company","No dial tone, and a red alarm on the first span"` + "\r\n"},
	} {
		b.Run(name, func(b *testing.B) {
			random := rand.New(rand.NewPCG(5, 6))
			file := bytes.NewBufferString("id,circuit,customer,state,monthly_rate,reported_at,restored_at,emergency,cause,description\n")
			for i := range rows {
				start := now.Add(time.Duration(i-rows-1000) * 5 * time.Minute)
				fmt.Fprintf(file, form.row, i, random.IntN(rows/10), start.Format(form.time), start.Add(3*time.Hour).Format(form.time))
			}
			b.ReportAllocs()
			for b.Loop() {
				for _, c := range testkit.Must(read(file.Bytes(), sheet.Mapping{})).Batch.Circuits {
					c.Rows()
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/row")
		})
	}
}
