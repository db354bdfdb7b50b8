package duties

import (
	"slices"
	"strconv"
	"strings"

	"github.com/restoral/restoral/tracker"
)

// Lookup returns the disruption that a person has named, as [Find] reads it.
func Lookup(v *tracker.View, text string) (*Disruption, error) {
	ref, err := Find(v, text)
	if err != nil {
		return nil, err
	}
	return Get(v, ref)
}

// LookupCentre returns the centre whose number, or else whose name, a person has given.
func LookupCentre(v *tracker.View, text string) (*Centre, error) {
	centres, err := Centres(v)
	if err != nil {
		return nil, err
	}
	numbered := func(c Centre) bool { return strconv.FormatInt(c.Number, 10) == text }
	if i := slices.IndexFunc(centres, numbered); i >= 0 {
		return &centres[i], nil
	}
	named := slices.DeleteFunc(centres, func(c Centre) bool { return !strings.EqualFold(c.Name, text) })
	switch len(named) {
	case 0:
		return nil, tracker.Errorf(tracker.NotFound, "there is no centre %q on record", text)
	case 1:
		return &named[0], nil
	}
	return nil, tracker.Errorf(tracker.Invalid, "%d centres are named %q; give the number of one", len(named), text)
}
