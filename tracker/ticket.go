package tracker

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// Ticket is a trouble ticket: the facts that the rules judge, and the rest of
// what the record must keep.
type Ticket struct {
	sla.Ticket
	Circuit     string
	Description string
	Action      string // what was done
	Disposition Disposition
	Assignee    string
	// CauseCode is the carrier's own word for the cause, such as "wet cable". No verdict turns on it.
	CauseCode string
	// CommittedAt is the time of repair that was promised, and ToldAt is when
	// the customer was told of it.
	CommittedAt, ToldAt time.Time
	// AcknowledgedAt is when someone last said that they are seeing to it.
	AcknowledgedAt time.Time

	// Version is the sequence of the ticket's last event.
	Version int

	key, circuitKey int64
	own             bool // opened here, not imported
	historical      bool
	undone          bool
	imported        importedValues
}

// Historical reports whether an import or a past incident first recorded the
// ticket as already restored, and it has stayed so. Such a ticket alerts no one.
func (t *Ticket) Historical() bool { return t.historical }

// Undone reports whether the import that added the ticket was undone. The ticket
// is then void, and is found only by its id.
func (t *Ticket) Undone() bool { return t.undone }

// The fields that the record keeps besides those of package sla.
const (
	FieldDescription    sla.Field = "description"
	FieldAction         sla.Field = "action"
	FieldDisposition    sla.Field = "disposition"
	FieldAssignee       sla.Field = "assignee"
	FieldCauseCode      sla.Field = "cause_code"
	FieldCommittedAt    sla.Field = "committed_at"
	FieldToldAt         sla.Field = "told_at"
	FieldAcknowledgedAt sla.Field = "acknowledged_at"
	FieldNote           sla.Field = "note"
	FieldTitle          sla.Field = "title"
	FieldAmount         sla.Field = "amount"
	FieldCaller         sla.Field = "caller"
	FieldCallback       sla.Field = "callback"
	FieldReason         sla.Field = "reason"
)

// Disposition is how a ticket was closed. The rules judge all alike.
type Disposition string

// The dispositions.
const (
	Repaired       Disposition = "repaired"
	NoTroubleFound Disposition = "no_trouble_found"
	Withdrawn      Disposition = "withdrawn"
)

// Dispositions lists every disposition.
func Dispositions() []Disposition { return []Disposition{Repaired, NoTroubleFound, Withdrawn} }

// ParseDisposition reads a disposition in any case or spacing.
func ParseDisposition(s string) (Disposition, error) {
	for _, d := range Dispositions() {
		if words.Fold(s) == words.Fold(string(d)) {
			return d, nil
		}
	}
	return "", fmt.Errorf("is not a known disposition; use %s", words.Or(Dispositions()))
}

// The most characters in an id, in a name or address, and in free text.
const (
	longestID      = 200
	longestCompany = 60
	longestName    = 500
	longestText    = 32767
	// A ticket's description and action may come from a system that keeps whole logs in them.
	longestLog = 1_000_000
)

// Check lists all that keeps the ticket off the record at now.
func (t *Ticket) Check(now time.Time) []sla.Fault {
	faults := append(t.Ticket.Check(now), checkID(sla.FieldID, t.ID)...)
	faults = append(faults, checkTexts(ticketTexts, t)...)
	if !t.CommittedAt.IsZero() && t.CommittedAt.After(now.AddDate(1, 0, 0)) {
		faults = append(faults, fault(FieldCommittedAt, "is more than a year ahead; check the year"))
	}
	if t.Disposition != "" && !slices.Contains(Dispositions(), t.Disposition) {
		faults = append(faults, fault(FieldDisposition, "is not known; use %s", words.Or(Dispositions())))
	}
	return faults
}

func checkID(field sla.Field, id string) []sla.Fault {
	switch {
	case id == "":
		return []sla.Fault{fault(field, "is empty")}
	case id == "." || id == "..":
		return []sla.Fault{fault(field, "cannot be one or two dots alone, which a browser takes for a folder")}
	case id != strings.TrimSpace(words.Line(id)):
		return []sla.Fault{fault(field, "has a control character, or a space at one end")}
	}
	return checkText(field, id, longestID)
}

// CheckRemark lists what keeps a text that a person must write off the record.
func CheckRemark(field sla.Field, text string) []sla.Fault {
	if strings.TrimSpace(text) == "" {
		return []sla.Fault{fault(field, "is needed")}
	}
	return checkText(field, text, longestText)
}

// CheckName lists what keeps a short text, which may be empty, off the record.
func CheckName(field sla.Field, text string) []sla.Fault { return checkText(field, text, longestName) }

func checkText(field sla.Field, text string, longest int) []sla.Fault {
	switch {
	case !utf8.ValidString(text) || strings.ContainsRune(text, 0):
		return []sla.Fault{fault(field, "holds bytes that are not text")}
	case len(text) > longest && utf8.RuneCountInString(text) > longest:
		return []sla.Fault{fault(field, "is longer than %s characters", words.Number(longest))}
	}
	return nil
}

// settle fills in the kind, and puts the times in a zone so that messages show
// them as the user knows them. A cause stays empty while it is unknown.
func (t *Ticket) settle(zone *time.Location) {
	t.Kind = cmp.Or(t.Kind, sla.KindOutage)
	t.Holds = slices.Clone(t.Holds)
	t.eachTime(func(at *time.Time) {
		if !at.IsZero() {
			*at = at.Truncate(time.Second).In(zone)
		}
	})
	t.historical = t.historical && !t.Open()
}

// eachTime visits each of the ticket's instants, those of its holds too.
func (t *Ticket) eachTime(visit func(*time.Time)) {
	for _, f := range ticketFields {
		if instant, ok := f.Value.(field.Time[Ticket]); ok {
			visit(instant.At(t))
		}
	}
	for i := range t.Holds {
		visit(&t.Holds[i].Start)
		visit(&t.Holds[i].End)
	}
}
