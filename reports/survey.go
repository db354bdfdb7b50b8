package reports

import (
	"slices"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// survey is what one pass over history gives one pack's records of some periods.
type survey struct {
	pack    *sla.Pack
	roster  *tracker.Roster
	tally   *sla.Tally
	tickets map[sla.Month][]judged // it has a key for each month that was asked for
}

// monthsPerSurvey bounds how many months' tickets are in memory at once.
const monthsPerSurvey = 12

// mostMonthsReadAgain is how many months' tickets cost less to read twice than skimming a year saves.
const mostMonthsReadAgain = 1

// surveyOf reads the periods of some of a pack's subjects, at least one, and the
// earlier months that their charts and notices need. The pack judges on its own.
func surveyOf(v *tracker.View, pack *sla.Pack, subjects ...Subject) (*survey, error) {
	var months []sla.Month
	for _, s := range subjects {
		months = append(months, s.Months()...)
	}
	behind := max(pack.MonthsBehind(), monthsCharted-1)
	scope := tracker.Scope{
		State: pack.State,
		From:  slices.MinFunc(months, sla.Month.Compare).Add(-behind),
		To:    slices.MaxFunc(months, sla.Month.Compare),
	}
	roster, err := v.Roster(pack.State)
	if err != nil {
		return nil, err
	}
	alone := v.Under(v.Rules.Only(pack))
	// Where most of the months are only added up, it pays to skim all and read the few again.
	skims := len(months) <= mostMonthsReadAgain
	reader := alone
	if skims {
		reader = alone.Skimming()
	}
	s, err := tracker.Gather(reader, scope, func() *survey {
		s := &survey{pack, roster, alone.Rules.Tally(v.Now), map[sla.Month][]judged{}}
		for _, m := range months {
			s.tickets[m] = nil
		}
		return s
	})
	if err != nil {
		return nil, err
	}
	if skims {
		if err := alone.ReadInFull(s.withOutages()); err != nil {
			return nil, err
		}
	}
	roster.Succeed(s.tally)
	census, err := alone.Census(pack.State)
	s.tally.CountLines(census)
	return s, err
}

// withOutages lists the tickets that were kept, with the others of their outages.
func (s *survey) withOutages() (all []judged) {
	listed := map[judged]bool{}
	for _, tickets := range s.tickets {
		for _, j := range tickets {
			if carrier := j.Outage[0]; !listed[carrier] {
				listed[carrier] = true
				all = append(all, j.Outage...)
			}
		}
	}
	return all
}

// inSurveys cuts some subjects, which are in order of month, into those that one survey serves.
func inSurveys(subjects []Subject) (parts [][]Subject) {
	for len(subjects) > 0 {
		tooLate := subjects[0].Month.Add(monthsPerSurvey)
		count, _ := slices.BinarySearchFunc(subjects, tooLate, func(s Subject, m sla.Month) int { return s.Month.Compare(m) })
		parts, subjects = append(parts, subjects[:count]), subjects[count:]
	}
	return parts
}

// eachClosing hands over the closing of each of some of a pack's subjects, in order of month.
func eachClosing(v *tracker.View, pack *sla.Pack, subjects []Subject, visit func(*Closing) error) error {
	for _, some := range inSurveys(slices.SortedStableFunc(slices.Values(subjects), byMonth)) {
		s, err := surveyOf(v, pack, some...)
		if err != nil {
			return err
		}
		for _, subject := range some {
			c, err := s.closing(v, subject)
			if err != nil {
				return err
			}
			if err := visit(c); err != nil {
				return err
			}
		}
	}
	return nil
}

func byMonth(a, b Subject) int { return a.Month.Compare(b.Month) }

// Add implements [tracker.Gatherer].
func (s *survey) Add(j judged) {
	s.tally.Add(j.Verdict)
	if kept, wanted := s.tickets[j.Verdict.Month]; wanted && j.Verdict.Pack == s.pack.ID {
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
