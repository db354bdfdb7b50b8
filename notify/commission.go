package notify

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// CommissionAddresses returns those that the settings give for a state. For where
// a filing would be mailed, ask [Notifier.CommissionAddressesFor].
func (n *Notifier) CommissionAddresses(state sla.State) []string {
	return slices.Clone(n.settings.Commissions[state])
}

// CommissionAddressesFor returns where a subject's filings would be mailed: to its
// company's addresses for the state, or else to the carrier's. As with a letterhead,
// the carrier's in the settings outrank those on record. A pack that names no
// Commission, such as a contract, has none.
func (n *Notifier) CommissionAddressesFor(v *tracker.View, s reports.Subject) ([]string, error) {
	pack, err := packOf(v, s)
	if err != nil || pack.Commission == "" {
		return nil, err
	}
	return n.commissionAddresses(v, s.State, s.Company)
}

func (n *Notifier) commissionAddresses(v *tracker.View, state sla.State, companyName string) ([]string, error) {
	if companyName != "" {
		company, err := v.Company(companyName)
		if err != nil && tracker.KindOf(err) != tracker.NotFound { // its circuits may have been renamed since
			return nil, err
		}
		if addresses := company.Commissions[state]; len(addresses) > 0 {
			return addresses, nil
		}
	}
	if addresses := n.CommissionAddresses(state); len(addresses) > 0 {
		return addresses, nil
	}
	carrier, err := v.Company("")
	return carrier.Commissions[state], err
}

func packOf(v *tracker.View, s reports.Subject) (*sla.Pack, error) {
	pack, err := v.Rules.Named(string(s.Pack))
	if err != nil {
		return nil, tracker.Errorf(tracker.Invalid, "pack %q %v", s.Pack, err)
	}
	return pack, nil
}

// MailCommission takes a step that mails a filing or a notice to the addresses
// of [Notifier.CommissionAddressesFor], and queues the mail.
func (n *Notifier) MailCommission(ctx context.Context, actor tracker.Actor, filer *reports.Filer, s reports.Step) error {
	s, err := tracker.Get(ctx, n.tracker, func(v *tracker.View) (reports.Step, error) { return n.addressed(v, s) })
	if err != nil {
		return err
	}
	if err := filer.Take(ctx, actor, s); err != nil {
		return err
	}
	return n.queueFrom(ctx, commissionMail)
}

// addressed returns a step with its subject in full, and its recipients.
func (n *Notifier) addressed(v *tracker.View, s reports.Step) (reports.Step, error) {
	if s.Pack == "" {
		subject, err := reports.Choice{State: s.State, Company: s.Company, Month: s.Month, Quarter: s.Quarter}.Subject(v)
		if err != nil {
			return s, err
		}
		s = s.About(subject)
	}
	pack, err := packOf(v, s.Subject())
	if err != nil {
		return s, err
	}
	s.Recipients, err = n.CommissionAddressesFor(v, s.Subject())
	const byHand = "or file by hand and record that"
	switch {
	case err != nil:
		return s, err
	case pack.Commission == "":
		return s, tracker.Errorf(tracker.Conflict, "%s names no Commission to mail; send it by hand and record that", pack.ID)
	case len(s.Recipients) == 0:
		return s, tracker.Errorf(tracker.Conflict, "no address is set for the Commission of %[1]s; set commissions.%[1]s, give one with the company's details, %s", s.State, byHand)
	case n.router.mail == nil:
		return s, tracker.Errorf(tracker.Conflict, "mail to %s needs a server; set smtp.host, %s", words.And(s.Recipients), byHand)
	}
	return s, nil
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
	subject := step.Subject()
	pack, err := packOf(v, subject)
	if err != nil {
		return nil, err
	}
	from, err := reports.Letterhead{Name: n.settings.Carrier}.For(v, subject.Company)
	if err != nil {
		return nil, err
	}
	what := documentWords(step, filing, pack)
	m := &message{headline: joinGiven(what, pack.Name, subject.PeriodName()), attachments: []reports.Document{*document}}
	if pack.ID != sla.PackID(pack.State) {
		m.headline += ", under " + pack.Tariff
	}
	if sender := cmp.Or(from.Name, pack.Carrier); sender != "" {
		m.headline = sender + ": " + m.headline
	}
	m.say("To the " + pack.Commission + ":")
	m.say(fmt.Sprintf("Attached is the %s for %s, under %s. %s.", what, subject.PeriodName(), pack.Tariff, filing.Result))
	withdrawn, err := reports.WithdrawnNotices(v)
	if slices.ContainsFunc(withdrawn, func(f reports.Filing) bool { return f.Name() == filing.Name() }) {
		m.say(reports.Withdrawal)
	}
	m.say("SHA-256 of " + document.Name + ": " + document.SHA256)
	return m, err
}

// documentWords says what a step mails.
func documentWords(step reports.Step, filing *reports.Filing, pack *sla.Pack) string {
	record := frequency(step.Subject()) + " service record"
	listsStandards := slices.ContainsFunc(pack.Objectives(step.Company, step.Month), (*sla.Objective).Listed)
	switch {
	case step.Kind == reports.NoticeMailed && listsStandards:
		return "notice under the service standards"
	case step.Kind == reports.NoticeMailed:
		return "notice under the monthly restoration standard"
	case filing.Amends():
		return "amended " + record
	}
	return record
}

func (d delivery) toCommission() bool {
	return d.Alert.Kind == KindCommission || d.Alert.Kind == KindComplaintReply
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
		if err := reportMail(tx, d.Alert, all); err != nil {
			return err
		}
	}
	return nil
}

// reportMail records what has become of one mail with the step or the reply that asked for it.
func reportMail(tx *db.Tx, a alert, all []delivery) error {
	leftAt, refusal := fateOf(all)
	if a.Kind == KindComplaintReply {
		return complaints.ReportMail(tx, a.Step, leftAt, refusal)
	}
	if !leftAt.IsZero() {
		if err := reports.MailLeft(tx, a.Step, leftAt); err != nil {
			return err
		}
	}
	return reports.MailRefused(tx, a.Step, refusal)
}

// fateOf sums up a mail's deliveries. It has left once any address has it, and is owed until all have.
func fateOf(all []delivery) (leftAt time.Time, refusal string) {
	left := slices.IndexFunc(all, func(d delivery) bool { return d.Status == Sent })
	if left >= 0 {
		leftAt = all[left].DoneAt.Time()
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
	return leftAt, strings.Join(lacking, "; ")
}
