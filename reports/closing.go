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

// Closing is all that a compliance manager needs to close a state's month.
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
	// again by today's [Method]. Whether to do so is for a person to decide.
	Outdated []string
	// Reviews are those that wait, and bear on the month.
	Reviews []tracker.Review
	Steps   []Step
	// Notice is nil unless the latest filing calls for one.
	Notice *Notice
	// Withdrawn is true where a notice was sent, and none is called for any more.
	Withdrawn bool
}

// Close gathers what closing a month needs. It changes nothing.
func Close(v *tracker.View, state sla.State, month sla.Month) (*Closing, error) {
	s, err := surveyState(v, state, month)
	if err != nil {
		return nil, err
	}
	return s.closing(v, month)
}

func (s *survey) closing(v *tracker.View, month sla.Month) (c *Closing, err error) {
	c = &Closing{}
	if c.Record, err = s.record(v, month); err != nil {
		return nil, err
	}
	if c.Reviews, err = c.Record.reviews(v); err != nil {
		return nil, err
	}
	c.Checks = c.Record.checks(c.Reviews)
	if err := c.readFilings(v, c.Record.State, month); err != nil || len(c.Filings) == 0 {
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

func (c *Closing) readFilings(v *tracker.View, state sla.State, month sla.Month) (err error) {
	if c.Filings, err = Filings(v, state, month); err != nil || len(c.Filings) == 0 {
		return err
	}
	c.Steps, err = Steps(v, state, month)
	return err
}

// reviews lists those that wait, of the month and of the months that decide its notice.
func (r *Record) reviews(v *tracker.View) ([]tracker.Review, error) {
	all, err := v.Reviews("")
	return slices.DeleteFunc(all, func(review tracker.Review) bool { return !review.BearsOn(r.State, r.NoticeFrom(), r.Month) }), err
}

// compare holds the latest filing against the record.
func (c *Closing) compare(v *tracker.View) (err error) {
	latest := &c.Filings[0]
	if c.Changes, err = c.changesBy(v, latest.Method); err != nil {
		return err
	}
	c.Stale = len(c.Changes) > 0
	if !c.Stale && latest.Method != currentMethod {
		c.Outdated, err = c.changesBy(v, currentMethod)
	}
	return err
}

func (c *Closing) changesBy(v *tracker.View, method Method) ([]string, error) {
	latest := &c.Filings[0]
	d, err := c.Record.by(method).differenceFrom(v, latest)
	if err != nil {
		return nil, err
	}
	if d.amends() || method == MethodAllTickets {
		return d.lines(), nil
	}
	// The mail of an earlier revision may have left just as the latest was filed.
	if sent := c.lastSent(); sent != nil && sent != latest && sent.Revision != latest.comparedWith() {
		return []string{comparedAnew(sent)}, nil
	}
	return nil, nil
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
		lines = append(lines, "The filing differs from the record as today's method has it. The jobs leave it as it is; restoral filings file amends it.")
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
