package sla

import (
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// Field names a fact, as files, JSON and histories name it.
type Field string

// The fields of a ticket that the rules look at.
const (
	FieldID         Field = "id"
	FieldKind       Field = "kind"
	FieldReportedAt Field = "reported_at"
	FieldDetectedAt Field = "detected_at"
	FieldRestoredAt Field = "restored_at"
	FieldEmergency  Field = "emergency"
	FieldCause      Field = "cause"
	FieldExcuse     Field = "excuse"
	FieldHolds      Field = "holds"
	FieldVoid       Field = "void"
	FieldClaimedAt  Field = "claimed_at"
	FieldAffects    Field = "affects"
	FieldIncident   Field = "incident"
)

// The fields of an incident that duties look at, besides [FieldAffects].
const (
	FieldDiscoveredAt       Field = "discovered_at"
	FieldFurtherNumbers     Field = "further_numbers"
	FieldFurtherVoIPNumbers Field = "further_voip_numbers"
)

// The fields of a circuit and its terms.
const (
	FieldCircuit       Field = "circuit"
	FieldState         Field = "state"
	FieldTimezone      Field = "timezone"
	FieldEffectiveFrom Field = "effective_from"
	FieldCustomer      Field = "customer"
	FieldAccount       Field = "account"
	FieldPhone         Field = "phone"
	FieldExchange      Field = "exchange"
	FieldAddress       Field = "address"
	FieldService       Field = "service"
	FieldMonthlyRate   Field = "monthly_rate"
	FieldOtherMonthly  Field = "other_monthly"
	FieldTaxes         Field = "taxes"
	FieldBillDay       Field = "bill_day"
	FieldTSP           Field = "tsp"
	FieldCompany       Field = "company"
	FieldClass         Field = "class"
	FieldLines         Field = "lines"
	FieldNumbers       Field = "numbers"
	FieldFacility      Field = "facility"
	FieldInstalledAt   Field = "installed_at"
	FieldRetiredAt     Field = "retired_at"
)

// Fault is something wrong with one field. Its Text follows the field's name
// and value in a sentence, as in "is in the future".
type Fault struct {
	Field Field
	Text  string
}

type faults []Fault

func (f *faults) add(field Field, format string, args ...any) {
	*f = append(*f, Fault{field, fmt.Sprintf(format, args...)})
}

func checkWord[W ~string](f *faults, field Field, word W, known []W) {
	if word != "" && !slices.Contains(known, word) {
		f.add(field, "is not known; use %s", words.Or(known))
	}
}

// Limits beyond which a value is taken for a slip of the hand.
const (
	firstYear    = 1990
	longestYears = 10
)

// surelyLater is past the start of firstYear in every zone.
var surelyLater = time.Date(firstYear, time.February, 1, 0, 0, 0, 0, time.UTC)

// lowestTSP is the last of the restoration priorities, which start at 1.
const lowestTSP = 5

// MostLines is the largest count of lines or numbers that is taken.
const MostLines = 100_000_000

var largestAmount = decimal.New(10_000_000_00, -2) // in cents, as amounts are, which spares rescaling

// Check lists all that makes the ticket's facts impossible at now.
func (t *Ticket) Check(now time.Time) []Fault {
	var f faults
	checkWord(&f, FieldKind, t.Kind, Kinds())
	checkWord(&f, FieldCause, t.Cause, causes)
	checkWord(&f, FieldExcuse, t.Excuse, Excuses())
	f = append(f, t.Affects.Check()...)

	possible := func(field Field, at time.Time, subject string) bool { return f.checkTime(field, at, subject, now) }
	reported := possible(FieldReportedAt, t.ReportedAt, "is")
	detected := possible(FieldDetectedAt, t.DetectedAt, "is")
	restored := possible(FieldRestoredAt, t.RestoredAt, "is")
	switch {
	case t.Start().IsZero():
		f.add(FieldReportedAt, "is empty; a ticket needs %s or %s", FieldReportedAt, FieldDetectedAt)
	case !restored:
	case reported && t.RestoredAt.Before(t.ReportedAt):
		f.add(FieldRestoredAt, "is before %s, which is %s", FieldReportedAt, words.Time(t.ReportedAt))
	case detected && t.ReportedAt.IsZero() && t.RestoredAt.Before(t.DetectedAt):
		f.add(FieldRestoredAt, "is before %s, which is %s", FieldDetectedAt, words.Time(t.DetectedAt))
	case (reported || detected) && lastsTooLong(t.Start(), t.RestoredAt):
		f.add(FieldRestoredAt, "is more than %d years after the start; check the year", longestYears)
	}

	if possible(FieldClaimedAt, t.ClaimedAt, "is") && t.ClaimedAt.Before(t.Start().Add(-fullDay)) { // a bare date is midnight
		f.add(FieldClaimedAt, "is before the trouble began, %s", words.Time(t.Start()))
	}

	for _, h := range t.Holds {
		if !slices.Contains(HoldKinds(), h.Kind) || h.Start.IsZero() {
			f.add(FieldHolds, "has no start, or is of a kind other than %s", words.Or(HoldKinds()))
		}
		started := possible(FieldHolds, h.Start, "starts")
		if possible(FieldHolds, h.End, "ends") && started && h.End.Before(h.Start) {
			f.add(FieldHolds, "ends before it starts")
		}
	}
	return f
}

func lastsTooLong(start, end time.Time) bool {
	const surelyShort = (longestYears - 1) * 365 * 24 * 60 * 60 // seconds, which need no calendar
	return end.Unix()-start.Unix() > surelyShort && end.After(start.AddDate(longestYears, 0, 0))
}

// Check lists all that is wrong with the terms.
func (t *Terms) Check() []Fault {
	var f faults
	if !slices.Contains(Services(), t.Service) {
		f.add(FieldService, "is not known; use %s", words.Or(Services()))
	}
	amount := func(field Field, d decimal.Decimal) {
		switch {
		case d.IsZero():
		case d.IsNegative():
			f.add(field, "is negative; a charge is zero or more")
		case d.GreaterThan(largestAmount):
			f.add(field, "is more than %s a month", words.Dollars(largestAmount))
		case d.Exponent() < -2 && !d.Equal(d.Round(2)):
			f.add(field, "has a fraction of a cent; give the amount as it is billed")
		}
	}
	amount(FieldMonthlyRate, t.MonthlyRate)
	amount(FieldOtherMonthly, t.OtherMonthly)
	amount(FieldTaxes, t.Taxes)
	if t.BillDay < 1 || t.BillDay > 31 {
		f.add(FieldBillDay, "is not a day from 1 to 31")
	}
	if t.TSP < 0 || t.TSP > lowestTSP {
		f.add(FieldTSP, "is not a restoration priority from 1 to 5")
	}
	checkWord(&f, FieldClass, t.Class, Classes())
	checkWord(&f, FieldFacility, t.Facility, Facilities())
	f.checkCount(FieldLines, t.Lines.N)
	f.checkCount(FieldNumbers, t.Numbers.N)
	return f
}

func (f *faults) checkCount(field Field, n int) {
	if n < 0 || n > MostLines {
		f.add(field, "is not a number from 0 to %s", words.Number(MostLines))
	}
}

// Check lists all that makes the facts impossible at now.
func (i *IncidentFacts) Check(now time.Time) []Fault {
	f := faults(i.Affects.Check())
	f.checkTime(FieldDiscoveredAt, i.DiscoveredAt, "is", now)
	f.checkCount(FieldFurtherNumbers, i.FurtherNumbers)
	f.checkCount(FieldFurtherVoIPNumbers, i.FurtherVoIPNumbers)
	return f
}

// checkTime reports whether a time is given and possible.
func (f *faults) checkTime(field Field, at time.Time, subject string, now time.Time) bool {
	switch {
	case at.IsZero():
	case at.After(now):
		f.add(field, "%s in the future", subject)
	case at.Before(surelyLater) && at.Year() < firstYear:
		f.add(field, "%s before %d; check the year", subject, firstYear)
	default:
		return true
	}
	return false
}
