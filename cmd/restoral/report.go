package main

import (
	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// subjectFlags name a pack, a company and a period.
type subjectFlags struct {
	choice  reports.Choice
	quarter sla.Month
}

func (f *subjectFlags) bind(cmd *cobra.Command) *cobra.Command {
	flags := cmd.Flags()
	flags.StringVar((*string)(&f.choice.State), "state", "", "the `state`, which stands for its lead pack")
	flags.StringVar(&f.choice.Pack, "pack", "", "the pack's `id`")
	flags.StringVar(&f.choice.Company, "company", "", "the company's short `name`, where there are several")
	flagOf(cmd, &f.choice.Month, "month", sla.ParseMonth, "the `month`, like 2026-04 (default the last period that has ended)")
	flagOf(cmd, &f.quarter, "quarter", sla.ParseQuarter, "the `quarter`, like 2026-Q2")
	cmd.MarkFlagsOneRequired("state", "pack")
	cmd.MarkFlagsMutuallyExclusive("month", "quarter")
	return cmd
}

func (f *subjectFlags) chosen(v *tracker.View) (c reports.Choice, err error) {
	c = f.choice
	if !f.quarter.IsZero() {
		c.Month, c.Quarter = f.quarter, true
	}
	if _, err := v.Rules.Named(c.Pack); err != nil && c.Pack != "" {
		return c, usagef("--pack %q %v", c.Pack, err)
	}
	c.State, err = stateFlag(v.Rules, string(c.State))
	return c, err
}

func (f *subjectFlags) subject(v *tracker.View) (reports.Subject, error) {
	c, err := f.chosen(v)
	if err != nil {
		return reports.Subject{}, err
	}
	s, err := c.Subject(v)
	return s, asFlags(err)
}

func (f *subjectFlags) closing(v *tracker.View) (*reports.Closing, error) {
	s, err := f.subject(v)
	if err != nil {
		return nil, err
	}
	return s.Close(v)
}

func (a *app) reportCommand() *cobra.Command {
	var of subjectFlags
	var out *output
	var summary bool
	cmd := of.bind(a.onSnapshot("report", "Give the service record of a month or a quarter, as it stands now: a draft, not the filing", takes(), func(v *tracker.View, _ []string) error {
		choice, err := of.chosen(v)
		if err != nil {
			return err
		}
		record, err := choice.Draft(v)
		if err != nil {
			return err
		}
		if record.Letterhead, err = a.config.Letterhead.For(v, record.Company); err != nil {
			return err
		}
		if summary {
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
		if _, err := stateFlag(v.Rules, string(q.State)); err != nil {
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
	cmd.Flags().StringVar(&q.Company, "company", "", "only the company with this short `name`")
	require(cmd, "state", "from", "to")
	return cmd
}
