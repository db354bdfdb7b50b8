package reports

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// ticketColumns give a ticket's verdict, then its facts under the names that a
// ticket file has, so that the file can be assessed again. Programs may count
// columns, so their order never changes: a new field's comes last.
var ticketColumns = withLaterFields(slices.Concat(firstColumns, packColumns), func(j judged) judged { return j })

// packColumns come after any that a file adds to the first.
var packColumns = slices.Concat(
	fieldColumns(ticketFields.Only("claimed_at"), ticketOf),
	fieldColumns(termsFields.Only("company", "class", "lines", "numbers"), termsOf),
	[]grid.Column[judged]{grid.Col("verdicts", verdictsCell)},
	fieldColumns(ticketFields.Only("incident", "affects"), ticketOf),
	fieldColumns(termsFields.Only("tsp", "facility"), termsOf),
	fieldColumns(ticketFields.Only("cause_code", "assignee", "committed_at"), ticketOf),
)

// verdictsCell is as in "XA: missed, 30.00; xa-rule: none, 2.00".
func verdictsCell(j judged) grid.Cell {
	var texts []string
	for own := range j.Verdict.ByPack() {
		texts = append(texts, string(own.Pack)+": "+string(own.Status)+", "+creditOf(own))
	}
	return grid.Text(strings.Join(texts, "; "))
}

var firstColumns = slices.Concat(
	verdictColumns,
	fieldColumns(ticketFields.Only("reported_at", "detected_at", "restored_at", "emergency", "cause", "excuse", "holds", "void", "description", "action", "disposition"), ticketOf),
	fieldColumns(termsFields.Only("customer", "account", "phone", "exchange", "address"), termsOf),
	[]grid.Column[judged]{grid.Col("timezone", func(j judged) grid.Cell { return grid.Text(j.On.Zone.String()) })},
	fieldColumns(termsFields.Only("service", "monthly_rate", "other_monthly", "taxes", "bill_day"), termsOf),
	[]grid.Column[judged]{
		grid.Col("reasons", func(j judged) grid.Cell { return sentences(j.Verdict.Reasons()) }),
		grid.Col("warnings", func(j judged) grid.Cell { return sentences(j.Verdict.Warnings) }),
	},
)

var (
	ticketFields = tracker.TicketFields().With(field.InFiles)
	termsFields  = tracker.TermsFields().With(field.InFiles)
)

func ticketOf(j judged) *tracker.Ticket { return j.Ticket }

func termsOf(j judged) *sla.Terms { return j.Verdict.Terms }

// withLaterFields adds a column for each field that some columns lack.
func withLaterFields[Row any](columns []grid.Column[Row], ticket func(Row) judged) []grid.Column[Row] {
	var given []sla.Field
	for _, c := range columns {
		given = append(given, sla.Field(c.Heading))
	}
	later := slices.Concat(fieldColumns(ticketFields.Without(given...), ticketOf), fieldColumns(termsFields.Without(given...), termsOf))
	return append(columns, columnsFor(later, ticket)...)
}

// columnsFor makes a ticket's columns serve rows that each have a ticket.
func columnsFor[Row any](ofTicket []grid.Column[judged], ticket func(Row) judged) []grid.Column[Row] {
	columns := make([]grid.Column[Row], len(ofTicket))
	for i, c := range ofTicket {
		columns[i] = grid.Col(c.Heading, func(row Row) grid.Cell { return c.Cell(ticket(row)) })
	}
	return columns
}

var verdictColumns = []grid.Column[judged]{
	grid.Col("id", func(j judged) grid.Cell { return grid.Text(j.ID) }),
	grid.Col("circuit", func(j judged) grid.Cell { return grid.Text(j.On.ID) }),
	grid.Col("state", func(j judged) grid.Cell { return grid.Text(j.On.State) }),
	grid.Col("month", func(j judged) grid.Cell { return grid.Text(j.Verdict.Month.String()) }),
	grid.Col("status", func(j judged) grid.Cell { return grid.Text(j.Verdict.Status) }),
	grid.Col("window", func(j judged) grid.Cell { return grid.Text(j.Verdict.Window) }),
	grid.Col("deadline", func(j judged) grid.Cell { return grid.Time(j.Verdict.Deadline, j.On.Zone) }),
	grid.Col("outage_minutes", func(j judged) grid.Cell { return grid.Count(int(j.Verdict.Length() / time.Minute)) }),
	grid.Col("credit", func(j judged) grid.Cell { return grid.Money(j.Verdict.Credit()) }),
	grid.Col("may_cancel", func(j judged) grid.Cell { return grid.Flag(j.Verdict.MayCancel) }),
	grid.Col("repeat_of", func(j judged) grid.Cell { return grid.Text(j.Verdict.RepeatOf) }),
	grid.Col("kind", func(j judged) grid.Cell { return grid.Text(j.Verdict.Facts.Kind) }),
}

func sentences[S fmt.Stringer](items []S) grid.Cell {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
	}
	return grid.Text(strings.Join(texts, " "))
}
