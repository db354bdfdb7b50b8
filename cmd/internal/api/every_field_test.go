package api_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// These tests take a value in each declared field along every way into the record
// and out of it. They are here because the API is the highest of those ways.

var (
	ticketFields = tracker.TicketFields()
	termsFields  = tracker.TermsFields()
)

// samples are the values, as a history keeps them, of the fields that cannot take just any of their type.
var samples = map[sla.Field]string{
	"circuit": "MT9", "kind": "impaired", "cause": "third_party", "excuse": "unsafe", "disposition": "withdrawn", "service": "ds3", "class": "business",
	"affects": "911|988", "facility": "988",
	"detected_at": "2026-04-06T13:00:00Z", "reported_at": "2026-04-06T14:00:00Z", "restored_at": "2026-04-07T02:00:00Z",
}

var sampleHold = sla.Hold{Kind: sla.HoldMaintenance, Start: testkit.At("2026-04-06 09:00"), End: testkit.At("2026-04-06 10:00")}

// filled returns a T with a value in each field, which differs from its neighbours'.
func filled[T any](t *testing.T, fields field.List[T]) *T {
	t.Helper()
	full := new(T)
	for i, f := range fields {
		text := samples[f.Name]
		switch v := f.Value.(type) {
		case field.Holds[T]:
			*v.At(full) = []sla.Hold{sampleHold}
			continue
		case field.Word[T]:
			if text == "" {
				t.Fatalf("add a word for %s to the samples", f.Name)
			}
		default:
			if text == "" {
				text = sampleOfType(f, i)
			}
		}
		testkit.Check(t, f.Set(full, text))
	}
	return full
}

func sampleOfType[T any](f field.Field[T], place int) string {
	switch f.Value.(type) {
	case field.Time[T]:
		return field.TimeString(sampleHold.End.Add(time.Duration(place) * time.Minute))
	case field.Flag[T]:
		return "yes"
	case field.Money[T]:
		return strconv.Itoa(place) + ".25"
	case field.Number[T], field.Quantity[T]:
		return strconv.Itoa(1 + place%5)
	}
	return "Café, \"" + string(f.Name) + "\""
}

func wantSame[T any](t *testing.T, way string, fields field.List[T], got, want *T) {
	t.Helper()
	for _, f := range fields {
		if f.String(got) != f.String(want) {
			t.Errorf("after %s, %s is %q, want %q", way, f.Name, f.String(got), f.String(want))
		}
	}
}

func TestEveryFieldIsDeclared(t *testing.T) {
	notFacts := []string{"ID", "Version", "From"}
	for _, full := range []reflect.Value{reflect.ValueOf(*filled(t, ticketFields)), reflect.ValueOf(*filled(t, termsFields))} {
		for _, f := range reflect.VisibleFields(full.Type()) {
			isFact := f.IsExported() && !slices.Contains(notFacts, f.Name)
			if isFact && full.FieldByIndex(f.Index).IsZero() {
				t.Errorf("%s.%s is not declared in tracker/fields.go", full.Type(), f.Name)
			}
		}
	}
}

// storeFull returns a record whose ticket T1 has every field, as another process reads it.
func storeFull(t *testing.T) (*testkit.Record, *tracker.Ticket, *sla.Terms) {
	t.Helper()
	ticket, terms := filled(t, ticketFields), filled(t, termsFields)
	r := testkit.New(t, "2026-04-07 08:00")
	circuit := sla.Circuit{ID: ticket.Circuit, State: "MT", Zone: testkit.Zone, Terms: []sla.Terms{*terms}}
	testkit.Check(t, r.AddCircuit(t.Context(), testkit.Manager, circuit))
	r.Load(sheet.Tickets, "id,circuit,reported_at\nT1,MT9,2026-04-01 08:00\n")
	r.Do("T1", tracker.Set(func(stored *tracker.Ticket) {
		for _, f := range ticketFields {
			f.Copy(stored, ticket)
		}
	}))
	return r.Reopen(sla.Builtin()), ticket, terms
}

func TestEveryFieldSurvivesStoring(t *testing.T) {
	r, ticket, terms := storeFull(t)
	stored := r.Ticket("T1")
	wantSame(t, "storing", ticketFields, stored.Ticket, ticket)
	wantSame(t, "storing", termsFields, stored.Verdict.Terms, terms)

	var told []sla.Field
	for _, e := range r.History("T1") {
		for _, c := range e.Changes {
			told = append(told, c.Field)
		}
	}
	for _, name := range ticketFields.Without(sla.FieldCircuit).Names() {
		if !slices.Contains(told, name) {
			t.Errorf("the history does not tell of %s", name)
		}
	}
}

func TestEveryFieldThatIsAJudgedTimeIsGuarded(t *testing.T) {
	r, ticket, _ := storeFull(t)
	before := testkit.At("2026-04-06 07:30") // the ticket has been detected, and no more
	verdict := testkit.Must(r.Rules().Pack("MT")).Judge(&r.Ticket("T1").On.Circuit, []sla.Ticket{ticket.Ticket}, before)[0]
	for _, f := range ticketFields.With(field.Judged) {
		instant, isTime := f.Value.(field.Time[tracker.Ticket])
		if !isTime {
			continue
		}
		if known := instant.At(&tracker.Ticket{Ticket: verdict.Facts}); known.After(before) {
			t.Errorf("a verdict knows %s before it has happened; see Ticket.asOf in sla/facts.go", f.Name)
		}
		move := func(actor tracker.Actor, by time.Duration) error {
			op := tracker.Set(func(t *tracker.Ticket) { *instant.At(t) = instant.At(t).Add(by) })
			_, err := r.Edit(t.Context(), actor, tracker.Edit{Ticket: "T1", Reason: "as the log shows", Do: op})
			return err
		}
		if err := move(testkit.Manager, 1000*time.Hour); tracker.KindOf(err) != tracker.Invalid {
			t.Errorf("%s is taken in the future; see Ticket.Check in sla/check.go", f.Name)
		}
		if err := move(testkit.Clerk, time.Minute); tracker.KindOf(err) != tracker.Forbidden {
			t.Errorf("a clerk's correction of %s gives %v", f.Name, err)
		}
	}
}

func cellsOf[T any](fields field.List[T], t *T) (cells []string) {
	for _, f := range fields {
		text := f.String(t)
		if f.Name == sla.FieldHolds {
			text = string(sampleHold.Kind) + "=" + field.TimeString(sampleHold.Start) + ".." + field.TimeString(sampleHold.End)
		}
		cells = append(cells, text)
	}
	return cells
}

// imported returns ticket T1 of a file, from a record that has nothing else.
func imported(t *testing.T, file []byte) *tracker.Judged {
	t.Helper()
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Tickets, string(file))
	return r.Ticket("T1")
}

func TestEveryFieldSurvivesImporting(t *testing.T) {
	ticket, terms := filled(t, ticketFields), filled(t, termsFields)
	ofTicket, ofTerms := ticketFields.With(field.InFiles), termsFields.With(field.InFiles)
	var file bytes.Buffer
	testkit.Check(t, csv.NewWriter(&file).WriteAll([][]string{
		slices.Concat([]string{"id", "circuit", "state"}, ofTicket.Columns(), ofTerms.Columns()),
		slices.Concat([]string{"T1", "MT9", "MT"}, cellsOf(ofTicket, ticket), cellsOf(ofTerms, terms)),
	}))
	got := imported(t, file.Bytes())
	wantSame(t, "importing", ofTicket, got.Ticket, ticket)
	wantSame(t, "importing", ofTerms, got.Verdict.Terms, terms)
}

func TestEveryFieldSurvivesExporting(t *testing.T) {
	r, ticket, terms := storeFull(t)
	for _, format := range []reports.Format{reports.CSV, reports.XLSX} {
		var file bytes.Buffer
		testkit.Get(r, func(v *tracker.View) (*reports.Records, error) {
			records, err := reports.FindRecords(v, reports.RecordsRequest{State: "MT", From: testkit.At("2026-04-01"), To: testkit.At("2026-04-30")})
			testkit.Check(t, err)
			return records, records.Write(&file, format)
		})
		got, way := imported(t, file.Bytes()), "exporting as "+string(format)
		wantSame(t, way, ticketFields.With(field.InFiles), got.Ticket, ticket)
		wantSame(t, way, termsFields.With(field.InFiles), got.Verdict.Terms, terms)
	}
}

type object map[sla.Field]json.RawMessage

func objectOf[T any](fields field.List[T], t *T) object {
	o := object{}
	for _, f := range fields {
		switch v := f.Value.(type) {
		case field.Flag[T]:
			o[f.Name] = testkit.Must(json.Marshal(v.At(t)))
		case field.Number[T], field.Quantity[T]:
			o[f.Name] = json.RawMessage(v.String(t))
		case field.Time[T]:
			o[f.Name] = testkit.Must(json.Marshal(v.At(t).In(testkit.Zone)))
		case field.Holds[T]:
			o[f.Name] = testkit.Must(json.Marshal([]reports.HoldJSON{{Kind: sampleHold.Kind, Start: &sampleHold.Start, End: &sampleHold.End}}))
		default:
			o[f.Name] = testkit.Must(json.Marshal(v.String(t)))
		}
	}
	return o
}

// send returns the answer to a request that has some more keys besides the object's.
func (c *client) send(route, more string, o object) object {
	c.t.Helper()
	status, body, _ := strings.Cut(c.do(route+" {"+more+","+string(testkit.Must(json.Marshal(o))[1:])), "\n")
	if !strings.HasPrefix(status, "status 20") {
		c.t.Errorf("%s: %s; does cmd/internal/api/fields.go lack a key?\n%s", route, status, body)
	}
	var answer object
	testkit.Check(c.t, json.Unmarshal([]byte(body), &answer))
	return answer
}

func wantKeys(t *testing.T, got, want object) {
	t.Helper()
	for name := range want {
		if !bytes.Equal(got[name], want[name]) {
			t.Errorf("the API answers with %s as %#q, want %s; see reports/json.go and cmd/internal/api/circuits.go", name, got[name], want[name])
		}
	}
}

func TestEveryFieldSurvivesTheAPI(t *testing.T) {
	ticket, terms := filled(t, ticketFields), filled(t, termsFields)
	ofTicket, ofTerms := ticketFields.With(field.Typed), termsFields.With(field.Typed)
	c := serve(t)
	c.role = tracker.RoleCompliance

	wantKeys(t, c.send("POST /circuits", `"circuit":"MT9","state":"MT"`, objectOf(ofTerms, terms)), objectOf(ofTerms, terms))
	c.want(`POST /tickets {"id":"T1","circuit":"ID1"}`, "status 201")
	answer := c.send("PATCH /tickets/T1", `"reason":"as the log shows"`, objectOf(ofTicket, ticket))
	answer[sla.FieldVoid] = json.RawMessage(strconv.FormatBool(string(answer["status"]) == `"void"`))
	wantKeys(t, answer, objectOf(ofTicket, ticket))

	stored := c.Ticket("T1")
	wantSame(t, "the API", ofTicket, stored.Ticket, ticket)
	wantSame(t, "the API", ofTerms, stored.Verdict.Terms, terms)
}

func TestEveryFieldOfAReportReachesTheTicketThatItJoins(t *testing.T) {
	ticket := filled(t, ticketFields)
	standAlone := []sla.Field{sla.FieldRestoredAt, sla.FieldExcuse, sla.FieldHolds}
	findings := []sla.Field{sla.FieldCause, tracker.FieldCauseCode, sla.FieldVoid, tracker.FieldAction, tracker.FieldDisposition, tracker.FieldAssignee}
	reported := ticketFields.With(field.Typed).With(field.InFiles).Without(slices.Concat(standAlone, findings)...)
	c := serve(t)
	c.want(`POST /tickets {"id":"T1","circuit":"ID1","kind":"impaired"}`, "status 201")
	c.send("POST /tickets", `"circuit":"ID1","reason":"as the log shows"`, objectOf(reported, ticket))
	wantSame(t, "joining", reported, c.Ticket("T1").Ticket, ticket)
}
