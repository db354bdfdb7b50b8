package billing

import (
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

// part is one of those of a layout that people change apart from each other.
type part struct {
	name string
	same func(a, b *Layout) bool
	take func(into, from *Layout)
}

var parts = []part{
	{"dates", func(a, b *Layout) bool { return a.dateForm() == b.dateForm() }, func(into, from *Layout) { into.DateForm = from.DateForm }},
	{"sign", func(a, b *Layout) bool { return a.sign() == b.sign() }, func(into, from *Layout) { into.Sign = from.Sign }},
	{"columns", func(a, b *Layout) bool { return slices.Equal(a.Columns, b.Columns) }, func(into, from *Layout) { into.Columns = from.Columns }},
	{"charges", func(a, b *Layout) bool { return slices.Equal(a.Charges, b.Charges) }, func(into, from *Layout) { into.Charges = from.Charges }},
}

// differences names the parts in which two layouts differ.
func differences(a, b *Layout) (names []string) {
	for _, p := range parts {
		if !p.same(a, b) {
			names = append(names, p.name)
		}
	}
	return names
}

// versionOf returns an earlier version of a saved layout, or nil if that is none of its own.
func (s *Saved) versionOf(v *tracker.View, version int64) (*Layout, error) {
	var e eventRow
	if err := v.Tx.Where("id = ?", version).Limit(1).Find(&e).Error; err != nil || !strings.EqualFold(e.Name, s.Name) {
		return nil, err
	}
	return decode(e.Definition)
}

// Merged works into a saved layout the parts that someone changed in an earlier
// version of it. A layout that did not start from one replaces it whole.
func (s *Saved) Merged(v *tracker.View, edited Layout, version int64) (Layout, error) {
	seen, err := s.versionOf(v, version)
	if err != nil || seen == nil {
		return edited, err
	}
	for _, p := range parts {
		if p.same(&edited, seen) {
			p.take(&edited, &s.Layout)
		}
	}
	return edited, nil
}

// overtaken refuses what was edited from another version than the saved one.
func (s *Saved) overtaken(v *tracker.View, edited *Layout, version int64) error {
	seen, err := s.versionOf(v, version)
	if err != nil {
		return err
	}
	if seen == nil {
		return tracker.Errorf(tracker.Conflict, "nothing was saved: %s has saved a layout called %q, and this would replace it", s.Actor, s.Name)
	}
	theirs := differences(seen, &s.Layout)
	both := slices.DeleteFunc(differences(seen, edited), func(name string) bool { return !slices.Contains(theirs, name) })
	if len(both) > 0 {
		return tracker.Errorf(tracker.Conflict, "nothing was saved: %s changed the %s after you opened this layout, and yours would replace theirs", s.Actor, words.And(both))
	}
	return tracker.Errorf(tracker.Conflict, "nothing was saved: %s saved this layout after you opened it; check the sample, which has the changes of you both", s.Actor)
}
