package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/restoral/restoral/internal/output/words"
)

// confirmation is how a command that changes many things at once is told to go ahead.
type confirmation struct{ yes, dryRun bool }

func (c *confirmation) bind(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&c.yes, "yes", false, "go ahead without asking")
	cmd.Flags().BoolVar(&c.dryRun, "dry-run", false, "give the count, and store nothing")
	cmd.MarkFlagsMutuallyExclusive("yes", "dry-run")
}

// confirm returns nil if a person has agreed to a plan, such as "restore 3 tickets".
func (a *app) confirm(c confirmation, plan string) error {
	if c.yes {
		return nil
	}
	keyboard, isFile := a.stdin.(*os.File)
	if !isFile || !term.IsTerminal(int(keyboard.Fd())) {
		return fmt.Errorf("nothing was saved: this would %s; add --yes to go ahead", plan)
	}
	if _, err := fmt.Fprintf(a.stderr, "This will %s. Go ahead? [y/N] ", words.Line(plan)); err != nil {
		return err
	}
	answer, _ := bufio.NewReader(keyboard).ReadString('\n') // no answer is a no
	switch strings.ToLower(strings.TrimSpace(answer)) {
	case "y", "yes":
		return nil
	}
	return errors.New("nothing was saved")
}
