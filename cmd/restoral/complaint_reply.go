package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/tracker"
)

func (a *app) complaintDraftCommand() *cobra.Command {
	var out output
	cmd := a.onSnapshot("draft COMPLAINT", "Write the next reply as a PDF, with the code by which to send it", takesComplaint, func(v *tracker.View, args []string) error {
		d, err := a.draftOf(v, args[0])
		if err != nil {
			return err
		}
		document, err := d.PDF()
		if err := a.writeDocument(&out, document, err); err != nil {
			return err
		}
		for _, warning := range d.Warnings {
			a.say("warning: %s", warning)
		}
		a.say("Once you have read it, send it today with: restoral complaint send %s --draft %s", d.ID(), d.Code)
		return nil
	})
	out.bindFile(cmd)
	return cmd
}

func bindSending(cmd *cobra.Command, s *complaints.Sending, noteUsage string) {
	cmd.Flags().StringVar(&s.Draft, "draft", "", "the `code` at the head of the draft that you read; see restoral complaint draft")
	cmd.Flags().StringVar(&s.Note, "note", "", noteUsage)
	require(cmd, "draft")
}

func (a *app) complaintSendCommand() *cobra.Command {
	var s complaints.Sending
	cmd := a.onRecord("send COMPLAINT", "Freeze the draft that you read, and mail it to the Commission", takesComplaint, func(ctx context.Context, t *tracker.Tracker, args []string) error {
		n, err := a.notifier(t)
		if err != nil {
			return err
		}
		s.Complaint = args[0]
		revision, err := n.MailReply(ctx, a.actor(), a.filer(t), s)
		if err != nil {
			return err
		}
		if _, err := n.Deliver(ctx, usualPatience); err != nil {
			return err
		}
		return t.Read(ctx, func(v *tracker.View) error { return a.sayReply(v, args[0], revision) })
	})
	bindSending(cmd, &s, "a note for the record, in `words`")
	cmd.Flags().StringArrayVar(&s.Recipients, "to", nil, "an `address` to mail it to; repeatable (default that of the last reply, or of the company's filings)")
	return cmd
}

func (a *app) complaintMarkSentCommand() *cobra.Command {
	var s complaints.Sending
	cmd := a.onRecord("mark-sent COMPLAINT", "Freeze the draft that you read, to send by hand", takesComplaint, func(ctx context.Context, t *tracker.Tracker, args []string) error {
		s.Complaint = args[0]
		revision, err := complaints.Send(ctx, a.filer(t), a.actor(), s)
		if err != nil {
			return err
		}
		a.say("Get the PDF to send with: restoral complaint get %q --out FILE", args[0])
		return t.Read(ctx, func(v *tracker.View) error { return a.sayReply(v, args[0], revision) })
	})
	bindSending(cmd, &s, "how it is sent, in `words`")
	require(cmd, "note")
	return cmd
}

// sayReply fails if the reply's mail has not reached every address.
func (a *app) sayReply(v *tracker.View, name string, revision int) error {
	c, err := complaints.Find(v, name)
	if err != nil {
		return err
	}
	reply := c.Replies[len(c.Replies)-revision]
	if err := a.printLine("%s", reply.Sentence(c.Zone(v))); err != nil {
		return err
	}
	if reply.Waiting() {
		return tracker.Errorf(tracker.Conflict, "the mail has not reached every address, and stays in the outbox; see restoral notify list")
	}
	return nil
}

func (a *app) complaintGetCommand() *cobra.Command {
	var out output
	var revision int
	cmd := a.onSnapshot("get COMPLAINT", "Write a reply as it was sent", takesComplaint, func(v *tracker.View, args []string) error {
		c, err := complaints.Find(v, args[0])
		if err != nil {
			return err
		}
		document, err := c.Document(v, revision)
		return a.writeDocument(&out, document, err)
	})
	cmd.Flags().IntVar(&revision, "revision", 0, "the revision's `number` (default the latest)")
	out.bindFile(cmd)
	return cmd
}
