package tracker

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// Each field of a ticket and of a circuit's terms is declared here, once. Storing,
// histories, reviews, imports, exports, forms and flags all go by these lists.
// docs/architecture.md says how to add one.

const (
	// stated fields come from files, and from people.
	stated = field.InFiles | field.Typed
	// judged fields do too, and verdicts turn on them.
	judged = stated | field.Judged
	detail = stated | field.Detail
)

var ticketFields = field.List[Ticket]{
	{Name: sla.FieldCircuit, Uses: field.Typed | field.Judged, Help: "the circuit's `id`",
		Value: field.TextAt(0, func(t *Ticket) *string { return &t.Circuit })},
	{Name: sla.FieldKind, Uses: judged, Help: "the `kind`: " + words.Or(sla.Kinds()),
		Value: field.WordAt(sla.ParseKind, func(t *Ticket) *string { return (*string)(&t.Kind) })},
	{Name: sla.FieldReportedAt, Uses: judged, Help: timeHelp,
		Value: field.TimeAt(func(t *Ticket) *time.Time { return &t.ReportedAt })},
	{Name: sla.FieldDetectedAt, Uses: judged, Help: timeHelp,
		Value: field.TimeAt(func(t *Ticket) *time.Time { return &t.DetectedAt })},
	{Name: sla.FieldRestoredAt, Uses: judged, Help: timeHelp,
		Value: field.TimeAt(func(t *Ticket) *time.Time { return &t.RestoredAt })},
	{Name: sla.FieldEmergency, Uses: judged, Help: "an emergency; =no takes it back",
		Value: field.FlagAt(func(t *Ticket) *bool { return &t.Emergency })},
	{Name: sla.FieldCause, Uses: judged, Help: "the `cause`: " + words.Or(sla.Causes()),
		Value: field.WordAt(sla.ParseCause, func(t *Ticket) *string { return (*string)(&t.Cause) })},
	{Name: sla.FieldExcuse, Uses: judged, Help: "the `excuse`: " + words.Or(sla.Excuses()),
		Value: field.WordAt(sla.ParseExcuse, func(t *Ticket) *string { return (*string)(&t.Excuse) })},
	{Name: sla.FieldHolds, Uses: judged, Help: "all of its `holds`, as a file has them",
		Value: field.HoldsAt(func(t *Ticket) *[]sla.Hold { return &t.Holds })},
	{Name: sla.FieldVoid, Uses: judged, Help: "entered by mistake; =no takes it back",
		Value: field.FlagAt(func(t *Ticket) *bool { return &t.Void })},
	{Name: sla.FieldClaimedAt, Uses: judged, Help: "the `time` at which the customer asked for a credit",
		Value: field.TimeAt(func(t *Ticket) *time.Time { return &t.ClaimedAt })},
	{Name: sla.FieldAffects, Uses: judged, Help: affectsHelp,
		Value: field.WordAt(sla.ParseAffects, func(t *Ticket) *string { return (*string)(&t.Affects) })},
	{Name: sla.FieldIncident, Uses: field.InFiles, Value: field.TextAt(longestID, func(t *Ticket) *string { return &t.Incident })},
	{Name: FieldDescription, Uses: stated, Help: "the trouble, in `words`",
		Value: field.TextAt(longestLog, func(t *Ticket) *string { return &t.Description })},
	{Name: FieldAction, Uses: stated, Help: "what was done, in `words`",
		Value: field.TextAt(longestLog, func(t *Ticket) *string { return &t.Action })},
	{Name: FieldDisposition, Uses: stated, Help: "the `disposition`: " + words.Or(Dispositions()),
		Value: field.WordAt(ParseDisposition, func(t *Ticket) *string { return (*string)(&t.Disposition) })},
	{Name: FieldAssignee, Uses: stated, Help: "the assignee's `name`",
		Value: field.TextAt(longestName, func(t *Ticket) *string { return &t.Assignee })},
	{Name: FieldCommittedAt, Uses: field.InFiles, Value: field.TimeAt(func(t *Ticket) *time.Time { return &t.CommittedAt })},
	{Name: FieldToldAt, Value: field.TimeAt(func(t *Ticket) *time.Time { return &t.ToldAt })},
	{Name: FieldAcknowledgedAt, Value: field.TimeAt(func(t *Ticket) *time.Time { return &t.AcknowledgedAt })},
	{Name: FieldCauseCode, Uses: stated, Help: causeCodeHelp,
		Value: field.TextAt(longestName, func(t *Ticket) *string { return &t.CauseCode })},
}

const (
	timeHelp      = "the `time`, in the circuit's zone"
	causeCodeHelp = "your own `code` for the cause; a listed one sets the cause"
)

var affectsHelp = "the `marks` of what it affects: " + words.Or(sla.Marks()) + ", or several as in 911,988"

var termsFields = field.List[sla.Terms]{
	{Name: sla.FieldCustomer, Uses: detail, Value: field.TextAt(longestName, func(t *sla.Terms) *string { return &t.Customer })},
	{Name: sla.FieldAccount, Uses: detail, Value: field.TextAt(longestName, func(t *sla.Terms) *string { return &t.Account })},
	{Name: sla.FieldPhone, Uses: detail, Value: field.TextAt(longestName, func(t *sla.Terms) *string { return &t.Phone })},
	{Name: sla.FieldExchange, Uses: detail, Value: field.TextAt(longestName, func(t *sla.Terms) *string { return &t.Exchange })},
	{Name: sla.FieldAddress, Uses: detail, Value: field.TextAt(longestName, func(t *sla.Terms) *string { return &t.Address })},
	{Name: sla.FieldService, Uses: stated, Value: field.WordAt(sla.ParseService, func(t *sla.Terms) *string { return (*string)(&t.Service) })},
	{Name: sla.FieldMonthlyRate, Uses: stated, Value: field.MoneyAt(func(t *sla.Terms) *decimal.Decimal { return &t.MonthlyRate })},
	{Name: sla.FieldOtherMonthly, Uses: stated, Value: field.MoneyAt(func(t *sla.Terms) *decimal.Decimal { return &t.OtherMonthly })},
	{Name: sla.FieldTaxes, Uses: stated, Value: field.MoneyAt(func(t *sla.Terms) *decimal.Decimal { return &t.Taxes })},
	{Name: sla.FieldBillDay, Uses: stated, Value: field.NumberAt(func(t *sla.Terms) *int { return &t.BillDay })},
	{Name: sla.FieldTSP, Uses: detail, Value: field.NumberAt(func(t *sla.Terms) *int { return &t.TSP })},
	{Name: sla.FieldCompany, Uses: detail, Value: field.TextAt(longestCompany, func(t *sla.Terms) *string { return &t.Company })},
	{Name: sla.FieldClass, Uses: stated, Value: field.WordAt(sla.ParseClass, func(t *sla.Terms) *string { return (*string)(&t.Class) })},
	{Name: sla.FieldLines, Uses: stated, Value: field.QuantityAt(func(t *sla.Terms) *sla.Quantity { return &t.Lines })},
	{Name: sla.FieldNumbers, Uses: stated, Value: field.QuantityAt(func(t *sla.Terms) *sla.Quantity { return &t.Numbers })},
	{Name: sla.FieldFacility, Uses: detail, Value: field.WordAt(sla.ParseFacility, func(t *sla.Terms) *string { return (*string)(&t.Facility) })},
}

// TicketFields describes a ticket's fields, but for its id, to Restoral's own readers and writers.
func TicketFields() field.List[Ticket] { return slices.Clone(ticketFields) }

// TermsFields does the same for a circuit's terms.
func TermsFields() field.List[sla.Terms] { return slices.Clone(termsFields) }

// diff lists the fields in which two values differ.
func diff[T any](fields field.List[T], before, after *T) []Change {
	changes := appendDiff(make([]Change, 0, 8), fields, before, after) // on the stack
	return append([]Change(nil), changes...)
}

func appendDiff[T any](changes []Change, fields field.List[T], before, after *T) []Change {
	for _, f := range fields {
		if f.Same(before, after) {
			continue
		}
		if from, to := f.String(before), f.String(after); from != to {
			changes = append(changes, Change{Field: f.Name, From: from, To: to})
		}
	}
	return changes
}

// ticketTexts are the fields that checkTexts looks at, picked out once.
var ticketTexts = slices.DeleteFunc(slices.Clone(ticketFields), func(f field.Field[Ticket]) bool {
	text, ok := f.Value.(field.Text[Ticket])
	return !ok || text.Longest == 0
})

// checkTexts lists what is wrong with the fields that hold free text.
func checkTexts[T any](fields field.List[T], t *T) (faults []sla.Fault) {
	for _, f := range fields {
		if text, ok := f.Value.(field.Text[T]); ok && text.Longest > 0 && *text.At(t) != "" {
			faults = append(faults, checkText(f.Name, *text.At(t), text.Longest)...)
		}
	}
	return faults
}
