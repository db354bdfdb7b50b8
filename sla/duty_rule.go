package sla

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// RuleDuties is a version's list of those whom a major outage obliges the carrier to tell.
const RuleDuties Rule = "duties"

var dutiesClause = clauseKind{rule: RuleDuties, readList: readDuties}

// DutyRule is one of a pack's duties.
type DutyRule struct {
	ID, Section string
	Tell        string // whom
	// Centres is the facility whose centres must each be told, by telephone and in
	// writing. It is empty for any other duty.
	Centres Mark
	// FollowsUp is true of a notice to centres that comes after an earlier one.
	FollowsUp bool
	// Note is what else the pack says of it, such as how a report is withdrawn.
	Note string

	when []trigger // any one of them
	due  *dueSpan  // nil for promptly
}

type dutyRules []*DutyRule

func readDuties(rules mapping) clause {
	var all dutyRules
	entries := rules.children(string(RuleDuties))
	for _, m := range entries {
		r := readDuty(m)
		if r.ID != "" && all.named(r.ID) != nil {
			m.fail("id", "is that of another duty")
		}
		if slices.Contains(anchors, r.ID) {
			m.fail("id", "is a word that after takes; choose another")
		}
		all = append(all, r)
	}
	for i, r := range all {
		all.link(r, entries[i])
	}
	return all
}

func readDuty(m mapping) *DutyRule {
	m.allow("id", "section", "tell", "centres", "note", "when", "due")
	r := &DutyRule{
		ID:      string(parsed(m, "id", parsePackID)),
		Section: m.text("section"),
		Tell:    m.text("tell"),
		Centres: parsedOr(m, "centres", "", ParseFacility),
		Note:    m.textOr("note", ""),
	}
	m.require("when")
	for _, line := range m.oneOrMore("when") {
		r.when = append(r.when, readTrigger(line))
	}
	if due, given := m.child("due"); given {
		r.due = readDueSpan(due)
	}
	return r
}

func (all dutyRules) named(id string) *DutyRule {
	if i := slices.IndexFunc(all, func(r *DutyRule) bool { return r.ID == id }); i >= 0 {
		return all[i]
	}
	return nil
}

// predecessor returns the duty that one falls due after, or nil.
func (all dutyRules) predecessor(r *DutyRule) *DutyRule {
	if r.due == nil {
		return nil
	}
	return all.named(r.due.after)
}

// link checks what a duty falls due after.
func (all dutyRules) link(r *DutyRule, entry mapping) {
	if r.due == nil || slices.Contains(anchors, r.due.after) {
		return
	}
	due, _ := entry.child("due")
	before := all.predecessor(r)
	if before == nil {
		due.fail("after", fmt.Sprintf("%q is not %s, nor the id of a duty in this version", r.due.after, words.Or(anchors)))
		return
	}
	r.FollowsUp = r.Centres != "" && before.Centres == r.Centres
	for range all {
		if before == r {
			due.fail("after", "leads back to this duty, which would never fall due")
			return
		}
		if before = all.predecessor(before); before == nil {
			return
		}
	}
}

func (all dutyRules) describe(e *explanation) {
	for _, r := range all {
		lines := make([]string, len(r.when))
		for i := range r.when {
			lines[i] = r.when[i].String()
		}
		e.add(RuleDuties, r.Section, "Duty %s: tell %s, %s. It is required by %s.", r.ID, r.Tell, r.Timing(), strings.Join(lines, "; or by "))
	}
}

// Timing words when the duty falls due, as in "within 2 hours after it is required".
func (r *DutyRule) Timing() string {
	if r.due == nil {
		return "promptly"
	}
	return r.due.String()
}

// Promptly reports whether the duty has no set time.
func (r *DutyRule) Promptly() bool { return r.due == nil }

// dutiesFor returns the version whose duties an outage comes under, or nil. That
// is the one in force at its start, or failing that the one that is in force
// now: the law bound the carrier before the pack was adopted.
func (p *Pack) dutiesFor(terms *Terms, start, now time.Time) *version {
	for _, date := range [...]time.Time{start, now} {
		text := p.textOn(terms.Company, dateOf(date.In(start.Location())))
		if text == nil {
			continue
		}
		rules := text.versionAt(start)
		if clauseOf[dutyRules](rules) == nil {
			continue
		}
		if text.AppliesTo.Holds(terms) {
			return rules
		}
		return nil
	}
	return nil
}

// HasDuties reports whether some version of the pack lists any.
func (p *Pack) HasDuties() bool { return p.sets(RuleDuties) }

// HasDuties reports whether any of the packs does.
func (s Stack) HasDuties() bool { return slices.ContainsFunc(s, (*Pack).HasDuties) }

// everyDuty lists those of each version of the packs.
func (s Stack) everyDuty() (all []*DutyRule) {
	for _, p := range s {
		for v := range p.everyVersion() {
			all = append(all, clauseOf[dutyRules](v)...)
		}
	}
	return all
}

// CountsExchanges reports whether some duty of the packs needs a [Roll].
func (s Stack) CountsExchanges() bool {
	return slices.ContainsFunc(s.everyDuty(), func(r *DutyRule) bool {
		return slices.ContainsFunc(r.when, func(t trigger) bool { return t.percentOfExchange.IsPositive() })
	})
}

// DutiesLast bounds how long after a disruption was restored and discovered one of its duties can fall due.
func (s Stack) DutiesLast() (longest time.Duration) {
	for _, p := range s {
		for v := range p.everyVersion() {
			all := clauseOf[dutyRules](v)
			for _, r := range all {
				var chain time.Duration
				for ; r != nil && r.due != nil; r = all.predecessor(r) {
					chain += r.due.atMost(&v.pack.holidays)
				}
				longest = max(longest, chain)
			}
		}
	}
	return longest
}

// Guards reports whether an outage on some terms could call for a duty by the
// circuit's TSP priority or its facility. It goes by a pack that has any such
// duty, since that pack may rightly pass over a low priority.
func (s Stack) Guards(terms *Terms, now time.Time) bool {
	watches := func(t trigger) bool {
		return terms.TSP > 0 && t.tsp > 0 || terms.Facility != "" && t.affects == terms.Facility
	}
	for _, p := range s {
		for _, r := range clauseOf[dutyRules](p.dutiesFor(terms, now, now)) {
			if slices.ContainsFunc(r.when, watches) {
				return true
			}
		}
	}
	return false
}

// OnlyTells reports whether the pack has duties alone, and so judges no ticket.
func (p *Pack) OnlyTells() bool {
	for v := range p.everyVersion() {
		if !v.onlyTells() {
			return false
		}
	}
	return true
}

// TellsCentres reports whether some duty of the pack is owed to a facility's centres.
func (p *Pack) TellsCentres(facility Mark) bool {
	return slices.ContainsFunc(Stack{p}.everyDuty(), func(r *DutyRule) bool { return r.Centres == facility })
}

// onlyTells reports whether a version has nothing to say of a single ticket.
// It then takes no part in verdicts, so that adopting it changes none.
func (v *version) onlyTells() bool {
	return v.pack.Authority == AuthorityFederal && len(v.sets) == 1 && v.sets[0] == RuleDuties
}
