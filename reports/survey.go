package reports

import (
	"slices"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// survey is what one pass over history gives the records of some months.
type survey struct {
	pack    *sla.Pack
	tally   *sla.Tally
	tickets map[sla.Month][]judged // it has a key for each month that was asked for
}

// monthsPerSurvey bounds how many months' tickets are in memory at once.
const monthsPerSurvey = 12

// surveyMonths reads some months, at least one, and the earlier ones that their
// charts and notices need.
func surveyMonths(v *tracker.View, pack *sla.Pack, months ...sla.Month) (*survey, error) {
	behind := max(pack.MonthsBehind(), monthsCharted-1)
	scope := tracker.Scope{
		State: pack.State,
		From:  slices.MinFunc(months, sla.Month.Compare).Add(-behind),
		To:    slices.MaxFunc(months, sla.Month.Compare),
	}
	return tracker.Gather(v, scope, func() *survey {
		s := &survey{pack, v.Rules.Tally(v.Now), map[sla.Month][]judged{}}
		for _, m := range months {
			s.tickets[m] = nil
		}
		return s
	})
}

func surveyState(v *tracker.View, state sla.State, month sla.Month) (*survey, error) {
	pack, err := v.Pack(state)
	if err != nil {
		return nil, err
	}
	return surveyMonths(v, pack, month)
}

func (s *survey) figuresFrom(first, last sla.Month) (months []sla.Figures) {
	for m := first; m.Compare(last) <= 0; m = m.Add(1) {
		months = append(months, s.tally.Of(s.pack, m))
	}
	return months
}

// Add implements [tracker.Gatherer].
func (s *survey) Add(j judged) {
	s.tally.Add(j.Verdict)
	if kept, wanted := s.tickets[j.Verdict.Month]; wanted {
		s.tickets[j.Verdict.Month] = append(kept, j)
	}
}

// Merge implements [tracker.Gatherer].
func (s *survey) Merge(other *survey) {
	s.tally.Merge(other.tally)
	for month, tickets := range other.tickets {
		s.tickets[month] = append(s.tickets[month], tickets...)
	}
}
