package reports

import (
	"maps"
	"slices"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Stage is where a month's filing stands, in words for a list.
type Stage string

// The stages of a filing.
const (
	StageHeld        Stage = "held for review"
	StageToAmend     Stage = "to amend"
	StageToSign      Stage = "to sign off"
	StageSigned      Stage = "signed off"
	StageMailWaiting Stage = "mail waiting"
	StageMailRefused Stage = "mail not delivered"
	StageSent        Stage = "sent"
)

// FiledMonth is a month's latest filing, as it stands against the record now.
type FiledMonth struct {
	Filing
	Stage Stage
	// Differs is true where the jobs leave the filing as it is, though a person
	// might amend it.
	Differs bool
	// Now is the month's headline, where that is no longer the filing's.
	Now string
}

// Overview lists the filed months, by state, then latest first. It looks afresh
// only at those that can have changed since the jobs last did.
func Overview(v *tracker.View) ([]FiledMonth, error) {
	filings, err := LatestFilings(v)
	if err != nil {
		return nil, err
	}
	steps, err := Steps(v, "", sla.Month{})
	if err != nil {
		return nil, err
	}
	differing, err := differingFilings(v.Tx)
	if err != nil {
		return nil, err
	}
	states, err := filedStates(v)
	if err != nil {
		return nil, err
	}
	months := make([]FiledMonth, len(filings))
	for i, f := range filings {
		months[i] = FiledMonth{Filing: f, Stage: f.stage(steps), Differs: slices.Contains(differing, f.key)}
	}
	for _, state := range states {
		if err := lookAfresh(v, state, months); err != nil {
			return nil, err
		}
	}
	return months, nil
}

// lookAfresh brings up to date those of a state's months that are in its backlog.
func lookAfresh(v *tracker.View, state sla.State, all []FiledMonth) error {
	b, err := backlogOf(v, state)
	if err != nil {
		return err
	}
	inDoubt := map[sla.Month]*FiledMonth{}
	for i, m := range all {
		if m.State == state && b.includes(m.Month) {
			inDoubt[m.Month] = &all[i]
		}
	}
	for months := range slices.Chunk(slices.SortedFunc(maps.Keys(inDoubt), sla.Month.Compare), monthsPerSurvey) {
		s, err := surveyMonths(v, b.pack, months...)
		if err != nil {
			return err
		}
		for _, month := range months {
			c, err := s.closing(v, month)
			if err != nil {
				return err
			}
			inDoubt[month].update(c)
		}
	}
	return nil
}

func (m *FiledMonth) update(c *Closing) {
	m.Differs = len(c.Outdated) > 0
	if c.Stale {
		m.Stage = StageToAmend
	}
	if now := c.Record.Headline(); c.Stale && now != m.Result {
		m.Now = now
	}
	if c.Held() {
		m.Stage = StageHeld
	}
}

// stage says how far the steps have taken a filing.
func (f *Filing) stage(steps []Step) Stage {
	stage := StageToSign
	for _, s := range steps {
		switch {
		case !s.isAbout(f) || s.aboutNotice():
		case s.Refusal != "":
			stage = StageMailRefused
		case s.reachedCommission():
			stage = StageSent
		case s.Kind == SignedOff && stage == StageToSign:
			stage = StageSigned
		case s.Kind == Mailed && stage != StageSent:
			stage = StageMailWaiting
		}
	}
	return stage
}

// FiledAs returns the latest filing of a state's month, or nil if it has none.
func FiledAs(v *tracker.View, state sla.State, month sla.Month) (*FiledMonth, error) {
	c := &Closing{}
	if err := c.readFilings(v, state, month); err != nil || len(c.Filings) == 0 {
		return nil, err
	}
	return &FiledMonth{Filing: c.Filings[0], Stage: c.Filings[0].stage(c.Steps)}, nil
}
