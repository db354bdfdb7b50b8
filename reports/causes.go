package reports

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const (
	// separately is how many tickets that changed alike still get a line each.
	separately = 5
	// mostTraced is for how many tickets an amendment looks up who changed them.
	mostTraced = 5000
	mostCauses = 200 // lines
	mostCited  = 3   // events for one ticket
)

// cause is a ticket's change, with the events that brought it about.
type cause struct {
	ticketChange
	events []citation
}

// citation is an event of a ticket or of its circuit.
type citation struct {
	tracker.Event
	subject string // "" for the ticket itself
}

// causes says for the carrier's own copy which tickets changed, and through whom.
func (d *difference) causes(v *tracker.View) ([]string, error) {
	traced := min(len(d.tickets), mostTraced)
	causes, err := d.trace(v, d.tickets[:traced])
	if err != nil {
		return nil, err
	}
	for _, change := range d.tickets[traced:] {
		causes = append(causes, cause{ticketChange: change})
	}

	var lines []string
	told := 0
	for _, alike := range groupAlike(causes) {
		if len(lines) >= mostCauses {
			return append(lines, "And "+words.Count(len(causes)-told, "more ticket")+"."), nil
		}
		told += len(alike)
		if len(alike) > separately {
			lines = append(lines, summary(alike))
			continue
		}
		for _, c := range alike {
			lines = append(lines, c.sentence())
		}
	}
	return lines, nil
}

func (d *difference) trace(v *tracker.View, changes []ticketChange) ([]cause, error) {
	ids := make([]string, len(changes))
	for i, c := range changes {
		ids[i] = c.id
	}
	byID, err := v.Judge(ids)
	if err != nil {
		return nil, err
	}
	tickets := make([]judged, len(ids))
	for i, id := range ids {
		tickets[i] = byID[id]
	}
	altering, err := v.AlteringEvents(tickets, d.filed.snapshot(d.filing.AsOf))
	if err != nil {
		return nil, err
	}

	causes := make([]cause, len(changes))
	for i, j := range tickets {
		c := cause{ticketChange: changes[i]}
		if c.kind == left {
			c.now, c.detail = j, whereNow(j, d.filing)
		}
		for _, e := range altering[c.id] {
			cited := citation{Event: e.Event}
			if e.Ticket != c.id {
				cited.subject = "Ticket " + e.Ticket
			}
			c.events = append(c.events, cited)
		}
		if err := c.citeCircuit(v, d.filing.AsOf); err != nil {
			return nil, err
		}
		causes[i] = c
	}
	return causes, nil
}

// whereNow says why a ticket is no longer in a filing's record.
func whereNow(j judged, f *Filing) string {
	if j.Undone() {
		return "was taken back with its import"
	}
	v := j.Verdict
	if v.State == f.State && v.Under(f.Pack) == nil {
		return "is no longer held by " + string(f.Pack)
	}
	return fmt.Sprintf("now belongs to %s %s%s", v.State, v.Month, Subject{Company: v.Terms.Company}.forCompany())
}

var scopeFields = []sla.Field{sla.FieldState, sla.FieldTimezone, sla.FieldCompany, sla.FieldService, sla.FieldClass, sla.FieldAccount}

// circuitFields gives the fields of a circuit that can bring about each kind of change.
var circuitFields = map[changeKind][]sla.Field{
	arrived:    scopeFields,
	left:       scopeFields,
	rejudged:   {sla.FieldTimezone, sla.FieldService, sla.FieldMonthlyRate, sla.FieldOtherMonthly, sla.FieldTaxes, sla.FieldBillDay},
	retimed:    {sla.FieldTimezone},
	reclassed:  {sla.FieldTimezone},
	relocated:  {sla.FieldExchange},
	reassigned: {sla.FieldCustomer, sla.FieldAccount},
}

// citeCircuit adds the corrections of the ticket's circuit that reach back to its start.
func (c *cause) citeCircuit(v *tracker.View, since time.Time) error {
	if c.now.On.Version == 1 {
		return nil
	}
	history, err := v.CircuitHistory(c.now.On)
	if err != nil {
		return err
	}
	beside := func(change tracker.Change) bool {
		return !slices.Contains(circuitFields[c.kind], change.Field) || change.Effective.After(c.now.Start())
	}
	for _, e := range history[1:] {
		e.Changes = slices.DeleteFunc(e.Changes, beside)
		if len(e.Changes) > 0 && !e.At.Before(since) {
			c.events = append(c.events, citation{e, "Its circuit"})
		}
	}
	return nil
}

func (c citation) sentence(zone *time.Location) string {
	subject := "It"
	if c.subject != "" {
		subject = c.subject
	}
	text := subject + " " + c.deed("was")
	if c.Seq > 1 {
		changes := make([]string, len(c.Changes))
		for i, change := range c.Changes {
			changes[i] = change.Sentence(zone)
		}
		text += " [" + words.Clip(strings.Join(changes, "; "), 300) + "]"
	}
	return text + "."
}

// deed says who did what, and why.
func (c citation) deed(was string) string {
	text := fmt.Sprintf("%s %s by %s", was, c.Action, c.Actor)
	switch c.Action {
	case tracker.ActionCalled, tracker.ActionDetected:
		text = fmt.Sprintf("had a report added by %s", c.Actor)
	case tracker.ActionRefused:
		text = fmt.Sprintf("had a change refused by %s", c.Actor)
	default:
	}
	if c.Reason != "" {
		text += ": " + strings.TrimSuffix(words.Clip(c.Reason, 300), ".")
	}
	return text
}

func (c cause) sentence() string {
	text := fmt.Sprintf("Ticket %s %s.", c.id, c.detail)
	if c.now == nil {
		return fmt.Sprintf("Ticket %s has left the month.", c.id)
	}
	earlier := max(len(c.events)-mostCited, 0)
	if earlier > 0 {
		text += " After " + words.Count(earlier, "earlier change") + ":"
	}
	for _, e := range c.events[earlier:] {
		text += " " + e.sentence(c.now.On.Zone)
	}
	return words.Line(text)
}

// story is what tickets that changed alike have in common, in words for several.
func (c cause) story() string {
	events := c.events
	if c.kind == arrived { // how it came is enough
		events = events[:min(len(events), 1)]
	}
	var text string
	for _, e := range events[max(len(events)-mostCited, 0):] {
		subject := map[string]string{"": "They", "Its circuit": "Their circuits"}[e.subject]
		if subject == "" {
			subject = "Other tickets on their circuits"
		}
		text += " " + subject + " " + e.deed("were") + "."
	}
	return text
}

// groupAlike gathers the causes that have one kind and one story, in order of the first.
func groupAlike(causes []cause) (groups [][]cause) {
	index := map[string]int{}
	for _, c := range causes {
		key := string(c.kind) + c.story()
		if _, seen := index[key]; !seen {
			index[key] = len(groups)
			groups = append(groups, nil)
		}
		groups[index[key]] = append(groups[index[key]], c)
	}
	return groups
}

func summary(alike []cause) string {
	ids := make([]string, len(alike))
	var missed int
	var credit decimal.Decimal
	for i, c := range alike {
		ids[i] = c.id
		if c.now != nil {
			credit = credit.Add(c.now.Verdict.Credit())
		}
		if c.now != nil && c.now.Verdict.Status == sla.StatusMissed {
			missed++
		}
	}
	text := fmt.Sprintf("%s %s (%s)", words.Count(len(alike), "ticket"), alike[0].kind, words.Some(ids))
	if kind := alike[0].kind; kind == arrived || kind == rejudged {
		text += fmt.Sprintf(": they now have %s and %s of credit", words.Count(missed, "miss"), words.Dollars(credit))
	}
	return words.Line(text + "." + alike[0].story())
}
