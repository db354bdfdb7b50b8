package reports

import (
	"slices"
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// NoticeStage is how near a filed month is to calling for a notice. The zero
// value is not near at all.
type NoticeStage string

// The stages.
const (
	NoticeNear NoticeStage = "near"
	NoticeDue  NoticeStage = "due"
)

func stageOf(f *sla.Figures) NoticeStage {
	switch {
	case f.NoticeDue:
		return NoticeDue
	case f.NoticeNear:
		return NoticeNear
	}
	return ""
}

// Notice is the letter to the Commission that a month's latest filing calls for.
type Notice struct {
	Filing
	Cause, Remedy string
	// Sent is true once a letter with the figures as they are filed now has left,
	// or someone has marked one sent.
	Sent bool
	// Amended is true where a letter was sent, but with other figures or before
	// the notice was withdrawn.
	Amended bool
	// Reworded is true where the cause or remedy is no longer as it was sent.
	Reworded bool
}

// Withdrawal is what an amended record tells a Commission that has a notice which no longer stands.
const Withdrawal = "The notice that was sent for this period is withdrawn: by these figures, none is due."

type wording struct{ cause, remedy string }

// wordingAt returns the letter's wording as it stood at a step, or with 0 now.
func (c *Closing) wordingAt(step int64) (w wording) {
	for _, s := range c.Steps {
		if s.Kind == NoticeWorded && (step == 0 || s.Number < step) {
			w = wording{s.Cause, s.Remedy}
		}
	}
	return w
}

// lastNoticeSent returns the last step by which a letter reached the Commission.
func (c *Closing) lastNoticeSent() (Step, bool) {
	for _, s := range slices.Backward(c.Steps) {
		if s.aboutNotice() && s.reachedCommission() {
			return s, true
		}
	}
	return Step{}, false
}

func (c *Closing) withdrawn() bool {
	_, sent := c.lastNoticeSent()
	return sent && c.Filings[0].Notice != NoticeDue
}

// notice returns nil unless the latest filing calls for one.
func (c *Closing) notice(v *tracker.View) (n *Notice, err error) {
	if c.Filings[0].Notice != NoticeDue {
		return nil, nil
	}
	w := c.wordingAt(0)
	n = &Notice{Filing: c.Filings[0], Cause: w.cause, Remedy: w.remedy}
	sent, found := c.lastNoticeSent()
	if !found {
		return n, nil
	}
	n.Amended, err = c.noticeAmendedSince(v, sent.Revision)
	n.Sent = !n.Amended && sent.Refusal == ""
	n.Reworded = n.Sent && c.wordingAt(sent.Number) != w
	return n, err
}

// noticeAmendedSince reports whether a later revision has withdrawn the notice,
// or the latest gives its letter other figures.
func (c *Closing) noticeAmendedSince(v *tracker.View, revision int) (bool, error) {
	i := len(c.Filings) - revision
	if i == 0 {
		return false, nil
	}
	if slices.ContainsFunc(c.Filings[:i], func(f Filing) bool { return f.Notice != NoticeDue }) {
		return true, nil
	}
	was, err := c.Filings[i].keyedFigures(v)
	if err != nil {
		return false, err
	}
	is, err := c.Filings[0].keyedFigures(v)
	return is.quoted().differFrom(was.quoted()), err
}

// Notices lists the notices that are called for, sent or not.
func Notices(v *tracker.View) (notices []*Notice, err error) {
	filings, err := LatestFilings(v)
	if err != nil {
		return nil, err
	}
	for _, f := range filings {
		if f.Notice != NoticeDue {
			continue
		}
		c := &Closing{}
		if err := c.readFilings(v, f.Subject()); err != nil {
			return nil, err
		}
		n, err := c.notice(v)
		if err != nil {
			return nil, err
		}
		notices = append(notices, n)
	}
	return notices, nil
}

// WithdrawnNotices lists the latest filings that call for no notice, though one
// was sent for their month.
func WithdrawnNotices(v *tracker.View) ([]Filing, error) {
	filings, err := LatestFilings(v)
	if err != nil {
		return nil, err
	}
	steps, err := Steps(v, "", sla.Month{})
	return slices.DeleteFunc(filings, func(f Filing) bool {
		sent := func(s Step) bool {
			return s.Subject().Is(f.Subject()) && s.aboutNotice() && s.reachedCommission()
		}
		return f.Notice == NoticeDue || !slices.ContainsFunc(steps, sent)
	}), err
}

// NearNotices lists the last filing of each series, if one more short month would
// call for a notice. It goes by the earlier months as they are filed now, and dates
// each filing by the last amendment that bears on it.
func NearNotices(v *tracker.View) (near []Filing, err error) {
	filings, err := LatestFilings(v)
	for i, f := range filings {
		if i > 0 && filings[i-1].Subject().series() == f.Subject().series() {
			continue
		}
		nears := f.Notice == NoticeNear
		if f.Notice == "" && f.Short && !f.Quarter {
			nears, f.AsOf = nearsNotice(v.Rules, f, filings[i:])
		}
		if nears {
			near = append(near, f)
		}
	}
	return near, err
}

func nearsNotice(rules *sla.Rules, last Filing, filings []Filing) (nears bool, since time.Time) {
	pack, err := rules.Named(string(last.Pack))
	if err != nil || pack.Standard(last.Month) == nil || len(pack.Objectives(last.Company, last.Month)) > 1 {
		return false, since
	}
	standard := pack.Standard(last.Month)
	run := standard.ShortRun(last.Month, func(m sla.Month) bool {
		if pack.Covers(last.Company, m) != sla.CoversAll {
			return false
		}
		i := slices.IndexFunc(filings, func(f Filing) bool { return f.Subject().series() == last.Subject().series() && f.Month == m && f.Short })
		if i >= 0 && filings[i].AsOf.After(since) {
			since = filings[i].AsOf
		}
		return i >= 0
	})
	return standard.NoticeAfter > 0 && standard.NearsNotice(run), since
}
