package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/cmd/internal/auth"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

// roster is the accounts, with the record that they are kept beside.
type roster struct {
	*auth.Accounts
	record *tracker.Tracker
}

// accountCommand makes a command on the accounts. One that adds may also make the database.
func (a *app) accountCommand(use, short string, adds bool, args cobra.PositionalArgs, run func(context.Context, roster, []string) error) *cobra.Command {
	return &cobra.Command{Use: use, Short: short, Args: args, RunE: func(cmd *cobra.Command, args []string) error {
		open := a.existingRecord
		if adds {
			open = a.record
		}
		t, err := open(cmd.Context())
		if err != nil {
			return err
		}
		return run(cmd.Context(), roster{auth.New(t, auth.Cost), t}, args)
	}}
}

func roleFlag(cmd *cobra.Command, role *tracker.Role) *cobra.Command {
	flagOf(cmd, role, "role", tracker.ParseRole, "the `role`: "+words.Or(tracker.Roles()))
	require(cmd, "role")
	return cmd
}

func (a *app) userCommand() *cobra.Command {
	var role tracker.Role
	var fromStdin bool
	passwordFlag := func(cmd *cobra.Command) *cobra.Command {
		cmd.Flags().BoolVar(&fromStdin, "password-stdin", false, "read the password from standard input, instead of printing a link with which to set it")
		return cmd
	}
	name := takes("a user's name")
	add := a.accountCommand("add NAME", "Add a user, and print a one-time link that sets their password", true, name, func(ctx context.Context, accounts roster, args []string) error {
		password, err := a.password(fromStdin)
		if err == nil {
			err = accounts.AddUser(ctx, a.actor(), args[0], role, password)
		}
		if err != nil || fromStdin {
			return a.done(err, "Added %s.", args[0])
		}
		return a.printLink(ctx, accounts, args[0])
	})
	reset := a.accountCommand("password NAME", "Print a one-time link that sets a new password", false, name, func(ctx context.Context, accounts roster, args []string) error {
		if !fromStdin {
			return a.printLink(ctx, accounts, args[0])
		}
		password, err := a.password(true)
		if err == nil {
			err = accounts.SetPassword(ctx, a.actor(), args[0], password)
		}
		return a.done(err, "The password of %s is set.", args[0])
	})
	setRole := a.accountCommand("role NAME", "Change a user's role", false, name, func(ctx context.Context, accounts roster, args []string) error {
		return a.done(accounts.SetRole(ctx, a.actor(), args[0], role), "%s has the %s role.", args[0], role)
	})
	access := func(verb, short string) *cobra.Command {
		return a.accountCommand(verb+" NAME", short, false, name, func(ctx context.Context, accounts roster, args []string) error {
			return a.done(accounts.SetDisabled(ctx, a.actor(), args[0], verb == "disable"), "%s is %sd.", args[0], verb)
		})
	}
	list := a.accountCommand("list", "List the users", false, takes(), func(ctx context.Context, accounts roster, _ []string) error {
		users, err := accounts.Users(ctx)
		t := texttable.New("NAME", "ROLE", "STATUS")
		for _, u := range users {
			t.Add(u.Name, string(u.Role), u.Status())
		}
		return a.printTable(t, "No users.", err)
	})
	return group("user", "Manage who may sign in to the desk", passwordFlag(roleFlag(add, &role)), list, passwordFlag(reset), roleFlag(setRole, &role),
		access("disable", "Shut a user out, at once"), access("enable", "Let a disabled user back in"))
}

func (a *app) password(fromStdin bool) (string, error) {
	if !fromStdin {
		return "", nil
	}
	line, err := bufio.NewReader(io.LimitReader(a.stdin, 1024)).ReadString('\n')
	if line = strings.TrimRight(line, "\r\n"); line == "" {
		return "", errors.Join(errors.New("standard input has no password"), err)
	}
	return line, nil
}

func (a *app) printLink(ctx context.Context, accounts roster, name string) error {
	served, err := tracker.Get(ctx, accounts.record, (*tracker.View).ServerURL)
	if err != nil {
		return err
	}
	secret, err := accounts.Link(ctx, a.actor(), name)
	if err != nil {
		return err
	}
	a.say("Give %s this link, to set a password. It works once, for three days, and replaces any earlier one.", name)
	// A running server knows its address better than this command's defaults do.
	a.config.Notify.BaseURL = cmp.Or(a.config.Notify.BaseURL, served)
	return a.printLine("%s", a.link(secret))
}

func (a *app) tokenCommand() *cobra.Command {
	var role tracker.Role
	name := takes("a token's name")
	create := a.accountCommand("create NAME", "Make a token for the API, and print it; it cannot be shown again", true, name, func(ctx context.Context, accounts roster, args []string) error {
		secret, err := accounts.CreateToken(ctx, a.actor(), args[0], role)
		return a.done(err, "%s", secret)
	})
	revoke := a.accountCommand("revoke NAME", "Make a token useless, at once", false, name, func(ctx context.Context, accounts roster, args []string) error {
		return a.done(accounts.RevokeToken(ctx, a.actor(), args[0]), "The token %s is revoked.", args[0])
	})
	list := a.accountCommand("list", "List the tokens", false, takes(), func(ctx context.Context, accounts roster, _ []string) error {
		localTime, err := tracker.Get(ctx, accounts.record, a.timeWriter)
		if err != nil {
			return err
		}
		tokens, err := accounts.Tokens(ctx)
		t := texttable.New("NAME", "ROLE", "CREATED", "REVOKED")
		for _, token := range tokens {
			t.Add(token.Name, string(token.Role), localTime(token.CreatedAt.Time()), localTime(token.RevokedAt.Time()))
		}
		return a.printTable(t, "No tokens.", err)
	})
	return group("token", "Manage the tokens of the API", roleFlag(create, &role), list, revoke)
}
