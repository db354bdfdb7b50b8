package web

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

// noticeButton is one of the notice screen's. The zero value only shows the screen again.
type noticeButton struct {
	way     duties.Way
	outcome duties.Outcome
	centre  int64 // zero to mail all that have yet to be written to
}

var noticeButtons = map[string]noticeButton{
	"mail":       {way: duties.ByMail},
	"call":       {way: duties.ByTelephone, outcome: duties.Given},
	"unanswered": {way: duties.ByTelephone, outcome: duties.Unanswered},
	"writing":    {way: duties.InWriting, outcome: duties.Given},
}

// parseButton reads a value such as "call.3".
func parseButton(value string) noticeButton {
	name, centre, _ := strings.Cut(value, ".")
	b := noticeButtons[name]
	b.centre = number(centre)
	return b
}

func giveNotice(c *call) error {
	give := c.logNotice
	switch parseButton(c.Param("do")).way {
	case duties.ByMail:
		// A second click waits here, and so can say what became of the first.
		c.mailingCentres.Lock()
		defer c.mailingCentres.Unlock()
		give = c.mailNotice
	case duties.ByTelephone, duties.InWriting:
	default:
		return showCentreNotice(c)
	}
	p, err := tracker.Get(c.ctx(), c.Tracker, c.readCentreNotice)
	if err != nil {
		return err
	}
	done, err := give(p)
	if err != nil {
		return c.again(err, showCentreNotice)
	}
	draft := &p.Draft
	if p.Round.Complete() && len(p.Round.Unserved) == 0 {
		return c.finish(nil, nil, dutiesPath(p.Ref()), "%s Each %s centre has now had the %s, by telephone and in writing.", done, draft.Facility, duties.StageWords(draft.Stage))
	}
	return c.finish(nil, nil, stagePath(p.Ref(), draft.Facility, draft.Stage), "%s", done)
}

// noticeTo reads the form's notice to one centre.
func (c *call) noticeTo(p *centreNotice, centre int64) (duties.Notice, error) {
	values := c.values()
	values[duties.FieldReached] = c.Param(fieldOf(duties.FieldReached, p.pressed.way, centre))
	values[duties.FieldGivenAt] = c.Param(fieldOf(duties.FieldGivenAt, p.pressed.way, centre))
	return values.Notice(p.Disruption, centre, p.Draft, c.Tracker.Now())
}

// include adds a notice to the round, unless it was on record before, as after a double click.
func (p *centreNotice) include(n duties.Notice) {
	if !slices.ContainsFunc(p.Notices, func(known duties.Notice) bool { return known.Number == n.Number }) {
		p.Round.add(n)
	}
}

func (c *call) logNotice(p *centreNotice) (done string, err error) {
	n, err := c.noticeTo(p, p.pressed.centre)
	if err != nil {
		return "", err
	}
	n.Way, n.Outcome = p.pressed.way, p.pressed.outcome
	if n, err = duties.Log(c.ctx(), c.Tracker, c.actor(), n); err != nil {
		return "", err
	}
	p.include(n)
	switch {
	case n.Outcome == duties.Unanswered:
		return fmt.Sprintf("%s %s has yet to be told by telephone, so try again.", noAnswer, n.CentreName), nil
	case n.Way == duties.ByTelephone:
		return fmt.Sprintf("The call to %s is logged.", n.CentreName), nil
	}
	return fmt.Sprintf("The written notice to %s is logged.", n.CentreName), nil
}

// mailNotice tries every centre, whatever becomes of the others. Any failure is its error.
func (c *call) mailNotice(p *centreNotice) (done string, err error) {
	centres := p.centresToMail()
	if len(centres) == 0 {
		return "Each centre with an e-mail address has had this in writing. Nothing more was sent.", nil
	}
	if err := p.checkUnseenMail(centres, number(c.Param("seen")), c.User.Name); c.Param("seen") != "" && err != nil {
		return "", err
	}
	ctx := context.WithoutCancel(c.ctx()) // a closed browser must not leave some centres out
	var sent, failures []string
	for _, centre := range centres {
		n, err := c.noticeTo(p, centre)
		if err != nil {
			return "", err
		}
		if n, err = c.Notifier.MailCentre(ctx, c.actorFor(centre), n); err != nil {
			return "", err
		}
		p.include(n)
		if n.Outcome == duties.Given {
			sent = append(sent, n.CentreName)
		} else {
			failures = append(failures, failureOf(&n))
		}
	}
	if len(failures) == 0 {
		return "The mail server took the notice for " + words.Some(sent) + ".", nil
	}
	if len(sent) > 0 {
		failures = append(failures, "the mail server took the notice for "+words.Some(sent))
	}
	return "", tracker.Errorf(tracker.Conflict, "%s", strings.Join(failures, "; "))
}

// Seen is the number of the latest notice that the screen shows, or 0.
func (p *centreNotice) Seen() int64 {
	if len(p.Notices) == 0 {
		return 0
	}
	return p.Notices[len(p.Notices)-1].Number
}

// checkUnseenMail refuses to mail a centre that a colleague has written to since the screen was shown.
func (p *centreNotice) checkUnseenMail(centres []int64, seen int64, user string) error {
	for _, n := range p.Notices {
		isColleagues := n.Number > seen && n.Actor != user
		if isColleagues && n.Way != duties.ByTelephone && n.Outcome != duties.Failed && slices.Contains(centres, n.Centre) {
			return tracker.Errorf(tracker.Conflict, "nothing was sent: %s wrote to %s at %s, after you opened this page", n.Actor, n.CentreName, words.Time(n.At.In(p.Zone())))
		}
	}
	return nil
}

func (p *centreNotice) centresToMail() (numbers []int64) {
	if p.pressed.centre != 0 {
		return []int64{p.pressed.centre}
	}
	for _, centre := range p.Round.ToMail() {
		numbers = append(numbers, centre.Number)
	}
	return numbers
}

// actorFor makes each centre's mail a request of its own.
func (c *call) actorFor(centre int64) tracker.Actor {
	actor := c.actor()
	if actor.Request.Key != "" {
		actor.Request.Key += "." + strconv.FormatInt(centre, 10)
	}
	return actor
}

func failureOf(n *duties.Notice) string {
	if n.Outcome == duties.Failed {
		return fmt.Sprintf("the mail to %s failed: %s", n.CentreName, n.Detail)
	}
	return fmt.Sprintf("the mail to %s is not known to have arrived", n.CentreName)
}
