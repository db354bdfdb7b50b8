// Package field describes the facts of a ticket or of a circuit's terms, so that
// the database, histories, files, forms and flags can treat them all alike.
// Package tracker declares each fact once, in tracker/fields.go.
package field

import (
	"database/sql/driver"
	"slices"

	"github.com/restoral/restoral/sla"
)

// Field is one fact of a T.
type Field[T any] struct {
	// Name is that of its column, in the database and in files, and its key in JSON.
	Name sla.Field
	Uses Uses
	// Help describes it as a command's flag. A word in backquotes names the value.
	Help string
	Value[T]
}

// Uses says where a field appears, besides the database and histories.
type Uses int

// The uses.
const (
	// Judged marks a ticket's field that a verdict can turn on. A change of it may need a review.
	Judged Uses = 1 << iota
	// InFiles marks one that is imported and exported.
	InFiles
	// Typed marks one that people and programs set by its name.
	Typed
	// Detail marks a field of terms on which no amount turns. Its first value holds for all of the circuit's past.
	Detail
)

// Value is where a T keeps a field. It is a [Text], [Word], [Time], [Flag],
// [Money], [Number], [Quantity] or [Holds], which a reader or writer of files tells apart.
type Value[T any] interface {
	// String gives it as a history keeps it, with "" for none.
	String(*T) string
	// Set reads what String wrote.
	Set(*T, string) error
	Copy(to, from *T)
	// Same is a quick look: values that it finds unequal may still have one string.
	Same(a, b *T) bool

	// Stored gives it as the database keeps it.
	Stored(*T) driver.Value
	// Target is what [database/sql.Rows.Scan] takes, to read that back.
	Target(*T) any
}

// List is some fields of a T, in the order in which histories give them.
type List[T any] []Field[T]

// With returns the fields that have a use.
func (l List[T]) With(use Uses) List[T] {
	return slices.DeleteFunc(slices.Clone(l), func(f Field[T]) bool { return f.Uses&use == 0 })
}

// Without returns the fields less some.
func (l List[T]) Without(names ...sla.Field) List[T] {
	return slices.DeleteFunc(slices.Clone(l), func(f Field[T]) bool { return slices.Contains(names, f.Name) })
}

// Only returns some fields in the order named. It panics on an unknown name.
func (l List[T]) Only(names ...sla.Field) List[T] {
	some := make(List[T], len(names))
	for i, name := range names {
		var found bool
		if some[i], found = l.Find(name); !found {
			panic("no field is declared as " + name)
		}
	}
	return some
}

// Find returns the field of a name.
func (l List[T]) Find(name sla.Field) (Field[T], bool) {
	i := slices.IndexFunc(l, func(f Field[T]) bool { return f.Name == name })
	if i < 0 {
		return Field[T]{}, false
	}
	return l[i], true
}

// Names lists the fields' names.
func (l List[T]) Names() []sla.Field {
	names := make([]sla.Field, len(l))
	for i, f := range l {
		names[i] = f.Name
	}
	return names
}

// Columns lists the fields' columns in the database.
func (l List[T]) Columns() []string {
	columns := make([]string, len(l))
	for i, f := range l {
		columns[i] = string(f.Name)
	}
	return columns
}

// AppendStored adds the values of [List.Columns] to a row.
func (l List[T]) AppendStored(row []any, t *T) []any {
	for _, f := range l {
		row = append(row, f.Stored(t))
	}
	return row
}

// AppendTargets adds what [List.Columns] are scanned into.
func (l List[T]) AppendTargets(targets []any, t *T) []any {
	for _, f := range l {
		targets = append(targets, f.Target(t))
	}
	return targets
}
