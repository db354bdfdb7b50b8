package web

import (
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/cmd/internal/auth"
	"github.com/restoral/restoral/cmd/internal/wording"
	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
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
	Flag     *tracker.AlarmFlag
	Filed    []reports.FiledMonth // nil unless its month is
	Staff    []string
	// Duties is nil for a ticket in an incident, whose duties take long to work out.
	Duties *dutyPanel
}

// RunningHolds returns the holds that can still be ended.
func (p *ticketPage) RunningHolds() []sla.Hold {
	return slices.DeleteFunc(slices.Clone(p.Holds), func(h sla.Hold) bool { return !h.End.IsZero() || !p.Open() })
}

// shownWarnings bounds a page's warnings, of which each overlapping ticket may give one.
const shownWarnings = 5

// Warnings returns the first of the verdict's.
func (p *ticketPage) Warnings() []sla.Warning {
	return p.Verdict.Warnings[:min(len(p.Verdict.Warnings), shownWarnings)]
}

// MoreWarnings counts the others.
func (p *ticketPage) MoreWarnings() int { return len(p.Verdict.Warnings) - len(p.Warnings()) }

// PromisedLate reports whether the repair commitment lies past a deadline that does not move.
func (p *ticketPage) PromisedLate() bool {
	return p.Open() && p.underAnyPack(func(own *sla.Verdict) bool {
		return !own.Deadline.IsZero() && !own.Stopped && p.CommittedAt.After(own.Deadline)
	})
}

// Unacknowledged reports whether an open ticket has missed a deadline since it was last acknowledged.
func (p *ticketPage) Unacknowledged() bool {
	return p.Open() && p.underAnyPack(func(own *sla.Verdict) bool {
		return own.Status == sla.StatusMissed && !p.AcknowledgedAt.After(own.Deadline)
	})
}

func (p *ticketPage) underAnyPack(holds func(own *sla.Verdict) bool) bool {
	return slices.ContainsFunc(slices.Collect(p.OutageVerdict().ByPack()), holds)
}

// EffectOfHolds says what a hold would do to each deadline.
func (p *ticketPage) EffectOfHolds() string {
	v := p.OutageVerdict()
	var sentences []string
	for own := range v.ByPack() {
		effect := "a hold does not move this ticket's deadline."
		if kinds := own.StoppingHolds(); len(kinds) > 0 {
			effect = "the clock stands under a hold for " + wording.Plain(words.Or(kinds)) + "."
		}
		if v.Stacked() {
			effect = "under " + packLabel(own.Text()) + ", " + effect
		}
		if !own.Deadline.IsZero() {
			sentences = append(sentences, sentence(effect))
		}
	}
	return strings.Join(sentences, " ")
}

// AwaitsClaim reports whether a pack pays on request, and the customer has yet to ask.
func (p *ticketPage) AwaitsClaim() bool {
	v := p.OutageVerdict()
	return !p.Void && v.TakesClaims() && v.Facts.ClaimedAt.IsZero()
}

// CountsIn names the incident whose duties the ticket counts toward, if any.
func (p *ticketPage) CountsIn() string { return p.OutageVerdict().Facts.Incident }

// Records lists those that have the ticket.
func (p *ticketPage) Records() (subjects []reports.Subject) {
	for own := range p.Verdict.ByPack() {
		if pack := own.Text(); pack.Authority != sla.AuthorityFederal {
			subjects = append(subjects, reports.SubjectFor(pack, p.Verdict.Terms.Company, p.Verdict.Month))
		}
	}
	return subjects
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
	if err := c.read(func(v *tracker.View) error { return p.read(c, v) }); err != nil {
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

func (p *ticketPage) read(c *call, v *tracker.View) (err error) {
	id := c.id()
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
	if p.Flag, err = v.AlarmFlagOn(p.ID); err != nil {
		return err
	}
	if p.Filed, err = reports.FilingsOf(v, p.Verdict); err != nil {
		return err
	}
	if p.CountsIn() == "" {
		if p.Duties, err = c.readDuties(v, duties.OfTicket(p.ID)); err != nil {
			return err
		}
	}
	incidents, err := v.UncountedIncidentsOf([]*tracker.Judged{p.Judged})
	p.Incident, p.Timeline = incidents[id], timelineOf(p.Judged, p.Calls)
	return err
}

// ticketAction is one of the ticket page's forms that makes an edit.
type ticketAction struct {
	name string
	role tracker.Role
	op   func(*call) tracker.Op
	done func(*call) string // if it changed the ticket
}

func setting(fields ...sla.Field) func(*call) tracker.Op {
	return func(c *call) tracker.Op { return c.values().Only(fields...).Change }
}

func always[T any](result T) func(*call) T { return func(*call) T { return result } }

// setOrCleared chooses a message by what a field was set to.
func setOrCleared(field sla.Field, set, cleared string) func(*call) string {
	return func(c *call) string {
		if text := c.Param(string(field)); text == "" || text == "false" {
			return cleared
		}
		return set
	}
}

// restoring closes a ticket, and also clears a cause or an action that the user has emptied.
func restoring(c *call) tracker.Op {
	return func(t *tracker.Ticket, now time.Time) error {
		if err := c.values().Restore(t, now); err != nil {
			return err
		}
		return c.changes().Only(sla.FieldCause, tracker.FieldCauseCode, tracker.FieldAction).Change(t, now)
	}
}

var ticketActions = []ticketAction{
	{"restore", desk, restoring, always("The ticket is closed.")},
	{"reopen", desk, always[tracker.Op](tracker.Reopen), always("The ticket is open again, and runs on from its first report.")},
	{"assign", desk, setting(tracker.FieldAssignee), setOrCleared(tracker.FieldAssignee, "The assignment is saved.", "The ticket is assigned to no one.")},
	{"acknowledge", desk, always[tracker.Op](tracker.Acknowledge), always("Acknowledged. The breach will not be escalated.")},
	{"emergency", desk, setting(sla.FieldEmergency), setOrCleared(sla.FieldEmergency, "The emergency is recorded.", "The emergency is taken back.")},
	{"commit", desk, func(c *call) tracker.Op { return c.values().Commit }, always("The commitment is saved.")},
	{"hold", desk, func(c *call) tracker.Op { return c.values().StartHold }, always("The hold is recorded.")},
	{"end-hold", desk, func(c *call) tracker.Op { return c.values().EndHold }, always("The hold has ended.")},
	{"claim", desk, claiming, always("The claim is recorded.")},
	{"details", desk, setting(sla.FieldCause, tracker.FieldCauseCode, sla.FieldKind, sla.FieldEmergency, sla.FieldAffects, tracker.FieldDescription, tracker.FieldAction, tracker.FieldDisposition), always("The details are saved.")},
	{"excuse", compliance, setting(sla.FieldExcuse), setOrCleared(sla.FieldExcuse, "The excuse is saved.", "The excuse is withdrawn.")},
	{"correct", compliance, setting(sla.FieldCircuit, sla.FieldReportedAt, sla.FieldDetectedAt, sla.FieldRestoredAt, sla.FieldClaimedAt, sla.FieldHolds), always("The correction is saved.")},
	{"void", compliance, setting(sla.FieldVoid), setOrCleared(sla.FieldVoid, "The ticket is void.", "The ticket counts again.")},
}

func ticketActionRoutes() (all []route) {
	for _, a := range ticketActions {
		all = append(all, route{"POST /tickets/{id}/" + a.name, a.role, a.take})
	}
	return all
}

func (a ticketAction) take(c *call) error {
	id := c.id()
	edit := tracker.Edit{Ticket: id, Version: c.version(), Reason: c.Param("reason"), Do: a.op(c)}
	changed, err := c.Tracker.Apply(c.ctx(), c.actor(), edit)
	return c.finish(err, showTicket, ticketPath(id), "%s", outcome(changed > 0, a.done(c)))
}

func addNote(c *call) error {
	id := c.id()
	_, err := c.Tracker.Note(c.ctx(), c.actor(), id, c.Param("note"))
	return c.finish(err, showTicket, ticketPath(id), "The note is added.")
}
