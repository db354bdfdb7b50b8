package sla

import (
	"cmp"
	"slices"
	"time"
)

// DutyStatus says how a duty stands.
type DutyStatus string

// The statuses of a duty.
const (
	DutyWatch   DutyStatus = "watch" // not required yet, but will be if nothing more is restored
	DutyDue     DutyStatus = "due"
	DutyOverdue DutyStatus = "overdue"
	DutyDone    DutyStatus = "done"
	DutyLate    DutyStatus = "late" // done after it fell due
	DutyWaived  DutyStatus = "waived"
)

// DutyKey identifies one of a disruption's duties.
type DutyKey struct {
	Pack PackID
	ID   string
}

func (k DutyKey) String() string { return string(k.Pack) + "/" + k.ID }

// Duty is a [DutyRule] as it stands for one disruption. Its times are in the
// disruption's zone, and while it is watched they are the times expected.
type Duty struct {
	*DutyRule
	Pack       PackID
	Status     DutyStatus
	RequiredAt time.Time
	DueAt      time.Time // zero for promptly, and while it is not known
	DoneAt     time.Time

	// Told has each centre that must be told, and Unserved the exchanges that have none on record.
	Told     []CentreTold
	Unserved []Exchange

	trigger *trigger
}

// Key identifies the duty.
func (d *Duty) Key() DutyKey { return DutyKey{d.Pack, d.ID} }

// Owed reports whether the duty is required, and neither done nor waived.
func (d *Duty) Owed() bool { return d.Status == DutyDue || d.Status == DutyOverdue }

// Settled reports whether the duty is done or waived.
func (d *Duty) Settled() bool { return !d.Owed() && d.Status != DutyWatch }

// Ground words the line of the rule that holds first, as in "911 affected".
func (d *Duty) Ground() string { return d.trigger.String() }

// Conduct is what people have done about a disruption. The zero value is nothing.
type Conduct struct {
	Done    map[DutyKey]time.Time
	Waived  map[DutyKey]bool
	Centres []Centre
	Notices []CentreNotice
}

// Exposure is how far a disruption has gone toward one pack's thresholds.
type Exposure struct {
	Pack PackID
	// Each threshold is the pack's lowest, or zero if it has none.
	UserMinutes, UserThreshold int
	OC3Minutes, OC3Threshold   int
	// DefaultedPRIs counts those whose working numbers are not on record, so that the user minutes are too low.
	DefaultedPRIs int
}

// sight is what one pack sees of a disruption.
type sight struct {
	disruption *Disruption
	pack       *Pack
	rules      *version  // that of its earliest outage
	outages    []*outage // in its scope, in order of start
	roll       *Roll
	now        time.Time
}

// sights has one for each pack with duties that holds some of a disruption's outages.
func (s Stack) sights(d *Disruption, roll *Roll, now time.Time) (all []*sight) {
	outages := d.inOrder()
	for _, p := range s {
		seen := sight{disruption: d, pack: p, roll: roll, now: now}
		for _, o := range outages {
			if p.State != "" && p.State != o.state {
				continue
			}
			terms := *o.terms
			terms.Account = o.account
			if rules := p.dutiesFor(&terms, o.start, now); rules != nil {
				seen.rules = cmp.Or(seen.rules, rules)
				seen.outages = append(seen.outages, o)
			}
		}
		if seen.rules != nil {
			all = append(all, new(seen))
		}
	}
	return all
}

// holds reports whether a circuit on some terms is in the pack's scope.
func (s *sight) holds(terms *Terms) bool {
	return s.pack.dutiesFor(terms, s.outages[0].start, s.now) != nil
}

// Duties lists those that the packs require of a disruption at now, or will if
// nothing more is restored, by pack and in each pack's order. Its outages must
// have been judged at the same now.
func (s Stack) Duties(d *Disruption, roll *Roll, conduct *Conduct, now time.Time) (all []Duty) {
	for _, seen := range s.sights(d, roll, now.Truncate(time.Second)) {
		all = append(all, seen.duties(conduct)...)
	}
	return all
}

func (s *sight) duties(conduct *Conduct) (duties []Duty) {
	for _, r := range clauseOf[dutyRules](s.rules) {
		if d, arises := s.require(r); arises {
			s.markDone(&d, conduct)
			duties = append(duties, d)
		}
	}
	for i := range duties {
		d := &duties[i]
		d.DueAt = s.local(s.dueAt(d, duties))
		d.Status = d.statusAt(s.now, conduct.Waived[d.Key()])
	}
	return duties
}

func (s *sight) require(r *DutyRule) (d Duty, arises bool) {
	d = Duty{DutyRule: r, Pack: s.pack.ID}
	for i := range r.when {
		from, ever := r.when[i].holdsFrom(s)
		if ever && (d.trigger == nil || from.Before(d.RequiredAt)) {
			d.RequiredAt, d.trigger = from, &r.when[i]
		}
	}
	d.RequiredAt = s.local(latest(d.RequiredAt, s.disruption.Discovered()))
	return d, d.trigger != nil
}

func (s *sight) markDone(d *Duty, conduct *Conduct) {
	var allTold time.Time
	if d.Centres != "" {
		allTold = d.tell(exchangesOf(s.outages), conduct)
	}
	d.DoneAt = s.local(earliest(conduct.Done[d.Key()], allTold))
}

// dueAt returns zero for a duty with no set time, or whose time is not yet known.
func (s *sight) dueAt(d *Duty, all []Duty) time.Time {
	if d.due == nil {
		return time.Time{}
	}
	var start time.Time
	switch d.due.after {
	case afterRequired:
		start = d.RequiredAt
	case afterDiscovery:
		start = s.disruption.Discovered()
	case afterRestoration:
		start = s.restoration()
	default:
		if i := slices.IndexFunc(all, func(other Duty) bool { return other.ID == d.due.after }); i >= 0 {
			start = cmp.Or(all[i].DoneAt, s.dueAt(&all[i], all))
		}
	}
	if start.IsZero() {
		return start
	}
	text := s.rules.pack
	return latest(d.RequiredAt, d.due.from(start, cmp.Or(text.Zone, s.disruption.Zone()), &text.holidays))
}

// restoration returns that of the last outage, or zero while one is open.
func (s *sight) restoration() (last time.Time) {
	for _, o := range s.outages {
		if o.end.IsZero() {
			return time.Time{}
		}
		last = latest(last, o.end)
	}
	return last
}

func (s *sight) local(t time.Time) time.Time {
	if t.IsZero() {
		return time.Time{}
	}
	return t.In(s.disruption.Zone())
}

func (d *Duty) statusAt(now time.Time, waived bool) DutyStatus {
	isPastDue := func(t time.Time) bool { return !d.DueAt.IsZero() && t.After(d.DueAt) }
	switch {
	case waived:
		return DutyWaived
	case isPastDue(d.DoneAt):
		return DutyLate
	case !d.DoneAt.IsZero():
		return DutyDone
	case d.RequiredAt.After(now):
		return DutyWatch
	case isPastDue(now):
		return DutyOverdue
	default:
		return DutyDue
	}
}

// Exposures has one for each pack that holds some of a disruption, and counts user or OC3 minutes.
func (s Stack) Exposures(d *Disruption, now time.Time) (all []Exposure) {
	for _, seen := range s.sights(d, nil, now) {
		if e := seen.exposure(); e.UserThreshold+e.OC3Threshold > 0 {
			all = append(all, e)
		}
	}
	return all
}

func (s *sight) exposure() Exposure {
	e := Exposure{Pack: s.pack.ID, UserMinutes: int(s.minutesBy(s.now, usersOf)), OC3Minutes: int(s.minutesBy(s.now, ds3sOf) / ds3sPerOC3)}
	lowest := func(a, b int) int { return cmp.Or(min(a, b), a, b) }
	for _, r := range clauseOf[dutyRules](s.rules) {
		for _, t := range r.when {
			e.UserThreshold, e.OC3Threshold = lowest(e.UserThreshold, t.userMinutes), lowest(e.OC3Threshold, t.oc3Minutes)
		}
	}
	for _, o := range s.outages {
		if o.terms.Service == ServicePRI && !o.terms.Numbers.Given {
			e.DefaultedPRIs++
		}
	}
	return e
}

// WithDuties returns those of the packs that have any.
func (s Stack) WithDuties() Stack {
	return slices.DeleteFunc(slices.Clone(s), func(p *Pack) bool { return !p.HasDuties() })
}

// RequiredAlone counts the duties that one outage has required by itself, whatever else its incident has.
func (s Stack) RequiredAlone(on *Circuit, v *Verdict, now time.Time) (count int) {
	if !v.Disrupts() {
		return 0
	}
	var alone Disruption
	alone.Add(on, v)
	for _, d := range s.Duties(&alone, nil, &Conduct{}, now) {
		if d.Owed() {
			count++
		}
	}
	return count
}
