package main

import (
	"cmp"
	"context"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var takesComplaint = takes("a complaint's number or id")

func (a *app) complaintCommand() *cobra.Command {
	return group("complaint", "Answer a customer's complaint to a Commission", a.complaintLogCommand(), a.complaintListCommand(), a.complaintShowCommand(),
		a.complaintEditCommand(), a.complaintDraftCommand(), a.complaintSendCommand(), a.complaintMarkSentCommand(), a.complaintGetCommand())
}

// complaintFlags are those that log or change a complaint.
type complaintFlags struct {
	values    typed.Values
	circuits  []string
	replyFile string
}

func bindComplaint(cmd *cobra.Command, f *complaintFlags) {
	f.values = typed.Values{}
	cmd.Flags().StringArrayVar(&f.circuits, "circuit", nil, "the `id` or phone number of a circuit that it is about; repeatable")
	fieldFlag(cmd, f.values, sla.FieldAccount, "the `account` that it is about, with all of its circuits")
	fieldFlag(cmd, f.values, sla.FieldCustomer, "the customer's whole `name`: alone, or to say whose time on a circuit that changed hands")
	fieldFlag(cmd, f.values, sla.FieldState, "the Commission's `state`, for an account with circuits in several")
	fieldFlag(cmd, f.values, sla.FieldCompany, "the short `name` of the company that answers, for circuits of several")
	fieldFlag(cmd, f.values, complaints.FieldDue, "the `date` by which the Commission wants the reply")
	fieldFlag(cmd, f.values, complaints.FieldFrom, "the first `date` of the period (default a year before the last)")
	fieldFlag(cmd, f.values, complaints.FieldTo, "the last `date` of the period (default today)")
	fieldFlag(cmd, f.values, complaints.FieldSummary, "what the customer says, in `words` that no reply shows")
	fieldFlag(cmd, f.values, complaints.FieldReply, "the reply's `words`")
	cmd.Flags().StringVar(&f.replyFile, "reply-file", "", "a `file` of text with the reply's words, or - for standard input")
	cmd.MarkFlagsMutuallyExclusive("reply", "reply-file")
}

func (f *complaintFlags) fields(stdin io.Reader) (complaints.Fields, error) {
	if len(f.circuits) > 0 {
		f.values[complaints.FieldCircuits] = strings.Join(f.circuits, "\n")
	}
	var text []byte
	var err error
	switch f.replyFile {
	case "":
		return f.values, nil
	case "-":
		text, err = io.ReadAll(stdin)
	default:
		text, err = os.ReadFile(f.replyFile)
	}
	f.values[complaints.FieldReply] = strings.TrimPrefix(string(text), "\ufeff")
	return f.values, err
}

func (a *app) complaintLogCommand() *cobra.Command {
	var flags complaintFlags
	var out *output
	cmd := a.onRecord("log NUMBER", "Log a complaint under the Commission's number", takes("the Commission's number"), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		fields, err := flags.fields(a.stdin)
		if err != nil {
			return err
		}
		fields[complaints.FieldNumber] = args[0]
		id, err := complaints.Log(ctx, t, a.actor(), fields)
		if err != nil {
			return err
		}
		return t.Read(ctx, func(v *tracker.View) error { return a.showComplaint(v, id, out) })
	})
	cmd.Example = `  restoral complaint log 26-0417 --due 2026-05-01 --account A-45012 --from 2026-01-01`
	bindComplaint(cmd, &flags)
	require(cmd, "due")
	cmd.MarkFlagsOneRequired("circuit", "account", "customer")
	out = resultFlags(cmd)
	return cmd
}

func (a *app) complaintEditCommand() *cobra.Command {
	var flags complaintFlags
	var out *output
	cmd := a.onRecord("edit COMPLAINT", "Word the reply, move the due date, or correct or withdraw a complaint", takesComplaint, func(ctx context.Context, t *tracker.Tracker, args []string) error {
		fields, err := flags.fields(a.stdin)
		if err != nil {
			return err
		}
		c, err := findComplaint(ctx, t, args[0])
		if err != nil {
			return err
		}
		changed, err := complaints.Change(ctx, t, a.actor(), c.ID(), 0, fields)
		if err != nil {
			return err
		}
		if !changed {
			a.say("note: Nothing was changed.")
		}
		return t.Read(ctx, func(v *tracker.View) error { return a.showComplaint(v, c.ID(), out) })
	})
	bindComplaint(cmd, &flags)
	fieldFlag(cmd, flags.values, complaints.FieldNumber, "the Commission's `number`")
	fieldFlag(cmd, flags.values, complaints.FieldWithdrawn, "why it needs no answer, in `words`; empty to take that back")
	fieldFlag(cmd, flags.values, complaints.FieldReopen, "the Commission asks for a further reply, by --due").NoOptDefVal = "true"
	out = resultFlags(cmd)
	return cmd
}

func findComplaint(ctx context.Context, t *tracker.Tracker, name string) (*complaints.Complaint, error) {
	return tracker.Get(ctx, t, func(v *tracker.View) (*complaints.Complaint, error) { return complaints.Find(v, name) })
}

func (a *app) complaintListCommand() *cobra.Command {
	var out *output
	cmd := a.onSnapshot("list", "List the complaints, the open ones first", takes(), func(v *tracker.View, _ []string) error {
		all, err := complaints.List(v)
		if err != nil {
			return err
		}
		t := texttable.New("ID", "NUMBER", "STATE", "CUSTOMER", "DUE", "STAGE")
		for _, c := range all {
			t.Add(c.ID(), c.Number, string(c.State), words.Clip(c.Whom(), 40), c.When(v), string(c.Stage()))
		}
		text := t.String()
		if len(all) == 0 {
			text = "No complaints.\n"
		}
		return show(a, out, complaints.NewListJSON(all), text)
	})
	out = outputFlags(cmd, reports.Table, reports.JSON)
	return cmd
}

func (a *app) complaintShowCommand() *cobra.Command {
	var out *output
	cmd := a.onSnapshot("show COMPLAINT", "Show a complaint, its replies, and what has changed since the last", takesComplaint, func(v *tracker.View, args []string) error {
		return a.showComplaint(v, args[0], out)
	})
	out = outputFlags(cmd, reports.Table, reports.JSON)
	return cmd
}

func (a *app) draftOf(v *tracker.View, name string) (*complaints.Draft, error) {
	c, err := complaints.Find(v, name)
	if err != nil {
		return nil, err
	}
	return c.Draft(v, a.config.Letterhead, "")
}

func (a *app) showComplaint(v *tracker.View, name string, out *output) error {
	d, err := a.draftOf(v, name)
	if err != nil {
		return err
	}
	history, err := d.History(v)
	if err != nil {
		return err
	}
	facts := texttable.New("", "")
	facts.Add("Complaint", d.Number+" ("+d.ID()+"), to the "+d.Commission)
	facts.Add("Customer", d.Whom())
	facts.Add("Circuits", cmp.Or(words.And(d.Circuits), "all of the account's in "+string(d.State)))
	facts.Add("Period", d.Period())
	facts.Add("Due", d.When(v))
	facts.Add("Stage", string(d.Stage()))
	var sent []string
	for _, r := range d.Replies {
		sent = append(sent, r.Sentence(d.Zone(v)))
	}
	text := facts.String() + listed("The record", d.Overview) + listed("The customer says", d.Summary) + listed("The reply", d.Wording) + listed("Sent", sent...) +
		listed("The record has changed since the last reply", d.Changes...) + listed("Warnings", d.Warnings...) + listed("History", history...)
	return show(a, out, d.JSON(), text)
}

// listed gives some items under a title, or nothing if the first is missing or empty.
func listed(title string, items ...string) string {
	if len(items) == 0 || items[0] == "" {
		return ""
	}
	var b strings.Builder
	for _, item := range items {
		b.WriteString(texttable.Item(item))
	}
	return "\n" + title + "\n" + b.String()
}
