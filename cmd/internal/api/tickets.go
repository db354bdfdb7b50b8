package api

import (
	"context"
	"net/http"
	"net/url"
	"time"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// TicketPage is one page of tickets.
type TicketPage struct {
	Tickets []reports.TicketJSON `json:"tickets"`
	Next    *string              `json:"next"`
}

// NewTicket is a trouble report. It may describe a circuit that is not on record yet.
type NewTicket struct {
	ID      string `json:"id,omitempty" doc:"By default, the next of Restoral's own."`
	Circuit string `json:"circuit"`
	TicketFields
	Caller   string `json:"caller,omitempty"`
	Callback string `json:"callback,omitempty"`
	Reason   string `json:"reason,omitempty"`
	TermsFields
}

// TicketChange sets some of a ticket's fields. An empty string clears one.
type TicketChange struct {
	Circuit *string `json:"circuit,omitempty"`
	TicketFields
	Assignee *string `json:"assignee,omitempty"`
	Void     *bool   `json:"void,omitempty"`
	Guard
}

// Restoration closes a ticket.
type Restoration struct {
	RestoredAt  string `json:"restored_at,omitempty" doc:"By default, now."`
	Action      string `json:"action,omitempty"`
	Disposition string `json:"disposition,omitempty"`
	Cause       string `json:"cause,omitempty"`
	CauseCode   string `json:"cause_code,omitempty"`
	Guard
}

// NewHold starts a hold, by default now.
type NewHold struct {
	Hold
	Guard
}

// HoldEnd ends the running hold of a kind, or all of them.
type HoldEnd struct {
	Kind string `json:"kind,omitempty"`
	End  string `json:"end,omitempty" doc:"By default, now."`
	Guard
}

// Commitment is the time of repair that was promised.
type Commitment struct {
	CommittedAt string `json:"committed_at"`
	Told        bool   `json:"told,omitempty" doc:"The customer has been told of this time."`
	Guard
}

// Claim is a customer's asking for a credit.
type Claim struct {
	ClaimedAt string `json:"claimed_at,omitempty" doc:"By default now, unless the ticket has a claim already."`
	Guard
}

func claim(values typed.Values) tracker.Op {
	if _, given := values[sla.FieldClaimedAt]; given {
		return values.Change
	}
	return func(t *tracker.Ticket, now time.Time) error {
		if t.ClaimedAt.IsZero() {
			t.ClaimedAt = now
		}
		return nil
	}
}

// Note is a remark for a ticket's history.
type Note struct {
	Note string `json:"note"`
}

type guarded interface{ guard() Guard }

// change is a request that changes one circuit or ticket. Its body may be left out.
type change[Body guarded] struct {
	ByID
	Retriable
	Body *Body
}

func (c *change[Body]) read() (typed.Values, Guard, error) {
	if c.Body == nil {
		return typed.Values{}, Guard{}, nil
	}
	values, err := valuesOf(c.Body)
	return values, (*c.Body).guard(), err
}

// action registers an edit of a ticket, whose op is made from the body's fields.
func action[Body guarded](s *Server, method, path, id, summary string, op func(typed.Values) tracker.Op) {
	handle(s, route{method, "/tickets/{id}" + path, id, summary, tracker.RoleDesk, 0},
		func(ctx context.Context, actor tracker.Actor, in *change[Body]) (*reply[reports.TicketJSON], error) {
			values, guard, err := in.read()
			if err == nil {
				_, err = s.Tracker.Edit(ctx, actor, tracker.Edit{Ticket: in.ID, Version: guard.Version, Reason: guard.Reason, Do: op(values)})
			}
			return s.ticketAfter(ctx, in.ID, err)
		})
}

func (s *Server) ticketRoutes() {
	get(s, "/tickets", "list-tickets", "List tickets with their verdicts, latest first", listTickets)
	get(s, "/board", "get-board", "List what to fix first, and why", showBoard)
	get(s, "/tickets/{id}", "get-ticket", "Get a ticket with its verdict, reasons and history", showTicket)
	get(s, "/tickets/{id}/pdf", "print-ticket", "Get a ticket as a PDF", s.printTicket)
	handle(s, route{http.MethodPost, "/tickets", "take-report", "Open a ticket (201), or add a call to the circuit's open one (200)", tracker.RoleDesk, http.StatusCreated}, s.takeReport)
	handle(s, route{http.MethodPost, "/tickets/{id}/notes", "add-note", "Add a note", tracker.RoleDesk, 0}, s.addNote)

	const post = http.MethodPost
	always := func(op tracker.Op) func(typed.Values) tracker.Op { return func(typed.Values) tracker.Op { return op } }
	action[TicketChange](s, http.MethodPatch, "", "change-ticket", "Assign, declare an emergency, set a cause, excuse or correct", func(v typed.Values) tracker.Op { return v.Change })
	action[Restoration](s, post, "/restore", "restore-ticket", "Record that service is back", func(v typed.Values) tracker.Op { return v.Restore })
	action[NewHold](s, post, "/holds", "start-hold", "Start a hold", func(v typed.Values) tracker.Op { return v.StartHold })
	action[HoldEnd](s, post, "/holds/end", "end-hold", "End a hold", func(v typed.Values) tracker.Op { return v.EndHold })
	action[Commitment](s, post, "/commitment", "commit", "Record or change the repair commitment", func(v typed.Values) tracker.Op { return v.Commit })
	action[Claim](s, post, "/claim", "claim-credit", "Record that the customer asked for a credit", claim)
	action[Guard](s, post, "/reopen", "reopen-ticket", "Say that the fix never held: the outage runs on from its first report", always(tracker.Reopen))
	action[Guard](s, post, "/acknowledge", "acknowledge-ticket", "End the escalation of a breach", always(tracker.Acknowledge))
	action[Guard](s, post, "/void", "void-ticket", "Void a ticket entered by mistake; needs the compliance role", always(tracker.Set(func(t *tracker.Ticket) { t.Void = true })))
}

func showTicket(v *tracker.View, in *ByID) (*reply[reports.TicketJSON], error) {
	j, err := v.Ticket(in.ID)
	if err != nil {
		return nil, err
	}
	ticket := reports.NewTicketJSON(j)
	ticket.History, err = v.History(j.Ticket)
	return &reply[reports.TicketJSON]{ticket}, err
}

// ticketAfter answers with a ticket, unless the write to it failed.
func (s *Server) ticketAfter(ctx context.Context, id string, err error) (*reply[reports.TicketJSON], error) {
	if err != nil {
		return nil, err
	}
	return tracker.Get(ctx, s.Tracker, func(v *tracker.View) (*reply[reports.TicketJSON], error) { return showTicket(v, &ByID{id}) })
}

func listTickets(v *tracker.View, in *struct {
	Paged
	State    string `query:"state"`
	Circuit  string `query:"circuit"`
	Status   string `query:"status" doc:"open, or a verdict's status."`
	Month    string `query:"month" example:"2026-04"`
	Text     string `query:"q"`
	Incident string `query:"incident" doc:"An incident's id."`
}) (*reply[TicketPage], error) {
	f, err := typed.Values{"state": in.State, "circuit": in.Circuit, "status": in.Status, "month": in.Month, "q": in.Text, "after": in.After}.Filter(v.Rules)
	if err != nil {
		return nil, err
	}
	if in.Incident != "" {
		incident, err := v.FindIncident(in.Incident)
		if err != nil {
			return nil, err
		}
		f.Incident = incident.Number
	}
	found, err := v.Page(f, in.Limit)
	page := TicketPage{make([]reports.TicketJSON, len(found.Tickets)), orNull(found.Next)}
	for i, j := range found.Tickets {
		page.Tickets[i] = reports.NewTicketJSON(j)
	}
	return &reply[TicketPage]{page}, err
}

type receipt struct {
	Status   int
	Location string `header:"Location"`
	Body     reports.TicketJSON
}

func (s *Server) takeReport(ctx context.Context, actor tracker.Actor, in *struct {
	Retriable
	Body NewTicket
}) (*receipt, error) {
	values, err := valuesOf(in.Body)
	if err != nil {
		return nil, err
	}
	var advice string
	taken, err := s.Tracker.TakeReportFrom(ctx, actor, func(v *tracker.View) (tracker.Report, error) {
		report, err := readReport(v, in.Body.Circuit, values)
		if err == nil && report.NewCircuit == nil {
			advice, err = stillDownAdvice(v, report.Circuit)
		}
		return report, err
	})
	if err != nil {
		return nil, err
	}
	ticket, err := s.ticketAfter(ctx, taken.ID, nil)
	if err != nil {
		return nil, err
	}
	out := &receipt{http.StatusCreated, prefix + "/tickets/" + url.PathEscape(taken.ID), ticket.Body}
	if advice != "" {
		out.Body.Warnings = append(out.Body.Warnings, advice)
	}
	if taken.Joined {
		out.Status = http.StatusOK
	}
	return out, nil
}

func stillDownAdvice(v *tracker.View, circuit string) (string, error) {
	c, err := v.Circuit(circuit)
	if err != nil {
		return "", err
	}
	return v.StillDownAdvice(c)
}

func readReport(v *tracker.View, circuit string, values typed.Values) (tracker.Report, error) {
	known, err := v.Circuit(circuit)
	if tracker.KindOf(err) == tracker.NotFound {
		if values[sla.FieldState] == "" {
			return tracker.Report{}, tracker.Refuse(sla.Fault{Field: sla.FieldCircuit, Text: "is not on record; add it first, or give its state with the ticket"})
		}
		c, err := values.Circuit(v.Rules)
		if err != nil {
			return tracker.Report{}, err
		}
		report, err := values.Report(c, v.Now)
		report.NewCircuit = c
		return report, err
	} else if err != nil {
		return tracker.Report{}, err
	}
	report, err := values.Report(&known.Circuit, v.Now)
	if err != nil {
		return report, err
	}
	at := report.Start()
	if at.IsZero() {
		at = v.Now
	}
	return report, values.Match(v.Rules, &known.Circuit, at)
}

func (s *Server) addNote(ctx context.Context, actor tracker.Actor, in *struct {
	ByID
	Retriable
	Body Note
}) (*reply[reports.TicketJSON], error) {
	_, err := s.Tracker.Note(ctx, actor, in.ID, in.Body.Note)
	return s.ticketAfter(ctx, in.ID, err)
}
