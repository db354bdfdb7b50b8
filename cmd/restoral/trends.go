package main

import (
	"io"
	"net/url"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/trends"
	"github.com/restoral/restoral/tracker"
)

func (a *app) trendsCommand() *cobra.Command {
	values := url.Values{}
	var query trends.Query
	var table trends.Table
	var out *output
	cmd := a.onSnapshot("trends", "Say what is getting worse and what it cost, by month and group", takes(), func(v *tracker.View, _ []string) error {
		report, err := trends.Gather(v, query)
		if err != nil {
			return asUsage(err)
		}
		for _, warning := range report.Warnings {
			a.say("warning: %s", warning)
		}
		return a.write(out, func(w io.Writer, format reports.Format) error { return report.Write(w, format, table) })
	})
	cmd.Example = "  restoral trends --by exchange --from 2026-01 --to 2026-06\n  restoral trends --by cause_code --state ID --only exchange:Alder --out alder.xlsx"
	out = outputFlags(cmd, reports.Table, reports.JSON, reports.CSV, reports.XLSX)
	for name, usage := range map[string]string{
		"by":      "the `grouping`: " + words.Or(trends.Groupings()) + " (default exchange)",
		"from":    "the first `month`, like 2026-01 (default eleven before the last)",
		"to":      "the last `month` (default the running one)",
		"state":   "only this `state`",
		"company": "only the company with this short `name`",
		"pack":    "take the tickets as the pack with this `id` judges them on its own",
		"table":   "the `table` of a CSV or XLSX: rows, groups, months, changes or circuits (default rows, and for XLSX all)",
	} {
		cmd.Flags().Func(name, usage, func(text string) error { values.Set(name, text); return nil })
	}
	cmd.Flags().Func("only", "only one `group`, like exchange:Alder or technician:Ann; repeatable", func(text string) error { values.Add("only", text); return nil })
	cmd.PreRunE = func(*cobra.Command, []string) (err error) {
		if query, err = trends.ParseQuery(values); err != nil {
			return asUsage(err)
		}
		if table, err = trends.ParseTable(values.Get("table")); err != nil {
			return asUsage(err)
		}
		format, err := out.format()
		if table != "" && (format == reports.Table || format == reports.JSON) {
			return usagef("--table chooses for a CSV or XLSX; add --format csv or --format xlsx")
		}
		return err
	}
	return cmd
}

// asUsage takes a refusal whose message starts with the name of a flag.
func asUsage(err error) error {
	if tracker.KindOf(err) == tracker.Invalid {
		return usagef("--%v", err)
	}
	return err
}
