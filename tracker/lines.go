package tracker

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// LineCount is a count of lines that a person gave for one month and group.
type LineCount struct {
	sla.LineCount
	// Withdrawn takes the group's count back, so that its circuits on record are counted again.
	Withdrawn bool

	// These are set on record.
	Actor string
	At    time.Time
}

// FieldMonth is the month of a line count.
const FieldMonth sla.Field = "month"

type lineKey struct {
	state             sla.State
	company, exchange string
	month             sla.Month
}

func (c *LineCount) key() lineKey {
	return lineKey{c.State, strings.ToLower(c.Company), strings.ToLower(c.Exchange), c.Month}
}

// CheckLineCount lists what keeps a count off the record. It gives the count's state and company their own spellings.
func (v *View) CheckLineCount(c *LineCount, companies []Company) []sla.Fault {
	faults := checkText(sla.FieldExchange, c.Exchange, longestName)
	if pack, err := v.Rules.Pack(c.State); err != nil {
		faults = append(faults, fault(sla.FieldState, "%v", err))
	} else {
		c.State = pack.State
	}
	if i := slices.IndexFunc(companies, func(known Company) bool { return strings.EqualFold(known.Name, c.Company) }); i >= 0 {
		c.Company = companies[i].Name
	} else if c.Company != "" {
		faults = append(faults, fault(sla.FieldCompany, "is not on record; name it on a circuit, or give its details, first"))
	}
	if c.Month.Year < 1990 || c.Month.Compare(sla.MonthOf(v.Now).Add(12)) > 0 {
		faults = append(faults, fault(FieldMonth, "is missing, long past or more than a year ahead; check the year"))
	}
	if c.Lines < 0 || c.Lines > sla.MostLines {
		faults = append(faults, fault(sla.FieldLines, "is not a number from 0 to %s", words.Number(sla.MostLines)))
	}
	return faults
}

// EnterLines records counts, all or none, and returns how many were news. A
// filed month whose rate they change is amended, as for any correction.
func (t *Tracker) EnterLines(ctx context.Context, actor Actor, counts ...LineCount) (changed int, err error) {
	err = t.write(ctx, actor, RoleCompliance, "enter line counts", func(w *writer) error {
		news, err := w.newLineCounts(slices.Clone(counts))
		if err != nil {
			return err
		}
		changed = len(news)
		return w.addLineCounts(news)
	})
	return changed, err
}

func (w *writer) newLineCounts(counts []LineCount) (news []LineCount, err error) {
	companies, err := w.Companies()
	if err != nil {
		return nil, err
	}
	standing, err := w.standingLineCounts("")
	if err != nil {
		return nil, err
	}
	rosters := map[sla.State]*Roster{}
	for _, c := range counts {
		c.Exchange = strings.TrimSpace(c.Exchange)
		if err := Refuse(w.CheckLineCount(&c, companies)...); err != nil {
			return nil, err
		}
		if err := w.checkWhoseLines(c, companies, rosters); err != nil {
			return nil, err
		}
		old, stands := standing[c.key()]
		switch {
		case c.Withdrawn && stands:
			delete(standing, c.key())
		case c.Withdrawn, stands && old.Lines == c.Lines:
			continue
		default:
			standing[c.key()] = c
		}
		news = append(news, c)
	}
	return news, nil
}

// LineCounts lists those that stand in a state, or with "" in all, latest month first.
func (v *View) LineCounts(state sla.State) ([]LineCount, error) {
	standing, err := v.standingLineCounts(state)
	return slices.SortedFunc(maps.Values(standing), func(a, b LineCount) int {
		return cmp.Or(b.Month.Compare(a.Month), cmp.Compare(a.State, b.State), cmp.Compare(a.Company, b.Company), cmp.Compare(a.Exchange, b.Exchange))
	}), err
}

// Census counts a state's lines, from its circuits and the counts that were entered. It is nil if no pack asks.
func (v *View) Census(state sla.State) (*sla.Census, error) {
	if !v.Rules.Of(state).CountsLines() {
		return nil, nil
	}
	census := v.Rules.Census()
	err := v.eachLikeTerms(state, func(like *likeTerms) {
		if !like.standIns {
			census.Add(&sla.Circuit{State: state, Terms: []sla.Terms{like.Terms}, InstalledAt: like.from}, like.until)
		}
	})
	if err != nil {
		return nil, err
	}
	entered, err := v.countsInForce(state)
	for _, c := range entered {
		census.Enter(c)
	}
	return census, err
}

// countsInForce lists a state's entered counts. Last month's stand in for the running
// month's too, as a month's own are known only at its end.
func (v *View) countsInForce(state sla.State) (counts []sla.LineCount, err error) {
	lead, err := v.Pack(state)
	if err != nil {
		return nil, err
	}
	entered, err := v.LineCounts(state)
	running := sla.MonthOf(v.Now.In(lead.Zone))
	for _, c := range entered {
		counts = append(counts, c.LineCount)
		hasOwn := func(other LineCount) bool { return other.Month == running && other.Company == c.Company }
		if c.Month == running.Add(-1) && !slices.ContainsFunc(entered, hasOwn) {
			c.Month = running
			counts = append(counts, c.LineCount)
		}
	}
	return counts, err
}

// checkWhoseLines refuses a count with no company, in a month in which all of a state's circuits have one.
func (v *View) checkWhoseLines(c LineCount, companies []Company, rosters map[sla.State]*Roster) (err error) {
	if c.Company != "" || c.Withdrawn || len(companies) == 0 {
		return nil
	}
	if rosters[c.State] == nil {
		if rosters[c.State], err = v.Roster(c.State); err != nil {
			return err
		}
	}
	roster := rosters[c.State]
	var names []string
	for _, p := range roster.Packs {
		names = append(names, roster.Companies(p, c.Month)...)
	}
	if names == nil || slices.Contains(names, "") {
		return nil
	}
	slices.Sort(names)
	return Refuse(fault(sla.FieldCompany, "is needed for %s in %s, as each has its own lines: choose %s", c.State, c.Month, words.Or(slices.Compact(names))))
}
