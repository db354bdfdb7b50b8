package tracker

import (
	"strconv"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/sla"
)

// field gives one fact of a ticket or of a circuit's terms by name, so that
// histories and imports can treat all facts alike.
type field[T any] struct {
	name sla.Field
	text func(*T) string // as a history shows it; "" for none
	copy func(to, from *T)
	same func(a, b *T) bool // a quick look: values that it finds unequal may still have one text
}

func fieldOf[T any, V comparable](name sla.Field, at func(*T) *V, text func(V) string) field[T] {
	return field[T]{name, func(t *T) string { return text(*at(t)) }, func(to, from *T) { *at(to) = *at(from) }, func(a, b *T) bool { return *at(a) == *at(b) }}
}

var ticketFields = []field[Ticket]{
	fieldOf(sla.FieldCircuit, func(t *Ticket) *string { return &t.Circuit }, wordText),
	fieldOf(sla.FieldKind, func(t *Ticket) *sla.Kind { return &t.Kind }, wordText),
	fieldOf(sla.FieldReportedAt, func(t *Ticket) *time.Time { return &t.ReportedAt }, timeText),
	fieldOf(sla.FieldDetectedAt, func(t *Ticket) *time.Time { return &t.DetectedAt }, timeText),
	fieldOf(sla.FieldRestoredAt, func(t *Ticket) *time.Time { return &t.RestoredAt }, timeText),
	fieldOf(sla.FieldEmergency, func(t *Ticket) *bool { return &t.Emergency }, flagText),
	fieldOf(sla.FieldCause, func(t *Ticket) *sla.Cause { return &t.Cause }, wordText),
	fieldOf(sla.FieldExcuse, func(t *Ticket) *sla.Excuse { return &t.Excuse }, wordText),
	{
		sla.FieldHolds, func(t *Ticket) string { return holdsText(t.Holds) },
		func(to, from *Ticket) { to.Holds = from.Holds }, func(a, b *Ticket) bool { return sameHolds(a.Holds, b.Holds) },
	},
	fieldOf(sla.FieldVoid, func(t *Ticket) *bool { return &t.Void }, flagText),
	fieldOf(FieldDescription, func(t *Ticket) *string { return &t.Description }, wordText),
	fieldOf(FieldAction, func(t *Ticket) *string { return &t.Action }, wordText),
	fieldOf(FieldDisposition, func(t *Ticket) *Disposition { return &t.Disposition }, wordText),
	fieldOf(FieldAssignee, func(t *Ticket) *string { return &t.Assignee }, wordText),
	fieldOf(FieldCommittedAt, func(t *Ticket) *time.Time { return &t.CommittedAt }, timeText),
	fieldOf(FieldToldAt, func(t *Ticket) *time.Time { return &t.ToldAt }, timeText),
	fieldOf(FieldAcknowledgedAt, func(t *Ticket) *time.Time { return &t.AcknowledgedAt }, timeText),
}

var termsFields = []field[sla.Terms]{
	fieldOf(sla.FieldCustomer, func(t *sla.Terms) *string { return &t.Customer }, wordText),
	fieldOf(sla.FieldAccount, func(t *sla.Terms) *string { return &t.Account }, wordText),
	fieldOf(sla.FieldPhone, func(t *sla.Terms) *string { return &t.Phone }, wordText),
	fieldOf(sla.FieldExchange, func(t *sla.Terms) *string { return &t.Exchange }, wordText),
	fieldOf(sla.FieldAddress, func(t *sla.Terms) *string { return &t.Address }, wordText),
	fieldOf(sla.FieldService, func(t *sla.Terms) *sla.Service { return &t.Service }, wordText),
	fieldOf(sla.FieldMonthlyRate, func(t *sla.Terms) *decimal.Decimal { return &t.MonthlyRate }, moneyText),
	fieldOf(sla.FieldOtherMonthly, func(t *sla.Terms) *decimal.Decimal { return &t.OtherMonthly }, moneyText),
	fieldOf(sla.FieldTaxes, func(t *sla.Terms) *decimal.Decimal { return &t.Taxes }, moneyText),
	fieldOf(sla.FieldBillDay, func(t *sla.Terms) *int { return &t.BillDay }, numberText),
	fieldOf(sla.FieldTSP, func(t *sla.Terms) *int { return &t.TSP }, numberText),
}

// diff lists the fields in which two values differ.
func diff[T any](fields []field[T], before, after *T) []Change {
	var changes []Change
	for _, f := range fields {
		if f.same(before, after) {
			continue
		}
		if from, to := f.text(before), f.text(after); from != to {
			changes = append(changes, Change{Field: f.name, From: from, To: to})
		}
	}
	return changes
}

func wordText[W ~string](w W) string { return string(w) }

func timeText(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}

func parseTimeText(s string) (time.Time, error) {
	if s == "" {
		return time.Time{}, nil
	}
	return time.Parse(time.RFC3339, s)
}

func flagText(b bool) string {
	if b {
		return "yes"
	}
	return ""
}

func numberText(n int) string {
	if n == 0 {
		return ""
	}
	return strconv.Itoa(n)
}

func moneyText(d decimal.Decimal) string {
	if d.IsZero() {
		return ""
	}
	return d.StringFixed(2)
}
