// Restoral holds a telephone carrier's trouble tickets against its tariffs, and
// produces what follows: deadlines, alerts, bill credits and Commission reports.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/cmd/internal/wording"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/tracker"
)

func main() { os.Exit(runProcess(time.Now)) }

func runProcess(clock func() time.Time) int {
	defer collectLessOften(heapFloor)()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	return run(ctx, &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr, environ: os.Environ(), clock: clock}, os.Args[1:])
}

// The exit statuses besides 0.
const (
	exitFailure = 1
	exitUsage   = 2
)

// run runs one command line and returns its exit status.
func run(ctx context.Context, a *app, args []string) int {
	root := a.rootCommand()
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	if err = errors.Join(err, a.close()); err == nil {
		return 0
	}
	for line := range strings.Lines(inWords(err)) {
		a.say("restoral: %s", strings.TrimSuffix(line, "\n"))
	}
	if _, usage := errors.AsType[usageError](err); usage || !a.started || errors.Is(err, sheet.ErrSetting) {
		a.say("See: %s --help", cmd.CommandPath())
		return exitUsage
	}
	return exitFailure
}

// inWords gives an error's message, with the fields that a refusal finds at fault
// named as the desk names them. Errors about files list no faults, and keep their
// columns' names. A field that [asFlags] has made a flag stays one.
func inWords(err error) string {
	message := err.Error()
	refusal, refused := errors.AsType[*tracker.Error](err)
	if !refused || len(refusal.Faults) == 0 {
		return message
	}
	plain := wording.Summary(refusal)
	if strings.Contains(message, "--"+refusal.Message) {
		flag := refusal.Faults[0].Field
		plain = string(flag) + strings.TrimPrefix(plain, wording.Label(flag))
	}
	return strings.Replace(message, refusal.Message, plain, 1)
}

type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func (a *app) rootCommand() *cobra.Command {
	root := group("restoral", "Outage and restoration compliance for telephone carriers")
	for _, part := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Tickets:", []*cobra.Command{a.serveCommand(), a.assessCommand(), a.importCommand(), a.ticketCommand(), a.boardCommand()}},
		{"Major outages:", []*cobra.Command{a.incidentCommand(), a.dutyCommand(), a.centreCommand()}},
		{"The carrier:", []*cobra.Command{a.rulesCommand(), a.companyCommand(), a.linesCommand(), a.causesCommand()}},
		{"Month end:", []*cobra.Command{a.reportCommand(), a.filingsCommand(), a.noticeCommand(), a.complaintCommand(), a.reviewsCommand(), a.creditsCommand(), a.recordsCommand(), a.trendsCommand()}},
		{"Running it:", []*cobra.Command{a.jobsCommand(), a.notifyCommand(), a.userCommand(), a.tokenCommand(), a.backupCommand(), a.restoreCommand(), a.copyCommand()}},
	} {
		root.AddGroup(&cobra.Group{ID: part.title, Title: part.title})
		for _, cmd := range part.commands {
			cmd.GroupID = part.title
			root.AddCommand(cmd)
		}
	}
	root.Example, root.Version = "  restoral serve --demo\n  restoral assess tickets.csv", release()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	flags := root.PersistentFlags()
	flags.StringVar(&a.flags.db, "db", "", "the `database`: a SQLite file or a postgres:// URL (default restoral.db)")
	flags.StringVar(&a.flags.rules, "rules", "", "a `folder` of rule packs, to add to the built-in ones or replace them")
	flags.StringVar(&a.flags.config, "config", "", "the settings `file` (default restoral.yaml, if it exists)")
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups()); err != nil {
			return err
		}
		a.started = true
		return a.configure()
	}
	return root
}

// group makes a command that only holds others, and refuses a name that is not among them.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: name, Short: short, Args: cobra.ArbitraryArgs, SuggestionsMinimumDistance: 2,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return cmd.Help()
			}
			if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
				return usagef("unknown command %q; did you mean %s?", args[0], near[0])
			}
			return usagef("unknown command %q", args[0])
		}}
	cmd.AddCommand(commands...)
	return cmd
}

// takes checks that a command has exactly the named arguments.
func takes(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < len(names) {
			return usagef("%s needs %s", cmd.Name(), names[len(args)])
		} else if len(args) > len(names) {
			return usagef("%s does not take the argument %q", cmd.Name(), args[len(names)])
		}
		return nil
	}
}
