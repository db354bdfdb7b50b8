package notify

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// digestLife is how late a digest may still go out.
const digestLife = 4 * time.Hour

// digests queues each state's next digest ahead of its time. All are due at one
// instant, so that a destination gets them as one message.
func (n *Notifier) digests(v *tracker.View) (due []newDelivery, err error) {
	states, err := v.States()
	if err != nil || len(states) == 0 {
		return nil, err
	}
	at, err := n.nextDigest(v, v.Now)
	for _, state := range states {
		a := alert{Kind: KindDigest, Subject: string(state), Deadline: db.At(at), State: state}
		for _, p := range newDeliveries(a, n.router.destinations(a)) {
			p.due = a.Deadline
			due = append(due, p)
		}
	}
	return due, err
}

func (n *Notifier) nextDigest(v *tracker.View, after time.Time) (time.Time, error) {
	zone, err := v.HomeZone(n.settings.DigestZone)
	if err != nil {
		return time.Time{}, err
	}
	year, month, day := after.In(zone).Date()
	for ; ; day++ {
		if at := time.Date(year, month, day, 0, 0, int(n.settings.DigestAt/time.Second), 0, zone); at.After(after) {
			return at, nil
		}
	}
}

// digestMessage returns nil if the digest is stale, or no ticket or complaint is open.
func (n *Notifier) digestMessage(v *tracker.View, due []delivery) (*message, error) {
	at, err := n.nextDigest(v, v.Now.Add(-digestLife))
	if err != nil {
		return nil, err
	}
	var states []sla.State
	for _, d := range due {
		if d.Alert.Deadline == db.At(at) {
			states = append(states, d.Alert.State)
		}
	}
	if len(states) == 0 {
		return nil, nil
	}
	board, err := v.Board(tracker.BoardFilter{States: states})
	if err != nil {
		return nil, err
	}
	unanswered, err := unansweredIn(v, states)
	if err != nil || len(board.Rows)+len(unanswered) == 0 {
		return nil, err
	}

	m := &message{headline: "Morning digest: " + words.Count(board.Total.Out, "ticket") + " open", path: "/"}
	var scores []tracker.Score
	for _, state := range slices.Sorted(slices.Values(states)) {
		inState, err := v.MonthSoFar(state)
		if err != nil {
			return nil, err
		}
		m.addState(state, inState, board)
		scores = append(scores, inState...)
	}
	if waiting, err := v.CountReviews(); err != nil {
		return nil, err
	} else if waiting > 0 {
		m.add("To review", words.Count(waiting, "change"))
	}
	listed := board.Rows[:min(len(board.Rows), mostListed)]
	if err := v.Justify(listed, scores); err != nil {
		return nil, err
	}
	if len(listed) > 0 {
		m.say("To fix first:")
	}
	m.list(len(board.Rows), func(i int) string { return rowLine(listed[i]) })
	m.addComplaints(v, unanswered)
	return m, nil
}

// rowLine words a row of the board, with why it stands there.
func rowLine(row tracker.BoardRow) string {
	what := joinGiven(row.ID, row.On.ID, words.Clip(row.OutageVerdict().Terms.Customer, 40))
	if row.Of != nil {
		what = joinGiven(fmt.Sprint("Incident ", row.Of.Number), words.Clip(row.Of.Title, 60), words.Number(row.Sums.Out)+" still out")
	}
	return what + ": " + strings.Join(row.Reasons, "; ") + ". " + words.Dollars(row.AtStake()) + " at risk."
}

// addState gives a state's open tickets, and its running month under each pack and company.
func (m *message) addState(state sla.State, scores []tracker.Score, board *tracker.Board) {
	count, late := board.Open[state], board.Overdue[state]
	if len(scores) != 1 || !fitsOneLine(scores[0]) {
		m.add(string(state), fmt.Sprintf("%d open, %d overdue", count, late))
		m.list(len(scores), func(i int) string { return scoreLine(scores[i]) })
		return
	}
	f := scores[0].Figures
	line := fmt.Sprintf("%d open; %s credited this month", count, words.Dollars(f.Credit))
	if f.Percent().Of > 0 {
		line = fmt.Sprintf("%d open, %d overdue; month at %s%%, with room for %s", count, late, f.Percent(), words.Count(f.Headroom(), "miss"))
	}
	m.add(string(state), line)
}

// fitsOneLine reports whether a score goes by its state's code, and has no more than a monthly standard.
func fitsOneLine(s tracker.Score) bool {
	return goesByState(monthOf(s.Pack, s.Company, s.Figures.Month)) && !slices.ContainsFunc(s.Results, func(r sla.Result) bool { return r.Listed() })
}

func scoreLine(s tracker.Score) string {
	var short, near int
	for _, r := range s.Results {
		if !r.Met() {
			short++
		} else if r.OnTheEdge() {
			near++
		}
	}
	line := title(monthOf(s.Pack, s.Company, s.Figures.Month)) + ": " + words.Count(s.Figures.Outages, "outage")
	switch {
	case short+near > 0:
		line += fmt.Sprintf("; of %s, %d short and %d about to fail", words.Count(len(s.Results), "result"), short, near)
	case len(s.Results) > 0:
		line += "; no standard is short"
	}
	return line + "."
}
