package web

import (
	"net/url"
	"slices"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// A record's address has its state and period in the path, and its pack and
// company in the query. With no pack, it is that of the state's lead pack.

// subjectPath is the address of a record's page, or with a part, of what lies under it.
func subjectPath(s reports.Subject, part ...string) string {
	query := url.Values{"pack": {string(s.Pack)}}
	if s.Company != "" {
		query.Set("company", s.Company)
	}
	address := url.URL{Path: "/months", RawQuery: query.Encode()}
	return address.JoinPath(string(s.State), s.Period()).JoinPath(part...).String()
}

// subjectName is as in "XA, April 2026" or "xa-rule, April to June 2026, for east".
func subjectName(s reports.Subject) string {
	name := string(s.Pack) + ", " + s.PeriodName()
	if s.Company != "" {
		name += ", for " + s.Company
	}
	return name
}

// choice reads what the address names.
func (c *call) choice(v *tracker.View) (reports.Choice, error) {
	lead, stateErr := v.Rules.Pack(sla.State(c.r.PathValue("state")))
	month, quarter, periodErr := reports.ParsePeriod(c.r.PathValue("month"))
	if stateErr != nil || periodErr != nil {
		return reports.Choice{}, tracker.Errorf(tracker.NotFound, "there is no such state or month")
	}
	return reports.Choice{Pack: c.Param("pack"), State: lead.State, Company: c.Param("company"), Month: month, Quarter: quarter}, nil
}

func (c *call) subject(v *tracker.View) (reports.Subject, error) {
	choice, err := c.choice(v)
	if err != nil {
		return reports.Subject{}, err
	}
	return choice.Subject(v)
}

// lacksCompany reports whether an error says that one of several companies must be named.
func lacksCompany(err error) bool {
	return slices.ContainsFunc(tracker.FaultsOf(err), func(f sla.Fault) bool { return f.Field == sla.FieldCompany })
}

// listedRecord is one of a state's records, to choose from.
type listedRecord struct {
	reports.Subject
	Rules *sla.Pack
}

// recordsBeside lists the records of a subject's state that have its month, under each pack
// and for each company. Of a quarter, that is the last month that has begun.
func recordsBeside(v *tracker.View, s reports.Subject) (records []listedRecord, _ error) {
	roster, err := v.Roster(s.State)
	if err != nil {
		return nil, err
	}
	month := s.Months()[0]
	for _, m := range s.Months() {
		if m.Compare(sla.MonthOf(v.Now)) <= 0 {
			month = m
		}
	}
	for _, pack := range roster.Packs {
		for _, company := range roster.Companies(pack, month) {
			records = append(records, listedRecord{reports.SubjectFor(pack, company, month), pack})
		}
	}
	return records, nil
}

// companyNames lists the operating companies. A carrier with one has none.
func companyNames(v *tracker.View) ([]string, error) {
	companies, err := v.Companies()
	names := make([]string, len(companies))
	for i, company := range companies {
		names[i] = company.Name
	}
	return names, err
}
