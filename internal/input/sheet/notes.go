package sheet

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
)

// topic is the sentence of a note, with %s for the rows or circuits concerned.
type topic string

const (
	topicTwice        topic = "The clocks went back, so a time occurs twice in %s. The earlier was taken; add an offset to mean the later."
	topicOutOfSeason  topic = "A zone's abbreviation was not the one in use on that date in %s. It was taken as written."
	topicSuperseded   topic = "Several rows share an id, and the last of them was taken, for %s."
	topicMidnight     topic = "A date cell shows no time, among others that do, in %s. It was taken as midnight."
	topicNoHalf       topic = "A time has no AM or PM, among others that do, in %s. It was read by the 24-hour clock; if that is wrong, add AM or PM."
	topicHidden       topic = "The sheet hides %s. Hidden rows are read like any other; to leave them out, delete them."
	topicClosed       topic = "With no time of restoration, the time of closing was taken in %s."
	topicLong         topic = "An outage lasts over 25 days in %s. Check that its day and month are not swapped."
	topicShort        topic = "There are fewer cells than headings in %s; the missing ones were taken as empty."
	topicDerivedIDs   topic = "With no id column, ids were made from the circuit and start of %s."
	topicVersions     topic = "Rows disagree about the terms of %s. Each change was taken to run from its ticket's start."
	topicIncidents    topic = "Names that differ only in case or a full stop were taken as one, for %s."
	topicUnlisted     topic = "Not among the known circuits, and so made from this file's rows: %s."
	topicCompany      topic = "A company is named for the first time on %s. It holds from the first month that is not yet filed."
	topicEnclosed     topic = "A cell in quotes has lines that look like rows of their own, in %s. They were read as that cell's text. If the quotes are ditto marks, write the values out."
	topicSomeOffsets  topic = "Only some times have an offset or a zone. Those with none were taken in their circuit's zone, in %s. If they are in another, use --times-in ZONE."
	topicZoneOnRecord topic = "--tz is only for new circuits, so times with no offset were taken in the zone that their circuit is known to have, in %s. If they are in another, use --times-in ZONE."
	topicFromNow      topic = "With no effective_from, new terms run from now for %s, and earlier tickets keep the old. To correct the past, use --effective-from DATE or --effective-from always."
)

// notes gathers, by topic, what the reader assumed.
type notes map[topic]*subjects

type subjects struct {
	noun    string
	count   int
	names   []string // the first few
	last    string
	lastRow int
	status  string // that the rows have, if the note is about one
}

const mostNamed = 3

func (n notes) of(t topic, noun string) *subjects {
	if n[t] == nil {
		n[t] = &subjects{noun: noun}
	}
	return n[t]
}

func (n notes) add(t topic, noun, name string) {
	s := n.of(t, noun)
	if name == s.last {
		return
	}
	s.count, s.last = s.count+1, name
	if len(s.names) < mostNamed {
		s.names = append(s.names, name)
	}
}

func (n notes) row(t topic, number int) { n.of(t, "row").addRow(number) }

func (s *subjects) addRow(number int) {
	if number == s.lastRow {
		return
	}
	s.count, s.lastRow = s.count+1, number
	if len(s.names) < mostNamed {
		s.names = append(s.names, strconv.Itoa(number))
	}
}

// rowNotes are notes on some rows, which wait until those of earlier rows are taken.
type rowNotes []rowNote

type rowNote struct {
	topic topic
	// general is taken in its place where a file has too many topics already.
	general topic
	status  string // that the topic is about, if any
	row     int
}

func (n *rowNotes) row(t topic, number int) {
	*n = append(*n, rowNote{topic: t, general: t, row: number})
}

func (n notes) take(later rowNotes) {
	const mostTopics = 40 // or a column of free text could make one of each row
	var s *subjects
	for i, note := range later {
		if i == 0 || note.topic != later[i-1].topic {
			if n[note.topic] == nil && len(n) >= mostTopics {
				note.topic, note.status = note.general, ""
			}
			s = n.of(note.topic, "row")
			s.status = note.status
		}
		s.addRow(note.row)
	}
}

func (n notes) sentences() []string {
	var all []string
	for _, t := range slices.Sorted(maps.Keys(n)) {
		all = append(all, strings.Replace(string(t), "%s", n[t].String(), 1))
	}
	return all
}

// statuses lists those that a note is about.
func (n notes) statuses() (all []string) {
	for _, t := range slices.Sorted(maps.Keys(n)) {
		if status := n[t].status; status != "" {
			all = append(all, strings.Clone(status))
		}
	}
	return all
}

func (s *subjects) String() string {
	switch {
	case s.count == 1:
		return s.noun + " " + s.names[0]
	case s.count == len(s.names):
		return s.noun + "s " + words.And(s.names)
	}
	return fmt.Sprintf("%s (%s, …)", words.Count(s.count, s.noun), strings.Join(s.names, ", "))
}
