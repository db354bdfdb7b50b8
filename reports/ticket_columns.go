package reports

import (
	"fmt"
	"strings"
	"time"

	"github.com/restoral/restoral/reports/internal/grid"
)

// ticketColumns give a ticket's verdict, then its facts under the names that a
// ticket file has, so that the file can be assessed again.
var ticketColumns = []grid.Column[judged]{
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
	grid.Col("reported_at", func(j judged) grid.Cell { return grid.Time(j.ReportedAt, j.On.Zone) }),
	grid.Col("detected_at", func(j judged) grid.Cell { return grid.Time(j.DetectedAt, j.On.Zone) }),
	grid.Col("restored_at", func(j judged) grid.Cell { return grid.Time(j.RestoredAt, j.On.Zone) }),
	grid.Col("emergency", func(j judged) grid.Cell { return grid.Flag(j.Emergency) }),
	grid.Col("cause", func(j judged) grid.Cell { return grid.Text(j.Cause) }),
	grid.Col("excuse", func(j judged) grid.Cell { return grid.Text(j.Excuse) }),
	grid.Col("holds", holdsCell),
	grid.Col("void", func(j judged) grid.Cell { return grid.Flag(j.Void) }),
	grid.Col("description", func(j judged) grid.Cell { return grid.Text(j.Description) }),
	grid.Col("action", func(j judged) grid.Cell { return grid.Text(j.Action) }),
	grid.Col("disposition", func(j judged) grid.Cell { return grid.Text(j.Disposition) }),
	grid.Col("customer", func(j judged) grid.Cell { return grid.Text(j.Verdict.Terms.Customer) }),
	grid.Col("account", func(j judged) grid.Cell { return grid.Text(j.Verdict.Terms.Account) }),
	grid.Col("phone", func(j judged) grid.Cell { return grid.Text(j.Verdict.Terms.Phone) }),
	grid.Col("exchange", func(j judged) grid.Cell { return grid.Text(j.Verdict.Terms.Exchange) }),
	grid.Col("address", func(j judged) grid.Cell { return grid.Text(j.Verdict.Terms.Address) }),
	grid.Col("timezone", func(j judged) grid.Cell { return grid.Text(j.On.Zone.String()) }),
	grid.Col("service", func(j judged) grid.Cell { return grid.Text(j.Verdict.Terms.Service) }),
	grid.Col("monthly_rate", func(j judged) grid.Cell { return grid.Money(j.Verdict.Terms.MonthlyRate) }),
	grid.Col("other_monthly", func(j judged) grid.Cell { return grid.Money(j.Verdict.Terms.OtherMonthly) }),
	grid.Col("taxes", func(j judged) grid.Cell { return grid.Money(j.Verdict.Terms.Taxes) }),
	grid.Col("bill_day", func(j judged) grid.Cell { return grid.Count(j.Verdict.Terms.BillDay) }),
	grid.Col("reasons", func(j judged) grid.Cell { return sentences(j.Verdict.Reasons()) }),
	grid.Col("warnings", func(j judged) grid.Cell { return sentences(j.Verdict.Warnings) }),
}

func holdsCell(j judged) grid.Cell {
	holds := make([]string, len(j.Holds))
	for i, h := range j.Holds {
		holds[i] = string(h.Kind) + "=" + grid.Time(h.Start, j.On.Zone).CSV() + ".." + grid.Time(h.End, j.On.Zone).CSV()
	}
	return grid.Text(strings.Join(holds, "|"))
}

func sentences[S fmt.Stringer](items []S) grid.Cell {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
	}
	return grid.Text(strings.Join(texts, " "))
}
