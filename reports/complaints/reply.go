package complaints

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

// Reply is one that was sent. Its document never changes.
type Reply struct {
	// Key tells it from every other complaint's replies.
	Key      int64
	Revision int // from 1
	AsOf     time.Time
	// Recipients are the addresses of its mail. With none, it went by hand as Note says.
	Recipients []string
	Note       string
	SHA256     string
	Actor      string
	At         time.Time

	// LeftAt is when the mail server took it.
	LeftAt time.Time
	// Refusal says why its mail has not reached every recipient, and Held why it must not leave.
	Refusal, Held string

	draft, matter string
}

func (r Reply) mails() bool { return len(r.Recipients) > 0 }

func (r Reply) reached() bool { return !r.mails() || !r.LeftAt.IsZero() }

func (r Reply) owed() bool { return r.mails() && (r.LeftAt.IsZero() || r.Refusal != "") }

// Waiting reports whether its mail has yet to reach some recipient, and may leave.
func (r Reply) Waiting() bool { return r.owed() && r.Held == "" }

// whyHeld keeps a mail that is still queued from going to the Commission about the
// wrong customer. A changed ticket does not hold it: the reply gives its own date.
func (c *Complaint) whyHeld(r Reply) string {
	switch {
	case !r.owed():
		return ""
	case r.Revision < len(c.Replies):
		return fmt.Sprintf("revision %d has replaced it", len(c.Replies))
	case c.Withdrawn != "":
		return "the complaint is withdrawn"
	case r.matter != c.matter():
		return "the complaint's number, customer or period has changed since"
	}
	return ""
}

// Sentence says how the reply was sent, with its times in a zone.
func (r Reply) Sentence(zone *time.Location) string {
	text := fmt.Sprintf("Revision %d, by %s, %s: ", r.Revision, r.Actor, words.Time(r.At.In(zone)))
	if r.mails() {
		text += "by mail to " + words.And(r.Recipients) + "; " + r.fate(zone) + "."
	} else {
		text += "by hand."
	}
	if r.Note != "" {
		text += " " + r.Note
	}
	return text
}

func (r Reply) fate(zone *time.Location) string {
	switch left := "it left " + words.Time(r.LeftAt.In(zone)); {
	case r.reached() && r.Refusal != "":
		return left + ", but not for all: " + r.Refusal
	case r.reached():
		return left
	case r.Held != "":
		return "it will not leave, as " + r.Held
	case r.Refusal != "":
		return "it was not delivered: " + r.Refusal
	}
	return "the mail server has not taken it yet"
}

// Document returns a revision as it was sent, or with 0 the latest.
func (c *Complaint) Document(v *tracker.View, revision int) (*reports.Document, error) {
	i := slices.IndexFunc(c.Replies, func(r Reply) bool { return r.Revision == revision || revision == 0 })
	if len(c.Replies) == 0 {
		return nil, tracker.Errorf(tracker.NotFound, "no reply to complaint %s has been sent, so there is only a draft", c.Number)
	}
	if i < 0 {
		return nil, tracker.Errorf(tracker.NotFound, "the reply to complaint %s has no revision %d; its latest is %d", c.Number, revision, len(c.Replies))
	}
	row, err := replyColumn(v.Tx, c.Replies[i], "content")
	return document(c.fileName(c.Replies[i].Revision), row.Content), err
}

func (c *Complaint) fileName(revision int) string {
	return fmt.Sprintf("reply-%s-r%d", c.Number, revision)
}

var unfitForName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

func document(name string, content []byte) *reports.Document {
	sum := sha256.Sum256(content)
	name = unfitForName.ReplaceAllString(name, "-") + reports.PDF.Extension()
	return &reports.Document{Name: name, SHA256: hex.EncodeToString(sum[:]), Size: int64(len(content)), Content: content}
}
