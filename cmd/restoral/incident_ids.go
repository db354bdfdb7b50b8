package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/input/typed"
)

// idList is the ids that a command is given, as arguments or in a file.
type idList struct {
	cmd  *cobra.Command
	file string
}

func (l *idList) bind(cmd *cobra.Command, of string) {
	l.cmd = cmd
	cmd.Flags().StringVar(&l.file, "file", "", "read "+of+" from this `file`, one to a line or with commas between; - is standard input")
}

// read refuses a file that lists nothing, since no list at all can mean every ticket.
func (l *idList) read(stdin io.Reader, args []string) ([]string, error) {
	if !l.cmd.Flags().Changed("file") {
		return args, nil
	}
	var content []byte
	var err error
	if l.file == "-" {
		content, err = io.ReadAll(stdin)
	} else {
		content, err = os.ReadFile(l.file)
	}
	if err != nil {
		return nil, err
	}
	const byteOrderMark = "\ufeff"
	ids := typed.List(strings.TrimPrefix(string(content), byteOrderMark))
	if len(ids) == 0 {
		return nil, fmt.Errorf("nothing was saved: --file %s lists nothing", l.file)
	}
	return slices.Concat(args, ids), nil
}

// takesIncidentAndIDs checks that a command has an incident, before any other arguments.
func takesIncidentAndIDs(cmd *cobra.Command, args []string) error {
	return takes(anIncident)(cmd, args[:min(len(args), 1)])
}
