package complaints

import (
	"context"
	"net/mail"
	"slices"
	"strings"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Sending asks for a complaint's next reply to be frozen as sent.
type Sending struct {
	// Complaint is as [Find] takes it.
	Complaint string
	// Draft is the [Draft.Code] of what the sender saw.
	Draft string
	// Recipients ask for a mail, which package notify sends. With none, the reply goes by hand as Note says.
	Recipients []string
	Note       string
}

// FieldRecipients is the field of faults in [Sending.Recipients].
const FieldRecipients sla.Field = "recipients"

// Send freezes the draft that the sender saw, and returns its revision. It refuses
// one that no longer holds. Asked again by the same sender, it only returns the revision.
func Send(ctx context.Context, f *reports.Filer, actor tracker.Actor, s Sending) (revision int, err error) {
	const what = "send a reply"
	if err := actor.Need(tracker.RoleCompliance, what); err != nil {
		return 0, err
	}
	s.Draft, s.Note = strings.TrimSpace(s.Draft), strings.TrimSpace(s.Note)
	s.Recipients = slices.Compact(slices.Sorted(slices.Values(s.Recipients)))
	if err := s.check(); err != nil {
		return 0, err
	}
	if err := f.Tracker.ReadyToFreeze(ctx, actor); err != nil {
		return 0, err
	}
	// A long record is slow to print, so that is done on a snapshot.
	var d *Draft
	err = f.Tracker.Read(ctx, func(v *tracker.View) error {
		c, err := Find(v, s.Complaint)
		if err != nil {
			return err
		}
		if revision, err = s.sentAlready(c, actor); err != nil || revision > 0 {
			return err
		}
		d, err = s.draft(v, c, f.Letterhead)
		return err
	})
	if err != nil || revision > 0 {
		return revision, err
	}
	content, err := d.print("")
	if err != nil {
		return 0, err
	}
	return tracker.Put(ctx, f.Tracker, actor, tracker.RoleCompliance, what, func(v *tracker.View) (int, error) { return s.store(v, actor, d, content) })
}

func (s *Sending) check() error {
	var faults []sla.Fault
	for _, address := range s.Recipients {
		if parsed, err := mail.ParseAddress(address); err != nil || parsed.Address != address {
			faults = append(faults, fault(FieldRecipients, "has %q, which is not an address like name@example.com", address))
		}
	}
	if len(s.Recipients) == 0 || s.Note != "" {
		faults = append(faults, tracker.CheckRemark(tracker.FieldNote, s.Note)...)
	}
	return tracker.Refuse(faults...)
}

// sentAlready returns the revision that a double click or a retry has made, or 0.
func (s *Sending) sentAlready(c *Complaint, actor tracker.Actor) (int, error) {
	i := slices.IndexFunc(c.Replies, func(r Reply) bool { return r.draft == s.Draft })
	if i < 0 {
		return 0, nil
	}
	r := c.Replies[i]
	if r.Actor != actor.Name || r.Note != s.Note || !slices.Equal(r.Recipients, s.Recipients) {
		return 0, tracker.Errorf(tracker.Conflict, "nothing more was sent: %s has sent this draft already, as revision %d", r.Actor, r.Revision)
	}
	return r.Revision, nil
}

func staleDraft() error {
	return tracker.Errorf(tracker.Conflict, "nothing was sent: the draft that you saw is not of today, or the reply or the record has changed since; read the new draft, and send that")
}

// draft returns the one that the sender saw, if it is fit to send.
func (s *Sending) draft(v *tracker.View, c *Complaint, carrier reports.Letterhead) (*Draft, error) {
	if err := v.FitToFreeze(); err != nil {
		return nil, err
	}
	d, err := c.Draft(v, carrier, s.Draft)
	switch {
	case err != nil:
		return nil, err
	case c.Withdrawn != "":
		return nil, tracker.Errorf(tracker.Conflict, "complaint %s is withdrawn; take that back before you answer it", c.Number)
	case c.Wording == "":
		return nil, tracker.Errorf(tracker.Conflict, "the reply to complaint %s has no words yet; write them first", c.Number)
	case len(d.record.services) == 0:
		return nil, tracker.Errorf(tracker.Conflict, "%s", c.noCircuit())
	case d.Code != s.Draft:
		return nil, staleDraft()
	case d.repeats && s.Note == "" && c.Replies[0].Refusal == "":
		return nil, refuse(tracker.FieldNote, "is needed, to say why this is sent again: revision %d had the same words and record", len(c.Replies))
	}
	return d, nil
}

func (s *Sending) store(v *tracker.View, actor tracker.Actor, d *Draft, content []byte) (revision int, err error) {
	c, err := Find(v, d.ID())
	if err != nil {
		return 0, err
	}
	if revision, err = s.sentAlready(c, actor); err != nil || revision > 0 {
		return revision, err
	}
	if c.Version != d.Version || len(c.Replies) != len(d.Replies) {
		return 0, staleDraft()
	}
	row := replyRow{
		ComplaintID: c.key, Revision: len(c.Replies) + 1, Draft: d.Code, AsOf: db.At(d.record.asOf), Matter: c.matter(), Facts: d.facts,
		Recipients: neverNil(s.Recipients), Note: s.Note, SHA256: document("", content).SHA256, Content: content, Actor: actor.Name, RecordedAt: db.At(v.Now),
	}
	return row.Revision, v.Tx.Create(&row).Error
}
