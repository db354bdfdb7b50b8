package reports

import (
	"cmp"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Due is a filing, a notice or the reply to a complaint that a Commission is still to get.
type Due struct {
	Subject    Subject
	Commission string
	// Notice is true of a notice, which is due once its period is filed.
	Notice bool
	// Amends is true of a revision that replaces one which was sent. It has no date.
	Amends bool
	// Date is at midnight UTC. It is zero where the pack sets none.
	Date time.Time
	// DaysLeft counts from today in the pack's zone, and is negative once the date has passed.
	DaysLeft int
	Stage    Stage
	// Revision is the latest that is filed, or 0.
	Revision int
	// Complaint is the id of one that awaits its reply, and Number the Commission's
	// for it. Its Subject has only a state and a company.
	Complaint, Number string
}

// Overdue reports whether its date has passed.
func (d Due) Overdue() bool { return !d.Date.IsZero() && d.DaysLeft < 0 }

// What names what is due.
func (d Due) What() string {
	switch {
	case d.Complaint != "":
		return "reply to complaint " + d.Number + ", " + string(d.Subject.State)
	case d.Notice:
		return "notice, " + d.Subject.String()
	case d.Amends:
		return "amendment, " + d.Subject.String()
	}
	return d.Subject.String()
}

// When words its date, with how far off that is.
func (d Due) When() string {
	date := d.Date.Format(time.DateOnly)
	switch {
	case d.Notice:
		return "now"
	case d.Date.IsZero():
		return "no date set"
	case d.Overdue():
		return date + ", " + words.Count(-d.DaysLeft, "day") + " OVERDUE"
	case d.DaysLeft == 0:
		return date + ", today"
	}
	return date + ", in " + words.Count(d.DaysLeft, "day")
}

// Calendar lists what is due when, to every Commission: notices first, then filings
// by date, then those with no date. A filing is listed from the start of its period
// until a revision is sent, and again while an amendment of that waits. It leaves out
// history that was loaded long after its date, and, of a pack with no dates, all but
// the running period and the last.
func (f *Filer) Calendar(v *tracker.View) (all []Due, err error) {
	c := calendar{filer: f, view: v, latest: map[string]*Filing{}, first: map[string]*Filing{}}
	if err := c.read(); err != nil {
		return nil, err
	}
	states, err := filedStates(v)
	if err != nil {
		return nil, err
	}
	for _, state := range states {
		if err := c.addState(state); err != nil {
			return nil, err
		}
	}
	if err := c.addNotices(); err != nil {
		return nil, err
	}
	slices.SortStableFunc(c.due, func(a, b Due) int {
		return cmp.Or(a.rank()-b.rank(), a.Date.Compare(b.Date), byMonth(a.Subject, b.Subject))
	})
	return c.due, nil
}

func (d Due) rank() int {
	switch {
	case d.Notice:
		return 0
	case !d.Date.IsZero():
		return 1
	}
	return 2
}

type calendar struct {
	filer *Filer
	view  *tracker.View
	// first and latest are revisions, by their subjects' names.
	first, latest map[string]*Filing
	steps         []Step
	due           []Due
}

func (c *calendar) read() (err error) {
	filings, err := findFilings(c.view.Tx.Omit("amendment", "causes", "figures"))
	if err != nil {
		return err
	}
	for i, f := range filings {
		name := f.Subject().Name()
		c.first[name], c.latest[name] = &filings[i], cmp.Or(c.latest[name], &filings[i])
	}
	c.steps, err = Steps(c.view, "", sla.Month{})
	return err
}

func (c *calendar) addState(state sla.State) error {
	roster, err := c.view.Roster(state)
	if err != nil {
		return err
	}
	for _, pack := range roster.Packs {
		subjects, err := c.filer.scheduled(c.view, roster, pack)
		if err != nil {
			return err
		}
		for _, s := range subjects {
			if due, listed := c.entry(pack, s); listed {
				c.due = append(c.due, due)
			}
		}
	}
	return nil
}

func (c *calendar) entry(pack *sla.Pack, s Subject) (d Due, listed bool) {
	now := c.view.Now.In(pack.Zone)
	d = Due{Subject: s, Commission: pack.Commission, Stage: StageRunning}
	if pack.Ended(s.Month, now) {
		d.Stage = StageToFile
	}
	filing := c.latest[s.Name()]
	if filing != nil {
		d.Stage, d.Revision = filing.stage(c.steps), filing.Revision
	}
	if d.Stage == StageSent {
		return d, false
	}
	if filing != nil && c.wasSent(s) {
		d.Amends = true
		return d, true
	}
	date, dated := s.filingRule(pack).Due(s.Month)
	if !dated {
		return d, !pack.Ended(s.Month.Add(len(s.Months())), now)
	}
	d.Date, d.DaysLeft = date, int(date.Sub(tracker.DateOf(now))/(24*time.Hour))
	return d, !c.isHistory(d)
}

func (c *calendar) wasSent(s Subject) bool {
	return slices.ContainsFunc(c.steps, func(step Step) bool { return step.Subject().Is(s) && !step.aboutNotice() && step.reachedCommission() })
}

// historyAfterDays is how long after its date a period that is filed in one go with
// others is taken for history, which its Commission has had by other means.
const historyAfterDays = 60

func (c *calendar) isHistory(d Due) bool {
	first := c.first[d.Subject.Name()]
	return first != nil && first.CatchUp && tracker.DateOf(first.AsOf).After(d.Date.AddDate(0, 0, historyAfterDays))
}

func (c *calendar) addNotices() error {
	notices, err := Notices(c.view)
	for _, n := range notices {
		if pack, unknown := n.Subject().pack(c.view); unknown == nil && !n.Sent {
			c.due = append(c.due, Due{Subject: n.Subject(), Commission: pack.Commission, Notice: true, Stage: StageToSend, Revision: n.Revision})
		}
	}
	return err
}
