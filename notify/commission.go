package notify

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// CommissionAddresses returns where a state's filings would be mailed.
func (n *Notifier) CommissionAddresses(state sla.State) []string {
	return slices.Clone(n.settings.Commissions[state])
}

// MailCommission takes a step that mails a filing or a notice to the addresses
// of the state's Commission, and queues the mail.
func (n *Notifier) MailCommission(ctx context.Context, actor tracker.Actor, filer *reports.Filer, s reports.Step) error {
	s.Recipients = n.CommissionAddresses(s.State)
	if len(s.Recipients) == 0 {
		return tracker.Errorf(tracker.Conflict, "no address is set for the Commission of %[1]s; set commissions.%[1]s, or file by hand and record that", s.State)
	}
	if err := filer.Take(ctx, actor, s); err != nil {
		return err
	}
	return n.queueFrom(ctx, commissionMail)
}

// commissionMail returns the deliveries of all mail to a Commission that has yet to leave.
func commissionMail(v *tracker.View) ([]newDelivery, error) {
	steps, err := reports.MailsWaiting(v)
	var due []newDelivery
	for _, s := range steps {
		a := alert{Kind: KindCommission, Subject: s.Filing(), Step: s.Number, State: s.State}
		due = append(due, newDeliveries(a, mailTo(s.Recipients))...)
	}
	return due, err
}

// commissionMessage returns nil if the mail has left already. It names no
// customer, and has no link to the desk.
func commissionMessage(v *tracker.View, a alert) (*message, error) {
	waiting, err := reports.MailsWaiting(v)
	i := slices.IndexFunc(waiting, func(s reports.Step) bool { return s.Number == a.Step })
	if err != nil || i < 0 {
		return nil, err
	}
	step := waiting[i]
	filing, err := reports.FilingNamed(v, step.Filing())
	if err != nil {
		return nil, err
	}
	document, err := reports.DocumentNamed(v, step.Document)
	if err != nil {
		return nil, err
	}
	pack, err := v.Pack(step.State)
	if err != nil {
		return nil, err
	}
	what := "monthly service record"
	if step.Kind == reports.NoticeMailed {
		what = "notice under the monthly restoration standard"
	} else if step.Revision > 1 {
		what = "amended monthly service record"
	}
	m := &message{headline: fmt.Sprintf("%s: %s, %s, %s", pack.Carrier, what, pack.Name, reports.MonthName(step.Month)), attachments: []reports.Document{*document}}
	m.say("To the " + pack.Commission + ":")
	m.say(fmt.Sprintf("Attached is the %s for %s, under %s. %s.", what, reports.MonthName(step.Month), pack.Tariff, filing.Result))
	m.say("SHA-256 of " + document.Name + ": " + document.SHA256)
	return m, nil
}

func (d delivery) toCommission() bool { return d.Alert.Kind == KindCommission }

// commissionOutcome is what has become of one step's mail, address by address.
type commissionOutcome struct {
	step    int64
	left    []addressOutcome // the mail server took it
	refused []addressOutcome // for good, until a person retries
	givenUp []addressOutcome // by a person, or as there was nothing left to send
	waiting []addressOutcome // to be tried, or tried again
}

type addressOutcome struct {
	address string
	at      time.Time // zero while it is waiting
	reason  string    // why the last attempt failed, if it did
}

// reportCommissionMail must follow each change to deliveries that may be a Commission's.
func reportCommissionMail(tx *db.Tx, changed []delivery) error {
	for _, d := range changed {
		if !d.toCommission() {
			continue
		}
		all, err := deliveriesOf(tx, d.Alert)
		if err != nil {
			return err
		}
		if err := commissionOutcomeOf(d.Alert, all).report(tx); err != nil {
			return err
		}
	}
	return nil
}

func commissionOutcomeOf(a alert, all []delivery) commissionOutcome {
	o := commissionOutcome{step: a.Step}
	for _, d := range all {
		for _, to := range d.Destination.members() {
			address, _ := to.address()
			one := addressOutcome{address: address, at: d.DoneAt.Time(), reason: d.LastError}
			switch d.Status {
			case Sent:
				o.left = append(o.left, one)
			case Failed:
				o.refused = append(o.refused, one)
			case Queued:
				o.waiting = append(o.waiting, one)
			default:
				o.givenUp = append(o.givenUp, one)
			}
		}
	}
	return o
}

// report is the one place where package reports is told of a Commission's mail.
// The mail has left once it has for every address.
func (o commissionOutcome) report(tx *db.Tx) error {
	if len(o.refused)+len(o.givenUp)+len(o.waiting) > 0 {
		return nil
	}
	last := slices.MaxFunc(o.left, func(a, b addressOutcome) int { return a.at.Compare(b.at) })
	return reports.MailLeft(tx, o.step, last.at)
}
