package tracker

import (
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// searchConditions returns a condition for a filter's days, and one for each word of its text.
func (v *View) searchConditions(f Filter) (conditions []clause.Expression, err error) {
	searched := searchWords(f.Text)
	byDays := !f.FirstDay.IsZero() || !f.LastDay.IsZero()
	var zones []*time.Location
	if byDays || slices.ContainsFunc(searched, isDate) {
		if zones, err = v.zones(); err != nil {
			return nil, err
		}
	}
	if byDays {
		conditions = append(conditions, onDays("started_at", f.FirstDay, f.LastDay, zones))
	}
	for _, word := range searched {
		places := placesOf(word)
		if day, ok := searchedDate(word); ok {
			places = append(places, onDays("started_at", day, day, zones), onDays("counted_at", day, day, zones))
		}
		conditions = append(conditions, anyOf(places))
	}
	return conditions, nil
}

// searchWords cuts a search into its words. A phone number is one, however it is spaced.
func searchWords(text string) []string {
	const mostWords, longestSearch = 10, 1000
	text = strings.TrimSpace(words.Line(words.Clip(text, longestSearch)))
	found := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == ',' })
	if IsPhoneNumber(text) && !slices.ContainsFunc(found, isDate) {
		return []string{text}
	}
	return found[:min(len(found), mostWords)]
}

func searchedDate(word string) (time.Time, bool) {
	for _, layout := range []string{"2006-1-2", "1/2/2006", "1/2/06"} {
		if day, err := time.Parse(layout, word); err == nil {
			return day, true
		}
	}
	return time.Time{}, false
}

func isDate(word string) bool {
	_, ok := searchedDate(word)
	return ok
}

// callbackDigits is a callback number without what people put between its digits.
const callbackDigits = "REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(callback, ' ', ''), '-', ''), '.', ''), '(', ''), ')', '')"

// placesOf returns a condition for each place in which a ticket may have a word.
func placesOf(word string) []clause.Expression {
	if number, marked := strings.CutPrefix(word, "#"); marked && number != "" {
		word = number
	}
	places := []clause.Expression{
		has("tickets.name", word),
		hasID(word),
		has("description", word),
		has("tickets.action", word),
		gorm.Expr("tickets.id IN (SELECT ticket_id FROM calls WHERE ? OR ?)", has("caller", word), has("callback", word)),
		gorm.Expr("circuits.id IN (SELECT circuit_id FROM circuit_terms WHERE ?)", has("address", word)),
	}
	onCircuit, values := searchCondition(word)
	places = append(places, gorm.Expr(onCircuit, values...))
	if digits := phoneKey(word); digits != "" && phoneLike.MatchString(word) {
		places = append(places, gorm.Expr("tickets.id IN (SELECT ticket_id FROM calls WHERE ?)", has(callbackDigits, digits)))
	}
	return places
}

// numberedID splits an id such as RT-000009 into its prefix, and its number without leading zeros.
var numberedID = regexp.MustCompile(`^(.*\D)0*(\d+)$`)

// hasID selects the tickets with an id, in any case and with any leading zeros in its number.
func hasID(id string) clause.Expression {
	const mostZeros = 12
	spellings := []clause.Expression{gorm.Expr("LOWER(tickets.name) = LOWER(?)", id)}
	if parts := numberedID.FindStringSubmatch(id); parts != nil {
		prefix, number := strings.ToLower(parts[1]), parts[2]
		var padded []string
		for zeros := range mostZeros {
			padded = append(padded, prefix+strings.Repeat("0", zeros)+number)
		}
		spellings = append(spellings, gorm.Expr("LOWER(tickets.name) IN ?", padded))
	}
	return anyOf(spellings)
}

// TicketNamed returns the id of the one ticket that a person means by a text, or
// "". A leading #, case and leading zeros count only to choose between tickets.
func (v *View) TicketNamed(text string) (string, error) {
	id := strings.TrimPrefix(text, "#")
	var candidates []string
	named := anyOf([]clause.Expression{hasID(text), hasID(id)})
	if err := v.Tx.Table("tickets").Where(named).Pluck("name", &candidates).Error; err != nil {
		return "", err
	}
	for _, exact := range []string{text, id} {
		if slices.Contains(candidates, exact) {
			return exact, nil
		}
	}
	if len(candidates) > 1 {
		candidates = slices.DeleteFunc(candidates, func(other string) bool { return !strings.EqualFold(other, id) })
	}
	if len(candidates) != 1 {
		return "", nil
	}
	return candidates[0], nil
}

var likeEscaper = strings.NewReplacer(`\`, `\\`, "%", `\%`, "_", `\_`)

func has(column, text string) clause.Expression {
	return gorm.Expr("LOWER("+column+`) LIKE LOWER(?) ESCAPE '\'`, "%"+likeEscaper.Replace(text)+"%")
}

func anyOf(conditions []clause.Expression) clause.Expression {
	either := gorm.Expr("1 = 0")
	for _, condition := range conditions {
		either = gorm.Expr("(? OR ?)", either, condition)
	}
	return either
}

// onDays selects the tickets that have a time between two dates in their
// circuit's zone. A zero date sets no bound.
func onDays(column string, first, last time.Time, zones []*time.Location) clause.Expression {
	var inZones []clause.Expression
	for _, zone := range zones {
		from, until := db.Time(0), stillOpen
		if !first.IsZero() {
			from = db.At(time.Date(first.Year(), first.Month(), first.Day(), 0, 0, 0, 0, zone))
		}
		if !last.IsZero() {
			until = db.At(time.Date(last.Year(), last.Month(), last.Day()+1, 0, 0, 0, 0, zone))
		}
		inZones = append(inZones, gorm.Expr("(circuits.timezone = ? AND "+column+" >= ? AND "+column+" < ?)", zone.String(), from, until))
	}
	return anyOf(inZones)
}

// zones lists those that circuits are in.
func (v *View) zones() (zones []*time.Location, err error) {
	var names []string
	if err := v.circuitsTable().Distinct().Pluck("timezone", &names).Error; err != nil {
		return nil, err
	}
	for _, name := range names {
		zone, err := sla.ParseZone(name)
		if err != nil {
			return nil, err
		}
		zones = append(zones, zone)
	}
	return zones, nil
}
