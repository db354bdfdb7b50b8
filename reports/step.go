package reports

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// StepKind is what a person did about a filing, or about its notice.
type StepKind string

// The kinds of step.
const (
	SignedOff    StepKind = "signed_off"
	Mailed       StepKind = "mailed"
	FiledByHand  StepKind = "filed_by_hand" // on a Commission's portal, or on paper
	NoticeWorded StepKind = "notice_worded"
	NoticeMailed StepKind = "notice_mailed"
	NoticeMarked StepKind = "notice_marked_sent"
)

// Step is one thing that a person did about a filing. Steps are only ever added.
type Step struct {
	Kind  StepKind
	State sla.State
	Month sla.Month
	// Revision is the one that the person saw, which must be the latest.
	Revision int
	Note     string
	// Recipients are the addresses to which a mail goes.
	Recipients []string
	// Cause and Remedy word a notice.
	Cause, Remedy string

	// These are set on record.
	Number   int64
	Actor    string
	At       time.Time
	Document string    // the name of the one that was sent
	LeftAt   time.Time // when the mail server took it
}

// Filing names the filing that the step is about.
func (s Step) Filing() string {
	return (&Filing{State: s.State, Month: s.Month, Revision: s.Revision}).Name()
}

// Sentence words the step, with its times in a zone.
func (s Step) Sentence(zone *time.Location) string {
	text := fmt.Sprintf("%s: revision %d %s by %s", words.Time(s.At.In(zone)), s.Revision, words.Label(s.Kind), s.Actor)
	switch {
	case len(s.Recipients) == 0:
	case s.LeftAt.IsZero():
		text += " to " + words.And(s.Recipients) + "; the mail has not left yet"
	default:
		text += " to " + words.And(s.Recipients) + "; the mail left " + words.Time(s.LeftAt.In(zone))
	}
	if s.Note != "" {
		text += ". " + s.Note
	}
	return text
}

// Take records a step. Signing off and mailing need a filing whose figures still
// hold, and nothing is mailed before it is signed off. A step that mails only
// asks for that: package notify sends it.
func (f *Filer) Take(ctx context.Context, actor tracker.Actor, s Step) error {
	if err := actor.Need(tracker.RoleCompliance, "sign off or send a filing"); err != nil {
		return err
	}
	s.Note, s.Cause, s.Remedy = strings.TrimSpace(s.Note), strings.TrimSpace(s.Cause), strings.TrimSpace(s.Remedy)
	if s.Kind == SignedOff || s.mails() {
		c, err := tracker.Get(ctx, f.Tracker, func(v *tracker.View) (*Closing, error) { return Close(v, s.State, s.Month) })
		if err != nil {
			return err
		} else if c.Stale {
			return tracker.Errorf(tracker.Conflict, "the figures have changed since %s was filed; file the amendment first", c.Filings[0].Name())
		}
	}
	err := f.Tracker.DB().Exclusive(ctx, func(tx *db.Tx) error {
		v := f.Tracker.In(tx)
		filing, earlier, err := s.subject(v)
		if err != nil {
			return err
		}
		s.Actor, s.At = actor.Name, v.Now
		if err := s.check(filing, earlier); err != nil {
			return err
		}
		switch s.Kind {
		case Mailed:
			s.Document = filing.CommissionCopy()
		case NoticeMailed, NoticeMarked:
			if s.Document, err = f.freezeNotice(v, noticeOf(*filing, earlier), len(earlier)+1); err != nil {
				return err
			}
		default:
		}
		return addStep(tx, filing, &s)
	})
	if err != nil || s.Document == "" {
		return err
	}
	return f.copyToFolder(ctx)
}

func (s *Step) mails() bool { return s.Kind == Mailed || s.Kind == NoticeMailed }

// subject returns the filing that the step is about, and its month's steps so far.
func (s *Step) subject(v *tracker.View) (*Filing, []Step, error) {
	filings, err := Filings(v, s.State, s.Month)
	switch {
	case err != nil:
		return nil, nil, err
	case len(filings) == 0 || s.State == "" || s.Month.IsZero():
		return nil, nil, tracker.Errorf(tracker.Conflict, "%s %s is not filed yet; file it first, on the Months page or with: restoral filings file --state %[1]s --month %[2]s", s.State, s.Month)
	case s.Revision != 0 && s.Revision != filings[0].Revision:
		return nil, nil, tracker.Errorf(tracker.Conflict, "the latest revision of %s %s is %d, not %d; look at that first", s.State, s.Month, filings[0].Revision, s.Revision)
	}
	s.Revision = filings[0].Revision
	steps, err := Steps(v, s.State, s.Month)
	return &filings[0], steps, err
}

func (s *Step) check(filing *Filing, earlier []Step) error {
	taken := func(kind StepKind) bool {
		return slices.ContainsFunc(earlier, func(e Step) bool {
			return e.Kind == kind && e.Revision == s.Revision && (kind == SignedOff || slices.Equal(e.Recipients, s.Recipients) && e.Note == s.Note)
		})
	}
	conflict := func(text string) error { return tracker.Errorf(tracker.Conflict, "%s %s", filing.Name(), text) }
	notice := noticeOf(*filing, earlier)
	switch {
	case !slices.Contains([]StepKind{SignedOff, Mailed, FiledByHand, NoticeWorded, NoticeMailed, NoticeMarked}, s.Kind) || s.mails() != (len(s.Recipients) > 0):
		return tracker.Errorf(tracker.Invalid, "%q is not a step, or its recipients do not suit it", s.Kind)
	case (s.Kind == NoticeWorded || s.Kind == NoticeMailed || s.Kind == NoticeMarked) && filing.Notice != NoticeDue:
		return conflict("calls for no notice")
	case s.Kind == NoticeWorded:
		return tracker.Refuse(append(tracker.CheckRemark("cause", s.Cause), tracker.CheckRemark("remedy", s.Remedy)...)...)
	case taken(s.Kind):
		return conflict("has this on record already: " + words.Label(s.Kind))
	case s.mails() && !taken(SignedOff):
		return conflict("is not signed off, and nothing is mailed to a Commission before that")
	case s.Kind == NoticeMailed && notice.Cause == "":
		return conflict("has a notice with no cause and remedy; write those first")
	case s.Kind == FiledByHand || s.Kind == NoticeMarked || s.Note != "":
		return tracker.Refuse(tracker.CheckRemark(tracker.FieldNote, s.Note)...)
	}
	return nil
}
