package reports

import (
	"context"
	"slices"
	"strings"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

// Take records a step. Signing off and mailing need a filing whose figures still
// hold, signing off waits for the month's reviews, and nothing is sent before it
// is signed off. A step that mails only asks for that: package notify sends it.
func (f *Filer) Take(ctx context.Context, actor tracker.Actor, s Step) error {
	if err := actor.Need(tracker.RoleCompliance, "sign off or send a filing"); err != nil {
		return err
	}
	s.Note, s.Cause, s.Remedy = strings.TrimSpace(s.Note), strings.TrimSpace(s.Cause), strings.TrimSpace(s.Remedy)
	if err := f.Tracker.KeepFolder(ctx, actor); err != nil {
		return err
	}
	if s.Pack == "" && s.State != "" && !s.Month.IsZero() {
		subject, err := tracker.Get(ctx, f.Tracker, Choice{State: s.State, Company: s.Company, Month: s.Month, Quarter: s.Quarter}.Subject)
		if err != nil {
			return err
		}
		s = s.About(subject)
	}
	if s.Kind == SignedOff || s.mails() {
		// This is slow, so it is done on a snapshot. A mail is checked again as it leaves.
		if err := f.Tracker.Read(ctx, s.checkFigures); err != nil {
			return err
		}
	}
	err := f.Tracker.DB().Exclusive(ctx, func(tx *db.Tx) error {
		v := f.Tracker.In(tx)
		s.Actor, s.At = actor.Name, v.Now
		return f.record(v, &s)
	})
	if err != nil || s.Document == "" {
		return err
	}
	return f.copyToFolder(ctx)
}

// checkFigures also pins the step to the revision that it has looked at.
func (s *Step) checkFigures(v *tracker.View) error {
	if err := v.CheckPacks(s.State); err != nil {
		return err
	}
	c, err := s.Subject().Close(v)
	if err != nil {
		return err
	}
	if err := s.pin(c); err != nil {
		return err
	}
	name := c.Filings[0].Name()
	switch {
	case c.Held():
		return tracker.Errorf(tracker.Conflict, "the figures have changed since %s was filed, and its amendment is held until %s", name, c.untilReviewed())
	case c.Stale:
		return tracker.Errorf(tracker.Conflict, "the figures have changed since %s was filed; file the amendment first", name)
	case s.Kind == SignedOff && len(c.Reviews) > 0:
		return tracker.Errorf(tracker.Conflict, "%s cannot be signed off until %s", name, c.untilReviewed())
	}
	return nil
}

// pin sets the step's revision to the latest, unless it names another.
func (s *Step) pin(c *Closing) error {
	if len(c.Filings) == 0 {
		return tracker.Errorf(tracker.Conflict, "%s is not filed yet; file it first, on the Months page or with: restoral filings file %s", s.Subject(), s.Subject().Flags())
	}
	latest := c.Filings[0].Revision
	if s.Revision != 0 && s.Revision != latest {
		return tracker.Errorf(tracker.Conflict, "the latest revision of %s is %d, not %d; look at that first", s.Subject(), latest, s.Revision)
	}
	s.Revision = latest
	return nil
}

func (f *Filer) record(v *tracker.View, s *Step) (err error) {
	c := &Closing{}
	if err := c.readFilings(v, s.Subject()); err != nil {
		return err
	}
	if err := s.pin(c); err != nil {
		return err
	}
	if c.Notice, err = c.notice(v); err != nil {
		return err
	}
	if err := s.check(c); err != nil {
		return err
	}
	switch s.Kind {
	case Mailed:
		s.Document = c.Filings[0].CommissionCopy()
	case NoticeMailed, NoticeMarked:
		if s.Document, err = f.freezeNotice(v, c.Notice, len(c.Steps)+1); err != nil {
			return err
		}
	default:
	}
	return addStep(v.Tx, &c.Filings[0], s)
}

func (s *Step) check(c *Closing) error {
	conflict := func(text string) error { return tracker.Errorf(tracker.Conflict, "%s %s", c.Filings[0].Name(), text) }
	known := s.Kind == SignedOff || s.Kind == NoticeWorded || s.sends()
	switch {
	case !known || s.mails() != (len(s.Recipients) > 0):
		return tracker.Errorf(tracker.Invalid, "%q is not a step, or its recipients do not suit it", s.Kind)
	case s.aboutNotice() && c.Notice == nil:
		return conflict("calls for no notice")
	case s.Kind == NoticeWorded:
		return tracker.Refuse(append(tracker.CheckRemark("cause", s.Cause), tracker.CheckRemark("remedy", s.Remedy)...)...)
	case s.repeats(c) && s.mails():
		return conflict("has this mail on record already; to send it again, give a note that says why, or retry the first among the alerts")
	case s.repeats(c):
		return conflict("has this on record already: " + words.Label(s.Kind))
	case s.sends() && !c.Has(SignedOff):
		return conflict("is not signed off, and nothing is sent to a Commission before that")
	case s.aboutNotice() && c.Notice.Cause == "":
		return conflict("has a notice with no cause and remedy; write those first")
	case s.byHand() || s.Note != "":
		return tracker.Refuse(tracker.CheckRemark(tracker.FieldNote, s.Note)...)
	}
	return nil
}

// repeats reports whether the step would only do again what an earlier one did.
// One whose mail reached no one, or whose letter had other words, did not.
func (s *Step) repeats(c *Closing) bool {
	for _, e := range c.Steps {
		if e.Kind != s.Kind || e.Revision != s.Revision {
			continue
		}
		alike := slices.Equal(e.Recipients, s.Recipients) && e.Note == s.Note
		failed := e.LeftAt.IsZero() && e.mails() && (e.Refusal != "" || c.followedUp(e))
		reworded := e.aboutNotice() && c.wordingAt(e.Number) != c.wordingAt(0)
		if s.Kind == SignedOff || alike && !failed && !reworded {
			return true
		}
	}
	return false
}
