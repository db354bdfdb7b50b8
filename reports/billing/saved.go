package billing

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/tracker"
)

// Saved is a layout on record.
type Saved struct {
	Layout
	// Default is true of the one that an export takes unless it names another.
	Default bool      `json:"default"`
	Version int64     `json:"version"`
	Actor   string    `json:"saved_by"`
	At      time.Time `json:"saved_at"`
}

type action string

const (
	saved       action = "saved"
	removed     action = "removed"
	madeDefault action = "made default"
)

type eventRow struct {
	ID               int64
	Action           action
	Name, Definition string
	Actor            string
	RecordedAt       db.Time
}

func (eventRow) TableName() string { return "layout_events" }

func addEvent(v *tracker.View, actor tracker.Actor, did action, name, definition string) error {
	return v.Tx.Create(&eventRow{Action: did, Name: name, Definition: definition, Actor: actor.Name, RecordedAt: db.At(v.Now)}).Error
}

// List returns the layouts on record, in order of name.
func List(v *tracker.View) ([]Saved, error) {
	var events []eventRow
	if err := v.Tx.Order("id").Find(&events).Error; err != nil {
		return nil, err
	}
	latest, byDefault := map[string]eventRow{}, ""
	for _, e := range events {
		switch key := strings.ToLower(e.Name); e.Action {
		case saved:
			latest[key] = e
		case removed:
			delete(latest, key)
		case madeDefault:
			byDefault = key
		}
	}
	all := make([]Saved, 0, len(latest))
	for _, key := range slices.Sorted(maps.Keys(latest)) {
		e := latest[key]
		l, err := decode(e.Definition)
		if err != nil {
			return nil, err
		}
		all = append(all, Saved{*l, key == byDefault, e.ID, e.Actor, e.RecordedAt.Time()})
	}
	return all, nil
}

// Named finds a layout by its name in any case.
func Named(v *tracker.View, name string) (*Saved, error) {
	all, err := List(v)
	if err != nil {
		return nil, err
	}
	var names []string
	for i, s := range all {
		if strings.EqualFold(s.Name, strings.TrimSpace(name)) {
			return &all[i], nil
		}
		names = append(names, s.Name)
	}
	if names == nil {
		return nil, tracker.Errorf(tracker.NotFound, "there is no saved layout %q: none is saved, so exports have the columns called %q", name, Standard)
	}
	return nil, tracker.Errorf(tracker.NotFound, "there is no saved layout %q; the choices are %s, and %q for the columns that need none", name, quotedOr(names), Standard)
}

// Choose returns the layout that an export asks for: by name, or with "" the
// default. It returns nil for the standard columns.
func Choose(v *tracker.View, name string) (*Layout, error) {
	if strings.EqualFold(name, Standard) {
		return nil, nil
	}
	if name != "" {
		s, err := Named(v, name)
		if err != nil {
			return nil, err
		}
		return &s.Layout, nil
	}
	all, err := List(v)
	if i := slices.IndexFunc(all, func(s Saved) bool { return s.Default }); i >= 0 {
		return &all[i].Layout, nil
	}
	return nil, err
}

// Export makes the next batch, for one company or with "" for all, in a layout
// that [Choose] gave. It returns nil if nothing is payable.
func Export(ctx context.Context, t *tracker.Tracker, actor tracker.Actor, company string, l *Layout, confirm tracker.Confirm) (*tracker.CreditBatch, error) {
	definition, err := l.encode()
	if err != nil {
		return nil, err
	}
	return t.ExportCreditsAs(ctx, actor, company, definition, confirm)
}

// AnyVersion lets [Save] replace whatever layout has the name.
const AnyVersion = -1

// Save puts a layout on record, and reports whether that changed anything. It
// replaces only the version that the actor saw, which is 0 for a new layout.
func Save(ctx context.Context, t *tracker.Tracker, actor tracker.Actor, l Layout, version int64) (changed bool, err error) {
	return tracker.Put(ctx, t, actor, tracker.RoleCompliance, "change a layout", func(v *tracker.View) (bool, error) {
		checked, err := l.checked(v.Rules)
		if err != nil {
			return false, err
		}
		definition, err := checked.encode()
		if err != nil {
			return false, err
		}
		old, err := Named(v, checked.Name)
		if tracker.KindOf(err) == tracker.NotFound {
			return true, addEvent(v, actor, saved, checked.Name, definition)
		}
		if err != nil {
			return false, err
		}
		if old.Name == checked.Name && len(differences(&old.Layout, checked)) == 0 {
			return false, nil
		}
		if version != AnyVersion && version != old.Version {
			return false, old.overtaken(v, checked, version)
		}
		return true, addEvent(v, actor, saved, checked.Name, definition)
	})
}

// SetDefault names the layout that exports take unasked, which may be [Standard].
func SetDefault(ctx context.Context, t *tracker.Tracker, actor tracker.Actor, name string) error {
	_, err := tracker.Put(ctx, t, actor, tracker.RoleCompliance, "choose the default layout", func(v *tracker.View) (bool, error) {
		if !strings.EqualFold(name, Standard) {
			if _, err := Named(v, name); err != nil {
				return false, err
			}
		}
		return true, addEvent(v, actor, madeDefault, strings.TrimSpace(name), "")
	})
	return err
}

// Remove takes a layout off the list. Its batches keep it. The default cannot be
// removed, since the next export would take billing by surprise.
func Remove(ctx context.Context, t *tracker.Tracker, actor tracker.Actor, name string) error {
	_, err := tracker.Put(ctx, t, actor, tracker.RoleCompliance, "remove a layout", func(v *tracker.View) (bool, error) {
		s, err := Named(v, name)
		if err != nil {
			return false, err
		}
		if s.Default {
			return false, tracker.Errorf(tracker.Conflict, "%q is the default layout; first make another the default, or %q", s.Name, Standard)
		}
		return true, addEvent(v, actor, removed, s.Name, "")
	})
	return err
}
