package ops

import (
	"context"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var (
	openTickets    = prometheus.NewDesc("restoral_tickets_open", "Tickets that are open.", []string{"state"}, nil)
	overdueTickets = prometheus.NewDesc("restoral_tickets_overdue", "Open tickets past their deadline.", []string{"state"}, nil)
	stuckAlerts    = prometheus.NewDesc("restoral_deliveries_failing", "Alerts and mails that are not getting through.", nil, nil)
	jobSuccess     = prometheus.NewDesc("restoral_job_last_success_timestamp_seconds", "When a job last finished well.", []string{"name"}, nil)
	jobFailures    = prometheus.NewDesc("restoral_job_failures_total", "Runs of a job that failed.", []string{"name"}, nil)
)

// collector reads the record at each scrape, so that nothing can drift from it.
type collector struct{ Server }

func (collector) Describe(to chan<- *prometheus.Desc) {
	for _, d := range []*prometheus.Desc{openTickets, overdueTickets, stuckAlerts, jobSuccess, jobFailures} {
		to <- d
	}
}

func (c collector) Collect(to chan<- prometheus.Metric) {
	for _, job := range c.Scheduler.Statuses() {
		to <- prometheus.MustNewConstMetric(jobSuccess, prometheus.GaugeValue, float64(job.LastGood.Unix()), job.Name)
		to <- prometheus.MustNewConstMetric(jobFailures, prometheus.CounterValue, float64(job.Failures), job.Name)
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	if err := c.Tracker.Read(ctx, func(v *tracker.View) error { return c.collectRecord(v, to) }); err != nil {
		to <- prometheus.NewInvalidMetric(openTickets, err)
	}
}

func (c collector) collectRecord(v *tracker.View, to chan<- prometheus.Metric) error {
	trouble, err := c.Notifier.Trouble(v)
	if err != nil {
		return err
	}
	tickets, err := v.OpenTickets()
	if err != nil {
		return err
	}
	open, overdue := map[sla.State]float64{}, map[sla.State]float64{}
	for _, j := range tickets {
		if open[j.On.State]++; j.OutageVerdict().Late() {
			overdue[j.On.State]++
		}
	}
	to <- prometheus.MustNewConstMetric(stuckAlerts, prometheus.GaugeValue, float64(trouble.Deliveries))
	for _, p := range v.Rules.Packs() {
		to <- prometheus.MustNewConstMetric(openTickets, prometheus.GaugeValue, open[p.State], string(p.State))
		to <- prometheus.MustNewConstMetric(overdueTickets, prometheus.GaugeValue, overdue[p.State], string(p.State))
	}
	return nil
}
