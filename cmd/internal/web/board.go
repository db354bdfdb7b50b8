package web

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type board struct {
	*tracker.Board
	Shown       []tracker.BoardRow
	Tiles       tiles
	Pending     []*tracker.BulkAction
	UnsureOf911 []tracker.Incident
	Empty       bool // there is no circuit yet

	banners
}

// boardRows is how many rows the board shows unless it is asked for all.
const boardRows = 200

// WarmUp reads the month so far, so that the first clerk to open the board need not wait for that.
func (s *Server) WarmUp(ctx context.Context) error {
	_, err := s.scoreboard.Scores(ctx, s.Tracker)
	return err
}

// showBoard reads the months beside the rest, since a transaction keeps only one
// core busy. Neither waits for the other while it holds a connection.
func showBoard(c *call) error {
	b := &board{}
	var scores []tracker.Score
	var reading errgroup.Group
	reading.Go(func() (err error) {
		scores, err = c.scoreboard.Scores(c.ctx(), c.Tracker)
		return err
	})
	err := c.read(func(v *tracker.View) error { return b.readAllButMonths(c, v) })
	if err := cmp.Or(err, reading.Wait()); err != nil {
		return err
	}
	if err := c.read(func(v *tracker.View) error { return v.Justify(b.Shown, scores) }); err != nil {
		return err
	}
	b.Tiles = tilesOf(scores)
	return render(c, "board", "Board", b)
}

func (b *board) readAllButMonths(c *call, v *tracker.View) (err error) {
	filter := tracker.BoardFilter{Exchange: c.Param("exchange"), Assignee: c.Param("assignee")}
	if state := c.Param("state"); state != "" {
		filter.States = []sla.State{sla.State(strings.ToUpper(state))}
	}
	if b.Board, err = v.Board(filter); err != nil {
		return err
	}
	reorder(b.Rows, c.Param("order"))
	b.Shown = c.firstRows(b.Rows)
	if b.Pending, err = v.UnfinishedBulkActions(); err != nil {
		return err
	}
	if b.UnsureOf911, err = v.IncidentsUnsureOf911(); err != nil {
		return err
	}
	states, err := v.States()
	if err != nil {
		return err
	}
	b.Empty = len(states) == 0
	return b.read(c, v)
}

func (c *call) firstRows(rows []tracker.BoardRow) []tracker.BoardRow {
	if c.Param("all") != "" {
		return rows
	}
	return firstOf(rows, boardRows)
}

// reorder sorts rows by one of the orders that the board offers besides its own.
func reorder(rows []tracker.BoardRow, order string) {
	byUrgency := func(a, b tracker.BoardRow) int { return tracker.CompareUrgency(mostUrgent(a), mostUrgent(b)) }
	switch order {
	case "overdue":
		slices.SortFunc(rows, byUrgency)
	case "tsp":
		slices.SortFunc(rows, func(a, b tracker.BoardRow) int { return cmp.Or(priorityOf(a)-priorityOf(b), byUrgency(a, b)) })
	}
}

func mostUrgent(row tracker.BoardRow) *tracker.Judged {
	if row.Of != nil {
		return row.Sums.MostUrgent
	}
	return row.Judged
}

func priorityOf(row tracker.BoardRow) int {
	const none = 6 // after priority 5
	if row.Of != nil {
		return cmp.Or(row.Sums.TSP, none)
	}
	return cmp.Or(row.Verdict.Terms.TSP, none)
}
