package reports

import (
	"maps"
	"slices"
	"strings"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Stage is where a month's filing stands, in words for a list.
type Stage string

// The stages of a filing.
const (
	StageRunning     Stage = "running"
	StageToFile      Stage = "to file"
	StageHeld        Stage = "held for review"
	StageToAmend     Stage = "to amend"
	StageToSign      Stage = "to sign off"
	StageToSend      Stage = "to send" // a notice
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
	roster, err := v.Roster(state)
	if err != nil {
		return err
	}
	marks, err := v.Marks(tracker.ForFilings, state)
	if err != nil {
		return err
	}
	backlogs, err := backlogsOf(v, roster, marks)
	if err != nil {
		return err
	}
	for _, b := range backlogs {
		inDoubt := map[Subject]*FiledMonth{}
		for i, m := range all {
			if m.Pack == b.pack.ID && b.includes(m.Month) {
				inDoubt[m.Subject()] = &all[i]
			}
		}
		err := eachClosing(v, b.pack, slices.Collect(maps.Keys(inDoubt)), func(c *Closing) error {
			inDoubt[c.Record.Subject()].update(c)
			return nil
		})
		if err != nil {
			return err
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

// FilingsOf lists the latest of each filing that has a ticket's month, under the packs that hold it.
func FilingsOf(v *tracker.View, verdict *sla.Verdict) (filed []FiledMonth, err error) {
	filings, err := Filings(v, verdict.State, verdict.Month)
	if err != nil || len(filings) == 0 {
		return nil, err
	}
	steps, err := Steps(v, verdict.State, verdict.Month)
	for i, f := range filings {
		isLatest := i == 0 || !filings[i-1].Subject().Is(f.Subject())
		if isLatest && verdict.Under(f.Pack) != nil && strings.EqualFold(f.Company, verdict.Terms.Company) {
			filed = append(filed, FiledMonth{Filing: f, Stage: f.stage(steps)})
		}
	}
	return filed, err
}
