package web

import (
	"slices"

	"github.com/restoral/restoral/internal/auth"
	"github.com/restoral/restoral/internal/typed"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type ticketPage struct {
	*tracker.Judged
	Timeline timeline
	History  []tracker.Event // latest first
	Calls    []tracker.Call
	Incident *tracker.Incident
	Reviews  []tracker.Review
	Staff    []string
}

// RunningHolds returns the holds that can still be ended.
func (p *ticketPage) RunningHolds() []sla.Hold {
	return slices.DeleteFunc(slices.Clone(p.Holds), func(h sla.Hold) bool { return !h.End.IsZero() || !p.Open() })
}

// PromisedLate reports whether the repair commitment lies past the deadline.
func (p *ticketPage) PromisedLate() bool {
	deadline := p.OutageVerdict().Deadline
	return p.Open() && !deadline.IsZero() && p.CommittedAt.After(deadline)
}

// foldedForm is one of the ticket page's forms, under its title and key.
type foldedForm struct {
	Form       *form
	Title, Key string
	Version    int
}

// Action returns the form of an action on a ticket.
func (c *call) Action(p *ticketPage, name, title, key string) foldedForm {
	return foldedForm{c.Form(name, ticketPath(p.ID), "/", name), title, key, p.Version}
}

func showTicket(c *call) error {
	p := &ticketPage{}
	if err := c.read(func(v *tracker.View) error { return p.read(v, c.r.PathValue("id")) }); err != nil {
		return err
	}
	users, err := c.Accounts.Users(c.ctx())
	if err != nil {
		return err
	}
	for _, u := range slices.DeleteFunc(users, func(u auth.User) bool { return u.Disabled }) {
		p.Staff = append(p.Staff, u.Name)
	}
	return render(c, "ticket", "Ticket "+p.ID, p)
}

func (p *ticketPage) read(v *tracker.View, id string) (err error) {
	if p.Judged, err = v.Ticket(id); err != nil {
		return err
	}
	if p.History, err = v.History(p.Ticket); err != nil {
		return err
	}
	slices.Reverse(p.History)
	if p.Calls, err = v.Calls(p.Ticket); err != nil {
		return err
	}
	if p.Reviews, err = v.Reviews(id); err != nil {
		return err
	}
	incidents, err := v.IncidentsOf([]*tracker.Judged{p.Judged})
	p.Incident, p.Timeline = incidents[id], timelineOf(p.Judged, p.Calls)
	return err
}

// ticketAction is one of the ticket page's forms that makes an edit.
type ticketAction struct {
	name string
	role tracker.Role
	op   func(typed.Values) tracker.Op
	done string
}

func setting(fields ...sla.Field) func(typed.Values) tracker.Op {
	return func(v typed.Values) tracker.Op { return v.Only(fields...).Change }
}

func always(op tracker.Op) func(typed.Values) tracker.Op {
	return func(typed.Values) tracker.Op { return op }
}

var ticketActions = []ticketAction{
	{"restore", desk, func(v typed.Values) tracker.Op { return v.Restore }, "The ticket is closed."},
	{"reopen", desk, always(tracker.Reopen), "The ticket is open again, and runs on from its first report."},
	{"assign", desk, setting(tracker.FieldAssignee), "The assignment is saved."},
	{"acknowledge", desk, always(tracker.Acknowledge), "Acknowledged. The breach will not be escalated."},
	{"emergency", desk, setting(sla.FieldEmergency), "The emergency is recorded."},
	{"commit", desk, func(v typed.Values) tracker.Op { return v.Commit }, "The commitment is saved."},
	{"hold", desk, func(v typed.Values) tracker.Op { return v.StartHold }, "The hold is recorded."},
	{"end-hold", desk, func(v typed.Values) tracker.Op { return v.EndHold }, "The hold has ended."},
	{"details", desk, setting(sla.FieldCause, sla.FieldKind, sla.FieldEmergency, tracker.FieldDescription, tracker.FieldAction), "The details are saved."},
	{"excuse", compliance, setting(sla.FieldExcuse), "The excuse is saved."},
	{"correct", compliance, setting(sla.FieldCircuit, sla.FieldReportedAt, sla.FieldDetectedAt, sla.FieldRestoredAt, sla.FieldHolds), "The correction is saved."},
	{"void", compliance, setting(sla.FieldVoid), "The change is saved."},
}

func ticketActionRoutes() (all []route) {
	for _, a := range ticketActions {
		all = append(all, route{"POST /tickets/{id}/" + a.name, a.role, a.take})
	}
	return all
}

func (a ticketAction) take(c *call) error {
	id := c.r.PathValue("id")
	_, err := c.Tracker.Edit(c.ctx(), c.actor(), tracker.Edit{Ticket: id, Version: int(number(c.Param("version"))), Reason: c.Param("reason"), Do: a.op(c.values())})
	return c.finish(err, showTicket, ticketPath(id), "%s", a.done)
}

func addNote(c *call) error {
	id := c.r.PathValue("id")
	_, err := c.Tracker.Note(c.ctx(), c.actor(), id, c.Param("note"))
	return c.finish(err, showTicket, ticketPath(id), "The note is added.")
}
