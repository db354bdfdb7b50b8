package ops_test

import (
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/restoral/restoral/cmd/internal/jobs"
	"github.com/restoral/restoral/cmd/internal/ops"
	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
)

// watched is a server whose every other page echoes the form's field q.
type watched struct {
	*testkit.Record
	t *testing.T
	http.Handler
}

func watch(t *testing.T) watched {
	r, log := testkit.New(t, "2026-04-08 12:00"), slog.New(slog.DiscardHandler)
	r.Load(sheet.Tickets, "id,state,reported_at,restored_at\nA,ID,2026-04-07 08:00,\n")
	mux := http.NewServeMux()
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		if err := r.ParseForm(); err != nil {
			w.WriteHeader(http.StatusUnprocessableEntity)
		}
		testkit.Must(io.WriteString(w, r.Form.Get("q")))
	})
	notifier := testkit.Must(notify.New(r.Tracker, notify.Defaults(), log))
	server := ops.Server{Tracker: r.Tracker, Notifier: notifier, Scheduler: testkit.Must(jobs.NewScheduler(log)), Log: log}
	return watched{r, t, server.Watch(mux)}
}

// send returns the status, the media type and the body of an answer. With a
// form, the request is a POST.
func (s watched) send(path string, form io.Reader, key string) string {
	r := httptest.NewRequestWithContext(s.t.Context(), http.MethodGet, path, form)
	if form != nil {
		r.Method = http.MethodPost
		r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	r.Header.Set("Idempotency-Key", key)
	w := httptest.NewRecorder()
	s.ServeHTTP(w, r)
	return http.StatusText(w.Code) + " " + w.Header().Get("Content-Type") + "\n" + w.Body.String()
}

func (s watched) get(path string) string { return s.send(path, nil, "") }

func TestBytesThatAreNotTextReachNoHandler(t *testing.T) {
	s := watch(t)
	for _, bad := range []string{"%00", "%ff", "%C3"} {
		testkit.Contains(t, s.get("/tickets/a"+bad), "Bad Request text/plain", "the address holds")
		testkit.Contains(t, s.get("/api/v1/tickets?x=%zz&q="+bad), "Bad Request application/problem+json", "the address holds")
		testkit.Contains(t, s.send("/report", strings.NewReader("q=a&q="+bad), ""), "Bad Request", "the form holds")
		testkit.Contains(t, s.send("/report", strings.NewReader(bad+"=a"), ""), "Bad Request", "the form holds")
	}
	testkit.Contains(t, s.send("/api/v1/tickets", nil, "a\xff"), "Bad Request", "Idempotency-Key holds")
	testkit.Contains(t, s.send("/api/v1/tickets", nil, strings.Repeat("k", 5000)), "Bad Request", "too long")
	testkit.Contains(t, s.get("/tickets?q="+strings.Repeat("_", 30_000)), "Bad Request", "too long")

	testkit.Contains(t, s.send("/circuits/caf%C3%A9", strings.NewReader("q=caf%C3%A9+%2500"), "é"), "OK", "café %00")
	large := strings.Repeat("é", 3<<20)
	if !strings.HasSuffix(s.send("/report", strings.NewReader("q="+large), ""), "\n"+large) {
		t.Error("a large form was not left to its handler")
	}
	brokenOff := iotest.TimeoutReader(strings.NewReader("q=half"))
	testkit.Contains(t, s.send("/report", brokenOff, ""), "Unprocessable")
}

func TestHealthFailsWhileWritesAreRefused(t *testing.T) {
	s := watch(t)
	write := func(statement string) error {
		return s.DB().Write(t.Context(), func(tx *db.Tx) error { return tx.Exec(statement).Error })
	}
	want := "it is read-only"
	if db.IsFile(s.Location) {
		want = "the disk is full" // though the check's own small write would fit
		testkit.Check(t, write("PRAGMA max_page_count = 1"))
		if write("INSERT INTO uploads VALUES ('u', 'f', zeroblob(100000), 1)") == nil {
			t.Fatal("the disk is not full")
		}
	} else {
		testkit.Check(t, write("SET default_transaction_read_only = on"))
	}
	testkit.Contains(t, s.get("/healthz"), "Service Unavailable", "cannot be written", want)
}

func TestHealthFailsWhileAStalledWriterKeepsNewTicketsOut(t *testing.T) {
	s := watch(t)
	other := s.Reopen(s.Rules())
	var health string
	// PostgreSQL may end the stalled write, so its own result says nothing.
	_ = other.DB().Write(t.Context(), func(tx *db.Tx) error {
		testkit.Check(t, tx.Exec("UPDATE counters SET value = value + 1 WHERE name = 'ticket keys'").Error)
		health = s.get("/healthz")
		return nil
	})
	testkit.Contains(t, health, "Service Unavailable", "cannot be written", "waited")
	testkit.Eventually(t, "it is healthy again", func() bool { return strings.HasSuffix(s.get("/healthz"), "\nok\n") })
}

func TestMetricsOutliveTheDatabase(t *testing.T) {
	s := watch(t)
	const open = `restoral_tickets_open{state="ID"} 1`
	testkit.Contains(t, s.get("/metrics"), "restoral_database_up 1", "restoral_deliveries_failing 0", open)
	testkit.Check(t, s.DB().Close())
	testkit.Contains(t, s.get("/metrics"), "restoral_database_up 0", "restoral_deliveries_failing 1", open)
	testkit.Contains(t, s.get("/healthz"), "Service Unavailable", "cannot be read")
}
