package complaints

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/internal/pdf"
	"github.com/restoral/restoral/tracker"
)

// Draft is a complaint's next reply, as it would be sent.
type Draft struct {
	*Complaint
	// Code stands for all that the draft says. Sending asks for it, so that nothing leaves unseen.
	Code       string
	Letterhead reports.Letterhead
	Blocks     []Block
	// Overview sums up the record in a few sentences, and Tickets are its troubles.
	Overview string
	Tickets  []*tracker.Judged
	// Changes say how the record differs from that of the last reply.
	Changes []string
	// Warnings are for the sender, and in no document.
	Warnings []string

	record *record
	facts  facts
	// repeats is true if the last reply had these words and this record.
	repeats bool
}

// Draft draws up the next reply, given the carrier's letterhead from the settings.
// With the code of a draft that still holds it returns that one, and otherwise a new one.
func (c *Complaint) Draft(v *tracker.View, carrier reports.Letterhead, code string) (*Draft, error) {
	r, err := readRecord(v, c)
	if err != nil {
		return nil, err
	}
	d := &Draft{Complaint: c, facts: r.facts()}
	if d.Letterhead, err = letterheadOf(v, carrier, c.State, c.Company); err != nil {
		return nil, err
	}
	if err := d.recall(v, code); err != nil {
		return nil, err
	}
	if code == "" || d.Code != code {
		d.word(r, c.Zone(v))
	}
	if err := d.compareWithLast(v); err != nil {
		return nil, err
	}
	return d, d.warn(v)
}

// recall words the draft as of the instant in a code, if that was today. An open
// outage reads differently each second, and yet must be sent as it was seen.
func (d *Draft) recall(v *tracker.View, code string) error {
	seconds, _, _ := strings.Cut(code, "-")
	unix, _ := strconv.ParseInt(seconds, 36, 64) // anything else is not of today
	then := v.Under(v.Rules)
	then.Now = time.Unix(unix, 0).UTC()
	if then.Now.After(v.Now) || !d.today(then).Equal(d.today(v)) {
		return nil
	}
	r, err := readRecord(then, d.Complaint)
	if err == nil {
		d.word(r, d.Zone(v))
	}
	return err
}

func (d *Draft) word(r *record, zone *time.Location) {
	letter := r.letter(d.Letterhead, zone)
	d.record, d.Blocks, d.Overview, d.Tickets = r, letter, r.summary(), nil
	for _, t := range r.troubles {
		d.Tickets = append(d.Tickets, t.Judged)
	}
	from := d.Letterhead
	d.Code = strconv.FormatInt(r.asOf.Unix(), 36) + "-" + digest(letter.text(), from.Name, from.Address, from.Contact, d.facts.digest())[:10]
}

func (d *Draft) compareWithLast(v *tracker.View) error {
	if len(d.Replies) == 0 {
		return nil
	}
	last, err := replyColumn(v.Tx, d.Replies[0], "facts")
	if err != nil {
		return err
	}
	d.Changes, d.repeats = d.facts.changesSince(last.Facts), d.facts.digest() == last.Facts.digest()
	return nil
}

func (d *Draft) warn(v *tracker.View) error {
	r := d.record
	add := func(holds bool, format string, args ...any) {
		if holds {
			d.Warnings = append(d.Warnings, fmt.Sprintf(format, args...))
		}
	}
	add(len(r.services) == 0, "%s.", words.Capital(d.noCircuit()))
	add(r.ofOthers > 0, "Left out, as the circuit was then another customer's: %s.", words.Count(r.ofOthers, "ticket"))
	add(r.void > 0, "Left out as void: %s.", words.Count(r.void, "ticket"))
	names := r.otherNames()
	add(len(names) > 0, "In the period the account was also in the name of %s. If that is another customer, name the circuits instead.", words.Some(names))
	parties := r.parties()
	add(len(parties) > 1, "The circuits are not all on one account. Check that these are one customer's: %s.", words.Some(parties))
	toSend := totalOf(r.credits).toSend()
	add(toSend.IsPositive(), "The reply says that %s has yet to be sent to billing. You may want to export it first.", words.Dollars(toSend))

	from := d.Letterhead
	lacking := pdf.Unprintable(from.Name + from.Address + from.Contact + blocks(d.Blocks).text())
	add(len(lacking) > 0, "The PDF cannot print some characters, and has “?” in their place: %s.", words.Clip(string(lacking), 20))

	reviews, err := v.Reviews("")
	for _, review := range reviews {
		shown := slices.ContainsFunc(r.troubles, func(t trouble) bool { return t.ID == review.Ticket.ID })
		add(shown, "Ticket %s has a change that compliance has yet to review. The reply takes it as it stands.", review.Ticket.ID)
	}
	return err
}

func (c *Complaint) noCircuit() string {
	return "no circuit on record was that of " + c.Whom() + " in the period; correct the complaint's customer"
}

// otherNames lists the names besides the complainant's under which the troubles shown were reported.
func (r *record) otherNames() (names []string) {
	for _, t := range r.troubles {
		names = append(names, cmp.Or(t.Verdict.Terms.Customer, r.Customer))
	}
	return slices.DeleteFunc(distinct(names), func(name string) bool { return sameName(name, r.Customer) })
}

// parties lists the accounts of the circuits shown, and each circuit that has neither account nor name.
func (r *record) parties() (parties []string) {
	for _, s := range r.services {
		if s.terms.Account != "" {
			parties = append(parties, "account "+s.terms.Account)
		} else if r.Customer == "" {
			parties = append(parties, "circuit "+s.ID)
		}
	}
	return distinct(parties)
}

// PDF prints the draft, marked as one on every page.
func (d *Draft) PDF() (*reports.Document, error) {
	content, err := d.print("DRAFT " + d.Code + ": not sent")
	return document("draft-"+d.fileName(len(d.Replies)+1), content), err
}

func (d *Draft) print(stamp string) ([]byte, error) {
	from := d.Letterhead
	page := pdf.New(d.subject(), d.record.asOf, from.Name, []string{from.Address, from.Contact})
	page.Stamp(stamp)
	return blocks(d.Blocks).draw(page)
}
