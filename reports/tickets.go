package reports

import (
	"fmt"
	"io"
	"iter"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/texttable"
	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type judged = *tracker.Judged

// ticketColumns give a ticket's verdict, then its facts under the names that a
// ticket file has, so that the file can be assessed again.
var ticketColumns = []column[judged]{
	{"id", func(j judged) cell { return text(j.ID) }},
	{"circuit", func(j judged) cell { return text(j.On.ID) }},
	{"state", func(j judged) cell { return text(j.On.State) }},
	{"month", func(j judged) cell { return text(j.Verdict.Month.String()) }},
	{"status", func(j judged) cell { return text(j.Verdict.Status) }},
	{"window", func(j judged) cell { return text(j.Verdict.Window) }},
	{"deadline", func(j judged) cell { return instant(j.Verdict.Deadline, j.On.Zone) }},
	{"outage_minutes", func(j judged) cell { return count(int(j.Verdict.Length() / time.Minute)) }},
	{"credit", func(j judged) cell { return cents(j.Verdict.Credit()) }},
	{"may_cancel", func(j judged) cell { return flag(j.Verdict.MayCancel) }},
	{"repeat_of", func(j judged) cell { return text(j.Verdict.RepeatOf) }},
	{"kind", func(j judged) cell { return text(j.Verdict.Facts.Kind) }},
	{"reported_at", func(j judged) cell { return instant(j.ReportedAt, j.On.Zone) }},
	{"detected_at", func(j judged) cell { return instant(j.DetectedAt, j.On.Zone) }},
	{"restored_at", func(j judged) cell { return instant(j.RestoredAt, j.On.Zone) }},
	{"emergency", func(j judged) cell { return flag(j.Emergency) }},
	{"cause", func(j judged) cell { return text(j.Verdict.Facts.Cause) }},
	{"excuse", func(j judged) cell { return text(j.Excuse) }},
	{"holds", holdsCell},
	{"void", func(j judged) cell { return flag(j.Void) }},
	{"description", func(j judged) cell { return text(j.Description) }},
	{"action", func(j judged) cell { return text(j.Action) }},
	{"disposition", func(j judged) cell { return text(j.Disposition) }},
	{"customer", func(j judged) cell { return text(j.Verdict.Terms.Customer) }},
	{"account", func(j judged) cell { return text(j.Verdict.Terms.Account) }},
	{"phone", func(j judged) cell { return text(j.Verdict.Terms.Phone) }},
	{"exchange", func(j judged) cell { return text(j.Verdict.Terms.Exchange) }},
	{"address", func(j judged) cell { return text(j.Verdict.Terms.Address) }},
	{"timezone", func(j judged) cell { return text(j.On.Zone.String()) }},
	{"service", func(j judged) cell { return text(j.Verdict.Terms.Service) }},
	{"monthly_rate", func(j judged) cell { return cents(j.Verdict.Terms.MonthlyRate) }},
	{"other_monthly", func(j judged) cell { return cents(j.Verdict.Terms.OtherMonthly) }},
	{"taxes", func(j judged) cell { return cents(j.Verdict.Terms.Taxes) }},
	{"bill_day", func(j judged) cell { return count(j.Verdict.Terms.BillDay) }},
	{"reasons", func(j judged) cell { return sentences(j.Verdict.Reasons()) }},
	{"warnings", func(j judged) cell { return sentences(j.Verdict.Warnings) }},
}

func holdsCell(j judged) cell {
	holds := make([]string, len(j.Holds))
	for i, h := range j.Holds {
		holds[i] = string(h.Kind) + "=" + instant(h.Start, j.On.Zone).csv() + ".." + instant(h.End, j.On.Zone).csv()
	}
	return text(strings.Join(holds, "|"))
}

func sentences[S fmt.Stringer](items []S) cell {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
	}
	return text(strings.Join(texts, " "))
}

// WriteTickets writes a list of tickets as a [Table], [JSON] or [CSV].
func WriteTickets(w io.Writer, format Format, asOf time.Time, tickets iter.Seq2[*tracker.Judged, error]) error {
	if format == CSV {
		return gridOf("Tickets", ticketColumns, tickets).writeCSV(w)
	}
	var all []judged
	for j, err := range tickets {
		if err != nil {
			return err
		}
		all = append(all, j)
	}
	switch format {
	case JSON:
		return writeJSON(w, struct {
			AsOf time.Time `json:"as_of"`
		}{asOf}, all)
	case Table:
		_, err := io.WriteString(w, ticketTable(all))
		return err
	default:
		return format.unsupported()
	}
}

func ticketTable(tickets []judged) string {
	if len(tickets) == 0 {
		return "No tickets.\n"
	}
	t := texttable.New("TICKET", "CIRCUIT", "CUSTOMER", "STATE", "STARTED", ">LENGTH", "STATUS", ">CREDIT", "FOR")
	for _, j := range tickets {
		v := j.Verdict
		t.Add(j.ID, j.On.ID, words.Clip(v.Terms.Customer, 24), string(v.State), v.Facts.Start().Format("2006-01-02 15:04 MST"),
			words.Duration(v.Length().Truncate(time.Minute)), Standing(v), words.Dollars(v.Credit()), creditKind(v))
	}
	return t.String()
}

// Standing words a ticket's status for a person, to whom "none" says little.
func Standing(v *sla.Verdict) string {
	open := v.Facts.Open() && v.Status != sla.StatusVoid
	switch {
	case v.Status == sla.StatusPending:
		return "pending"
	case v.Status != sla.StatusNone && open:
		return string(v.Status) + ", open"
	case v.Status != sla.StatusNone:
		return string(v.Status)
	case v.Facts.Kind != sla.KindOutage && open:
		return string(v.Facts.Kind) + ", open"
	case v.Facts.Kind != sla.KindOutage:
		return string(v.Facts.Kind)
	case open:
		return "open"
	default:
		return "restored"
	}
}

func creditKind(v *sla.Verdict) string {
	if len(v.Credits) == 0 {
		return ""
	}
	return creditName(v.Credits[0].Kind) + ", " + v.Credits[0].Section
}

func creditName(kind sla.CreditKind) string {
	switch kind {
	case sla.CreditMonth:
		return "missed window"
	case sla.CreditDay:
		return "days out"
	default:
		return string(kind)
	}
}

// Explain words one ticket's facts and verdict for a person.
func Explain(j *tracker.Judged) string {
	v, facts := j.Verdict, texttable.New("", "")
	add := func(name, value string) {
		if value != "" {
			facts.Add(name, value)
		}
	}
	addTime := func(name string, t time.Time) {
		if !t.IsZero() {
			add(name, words.Time(t.In(j.On.Zone)))
		}
	}
	add("Ticket", j.ID)
	add("Circuit", fmt.Sprintf("%s (%s, %s, %s a month)", j.On.ID, v.State, v.Terms.Service, words.Dollars(v.Terms.MonthlyRate)))
	add("Customer", v.Terms.Customer)
	add("Status", Standing(v))
	addTime("Detected", j.DetectedAt)
	addTime("Reported", j.ReportedAt)
	addTime("Deadline", v.Deadline)
	addTime("Restored", j.RestoredAt)
	add("Cause", string(v.Facts.Cause))
	add("Excuse", string(j.Excuse))
	add("Description", j.Description)
	add("Action", j.Action)
	add("Disposition", string(j.Disposition))
	add("Credit", words.Dollars(v.Credit()))
	for _, next := range v.Ahead {
		add("Next", fmt.Sprintf("%s in all if still out after %s", words.Dollars(next.Credit), words.Time(next.At)))
	}
	return facts.String() + section("Why", v.Reasons()) + section("Warnings", v.Warnings)
}

// section lists items under a title, and is empty with none.
func section[T any](title string, items []T) string {
	if len(items) == 0 {
		return ""
	}
	var b strings.Builder
	b.WriteString("\n" + title + "\n")
	for _, item := range items {
		b.WriteString(texttable.Item(fmt.Sprint(item)))
	}
	return b.String()
}
