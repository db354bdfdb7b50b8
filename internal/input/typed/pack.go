package typed

import (
	"cmp"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// The flags of a change of packs, and of a made-up outage.
const (
	FieldAlways  sla.Field = "always"
	FieldClaimed sla.Field = "claimed"
)

// PackChange reads how far a change of packs reaches: company, from or always, and a reason.
func (v Values) PackChange() (tracker.PackChange, error) {
	r := v.Reader()
	change := tracker.PackChange{
		Company: Get(r, sla.FieldCompany, Text), Reason: Get(r, tracker.FieldReason, Text),
		From: Get(r, tracker.FieldFrom, Date), Always: Get(r, FieldAlways, sheet.ParseFlag),
	}
	if change.Always && !change.From.IsZero() {
		r.Refuse(tracker.FieldFrom, "is given, and so is all time; choose one")
	}
	return change, r.Err()
}

// Trial judges a made-up outage by one text of a pack, on a circuit in its scope.
func (v Values) Trial(text *sla.Pack, now time.Time) (*sla.Verdict, error) {
	r := v.Reader()
	r.Need(sla.FieldRestoredAt, sla.FieldMonthlyRate)
	terms := text.SampleTerms()
	terms.Service = cmp.Or(Get(r, sla.FieldService, sla.ParseService), terms.Service)
	terms.MonthlyRate = Get(r, sla.FieldMonthlyRate, sheet.ParseMoney)
	terms.OtherMonthly = Get(r, sla.FieldOtherMonthly, sheet.ParseMoney)
	terms.Taxes = Get(r, sla.FieldTaxes, sheet.ParseMoney)

	zone := cmp.Or(text.Zone, now.Location())
	localTime := Time(now.In(zone))
	ticket := sla.Ticket{
		ID: "trial", Kind: Get(r, sla.FieldKind, sla.ParseKind), Emergency: Get(r, sla.FieldEmergency, sheet.ParseFlag),
		ReportedAt: Get(r, sla.FieldReportedAt, localTime), DetectedAt: Get(r, sla.FieldDetectedAt, localTime), RestoredAt: Get(r, sla.FieldRestoredAt, localTime),
		Cause: Get(r, sla.FieldCause, sla.ParseCause), Excuse: Get(r, sla.FieldExcuse, sla.ParseExcuse),
	}
	if Get(r, FieldClaimed, sheet.ParseFlag) {
		ticket.ClaimedAt = ticket.RestoredAt
	}
	if err := r.Err(); err != nil {
		return nil, err
	}
	longAfter := now.AddDate(20, 0, 0) // a version that is still to come can be tried too
	if err := tracker.Refuse(append(ticket.Check(longAfter), terms.Check()...)...); err != nil {
		return nil, err
	}
	circuit := &sla.Circuit{ID: "trial", State: text.State, Zone: zone, Terms: []sla.Terms{terms}}
	return &text.Judge(circuit, []sla.Ticket{ticket}, longAfter)[0], nil
}
