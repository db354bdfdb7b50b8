package main

import (
	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// monthFlags are --state and --month.
type monthFlags struct {
	state sla.State
	month sla.Month
}

// bind adds the flags to a command, and settles them before it runs.
func (m *monthFlags) bind(a *app, cmd *cobra.Command) *cobra.Command {
	state := cmd.Flags().String("state", "", "the `state`")
	flagOf(cmd, &m.month, "month", sla.ParseMonth, "the `month`, like 2026-04 (default last month)")
	require(cmd, "state")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		pack, err := a.pack(*state)
		if err != nil {
			return err
		}
		if m.state = pack.State; m.month.IsZero() {
			m.month = sla.MonthOf(a.clock().In(pack.Zone)).Add(-1)
		}
		return nil
	}
	return cmd
}

func (a *app) reportCommand() *cobra.Command {
	var m monthFlags
	var out *output
	var summary bool
	cmd := m.bind(a, a.onSnapshot("report", "Give a state's monthly service record, as it stands now: a draft, not the filing", takes(), func(v *tracker.View, _ []string) error {
		record, err := reports.Monthly(v, m.state, m.month)
		if err != nil {
			return err
		}
		if record.Letterhead = a.config.Letterhead; summary {
			record = record.ForCommission()
		}
		return a.write(out, record.Write)
	}))
	out = outputFlags(cmd, reports.Table, reports.JSON, reports.CSV, reports.XLSX, reports.PDF)
	cmd.Flags().BoolVar(&summary, "summary", false, "give the Commission's copy: the figures alone, with no customer or ticket")
	return cmd
}

func (a *app) recordsCommand() *cobra.Command {
	var q reports.RecordsRequest
	var out *output
	cmd := a.onSnapshot("records", "Answer a records request: every trouble report, with its history", takes(), func(v *tracker.View, _ []string) error {
		if _, err := a.pack(string(q.State)); err != nil {
			return err
		}
		records, err := reports.FindRecords(v, q)
		if err != nil {
			return err
		}
		a.say("%s from %s to %s", words.Count(len(records.Tickets), "ticket"), q.From.Format("2006-01-02"), q.To.Format("2006-01-02"))
		return a.write(out, records.Write)
	})
	out = outputFlags(cmd, reports.CSV, reports.XLSX)
	cmd.Flags().StringVar((*string)(&q.State), "state", "", "the `state`")
	flagOf(cmd, &q.From, "from", typed.Date, "the first `date`")
	flagOf(cmd, &q.To, "to", typed.Date, "the last `date`")
	cmd.Flags().StringVar(&q.Circuit, "circuit", "", "only the circuit with this `id`")
	cmd.Flags().StringVar(&q.Customer, "customer", "", "only the customer with this whole `name`, or account")
	require(cmd, "state", "from", "to")
	return cmd
}
