package api_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/restoral/restoral/tracker"
)

func TestRepeatedWriteGetsItsFirstAnswer(t *testing.T) {
	c := serve(t)
	c.role = tracker.RoleCompliance
	requests := []string{
		`POST /circuits {"circuit":"AZ1","state":"AZ"}`,
		`POST /circuits/AZ1/retire`,
		`POST /circuits/AZ1/reinstate`,
		`POST /tickets {"circuit":"UT9","state":"UT","monthly_rate":"300","reported_at":"2026-04-05 08:00"}`,
		`POST /tickets {"circuit":"UT9","monthly_rate":"300"}`,
		`POST /tickets/RT-000001/holds {"kind":"no_access"}`,
		`POST /tickets/RT-000001/holds/end`,
		`POST /tickets/RT-000001/commitment {"committed_at":"2026-04-07 09:00"}`,
		`POST /tickets/RT-000001/notes {"note":"On site"}`,
		`POST /tickets/RT-000001/acknowledge`,
		`PATCH /tickets/RT-000001 {"assignee":"night"}`,
		`POST /tickets/RT-000001/restore`,
		`POST /credits/goodwill {"circuit":"UT9","amount":"5","reason":"sorry"}`,
		`POST /credits/batches`,
		`POST /tickets/RT-000001/reopen`,
		`POST /tickets/RT-000001/void {"reason":"test call"}`,
		`PATCH /circuits/UT9 {"monthly_rate":"310","effective_from":"always","reason":"as billed"}`,
	}
	sendAll := func() (answers []string) {
		for i, request := range requests {
			c.key = fmt.Sprint("key-", i)
			answers = append(answers, c.do(request))
		}
		return answers
	}
	first := sendAll()
	events := len(c.History("RT-000001"))

	c.Time.Advance(24 * time.Hour)
	for i, got := range sendAll() {
		if got != first[i] || !strings.HasPrefix(got, "status 20") {
			t.Errorf("%s\nfirst: %s\nagain: %s", requests[i], first[i], got)
		}
	}

	// Once its words are no longer kept, the answer shows things as they stand.
	c.Time.Advance(30 * 24 * time.Hour)
	for i, got := range sendAll() {
		if status, _, _ := strings.Cut(first[i], "\n"); !strings.HasPrefix(got, status) {
			t.Errorf("%s\nfirst: %s\nlater: %s", requests[i], first[i], got)
		}
	}
	if got := len(c.History("RT-000001")); got != events {
		t.Errorf("%d events have become %d", events, got)
	}
	c.key = strings.Repeat("k", 201)
	c.want("POST /circuits/AZ1/retire", "status 422", "Idempotency-Key")
}

func TestSimultaneousFirstReportsAreAllTaken(t *testing.T) {
	c := serve(t)
	sendAtOnce := func(fields func(i int) string) string {
		answers := make([]string, 20)
		var wg sync.WaitGroup
		for i := range answers {
			wg.Go(func() { answers[i] = c.do(`POST /tickets {"state":"UT",` + fields(i) + "}") })
		}
		wg.Wait()
		return strings.Join(answers, "\n")
	}
	for round := range 3 {
		got := sendAtOnce(func(int) string { return fmt.Sprintf(`"circuit":"UT%d"`, round) })
		if strings.Count(got, "status 201") != 1 || strings.Count(got, "status 200") != 19 {
			t.Errorf("got %s", got)
		}
	}
	got := sendAtOnce(func(i int) string { return fmt.Sprintf(`"circuit":"UT9","monthly_rate":%d`, 300+i%2) })
	if strings.Count(got, "status 20") != 10 || strings.Count(got, `"detail":"monthly_rate differs`) != 10 {
		t.Errorf("with two rates, got %s", got)
	}
}
