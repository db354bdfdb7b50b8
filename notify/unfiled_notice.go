package notify

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// A notice's letter comes with a filing. So a month that calls for one would go
// unremarked until its quarter is filed, or for good under a pack that is filed on request.

// sweepUnfiledNotices counts each state's last month once a day, and when the packs change.
func (n *Notifier) sweepUnfiledNotices(ctx context.Context) error {
	states, err := tracker.Get(ctx, n.tracker, (*tracker.View).States)
	errs := []error{err}
	for _, state := range states {
		errs = append(errs, n.sweepUnfiledNoticesOf(ctx, state))
	}
	return errors.Join(errs...)
}

func (n *Notifier) sweepUnfiledNoticesOf(ctx context.Context, state sla.State) error {
	var counted *stamp
	err := n.queueFrom(ctx, func(v *tracker.View) (due []newDelivery, err error) {
		lead, err := v.Pack(state)
		if err != nil {
			return nil, err
		}
		now := v.Now.In(lead.Zone)
		if counted, err = n.staleStamp(v, "notices", state, now.Format(time.DateOnly)); counted == nil {
			return nil, err
		}
		current, err := unfiledNotices(v, stateMonth{state, sla.MonthOf(now).Add(-1)})
		for a := range current {
			due = append(due, newDeliveries(a, n.router.withStaff(a))...)
		}
		return due, err
	})
	if err != nil {
		return err
	}
	return n.saveStamp(ctx, counted)
}

// unfiledNotices lists a month's scores that call for a notice, and that no monthly filing will announce.
func unfiledNotices(v *tracker.View, m stateMonth) (map[alert]score, error) {
	answerers, err := m.answerers(v)
	if err != nil {
		return nil, err
	}
	answerers = slices.DeleteFunc(answerers, func(d answerer) bool {
		hasNotice := slices.ContainsFunc(d.pack.Objectives(d.company, m.month), func(o *sla.Objective) bool { return o.NoticeOf > 0 })
		return !hasNotice || d.pack.Filing(d.company, m.month).Every == sla.EveryMonth
	})
	scores, err := m.scores(v, answerers, v.Rules.Of(m.state).MonthsBehind())
	if err != nil {
		return nil, err
	}
	current := map[alert]score{}
	for _, s := range scores {
		if !s.NoticeDue {
			continue
		}
		filings, err := s.filedIn().Filings(v)
		if err != nil {
			return nil, err
		}
		if len(filings) == 0 {
			current[alert{Kind: KindNoticeUnfiled, Subject: s.subject(), State: m.state}] = s
		}
	}
	return current, nil
}

func bundleUnfiledNotices(v *tracker.View, due []delivery) (*bundle, error) {
	var months []stateMonth
	for _, d := range due {
		m, err := d.Alert.stateMonth()
		if err != nil {
			return nil, err
		}
		months = append(months, m)
	}
	current := map[alert]score{}
	for _, m := range withoutRepeats(months) {
		ofMonth, err := unfiledNotices(v, m)
		if err != nil {
			return nil, err
		}
		maps.Copy(current, ofMonth)
	}
	b, scores := sift(due, current)
	if len(scores) > 0 {
		b.message = unfiledNoticeMessage(scores)
	}
	return b, nil
}

func unfiledNoticeMessage(scores []score) *message {
	slices.SortFunc(scores, func(a, b score) int { return cmp.Compare(a.subject(), b.subject()) })
	subjects := make([]reports.Subject, len(scores))
	for i, s := range scores {
		subjects[i] = s.filedIn()
	}
	what := words.Count(len(scores), "short result")
	if len(scores) == 1 {
		what = scores[0].title()
	}
	m := &message{headline: "A notice to the Commission is called for: " + what, path: sharedPath(subjects)}
	m.list(len(scores), func(i int) string { return scores[i].line() })
	m.say("The letter is drafted when the period is filed: a quarter once it has ended, and a month under a pack that is filed on request when a person files it.")
	return m
}
