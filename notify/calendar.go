package notify

import (
	"cmp"
	"slices"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

// currentCalendarAlerts lists the alerts that the dates of unsent filings call for now.
func (n *Notifier) currentCalendarAlerts(v *tracker.View) (map[alert]reports.Due, error) {
	filer := reports.Filer{Tracker: n.tracker, FirstMonth: n.settings.FirstMonth}
	calendar, err := filer.Calendar(v)
	leads := slices.Sorted(slices.Values(n.settings.FilingDaysBefore))
	current := map[alert]reports.Due{}
	for _, d := range calendar {
		a := alert{Subject: d.Subject.Name(), Deadline: db.At(d.Date), State: d.Subject.State}
		reached := slices.IndexFunc(leads, func(days int) bool { return d.DaysLeft <= days })
		switch {
		case d.Overdue():
			a.Kind, a.Step = KindFilingOverdue, int64(-d.DaysLeft)
		case !d.Date.IsZero() && reached >= 0:
			a.Kind, a.Step = KindFilingDue, int64(leads[reached])
		default:
			continue
		}
		current[a] = d
	}
	return current, err
}

func (n *Notifier) calendarAlerts(v *tracker.View) (due []newDelivery, err error) {
	current, err := n.currentCalendarAlerts(v)
	for a := range current {
		due = append(due, newDeliveries(a, n.router.withStaff(a))...)
	}
	return due, err
}

// bundleCalendar makes one message of due deliveries of one kind.
func (n *Notifier) bundleCalendar(v *tracker.View, due []delivery) (*bundle, error) {
	current, err := n.currentCalendarAlerts(v)
	if err != nil {
		return nil, err
	}
	b, filings := sift(due, current)
	if len(filings) > 0 {
		b.message = calendarMessage(filings)
	}
	return b, nil
}

func calendarMessage(filings []reports.Due) *message {
	slices.SortFunc(filings, func(a, b reports.Due) int {
		return cmp.Or(a.Date.Compare(b.Date), cmp.Compare(a.Subject.Name(), b.Subject.Name()))
	})
	subjects := make([]reports.Subject, len(filings))
	for i, d := range filings {
		subjects[i] = d.Subject
	}
	what := words.Count(len(filings), "filing")
	if len(filings) == 1 {
		what = title(subjects[0])
	}
	m := &message{headline: "About to fall due: " + what, path: sharedPath(subjects)}
	m.list(len(filings), func(i int) string {
		d := filings[i]
		return joinGiven(title(d.Subject), d.Commission) + ": due " + d.When() + " (" + string(d.Stage) + ")."
	})
	if filings[0].Overdue() {
		m.headline = "Overdue: " + what
		m.say("This repeats daily until the filing is sent, or recorded as filed by hand.")
	}
	return m
}
