package tracker

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// keyOf folds a word so that case, accents and punctuation do not matter.
func keyOf(word string) string {
	const longest = 60 // characters; more would add nothing to a search
	key := words.Fold(norm.NFD.String(word))
	if len(key) > longest {
		key = words.Fold(words.Clip(key, longest))
	}
	return key
}

var phoneLike = regexp.MustCompile(`^\+?[\d\s().-]+$`)

// IsPhoneNumber reports whether what someone searches for reads as a whole phone number.
func IsPhoneNumber(text string) bool {
	const localDigits = 7
	return phoneLike.MatchString(text) && len(phoneKey(text)) >= localDigits
}

// phoneKey returns a phone number's digits, without the country's 1 or an extension.
func phoneKey(phone string) string {
	number, _, _ := strings.Cut(strings.ToLower(phone), "x")
	digits := strings.Join(strings.FieldsFunc(number, func(r rune) bool { return r < '0' || r > '9' }), "")
	if len(digits) == 11 || strings.HasPrefix(phone, "+1") {
		return keyOf(strings.TrimPrefix(digits, "1"))
	}
	return keyOf(digits)
}

// keysOf lists the words whose beginnings find a circuit, under any of its terms.
func keysOf(c *Circuit) []string {
	var keys []string
	withParts := func(text string) {
		keys = append(keys, keyOf(text))
		for part := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) }) {
			keys = append(keys, keyOf(part))
		}
	}
	withParts(strings.TrimPrefix(c.ID, StandInPrefix))
	for _, t := range c.Terms {
		withParts(t.Account)
		for word := range strings.FieldsSeq(t.Customer) {
			withParts(word)
		}
		for number := range strings.FieldsFuncSeq(t.Phone, func(r rune) bool { return r == ',' || r == ';' }) {
			digits := phoneKey(strings.TrimSpace(number))
			keys = append(keys, digits, digits[max(len(digits)-7, 0):], digits[max(len(digits)-4, 0):])
		}
	}
	slices.Sort(keys)
	return slices.DeleteFunc(slices.Compact(keys), func(key string) bool { return key == "" })
}

// queryKeys cuts what a clerk typed into keys, the most telling first.
func queryKeys(text string) []string {
	if text = strings.TrimSpace(text); phoneLike.MatchString(text) && phoneKey(text) != "" {
		return []string{phoneKey(text)}
	}
	var keys []string
	for word := range strings.FieldsSeq(text) {
		if key := keyOf(word); key != "" && len(keys) < 10 {
			keys = append(keys, key)
		}
	}
	worth := func(key string) int {
		if strings.ContainsFunc(key, unicode.IsDigit) {
			return 100 + len(key)
		}
		return len(key)
	}
	slices.SortStableFunc(keys, func(a, b string) int { return cmp.Compare(worth(b), worth(a)) })
	return keys
}

// searchCondition selects the circuits that have each word of text anywhere in a key.
func searchCondition(text string) (condition string, values []any) {
	keys := queryKeys(text)
	if len(keys) == 0 {
		return "circuits.name = ?", []any{text}
	}
	for _, key := range keys {
		values = append(values, "%"+key+"%")
	}
	return "(circuits.search LIKE ?" + strings.Repeat(" AND circuits.search LIKE ?", len(keys)-1) + ")", values
}

// Lookup finds up to most circuits by id, phone number, customer or account,
// however they are typed. One whose id is the text comes first.
func (v *View) Lookup(text string, most int) ([]*Circuit, error) {
	text = strings.TrimSpace(text)
	id, err := v.recordedID(text)
	if err != nil {
		return nil, err
	}
	found, err := v.findCircuits(v.standingCircuits().Where("name = ?", id))
	keys := queryKeys(text)
	if err != nil || len(keys) == 0 {
		return found, err
	}
	condition, values := searchCondition(text)
	others, err := v.findCircuits(v.Tx.Table("circuit_keys").Joins("JOIN circuits ON circuits.id = circuit_id").
		Where("word >= ? AND word < ? AND NOT undone", keys[0], keys[0]+string(unicode.MaxRune)).Where(condition, values...).Order("word, circuit_id").Limit(3 * most))
	if err == nil && len(found)+len(others) == 0 { // no key begins so: look inside them
		others, err = v.findCircuits(v.standingCircuits().Where(condition, values...).Limit(most))
	}
	found = append(found, slices.DeleteFunc(others, func(c *Circuit) bool { return c.ID == id })...)
	return found[:min(len(found), most)], err
}

// CircuitFilter selects circuits. A zero field selects all.
type CircuitFilter struct {
	State sla.State
	Text  string // as for [View.Lookup]
	// After is the id after which to go on.
	After string
}

// Circuits returns up to most of the circuits that a filter selects, in order
// of id, and the [CircuitFilter.After] of the next page if there is one.
func (v *View) Circuits(f CircuitFilter, most int) (circuits []*Circuit, next string, err error) {
	query := v.standingCircuits().Where("name > ?", f.After)
	if f.State != "" {
		query = query.Where("state = ?", f.State)
	}
	if strings.TrimSpace(f.Text) != "" {
		condition, values := searchCondition(f.Text)
		query = query.Where(condition, values...)
	}
	most = min(max(most, 1), db.BatchSize)
	if circuits, err = v.findCircuits(query.Order("name").Limit(most + 1)); len(circuits) > most {
		return circuits[:most], circuits[most-1].ID, err
	}
	return circuits, "", err
}

// CountCircuits returns how many of a state's circuits were not retired by a
// time. Those that stand in for a missing one are left out.
func (v *View) CountCircuits(state sla.State, at time.Time) (n int, err error) {
	err = v.Tx.Raw("SELECT COUNT(*) FROM circuits WHERE state = ? AND NOT undone AND (retired_at = 0 OR retired_at > ?) AND name NOT LIKE ?",
		state, db.At(at), StandInPrefix+"%").Scan(&n).Error
	return n, err
}
