package reports

import (
	"fmt"
	"slices"

	"github.com/restoral/restoral/tracker"
)

// A step only asks for a mail, which may leave much later. So each time that it
// is about to, its document is held against the record again.

// owed reports whether a step's mail has yet to reach some of its recipients.
func (s Step) owed() bool { return s.mails() && (s.LeftAt.IsZero() || s.Refusal != "") }

// MailsWaiting lists the steps whose mail has yet to leave, and may.
func MailsWaiting(v *tracker.View) ([]Step, error) {
	owed, err := owedMails(v)
	return slices.DeleteFunc(owed, func(s Step) bool { return s.Held != "" }), err
}

// StuckMails lists the steps whose mail is held or was refused, and that no one
// has followed up by sending again.
func StuckMails(v *tracker.View) ([]Step, error) {
	owed, err := owedMails(v)
	return slices.DeleteFunc(owed, func(s Step) bool { return s.Held == "" && s.Refusal == "" }), err
}

// owedMails leaves out those that a later step has taken over from, and notices
// that are withdrawn.
func owedMails(v *tracker.View) (owed []Step, err error) {
	steps, err := unfinishedMails(v.Tx)
	if err != nil {
		return nil, err
	}
	for _, s := range steps {
		c := &Closing{}
		if err := c.readFilings(v, s.Subject()); err != nil {
			return nil, err
		}
		withdrawn := s.aboutNotice() && c.Filings[0].Notice != NoticeDue
		if withdrawn || c.followedUp(s) {
			continue
		}
		if s.Revision == c.Filings[0].Revision {
			if c, err = s.Subject().Close(v); err != nil {
				return nil, err
			}
		}
		s.Held = c.whyHeld(s)
		owed = append(owed, s)
	}
	return owed, nil
}

// followedUp reports whether someone has since sent the same kind of document again.
func (c *Closing) followedUp(s Step) bool {
	return slices.ContainsFunc(c.Steps, func(later Step) bool {
		return later.Number > s.Number && later.sends() && later.aboutNotice() == s.aboutNotice()
	})
}

// whyHeld says why a step's mail must not leave, or returns "" if it may.
func (c *Closing) whyHeld(s Step) string {
	latest := &c.Filings[0]
	switch {
	case !s.owed():
		return ""
	case c.followedUp(s):
		return "it was sent again, so this mail will not leave"
	case s.aboutNotice() && latest.Notice != NoticeDue:
		return "the notice is withdrawn, so this mail will not leave"
	case s.Revision != latest.Revision:
		return fmt.Sprintf("revision %d has replaced it, so this mail will not leave; sign off and send that one", latest.Revision)
	case c.Stale:
		return "the figures have changed since"
	case s.aboutNotice() && c.wordingAt(s.Number) != c.wordingAt(0):
		return "the letter has been reworded since; send it again"
	}
	return ""
}

// lastSent returns the latest revision that the Commission has, or nil.
func (c *Closing) lastSent() *Filing {
	for i := range c.Filings {
		f := &c.Filings[i]
		if slices.ContainsFunc(c.Steps, func(s Step) bool { return s.isAbout(f) && !s.aboutNotice() && s.reachedCommission() }) {
			return f
		}
	}
	return nil
}
