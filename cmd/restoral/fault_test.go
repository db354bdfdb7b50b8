package main

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/slacktest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// host runs real processes on a record that the test can also read.
type host struct {
	*testkit.Record
	t       *testing.T
	dir     string
	environ []string
}

func newHost(t *testing.T, environ ...string) *host {
	t.Parallel()
	h := &host{testkit.New(t, "2026-04-07 12:00"), t, t.TempDir(), environ}
	h.environ = append(h.environ, "RESTORAL_DB="+h.Location, "RESTORAL_REPORTS_DIR="+h.dir, "RESTORAL_BACKUP_KEEP=0", "GORACE=atexit_sleep_ms=0",
		"CLOCK_OFFSET="+time.Until(h.Now()).String())
	return h
}

func (h *host) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(h.t.Context(), "restoral", args...)
	cmd.Dir, cmd.Env = h.dir, h.environ
	return cmd
}

func (h *host) run(args ...string) string {
	h.t.Helper()
	out, err := h.command(args...).CombinedOutput()
	if err != nil {
		h.t.Fatalf("%v: %v\n%s", args, err, out)
	}
	return string(out)
}

// start returns the function that sends the process SIGKILL, and waits for it.
func (h *host) start(cmd *exec.Cmd) (kill func()) {
	testkit.Check(h.t, cmd.Start())
	kill = sync.OnceFunc(func() { h.t.Log("killed:", cmd.Process.Kill(), cmd.Wait()) })
	h.t.Cleanup(kill)
	return kill
}

func (h *host) serve() (url string, kill func()) {
	cmd := h.command("serve", "--addr", "127.0.0.1:0")
	lines := bufio.NewScanner(testkit.Must(cmd.StdoutPipe()))
	kill = h.start(cmd)
	for url == "" && lines.Scan() {
		url = regexp.MustCompile(`http://[\d.:]+`).FindString(lines.Text())
	}
	if url == "" {
		h.t.Fatal("the server did not start")
	}
	return url, kill
}

// post reports whether the server acknowledged a ticket on a circuit.
func (h *host) post(url, token, circuit, fields string) bool {
	r := testkit.Must(http.NewRequestWithContext(h.t.Context(), http.MethodPost, url+"/api/v1/tickets", strings.NewReader(fmt.Sprintf(`{"circuit":%q,"state":"ID"%s}`, circuit, fields))))
	r.Header.Set("Authorization", "Bearer "+strings.TrimSpace(token))
	r.Header.Set("Idempotency-Key", circuit)
	response, err := http.DefaultClient.Do(r)
	if err != nil {
		return false
	}
	_, err = io.Copy(io.Discard, response.Body)
	return response.Body.Close() == nil && err == nil && response.StatusCode == http.StatusCreated
}

func (h *host) filings() []reports.Filing {
	return testkit.Get(h.Record, func(v *tracker.View) ([]reports.Filing, error) { return reports.Filings(v, "", sla.Month{}) })
}

func TestKillDuringWritesLosesNothingAcknowledged(t *testing.T) {
	h := newHost(t)
	token := h.run("token", "create", "test", "--role", "desk")
	url, kill := h.serve()
	const writers, each = 4, 25
	acknowledged := make([]bool, writers*each)
	var wg sync.WaitGroup
	for w := range writers {
		wg.Go(func() {
			for i := w * each; i < (w+1)*each; i++ {
				if acknowledged[i] = h.post(url, token, fmt.Sprint("C", i), ""); i == each/2 {
					kill()
				}
			}
		})
	}
	wg.Wait()
	for i, yes := range acknowledged {
		if yes && len(h.Tickets(tracker.Filter{Circuit: fmt.Sprint("C", i)})) != 1 {
			t.Errorf("the ticket on C%d is lost", i)
		}
	}

	url, _ = h.serve()
	for i := range acknowledged {
		if !h.post(url, token, fmt.Sprint("C", i), "") {
			t.Errorf("C%d was refused when sent again", i)
		}
	}
	if all := h.Tickets(tracker.Filter{}); len(all) != len(acknowledged) || !acknowledged[0] || acknowledged[each-1] {
		t.Errorf("%d tickets; acknowledged %v", len(all), acknowledged)
	}
}

func TestKilledImportIsCompletedByRunningItAgain(t *testing.T) {
	h := newHost(t)
	const rows = 20000
	var csv strings.Builder
	csv.WriteString("id,circuit,state,reported_at,restored_at\n")
	for i := range rows {
		fmt.Fprintf(&csv, "T%d,C%d,MO,2026-03-%02d 08:00,2026-03-%02[3]d 09:00\n", i, i/20, 1+i%20)
	}
	testkit.Check(t, os.WriteFile(filepath.Join(h.dir, "big.csv"), []byte(csv.String()), 0o600))
	kill := h.start(h.command("import", "tickets", "big.csv"))
	testkit.Eventually(t, "some rows are stored", func() bool { return len(testkit.Get(h.Record, (*tracker.View).States)) > 0 })
	kill()

	testkit.Contains(t, h.run("jobs", "run"), "filings are waiting", "import 1, of big.csv, is unfinished")
	h.run("import", "tickets", "big.csv")
	testkit.Contains(t, h.run("import", "tickets", "big.csv"), "Tickets: 0 added, 0 changed, 20,000 unchanged")
	if runs := testkit.Get(h.Record, (*tracker.View).Imports); len(runs) != 1 || runs[0].Unfinished() || len(h.History("T0")) != 1 {
		t.Errorf("imports: %v", runs)
	}
}

const yearOfHistory = "id,circuit,state,reported_at,restored_at\nA,C1,MO,2025-04-08 08:00,2025-04-08 09:00\n"

func TestKilledFilingRunIsCompletedByRunningItAgain(t *testing.T) {
	h := newHost(t)
	h.Load(sheet.Tickets, yearOfHistory)
	kill := h.start(h.command("jobs", "run"))
	testkit.Eventually(t, "a month is filed", func() bool { return len(h.filings()) > 0 })
	if kill(); len(h.filings()) == 12 {
		t.Log("the run was over before it could be killed")
	}
	h.run("jobs", "run")
	if copies := testkit.Must(filepath.Glob(filepath.Join(h.dir, "MO-*-r1*"))); len(h.filings()) != 12 || len(copies) != 12*6 {
		t.Errorf("%d filings, %d documents", len(h.filings()), len(copies))
	}
}

func TestSeveralServersDoubleNothingAndOutliveOneAnother(t *testing.T) {
	slack := slacktest.New(t, time.Now)
	h := newHost(t, "RESTORAL_SLACK_WEBHOOK_URL="+slack.WebhookURL(), "RESTORAL_SCHEDULE_ALERTS=@every 1s", "RESTORAL_SCHEDULE_FILINGS=@every 1s")
	h.Load(sheet.Tickets, yearOfHistory)
	token := h.run("token", "create", "test", "--role", "desk")
	first, kill := h.serve()
	h.serve()
	h.serve()
	const overdue = `,"reported_at":"2026-04-06 08:00"`
	if !h.post(first, token, "C8", overdue) {
		t.Fatal("the report was refused")
	}
	testkit.Eventually(t, "the breach is on record as sent", func() bool { return strings.Contains(h.run("notify", "list", "--status", "sent"), "breach") })
	kill()

	h.run("import", "circuits", writeFile(t, "circuit,state\nC9,ID\n"))
	h.run("ticket", "open", "C9", "--reported-at", "2026-04-06 08:00")
	testkit.Eventually(t, "the others have done the rest", func() bool { return len(slack.Messages()) >= 2 && len(h.filings()) >= 12 })
	if all := fmt.Sprint(slack.Messages()); len(slack.Messages()) != 2 || !strings.Contains(all, "RT-000002") || len(h.filings()) != 12 {
		t.Errorf("%d filings; messages: %s", len(h.filings()), all)
	}
}

func writeFile(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "file.csv")
	testkit.Check(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}
