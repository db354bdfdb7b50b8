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

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/dbtest"
	"github.com/restoral/restoral/internal/testing/testkit"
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

// monitored is a server with a real Alertmanager in front, and its clock set to the real time.
type monitored struct {
	*client
	alerts string
	began  time.Time
}

func monitor(t *testing.T) *monitored {
	c := serve(t)
	now := time.Now().Truncate(time.Second)
	c.Time.Advance(now.Sub(c.Now()))
	return &monitored{c, startAlertmanager(t, c.url+"/alertmanager", c.tokens[tracker.RoleDesk]), now}
}

// send gives Alertmanager an alert as Prometheus does, with times counted from the test's start.
func (m *monitored) send(starts, ends time.Duration) {
	body := fmt.Sprintf(`[{"labels":{"alertname":"CircuitDown","circuit":"12/MT/1"},"startsAt":%q,"endsAt":%q}]`,
		m.began.Add(starts).Format(time.RFC3339), m.began.Add(ends).Format(time.RFC3339))
	testkit.Eventually(m.t, "Alertmanager takes the alert", func() bool {
		r := testkit.Must(http.NewRequestWithContext(m.t.Context(), http.MethodPost, m.alerts, strings.NewReader(body)))
		r.Header.Set("Content-Type", "application/json")
		response, err := http.DefaultClient.Do(r)
		return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
	})
}

func (m *monitored) untilOpen(tickets int) {
	m.t.Helper()
	testkit.Eventually(m.t, fmt.Sprint(tickets, " are open"), func() bool { return len(m.Tickets(tracker.Filter{Open: true})) == tickets })
}

func TestRealAlertmanagerOpensAndRestoresATicket(t *testing.T) {
	m := monitor(t)
	m.send(-9*time.Hour, time.Hour)
	m.untilOpen(1)
	m.send(-9*time.Hour, -time.Minute)
	m.untilOpen(0)
	m.want("GET /tickets/RT-000001", `"outage_minutes":539`, `"credit":"22.50"`, `"source":"monitoring"`, `"description":"CircuitDown"`)
}

func TestRealAlertmanagerRefiresAndTheTicketReopens(t *testing.T) {
	m := monitor(t)
	m.send(-time.Hour, time.Hour)
	m.untilOpen(1)
	m.send(-time.Hour, -10*time.Minute) // as when its source falls silent
	m.untilOpen(0)
	m.send(-time.Hour, time.Hour)
	m.untilOpen(1)
	m.send(-time.Hour, -time.Minute)
	m.untilOpen(0)
	m.want("GET /tickets/RT-000001", `"outage_minutes":59`, "firing again from the same start")
	m.want("GET /tickets/RT-000002", "status 404")
}

func TestRealAlertmanagerMergesToTheEarliestStart(t *testing.T) {
	m := monitor(t)
	m.send(-9*time.Minute, time.Hour)
	m.untilOpen(1)
	m.send(-10*time.Minute, time.Hour)
	m.send(-10*time.Minute, -time.Minute)
	m.untilOpen(0)
	m.want("GET /tickets/RT-000001", `"outage_minutes":9`)
	m.want("GET /tickets/RT-000002", "status 404")
}

func TestWholeExchangeIsTakenInOneWebhook(t *testing.T) {
	const circuits = 2200
	c := serve(t)
	csv := "circuit,state\n"
	alerts := make([]string, circuits)
	for i := range alerts {
		csv += fmt.Sprintf("C%d,MT\n", i)
		alerts[i] = fmt.Sprintf(`{"status":"firing","labels":{"circuit":"C%d"},"startsAt":"2026-04-07T13:00:00Z","generatorURL":%q}`, i, strings.Repeat("x", 500))
	}
	c.Load(sheet.Circuits, csv)
	for range 2 {
		c.want(`POST /alertmanager {"alerts":[`+strings.Join(alerts, ",")+`]}`, "status 200", `{"circuit":"C2199","ticket":"RT-002200"}`)
	}
	if open := len(c.Tickets(tracker.Filter{Open: true})); open != circuits {
		t.Errorf("%d tickets are open", open)
	}
}

func TestAlertsThatWereNotTakenAreOnRecord(t *testing.T) {
	const firing = `{"status":"firing","labels":{"circuit":"ID1"},"startsAt":"2026-04-07T13:00:00Z"}`
	for name, tc := range map[string]struct {
		role         tracker.Role
		body, status string
		fault        string
		tickets      int
	}{
		"truncated":     {tracker.RoleDesk, `{"alerts":[` + firing + `],"truncatedAlerts":7}`, "200", "truncated monitoring left 7 alerts out", 1},
		"one bad alert": {tracker.RoleDesk, `{"alerts":[{"status":"odd"},` + firing + `]}`, "422", "malformed 1 alert could not be read, and the rest were taken", 1},
		"not JSON":      {tracker.RoleDesk, `{"alerts":[`, "400", "malformed a webhook was not valid JSON", 0},
		"no alerts":     {tracker.RoleDesk, `{"title":"Down"}`, "422", "malformed a webhook had no list of alerts", 0},
		"too many":      {tracker.RoleDesk, `{"alerts":[` + strings.Repeat("0,", 100_000) + `0]}`, "413", "too_large a group was over", 0},
		"viewer":        {tracker.RoleViewer, `{"alerts":[` + firing + `]}`, "403", "wrong_role", 0},
		"no token":      {"", `{"alerts":[` + firing + `]}`, "401", "no_token", 0},
	} {
		t.Run(name, func(t *testing.T) {
			c := serve(t)
			c.role = tc.role
			c.want("POST /alertmanager "+tc.body, "status "+tc.status)
			testkit.Contains(t, fmt.Sprint(testkit.Get(c.Record, (*tracker.View).IntakeFaults)), tc.fault)
			if got := len(c.Tickets(tracker.Filter{})); got != tc.tickets {
				t.Errorf("%d tickets, want %d", got, tc.tickets)
			}
		})
	}
}

// The body has the fields that Grafana documents for its webhook contact point.
func TestGrafanasWebhookOpensAndRestoresATicket(t *testing.T) {
	const body = `POST /alertmanager {"receiver":"restoral","status":%[1]q,"orgId":1,"alerts":[{"status":%[1]q,
		"labels":{"alertname":"Circuit down","circuit":"12/MT/1","grafana_folder":"Transport"},"annotations":{"summary":"Loss of signal"},
		"startsAt":"2026-04-07T07:00:03.157076-06:00","endsAt":%[2]q,"generatorURL":"https://grafana.example/alerting/a1/edit",
		"fingerprint":"0123456789abcdef","silenceURL":"https://grafana.example/alerting/silence/new","dashboardURL":"","panelURL":"",
		"values":{"B":0.5,"C":1}}],"groupLabels":{},"commonLabels":{},"commonAnnotations":{},"externalURL":"https://grafana.example/",
		"version":"1","groupKey":"{}:{}","truncatedAlerts":0,"title":"Circuit down","state":"alerting","message":"Circuit down"}`
	c := serve(t)
	c.want(fmt.Sprintf(body, "firing", "0001-01-01T00:00:00Z"), `"ticket":"RT-000001"`)
	c.want(fmt.Sprintf(body, "resolved", "2026-04-07T07:30:03.2-06:00"), `"ticket":"RT-000001"`)
	c.want("GET /tickets/RT-000001", `"outage_minutes":30`, `"description":"Loss of signal"`)
	if faults := testkit.Get(c.Record, (*tracker.View).IntakeFaults); len(faults) > 0 {
		t.Errorf("faults: %v", faults)
	}
}
