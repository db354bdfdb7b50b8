package notify

import (
	"net/url"
	"slices"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
)

// periodPath is where the desk shows a pack's record for a company and period.
func periodPath(s reports.Subject) string {
	path := "/months/" + string(s.State) + "/" + s.Period()
	if goesByState(s) {
		return path
	}
	query := url.Values{"pack": {string(s.Pack)}}
	if s.Company != "" {
		query.Set("company", s.Company)
	}
	return path + "?" + query.Encode()
}

// sharedPath leads to the list of periods, unless the subjects are all one.
func sharedPath(subjects []reports.Subject) string {
	if len(subjects) == 0 || slices.ContainsFunc(subjects, func(s reports.Subject) bool { return !s.Is(subjects[0]) }) {
		return "/months"
	}
	return periodPath(subjects[0])
}

// goesByState reports whether a state's code and a month are enough to name a subject.
func goesByState(s reports.Subject) bool {
	return s.Pack == sla.PackID(s.State) && s.Company == "" && !s.Quarter
}

// monthOf returns a company's month under a pack, even where that is filed by quarter.
func monthOf(pack *sla.Pack, company string, m sla.Month) reports.Subject {
	return reports.Subject{Pack: pack.ID, State: pack.State, Company: company, Month: m}
}

// title is as in "XA April 2026" or "xa-rule April to June 2026 for east".
func title(s reports.Subject) string {
	text := string(s.Pack) + " " + s.PeriodName()
	if s.Company != "" {
		text += " for " + s.Company
	}
	return text
}

func frequency(s reports.Subject) string {
	if s.Quarter {
		return "quarterly"
	}
	return "monthly"
}
