package reports

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// filedTicket is what a filing's figures take from one ticket.
type filedTicket struct {
	ID            string     `json:"id"`
	Status        sla.Status `json:"status"`
	Credit        string     `json:"credit"`
	OutageMinutes int        `json:"outage_minutes"`
	EndedAt       *string    `json:"ended_at"`
	Exchange      string     `json:"exchange"`
	Window        sla.Window `json:"window"`
	Kind          sla.Kind   `json:"kind"`
}

// filedRecord is a filing's JSON, read back.
type filedRecord struct {
	recordJSON
	Tickets []filedTicket `json:"tickets"`
}

func (f *Filing) record(v *tracker.View) (*filedRecord, error) {
	document, err := f.Document(v, f.Name()+JSON.Extension())
	if err != nil {
		return nil, err
	}
	var filed filedRecord
	if err := json.Unmarshal(document.Content, &filed); err != nil {
		return nil, fmt.Errorf("%s: %w", document.Name, err)
	}
	return &filed, nil
}

// amendment says how a month's figures now differ from its last filing, and
// why. It says nothing if they hold. Credit that is still accruing on an open
// ticket is no difference; its final amount is.
func amendment(v *tracker.View, last *Filing, r *Record) (lines, causes []string, err error) {
	filed, err := last.record(v)
	if err != nil {
		return nil, nil, err
	}
	now := r.head()
	differ := func(name, was, is string) {
		if was != is {
			lines = append(lines, fmt.Sprintf("%s: %s → %s", name, was, is))
		}
	}
	differ("Trouble reports", figure(&filed.Reports), figure(&now.Reports))
	differ("Outages", figure(&filed.Outages), figure(&now.Outages))
	differ("Met", figure(&filed.Met), figure(&now.Met))
	differ("Excused", figure(&filed.Excused), figure(&now.Excused))
	differ("Missed", figure(&filed.Missed), figure(&now.Missed))
	differ("Percent cleared", figure(filed.Percent), figure(now.Percent))
	differ("Standard met", answer(filed.StandardMet), answer(now.StandardMet))
	differ("Notice due", answer(&filed.NoticeDue), answer(&now.NoticeDue))
	if r.NoticeDue { // its letter quotes the months before
		for i := max(len(now.Year)-r.Standard.NoticeAfter, 0); i < len(now.Year)-1 && filed.NoticeDue; i++ {
			differ("Met, excused and missed in "+now.Year[i].Month, filed.Year[i].counts(), now.Year[i].counts())
		}
	}

	if causes, err = ticketChanges(v, last, filed.Tickets, r.Tickets); err != nil || len(lines)+len(causes) == 0 {
		return nil, nil, err
	}
	differ("Mean hours to restore", figure(filed.MeanHours), figure(now.MeanHours))
	differ("Median hours to restore", figure(filed.MedianHours), figure(now.MedianHours))
	differ("Credit", "$"+filed.Credit, "$"+now.Credit)
	switch {
	case last.PackDigest != r.Pack.Digest:
		lines = append(lines, "The rule pack has changed.")
	case len(causes) > 0:
		lines = append(lines, "The facts of "+words.Count(len(causes), "ticket")+" were corrected or completed after the last filing.")
	default:
		lines = append(lines, "An earlier month's result has changed.")
	}
	const most = 200
	if len(causes) > most {
		causes = append(causes[:most], "And "+words.Count(len(causes)-most, "more ticket")+".")
	}
	return lines, causes, nil
}

func figure[T int | string](value *T) string {
	if value == nil {
		return "none"
	}
	return fmt.Sprint(*value)
}

func answer(value *bool) string {
	switch {
	case value == nil:
		return "none"
	case *value:
		return "yes"
	}
	return "no"
}

func ticketChanges(v *tracker.View, last *Filing, filed []filedTicket, current []judged) ([]string, error) {
	gone := map[string]filedTicket{}
	for _, t := range filed {
		gone[t.ID] = t
	}
	var lines []string
	for _, j := range current {
		was, known := gone[j.ID]
		delete(gone, j.ID)
		status, credit, open := j.Verdict.Status, j.Verdict.Credit().StringFixed(2), j.Verdict.Facts.Open()
		var line string
		switch {
		case !known && status != sla.StatusVoid:
			line = fmt.Sprintf("Ticket %s is new to the month: %s, $%s.", j.ID, Standing(j.Verdict), credit)
		case !known:
		case was.Status != status || was.Credit != credit && (!open || was.EndedAt != nil):
			line = fmt.Sprintf("Ticket %s was %s with $%s, and is %s with $%s.", j.ID, was.Status, was.Credit, status, credit)
		case j.Verdict.Counted() && open != (was.EndedAt == nil):
			line = fmt.Sprintf("Ticket %s has been restored or reopened since.", j.ID)
		case !open && j.Verdict.Counted() && was.OutageMinutes != int(j.Verdict.Length().Minutes()):
			line = fmt.Sprintf("Ticket %s lasted %d minutes, not %d.", j.ID, int(j.Verdict.Length().Minutes()), was.OutageMinutes)
		case status == sla.StatusVoid:
		case was.Exchange != j.Verdict.Terms.Exchange:
			line = fmt.Sprintf("Ticket %s is in the exchange %q, not %q.", j.ID, j.Verdict.Terms.Exchange, was.Exchange)
		case was.Window != j.Verdict.Window || was.Kind != j.Verdict.Facts.Kind:
			line = fmt.Sprintf("Ticket %s is of another kind, or has another window.", j.ID)
		}
		if line == "" {
			continue
		}
		why, err := whyChanged(v, j, last)
		if err != nil {
			return nil, err
		}
		lines = append(lines, line+why)
	}
	for _, id := range slices.Sorted(maps.Keys(gone)) {
		j, err := v.Ticket(id)
		if err != nil {
			return nil, err
		}
		why, err := whyChanged(v, j, last)
		if err != nil {
			return nil, err
		}
		lines = append(lines, fmt.Sprintf("Ticket %s now belongs to %s %s.%s", id, j.Verdict.State, j.Verdict.Month, why))
	}
	return lines, nil
}

// whyChanged quotes the last change since a filing to a ticket's outage, or
// else to its circuit.
func whyChanged(v *tracker.View, j judged, last *Filing) (string, error) {
	var events []tracker.Event
	for _, t := range j.Outage {
		history, err := v.History(t.Ticket)
		if err != nil {
			return "", err
		}
		events = append(events, history...)
	}
	stale := func(e tracker.Event) bool { return e.At.Before(last.AsOf) || len(e.Changes) == 0 }
	subject := "It"
	if events = slices.DeleteFunc(events, stale); len(events) == 0 {
		history, err := v.CircuitHistory(j.On)
		if events, subject = slices.DeleteFunc(history, stale), "Its circuit"; err != nil || len(events) == 0 {
			return "", err
		}
	}
	slices.SortStableFunc(events, func(a, b tracker.Event) int { return a.At.Compare(b.At) })
	e := events[len(events)-1]
	why := fmt.Sprintf(" %s was %s by %s", subject, e.Action, e.Actor)
	if e.Reason != "" {
		why += ": " + words.Clip(e.Reason, 300)
	}
	return words.Line(why), nil
}
