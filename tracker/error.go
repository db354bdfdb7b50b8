package tracker

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// ErrorKind says what sort of refusal an [Error] is.
type ErrorKind int

// The kinds of refusal.
const (
	Invalid ErrorKind = iota + 1
	NotFound
	Conflict // the record is no longer as the caller saw it
	Forbidden
)

// Error is a refusal that the user can mend. Its message is safe to show.
type Error struct {
	Kind    ErrorKind
	Message string
	Faults  []sla.Fault // by field, where the kind is Invalid
}

func (e *Error) Error() string { return e.Message }

// Errorf returns an [Error].
func Errorf(kind ErrorKind, format string, args ...any) error {
	return &Error{Kind: kind, Message: fmt.Sprintf(format, args...)}
}

// KindOf returns the kind of refusal that err is, or 0 for any other error.
func KindOf(err error) ErrorKind {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Kind
	} else if errors.Is(err, db.ErrClash) {
		return Conflict
	}
	return 0
}

// FaultsOf returns the faults that a refusal lists, if err is one.
func FaultsOf(err error) []sla.Fault {
	if e, ok := errors.AsType[*Error](err); ok {
		return slices.Clone(e.Faults)
	}
	return nil
}

// Refuse returns an [Invalid] error that lists the faults, or nil if there are none.
func Refuse(faults ...sla.Fault) error {
	if len(faults) == 0 {
		return nil
	}
	texts := make([]string, len(faults))
	for i, f := range faults {
		texts[i] = string(f.Field) + " " + f.Text
	}
	return &Error{Kind: Invalid, Message: strings.Join(texts, "; "), Faults: faults}
}

func fault(field sla.Field, format string, args ...any) sla.Fault {
	return sla.Fault{Field: field, Text: fmt.Sprintf(format, args...)}
}

// without leaves out the faults of a field. An edit cannot change an id, and so
// is not refused for one that an earlier release let in.
func without(faults []sla.Fault, field sla.Field) []sla.Fault {
	return slices.DeleteFunc(faults, func(f sla.Fault) bool { return f.Field == field })
}
