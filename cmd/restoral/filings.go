package main

import (
	"cmp"
	"context"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (a *app) filingsCommand() *cobra.Command {
	var of subjectFlags
	check := a.onSnapshot("check", "List what to check before signing off a month, and where its filing stands", takes(), func(v *tracker.View, _ []string) error {
		closing, err := of.closing(v)
		if err != nil {
			return err
		}
		return a.print(closing.String())
	})
	file := a.onRecord("file", "File or amend a final month now, without waiting for the jobs", takes(), func(ctx context.Context, t *tracker.Tracker, _ []string) error {
		subject, err := tracker.Get(ctx, t, of.subject)
		if err != nil {
			return err
		}
		f, err := a.filer(t).FileSubject(ctx, a.actor(), subject)
		if err != nil {
			return err
		}
		return a.printLine("%s is filed in %s: %s", f.Name(), a.config.FilingsFolder(), f.Result)
	})
	return group("filings", "Check, file, sign off and send the records for the Commissions", a.filingsListCommand(), a.calendarCommand(), of.bind(check), of.bind(file),
		a.stepCommand("sign", "Sign off a month's latest filing", reports.SignedOff),
		a.stepCommand("send", "Mail the Commission its copy of a filing that is signed off", reports.Mailed),
		a.stepCommand("mark-sent", "Record a filing made by hand, such as on the Commission's portal", reports.FiledByHand),
		a.filingsGetCommand())
}

func (a *app) filingsListCommand() *cobra.Command {
	var state string
	cmd := a.onSnapshot("list", "List the filings and their revisions", takes(), func(v *tracker.View, _ []string) error {
		only, err := v.OptionalState(state)
		if err != nil {
			return err
		}
		filings, err := reports.Filings(v, only, sla.Month{})
		if err != nil {
			return err
		}
		latest, err := reports.Overview(v)
		stages := map[string]string{}
		for _, m := range latest {
			stages[m.Name()] = string(m.Stage)
			if m.Differs {
				stages[m.Name()] += "; differs from the record"
			}
		}
		t := texttable.New("FILING", "FILED", "RESULT", "STAGE")
		for _, f := range filings {
			t.Add(f.Name(), words.Time(f.AsOf.In(zoneOf(v, f.State))), f.Result, cmp.Or(stages[f.Name()], "replaced"))
		}
		return a.printTable(t, "No filings.", err)
	})
	cmd.Flags().StringVar(&state, "state", "", "only this `state`")
	return cmd
}

func (a *app) calendarCommand() *cobra.Command {
	return a.onRecord("calendar", "List what is due when, for every Commission", takes(), func(ctx context.Context, t *tracker.Tracker, _ []string) error {
		all, err := tracker.Get(ctx, t, func(v *tracker.View) ([]reports.Due, error) { return complaints.Calendar(v, a.filer(t)) })
		table := texttable.New("DUE", "WHAT", "STAGE", "TO")
		for _, d := range all {
			table.Add(d.When(), d.What(), string(d.Stage), d.Commission)
		}
		return a.printTable(table, "Nothing is due.", err)
	})
}

func (a *app) filingsGetCommand() *cobra.Command {
	var out output
	cmd := a.onSnapshot("get NAME", "Write a filed document as it was frozen, or list a filing's documents with their SHA-256", takes("a filing's or document's name"),
		func(v *tracker.View, args []string) error {
			f, err := reports.FilingNamed(v, args[0])
			if err != nil {
				return err
			}
			if f.Name() != args[0] {
				d, err := f.Document(v, args[0])
				return a.writeDocument(&out, d, err)
			}
			documents, err := f.Documents(v)
			t := texttable.New("", "")
			for _, d := range documents {
				t.Add(d.SHA256, d.Name)
			}
			return a.printTable(t, "", err)
		})
	out.bindFile(cmd)
	return cmd
}

func (a *app) writeDocument(out *output, d *reports.Document, err error) error {
	if err != nil {
		return err
	}
	out.chosen = d.Format()
	return a.write(out, func(w io.Writer, _ reports.Format) error {
		_, err := w.Write(d.Content)
		return err
	})
}

func (a *app) stepCommand(use, short string, kind reports.StepKind) *cobra.Command {
	var of subjectFlags
	step := reports.Step{Kind: kind}
	cmd := of.bind(a.onRecord(use, short, takes(), func(ctx context.Context, t *tracker.Tracker, _ []string) error {
		subject, err := tracker.Get(ctx, t, of.subject)
		if err != nil {
			return err
		}
		return a.takeStep(ctx, t, step.About(subject))
	}))
	cmd.Flags().IntVar(&step.Revision, "revision", 0, "refuse unless this `number` is the latest revision")
	if kind == reports.NoticeWorded {
		cmd.Flags().StringVar(&step.Cause, "cause", "", "why the standard was missed, in `words`")
		cmd.Flags().StringVar(&step.Remedy, "remedy", "", "what is being done about it, in `words`")
		require(cmd, "cause", "remedy")
		return cmd
	}
	cmd.Flags().StringVar(&step.Note, "note", "", "a note for the record, in `words`")
	if kind == reports.FiledByHand || kind == reports.NoticeMarked {
		require(cmd, "note")
	}
	return cmd
}

func (a *app) takeStep(ctx context.Context, t *tracker.Tracker, step reports.Step) error {
	n, err := a.notifier(t)
	switch {
	case err != nil:
	case step.Kind != reports.Mailed && step.Kind != reports.NoticeMailed:
		err = a.filer(t).Take(ctx, a.actor(), step)
	default:
		if err = n.MailCommission(ctx, a.actor(), a.filer(t), step); err == nil {
			_, err = n.Deliver(ctx, usualPatience)
		}
	}
	if err != nil {
		return err
	}
	return t.Read(ctx, func(v *tracker.View) error {
		steps, err := step.Subject().Steps(v)
		if err != nil {
			return err
		}
		last := steps[len(steps)-1]
		if err := a.printLine("%s", last.Sentence(zoneOf(v, last.State))); err != nil {
			return err
		}
		switch {
		case last.Kind == reports.FiledByHand, last.Kind == reports.NoticeMarked:
			return a.warnIfStale(v, last)
		case last.Refusal != "":
			return tracker.Errorf(tracker.Conflict, "the mail has not reached every address; see restoral notify list")
		case len(last.Recipients) > 0 && last.LeftAt.IsZero():
			return tracker.Errorf(tracker.Conflict, "the mail stays in the outbox; see restoral notify list")
		}
		return nil
	})
}

// warnIfStale follows a step that only records what a person has done already.
func (a *app) warnIfStale(v *tracker.View, step reports.Step) error {
	closing, err := step.Subject().Close(v)
	if err == nil && closing.Stale {
		a.say("warning: The figures have changed since %s was filed, so what was sent will need its amendment.", step.Filing())
	}
	return err
}

// zoneOf returns a state's zone, or UTC if its pack is gone.
func zoneOf(v *tracker.View, state sla.State) *time.Location {
	pack, err := v.Rules.Pack(state)
	if err != nil {
		return time.UTC
	}
	return pack.Zone
}
