package sheet

import (
	"maps"
	"regexp"
	"slices"

	"github.com/restoral/restoral/tracker"
)

// A ticket's type, resolution or sub-status can suggest that it was no outage. That is too
// little to void it by, so it is noted, and the user's translation of the word decides.

var qualifierHeading = regexp.MustCompile(`^(ticket|issue|case|incident|request|record|task)?(type|category|substatus|substate|statusdetail|resolution|outcome)$`)

var suggestsNoOutage = phrasesOf("won't do|won’t do|wont do|not a bug|not an outage|no outage|" +
	"duplicate|dup|dupe|merged|cancelled|canceled|rejected|declined|invalid|spam|false alarm|created in error|opened in error|" +
	"service request|request|question|inquiry|enquiry|how to|information|feature request|change request|change|task|" +
	"order|service order|install|billing|billing inquiry")

// findQualifiers returns the columns that may say so.
func (l *layout) findQualifiers() (columns []int) {
	for i, h := range l.headings {
		if !l.used(i) && (i == l.statuses.outcome || qualifierHeading.MatchString(h.name)) {
			columns = append(columns, i)
		}
	}
	return columns
}

// qualifiersCanVoid reports whether the user has given any such word a meaning.
func (s *statuses) qualifiersCanVoid() bool {
	return len(s.qualifiers) > 0 && slices.ContainsFunc(slices.Collect(maps.Keys(s.own)), suggestsNoOutage.has)
}

// applyQualifiers takes a ticket that is not void.
func (r *reader) applyQualifiers(t *tracker.Ticket) {
	s := &r.layout.statuses
	for _, column := range s.qualifiers {
		text := r.row.cell(column)
		if !suggestsNoOutage.has(text) {
			continue
		}
		switch meaning, translated := s.translated(text); {
		case !translated:
			r.noteStatus(text, "may mean that there was no outage, but the ticket was counted as one, in %s. If there was none, use", statusVoid)
		case meaning == statusVoid:
			r.void(t, text)
			return
		}
	}
}
