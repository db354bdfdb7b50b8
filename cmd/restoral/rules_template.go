package main

import (
	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/sla"
)

func (a *app) templateCommand() *cobra.Command {
	var place sla.Place
	var carrier string
	cmd := &cobra.Command{
		Use:     "template [NAME]",
		Short:   "Print a commented pack to fill in; with no name, list them",
		Example: "  restoral rules template window --state KS > kansas.yaml",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return a.listTemplates()
			}
			template, err := sla.ParseTemplate(args[0])
			if err != nil {
				return usagef("%q %v", args[0], err)
			}
			return a.print(template.Fill(place, carrier))
		},
	}
	flagOf(cmd, &place, "state", sla.ParsePlace, "fill in the code, name and zones of this `state`")
	cmd.Flags().StringVar(&carrier, "carrier", "", "fill in the carrier's legal `name`")
	return cmd
}

func (a *app) listTemplates() error {
	t := texttable.New("NAME", "SHAPE")
	for _, template := range sla.Templates() {
		t.Add(template.Name, template.Summary)
	}
	return a.print(t.String())
}
