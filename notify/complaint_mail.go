package notify

import (
	"context"
	"fmt"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/tracker"
)

// ReplyAddresses returns where a complaint's reply is mailed unless its sender says
// otherwise: where its last mail went, or else where the company's filings go.
func (n *Notifier) ReplyAddresses(v *tracker.View, c *complaints.Complaint) ([]string, error) {
	for _, r := range c.Replies {
		if len(r.Recipients) > 0 {
			return r.Recipients, nil
		}
	}
	return n.commissionAddresses(v, c.State, c.Company)
}

// MailReply freezes a complaint's reply and queues its mail, by default to
// [Notifier.ReplyAddresses]. It returns the reply's revision.
func (n *Notifier) MailReply(ctx context.Context, actor tracker.Actor, filer *reports.Filer, s complaints.Sending) (revision int, err error) {
	const byHand = "or send it by hand and record that"
	if !n.CanMail() {
		return 0, tracker.Errorf(tracker.Conflict, "no mail server is set up; set smtp.host, %s", byHand)
	}
	if len(s.Recipients) == 0 {
		s.Recipients, err = tracker.Get(ctx, n.tracker, func(v *tracker.View) ([]string, error) {
			c, err := complaints.Find(v, s.Complaint)
			if err != nil {
				return nil, err
			}
			return n.ReplyAddresses(v, c)
		})
		if err != nil {
			return 0, err
		}
	}
	if len(s.Recipients) == 0 {
		return 0, tracker.Errorf(tracker.Conflict, "no address is set for this Commission; give one, %s", byHand)
	}
	if revision, err = complaints.Send(ctx, filer, actor, s); err != nil {
		return 0, err
	}
	return revision, n.queueFrom(ctx, replyMail)
}

// waitingReply is one whose mail has yet to leave, and may.
type waitingReply struct {
	complaint *complaints.Complaint
	complaints.Reply
}

func waitingReplies(v *tracker.View) (map[alert]waitingReply, error) {
	all, err := complaints.List(v)
	waiting := map[alert]waitingReply{}
	for _, c := range all {
		for _, r := range c.Replies {
			if r.Waiting() {
				waiting[alert{Kind: KindComplaintReply, Subject: c.ID(), Step: r.Key, State: c.State}] = waitingReply{c, r}
			}
		}
	}
	return waiting, err
}

func replyMail(v *tracker.View) (due []newDelivery, err error) {
	waiting, err := waitingReplies(v)
	for a, r := range waiting {
		due = append(due, newDeliveries(a, mailTo(r.Recipients))...)
	}
	return due, err
}

// replyMessage returns nil if the mail has left already, or is held. Only its attachment names the customer.
func (n *Notifier) replyMessage(v *tracker.View, a alert) (*message, error) {
	waiting, err := waitingReplies(v)
	r, holds := waiting[a]
	if err != nil || !holds {
		return nil, err
	}
	c := r.complaint
	document, err := c.Document(v, r.Revision)
	if err != nil {
		return nil, err
	}
	from, err := reports.Letterhead{Name: n.settings.Carrier}.For(v, c.Company)
	if err != nil {
		return nil, err
	}
	m := &message{headline: "Reply to complaint " + c.Number, attachments: []reports.Document{*document}, byAPerson: true}
	if r.Revision > 1 {
		m.headline += fmt.Sprint(", revision ", r.Revision)
	}
	if from.Name != "" {
		m.headline = from.Name + ": " + m.headline
	}
	m.say("To the " + c.Commission + ":")
	m.say("Attached is our reply to complaint " + c.Number + ", with the customer's record from " + c.Period() + ".")
	m.say("SHA-256 of " + document.Name + ": " + document.SHA256)
	return m, nil
}
