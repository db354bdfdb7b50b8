package reports

import (
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// BoardJSON is what to fix, the first at the top. Its totals are of all the rows, given or not.
type BoardJSON struct {
	Open    int            `json:"open"`
	Overdue int            `json:"overdue"`
	AtRisk  string         `json:"at_risk"`
	Rows    []BoardRowJSON `json:"rows"`
	// More counts the rows that are left out.
	More int `json:"more"`
}

// BoardRowJSON is an open ticket, or an incident by the one of its tickets whose clock comes first.
type BoardRowJSON struct {
	Ticket   string    `json:"ticket"`
	Incident string    `json:"incident,omitempty"`
	Open     int       `json:"open"`
	Circuit  string    `json:"circuit"`
	Customer string    `json:"customer,omitempty"`
	State    sla.State `json:"state"`
	Exchange string    `json:"exchange,omitempty"`
	// Assignee is an incident's owner.
	Assignee string `json:"assignee,omitempty"`
	// Deadline is that of the pack that presses most.
	Deadline *time.Time `json:"deadline"`
	AtRisk   string     `json:"at_risk"`
	Reasons  []string   `json:"reasons"`
}

// ReadBoard returns the first rows of the board, with their reasons.
func ReadBoard(v *tracker.View, f tracker.BoardFilter, most int) (BoardJSON, error) {
	board, err := v.Board(f)
	if err != nil {
		return BoardJSON{}, err
	}
	rows := board.Rows[:min(len(board.Rows), most)]
	if err := v.Justify(rows, nil); err != nil {
		return BoardJSON{}, err
	}
	out := BoardJSON{
		Open: board.Total.Out, Overdue: board.Total.Overdue, AtRisk: board.Total.AtStake.StringFixed(2),
		Rows: make([]BoardRowJSON, len(rows)), More: len(board.Rows) - len(rows),
	}
	for i, row := range rows {
		out.Rows[i] = newBoardRowJSON(row)
	}
	return out, nil
}

func newBoardRowJSON(row tracker.BoardRow) BoardRowJSON {
	v := row.OutageVerdict()
	out := BoardRowJSON{
		Ticket: row.ID, Incident: row.Incident, Open: 1, Circuit: row.On.ID, Customer: v.Terms.Customer, State: row.On.State,
		Exchange: v.Terms.Exchange, Assignee: row.Assignee, AtRisk: row.AtStake().StringFixed(2), Reasons: row.Reasons,
	}
	if row.Of != nil {
		out.Open, out.Assignee = row.Sums.Out, row.Of.Owner
	}
	if deadline := v.Racing().Deadline; !deadline.IsZero() {
		out.Deadline = &deadline
	}
	return out
}
