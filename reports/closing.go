package reports

import (
	"fmt"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Closing is all that a compliance manager needs to close one [Subject].
type Closing struct {
	Record *Record
	Checks []Check
	// Filings are the month's revisions, latest first.
	Filings []Filing
	// Stale is true where the record no longer agrees with the latest filing, by
	// that filing's own method. Changes says how.
	Stale   bool
	Changes []string
	// Outdated says what would change if a filing that is not stale were made
	// again: by today's [Method], or with the lines now on record. Whether to do so is for a person to decide.
	Outdated []string
	// Reviews are those that wait, and bear on the month.
	Reviews []tracker.Review
	Steps   []Step
	// Notice is nil unless the latest filing calls for one.
	Notice *Notice
	// Withdrawn is true where a notice was sent, and none is called for any more.
	Withdrawn bool
}

// Close is [Subject.Close] for a state's month under its lead pack.
func Close(v *tracker.View, state sla.State, month sla.Month) (*Closing, error) {
	subject, err := Choice{State: state, Month: month}.Subject(v)
	if err != nil {
		return nil, err
	}
	return subject.Close(v)
}

// Close gathers what closing the period needs. It changes nothing.
func (s Subject) Close(v *tracker.View) (*Closing, error) {
	surveyed, err := s.survey(v)
	if err != nil {
		return nil, err
	}
	return surveyed.closing(v, s)
}

func (s *survey) closing(v *tracker.View, subject Subject) (c *Closing, err error) {
	c = &Closing{}
	if c.Record, err = s.record(v, subject, []string{subject.Company}); err != nil {
		return nil, err
	}
	if c.Reviews, err = c.Record.reviews(v); err != nil {
		return nil, err
	}
	c.Checks = c.Record.checks(c.Reviews)
	if err := c.readFilings(v, subject); err != nil || len(c.Filings) == 0 {
		return c, err
	}
	if err := c.compare(v); err != nil {
		return nil, err
	}
	for i, step := range c.Steps {
		c.Steps[i].Held = c.whyHeld(step)
	}
	c.Withdrawn = c.withdrawn()
	c.Notice, err = c.notice(v)
	return c, err
}

func (c *Closing) readFilings(v *tracker.View, s Subject) (err error) {
	if c.Filings, err = s.Filings(v); err != nil || len(c.Filings) == 0 {
		return err
	}
	c.Steps, err = s.Steps(v)
	return err
}

// reviews lists those that wait, of the month and of the months that decide its notice.
func (r *Record) reviews(v *tracker.View) ([]tracker.Review, error) {
	all, err := v.Reviews("")
	return slices.DeleteFunc(all, func(review tracker.Review) bool {
		terms := review.Ticket.Verdict.Terms
		ofOthers := review.Ticket.On.State == r.State && !r.isOf(terms.Company) && terms.Company != "" && r.Company != ""
		return ofOthers || !review.BearsOn(r.State, r.decidedFrom(), r.Month)
	}), err
}

// compare holds the latest filing against the record. One for a period in which
// its pack is no longer in force stands as it was made.
func (c *Closing) compare(v *tracker.View) error {
	latest := &c.Filings[0]
	if latest.Subject().coverage(c.Record.Pack) == sla.CoversNone {
		return nil
	}
	changes, amends, err := c.changesBy(v, latest.Method)
	switch {
	case err != nil:
	case amends:
		c.Stale, c.Changes = true, changes
	case latest.Method != currentMethod:
		c.Outdated, _, err = c.changesBy(v, currentMethod)
	default:
		c.Outdated = changes
	}
	return err
}

func (c *Closing) changesBy(v *tracker.View, method Method) (changes []string, amends bool, _ error) {
	latest := &c.Filings[0]
	d, err := c.Record.by(method).differenceFrom(v, latest)
	if err != nil {
		return nil, false, err
	}
	if d.amends() || method == MethodAllTickets {
		return d.lines(), d.amends(), nil
	}
	// The mail of an earlier revision may have left just as the latest was filed.
	if sent := c.lastSent(); sent != nil && sent != latest && sent.Revision != latest.comparedWith() {
		return []string{comparedAnew(sent)}, true, nil
	}
	return d.lines(), false, nil
}

// Held reports whether an amendment is due, and waits for reviews.
func (c *Closing) Held() bool { return c.Stale && len(c.Reviews) > 0 }

// untilReviewed names the reviews that the month waits for.
func (c *Closing) untilReviewed() string {
	names := make([]string, len(c.Reviews))
	for i, r := range c.Reviews {
		names[i] = fmt.Sprintf("review %d of ticket %s", r.Number, r.Ticket.ID)
	}
	return "compliance accepts or refuses " + words.Some(names)
}

// Has reports whether the latest revision has a step of a kind.
func (c *Closing) Has(kind StepKind) bool {
	return slices.ContainsFunc(c.Steps, func(s Step) bool { return s.Kind == kind && s.Revision == c.Filings[0].Revision })
}

// String words the closing for a terminal.
func (c *Closing) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s\n\n", c.Record.Title(), c.Record.Headline())
	for _, check := range c.Checks {
		if len(check.Findings) == 0 {
			fmt.Fprintf(&b, "ok     %s: none\n", check.Title)
			continue
		}
		fmt.Fprintf(&b, "CHECK  %s: %s\n", check.Title, words.Number(len(check.Findings)))
		const most = 20
		for _, f := range check.Findings[:min(len(check.Findings), most)] {
			b.WriteString(texttable.Item(strings.TrimPrefix(f.Ticket+": "+f.Text, ": ")))
		}
		if more := len(check.Findings) - most; more > 0 {
			b.WriteString(texttable.Item("and " + words.Number(more) + " more"))
		}
	}
	var lines []string
	for _, f := range slices.Backward(c.Filings) {
		filed := words.Time(f.AsOf.In(c.Record.Pack.Zone)) + ": " + f.Name() + " filed"
		lines = slices.Concat(lines, []string{filed}, f.Amendment, f.Causes)
	}
	for _, s := range c.Steps {
		lines = append(lines, s.Sentence(c.Record.Pack.Zone))
	}
	return b.String() + section("Filing", append(lines, c.outlook()...))
}

// outlook says what is still to be done.
func (c *Closing) outlook() (lines []string) {
	switch {
	case len(c.Filings) == 0:
		return []string{"Not filed yet."}
	case c.Held():
		lines = append(lines, "The figures have changed since the last filing. The amendment is held until "+c.untilReviewed()+".")
	case c.Stale:
		lines = append(lines, "The figures have changed since the last filing.")
	case !c.Has(SignedOff) && len(c.Reviews) > 0:
		lines = append(lines, "Not signed off yet, and it cannot be until "+c.untilReviewed()+".")
	case !c.Has(SignedOff):
		lines = append(lines, "Not signed off yet.")
	}
	lines = append(lines, c.Changes...)
	if len(c.Outdated) > 0 {
		lines = append(lines, "The filing differs from the record as it would be made today. The jobs leave it as it is; restoral filings file amends it.")
		lines = append(lines, c.Outdated...)
	}
	switch n := c.Notice; {
	case c.Withdrawn:
		lines = append(lines, "The notice that was sent is withdrawn. The Commission learns that only from the amended record.")
	case n != nil && n.Amended:
		lines = append(lines, "Notice to the Commission is due again: its figures were amended after it was sent.")
	case n != nil && !n.Sent:
		lines = append(lines, "Notice to the Commission is due, and has not been sent.")
	case n != nil && n.Reworded:
		lines = append(lines, "The notice was reworded after it was sent.")
	}
	return lines
}
