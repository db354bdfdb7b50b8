package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/sla"
)

// typedFlag is a flag whose value is parsed as it is set.
type typedFlag[T any] struct {
	to    *T
	parse func(string) (T, error)
	text  string
}

func (f *typedFlag[T]) String() string { return f.text }
func (f *typedFlag[T]) Type() string   { return "value" }

func (f *typedFlag[T]) Set(s string) (err error) {
	if *f.to, err = f.parse(s); err != nil {
		return fmt.Errorf("it %w", err)
	}
	f.text = s
	return nil
}

func flagOf[T any](cmd *cobra.Command, to *T, name string, parse func(string) (T, error), usage string) {
	cmd.Flags().Var(&typedFlag[T]{to: to, parse: parse}, name, usage)
}

func require(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		if err := cmd.MarkFlagRequired(name); err != nil {
			panic(err) // no such flag: a mistake in this program
		}
	}
}

// fieldValue is a flag that sets a field, only if it is given.
type fieldValue struct {
	values typed.Values
	field  sla.Field
}

func (f fieldValue) String() string { return f.values[f.field] }
func (f fieldValue) Type() string   { return "" }

func (f fieldValue) Set(s string) error {
	f.values[f.field] = s
	return nil
}

func fieldFlag(cmd *cobra.Command, values typed.Values, field sla.Field, usage string) *pflag.Flag {
	return cmd.Flags().VarPF(fieldValue{values, field}, strings.ReplaceAll(string(field), "_", "-"), "", usage)
}

// stateFlag returns the code of the state that a --state flag names, or "" if it is left out.
func stateFlag(rules *sla.Rules, state string) (sla.State, error) {
	if state == "" {
		return "", nil
	}
	pack, err := rules.Pack(sla.State(state))
	if err != nil {
		return "", usagef("--state %q %v", state, err)
	}
	return pack.State, nil
}
