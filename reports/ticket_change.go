package reports

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// ticketChange is one way in which a ticket is no longer as it was filed.
type ticketChange struct {
	id   string
	now  judged // nil if it has left the month
	kind changeKind
	// detail follows "Ticket ID" in a sentence.
	detail string
}

// changeKind follows "3 tickets" in a sentence about all that changed alike.
type changeKind string

const (
	arrived    changeKind = "are new to the month"
	left       changeKind = "have left the month"
	rejudged   changeKind = "have another status or credit"
	completed  changeKind = "have been restored or reopened since"
	retimed    changeKind = "have other times"
	relocated  changeKind = "are in another exchange"
	reclassed  changeKind = "are of another kind, or have another window"
	reassigned changeKind = "are on another circuit, customer or account"
)

func ticketChanges(filed []filedTicket, r *Record) (changes []ticketChange) {
	gone := make(map[string]*filedTicket, len(filed))
	for i := range filed {
		gone[filed[i].ID] = &filed[i]
	}
	for _, j := range r.Tickets {
		kind, detail := changeOf(gone[j.ID], j)
		if kind == "" && r.Method != MethodAllTickets {
			kind, detail = changeOfParticulars(gone[j.ID], j)
		}
		if kind != "" {
			changes = append(changes, ticketChange{j.ID, j, kind, detail})
		}
		delete(gone, j.ID)
	}
	for _, id := range slices.Sorted(maps.Keys(gone)) {
		changes = append(changes, ticketChange{id: id, kind: left})
	}
	return changes
}

// changeOf finds a change that moves one of the month's figures. was is nil for
// a ticket that was not filed.
func changeOf(was *filedTicket, j judged) (changeKind, string) {
	v := j.Verdict
	credit, minutes := v.Credit().StringFixed(2), int(v.Length().Minutes())
	if was == nil && v.Status == sla.StatusVoid {
		return "", ""
	}
	if was == nil {
		return arrived, fmt.Sprintf("is new to the month: %s, %s", Standing(v), dollars(credit))
	}
	open, wasOpen := v.Facts.Open(), was.EndedAt.IsZero()
	accruing := open && wasOpen
	switch {
	case was.Status != v.Status, was.Credit != credit && !accruing:
		return rejudged, fmt.Sprintf("was %s with %s, and is %s with %s", was.Status, dollars(was.Credit), v.Status, dollars(credit))
	case v.Counted() && open && !wasOpen:
		return completed, "has been reopened since"
	case v.Counted() && !open && wasOpen:
		return completed, "has been restored since"
	case v.Counted() && !open && was.OutageMinutes != minutes:
		return retimed, fmt.Sprintf("lasted %d minutes, not %d", minutes, was.OutageMinutes)
	case v.Status == sla.StatusVoid:
		return "", ""
	case was.Exchange != v.Terms.Exchange:
		return relocated, fmt.Sprintf("is in the exchange %q, not %q", v.Terms.Exchange, was.Exchange)
	case was.Window != v.Window || was.Kind != v.Facts.Kind:
		return reclassed, "is of another kind, or has another window"
	}
	return "", ""
}

// changeOfParticulars finds a change that leaves the figures as they are, and
// yet makes what the filing says of a ticket untrue. Filling in a name that was
// not known is none.
func changeOfParticulars(was *filedTicket, j judged) (changeKind, string) {
	v := j.Verdict
	if was == nil || v.Status == sla.StatusVoid {
		return "", ""
	}
	local := func(t time.Time) string { return words.TimeOr(t, j.On.Zone, "none") }
	switch {
	case was.Circuit != j.On.ID:
		return reassigned, fmt.Sprintf("is on circuit %s, not %s", j.On.ID, was.Circuit)
	case was.Customer != "" && was.Customer != v.Terms.Customer:
		return reassigned, fmt.Sprintf("is of the customer %q, not %q", v.Terms.Customer, was.Customer)
	case was.Account != "" && was.Account != v.Terms.Account:
		return reassigned, fmt.Sprintf("is of the account %q, not %q", v.Terms.Account, was.Account)
	case !was.ReportedAt.Equal(j.ReportedAt):
		return retimed, fmt.Sprintf("has the report time %s, not %s", local(j.ReportedAt), local(was.ReportedAt))
	case !was.StartedAt.Equal(v.Facts.Start()):
		return retimed, fmt.Sprintf("started %s, not %s", local(v.Facts.Start()), local(was.StartedAt))
	}
	return "", ""
}
