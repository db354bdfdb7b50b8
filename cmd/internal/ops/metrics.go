package ops

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var (
	openTickets    = prometheus.NewDesc("restoral_tickets_open", "Tickets that are open.", []string{"state"}, nil)
	overdueTickets = prometheus.NewDesc("restoral_tickets_overdue", "Open tickets past their deadline under any pack.", []string{"state"}, nil)
	stuckAlerts    = prometheus.NewDesc("restoral_deliveries_failing", "Alerts and mails that are not getting through.", nil, nil)
	databaseUp     = prometheus.NewDesc("restoral_database_up", "1 if the database could be read, and 0 if the figures from it are stale.", nil, nil)
	jobSuccess     = prometheus.NewDesc("restoral_job_last_success_timestamp_seconds", "When a job last finished well.", []string{"name"}, nil)
	jobFailures    = prometheus.NewDesc("restoral_job_failures_total", "Runs of a job that failed.", []string{"name"}, nil)
)

// collector reads the record at each scrape, so that nothing can drift from it.
type collector struct {
	Server
	last atomic.Pointer[figures]
}

// figures are what the metrics take from the record.
type figures struct {
	failing       int
	open, overdue map[sla.State]int
}

func (*collector) Describe(to chan<- *prometheus.Desc) {
	for _, d := range []*prometheus.Desc{openTickets, overdueTickets, stuckAlerts, databaseUp, jobSuccess, jobFailures} {
		to <- d
	}
}

func (c *collector) Collect(to chan<- prometheus.Metric) {
	gauge := func(d *prometheus.Desc, value int, labels ...string) {
		to <- prometheus.MustNewConstMetric(d, prometheus.GaugeValue, float64(value), labels...)
	}
	for _, job := range c.Scheduler.Statuses() {
		to <- prometheus.MustNewConstMetric(jobSuccess, prometheus.GaugeValue, float64(job.LastGood.Unix()), job.Name)
		to <- prometheus.MustNewConstMetric(jobFailures, prometheus.CounterValue, float64(job.Failures), job.Name)
	}
	f, fresh := c.figures()
	if fresh {
		gauge(databaseUp, 1)
	} else {
		gauge(databaseUp, 0)
	}
	gauge(stuckAlerts, f.failing)
	for state := range f.open {
		gauge(openTickets, f.open[state], string(state))
		gauge(overdueTickets, f.overdue[state], string(state))
	}
}

// scrapePatience is well within the ten seconds that Prometheus allows by default.
const scrapePatience = 5 * time.Second

// figures falls back on the last that could be read, since an alert on a metric
// that vanishes falls silent. Without the database no message can leave, so at
// least one then counts as failing.
func (c *collector) figures() (f figures, fresh bool) {
	ctx, cancel := context.WithTimeout(context.Background(), scrapePatience)
	defer cancel()
	read, err := tracker.Get(ctx, c.Tracker, c.readFigures)
	if err == nil {
		c.last.Store(read)
		return *read, true
	}
	if last := c.last.Load(); last != nil {
		f = *last
	}
	f.failing = max(f.failing, 1)
	return f, false
}

func (c *collector) readFigures(v *tracker.View) (*figures, error) {
	trouble, err := c.Notifier.Trouble(v)
	if err != nil {
		return nil, err
	}
	f := &figures{failing: trouble.Deliveries, open: map[sla.State]int{}, overdue: map[sla.State]int{}}
	for _, p := range v.Rules.Leads() {
		f.open[p.State] = 0
	}
	return f, v.EachOpenTicket(func(j *tracker.Judged) {
		f.open[j.On.State]++
		if j.OutageVerdict().LateUnderAny() {
			f.overdue[j.On.State]++
		}
	})
}
