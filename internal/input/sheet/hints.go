package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// Where the columns leave something open, the messages here name every column
// that could be meant, each with the option that takes it.

const mostHints = 12

func mapOption(field sla.Field, column string) string {
	return "--map " + shellQuoted(string(field)+"="+column)
}

func mapOptions(field sla.Field, columns []string) string {
	var options []string
	for _, column := range columns[:min(len(columns), mostHints)] {
		options = append(options, mapOption(field, column))
	}
	return words.Or(options)
}

func quotedList(names []string) string {
	var quoted []string
	for _, name := range names[:min(len(names), mostHints)] {
		quoted = append(quoted, fmt.Sprintf("%q", name))
	}
	return words.And(quoted)
}

// listHeadings says what columns there are to choose from.
func (l *layout) listHeadings() string {
	var listed []string
	for i, h := range l.header[:min(len(l.header), 60)] {
		values := valuesOf(l.sample, i)
		if l.headerRow == 0 && len(values) > 0 {
			listed = append(listed, fmt.Sprintf("%s (%q)", h, words.Clip(values[0], 40)))
		} else if l.headerRow > 0 && h != "" {
			listed = append(listed, fmt.Sprintf("%q", words.Clip(h, 40)))
		}
	}
	if l.headerRow == 0 {
		return "no row has headings, so the columns go by their letters: " + words.And(listed)
	}
	return fmt.Sprintf("row %d has %s", l.firstHeaderRow, words.And(listed))
}

// otherHeader is the end of a message about a column that is not there.
func (l *layout) otherHeader() string {
	if l.headerRow == 0 {
		return ". If a row does have the headings, name it with --header-row N"
	}
	return ". If the headings are in another row, or in none, use --header-row N or --header-row 0"
}

// missing says that no column was found for a field that every row needs.
func (l *layout) missing(field sla.Field) error {
	options := mapOption(field, "COLUMN")
	if times := l.unusedTimes(func(heading) bool { return true }); field == sla.FieldReportedAt && len(times) > 0 {
		options = mapOptions(field, times)
		if l.columns[sla.FieldRestoredAt] == nil && len(times) > 1 {
			options += ", and the restoration likewise, as in " + mapOption(sla.FieldRestoredAt, times[len(times)-1])
		}
	}
	return fmt.Errorf("no column was found for %s; %s. Name it with %s%s", field, l.listHeadings(), options, l.otherHeader())
}

// unusedTimes names the columns of dates that are not read, each with its time of day if that is in the next.
func (l *layout) unusedTimes(wanted func(heading) bool) (names []string) {
	for i, h := range l.headings {
		values := valuesOf(l.sample, i)
		if l.used(i) || !wanted(h) || !most(values, isDate) {
			continue
		}
		name := l.nameOf(i)
		if !most(values, hasOwnClock) && !l.used(i+1) && most(valuesOf(l.sample, i+1), isWrittenClock) {
			name += "+" + l.nameOf(i+1)
		}
		names = append(names, name)
	}
	return names
}

// isWrittenClock leaves out the bare numbers that could be a time of day, such as 675.
func isWrittenClock(text string) bool { return isClock(text) && !parses(ParseMoney)(text) }

var (
	// bookkeeping matches the headings of times that are plainly not a restoration.
	bookkeeping = regexp.MustCompile(`updat|modif|due|deadline|creat|open|report|assign|view|export|commit|estimat|bill|install|respon|submit`)
	duration    = regexp.MustCompile(`duration|downtime|hoursout|hoursdown|minutesout|mttr`)
)

// checkUnrestored refuses a file with no column for restored_at, if it has one
// that could be it. Taking restored tickets for open ones would credit them without end.
func (l *layout) checkUnrestored() error {
	const ifOpen = "if every ticket is open, add --map restored_at="
	couldBe := func(h heading) bool { return !bookkeeping.MatchString(h.full) }
	switch times := l.unusedTimes(couldBe); {
	case len(times) == 1:
		return fmt.Errorf("no column was found for restored_at, but %q holds times. If it is the restoration, add %s; %s", times[0], mapOptions(sla.FieldRestoredAt, times), ifOpen)
	case len(times) > 1:
		return fmt.Errorf("no column was found for restored_at, but %s hold times. Name the restoration with %s; %s", quotedList(times), mapOptions(sla.FieldRestoredAt, times), ifOpen)
	}

	var signs, onSameDate []string
	start := l.columns[sla.FieldReportedAt]
	for i, h := range l.headings {
		values := valuesOf(l.sample, i)
		if l.used(i) || !couldBe(h) || len(values) == 0 {
			continue
		}
		isDuration := duration.MatchString(h.name)
		holdsClocks := h.time && most(values, isClock) || len(l.startColumns()) > 1 && most(values, isWrittenClock)
		if isDuration || holdsClocks {
			signs = append(signs, l.nameOf(i))
		}
		if holdsClocks && !isDuration && len(l.startColumns()) > 1 {
			onSameDate = append(onSameDate, l.nameOf(start.at[0])+"+"+l.nameOf(i))
		}
	}
	if len(signs) == 0 {
		l.notes = append(l.notes, "No column gives restored_at, so every new ticket is taken as still open.")
		return nil
	}
	text := fmt.Sprintf("no column was found for restored_at, but %s may show that service came back. Add a column with the date and time of that", quotedList(signs))
	if len(onSameDate) > 0 {
		text += ", or for a time on the day of the report, use " + mapOptions(sla.FieldRestoredAt, onSameDate)
	}
	return errors.New(text + "; " + ifOpen)
}

func (l *layout) startColumns() []int {
	if c := l.columns[sla.FieldReportedAt]; c != nil {
		return c.at
	}
	return nil
}

// noteClocks names the columns that could give the time of day to a column of dates alone.
func (l *layout) noteClocks() {
	for _, field := range []sla.Field{sla.FieldReportedAt, sla.FieldDetectedAt, sla.FieldRestoredAt} {
		c := l.columns[field]
		if c == nil || len(c.at) > 1 {
			continue
		}
		values := valuesOf(l.sample, c.at[0])
		if !most(values, isDate) || slices.ContainsFunc(values, hasOwnClock) {
			continue
		}
		var pairs []string
		for i := range l.header {
			if !l.used(i) && most(valuesOf(l.sample, i), isWrittenClock) {
				pairs = append(pairs, l.nameOf(c.at[0])+"+"+l.nameOf(i))
			}
		}
		if len(pairs) > 0 {
			l.notes = append(l.notes, fmt.Sprintf("%q has dates alone. If another column has their time of day, use %s.", l.nameOf(c.at[0]), mapOptions(field, pairs)))
		}
	}
}

// noteStateAsStatus offers to read as a status a column headed "State" that has no state of the rules.
func (l *layout) noteStateAsStatus(o *Options) {
	c := l.columns[sla.FieldState]
	if c == nil || o.Content != Tickets || l.columns[FieldStatus] != nil || len(o.Values[sla.FieldState]) > 0 {
		return
	}
	couldBeState := func(text string) bool { return len(text) == 2 || vocabularies[sla.FieldState](text, o.Rules) == nil }
	values := valuesOf(l.sample, c.at[0])
	if l.headings[c.at[0]].name == "state" && len(values) > 0 && !slices.ContainsFunc(values, couldBeState) {
		name := l.nameOf(c.at[0])
		l.notes = append(l.notes, fmt.Sprintf("The column %q was read as the US state. If it is the ticket's status, use %s.", name, mapOption(FieldStatus, name)))
	}
}

// resemblances match headings that may name a field, but are not taken for it unasked.
// A ticket's id and circuit must stay the same from one import of a file to the next.
var resemblances = map[sla.Field]*regexp.Regexp{
	sla.FieldID:      regexp.MustCompile(`^(request|trouble|workorder|order|tkt|ticket|case|incident|inc|sr|wo|report|log|job)(id|no|num|number|nbr|ref|key)c?$|^workorder$`),
	sla.FieldCircuit: regexp.MustCompile(`(circuit|ckt)(id|no|num|number|nbr|ref|reference|identifier)?c?$|^ci$`),
}

var productHeading = regexp.MustCompile(`product|servicetype|linetype`)

// noteRivals names each unused column that could have been taken for a field that decides a credit.
func (l *layout) noteRivals(o *Options) {
	for _, s := range specs {
		if _, told := o.Columns[s.field]; told || s.only != "" && s.only != o.Content {
			continue
		}
		found := l.columns[s.field] != nil
		for i, h := range l.headings {
			if l.used(i) {
				continue
			}
			rank, _ := s.rank(h, o.Content)
			switch resembles := resemblances[s.field]; {
			case found && s.time && (rank >= 0 && mayBeTimes(valuesOf(l.sample, i)) || l.mayBeTruer(s.field, i)):
				l.notes = append(l.notes, fmt.Sprintf("%s was read from %q. If it is in %q, use %s.", s.field, l.heading(s.field), l.header[i], mapOption(s.field, l.nameOf(i))))
			case !found && s.field == sla.FieldService && productHeading.MatchString(h.name):
				l.notes = append(l.notes, fmt.Sprintf("The column %q has no known service, so it was not read. If it gives the service, use %s.", l.header[i], mapOption(s.field, l.nameOf(i))))
			case !found && resembles != nil && resembles.MatchString(h.name):
				l.notes = append(l.notes, fmt.Sprintf("The column %q was not read. If it gives the %s, use %s.", l.header[i], s.field, mapOption(s.field, l.nameOf(i))))
			}
		}
	}
}

func mayBeTimes(values []string) bool {
	return len(values) == 0 || !most(values, isFlag) && slices.ContainsFunc(values, hasDigit)
}

func isFlag(text string) bool { return len(text) <= len("false") && !strings.Contains(text, ":") }

// mayBeTruer reports whether a column with an unknown heading has earlier times than
// the ticket's opening or closing, where one of those stands in for the outage's own.
func (l *layout) mayBeTruer(field sla.Field, other int) bool {
	taken := l.columns[field].at[0]
	h := l.headings[taken]
	standsIn := field == sla.FieldReportedAt && h.among(openingNames) || field == sla.FieldRestoredAt && isClosed(h)
	rival := l.headings[other]
	isSomethingElse := bookkeeping.MatchString(rival.full) || forecast.MatchString(rival.full) || len(fieldsOf(rival, Tickets)) > 0
	if !standsIn || isSomethingElse {
		return false
	}
	values := valuesOf(l.sample, other)
	return most(values, isWrittenDate) && l.rowsInOrder(other, taken)*2 > len(values)
}

// statusHeading matches the headings of columns that may tell whether a ticket is open.
var statusHeading = regexp.MustCompile(`status|^(is)?(active|open|closed|resolved)$|^(estado|statut|etat|état)$`)

// noteUnreadStatus names the columns that may be the status, in a file that has
// none and has rows that were taken as open.
func (l *layout) noteUnreadStatus(o *Options) {
	restored := l.columns[sla.FieldRestoredAt]
	if _, told := o.Columns[FieldStatus]; told || o.Content != Tickets || l.columns[FieldStatus] != nil {
		return
	}
	mayHaveOpenRows := restored == nil || len(l.sample) >= sampleSize || len(valuesOf(l.sample, restored.at[0])) < len(l.sample)
	isOver := func(text string) bool { return slices.Contains([]status{statusClosed, statusVoid}, statusOf(text)) }
	overrulesTimes := func(text string) bool { return slices.Contains([]status{statusReopened, statusVoid}, statusOf(text)) }
	isStatus := func(text string) bool { return statusOf(text) != statusUnknown }
	for i, h := range l.headings {
		values := valuesOf(l.sample, i)
		if l.used(i) || i == l.statuses.outcome || len(values) == 0 {
			continue
		}
		holdsStatuses := most(values, isStatus)
		contradictsOpen := mayHaveOpenRows && (statusHeading.MatchString(h.name) || holdsStatuses && slices.ContainsFunc(values, isOver))
		if contradictsOpen || holdsStatuses && slices.ContainsFunc(values, overrulesTimes) {
			name := l.nameOf(i)
			l.notes = append(l.notes, fmt.Sprintf("The column %q was not read, so the times alone say which outages are open. If it is the ticket's status, use %s.", name, mapOption(FieldStatus, name)))
		}
	}
}
