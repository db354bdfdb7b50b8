package reports

import (
	"cmp"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/internal/reuse"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// TicketJSON is a ticket and its verdict as JSON has them. Money is a string,
// and times carry the circuit's offset. The times are the ticket's own; those
// of the outage that it carries are started_at and ended_at.
type TicketJSON struct {
	ID            string     `json:"id"`
	Status        sla.Status `json:"status"`
	Deadline      *time.Time `json:"deadline"`
	OutageMinutes int        `json:"outage_minutes"`
	Credit        string     `json:"credit"`
	MayCancel     bool       `json:"may_cancel"`
	// Verdicts has what each pack makes of it on its own. The status and deadline
	// above are the lead pack's, and the credit is what is paid.
	Verdicts  []VerdictJSON `json:"verdicts"`
	Claimable string        `json:"claimable,omitempty"`

	Circuit  string      `json:"circuit"`
	State    sla.State   `json:"state"`
	Month    string      `json:"month"`
	Customer string      `json:"customer,omitempty"`
	Account  string      `json:"account,omitempty"`
	Exchange string      `json:"exchange,omitempty"`
	Service  sla.Service `json:"service"`
	Company  string      `json:"company,omitempty"`
	Class    sla.Class   `json:"class,omitempty"`

	Kind        sla.Kind            `json:"kind"`
	ReportedAt  *time.Time          `json:"reported_at"`
	DetectedAt  *time.Time          `json:"detected_at"`
	RestoredAt  *time.Time          `json:"restored_at"`
	Emergency   bool                `json:"emergency"`
	Cause       sla.Cause           `json:"cause"`
	CauseCode   string              `json:"cause_code,omitempty"`
	Excuse      sla.Excuse          `json:"excuse,omitempty"`
	Holds       []HoldJSON          `json:"holds,omitempty"`
	ClaimedAt   *time.Time          `json:"claimed_at,omitempty"`
	Affects     sla.Affects         `json:"affects,omitempty"`
	Incident    string              `json:"incident,omitempty"`
	Description string              `json:"description,omitempty"`
	Action      string              `json:"action,omitempty"`
	Disposition tracker.Disposition `json:"disposition,omitempty"`
	Assignee    string              `json:"assignee,omitempty"`
	CommittedAt *time.Time          `json:"committed_at,omitempty"`
	ToldAt      *time.Time          `json:"told_at,omitempty"`
	Version     int                 `json:"version,omitempty"`

	StartedAt *time.Time   `json:"started_at"`
	EndedAt   *time.Time   `json:"ended_at"`
	Window    sla.Window   `json:"window,omitempty"`
	RepeatOf  string       `json:"repeat_of,omitempty"`
	Credits   []CreditJSON `json:"credits,omitempty"`
	Reasons   []ReasonJSON `json:"reasons"`
	Warnings  []string     `json:"warnings,omitempty"`

	// History is given only where one ticket is asked for.
	History []tracker.Event `json:"history,omitempty"`
}

// VerdictJSON is what one pack makes of a ticket, and would grant it alone.
type VerdictJSON struct {
	Pack      sla.PackID `json:"pack"`
	Status    sla.Status `json:"status"`
	Deadline  *time.Time `json:"deadline"`
	Credit    string     `json:"credit"`
	Claimable string     `json:"claimable,omitempty"`
}

func creditOf(v *sla.Verdict) string {
	if len(v.Credits) == 0 { // as most have
		return "0.00"
	}
	return words.Amount(v.Credit())
}

func claimable(v *sla.Verdict) string {
	if v.Claimable.IsZero() {
		return ""
	}
	return v.Claimable.StringFixed(2)
}

// HoldJSON is a hold. Its end is null while it is open.
type HoldJSON struct {
	Kind  sla.HoldKind `json:"kind"`
	Start *time.Time   `json:"start"`
	End   *time.Time   `json:"end"`
}

// CreditJSON is what a ticket earns in the billing period that starts on a date.
type CreditJSON struct {
	Kind          sla.CreditKind `json:"kind"`
	BillingPeriod string         `json:"billing_period"`
	Amount        string         `json:"amount"`
	Section       string         `json:"section"`
	Pack          sla.PackID     `json:"pack"`
}

// ReasonJSON is one step of an explanation.
type ReasonJSON struct {
	Rule    sla.Rule   `json:"rule"`
	Section string     `json:"section,omitempty"`
	Text    string     `json:"text"`
	Pack    sla.PackID `json:"pack,omitempty"`
}

// NewTicketJSON words a ticket for JSON.
func NewTicketJSON(j *tracker.Judged) TicketJSON { return new(roomForJSON).ticket(j) }

// roomForJSON is memory for one ticket after another.
type roomForJSON struct {
	explainer sla.Explainer
	times     reuse.Block[time.Time]
	verdicts  reuse.Block[VerdictJSON]
	credits   reuse.Block[CreditJSON]
	reasons   reuse.Block[ReasonJSON]
}

func (room *roomForJSON) reset() {
	room.times.Reset()
	room.verdicts.Reset()
	room.credits.Reset()
	room.reasons.Reset()
}

// ticket holds until the next call.
func (room *roomForJSON) ticket(j *tracker.Judged) TicketJSON {
	const usualPacks = 4
	room.reset()
	v := j.Verdict
	reasons := room.explainer.Reasons(v)
	local := func(t time.Time) *time.Time {
		if t.IsZero() {
			return nil
		}
		return room.times.New(t.In(j.On.Zone))
	}
	own := j.Ticket.Ticket
	if len(v.Repeats) == 0 {
		own.ReportedAt, own.DetectedAt, own.RestoredAt = v.Facts.ReportedAt, v.Facts.DetectedAt, v.Facts.RestoredAt
	}
	t := TicketJSON{
		ID: j.ID, Status: v.Status, Deadline: local(v.Deadline), OutageMinutes: int(v.Length() / time.Minute),
		Credit: creditOf(v), MayCancel: v.MayCancel,
		Circuit: j.On.ID, State: v.State, Month: v.Month.String(),
		Customer: v.Terms.Customer, Account: v.Terms.Account, Exchange: v.Terms.Exchange, Service: v.Terms.Service,
		Kind: v.Facts.Kind, ReportedAt: local(own.ReportedAt), DetectedAt: local(own.DetectedAt), RestoredAt: local(own.RestoredAt),
		Emergency: own.Emergency, Cause: v.Facts.Cause, CauseCode: j.CauseCode, Excuse: own.Excuse,
		Description: j.Description, Action: j.Action, Disposition: j.Disposition, Version: j.Version,
		Assignee: j.Assignee, CommittedAt: local(j.CommittedAt), ToldAt: local(j.ToldAt),
		StartedAt: local(v.Facts.Start()), EndedAt: local(v.Facts.RestoredAt), Window: v.Window, RepeatOf: v.RepeatOf,
		Reasons: appendReasons(room.reasons.Empty(len(reasons)), reasons), Company: v.Terms.Company, Class: v.Terms.Class, ClaimedAt: local(j.ClaimedAt),
		Verdicts: room.verdicts.Empty(usualPacks), Claimable: claimable(v), Affects: j.Affects, Incident: j.Incident,
	}
	for byPack := range v.ByPack() {
		verdict := VerdictJSON{byPack.Pack, t.Status, t.Deadline, t.Credit, t.Claimable}
		if byPack != v {
			verdict = VerdictJSON{byPack.Pack, byPack.Status, local(byPack.Deadline), creditOf(byPack), claimable(byPack)}
		}
		t.Verdicts = append(t.Verdicts, verdict)
	}
	t.addDutyPacks(v)
	for _, h := range own.Holds {
		t.Holds = append(t.Holds, HoldJSON{h.Kind, local(h.Start), local(h.End)})
	}
	if len(v.Credits) > 0 {
		t.Credits = room.credits.Empty(len(v.Credits))
	}
	for _, c := range v.Credits {
		t.Credits = append(t.Credits, CreditJSON{c.Kind, words.Date(c.Period.Start), words.Amount(c.Amount), c.Section, c.Pack})
	}
	for _, w := range v.Warnings {
		t.Warnings = append(t.Warnings, w.String())
	}
	return t
}

// addDutyPacks lists the packs that hold a ticket and give it nothing, after the tariff and in order of id.
func (t *TicketJSON) addDutyPacks(v *sla.Verdict) {
	if len(v.DutyPacks) == 0 {
		return
	}
	status := sla.StatusNone
	if v.Status == sla.StatusRepeat || v.Status == sla.StatusVoid {
		status = v.Status
	}
	for _, pack := range v.DutyPacks {
		t.Verdicts = append(t.Verdicts, VerdictJSON{Pack: pack, Status: status, Credit: "0.00"})
	}
	byID := t.Verdicts
	if lead := v.Text(); lead != nil && lead.Authority == sla.AuthorityTariff {
		byID = byID[1:]
	}
	slices.SortFunc(byID, func(a, b VerdictJSON) int { return cmp.Compare(a.Pack, b.Pack) })
}

func reasonsJSON(reasons []sla.Reason) []ReasonJSON {
	return appendReasons(make([]ReasonJSON, 0, len(reasons)), reasons)
}

func appendReasons(all []ReasonJSON, reasons []sla.Reason) []ReasonJSON {
	for _, r := range reasons {
		all = append(all, ReasonJSON(r))
	}
	return all
}

// monthJSON is a month's figures. Those of a standard are null where the tariff has none.
type monthJSON struct {
	State             sla.State `json:"state"`
	Month             string    `json:"month"`
	Outages           int       `json:"outages"`
	Met               int       `json:"met"`
	Excused           int       `json:"excused"`
	Missed            int       `json:"missed"`
	Pending           int       `json:"pending"`
	Percent           *string   `json:"percent"`
	UnadjustedPercent *string   `json:"unadjusted_percent"`
	StandardMet       *bool     `json:"standard_met"`
	Provisional       bool      `json:"provisional"`
	NoticeDue         bool      `json:"notice_due"`
	Credit            string    `json:"credit"`

	Pack             sla.PackID    `json:"pack"`
	StandardPercent  *string       `json:"standard_percent"`
	ExcusedCountedAs sla.ExcusedAs `json:"excused_counted_as,omitempty"`
	Reasons          []ReasonJSON  `json:"reasons,omitempty"`
	Warnings         []string      `json:"warnings,omitempty"`
}

func newMonthJSON(f *sla.Figures) monthJSON {
	m := monthJSON{
		Pack: f.Pack, State: f.State, Month: f.Month.String(), Outages: f.Outages, Met: f.Met, Excused: f.Excused, Missed: f.Missed, Pending: f.Pending,
		Percent: orNull(f.Percent().String()), UnadjustedPercent: orNull(f.Unadjusted().String()),
		Provisional: f.Provisional, NoticeDue: f.NoticeDue, Credit: f.Credit.StringFixed(2),
		Reasons: reasonsJSON(f.Reasons()), Warnings: monthWarnings(f),
	}
	if s := f.Standard; s != nil {
		m.StandardMet, m.StandardPercent, m.ExcusedCountedAs = new(!f.Short()), orNull(limitText(s.Percent)), s.Excused
	}
	return m
}

func orNull(s string) *string {
	if s == "" {
		return nil
	}
	return &s
}
