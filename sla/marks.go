package sla

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
)

// Mark is an emergency service that an outage affects.
type Mark string

// The marks.
const (
	Mark911       Mark = "911"        // callers cannot reach it, their location is lost, or a centre is cut off
	Mark911Router Mark = "911_router" // a selective router stops processing calls; it implies Mark911
	Mark988       Mark = "988"
)

// Marks lists every mark.
func Marks() []Mark { return []Mark{Mark911, Mark911Router, Mark988} }

// ParseMark reads a mark in any case or spacing.
func ParseMark(s string) (Mark, error) { return parseWord(bare(s), "mark", Marks()) }

// dressed matches a mark as the trade or a spreadsheet writes it: E911, or 911.0.
var dressed = regexp.MustCompile(`^\s*[Ee]?-?(911|988)([.,]0+)?\s*$`)

func bare(mark string) string { return dressed.ReplaceAllString(mark, "$1") }

// Facilities lists the marks that a circuit can carry, which are those that have centres.
func Facilities() []Mark { return []Mark{Mark911, Mark988} }

// ParseFacility reads one of [Facilities].
func ParseFacility(s string) (Mark, error) { return parseWord(bare(s), "facility", Facilities()) }

// Affects is a set of marks, in the order of [Marks] with bars between, as in
// "911|988". The zero value is none.
type Affects string

// AffectsOf returns the set of some marks. It passes over an empty one.
func AffectsOf(marks ...Mark) Affects {
	var listed []string
	for _, m := range Marks() {
		if slices.Contains(marks, m) {
			listed = append(listed, string(m))
		}
	}
	return Affects(strings.Join(listed, "|"))
}

// ParseAffects reads marks with bars, commas, semicolons or "and" between them.
func ParseAffects(s string) (Affects, error) {
	var marks []Mark
	list := strings.ReplaceAll(strings.ToLower(bare(s)), " and ", "|")
	for text := range strings.FieldsFuncSeq(list, func(r rune) bool { return strings.ContainsRune("|,;+&/", r) }) {
		mark, err := ParseMark(text)
		if err != nil {
			return "", fmt.Errorf("is not what an outage can affect; use %s, or several as in 911|988", words.Or(Marks()))
		}
		marks = append(marks, mark)
	}
	return AffectsOf(marks...), nil
}

// Marks lists those that are given, and not those that they imply.
func (a Affects) Marks() (marks []Mark) {
	for text := range strings.FieldsFuncSeq(string(a), func(r rune) bool { return r == '|' }) {
		marks = append(marks, Mark(text))
	}
	return marks
}

// Has reports whether a mark is given or implied.
func (a Affects) Has(m Mark) bool {
	if a == "" {
		return false
	}
	given := a.Marks()
	return slices.Contains(given, m) || m == Mark911 && slices.Contains(given, Mark911Router)
}

// With returns the marks of both sets.
func (a Affects) With(other Affects) Affects {
	if other == "" || other == a {
		return a
	}
	return AffectsOf(append(a.Marks(), other.Marks()...)...)
}

// Check returns a fault unless the set is written as [AffectsOf] writes it.
func (a Affects) Check() []Fault {
	if a != "" && a != AffectsOf(a.Marks()...) {
		return []Fault{{FieldAffects, "is not known; use " + words.Or(Marks())}}
	}
	return nil
}

// Words names the marks in a sentence, as in "911 router and 988".
func (a Affects) Words() string { return words.Label(words.And(a.Marks())) }
