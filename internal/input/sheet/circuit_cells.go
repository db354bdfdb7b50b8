package sheet

import (
	"slices"
	"strings"
)

const (
	topicNoCircuit       topic = "A word such as \"TBD\" or \"unknown\" was taken to name no circuit in %s, so each such ticket stands alone. If it is a circuit's id, keep it, as in --map-value 'circuit:TBD=TBD'."
	topicSeveralCircuits topic = "What looks like a list of circuits was taken as the id of one, which earns one credit: %s. Give each circuit a row and a ticket id of its own."
	topicSharedID        topic = "Rows with one id name different circuits, and all but the last were left out, for %s. If each is an outage, give each its own id, or have ids made with --map 'id='."
)

// noCircuit is what people write for a circuit that they do not know. Taken
// for an id, it would make unrelated tickets overlap or repeat.
var noCircuit = phrasesOf("tbd|tba|tbc|t.b.d.|unknown|unk|unkn|not known|not available|not applicable|not provided|not given|not listed|not found|" +
	"unassigned|unspecified|undetermined|pending|missing|blank|no circuit|various|varies|multiple|multi|many|several|all|misc|other|" +
	"multiple circuits|various circuits|all circuits|see notes|see below|see description|xxx|xxxx|xxxxx|???")

// phrases are held by length, so that most cells are compared with none.
type phrases [][]string

// phrasesOf takes a list with bars between its phrases.
func phrasesOf(list string) (p phrases) {
	for phrase := range strings.SplitSeq(list, "|") {
		for len(p) <= len(phrase) {
			p = append(p, nil)
		}
		p[len(phrase)] = append(p[len(phrase)], phrase)
	}
	return p
}

// has ignores case.
func (p phrases) has(text string) bool {
	return len(text) < len(p) && slices.ContainsFunc(p[len(text)], func(phrase string) bool { return strings.EqualFold(phrase, text) })
}

func namesNoCircuit(text string) bool {
	if last := text[len(text)-1]; last-'0' <= 9 { // as most ids end
		return last == '0' && strings.TrimLeft(text, "0") == ""
	}
	return noCircuit.has(text)
}

// dropPlaceholder empties a ticket's circuit if its cell only says that there is none to give.
func (s *setup) dropPlaceholder(e *entry) {
	in := s.inputs.circuit
	if in.column == nil || e.circuit != "" && !namesNoCircuit(e.circuit) {
		return
	}
	cell := e.cell(in.column.at[0])
	translated := slices.ContainsFunc(in.codes, func(t translation) bool { return strings.EqualFold(t.code, cell) })
	if cell != "" && !translated {
		e.hasPlaceholder, e.placeholder, e.circuit = true, e.circuit, ""
	}
}

// noteList notes a new circuit whose id may be those of several.
func (r *reading) noteList(p *place) {
	if p.own || p.known != nil {
		return
	}
	for _, joint := range []string{",", ";", " & ", " and ", " + "} {
		first, rest, found := strings.Cut(p.ID, joint)
		if found && hasDigit(first) && hasDigit(rest) {
			r.placeNotes.add(topicSeveralCircuits, "circuit", `"`+p.ID+`"`)
			return
		}
	}
}

// repeatedID is what the earlier rows with one id have shown.
type repeatedID struct {
	circuit string // the first that one of them names
	noted   bool   // as being on several
}

// noteSharedID takes a row whose id is in several.
func (r *reading) noteSharedID(e *entry, earlier *repeatedID) {
	switch {
	case earlier.circuit == "":
		earlier.circuit = strings.Clone(e.circuit)
	case e.circuit != "" && e.circuit != earlier.circuit && !earlier.noted:
		earlier.noted = true
		r.placeNotes.add(topicSharedID, "ticket", strings.Clone(e.id))
	}
}
