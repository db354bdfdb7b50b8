package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (a *app) boardCommand() *cobra.Command {
	var (
		out    *output
		filter tracker.BoardFilter
		named  string
		limit  int
	)
	cmd := a.onSnapshot("board", "List what to fix first, and why", takes(), func(v *tracker.View, _ []string) error {
		if limit < 1 {
			return usagef("--limit is not 1 or more")
		}
		state, err := stateFlag(v.Rules, named)
		if err != nil {
			return err
		}
		if state != "" {
			filter.States = []sla.State{state}
		}
		board, err := reports.ReadBoard(v, filter, limit)
		if err != nil {
			return err
		}
		return show(a, out, board, boardText(board))
	})
	out = outputFlags(cmd, reports.Table, reports.JSON)
	flags := cmd.Flags()
	flags.StringVar(&named, "state", "", "only this `state`")
	flags.StringVar(&filter.Exchange, "exchange", "", "only the exchange with this `name`")
	flags.StringVar(&filter.Assignee, "assignee", "", "only the tickets and incidents of this `name`; - for those of no one")
	flags.IntVar(&limit, "limit", 200, "the most `rows` to list")
	return cmd
}

func boardText(b reports.BoardJSON) string {
	if len(b.Rows) == 0 {
		return "No open ticket is selected.\n"
	}
	t := texttable.New("TICKET", "CUSTOMER", "STATE", "ASSIGNEE", ">AT RISK", "WHY")
	for _, r := range b.Rows {
		id, who := r.Ticket, r.Customer
		if r.Open > 1 {
			id, who = r.Incident, "(incident, "+words.Number(r.Open)+" open)"
		}
		t.Add(id, who, string(r.State), r.Assignee, r.AtRisk, strings.Join(r.Reasons, "; "))
	}
	text := fmt.Sprintf("%s\n%s open, %s overdue.\n", t, words.Number(b.Open), words.Number(b.Overdue))
	if b.More > 0 {
		text += fmt.Sprintf("Raise --limit to see %s.\n", words.Count(b.More, "more row"))
	}
	return text
}
