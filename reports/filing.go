package reports

import (
	"cmp"
	"fmt"
	"time"

	"github.com/restoral/restoral/sla"
)

// Filing is a record as it was frozen. It never changes.
type Filing struct {
	// These are its [Subject].
	Pack    sla.PackID
	State   sla.State
	Company string
	Month   sla.Month
	Quarter bool

	Revision   int // from 1
	AsOf       time.Time
	PackDigest string
	Method     Method
	// Amendment says which figures changed since the revision before. Causes
	// says why, ticket by ticket, and is not for the Commission.
	Amendment, Causes []string
	// Since is the revision with which the Commission's copy is compared: the
	// last that had been sent. It is 0 if none had.
	Since int
	// Result is the record's [Record.Headline].
	Result string
	Short  bool
	Notice NoticeStage
	// CatchUp is true where it was filed in one go with months long past, as
	// after history is loaded.
	CatchUp bool

	key     int64
	figures keyedFigures // nil if it kept no list of them
}

// Subject returns what the filing is about.
func (f *Filing) Subject() Subject {
	return Subject{cmp.Or(f.Pack, sla.PackID(f.State)), f.State, f.Company, f.Month, f.Quarter}
}

// Name is how the filing's documents begin, as in "XA-2026-04-r1" or "xa-rule.east-2026-Q2-r1".
func (f *Filing) Name() string { return f.Subject().revision(f.Revision) }

func (s Subject) revision(number int) string { return fmt.Sprintf("%s-r%d", s.Name(), number) }

// CommissionCopy names the filing's document that is fit for the Commission.
func (f *Filing) CommissionCopy() string { return f.Name() + commissionSuffix + PDF.Extension() }

const commissionSuffix = "-commission"

// comparedWith returns the revision whose differences the Commission's copy lists.
func (f *Filing) comparedWith() int {
	if f.Method == MethodAllTickets && f.Since == 0 { // it may be from before that was recorded
		return f.Revision - 1
	}
	return f.Since
}

// Amends reports whether the Commission's copy is an amendment of one that it has.
func (f *Filing) Amends() bool { return f.comparedWith() > 0 }
