package notify

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// currentComplaintAlerts lists the alerts that the dates of unanswered complaints call for now.
func (n *Notifier) currentComplaintAlerts(v *tracker.View) (map[alert]*complaints.Complaint, error) {
	open, err := complaints.Unanswered(v)
	const onTheDay = 0
	leads := slices.Sorted(slices.Values(append(slices.Clone(n.settings.FilingDaysBefore), onTheDay)))
	current := map[alert]*complaints.Complaint{}
	for _, c := range open {
		add := func(kind Kind, step int) {
			current[alert{Kind: kind, Subject: c.ID(), Step: int64(step), Deadline: db.At(c.Due), State: c.State}] = c
		}
		due := c.OnCalendar(v)
		reached := slices.IndexFunc(leads, func(days int) bool { return due.DaysLeft <= days })
		if due.Overdue() {
			add(KindComplaintOverdue, -due.DaysLeft)
		} else if reached >= 0 {
			add(KindComplaintDue, leads[reached])
		}
		if c.DueMoves > 0 {
			add(KindComplaintMoved, c.DueMoves)
		}
	}
	return current, err
}

func (n *Notifier) complaintAlerts(v *tracker.View) (due []newDelivery, err error) {
	current, err := n.currentComplaintAlerts(v)
	for a := range current {
		due = append(due, newDeliveries(a, n.router.withStaff(a))...)
	}
	return due, err
}

// bundleComplaints makes one message of due deliveries of one kind.
func (n *Notifier) bundleComplaints(v *tracker.View, due []delivery) (*bundle, error) {
	current, err := n.currentComplaintAlerts(v)
	if err != nil {
		return nil, err
	}
	b, about := sift(due, current)
	if len(about) > 0 {
		b.message = complaintMessage(v, due[0].Alert.Kind, about)
	}
	return b, nil
}

func complaintMessage(v *tracker.View, kind Kind, about []*complaints.Complaint) *message {
	slices.SortFunc(about, func(a, b *complaints.Complaint) int { return cmp.Or(a.Due.Compare(b.Due), cmp.Compare(a.ID(), b.ID())) })
	what, m := words.Count(len(about), "complaint"), &message{path: "/complaints"}
	if len(about) == 1 {
		what, m.path = "complaint "+about[0].Number, "/complaints/"+about[0].ID()
	}
	m.list(len(about), func(i int) string {
		line := complaintLine(v, about[i])
		if kind == KindComplaintMoved {
			line += " It was due " + about[i].DueWas.Format(time.DateOnly) + "."
		}
		return line
	})
	switch kind {
	case KindComplaintOverdue:
		m.headline = "Overdue: the reply to " + what
		m.say("This repeats daily until the reply is sent.")
	case KindComplaintMoved:
		m.headline = "The due date has changed: " + what
	default:
		m.headline = "About to fall due: the reply to " + what
	}
	return m
}

func complaintLine(v *tracker.View, c *complaints.Complaint) string {
	return fmt.Sprintf("Complaint %s to the %s, from %s: due %s (%s).", c.Number, c.Commission, words.Clip(c.Whom(), 80), c.When(v), c.Stage())
}

// unansweredIn lists the open complaints of some states, for a digest.
func unansweredIn(v *tracker.View, states []sla.State) ([]*complaints.Complaint, error) {
	open, err := complaints.Unanswered(v)
	return slices.DeleteFunc(open, func(c *complaints.Complaint) bool { return !slices.Contains(states, c.State) }), err
}

// addComplaints ends a digest with the complaints that wait for a reply.
func (m *message) addComplaints(v *tracker.View, open []*complaints.Complaint) {
	if len(open) > 0 {
		m.headline += ", " + words.Count(len(open), "complaint") + " to answer"
		m.list(len(open), func(i int) string { return complaintLine(v, open[i]) })
	}
}
