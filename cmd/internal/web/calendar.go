package web

import (
	"slices"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/tracker"
)

// dueSoonDays is how near its date a filing stands out, and is on the board.
const dueSoonDays = 10

func (c *call) calendar(v *tracker.View) ([]reports.Due, error) {
	return complaints.Calendar(v, c.Filer)
}

func showCalendar(c *call) error {
	due, err := tracker.Get(c.ctx(), c.Tracker, c.calendar)
	if err != nil {
		return err
	}
	return render(c, "calendar", "Calendar", due)
}

func isDueSoon(d reports.Due) bool {
	return !d.Date.IsZero() && !d.Overdue() && d.DaysLeft <= dueSoonDays
}

// dueBadge says how far off a date is.
func dueBadge(d reports.Due) badge {
	switch {
	case d.Notice:
		return badge{"Due now", "bad"}
	case d.Date.IsZero():
		return badge{"No date set", "plain"}
	case d.Overdue():
		return badge{words.Count(-d.DaysLeft, "day") + " overdue", "bad"}
	case d.DaysLeft == 0:
		return badge{"Due today", "warn"}
	case isDueSoon(d):
		return badge{"Due in " + words.Count(d.DaysLeft, "day"), "warn"}
	}
	return badge{"Due in " + words.Count(d.DaysLeft, "day"), "open"}
}

// pressingFilings returns those that are overdue or due soon, by date.
func pressingFilings(calendar []reports.Due) []reports.Due {
	return slices.DeleteFunc(calendar, func(d reports.Due) bool { return d.Complaint != "" || !d.Overdue() && !isDueSoon(d) })
}

// pressingComplaints returns those that are overdue or due soon, or whose mail was refused, by date.
func pressingComplaints(calendar []reports.Due) (pressing []reports.Due) {
	for _, d := range calendar {
		if d.Complaint != "" && (d.Overdue() || isDueSoon(d) || d.Stage == reports.StageMailRefused) {
			pressing = append(pressing, d)
		}
	}
	return pressing
}
