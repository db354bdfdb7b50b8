package tracker

import (
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/sla"
)

// formerFacts are a circuit as it was before an event. The event's changes are not enough
// to tell: they say when a change of terms begins, but not where it ends.
type formerFacts struct {
	Place values        `json:"place"`
	Terms []formerTerms `json:"terms"`
}

type formerTerms struct {
	From   db.Time `json:"from"`
	Values values  `json:"values"`
}

// values are some fields as a history words them.
type values map[sla.Field]string

func valuesOf[T any](fields field.List[T], t *T) values {
	all := values{}
	for _, f := range fields {
		if text := f.String(t); text != "" {
			all[f.Name] = text
		}
	}
	return all
}

func setValues[T any](fields field.List[T], t *T, given values) (err error) {
	for _, f := range fields {
		if text, ok := given[f.Name]; ok {
			err = errors.Join(err, f.Set(t, text))
		}
	}
	return err
}

// keepFormer stores what some circuits were before their events, which have their versions.
func (w *writer) keepFormer(revisions []circuitRevision) error {
	rows := w.Tx.Insert("former_circuits", "circuit_id", "seq", "facts")
	for _, r := range revisions {
		if len(r.event.Changes) == 0 || r.event.Action == ActionAdded {
			continue
		}
		facts := formerFacts{Place: valuesOf(placeFields, r.before.place())}
		for _, t := range r.before.Terms {
			facts.Terms = append(facts.Terms, formerTerms{db.At(t.From), valuesOf(termsFields, &t)})
		}
		text, _ := json.Marshal(facts) // strings and numbers cannot fail
		rows.Row(r.after.key, int64(r.after.Version), string(text))
	}
	return rows.Close()
}

// formerCircuit returns a circuit as it was before an event, given what it was after.
func (v *View) formerCircuit(after *Circuit, seq int) (*Circuit, error) {
	var texts []string
	if err := v.Tx.Table("former_circuits").Where("circuit_id = ? AND seq = ?", after.key, seq).Pluck("facts", &texts).Error; err != nil {
		return nil, err
	}
	if len(texts) == 0 {
		history, err := v.CircuitHistory(after)
		if err != nil {
			return nil, err
		}
		return inferFormer(after, history[seq-1], history[:seq-1])
	}
	var facts formerFacts
	if err := json.Unmarshal([]byte(texts[0]), &facts); err != nil {
		return nil, err
	}
	var where place
	err := setValues(placeFields, &where, facts.Place)
	before := *after
	before.Terms = make([]sla.Terms, len(facts.Terms))
	for i, t := range facts.Terms {
		before.Terms[i].From = t.From.Time()
		err = errors.Join(err, setValues(termsFields, &before.Terms[i], t.Values))
	}
	return &before, errors.Join(err, before.moveTo(&where))
}

var errFormerUnknown = errors.New("the circuit's former terms cannot be told from its history")

// inferFormer does without the facts, which earlier releases did not keep. It takes each change to
// last for as long as its value does, unless an earlier event gave that value from a later date.
func inferFormer(after *Circuit, e Event, earlier []Event) (_ *Circuit, err error) {
	before, where := *after, after.place()
	before.Terms = slices.Clone(after.Terms)
	for _, c := range e.Changes {
		f, ofTerms := termsFields.Find(c.Field)
		if !ofTerms {
			err = errors.Join(err, setValues(placeFields, where, values{c.Field: c.From}))
			continue
		}
		if slices.ContainsFunc(earlier, func(e Event) bool { return slices.ContainsFunc(e.Changes, c.mayEndAt) }) {
			return nil, errFormerUnknown
		}
		at, found := slices.BinarySearchFunc(before.Terms, c.Effective, func(t sla.Terms, from time.Time) int { return t.From.Compare(from) })
		if !found {
			before.Terms = slices.Insert(before.Terms, at, *before.TermsAt(c.Effective))
			before.Terms[at].From = c.Effective
		}
		for i := at; i < len(before.Terms) && f.String(after.TermsAt(before.Terms[i].From)) == c.To; i++ {
			err = errors.Join(err, f.Set(&before.Terms[i], c.From))
		}
	}
	before.Terms = withoutRepeats(before.Terms)
	return &before, errors.Join(err, before.moveTo(where))
}

func (c Change) mayEndAt(earlier Change) bool {
	return earlier.Field == c.Field && earlier.To == c.To && earlier.Effective.After(c.Effective)
}

func (c *Circuit) moveTo(p *place) (err error) {
	c.State, c.InstalledAt, c.RetiredAt = sla.State(p.state), p.installedAt, p.retiredAt
	c.Zone, err = sla.ParseZone(p.zone)
	return err
}
