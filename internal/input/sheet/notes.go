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
	topicTwice       topic = "The clocks went back, so a time occurs twice in %s. The earlier was taken; add an offset to mean the later."
	topicOutOfSeason topic = "A zone's abbreviation was not the one in use on that date in %s. It was taken as written."
	topicSuperseded  topic = "Several rows share an id, and the last of them was taken, for %s."
	topicMidnight    topic = "A date cell shows no time, among others that do, in %s. It was taken as midnight."
	topicClosed      topic = "With no time of restoration, the time of closing was taken in %s."
	topicLong        topic = "An outage lasts over 25 days in %s. Check that its day and month are not swapped."
	topicShort       topic = "There are fewer cells than headings in %s; the missing ones were taken as empty."
	topicDerivedIDs  topic = "With no id column, ids were made from the circuit and start of %s."
	topicVersions    topic = "Rows disagree about the terms of %s. Each change was taken to run from its ticket's start."
	topicIncidents   topic = "Names that differ only in case or a full stop were taken as one, for %s."
	topicUnlisted    topic = "Not among the known circuits, and so made from this file's rows: %s."
	topicCompany     topic = "A company is named for the first time on %s. It holds from the first month that is not yet filed."
	topicFromNow     topic = "With no effective_from, new terms run from now for %s, and earlier tickets keep the old. To correct the past, use --effective-from DATE or --effective-from always."
)

// notes gathers, by topic, what the reader assumed.
type notes map[topic]*subjects

type subjects struct {
	noun  string
	count int
	names []string // the first few
	last  string
}

func (n notes) add(t topic, noun, name string) {
	s := n[t]
	if s == nil {
		s = &subjects{noun: noun}
		n[t] = s
	}
	if name == s.last {
		return
	}
	s.count, s.last = s.count+1, name
	if len(s.names) < 3 {
		s.names = append(s.names, name)
	}
}

func (n notes) row(t topic, number int) { n.add(t, "row", strconv.Itoa(number)) }

func (n notes) sentences() []string {
	var all []string
	for _, t := range slices.Sorted(maps.Keys(n)) {
		all = append(all, strings.Replace(string(t), "%s", n[t].String(), 1))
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
