package reports

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Forecast is what some changes of the record's packs would do.
type Forecast struct {
	*tracker.PackPlan
	// Seen is what [tracker.Tracker.ChangePacks] takes, so that it does just what was shown.
	Seen string
	// Unsure is true where the record was filed or billed under packs that are not at
	// hand, so that the figures compare with the built-in ones instead.
	Unsure bool
	// Replaced lists the built-in tariffs that make way.
	Replaced []string

	// Verdicts counts the tickets of which the packs would make something else,
	// and Credits those that would be paid another amount.
	Verdicts, Credits int
	More, Less        decimal.Decimal
	// Examples are the tickets whose credits change most.
	Examples []TicketForecast
	// Amended lists the filings that would be amended, and Orphaned those that would
	// stay as they are, though their pack is no longer in force for them.
	Amended, Orphaned []Filing
	// Filed lists the periods that have ended, and that the jobs would newly file.
	Filed []Subject
}

// TicketForecast is one ticket, before and after.
type TicketForecast struct {
	ID      string
	Was, Is TicketOutcome
}

// TicketOutcome is what the packs make of a ticket.
type TicketOutcome struct {
	Standing string // as in "XA: met; xa-rule: missed"
	Credit   decimal.Decimal

	deadlines string
}

func (t TicketForecast) change() decimal.Decimal { return t.Is.Credit.Sub(t.Was.Credit) }

// Forecast works out what changes would do, and stores nothing.
func (f *Filer) Forecast(v *tracker.View, changes ...tracker.PackChange) (*Forecast, error) {
	plan, err := v.PlanPacks(changes...)
	if err != nil {
		return nil, err
	}
	fc := &Forecast{PackPlan: plan, Seen: v.Rules.Digest()}
	fc.Unsure = tracker.KindOf(v.CheckPacks("")) == tracker.Conflict
	after := v.Under(plan.Rules)
	changed := changedPacks(v.Rules, plan.Rules)
	for _, p := range changed {
		named := slices.ContainsFunc(plan.Events, func(e tracker.PackEvent) bool { return e.Pack == p.ID })
		if !named {
			fc.Replaced = append(fc.Replaced, p.Citation())
		}
	}
	states, err := v.States()
	if err != nil {
		return nil, err
	}
	for _, state := range states {
		if !slices.ContainsFunc(changed, func(p *sla.Pack) bool { return p.State == state || p.State == "" }) {
			continue
		}
		if err := fc.addTickets(v, after, state); err != nil {
			return nil, err
		}
		if err := fc.addNewFilings(f, v, after, state); err != nil {
			return nil, err
		}
	}
	return fc, fc.addFilings(after, changed)
}

// changedPacks returns them as they would be.
func changedPacks(before, after *sla.Rules) (changed []*sla.Pack) {
	for _, p := range slices.Concat(before.Packs(), after.Packs()) {
		was, _ := before.Named(string(p.ID))
		is, err := after.Named(string(p.ID))
		if err == nil && (was == nil || was.Digest != is.Digest) && !slices.Contains(changed, is) {
			changed = append(changed, is)
		}
	}
	return changed
}

// from returns the first month that the changes can bear on, or zero for all.
func (fc *Forecast) from() sla.Month {
	first := slices.MinFunc(fc.Events, func(a, b tracker.PackEvent) int { return a.From.Compare(b.From) })
	if first.From.IsZero() {
		return sla.Month{}
	}
	return sla.MonthOf(first.From).Add(-1) // its billing period may begin there
}

// outcomes is a [tracker.Gatherer], by ticket.
type outcomes map[string]TicketOutcome

func (o outcomes) Add(j judged) {
	var standings []string
	outcome := TicketOutcome{Credit: j.Verdict.Credit()}
	for own := range j.Verdict.ByPack() {
		standings = append(standings, string(own.Pack)+": "+Standing(own))
		outcome.deadlines += own.Deadline.String()
	}
	outcome.Standing = cmp.Or(strings.Join(standings, "; "), "under no pack")
	o[j.ID] = outcome
}

func (o outcomes) Merge(other outcomes) { maps.Copy(o, other) }

func (fc *Forecast) addTickets(before, after *tracker.View, state sla.State) error {
	scope, fresh := tracker.Scope{State: state, From: fc.from()}, func() outcomes { return outcomes{} }
	was := outcomes{}
	if _, unknown := before.Rules.Pack(state); unknown == nil {
		var err error
		if was, err = tracker.Gather(before, scope, fresh); err != nil {
			return err
		}
	}
	is, err := tracker.Gather(after, scope, fresh)
	if err != nil {
		return err
	}
	for id := range is {
		fc.addTicket(TicketForecast{id, was[id], is[id]})
	}
	const most = 10
	slices.SortFunc(fc.Examples, func(a, b TicketForecast) int {
		return cmp.Or(b.change().Abs().Cmp(a.change().Abs()), cmp.Compare(a.ID, b.ID))
	})
	fc.Examples = fc.Examples[:min(len(fc.Examples), most)]
	return nil
}

func (fc *Forecast) addTicket(t TicketForecast) {
	change := t.change()
	if change.IsZero() && t.Was.Standing == t.Is.Standing && t.Was.deadlines == t.Is.deadlines {
		return
	}
	fc.Verdicts++
	fc.Examples = append(fc.Examples, t)
	if change.IsZero() {
		return
	}
	fc.Credits++
	if change.IsPositive() {
		fc.More = fc.More.Add(change)
	} else {
		fc.Less = fc.Less.Sub(change)
	}
}

func (fc *Forecast) addNewFilings(f *Filer, before, after *tracker.View, state sla.State) error {
	known, err := f.endedSubjects(before, state)
	if err != nil && tracker.KindOf(err) != tracker.Invalid { // the state may have had no pack
		return err
	}
	filings, err := Filings(after, state, sla.Month{})
	if err != nil {
		return err
	}
	for _, filing := range filings {
		known = append(known, filing.Subject())
	}
	subjects, err := f.endedSubjects(after, state)
	fc.Filed = append(fc.Filed, slices.DeleteFunc(subjects, func(s Subject) bool { return slices.ContainsFunc(known, s.Is) })...)
	return err
}

func (f *Filer) endedSubjects(v *tracker.View, state sla.State) (ended []Subject, err error) {
	roster, err := v.Roster(state)
	if err != nil {
		return nil, err
	}
	for _, pack := range roster.Packs {
		subjects, err := f.scheduled(v, roster, pack)
		if err != nil {
			return nil, err
		}
		ended = append(ended, slices.DeleteFunc(subjects, func(s Subject) bool { return !pack.Ended(s.Month, v.Now) })...)
	}
	return ended, nil
}

func (fc *Forecast) addFilings(after *tracker.View, changed []*sla.Pack) error {
	for _, pack := range changed {
		filed, err := filedSubjects(after.Tx, pack.ID)
		if err != nil {
			return err
		}
		filed = slices.DeleteFunc(filed, func(s Subject) bool { return s.Month.Compare(fc.from()) < 0 })
		err = eachClosing(after, pack, filed, func(c *Closing) error {
			switch latest := c.Filings[0]; {
			case latest.Subject().coverage(pack) == sla.CoversNone:
				fc.Orphaned = append(fc.Orphaned, latest)
			case c.Stale:
				fc.Amended = append(fc.Amended, latest)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Effects says in a sentence each what the changes would do.
func (fc *Forecast) Effects() []string {
	if len(fc.Events) == 0 {
		return []string{"Nothing: the packs in force are already so."}
	}
	var lines []string
	if fc.Unsure {
		lines = append(lines, "The record was filed or billed under packs that are not at hand. Verdicts and credits are compared here with those at hand, "+
			"and not with what was billed: restoral credits list will show that.")
	}
	if len(fc.Replaced) > 0 {
		lines = append(lines, "It replaces, over the same time: "+words.And(fc.Replaced)+".")
	}
	lines = append(lines, "Verdicts: "+countOrNone(fc.Verdicts, "ticket")+" on record would be judged otherwise.")
	if fc.Credits == 0 {
		lines = append(lines, "Credits: no ticket on record would be paid otherwise.")
	} else {
		lines = append(lines, fmt.Sprintf("Credits: %s would be paid otherwise, by %s more and %s less. Billing gets only the difference.",
			words.Count(fc.Credits, "ticket"), words.Dollars(fc.More), words.Dollars(fc.Less)))
	}
	lines = append(lines, "Filings: "+countOrNone(len(fc.Amended), "filing")+" would be amended"+namesOf(fc.Amended)+".")
	if len(fc.Orphaned) > 0 {
		lines = append(lines, words.Count(len(fc.Orphaned), "filing")+" would stay as filed, though the pack would no longer be in force then"+namesOf(fc.Orphaned)+".")
	}
	if len(fc.Filed) > 0 {
		names := make([]string, len(fc.Filed))
		for i, s := range fc.Filed {
			names[i] = s.String()
		}
		lines = append(lines, fmt.Sprintf("The jobs would newly file %s (%s). Nothing goes to a Commission until a person sends it.", words.Count(len(names), "past period"), words.Some(names)))
	}
	return lines
}

func countOrNone(n int, noun string) string {
	if n == 0 {
		return "no " + noun
	}
	return words.Count(n, noun)
}

func namesOf(filings []Filing) string {
	if len(filings) == 0 {
		return ""
	}
	names := make([]string, len(filings))
	for i, f := range filings {
		names[i] = f.Name()
	}
	return " (" + words.Some(names) + ")"
}

// String words the forecast for a terminal.
func (fc *Forecast) String() string {
	text := section("What this changes", fc.Effects())
	if len(fc.Examples) == 0 {
		return text
	}
	t := texttable.New("TICKET", "NOW", ">CREDIT", "THEN", ">CREDIT")
	for _, x := range fc.Examples {
		t.Add(x.ID, x.Was.Standing, words.Dollars(x.Was.Credit), x.Is.Standing, words.Dollars(x.Is.Credit))
	}
	return text + "\n" + t.String()
}
