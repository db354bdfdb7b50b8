package trends

import (
	"cmp"
	"errors"
	"maps"
	"net/url"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Query says which tickets to look at, and how to group them. A zero field has its default.
type Query struct {
	By Grouping // by default, exchange
	// From and To are both included. By default they are the twelve months up to the running one.
	From, To sla.Month
	State    sla.State
	// Pack takes the tickets as one pack judges them on its own, as its monthly record does.
	// With none, each has the status of its lead pack and the credit that it is paid.
	Pack sla.PackID
	// Only keeps the tickets of some groups, by name in any case. An empty name is that of the tickets with none.
	Only map[Grouping]string
}

const usualMonths = 12

// ParseQuery reads by, from, to, state, pack, company, and any number of only, each as in exchange:Alder.
// Its error is [tracker.Invalid], and starts with the name of the value at fault.
func ParseQuery(values url.Values) (q Query, err error) {
	get := func(name string) string { return strings.TrimSpace(values.Get(name)) }
	q = Query{State: sla.State(get("state")), Pack: sla.PackID(get("pack")), Only: map[Grouping]string{}}
	if q.By, err = optional("by", get("by"), parseGrouping); err != nil {
		return q, err
	}
	if q.From, err = optional("from", get("from"), typed.Month); err != nil {
		return q, err
	}
	if q.To, err = optional("to", get("to"), typed.Month); err != nil {
		return q, err
	}
	if company := get("company"); company != "" {
		q.Only[ByCompany] = company
	}
	for _, text := range values["only"] {
		if err := q.readOnly(text); err != nil {
			return q, invalid("only", text, err)
		}
	}
	return q, nil
}

func optional[T any](name, text string, parse func(string) (T, error)) (value T, err error) {
	if text == "" {
		return value, nil
	}
	if value, err = parse(text); err != nil {
		return value, invalid(name, text, err)
	}
	return value, nil
}

func invalid[Text ~string](name string, text Text, err error) error {
	return tracker.Errorf(tracker.Invalid, "%s %q %v", name, words.Clip(string(text), 60), err)
}

func (q *Query) readOnly(text string) error {
	grouping, name, found := strings.Cut(text, ":")
	by, err := parseGrouping(grouping)
	switch {
	case !found || err != nil:
		return errors.New("is not a group; write it like exchange:Alder, with " + words.Or(Groupings()))
	case by == ByState:
		q.State = sla.State(name)
	default:
		q.Only[by] = name
	}
	return nil
}

// Values writes the query as [ParseQuery] reads it.
func (q Query) Values() url.Values {
	values := url.Values{}
	for name, text := range map[string]string{"by": string(q.By), "state": string(q.State), "pack": string(q.Pack)} {
		if text != "" {
			values.Set(name, text)
		}
	}
	for name, month := range map[string]sla.Month{"from": q.From, "to": q.To} {
		if !month.IsZero() {
			values.Set(name, month.String())
		}
	}
	for _, by := range Groupings() {
		if name, given := q.Only[by]; given {
			values.Add("only", string(by)+":"+name)
		}
	}
	return values
}

// During returns the query for other months.
func (q Query) During(s Span) Query {
	q.From, q.To = s.From, s.To
	return q
}

// Of returns the query for one of its groups. For a report's All, that is the query itself.
func (q Query) Of(g *Group) Query {
	q.State = cmp.Or(g.State, q.State)
	if g.By == "" || g.By == ByState {
		return q
	}
	only := map[Grouping]string{}
	maps.Copy(only, q.Only)
	only[g.By] = g.Name
	q.Only = only
	return q
}

// Without returns the query with all the groups of a grouping taken in again.
func (q Query) Without(by Grouping) Query {
	q.Only = maps.Clone(q.Only)
	delete(q.Only, by)
	return q
}

// Span returns the query's months.
func (q Query) Span() Span { return Span{q.From, q.To} }

// takesUnnamed reports whether it takes only tickets with no cause code, or with no technician.
func (q Query) takesUnnamed() bool {
	for by, name := range q.Only {
		if name == "" && !by.HasLines() {
			return true
		}
	}
	return false
}

func (q Query) selects(p *place) bool {
	for by, name := range q.Only {
		if strings.ToLower(p.name(by)) != strings.ToLower(name) { //nolint:staticcheck // as groups are folded, which EqualFold is not
			return false
		}
	}
	return true
}

// selection is a query that has been held against the record, with its defaults filled in.
type selection struct {
	Query
	view    *tracker.View // under the query's pack, if it has one
	now     time.Time     // in the zone of its state, or else the record's
	running sla.Month
}

func (q Query) resolve(v *tracker.View) (s *selection, err error) {
	s = &selection{Query: q, view: v}
	if s.By, err = parseGrouping(string(cmp.Or(q.By, ByExchange))); err != nil {
		return nil, invalid("by", q.By, err)
	}
	if err := s.resolveRules(); err != nil {
		return nil, err
	}
	if err := s.checkOnly(); err != nil {
		return nil, err
	}
	return s, s.resolveMonths()
}

func (s *selection) resolveRules() error {
	if s.State != "" {
		lead, err := s.view.Rules.Pack(s.State)
		if err != nil {
			return invalid("state", s.State, err)
		}
		s.State = lead.State
	}
	if s.Pack == "" {
		return nil
	}
	pack, err := s.view.Rules.Named(string(s.Pack))
	switch {
	case err != nil:
		return invalid("pack", s.Pack, err)
	case pack.State == "":
		return invalid("pack", s.Pack, errors.New("is federal, and has no months; name one of a state, or none"))
	case s.State != "" && s.State != pack.State:
		return tracker.Errorf(tracker.Invalid, "pack %s is of %s, not %s; name one of the two", pack.ID, pack.State, s.State)
	}
	s.Pack, s.State = pack.ID, pack.State
	s.view = s.view.Under(s.view.Rules.Only(pack))
	return nil
}

// checkOnly refuses a name that is on no list, where there is one.
func (s *selection) checkOnly() error {
	if name, given := s.Only[ByService]; given {
		if _, err := sla.ParseService(name); err != nil {
			return invalid("only", name, err)
		}
	}
	if s.Only[ByCompany] == "" {
		return nil
	}
	_, err := s.view.Company(s.Only[ByCompany])
	if tracker.KindOf(err) == tracker.NotFound {
		return tracker.Errorf(tracker.Invalid, "company: %v", err)
	}
	return err
}

func (s *selection) resolveMonths() error {
	zone, err := s.view.HomeZone(nil)
	if err != nil {
		return err
	}
	if lead, unknown := s.view.Rules.Pack(s.State); unknown == nil {
		zone = lead.Zone
	}
	s.now = s.view.Now.In(zone)
	s.running = sla.MonthOf(s.now)
	s.To = cmp.Or(s.To, s.running)
	s.From = cmp.Or(s.From, s.To.Add(1-usualMonths))
	if s.From.Compare(s.To) > 0 {
		return tracker.Errorf(tracker.Invalid, "from %s is after the last month, %s; give the earlier month first, as in from %[2]s to %[1]s", s.From, s.To)
	}
	return nil
}

// pass gathers the selection's state in some months.
func pass[G tracker.Gatherer[G]](s *selection, months Span, fresh func() G) (G, error) {
	// Looking back to the start of a month spares most circuits a second reading, for their billing period.
	start := months.From.Start(time.UTC)
	lookBack := start.Sub(sla.MonthOf(start.Add(-repeatsWithin)).Start(time.UTC))
	scope := tracker.Scope{State: s.State, From: months.From, To: months.To, RepeatsWithin: lookBack}
	return tracker.Gather(s.view.Skimming(tracker.FieldCauseCode, tracker.FieldAssignee, tracker.FieldCommittedAt), scope, fresh)
}
