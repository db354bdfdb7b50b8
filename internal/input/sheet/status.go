package sheet

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// These fields are not kept. They say what a row's times mean.
const (
	// FieldStatus is where a ticket stands in the system that it came from.
	FieldStatus sla.Field = "status"
	// FieldReopenedAt is when it was last reopened there.
	FieldReopenedAt sla.Field = "reopened_at"
)

// status is what another system's status says of a ticket.
type status string

const (
	statusUnknown  status = ""
	statusOpen     status = "open"
	statusClosed   status = "closed"
	statusReopened status = "reopened" // out again: a time of restoration is stale
	statusVoid     status = "void"     // no outage of its own
	statusVerdict  status = "verdict"  // one of our own, which says nothing that the times do not
)

var statusChoices = []status{statusOpen, statusClosed, statusReopened, statusVoid}

// statusPhrases are whole statuses, folded.
var statusPhrases = statusTable(map[status]string{
	statusOpen: "todo onhold inprogress inprocess inwork inreview inrepair workinprogress underinvestigation underreview underrepair " +
		"notresolved notrestored notstarted stillopen stillout outofservice selectedfordevelopment customerreplied",
	statusClosed:   "up inservice backinservice backup servicerestored autoclosed autoresolved notroublefound nofaultfound ntf nff testok cameclear clsd clrd wontfix wontdo cannotreproduce",
	statusReopened: "reopen reopened",
	statusVoid: "rejected declined invalid spam junk deleted discarded superseded cancel cxl dup dupe falsealarm falsepositive " +
		"createdinerror openedinerror enteredinerror loggedinerror raisedinerror notanincident",
	statusVerdict: "met missed excused repeat later",
})

// statusOpenings are first words that decide a status, whatever follows.
var statusOpenings = statusTable(map[status]string{
	statusOpen: "new open opened active assigned unassigned accepted acknowledged pending awaiting waiting hold held suspended deferred blocked stalled " +
		"working wip escalated dispatched investigating identified triage triaged queued scheduled backlog unresolved ongoing outstanding overdue down",
	statusClosed:   "closed close resolved solved done complete completed cleared restored repaired fixed finished archived withdrawn",
	statusReopened: "reopened",
	statusVoid:     "void voided duplicate duplicated merged cancelled canceled",
})

func statusTable(lists map[status]string) map[string]status {
	table := map[string]status{}
	for s, list := range lists {
		for word := range strings.FieldsSeq(list) {
			table[word] = s
		}
	}
	return table
}

// statusOf reads a status as ticket systems word it, such as "3 - On Hold" or "Closed (Duplicate)".
func statusOf(text string) status {
	if len(text) > longestStatus {
		return statusUnknown
	}
	text = ticketNumber.ReplaceAllString(text, " ")
	if s := statusOfWords(statusWords(text)); s != statusUnknown {
		return s
	}
	// A reason may follow, as in "Rejected - not our fault".
	if first := beforeReason.Split(text, 2)[0]; statusOfWords(statusWords(first)) == statusVoid {
		return statusVoid
	}
	return statusUnknown
}

func statusWords(text string) []string {
	return slices.DeleteFunc(wordsOf(text), func(word string) bool { return hasDigit(word) || word == "as" })
}

const longestStatus = 80

var (
	ticketNumber = regexp.MustCompile(`\b[A-Z]+-\d+`)
	beforeReason = regexp.MustCompile(` [-–] |[(:]`)
)

// statusSubjects may come before a status, as in "Ticket merged" or "Customer reopened".
var statusSubjects = strings.Fields("ticket case incident issue request report customer user caller client auto automatically marked")

func statusOfWords(parts []string) status {
	if len(parts) == 0 {
		return statusUnknown
	}
	if s, known := statusPhrases[strings.Join(parts, "")]; known {
		return s
	}
	first, rest := statusOpenings[parts[0]], parts[1:]
	switch {
	case slices.Contains(statusSubjects, parts[0]):
		return statusOfWords(rest)
	case first == statusClosed && statusOfWords(rest) == statusVoid:
		return statusVoid
	case first == statusVoid && slices.ContainsFunc(rest, isAboutWork):
		return statusUnknown // as in "Cancelled call forwarding"
	case first == statusOpen && statusOfWords(rest) == statusReopened:
		return statusReopened
	case first == statusOpen && slices.ContainsFunc(rest, isWindingUp):
		return statusUnknown // service may well be back
	}
	return first
}

// aboutTickets are the words that may follow one that voids a ticket.
var aboutTickets = strings.Fields("of into with to by per see the another other parent master customer user caller client " +
	"ticket issue incident case request report entry closed resolved duplicate merged in error")

func isAboutWork(word string) bool { return !slices.Contains(aboutTickets, word) }

func isWindingUp(word string) bool {
	return slices.Contains([]string{"close", "closure", "closing", "confirmation", "verification", "cancellation", "rfo", "rca"}, word)
}

func parseStatus(text string) (status, error) {
	s := statusOf(text)
	if !slices.Contains(statusChoices, s) {
		return statusUnknown, fmt.Errorf("is not a known status; use %s", words.Or(statusChoices))
	}
	return s, nil
}

// statuses tells what a file's statuses mean. Rows only read it.
type statuses struct {
	own     map[string]string // the user's translations
	sampled map[string]status // worked out ahead, for speed

	// Columns that bear on a status, or -1.
	reopenings int // how often, or whether, a ticket was reopened
	outcome    int // how it was closed, which may be as a duplicate

	discards   []int // columns that say it was deleted or cancelled, or what it was merged into
	qualifiers []int // columns that may suggest it was no outage
}

func (s *statuses) of(text string) status {
	if known, ok := s.sampled[text]; ok {
		return known
	}
	if meaning, ok := s.translated(text); ok {
		return meaning
	}
	return statusOf(text)
}

// translated returns the meaning that the user has given a text.
func (s *statuses) translated(text string) (meaning status, ok bool) {
	for code, value := range s.own {
		if strings.EqualFold(code, text) {
			return statusOf(value), true
		}
	}
	return statusUnknown, false
}

// fill reports whether a column's values are statuses, as those under "State" may be.
func (s *statuses) fill(values []string) bool {
	known := func(text string) bool { return s.of(text) != statusUnknown }
	couldBeState := func(text string) bool { return len(text) == 2 || strings.HasPrefix(strings.ToLower(text), "new ") }
	if most(values, parses(ParseWhole)) {
		return true
	}
	return slices.ContainsFunc(values, func(text string) bool { return known(text) && !couldBeState(text) })
}

// learnStatuses finds the columns that bear on a status, and reads the sample's statuses.
func (l *layout) learnStatuses(sample []row, o *Options) {
	headed := func(names ...string) int {
		return slices.IndexFunc(l.headings, func(h heading) bool { return slices.Contains(names, h.name) })
	}
	s := &l.statuses
	s.reopenings = headed("reopencount", "reopens", "reopenedcount", "timesreopened", "numberofreopens", "reopened")
	s.outcome = headed("resolution", "resolutioncode", "closecode", "closedcode", "closurecode", "closereason", "closedreason", "statusreason")
	if column, told := o.Columns[FieldStatus]; told && column == "" {
		s.outcome = -1
	} else if _, told := o.Columns[sla.FieldVoid]; !told && o.Content == Tickets {
		s.discards = l.discardColumns()
		s.qualifiers = l.findQualifiers()
	}
	texts := valuesOf(sample, s.outcome)
	if c := l.columns[FieldStatus]; c != nil {
		texts = append(texts, valuesOf(sample, c.at[0])...)
	}
	s.sampled = map[string]status{"": statusUnknown}
	for _, text := range texts {
		s.sampled[text] = s.of(text)
	}
	if _, translated := s.translated("none"); !translated && headed("verdicts") >= 0 {
		s.sampled["none"] = statusVerdict // in any file but our own, it is a status left out
	}
}

// canVoid reports whether a file has a column by which a ticket may be taken as void.
func (l *layout) canVoid() bool {
	return l.columns[FieldStatus] != nil || l.statuses.outcome >= 0 || len(l.statuses.discards) > 0 || l.statuses.qualifiersCanVoid()
}

var discardHeading = regexp.MustCompile(`^(is)?(deleted|cancell?ed|duplicate)$|^(duplicateof|mergedinto)$`)

func (l *layout) discardColumns() (columns []int) {
	for i, h := range l.headings {
		if !l.used(i) && discardHeading.MatchString(h.name) {
			columns = append(columns, i)
		}
	}
	return columns
}

// isDiscarded reports whether a row is marked as deleted, cancelled or a duplicate:
// by a yes, by the date of that, or by the number of the other ticket.
func (s *statuses) isDiscarded(r row) bool {
	for _, column := range s.discards {
		mark := r.cell(column)
		if yes, err := ParseFlag(mark); yes || err != nil && hasDigit(mark) && !isEmpty(mark) {
			return true
		}
	}
	return false
}

// applyStatus holds a ticket against what the row being read says of its standing.
func (r *reader) applyStatus(t *tracker.Ticket, zone *time.Location) {
	l := r.layout
	var text string
	if c := l.columns[FieldStatus]; c != nil {
		text = r.row.cell(c.at[0])
	}
	outcome := r.row.cell(l.statuses.outcome)
	s := l.statuses.of(text)
	switch {
	case t.Void || r.refused(sla.FieldRestoredAt):
	case s == statusVoid:
		r.void(t, text)
	case s != statusOpen && s != statusReopened && l.statuses.of(outcome) == statusVoid:
		r.void(t, outcome)
	case l.statuses.isDiscarded(r.row):
		t.Void = true
		r.notes.row(topicDiscarded, r.row.number)
	case t.Open():
		r.checkOpen(s, text)
	default:
		r.checkRestored(t, s, text, zone)
	}
}

func (r *reader) void(t *tracker.Ticket, because string) {
	t.Void = true
	r.noteStatus(because, "was taken to mean no outage of its own, so the ticket is void, in %s. If it was one, use", statusClosed)
}

// checkOpen looks at a row with no restoration, which earns credit without end.
func (r *reader) checkOpen(s status, text string) {
	switch {
	case r.layout.columns[sla.FieldReportedAt] == nil && r.layout.columns[sla.FieldDetectedAt] == nil && r.layout.columns[sla.FieldRestoredAt] == nil:
		// Such a file only updates other fields of tickets on record.
	case s == statusClosed && r.layout.columns[sla.FieldRestoredAt] != nil:
		r.refuse(sla.FieldRestoredAt, fmt.Sprintf("is empty, though %s is %q; give the time, or if it was no outage, use %s",
			r.layout.heading(FieldStatus), text, mapValueOption(FieldStatus, text, string(statusVoid))))
	case s == statusClosed:
		r.noteStatus(text, "comes with no time of restoration, so a new ticket was taken as still open, in %s. Add a column with that time, or if it was no outage, use", statusVoid)
	case s == statusUnknown && text != "":
		r.noteStatus(text, "is not a known status. With no time of restoration, the outage was taken as still open, and earns credit, in %s. Say if it means open, closed or void, as in", statusVoid)
	}
}

// checkRestored looks at a row with a restoration, which ticket systems leave in place on reopening.
func (r *reader) checkRestored(t *tracker.Ticket, s status, text string, zone *time.Location) {
	l := r.layout
	reopenedSince := l.columns[FieldReopenedAt] != nil && r.time(r.input(FieldReopenedAt), zone).After(t.RestoredAt)
	switch {
	case reopenedSince && s == statusClosed:
		r.refuse(sla.FieldRestoredAt, fmt.Sprintf("is before the ticket was reopened, at %s; give the time of the last restoration, or use --map '%s='",
			l.shown(r.row, FieldReopenedAt), FieldReopenedAt))
	case reopenedSince || s == statusReopened:
		t.RestoredAt, t.Disposition = time.Time{}, ""
		r.notes.row(topicReopened, r.row.number)
	case s == statusUnknown && !isEmpty(text):
		r.noteStatus(text, "is not a known status, so the outage was counted as its times say, in %s. Say if it means closed, reopened or void, as in", statusClosed)
	case s != statusOpen:
	case l.restorationMayBeStale(r.row):
		r.refuse(sla.FieldRestoredAt, fmt.Sprintf("is given, though %s is %q; if service is out again, use %s, and if it is back, %s", l.heading(FieldStatus), text,
			mapValueOption(FieldStatus, text, string(statusReopened)), mapValueOption(FieldStatus, text, string(statusClosed))))
	default:
		r.noteStatus(text, "comes with a time of restoration, which was taken, in %s. If service is out again, use", statusReopened)
	}
}

// restorationMayBeStale reports whether an open ticket's time may date from before a
// reopening. A time of resolving may; a ticket is often left open after service is restored.
func (l *layout) restorationMayBeStale(r row) bool {
	if l.columns[FieldReopenedAt] != nil {
		return false
	}
	if count := r.cell(l.statuses.reopenings); count != "" {
		reopened, err := ParseFlag(count)
		return reopened || err != nil
	}
	h := l.headings[l.column(r, sla.FieldRestoredAt).at[0]]
	return isClosed(h) || strings.Contains(h.stem, "sol") // resolved, resolution, solved
}

const (
	topicReopened  topic = "The ticket was reopened, so it was taken as still open despite its time of restoration, in %s."
	topicDiscarded topic = "A column marks the ticket as deleted, cancelled or a duplicate, so it is void, in %s. To pass over that column, use --map 'void='."
)

// noteStatus says what was made of a status, and ends with the option that would change that.
func (r *reader) noteStatus(text, sentence string, otherwise status) {
	subject := fmt.Sprintf("%q", text)
	t := topic(subject + " " + sentence + " " + mapValueOption(FieldStatus, text, string(otherwise)) + ".")
	general := topic("Another status " + sentence + " " + mapValueOption(FieldStatus, "STATUS", string(otherwise)) + ".")
	if len(text) > longestStatus || strings.Contains(text, "%s") {
		t, text = general, ""
	}
	r.notes = append(r.notes, rowNote{topic: t, general: general, status: text, row: r.row.number})
}

func hasDigit(s string) bool { return strings.ContainsAny(s, "0123456789") }
