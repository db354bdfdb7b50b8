package reports

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Impact is what an import, or its undoing, would do to the months' figures and to credits.
type Impact struct {
	// Months are those of which the record would say something else, by state, pack and month.
	Months []MonthImpact
	// Filed lists the latest filings of those months.
	Filed []Filing

	// More and Less add up the credits that would rise, and those that would fall.
	More, Less decimal.Decimal
	// Rebilled counts those of them that have gone to billing, where they came to Billed.
	Rebilled int
	Billed   decimal.Decimal
}

// MonthImpact is one pack's month, now and then.
type MonthImpact struct {
	Was, Is sla.Figures
	Filed   bool
	pack    *sla.Pack
}

type packMonth struct {
	state sla.State
	pack  sla.PackID
	month sla.Month
}

// monthTally is a [tracker.Gatherer].
type monthTally struct{ tally *sla.Tally }

func (t monthTally) Add(j judged)           { t.tally.Add(j.Verdict) }
func (t monthTally) Merge(other monthTally) { t.tally.Merge(other.tally) }

// ImpactOfImport works out the impact of importing a batch's good rows.
func ImpactOfImport(v *tracker.View, b *tracker.Batch) (*Impact, error) {
	prospect, err := v.PreviewImport(b)
	if err != nil {
		return nil, err
	}
	return ImpactOf(v, prospect)
}

// ImpactOf works out the impact of a prospect, in the view that gave it.
func ImpactOf(v *tracker.View, p *tracker.Prospect) (*Impact, error) {
	impact, months := &Impact{}, map[packMonth]bool{}
	going, coming := v.Rules.Tally(v.Now), v.Rules.Tally(v.Now)
	count := func(t *sla.Tally, j judged) (credit decimal.Decimal) {
		if j == nil {
			return credit
		}
		t.Add(j.Verdict)
		for own := range j.Verdict.ByPack() {
			months[packMonth{j.Verdict.State, own.Pack, j.Verdict.Month}] = true
		}
		return j.Verdict.Credit()
	}
	err := p.Shifts(func(s tracker.Shift) {
		was, is := count(going, s.Was), count(coming, s.Is)
		impact.addCredit(is.Sub(was), s.Billed)
	})
	if err != nil {
		return nil, err
	}
	keys := slices.SortedFunc(maps.Keys(months), func(a, b packMonth) int {
		return cmp.Or(cmp.Compare(a.state, b.state), cmp.Compare(a.pack, b.pack), a.month.Compare(b.month))
	})
	onRecord, err := tallyOfMonths(v, keys)
	if err != nil {
		return nil, err
	}
	for _, key := range keys {
		pack, unknown := v.Rules.Named(string(key.pack))
		if unknown != nil || pack.State == "" { // such a pack has duties, and no months
			continue
		}
		was := onRecord.Of(pack, key.month)
		is := exchanged(was, going.Of(pack, key.month), coming.Of(pack, key.month))
		impact.Months = append(impact.Months, MonthImpact{Was: was, Is: is, pack: pack})
	}
	return impact, impact.addFilings(v)
}

func (i *Impact) addCredit(change, billed decimal.Decimal) {
	if change.IsZero() {
		return
	}
	if change.IsPositive() {
		i.More = i.More.Add(change)
	} else {
		i.Less = i.Less.Sub(change)
	}
	if !billed.IsZero() {
		i.Rebilled++
		i.Billed = i.Billed.Add(billed)
	}
}

// tallyOfMonths reads each state from the first of its months to the last.
func tallyOfMonths(v *tracker.View, keys []packMonth) (*sla.Tally, error) {
	months := map[sla.State][]sla.Month{}
	for _, key := range keys {
		months[key.state] = append(months[key.state], key.month)
	}
	all := v.Rules.Tally(v.Now)
	for state, some := range months {
		scope := tracker.Scope{State: state, From: slices.MinFunc(some, sla.Month.Compare), To: slices.MaxFunc(some, sla.Month.Compare)}
		gathered, err := tracker.Gather(v, scope, func() monthTally { return monthTally{v.Rules.Tally(v.Now)} })
		if err != nil {
			return nil, err
		}
		all.Merge(gathered.tally)
	}
	return all, nil
}

// exchanged returns a month's figures with some of its tickets in place of others.
func exchanged(f, going, coming sla.Figures) sla.Figures {
	f.Outages += coming.Outages - going.Outages
	f.Met += coming.Met - going.Met
	f.Excused += coming.Excused - going.Excused
	f.Missed += coming.Missed - going.Missed
	f.Pending += coming.Pending - going.Pending
	f.Credit = f.Credit.Add(coming.Credit).Sub(going.Credit)
	f.Standard = cmp.Or(f.Standard, coming.Standard)
	return f
}

func (i *Impact) addFilings(v *tracker.View) error {
	filings, err := LatestFilings(v)
	for n := range i.Months {
		m := &i.Months[n]
		for _, f := range filings {
			if f.Pack != m.Was.Pack || !slices.Contains(f.Subject().Months(), m.Was.Month) {
				continue
			}
			m.Filed = true
			if !slices.ContainsFunc(i.Filed, func(listed Filing) bool { return listed.key == f.key }) {
				i.Filed = append(i.Filed, f)
			}
		}
	}
	return err
}

// Effects says in a sentence each what would become of credits and filings.
func (i *Impact) Effects() []string {
	lines := []string{"Credits: none would change."}
	if !i.More.IsZero() || !i.Less.IsZero() {
		lines[0] = fmt.Sprintf("Credits: %s more and %s less would be owed.", words.Dollars(i.More), words.Dollars(i.Less))
	}
	if i.Rebilled > 0 {
		lines = append(lines, fmt.Sprintf("Billed or settled already: %s, on %s whose credit would change. The next export adjusts that.",
			words.Dollars(i.Billed), words.Count(i.Rebilled, "ticket")))
	}
	if len(i.Filed) == 0 {
		return append(lines, "Filings: none would be amended.")
	}
	names := make([]string, len(i.Filed))
	for n, f := range i.Filed {
		names[n] = f.Name()
	}
	return append(lines, "Filed already: "+words.And(names)+". The jobs amend each that no longer holds.")
}

// Name is as in "ID 2026-03".
func (m MonthImpact) Name() string { return string(m.Was.Pack) + " " + m.Was.Month.String() }

// Outages words a figure as in "3 → 5", or as "3" if it stays. So do the methods after it.
func (m MonthImpact) Outages() string {
	return m.compared(func(f *sla.Figures) string { return words.Number(f.Outages) })
}

// Missed is the number of outages that missed their window.
func (m MonthImpact) Missed() string {
	return m.compared(func(f *sla.Figures) string { return words.Number(f.Missed) })
}

// InTime is the figure that is held against the standard.
func (m MonthImpact) InTime() string {
	return m.compared(func(f *sla.Figures) string {
		share, short, found := m.pack.Cleared(f)
		percent := share.String()
		switch {
		case !found:
			return "no standard"
		case percent == "":
			return "none"
		case short:
			return percent + "% (short)"
		}
		return percent + "%"
	})
}

// Credit is all that the month's tickets earn.
func (m MonthImpact) Credit() string {
	return m.compared(func(f *sla.Figures) string { return words.Dollars(f.Credit) })
}

func (m MonthImpact) compared(word func(*sla.Figures) string) string {
	was, is := word(&m.Was), word(&m.Is)
	if was == is {
		return was
	}
	return was + " → " + is
}

// String words the impact for a terminal.
func (i *Impact) String() string {
	text := section("What this changes", i.Effects())
	if len(i.Months) == 0 {
		return text + texttable.Item("Months: no figure would change.")
	}
	t := texttable.New("MONTH", ">OUTAGES", ">MISSED", ">IN TIME", ">CREDIT")
	for _, m := range i.Months {
		t.Add(m.Name(), m.Outages(), m.Missed(), m.InTime(), m.Credit())
	}
	return text + "\n" + t.String()
}
