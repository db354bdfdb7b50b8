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
var ticketColumns = slices.Concat(firstColumns, laterFieldColumns(firstColumns))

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
	termsFields  = tracker.TermsFields().With(field.InFiles).Without(sla.FieldTSP) // no verdict turns on a priority
)

func ticketOf(j judged) *tracker.Ticket { return j.Ticket }

func termsOf(j judged) *sla.Terms { return j.Verdict.Terms }

// laterFieldColumns makes a column of each field that some columns lack.
func laterFieldColumns[Row any](columns []grid.Column[Row]) []grid.Column[judged] {
	var given []sla.Field
	for _, c := range columns {
		given = append(given, sla.Field(c.Heading))
	}
	return slices.Concat(fieldColumns(ticketFields.Without(given...), ticketOf), fieldColumns(termsFields.Without(given...), termsOf))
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
