package reports

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Subject is what a record, and so a filing, is about: one pack, company and period.
type Subject struct {
	Pack    sla.PackID
	State   sla.State
	Company string // empty for the circuits that name none
	// Month is the month, or the last of the quarter.
	Month   sla.Month
	Quarter bool
}

// Months lists those of the period.
func (s Subject) Months() []sla.Month {
	if s.Quarter {
		return []sla.Month{s.Month.Add(-2), s.Month.Add(-1), s.Month}
	}
	return []sla.Month{s.Month}
}

// Period is as in 2026-04 or 2026-Q2.
func (s Subject) Period() string {
	if s.Quarter {
		return s.Month.Quarter()
	}
	return s.Month.String()
}

// PeriodName is as in "April 2026" or "April to June 2026".
func (s Subject) PeriodName() string {
	if s.Quarter {
		return s.Months()[0].Month.String() + " to " + MonthName(s.Month)
	}
	return MonthName(s.Month)
}

// ParsePeriod reads a month or a quarter, as [Subject.Period] writes them.
func ParsePeriod(text string) (last sla.Month, quarter bool, err error) {
	if last, err = sla.ParseQuarter(text); err == nil {
		return last, true, nil
	}
	if last, err = sla.ParseMonth(text); err != nil {
		return last, false, errors.New("is not a month or a quarter; write it like 2026-04 or 2026-Q2")
	}
	return last, false, nil
}

// String is as in "XA 2026-04" or "xa-rule 2026-Q2 for east".
func (s Subject) String() string { return string(s.Pack) + " " + s.Period() + s.forCompany() }

func (s Subject) forCompany() string {
	if s.Company == "" {
		return ""
	}
	return " for " + s.Company
}

// Name starts the names of its filings.
func (s Subject) Name() string { return s.prefix() + "-" + s.Period() }

var notPlain = regexp.MustCompile(`[^a-z0-9-]+`)

// prefix is fit for a file's name, and differs for each pack and company.
func (s Subject) prefix() string {
	if s.Company == "" {
		return string(s.Pack)
	}
	company := strings.ToLower(s.Company)
	if notPlain.MatchString(company) {
		digest := sha256.Sum256([]byte(company))
		company = fmt.Sprintf("%s_%x", strings.Trim(notPlain.ReplaceAllString(company, "-"), "-"), digest[:3])
	}
	return string(s.Pack) + "." + company
}

// series is the key under which the filings of all such periods are stored.
func (s Subject) series() string { return seriesOf(s.prefix(), s.Quarter) }

func seriesOf(prefix string, quarter bool) string {
	if quarter {
		return prefix + "/quarter"
	}
	return prefix
}

// Is reports whether two subjects are the same, however their company is spelt.
func (s Subject) Is(other Subject) bool {
	return s.Month == other.Month && s.series() == other.series()
}

// Flags are those by which a command names the subject.
func (s Subject) Flags() string {
	text := "--pack " + string(s.Pack)
	if s.Pack == sla.PackID(s.State) {
		text = "--state " + string(s.State)
	}
	if s.Company != "" {
		text += fmt.Sprintf(" --company %q", s.Company)
	}
	if s.Quarter {
		return text + " --quarter " + s.Period()
	}
	return text + " --month " + s.Period()
}

func (s Subject) pack(v *tracker.View) (*sla.Pack, error) {
	pack, err := v.Rules.Named(string(s.Pack))
	if err != nil {
		return nil, tracker.Errorf(tracker.Invalid, "pack %q %v", s.Pack, err)
	}
	return pack, nil
}

// cited returns the pack as the subject's documents should cite it.
func (s Subject) cited(pack *sla.Pack) *sla.Pack {
	return pack.During(s.Company, s.Months()[0], s.Month)
}

// coverage says how much of the period the pack is in force for.
func (s Subject) coverage(pack *sla.Pack) sla.Coverage {
	coverage := pack.Covers(s.Company, s.Month)
	for _, m := range s.Months() {
		if pack.Covers(s.Company, m) != coverage {
			return sla.CoversPart
		}
	}
	return coverage
}

// filingRule is that of the last month of the period in which the pack is in force.
func (s Subject) filingRule(pack *sla.Pack) sla.FilingRule {
	for _, m := range slices.Backward(s.Months()) {
		if pack.Covers(s.Company, m) != sla.CoversNone {
			return pack.Filing(s.Company, m)
		}
	}
	return sla.FilingRule{Every: sla.OnRequest}
}

// SubjectFor returns the one whose filing has a company's month under a pack.
func SubjectFor(pack *sla.Pack, company string, m sla.Month) Subject {
	s := Subject{Pack: pack.ID, State: pack.State, Company: company, Month: m}
	if pack.Filing(company, m).Every == sla.EveryQuarter {
		s.Month, s.Quarter = m.QuarterEnd(), true
	}
	return s
}

// Choice is how a person names a record. Only a pack or a state is needed.
type Choice struct {
	// Pack is an id. Without one, it is the state's lead pack.
	Pack  string
	State sla.State
	// Company may be left out where the pack holds only one's circuits, or some that name none.
	Company string
	// Month is the month, or any of the quarter. If it is zero, the period is the last that has ended.
	Month   sla.Month
	Quarter bool
}

// Subject works out what was left out.
func (c Choice) Subject(v *tracker.View) (Subject, error) {
	s, companies, err := c.resolve(v)
	if err == nil && len(companies) > 1 && !slices.Contains(companies, "") {
		err = tracker.Refuse(sla.Fault{Field: sla.FieldCompany, Text: fmt.Sprintf("is needed, as each company has a filing of its own for %s: choose %s", s, words.Or(companies))})
	}
	return s, err
}

// resolve also lists the companies that could be meant.
func (c Choice) resolve(v *tracker.View) (s Subject, companies []string, err error) {
	if c.Company != "" {
		company, err := v.Company(c.Company)
		if err != nil {
			return s, nil, err
		}
		c.Company = company.Name
	}
	pack, err := c.pack(v)
	if err != nil {
		return s, nil, err
	}
	if err := checkEverInForce(v, pack); err != nil {
		return s, nil, err
	}
	s = Subject{pack.ID, pack.State, c.Company, c.Month, c.Quarter}
	if c.Quarter {
		s.Month = s.Month.QuarterEnd()
	}
	if c.Month.IsZero() {
		s = lastEnded(pack, c.Company, sla.MonthOf(v.Now.In(pack.Zone)))
	}
	if c.Company != "" {
		return s, []string{c.Company}, nil
	}
	companies, err = s.companies(v, pack)
	if len(companies) == 1 {
		s.Company = companies[0]
	}
	return s, companies, err
}

func (s Subject) companies(v *tracker.View, pack *sla.Pack) (companies []string, err error) {
	roster, err := v.Roster(pack.State)
	if err != nil {
		return nil, err
	}
	for _, m := range s.Months() {
		companies = append(companies, roster.Companies(pack, m)...)
	}
	slices.Sort(companies)
	return slices.Compact(companies), nil
}

// checkEverInForce refuses a pack that was dropped for all time, unless it has filings to look at.
func checkEverInForce(v *tracker.View, pack *sla.Pack) error {
	if slices.Contains(v.Rules.Packs(), pack) {
		return nil
	}
	filed, err := filedSubjects(v.Tx, pack.ID)
	if err != nil || len(filed) > 0 {
		return err
	}
	return tracker.Errorf(tracker.NotFound, "%s has no record, as its pack %s is dropped", pack.Name, pack.ID)
}

func lastEnded(pack *sla.Pack, company string, running sla.Month) Subject {
	s := SubjectFor(pack, company, running.Add(-1))
	if s.Month.Compare(running) >= 0 {
		s.Month = s.Month.Add(-len(s.Months()))
	}
	return s
}

func (c Choice) pack(v *tracker.View) (*sla.Pack, error) {
	if c.Pack == "" {
		return c.leadPack(v)
	}
	pack, err := Subject{Pack: sla.PackID(c.Pack)}.pack(v)
	if err != nil {
		return nil, err
	}
	if pack.State == "" {
		return nil, tracker.Errorf(tracker.Invalid, "%s is a federal pack, which has no monthly record", pack.ID)
	}
	if state, err := v.OptionalState(string(c.State)); err != nil || state != "" && state != pack.State {
		return nil, cmp.Or(err, tracker.Errorf(tracker.Invalid, "%s is a pack for %s, not for %s", pack.ID, pack.State, state))
	}
	return pack, nil
}

func (c Choice) leadPack(v *tracker.View) (*sla.Pack, error) {
	lead, err := v.Pack(c.State)
	if err != nil {
		return nil, err
	}
	month := cmp.Or(c.Month, sla.MonthOf(v.Now.In(lead.Zone)).Add(-1))
	if c.Company == "" {
		return v.Rules.LeadIn(lead.State, nil, month), nil
	}
	return v.Rules.LeadIn(lead.State, &c.Company, month), nil
}
