package tracker

import (
	"slices"
	"strings"

	"github.com/restoral/restoral/db"
)

// FindCircuit returns the circuit whose id a person has typed, in any case.
func (v *View) FindCircuit(typed string) (*Circuit, error) {
	id, err := v.recordedID(typed)
	if err != nil {
		return nil, err
	}
	return v.Circuit(id)
}

// FindCircuitEvenUndone is [View.FindCircuit] for someone who wants its history.
func (v *View) FindCircuitEvenUndone(typed string) (*Circuit, error) {
	id, err := v.recordedID(typed)
	if err != nil {
		return nil, err
	}
	return v.circuitEvenUndone(id)
}

func (v *View) recordedID(typed string) (string, error) {
	ids, err := v.recordedIDs([]string{typed})
	if err != nil {
		return "", err
	}
	return ids[0], nil
}

// recordedIDs spells circuit ids as the record does. One that fits no circuit,
// or several, stays as it was typed.
func (v *View) recordedIDs(typed []string) ([]string, error) {
	spellings, err := v.namesakes(typed)
	if err != nil {
		return nil, err
	}
	ids := slices.Clone(typed)
	for i, id := range typed {
		if found := spellings[strings.ToLower(id)]; len(found) == 1 {
			ids[i] = found[0]
		}
	}
	return ids, nil
}

// namesakes finds the ids on record that are some ids but for case, and gives
// them under their lower case.
func (v *View) namesakes(ids []string) (map[string][]string, error) {
	spellings := map[string][]string{}
	for some := range slices.Chunk(ids, db.BatchSize) {
		keys := make([]string, len(some))
		for i, id := range some {
			keys[i] = keyOf(id)
		}
		var names []string
		err := v.Tx.Raw(`SELECT name FROM circuits WHERE name IN ? AND NOT undone UNION
			SELECT name FROM circuit_keys JOIN circuits ON circuits.id = circuit_id WHERE word IN ? AND NOT undone`, some, keys).Scan(&names).Error
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			lower := strings.ToLower(name)
			if !slices.Contains(spellings[lower], name) {
				spellings[lower] = append(spellings[lower], name)
			}
		}
	}
	return spellings, nil
}

// lockCircuit locks the circuit with an id, in any case, and returns it as it then stands.
func (w *writer) lockCircuit(typed string) (*Circuit, error) {
	c, err := w.lockExactly(typed)
	if KindOf(err) != NotFound {
		return c, err
	}
	id, err := w.recordedID(typed)
	if err != nil {
		return nil, err
	}
	return w.lockExactly(id)
}

func (w *writer) lockExactly(id string) (*Circuit, error) {
	if err := w.lock(id); err != nil {
		return nil, err
	}
	return w.Circuit(id)
}
