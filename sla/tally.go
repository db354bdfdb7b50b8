package sla

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"
)

// Figures are one pack's results for one month.
type Figures struct {
	Pack  PackID
	State State
	Month Month

	Outages                       int // outage tickets, less repeats
	Met, Excused, Missed, Pending int
	// Credit is all that the month's tickets earn, in whichever billing period.
	Credit decimal.Decimal

	Standard *Standard // nil where the tariff has none
	// Provisional holds until the month has ended throughout the state and
	// none of its tickets is pending.
	Provisional bool
	// NoticeDue and NoticeNear are those of the Standard. Other standards' are in their [Result].
	NoticeDue bool
	// NoticeNear holds where one more short month would make a notice due.
	NoticeNear bool

	authority Authority
}

// Tally adds verdicts up by pack, month, company and exchange. Tallies of parts
// of a record merge into that of the whole, in any order.
type Tally struct {
	rules  *Rules
	now    time.Time
	months map[packMonth]Breakdown[tallyKey]
	// running has the months that go on in some ticket's zone. A circuit may keep
	// a zone that its pack does not list.
	running map[packMonth]bool
	census  *Census
	named   map[string]Month // see [Tally.Succeed]
}

type packMonth struct {
	pack  PackID
	month Month
}

type tallyKey struct {
	group
	state State
	led   bool // the pack is these tickets' lead
}

// Tally returns an empty tally for verdicts that these rules gave at now.
func (r *Rules) Tally(now time.Time) *Tally {
	return &Tally{rules: r, now: now, months: map[packMonth]Breakdown[tallyKey]{}, running: map[packMonth]bool{}}
}

// CountLines gives the tally the lines that its rates are of. Without them, a rate has no value.
func (t *Tally) CountLines(census *Census) { t.census = census }

// Succeed says that a company's circuits named none before a month. Their earlier
// short months then count toward its notices.
func (t *Tally) Succeed(company string, from Month) {
	if t.named == nil {
		t.named = map[string]Month{}
	}
	t.named[strings.ToLower(company)] = from
}

// CompanyBefore returns the name under which the circuits that a company has in one month stood in an earlier one.
func (t *Tally) CompanyBefore(company string, month, earlier Month) string {
	from, succeeded := t.named[strings.ToLower(company)]
	if succeeded && earlier.Compare(from) < 0 && month.Compare(from) >= 0 {
		return ""
	}
	return company
}

// Add counts a verdict in its month, under each pack that holds it.
func (t *Tally) Add(v *Verdict) {
	if !v.onRecord() {
		return
	}
	key := tallyKey{state: v.State}
	if v.Terms != nil {
		key.group = group{v.Terms.Company, v.Terms.Exchange}
	}
	running := !v.Month.endedIn(v.End.Location(), t.now)
	for own := range v.ByPack() {
		month := packMonth{cmp.Or(own.Pack, PackID(v.State)), v.Month}
		key.led = own.Pack == v.Pack
		t.breakdown(month).Under(key).count(own)
		if running {
			t.running[month] = true
		}
	}
}

func (t *Tally) breakdown(key packMonth) Breakdown[tallyKey] {
	b := t.months[key]
	if b == nil {
		b = Breakdown[tallyKey]{}
		t.months[key] = b
	}
	return b
}

// Merge adds a tally of other verdicts, of the same rules and time.
func (t *Tally) Merge(other *Tally) {
	for key, b := range other.months {
		t.breakdown(key).Merge(b)
	}
	maps.Copy(t.running, other.running)
}

func (t *Tally) keys() []packMonth {
	return slices.SortedFunc(maps.Keys(t.months), func(a, b packMonth) int {
		return cmp.Or(cmp.Compare(a.pack, b.pack), a.month.Compare(b.month))
	})
}

func (t *Tally) ended(p *Pack, m Month) bool {
	return !t.running[packMonth{p.ID, m}] && p.Ended(m, t.now)
}

// Ended reports whether a month is over throughout the pack's state.
func (p *Pack) Ended(m Month, now time.Time) bool {
	goesOn := func(zone *time.Location) bool { return !m.endedIn(zone, now) }
	return !goesOn(cmp.Or(p.Zone, time.UTC)) && !slices.ContainsFunc(p.OtherZones, goesOn)
}

func (m Month) endedIn(zone *time.Location, now time.Time) bool {
	return MonthOf(now.In(zone)).Compare(m) > 0
}

// Of returns a pack's figures for a month, of all companies together, also where it has no ticket.
func (t *Tally) Of(pack *Pack, month Month) Figures {
	return t.figures(pack, month, t.Companies(pack, month), func(tallyKey) bool { return true })
}

// OfCompany is [Tally.Of] for one company, or with "" for the circuits that name none.
func (t *Tally) OfCompany(pack *Pack, company string, month Month) Figures {
	return t.figures(pack, month, []string{company}, func(key tallyKey) bool { return strings.EqualFold(key.company, company) })
}

// figures takes the standard of the first of some companies, and any notice of theirs.
func (t *Tally) figures(pack *Pack, month Month, companies []string, takes func(tallyKey) bool) Figures {
	var c Counts
	for key, counts := range t.months[packMonth{pack.ID, month}] {
		if takes(key) {
			c.Merge(counts)
		}
	}
	f := Figures{
		Pack: pack.ID, State: pack.State, Month: month, authority: pack.Authority,
		Outages: c.Outages, Met: c.Met, Excused: c.Excused, Missed: c.Missed, Pending: c.Pending,
		Credit:      noCents.Add(c.Credit),
		Standard:    pack.Standard(month),
		Provisional: c.Pending > 0 || !t.ended(pack, month),
	}
	if len(companies) > 0 {
		f.Standard = clauseOf[*Standard](pack.rulesIn(companies[0], month))
	}
	if f.Standard != nil {
		t.addNotices(&f, pack, companies)
	}
	return f
}

func (t *Tally) addNotices(f *Figures, pack *Pack, companies []string) {
	s := t.scoring(pack)
	for _, company := range companies {
		if standard := clauseOf[*Standard](pack.rulesIn(company, f.Month)); standard != nil {
			r := s.result(standard.objective(), group{company: company}, f.Month)
			s.judgeNotice(&r)
			f.NoticeDue = f.NoticeDue || r.NoticeDue
			f.NoticeNear = f.NoticeNear || r.NoticeNear
		}
	}
	f.NoticeNear = f.NoticeNear && !f.NoticeDue
}

// Month is [Tally.Of] for a state's lead pack. The state must be one of the rules'.
func (t *Tally) Month(state State, month Month) Figures {
	return t.Of(t.rules.LeadIn(state, nil, month), month)
}

// Months returns the figures of each month that has a ticket, by state, pack and
// month. Each ticket counts once, under its lead pack.
func (t *Tally) Months() (months []Figures) {
	for _, key := range t.keys() {
		led := map[State][]string{}
		for k := range t.months[key] {
			if k.led {
				led[k.state] = append(led[k.state], k.company)
			}
		}
		for state, companies := range led {
			slices.Sort(companies)
			f := t.figures(t.rules.packs[key.pack], key.month, slices.Compact(companies), func(k tallyKey) bool { return k.led && k.state == state })
			f.State = state
			months = append(months, f)
		}
	}
	slices.SortStableFunc(months, func(a, b Figures) int { return cmp.Compare(a.State, b.State) })
	return months
}

// Plus returns the figures of a longer period that ends with a later month. A
// standard is for one month, so they have none.
func (f Figures) Plus(later Figures) Figures {
	f.Month, f.Standard, f.NoticeDue, f.NoticeNear = later.Month, nil, false, false
	f.Outages += later.Outages
	f.Met += later.Met
	f.Excused += later.Excused
	f.Missed += later.Missed
	f.Pending += later.Pending
	f.Credit = f.Credit.Add(later.Credit)
	f.Provisional = f.Provisional || later.Provisional
	return f
}
