package notify

import (
	"fmt"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// stateMonth is what is counted in one go: a month under all of a state's packs.
type stateMonth struct {
	state sla.State
	month sla.Month
}

// String starts the subject of each alert about the month's standards.
func (m stateMonth) String() string { return fmt.Sprint(m.state, " ", m.month) }

// stateMonth returns that of an alert about a standard.
func (a alert) stateMonth() (stateMonth, error) {
	text, _, _ := strings.Cut(strings.TrimPrefix(a.Subject, string(a.State)+" "), " ")
	month, err := sla.ParseMonth(text)
	return stateMonth{a.State, month}, err
}

// score is how one group stands against one standard in a month.
type score struct {
	sla.Result
	pack    *sla.Pack
	credit  decimal.Decimal // of the whole company, under the pack
	running bool            // the month has not ended
}

// answerer is a company that must meet a pack's standards.
type answerer struct {
	pack    *sla.Pack
	company string
}

func (m stateMonth) answerers(v *tracker.View) (all []answerer, err error) {
	roster, err := v.Roster(m.state)
	if err != nil {
		return nil, err
	}
	for _, pack := range roster.Packs {
		for _, company := range roster.Companies(pack, m.month) {
			if len(pack.Objectives(company, m.month)) > 0 {
				all = append(all, answerer{pack, company})
			}
		}
	}
	return all, nil
}

// scores returns those of each group of some answerers. Whether a notice is due holds
// only if behind is as many months as the packs look back.
func (m stateMonth) scores(v *tracker.View, answerers []answerer, behind int) (all []score, err error) {
	if len(answerers) == 0 {
		return nil, nil
	}
	tally, err := v.Survey(m.state, m.month.Add(-behind), m.month, nil)
	if err != nil {
		return nil, err
	}
	census, err := v.Census(m.state)
	if err != nil {
		return nil, err
	}
	tally.CountLines(census)
	for _, d := range answerers {
		credit := tally.OfCompany(d.pack, d.company, m.month).Credit
		running := !d.pack.Ended(m.month, v.Now)
		for _, r := range tally.Results(d.pack, d.company, m.month) {
			all = append(all, score{r, d.pack, credit, running})
		}
	}
	return all, nil
}

// subject is that of alerts about the score: "XA 2026-04" for the monthly standard
// of a state's own pack, and otherwise as in "XA 2026-04 xa-rule rate for east in alder".
func (s score) subject() string {
	text := stateMonth{s.pack.State, s.Month}.String()
	if goesByState(monthOf(s.pack, s.Company, s.Month)) && !s.Listed() {
		return text
	}
	text += fmt.Sprint(" ", s.Pack, " ", s.ID)
	if s.Company != "" {
		text += " for " + strings.ToLower(s.Company)
	}
	if s.Exchange != "" {
		text += " in " + strings.ToLower(s.Exchange)
	}
	return text
}

func (s score) title() string { return title(monthOf(s.pack, s.Company, s.Month)) }

// line words the score as one of several.
func (s score) line() string { return s.title() + ". " + s.Sentence() + "." }

// filedIn returns the period whose filing has the score.
func (s score) filedIn() reports.Subject { return reports.SubjectFor(s.pack, s.Company, s.Month) }

// aboutToFail reports whether one more miss, report or repeat would make a running month short.
func (s score) aboutToFail() bool { return s.running && s.OnTheEdge() }
