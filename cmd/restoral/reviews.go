package main

import (
	"context"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

func (a *app) reviewsCommand() *cobra.Command {
	list := a.onSnapshot("list", "List the changes that wait for review", takes(), func(v *tracker.View, _ []string) error {
		reviews, err := v.Reviews("")
		t := texttable.New(">REVIEW", "TICKET", "LIFTED", "BY", "REASON")
		for _, r := range reviews {
			t.Add(strconv.FormatInt(r.Number, 10), r.Ticket.ID, r.Lifted, r.Event.Actor, r.Event.Reason)
		}
		return a.printTable(t, "Nothing is waiting for review.", err)
	})
	const accepted = "Accepted. What it held goes into the next batch and amendment."
	accept := a.decisionCommand("accept", "Let changes stand", accepted, (*tracker.Tracker).AcceptReviews)
	refuse := a.decisionCommand("refuse", "Undo changes, and say why", "Refused, and undone.", (*tracker.Tracker).RefuseReviews)
	require(refuse, "reason")
	return group("reviews", "Review excuses, and changes that lifted a miss, a credit or a duty", list, accept, refuse, a.reviewsDoneCommand())
}

type decision func(t *tracker.Tracker, ctx context.Context, actor tracker.Actor, reason string, numbers ...int64) error

func (a *app) decisionCommand(verb, short, done string, decide decision) *cobra.Command {
	var reason string
	cmd := a.onRecord(verb+" NUMBER...", short, cobra.MinimumNArgs(1), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		numbers, err := reviewNumbers(args)
		if err != nil {
			return err
		}
		return a.done(decide(t, ctx, a.actor(), reason, numbers...), "%s", done)
	})
	cmd.Flags().StringVar(&reason, "reason", "", "why, in `words`, for the ticket's history")
	return cmd
}

func (a *app) reviewsDoneCommand() *cobra.Command {
	return a.onRecord("done NUMBER...", "Accept changes, and pass over any that is not waiting", cobra.MinimumNArgs(1), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		numbers, err := reviewNumbers(args)
		if err != nil {
			return err
		}
		waiting, err := tracker.Get(ctx, t, func(v *tracker.View) ([]tracker.Review, error) { return v.Reviews("") })
		if err != nil {
			return err
		}
		waiting = slices.DeleteFunc(waiting, func(r tracker.Review) bool { return !slices.Contains(numbers, r.Number) })
		return a.done(t.MarkReviewed(ctx, a.actor(), numbers...), "Marked as reviewed: %s.", words.Count(len(waiting), "waiting change"))
	})
}

func reviewNumbers(args []string) ([]int64, error) {
	numbers := make([]int64, len(args))
	for i, arg := range args {
		var err error
		if numbers[i], err = strconv.ParseInt(arg, 10, 64); err != nil {
			return nil, usagef("%q is not a review's number; see restoral reviews list", arg)
		}
	}
	return numbers, nil
}
