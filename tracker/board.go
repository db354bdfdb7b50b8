package tracker

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/sla"
)

// BoardFilter selects open tickets. A zero field selects all, and case does not matter.
type BoardFilter struct {
	States   []sla.State
	Exchange string
	// Assignee is a ticket's own, or its incident's owner, or [Unassigned].
	Assignee string
	// Apart gives a ticket that is itself assigned to Assignee a row, also where it is in an incident.
	Apart bool
}

// Unassigned selects the tickets that have no assignee, and no incident with an owner.
const Unassigned = "-"

// Board is what to fix, in the order in which to fix it.
type Board struct {
	Rows  []BoardRow
	Total IncidentSummary // of the tickets selected
	// Open and Overdue count those by state.
	Open, Overdue map[sla.State]int
	// Exchanges and Assignees are those of the filter and of all open tickets, sorted.
	Exchanges, Assignees []string
}

// BoardRow is an open ticket, or an incident's open tickets together.
type BoardRow struct {
	// Judged is the ticket, or the one of the incident's whose clock comes first.
	*Judged
	// Of is nil for a ticket alone. Its tickets are not counted.
	Of   *Incident
	Sums *IncidentSummary
	// Precedence is that of the ticket's outage, with what its incident affects.
	// An incident's has the priority of all its tickets.
	Precedence sla.Precedence
	// Reasons say why it stands where it does, once [View.Justify] has given them.
	Reasons []string
}

// AtStake is the credit that is earned, or will be at each outage's next threshold.
func (r BoardRow) AtStake() decimal.Decimal {
	if r.Of != nil {
		return r.Sums.AtStake
	}
	return r.OutageVerdict().AtStake()
}

func compareRows(a, b BoardRow) int {
	return cmp.Or(a.Precedence.Compare(b.Precedence), cmp.Compare(a.ID, b.ID))
}

// Board returns the open tickets that a filter selects, in order of [sla.Precedence].
// Their verdicts leave out what looks back for months, which is the right to cancel.
func (v *View) Board(f BoardFilter) (*Board, error) {
	open, err := v.indexOpen()
	if err != nil {
		return nil, err
	}
	incidents, err := v.incidentsNamed(slices.Collect(maps.Keys(open.incidents)), scanIncidents)
	if err != nil {
		return nil, err
	}
	b := newBoardBuilder(f, incidents)
	if err := v.eachCircuitFrom(open.starts, b.addCircuit); err != nil {
		return nil, err
	}
	return b.finish(), nil
}

type boardBuilder struct {
	Board
	filter               BoardFilter
	incidents            map[string]*BoardRow // by name; one has no ticket until one is selected
	exchanges, assignees spellings
}

func newBoardBuilder(f BoardFilter, incidents map[string]*Incident) *boardBuilder {
	b := &boardBuilder{filter: f, incidents: map[string]*BoardRow{}, exchanges: spellings{}, assignees: spellings{}}
	b.Open, b.Overdue = map[sla.State]int{}, map[sla.State]int{}
	for name, incident := range incidents {
		b.incidents[name] = &BoardRow{Of: incident, Sums: &IncidentSummary{}}
	}
	b.exchanges.add(f.Exchange)
	b.assignees.add(f.Assignee)
	return b
}

func (b *boardBuilder) addCircuit(tickets []*Judged) {
	for _, j := range tickets {
		if j.Open() && !j.Void {
			b.add(BoardRow{Judged: j, Precedence: j.OutageVerdict().Precedence()})
		}
	}
}

func (b *boardBuilder) add(row BoardRow) {
	incident, owner := b.incidents[row.Incident], ""
	if incident != nil {
		owner = incident.Of.Owner
		row.Precedence.Marks = row.Precedence.Marks.With(incident.Of.Affects)
	}
	b.exchanges.add(row.OutageVerdict().Terms.Exchange)
	b.assignees.add(row.Assignee)
	b.assignees.add(owner)
	if !b.filter.accepts(row.Judged, owner) {
		return
	}

	b.Total.add(row.Judged)
	b.Open[row.On.State]++
	if row.OutageVerdict().LateUnderAny() {
		b.Overdue[row.On.State]++
	}
	if incident == nil || b.filter.Apart && strings.EqualFold(row.Assignee, b.filter.Assignee) {
		b.Rows = append(b.Rows, row)
		return
	}
	incident.Sums.add(row.Judged)
	if incident.Judged == nil || cmp.Or(row.Precedence.CompareClocks(incident.Precedence), cmp.Compare(row.ID, incident.ID)) < 0 {
		incident.Judged, incident.Precedence = row.Judged, row.Precedence.WithPriorityOf(incident.Precedence)
	} else {
		incident.Precedence = incident.Precedence.WithPriorityOf(row.Precedence)
	}
}

func (b *boardBuilder) finish() *Board {
	for _, incident := range b.incidents {
		if incident.Judged != nil {
			b.Rows = append(b.Rows, *incident)
		}
	}
	slices.SortFunc(b.Rows, compareRows)
	b.Exchanges, b.Assignees = b.exchanges.sorted(), b.assignees.sorted()
	return &b.Board
}

// accepts is given the owner of the ticket's incident, or "".
func (f *BoardFilter) accepts(j *Judged, owner string) bool {
	selects := func(asked, name string) bool { return asked == "" || strings.EqualFold(asked, name) }
	theirs := selects(f.Assignee, cmp.Or(j.Assignee, owner, Unassigned)) || selects(f.Assignee, owner)
	inState := len(f.States) == 0 || slices.Contains(f.States, j.On.State)
	return theirs && inState && selects(f.Exchange, j.OutageVerdict().Terms.Exchange)
}

// spellings holds the least spelling of each name, under its lower case.
type spellings map[string]string

func (s spellings) add(name string) {
	if name != "" && name != Unassigned {
		lower := strings.ToLower(name)
		s[lower] = min(cmp.Or(s[lower], name), name)
	}
}

func (s spellings) sorted() (names []string) {
	for _, lower := range slices.Sorted(maps.Keys(s)) {
		names = append(names, s[lower])
	}
	return names
}
