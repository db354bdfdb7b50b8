package notify

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func monthSubject(state sla.State, m sla.Month) string { return fmt.Sprint(state, " ", m) }

// shortMonths alerts, once each, on those of some months that are running and short.
func (n *Notifier) shortMonths(v *tracker.View, state sla.State, months map[sla.Month]bool) (due []parcel, err error) {
	for month := range months {
		a := alert{Kind: KindMonthShort, Subject: monthSubject(state, month), State: state}
		if v.Rules.Tally(v.Now).Month(state, month).Standard == nil || month.Compare(sla.MonthOf(v.Now).Add(-1)) < 0 {
			continue
		}
		fresh, err := unqueued(v.Tx, parcels(a, n.router.destinations(a)))
		if err != nil {
			return nil, err
		} else if len(fresh) == 0 {
			continue
		}
		f, err := v.Figures(state, month)
		if err != nil {
			return nil, err
		} else if f.Short() {
			due = append(due, fresh...)
		}
	}
	return due, nil
}

// filingNews is for how long a filing is announced to a destination that is new.
const filingNews = 7 * 24 * time.Hour

// filingHolds lists the alerts that the latest filings call for now.
func filingHolds(v *tracker.View) (map[alert]reports.Filing, error) {
	filings, err := reports.LatestFilings(v)
	if err != nil {
		return nil, err
	}
	notices, err := reports.Notices(v)
	holds := map[alert]reports.Filing{}
	for i, f := range filings {
		holds[alert{Kind: KindFiling, Subject: f.Name(), State: f.State}] = f
		if latest := i == 0 || filings[i-1].State != f.State; latest && nearsNotice(v, filings[i:], &f) {
			holds[alert{Kind: KindNoticeNear, Subject: monthSubject(f.State, f.Month), State: f.State}] = f
		}
	}
	for _, notice := range notices {
		if days := v.Now.Sub(notice.AsOf) / (24 * time.Hour); !notice.Sent {
			holds[alert{Kind: KindNotice, Subject: notice.Name(), Step: int64(days), State: notice.State}] = notice.Filing
		}
	}
	return holds, err
}

// nearsNotice also goes by the months before the first filing, as one of them
// may have been amended since. It dates f by the last such amendment.
func nearsNotice(v *tracker.View, filings []reports.Filing, f *reports.Filing) bool {
	if f.Notice != "" || !f.Short {
		return f.Notice == reports.NoticeNear
	}
	run := 0
	for _, earlier := range filings {
		if earlier.State != f.State || earlier.Month != f.Month.Add(-run) || !earlier.Short {
			break
		}
		if run++; earlier.AsOf.After(f.AsOf) {
			f.AsOf = earlier.AsOf
		}
	}
	if _, err := v.Pack(f.State); err != nil {
		return false
	}
	standard := v.Rules.Tally(v.Now).Month(f.State, f.Month).Standard
	return standard != nil && standard.NearsNotice(run)
}

// stalledImports alerts daily on an import that has kept filings waiting for over an hour.
func (n *Notifier) stalledImports(v *tracker.View) (due []parcel, err error) {
	runs, err := v.Imports()
	for _, run := range runs {
		if stalled := v.Now.Sub(run.StartedAt) - time.Hour; run.Unfinished() && stalled > 0 {
			a := alert{Kind: KindImportStalled, Subject: "import " + number(run.Number), Step: int64(stalled / (24 * time.Hour))}
			due = append(due, parcels(a, n.router.destinations(a))...)
		}
	}
	return due, err
}

func (n *Notifier) filingAlerts(v *tracker.View) (due []parcel, err error) {
	holds, err := filingHolds(v)
	for a, f := range holds {
		if a.Kind != KindNotice && v.Now.Sub(f.AsOf) > filingNews {
			continue
		}
		to := n.router.staff(f.State)
		if a.Kind != KindFiling || !f.CatchUp { // loading history makes one mail, and no noise
			to = append(to, n.router.destinations(a)...)
		}
		due = append(due, parcels(a, to)...)
	}
	slices.SortFunc(due, func(a, b parcel) int { return holds[a.alert].Month.Compare(holds[b.alert].Month) })
	return due, err
}

func commissionMail(v *tracker.View) (due []parcel, err error) {
	steps, err := reports.MailsWaiting(v)
	for _, s := range steps {
		due = append(due, parcel{alert: alert{Kind: KindCommission, Subject: s.Filing(), Step: s.Number, State: s.State}, to: mailTo(s.Recipients)})
	}
	return due, err
}

// CommissionAddresses returns where a state's filings would be mailed.
func (n *Notifier) CommissionAddresses(state sla.State) []string {
	return slices.Clone(n.settings.Commissions[state])
}

// MailCommission takes a step that mails a filing or a notice to the addresses
// of the state's Commission, and queues the mail.
func (n *Notifier) MailCommission(ctx context.Context, actor tracker.Actor, filer *reports.Filer, s reports.Step) error {
	if s.Recipients = n.CommissionAddresses(s.State); len(s.Recipients) == 0 {
		return tracker.Errorf(tracker.Conflict, "no address is set for the Commission of %[1]s; set commissions.%[1]s, or file by hand and record that", s.State)
	}
	if err := filer.Take(ctx, actor, s); err != nil {
		return err
	}
	return n.queueFrom(ctx, commissionMail)
}

func number(n int64) string { return strconv.FormatInt(n, 10) }
