package main

import (
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/texttable"
	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (a *app) reportCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "report", Short: "Give a state's monthly service record, as it stands now", Args: takes()}
	var month sla.Month
	state, out := cmd.Flags().String("state", "", "the `state`"), outputFlags(cmd, reports.Table, reports.JSON, reports.CSV)
	flagOf(cmd, &month, "month", sla.ParseMonth, "the `month`, like 2026-04 (default last month)")
	require(cmd, "state")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		pack, err := a.pack(*state)
		if err != nil {
			return err
		}
		if month.IsZero() {
			month = sla.MonthOf(a.clock().In(pack.Zone)).Add(-1)
		}
		return a.read(cmd.Context(), func(v *tracker.View) error {
			record, err := reports.Monthly(v, pack.State, month)
			if err != nil {
				return err
			}
			return a.write(out, record.Write)
		})
	}
	return cmd
}

func (a *app) filingsCommand() *cobra.Command {
	list := &cobra.Command{Use: "list", Short: "List the filings and their revisions", Args: takes()}
	state := list.Flags().String("state", "", "only this `state`")
	list.RunE = func(cmd *cobra.Command, _ []string) error {
		only, err := a.optionalState(*state)
		if err != nil {
			return err
		}
		return a.read(cmd.Context(), func(v *tracker.View) error {
			filings, err := reports.Filings(v, only, sla.Month{})
			if err != nil {
				return err
			}
			t := texttable.New("STATE", "MONTH", ">REVISION", "FILED")
			for _, f := range filings {
				t.Add(string(f.State), f.Month.String(), strconv.Itoa(f.Revision), words.Time(f.AsOf.In(time.Local)))
			}
			return a.print(t.String())
		})
	}
	return group("filings", "Look at the monthly records that were filed", list)
}
