package reports

import (
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type judged = *tracker.Judged

// WriteTickets writes a list of tickets as a [Table], [JSON], [CSV] or [XLSX].
func WriteTickets(w io.Writer, format Format, asOf time.Time, tickets iter.Seq2[*tracker.Judged, error]) error {
	if format == CSV || format == XLSX {
		return format.writeGrids(w, grid.From("Tickets", ticketColumns, tickets))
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
	t := newTicketTable()
	for _, j := range tickets {
		t.AddRow(ticketRow(j))
	}
	return t.String()
}

func newTicketTable() *texttable.Table {
	return texttable.New("TICKET", "CIRCUIT", "CUSTOMER", "STATE", "STARTED", ">LENGTH", "STATUS", ">CREDIT", "FOR")
}

func ticketRow(j judged) texttable.Row {
	v := j.Verdict
	return texttable.RowOf(j.ID, j.On.ID, words.Clip(v.Terms.Customer, 24), string(v.State), v.Facts.Start().Format("2006-01-02 15:04 MST"),
		words.Duration(v.Length().Truncate(time.Minute)), Standing(v), words.Dollars(v.Credit()), creditKinds(v))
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

// creditKinds names each clause under which a ticket is paid.
func creditKinds(v *sla.Verdict) string {
	names := make([]string, len(v.Credits))
	for i, c := range v.Credits {
		names[i] = string(c.Kind) + " credit, " + c.Section
		if c.Pack != sla.PackID(v.State) {
			names[i] = string(c.Kind) + " credit, " + string(c.Pack) + " " + c.Section
		}
	}
	return strings.Join(slices.Compact(names), "; ")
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
	add("Company", v.Terms.Company)
	add("Status", Standing(v))
	addTime("Detected", j.DetectedAt)
	addTime("Reported", j.ReportedAt)
	addTime("Deadline", v.Deadline)
	addTime("Restored", j.RestoredAt)
	add("Cause", words.Label(v.Facts.Cause))
	add("Cause code", j.CauseCode)
	add("Excuse", words.Label(j.Excuse))
	add("Affects", j.Affects.Words())
	add("Incident", j.Incident)
	add("Description", j.Description)
	add("Action", j.Action)
	add("Disposition", words.Label(j.Disposition))
	add("Assigned to", j.Assignee)
	addTime("Committed", j.CommittedAt)
	addTime("Claimed", j.ClaimedAt)
	add("Credit", words.Dollars(v.Credit()))
	if v.Claimable.IsPositive() {
		add("Could claim", words.Dollars(v.Claimable))
	}
	for _, next := range v.Ahead {
		if next.Credit.GreaterThan(v.Credit()) {
			add("Next", fmt.Sprintf("%s in all if still out after %s", words.Dollars(next.Credit), words.Time(next.At)))
		}
	}
	return facts.String() + packTable(v) + section("Why", v.Reasons()) + section("Warnings", v.Warnings)
}

// packTable is empty where the state's tariff alone holds the ticket.
func packTable(v *sla.Verdict) string {
	if v.Pack == "" || !v.Stacked() && v.Pack == sla.PackID(v.State) {
		return ""
	}
	t := texttable.New("PACK", "STATUS", "DEADLINE", ">GRANTS", ">PAYS")
	for own := range v.ByPack() {
		t.Add(string(own.Pack), Standing(own), words.TimeOr(own.Deadline, own.End.Location(), ""), words.Dollars(own.Credit()), words.Dollars(v.Paid(own.Pack)))
	}
	return "\n" + t.String()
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
