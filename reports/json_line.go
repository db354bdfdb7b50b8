package reports

import "github.com/restoral/restoral/reports/internal/jsonline"

// These write what encoding/json would from the types' tags, several times as
// fast. A test fills every field, and holds the two together.

// write leaves out the history, which no list of tickets has.
func (t *TicketJSON) write(l *jsonline.Line) {
	l.Open()
	l.Text("id", t.ID)
	l.Text("status", string(t.Status))
	l.Time("deadline", t.Deadline)
	l.Number("outage_minutes", t.OutageMinutes)
	l.Text("credit", t.Credit)
	l.Flag("may_cancel", t.MayCancel)
	jsonline.List(l, "verdicts", t.Verdicts, (*VerdictJSON).write)
	l.TextIfAny("claimable", t.Claimable)

	l.Text("circuit", t.Circuit)
	l.Text("state", string(t.State))
	l.Text("month", t.Month)
	l.TextIfAny("customer", t.Customer)
	l.TextIfAny("account", t.Account)
	l.TextIfAny("exchange", t.Exchange)
	l.Text("service", string(t.Service))
	l.TextIfAny("company", t.Company)
	l.TextIfAny("class", string(t.Class))

	t.writeFacts(l)

	l.Time("started_at", t.StartedAt)
	l.Time("ended_at", t.EndedAt)
	l.TextIfAny("window", string(t.Window))
	l.TextIfAny("repeat_of", t.RepeatOf)
	jsonline.ListIfAny(l, "credits", t.Credits, (*CreditJSON).write)
	jsonline.List(l, "reasons", t.Reasons, (*ReasonJSON).write)
	jsonline.ListIfAny(l, "warnings", t.Warnings, func(text *string, l *jsonline.Line) { l.Item(*text) })
	l.Close()
}

func (t *TicketJSON) writeFacts(l *jsonline.Line) {
	l.Text("kind", string(t.Kind))
	l.Time("reported_at", t.ReportedAt)
	l.Time("detected_at", t.DetectedAt)
	l.Time("restored_at", t.RestoredAt)
	l.Flag("emergency", t.Emergency)
	l.Text("cause", string(t.Cause))
	l.TextIfAny("cause_code", t.CauseCode)
	l.TextIfAny("excuse", string(t.Excuse))
	jsonline.ListIfAny(l, "holds", t.Holds, (*HoldJSON).write)
	l.TimeIfAny("claimed_at", t.ClaimedAt)
	l.TextIfAny("affects", string(t.Affects))
	l.TextIfAny("incident", t.Incident)
	l.TextIfAny("description", t.Description)
	l.TextIfAny("action", t.Action)
	l.TextIfAny("disposition", string(t.Disposition))
	l.TextIfAny("assignee", t.Assignee)
	l.TimeIfAny("committed_at", t.CommittedAt)
	l.TimeIfAny("told_at", t.ToldAt)
	l.NumberIfAny("version", t.Version)
}

func (v *VerdictJSON) write(l *jsonline.Line) {
	l.Open()
	l.Text("pack", string(v.Pack))
	l.Text("status", string(v.Status))
	l.Time("deadline", v.Deadline)
	l.Text("credit", v.Credit)
	l.TextIfAny("claimable", v.Claimable)
	l.Close()
}

func (h *HoldJSON) write(l *jsonline.Line) {
	l.Open()
	l.Text("kind", string(h.Kind))
	l.Time("start", h.Start)
	l.Time("end", h.End)
	l.Close()
}

func (c *CreditJSON) write(l *jsonline.Line) {
	l.Open()
	l.Text("kind", string(c.Kind))
	l.Text("billing_period", c.BillingPeriod)
	l.Text("amount", c.Amount)
	l.Text("section", c.Section)
	l.Text("pack", string(c.Pack))
	l.Close()
}

func (r *ReasonJSON) write(l *jsonline.Line) {
	l.Open()
	l.Text("rule", string(r.Rule))
	l.TextIfAny("section", r.Section)
	l.Text("text", r.Text)
	l.TextIfAny("pack", string(r.Pack))
	l.Close()
}
