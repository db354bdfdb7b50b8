package notify

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func monthSubject(state sla.State, m sla.Month) string { return fmt.Sprint(state, " ", m) }

// month returns the one in the subject of an alert about a standard.
func (a alert) month() (sla.Month, error) {
	return sla.ParseMonth(strings.TrimPrefix(a.Subject, string(a.State)+" "))
}

// holds reports whether an alert about a standard is true of a month's figures.
func (a alert) holds(f *sla.Figures) bool { return f.Short() == (a.Kind == KindMonthShort) }

// dueForMonths returns what a state's months call for. touched are those of the
// tickets that were written to or have breached. After a write the running months
// are looked at too, since a ticket may have left them.
func (n *Notifier) dueForMonths(v *tracker.View, state sla.State, touched map[sla.Month]bool, written bool) (due []newDelivery, err error) {
	thisMonth := sla.MonthOf(v.Now)
	lastMonth := thisMonth.Add(-1)
	months := maps.Clone(touched)
	if written {
		months[thisMonth], months[lastMonth] = true, true
	}
	for month := range months {
		isNews := touched[month] && month.Compare(lastMonth) >= 0
		fresh, err := n.dueForMonth(v, state, month, isNews)
		if err != nil {
			return nil, err
		}
		due = append(due, fresh...)
	}
	return due, nil
}

// dueForMonth tells each destination that has heard of a month when that stops
// being true. If the month is news, it tells the others too that it is short.
func (n *Notifier) dueForMonth(v *tracker.View, state sla.State, month sla.Month, isNews bool) ([]newDelivery, error) {
	pack, err := v.Pack(state)
	if err != nil || pack.Standard(month) == nil {
		return nil, err
	}
	short := alert{Kind: KindMonthShort, Subject: monthSubject(state, month), State: state}
	said, err := lastSaidOfMonth(v.Tx, short.Subject)
	if err != nil {
		return nil, err
	}
	var possible []newDelivery
	for to, last := range said {
		possible = append(possible, newDelivery{alert: last.reversal(), to: to})
	}
	for _, to := range n.router.destinations(short) {
		_, told := said[to]
		if isNews && !told {
			possible = append(possible, newDelivery{alert: short, to: to})
		}
	}
	possible, err = unqueued(v.Tx, possible)
	if err != nil || len(possible) == 0 {
		return nil, err
	}
	f, err := v.Figures(state, month)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(possible, func(d newDelivery) bool { return !d.alert.holds(&f) }), nil
}

// reversal returns the alert that takes back one about a standard.
func (a alert) reversal() alert {
	next := alert{Kind: KindMonthShort, Subject: a.Subject, Step: a.Step + 1, State: a.State}
	if a.Kind == KindMonthShort {
		next.Kind = KindMonthMet
	}
	return next
}

// lastSaidOfMonth returns the last alert about a month's standard that each destination got.
func lastSaidOfMonth(tx *db.Tx, subject string) (map[destination]alert, error) {
	past, err := deliveriesAbout(tx, []string{subject})
	said := map[destination]alert{}
	for _, d := range past {
		if d.Status != Sent || !d.Alert.Kind.ofStandard() {
			continue
		}
		for _, to := range d.Destination.members() {
			said[to] = d.Alert
		}
	}
	return said, err
}

// recheckMonths returns what the months of some finished deliveries call for.
func (n *Notifier) recheckMonths(v *tracker.View, finished []delivery) (due []newDelivery, err error) {
	seen := map[string]bool{}
	for _, d := range finished {
		if !d.Alert.Kind.ofStandard() || seen[d.Alert.Subject] {
			continue
		}
		seen[d.Alert.Subject] = true
		month, err := d.Alert.month()
		if err != nil {
			return nil, err
		}
		fresh, err := n.dueForMonth(v, d.Alert.State, month, true)
		if err != nil {
			return nil, err
		}
		due = append(due, fresh...)
	}
	return due, nil
}

// filingNews is for how long a filing is announced to a destination that is new.
const filingNews = 7 * 24 * time.Hour

// currentFilingAlerts lists the alerts that the latest filings call for now.
func currentFilingAlerts(v *tracker.View) (map[alert]reports.Filing, error) {
	filings, filingsErr := reports.LatestFilings(v)
	near, nearErr := reports.NearNotices(v)
	notices, noticesErr := reports.Notices(v)
	if err := errors.Join(filingsErr, nearErr, noticesErr); err != nil {
		return nil, err
	}
	current := map[alert]reports.Filing{}
	for _, f := range filings {
		current[alert{Kind: KindFiling, Subject: f.Name(), State: f.State}] = f
	}
	for _, f := range near {
		current[alert{Kind: KindNoticeNear, Subject: monthSubject(f.State, f.Month), State: f.State}] = f
	}
	for _, notice := range notices {
		if notice.Sent {
			continue
		}
		days := v.Now.Sub(notice.AsOf) / (24 * time.Hour)
		current[alert{Kind: KindNotice, Subject: notice.Name(), Step: int64(days), State: notice.State}] = notice.Filing
	}
	return current, nil
}

// stalledImports alerts daily on an import that has kept filings waiting for over an hour.
func (n *Notifier) stalledImports(v *tracker.View) (due []newDelivery, err error) {
	runs, err := v.Imports()
	for _, run := range runs {
		if stalled := v.Now.Sub(run.StartedAt) - time.Hour; run.Unfinished() && stalled > 0 {
			a := alert{Kind: KindImportStalled, Subject: "import " + number(run.Number), Step: int64(stalled / (24 * time.Hour))}
			due = append(due, newDeliveries(a, n.router.destinations(a))...)
		}
	}
	return due, err
}

func (n *Notifier) filingAlerts(v *tracker.View) (due []newDelivery, err error) {
	current, err := currentFilingAlerts(v)
	for a, f := range current {
		if a.Kind != KindNotice && v.Now.Sub(f.AsOf) > filingNews {
			continue
		}
		to := n.router.staff(f.State)
		if a.Kind != KindFiling || !f.CatchUp { // loading history makes one mail, and no noise
			to = append(to, n.router.destinations(a)...)
		}
		due = append(due, newDeliveries(a, to)...)
	}
	slices.SortFunc(due, func(a, b newDelivery) int { return current[a.alert].Month.Compare(current[b.alert].Month) })
	return due, err
}

func number(n int64) string { return strconv.FormatInt(n, 10) }
