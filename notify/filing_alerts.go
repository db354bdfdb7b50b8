package notify

import (
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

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
		current[alert{Kind: KindNoticeNear, Subject: f.Subject().String(), State: f.State}] = f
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
		subject, since := "import "+number(run.Number), run.StartedAt
		if run.HalfUndone() {
			subject, since = "undoing "+subject, run.UndoStartedAt
		}
		if stalled := v.Now.Sub(since) - time.Hour; (run.Unfinished() || run.HalfUndone()) && stalled > 0 {
			a := alert{Kind: KindImportStalled, Subject: subject, Step: int64(stalled / (24 * time.Hour))}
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
