package tracker

import (
	"slices"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// Incident is one fault that took out many circuits. Each of its tickets keeps
// its own clock and credit, and together they are one disruption for duties.
type Incident struct {
	Number        int64
	Title         string
	Actor         string
	OpenedAt      time.Time
	Tickets, Open int
	// Overlapped counts the restored tickets whose outage goes on in an open
	// ticket outside the incident. It is counted only once none is open.
	Overlapped int
	// Unfinished is true while one of its bulk actions is.
	Unfinished bool

	// Name is its id in files and notices: that of a file's incident column, or one of our own.
	Name  string
	Owner string
	// Cause, with its code, is given to each ticket that joins it with none.
	Cause     sla.Cause
	CauseCode string
	// ExpectedAt is when service is expected back, for a clerk to tell a caller.
	ExpectedAt time.Time
	sla.IncidentFacts
	// UnsureOf911 is true until someone has said whether 911 is affected.
	UnsureOf911 bool

	// Version is the sequence of its last event.
	Version int
}

// AllRestored reports whether it has tickets, no clock of theirs runs, and no bulk action is unfinished.
func (i *Incident) AllRestored() bool {
	return i.Tickets > 0 && i.Open+i.Overlapped == 0 && !i.Unfinished
}

// The fields of an incident that no ticket has.
const (
	FieldOwner       sla.Field = "owner"
	FieldExpectedAt  sla.Field = "expected_at"
	FieldUnsureOf911 sla.Field = "unsure_of_911"
)

var incidentFields = field.List[Incident]{
	{Name: FieldTitle, Uses: field.Typed, Help: "what happened, in `words`",
		Value: field.TextAt(longestName, func(i *Incident) *string { return &i.Title })},
	{Name: FieldOwner, Uses: field.Typed, Help: "the `name` of who runs it",
		Value: field.TextAt(longestName, func(i *Incident) *string { return &i.Owner })},
	{Name: sla.FieldCause, Uses: field.Typed, Help: "the `cause`: " + words.Or(sla.Causes()),
		Value: field.WordAt(sla.ParseCause, func(i *Incident) *string { return (*string)(&i.Cause) })},
	{Name: FieldCauseCode, Uses: field.Typed, Help: causeCodeHelp,
		Value: field.TextAt(longestName, func(i *Incident) *string { return &i.CauseCode })},
	{Name: FieldExpectedAt, Uses: field.Typed, Help: "the `time` at which service is expected back",
		Value: field.TimeAt(func(i *Incident) *time.Time { return &i.ExpectedAt })},
	{Name: sla.FieldDiscoveredAt, Uses: field.Typed, Help: "the `time` of discovery (default the earliest start)",
		Value: field.TimeAt(func(i *Incident) *time.Time { return &i.DiscoveredAt })},
	{Name: sla.FieldAffects, Uses: field.Typed, Help: affectsHelp,
		Value: field.WordAt(sla.ParseAffects, func(i *Incident) *string { return (*string)(&i.Affects) })},
	{Name: FieldUnsureOf911, Uses: field.Typed, Help: "it is not known whether 911 is affected; =no takes it back",
		Value: field.FlagAt(func(i *Incident) *bool { return &i.UnsureOf911 })},
	{Name: sla.FieldFurtherNumbers, Uses: field.Typed, Help: "the `count` of wireline numbers cut off beyond its circuits",
		Value: field.NumberAt(func(i *Incident) *int { return &i.FurtherNumbers })},
	{Name: sla.FieldFurtherVoIPNumbers, Uses: field.Typed, Help: "the `count` of VoIP numbers cut off beyond its circuits",
		Value: field.NumberAt(func(i *Incident) *int { return &i.FurtherVoIPNumbers })},
}

// IncidentFields describes an incident's own fields to Restoral's own readers and writers.
func IncidentFields() field.List[Incident] { return slices.Clone(incidentFields) }
