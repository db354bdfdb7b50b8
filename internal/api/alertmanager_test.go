package api_test

import (
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/dbtest"
	"github.com/restoral/restoral/internal/testkit"
	"github.com/restoral/restoral/tracker"
)

func TestRepeatedAlertAddsNothing(t *testing.T) {
	c := serve(t)
	for range 2 {
		c.want(`POST /alertmanager {"version":"4","alerts":[
			{"status":"firing","labels":{"circuit":"ID1"},"startsAt":"2026-04-07T13:00:00.25Z","endsAt":"0001-01-01T00:00:00Z","generatorURL":""},
			{"status":"firing","labels":{"alertname":"Fan"},"startsAt":"2026-04-07T13:00:00Z"}]}`, `"ticket":"RT-000001"`, `"ticket":null`)
	}
	if j := c.Ticket("RT-000001"); j.Version != 1 || !j.DetectedAt.Equal(testkit.At("2026-04-07 07:00")) || len(testkit.Get(c.Record, (*tracker.View).StrayAlarms)) != 1 {
		t.Errorf("history: %v", c.History(j.ID))
	}
}

// startAlertmanager runs the real one on loopback, and returns its address for alerts.
func startAlertmanager(t *testing.T, webhook, token string) string {
	program, err := exec.LookPath("prometheus-alertmanager")
	if err != nil {
		dbtest.Lacking(t, "prometheus-alertmanager")
	}
	dir := t.TempDir()
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "am.yml"), fmt.Appendf(nil, `
route: {receiver: restoral, group_wait: 0s, group_interval: 200ms}
receivers:
  - name: restoral
    webhook_configs:
      - {url: %q, http_config: {authorization: {credentials: %q}}}
`, webhook, token), 0o600))
	free := testkit.Must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))
	testkit.Check(t, free.Close())
	cmd := exec.CommandContext(t.Context(), program, "--config.file", filepath.Join(dir, "am.yml"), "--storage.path", dir,
		"--web.listen-address", free.Addr().String(), "--cluster.listen-address=")
	testkit.Check(t, cmd.Start())
	t.Cleanup(func() { t.Log("Alertmanager ended:", cmd.Wait()) })
	return "http://" + free.Addr().String() + "/api/v2/alerts"
}

func TestRealAlertmanagerOpensAndRestoresATicket(t *testing.T) {
	c := serve(t)
	now := time.Now().Truncate(time.Second)
	c.Time.Advance(now.Sub(c.Now()))
	alerts := startAlertmanager(t, c.url+"/alertmanager", c.tokens[tracker.RoleDesk])
	send := func(ends time.Duration) {
		body := fmt.Sprintf(`[{"labels":{"alertname":"CircuitDown","circuit":"12/MT/1"},"startsAt":%q,"endsAt":%q}]`,
			now.Add(-9*time.Hour).Format(time.RFC3339), now.Add(ends).Format(time.RFC3339))
		testkit.Eventually(t, "Alertmanager takes the alert", func() bool {
			r := testkit.Must(http.NewRequestWithContext(t.Context(), http.MethodPost, alerts, strings.NewReader(body)))
			r.Header.Set("Content-Type", "application/json")
			response, err := http.DefaultClient.Do(r)
			return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
		})
	}
	send(time.Hour)
	testkit.Eventually(t, "a ticket opens", func() bool { return len(c.Tickets(tracker.Filter{Open: true})) == 1 })
	send(-time.Minute)
	testkit.Eventually(t, "it is restored", func() bool { return !c.Ticket("RT-000001").Open() })
	c.want("GET /tickets/RT-000001", `"outage_minutes":539`, `"credit":"22.50"`, `"source":"monitoring"`, `"description":"CircuitDown"`)
}
