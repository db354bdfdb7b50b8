package reports

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// assessedDuties gathers a file's disruptions, from every core at once. It keeps
// a ticket that is in no incident only if that has a duty.
type assessedDuties struct {
	packs sla.Stack // those with duties
	roll  sla.Roll
	asOf  time.Time

	mu        sync.Mutex
	found     []*duties.Disruption
	incidents map[string]*tracker.Disruption
}

func (a *Assessment) gatherDuties() *assessedDuties {
	g := &assessedDuties{packs: sla.Stack(a.Rules.Packs()).WithDuties(), asOf: a.AsOf, incidents: map[string]*tracker.Disruption{}}
	if g.packs.CountsExchanges() {
		for _, c := range a.Known {
			g.roll.Add(&c.Circuit, c.RetiredAt)
		}
	}
	return g
}

func (g *assessedDuties) add(j judged) {
	if len(g.packs) == 0 {
		return
	}
	for _, outage := range j.Disrupting() {
		g.addOutage(outage)
	}
}

func (g *assessedDuties) addOutage(j judged) {
	name := j.Verdict.Facts.Incident
	if name == "" {
		lone := &tracker.Disruption{Name: j.ID}
		lone.Add(&j.On.Circuit, j.Verdict)
		g.judge(lone)
		return
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.incidents[name] == nil {
		g.incidents[name] = &tracker.Disruption{Name: name, Incident: &tracker.Incident{Name: name}}
	}
	g.incidents[name].Add(&j.On.Circuit, j.Verdict)
}

func (g *assessedDuties) judge(facts *tracker.Disruption) {
	all := g.packs.Duties(&facts.Disruption, &g.roll, &sla.Conduct{}, g.asOf)
	if len(all) == 0 {
		return
	}
	d := &duties.Disruption{Disruption: facts, Duties: all, Exposures: g.packs.Exposures(&facts.Disruption, g.asOf)}
	g.mu.Lock()
	defer g.mu.Unlock()
	g.found = append(g.found, d)
}

// finish returns those that have a required or watched duty, in order of start.
func (g *assessedDuties) finish() []*duties.Disruption {
	for _, incident := range g.incidents {
		g.judge(incident)
	}
	slices.SortFunc(g.found, func(a, b *duties.Disruption) int {
		return cmp.Or(a.Start().Compare(b.Start()), cmp.Compare(a.Ref(), b.Ref()))
	})
	return g.found
}

func assessedJSON(all []*duties.Disruption) []DisruptionJSON {
	out := make([]DisruptionJSON, len(all))
	for i, d := range all {
		out[i] = newAssessedJSON(d)
	}
	return out
}

// watchedWithin is how far ahead a table looks. Any open line would be reportable in two years.
const watchedWithin = 7 * 24 * time.Hour

// dutiesText says what a file's outages would have required. The file cannot say what was done.
func (a *Assessment) dutiesText(all []*duties.Disruption) string {
	packs := sla.Stack(a.Rules.Packs())
	if !packs.HasDuties() {
		return ""
	}
	t := texttable.New("OUTAGE", ">CIRCUITS", "PACK", "DUTY", "REQUIRED", "DUE", "BECAUSE OF")
	rows := 0
	for _, d := range all {
		for _, duty := range d.Duties {
			if duty.RequiredAt.Sub(a.AsOf) > watchedWithin {
				continue
			}
			required := words.Time(duty.RequiredAt)
			if duty.Status == sla.DutyWatch {
				required = "if still out at " + required
			}
			rows++
			t.Add(words.Clip(string(d.Ref()), 40), words.Number(d.Outages()), string(duty.Pack), duty.ID, required, DueWords(&duty), duty.Ground())
		}
	}
	text := "\nDuties to tell someone of an outage (a file cannot say which were done)\n" + t.String()
	if rows == 0 {
		text = "\nNo outage called for a duty to tell anyone.\n"
	}
	text += "An outage that is still open is taken a week ahead. Tickets are judged alone, unless an incident column joins them.\n"
	if packs.CountsExchanges() && len(a.Known) == 0 {
		text += "A share of an exchange cannot be judged without its circuits, which come from --circuits.\n"
	}
	return text
}

// DueWords says when a duty falls due: at a time, promptly, or after what has yet to happen.
func DueWords(d *sla.Duty) string {
	if d.DueAt.IsZero() {
		return d.Timing()
	}
	return words.Time(d.DueAt)
}
