// Package sheet reads files of tickets and circuits as carriers export them.
//
// It gives the same rows for a file in any of the usual forms, says what it
// took each column for and what it assumed, and refuses by row, column and
// value whatever it could only guess at.
package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Content is what a file lists.
type Content string

// The contents.
const (
	Tickets  Content = "tickets"
	Circuits Content = "circuits"
)

// Options say how to read a file.
type Options struct {
	Mapping
	Content Content
	Rules   *sla.Rules
	// Record holds the circuits and tickets known already. It may be nil.
	Record Record
	// CauseCodes give the causes of a file that has only codes.
	CauseCodes tracker.CauseCodes
	// Now is the time after which a ticket's times are refused as future.
	Now time.Time
	// EffectiveFrom dates the rows of a circuit file that give no date. It is a
	// date, or "always" for all of a circuit's past.
	EffectiveFrom string
}

// Record looks up what is known already.
type Record interface {
	CircuitsByID(ids []string) (map[string]*tracker.Circuit, error)
	TicketsByID(ids []string) (map[string]*tracker.Ticket, error)
}

// KnownCircuits is a [Record] of circuits alone, by id.
type KnownCircuits map[string]*tracker.Circuit

// CircuitsByID returns all the circuits, which include those asked for.
func (k KnownCircuits) CircuitsByID([]string) (map[string]*tracker.Circuit, error) { return k, nil }

// TicketsByID returns none.
func (KnownCircuits) TicketsByID([]string) (map[string]*tracker.Ticket, error) {
	return map[string]*tracker.Ticket{}, nil
}

// File is a file as read.
type File struct {
	Name string
	// Batch holds the good rows.
	Batch *tracker.Batch
	// Notes say what was assumed, and which rows were passed over.
	Notes []string

	// Mapping is the one that was used, with the order of dates if the file showed it.
	Mapping Mapping
	// Rereading is set by [File.Import] where the user should be warned of one.
	Rereading *Rereading

	source        *Source
	content       Content
	unapplied     Rereading
	layout        *layout
	faults        []tracker.RowFault
	notedStatuses []string
}

// Read reads a file. Bad rows are no error: they are left out of the batch, and
// listed by [File.Problems].
func Read(src *Source, o Options) (*File, error) {
	if o.Record == nil {
		o.Record = KnownCircuits{}
	}
	o, err := withKeptMapping(src, o)
	if err != nil {
		return nil, err
	}
	s := &setup{Options: o}
	if s.defaults, err = o.defaults(o.Rules); err != nil {
		return nil, err
	}
	if s.layout, err = findLayout(src, &s.Options); err != nil {
		return nil, fmt.Errorf("%s: %w", src.Name, err)
	}
	s.findInputs()
	s.defaultTerms = []sla.Terms{{Service: cmp.Or(s.defaults.service, sla.ServicePRI), BillDay: 1}}
	r, err := s.readRows()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", src.Name, err)
	}
	if err := r.deriveIDs(); err != nil {
		return nil, err
	}
	batch := r.batch()
	batch.File = src.Name
	s.describeCauses(batch)
	return &File{
		Name: src.Name, Batch: batch, Mapping: r.Mapping, Notes: append(r.layout.notes, r.notes.sentences()...),
		source: src, content: o.Content, layout: r.layout, faults: r.faults, notedStatuses: r.notes.statuses(),
	}, nil
}

// Problem is why a row was refused.
type Problem struct {
	File   string
	Row    int
	Field  sla.Field // empty where the row as a whole is at fault
	Column string    // as headed in the file; empty where it has none for the field
	Value  string
	Text   string
}

// Reason words the problem without its place.
func (p Problem) Reason() string {
	subject := string(p.Field)
	if p.Column != "" && words.Fold(p.Column) != words.Fold(subject) {
		subject += fmt.Sprintf(" (column %q)", p.Column)
	}
	if p.Value != "" {
		subject += fmt.Sprintf(" %q", words.Clip(p.Value, 120))
	}
	return cmp.Or(subject, "the row") + " " + p.Text
}

func (p Problem) String() string { return fmt.Sprintf("%s row %d: %s", p.File, p.Row, p.Reason()) }

// BadRows counts the rows that were refused.
func (f *File) BadRows() int { return len(f.faultsByRow()) }

func (f *File) faultsByRow() map[int][]sla.Fault {
	byRow := map[int][]sla.Fault{}
	for _, fault := range f.faults {
		if !slices.Contains(byRow[fault.Row], fault.Fault) {
			byRow[fault.Row] = append(byRow[fault.Row], fault.Fault)
		}
	}
	return byRow
}

// Problems lists all that is wrong with the refused rows, in the file's order.
func (f *File) Problems() []Problem {
	var all []Problem
	f.eachBadRow(func(_ row, problems []Problem) { all = append(all, problems...) })
	return all
}

// eachBadRow reads the refused rows again. If the file has changed, it gives them with no cells.
func (f *File) eachBadRow(visit func(row, []Problem)) {
	left := f.faultsByRow()
	if len(left) == 0 {
		return
	}
	visitOnce := func(r row) {
		var problems []Problem
		for _, fault := range left[r.number] {
			problems = append(problems, Problem{f.Name, r.number, fault.Field, f.layout.heading(fault.Field), f.layout.shown(r, fault.Field), fault.Text})
		}
		delete(left, r.number)
		visit(r, problems)
	}
	for r := range f.layout.table.rows {
		if left[r.number] != nil {
			visitOnce(r)
		}
		if len(left) == 0 {
			return
		}
	}
	for _, number := range slices.Sorted(maps.Keys(left)) {
		visitOnce(row{number: number})
	}
}

// Column says which column, or which two joined by "+", a field was read from.
type Column struct {
	Field   sla.Field
	Heading string
}

// Columns lists the fields that were read, in the file's order.
func (f *File) Columns() []Column { return f.layout.taken() }

// Ignored lists the headings of the columns that were not read.
func (f *File) Ignored() []string { return f.layout.ignored() }

// ErrSetting marks an error in the [Options] rather than in the file.
var ErrSetting = errors.New("bad setting")

type settingError struct{ error }

func (settingError) Is(target error) bool { return target == ErrSetting }

func badSetting(format string, args ...any) error { return settingError{fmt.Errorf(format, args...)} }
