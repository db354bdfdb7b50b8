package notify

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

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

// commissionMessage returns nil if the mail has left already, or is held. It
// names no customer, and has no link to the desk.
func (n *Notifier) commissionMessage(v *tracker.View, a alert) (*message, error) {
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
	} else if filing.Amends() {
		what = "amended monthly service record"
	}
	carrier := cmp.Or(n.settings.Carrier, pack.Carrier)
	m := &message{headline: fmt.Sprintf("%s: %s, %s, %s", carrier, what, pack.Name, reports.MonthName(step.Month)), attachments: []reports.Document{*document}}
	m.say("To the " + pack.Commission + ":")
	m.say(fmt.Sprintf("Attached is the %s for %s, under %s. %s.", what, reports.MonthName(step.Month), pack.Tariff, filing.Result))
	withdrawn, err := reports.WithdrawnNotices(v)
	if slices.ContainsFunc(withdrawn, func(f reports.Filing) bool { return f.Name() == filing.Name() }) {
		m.say(reports.Withdrawal)
	}
	m.say("SHA-256 of " + document.Name + ": " + document.SHA256)
	return m, err
}

func (d delivery) toCommission() bool { return d.Alert.Kind == KindCommission }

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
		if err := reportMail(tx, d.Alert.Step, all); err != nil {
			return err
		}
	}
	return nil
}

// reportMail tells package reports what has become of one step's mail. It has
// left once any address has it, and is owed until all have.
func reportMail(tx *db.Tx, step int64, all []delivery) error {
	left := slices.IndexFunc(all, func(d delivery) bool { return d.Status == Sent })
	if left >= 0 {
		if err := reports.MailLeft(tx, step, all[left].DoneAt.Time()); err != nil {
			return err
		}
	}
	var lacking []string
	for _, d := range all {
		switch {
		case d.Status == Sent:
		case d.Status == Failed:
			lacking = append(lacking, fmt.Sprintf("%s failed (%s)", d.Destination, d.LastError))
		case d.Status == Dismissed:
			lacking = append(lacking, fmt.Sprintf("%s was given up", d.Destination))
		case left >= 0:
			lacking = append(lacking, fmt.Sprintf("%s has not left", d.Destination))
		}
	}
	return reports.MailRefused(tx, step, strings.Join(lacking, "; "))
}
