package reports

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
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
	Kind StepKind
	// These are its [Subject]. With no Pack, a step that is taken is about the state's lead pack.
	Pack    sla.PackID
	State   sla.State
	Company string
	Month   sla.Month
	Quarter bool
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
	// Refusal says why the mail has not reached all of its recipients, and will not by itself.
	Refusal string
	// Held says why the mail must not leave. Only a [Closing] and [StuckMails] set it.
	Held string
}

// Subject returns what the step is about.
func (s Step) Subject() Subject {
	return Subject{cmp.Or(s.Pack, sla.PackID(s.State)), s.State, s.Company, s.Month, s.Quarter}
}

// About returns the step with a subject.
func (s Step) About(subject Subject) Step {
	s.Pack, s.State, s.Company, s.Month, s.Quarter = subject.Pack, subject.State, subject.Company, subject.Month, subject.Quarter
	return s
}

// Filing names the filing that the step is about.
func (s Step) Filing() string { return s.Subject().revision(s.Revision) }

// Sentence words the step, with its times in a zone.
func (s Step) Sentence(zone *time.Location) string {
	text := fmt.Sprintf("%s: revision %d %s by %s", words.Time(s.At.In(zone)), s.Revision, words.Label(s.Kind), s.Actor)
	if s.mails() {
		text += " to " + words.And(s.Recipients) + "; " + s.fate(zone)
	}
	if s.Note != "" {
		text += ". " + s.Note
	}
	return text
}

// fate says what has become of a step's mail.
func (s Step) fate(zone *time.Location) string {
	var parts []string
	if !s.LeftAt.IsZero() {
		parts = append(parts, "the mail left "+words.Time(s.LeftAt.In(zone)))
	}
	switch {
	case s.Refusal != "" && s.LeftAt.IsZero():
		parts = append(parts, "the mail was not delivered: "+s.Refusal)
	case s.Refusal != "":
		parts = append(parts, "but not for all: "+s.Refusal)
	}
	if s.Held != "" {
		parts = append(parts, "it is held, as "+s.Held)
	}
	return cmp.Or(strings.Join(parts, "; "), "the mail server has not confirmed it yet")
}

func (s Step) mails() bool { return s.Kind == Mailed || s.Kind == NoticeMailed }

func (s Step) byHand() bool { return s.Kind == FiledByHand || s.Kind == NoticeMarked }

func (s Step) sends() bool { return s.mails() || s.byHand() }

func (s Step) reachedCommission() bool { return s.byHand() || s.mails() && !s.LeftAt.IsZero() }

func (s Step) aboutNotice() bool {
	return s.Kind == NoticeWorded || s.Kind == NoticeMailed || s.Kind == NoticeMarked
}

func (s Step) isAbout(f *Filing) bool {
	return s.Subject().Is(f.Subject()) && s.Revision == f.Revision
}
