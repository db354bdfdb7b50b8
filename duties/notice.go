package duties

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Way is how a notice was given.
type Way string

// The ways.
const (
	ByTelephone Way = "call"
	ByMail      Way = "mail"    // sent from here, when a person said so
	InWriting   Way = "writing" // sent by other means, such as a fax, and logged here
)

// Outcome is what became of a notice. Only one that was [Given] counts.
type Outcome string

// The outcomes.
const (
	Given      Outcome = "given"
	Unanswered Outcome = "unanswered"
	Failed     Outcome = "failed"
	// Unconfirmed is a mail that is on its way, or whose process ended before the server answered.
	Unconfirmed Outcome = "unconfirmed"
	Retracted   Outcome = "retracted" // it was logged by mistake, or never arrived
)

// Notice is one call or written notice to one centre.
type Notice struct {
	Disruption Ref
	Centre     int64
	Draft
	Way Way
	// At is now unless it is given.
	At time.Time
	// Reached is who answered, or where it was sent.
	Reached string
	// Outcome is [Given] unless it is set.
	Outcome Outcome

	// These are filled in when it is recorded.
	Number     int64
	CentreName string
	Detail     string // of a failure or a retraction
	Actor      string
	RecordedAt time.Time
}

// The fields of a notice, besides its items.
const (
	FieldCentre  sla.Field = "centre"
	FieldStage   sla.Field = "stage"
	FieldGivenAt sla.Field = "given_at"
	FieldReached sla.Field = "reached"
)

// Sentence words the notice, without its time.
func (n *Notice) Sentence() string {
	way := map[Way]string{ByTelephone: "by telephone", ByMail: "by mail", InWriting: "in writing"}[n.Way]
	text := fmt.Sprintf("%s to %s, %s", words.Capital(StageWords(n.Stage)), n.CentreName, way)
	if n.Reached != "" {
		text += " (" + n.Reached + ")"
	}
	text += ", by " + n.Actor
	switch n.Outcome {
	case Unanswered:
		return text + ": no answer"
	case Failed:
		return text + ": failed: " + n.Detail
	case Unconfirmed:
		return text + ": not known to have left"
	case Retracted:
		return text + ": retracted " + n.Detail
	default:
		return text
	}
}

// Log records a call, or a written notice that was sent by other means.
func Log(ctx context.Context, t *tracker.Tracker, actor tracker.Actor, n Notice) (Notice, error) {
	if n.Outcome == "" {
		n.Outcome = Given
	}
	isCall := n.Way == ByTelephone && (n.Outcome == Given || n.Outcome == Unanswered)
	if !isCall && (n.Way != InWriting || n.Outcome != Given) {
		return n, tracker.Errorf(tracker.Invalid, "only a call, answered or not, or a notice that was given in writing can be logged")
	}
	n, _, err := add(ctx, t, actor, n)
	return n, err
}

// Mail puts a notice on record, has send deliver it to the centre's address,
// and records what came of that. A failure to deliver is no error: the notice
// has it. A request that is repeated sends nothing again.
func Mail(ctx context.Context, t *tracker.Tracker, actor tracker.Actor, n Notice, send func(context.Context, *Notice) error) (Notice, error) {
	n.Way, n.At, n.Outcome = ByMail, time.Time{}, Unconfirmed
	n, fresh, err := add(ctx, t, actor, n)
	if err != nil || !fresh {
		return n, err
	}
	ctx = context.WithoutCancel(ctx) // a closed browser must not come between sending and recording
	n.Outcome = Given
	if err := send(ctx, &n); err != nil {
		n.Outcome, n.Detail = Failed, err.Error()
	}
	return n, t.DB().Write(ctx, func(tx *db.Tx) error { return saveOutcome(tx, &n, actor.Name, t.Now()) })
}

// add stores a notice, or finds the one that the same request stored before.
func add(ctx context.Context, t *tracker.Tracker, actor tracker.Actor, n Notice) (_ Notice, fresh bool, err error) {
	const what = "give notice to a centre"
	if err := actor.Need(tracker.RoleDesk, what); err != nil {
		return n, false, err
	}
	d, err := tracker.Get(ctx, t, func(v *tracker.View) (*Disruption, error) { return Get(v, n.Disruption) })
	if err != nil {
		return n, false, err
	}
	number, err := tracker.Put(ctx, t, actor, tracker.RoleDesk, what, func(v *tracker.View) (int64, error) {
		n.Disruption, n.Actor, n.RecordedAt = d.Ref(), actor.Name, v.Now
		if err := n.check(v, d); err != nil {
			return 0, err
		}
		fresh = true
		return saveNotice(v.Tx, &n)
	})
	if err != nil {
		return n, false, err
	}
	n, err = tracker.Get(ctx, t, func(v *tracker.View) (Notice, error) { return readNotice(v.Tx, number) })
	return n, fresh, err
}

// check also fills in what the notice takes from its centre. That may be any on
// record, since a neighbour that takes rerouted calls is worth telling too.
func (n *Notice) check(v *tracker.View, d *Disruption) error {
	centres, err := Centres(v)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(centres, func(c Centre) bool { return c.Number == n.Centre })
	if i < 0 {
		return tracker.Errorf(tracker.NotFound, "there is no centre %d on record", n.Centre)
	}
	centre := centres[i]
	if n.Facility != centre.Facility {
		return tracker.Errorf(tracker.Invalid, "%s is a %s centre, and this is a notice about %s", centre.Name, centre.Facility, n.Facility)
	}
	n.CentreName, n.Reached = centre.Name, strings.TrimSpace(n.Reached)
	if n.Way == ByMail {
		if n.Reached = centre.Email; n.Reached == "" {
			return tracker.Errorf(tracker.Invalid, "%s has no e-mail address on record; add one, or write by other means and log that", centre.Name)
		}
	}
	if n.At.IsZero() {
		n.At = v.Now
	}
	faults := append(n.Check(), checkWhen(FieldGivenAt, n.At, d, v.Now)...)
	if n.Outcome == Unanswered {
		return tracker.Refuse(append(faults, tracker.CheckName(FieldReached, n.Reached)...)...)
	}
	return tracker.Refuse(append(faults, needName(FieldReached, n.Reached)...)...)
}

// Retract says that a notice was logged by mistake, or that its mail came back. It then no longer counts.
func Retract(ctx context.Context, t *tracker.Tracker, actor tracker.Actor, number int64, reason string) error {
	if err := tracker.Refuse(tracker.CheckRemark(tracker.FieldReason, reason)...); err != nil {
		return err
	}
	_, err := tracker.Put(ctx, t, actor, tracker.RoleDesk, "retract a notice", func(v *tracker.View) (int64, error) {
		n, err := readNotice(v.Tx, number)
		if err != nil {
			return 0, err
		}
		if n.Outcome != Given {
			return 0, tracker.Errorf(tracker.Conflict, "nothing was saved: that notice does not count as it is, being %s", n.Outcome)
		}
		n.Outcome, n.Detail = Retracted, "by "+actor.Name+": "+strings.TrimSpace(reason)
		if err := saveOutcome(v.Tx, &n, actor.Name, v.Now); err != nil {
			return 0, err
		}
		return number, raise(v.Tx, []Ref{n.Disruption}, v.Now) // its duty may be owed again
	})
	return err
}

// NextStage returns the notice that a facility's centres would be given now.
func (d *Disruption) NextStage(facility sla.Mark) sla.Stage {
	firstIsOwed := slices.ContainsFunc(d.Duties, func(duty sla.Duty) bool {
		return duty.Centres == facility && !duty.FollowsUp && !duty.Settled()
	})
	told := slices.ContainsFunc(d.Notices, func(n Notice) bool { return n.Facility == facility && n.Outcome == Given })
	switch {
	case d.StillOut() == 0:
		return sla.StageLast
	case firstIsOwed || !told:
		return sla.StageFirst
	}
	return sla.StageUpdate
}

// Lacks says, in sentences, what keeps a notice to centres from being done.
func (d *Disruption) Lacks(duty *sla.Duty) (lacks []string) {
	if duty.Settled() {
		return nil
	}
	with := ""
	if duty.FollowsUp {
		with = " with an update"
	}
	for _, told := range duty.Told {
		var ways []string
		if told.CalledAt.IsZero() {
			ways = append(ways, "called")
		}
		if told.WrittenAt.IsZero() {
			ways = append(ways, "written to")
		}
		if c := d.Centre(told.Centre); ways != nil {
			lacks = append(lacks, fmt.Sprintf("%s, on %s, has yet to be %s%s.", c.Name, c.Phone, words.And(ways), with))
		}
		if told.WrittenAt.IsZero() && d.mailFailed(told.Centre) {
			lacks = append(lacks, "The mail to it failed.")
		}
	}
	for _, e := range duty.Unserved {
		lacks = append(lacks, fmt.Sprintf("No %s centre is on record for %s.", duty.Centres, e))
	}
	return lacks
}

// Misinformed returns, while service is out, the last notice to each centre that has heard nothing since.
func (d *Disruption) Misinformed() (notices []Notice) {
	heard := map[int64]bool{}
	for _, n := range slices.Backward(d.Notices) {
		if n.Outcome != Given || heard[n.Centre] {
			continue
		}
		heard[n.Centre] = true
		if n.Stage == sla.StageLast && d.StillOut() > 0 {
			notices = append(notices, n)
		}
	}
	return notices
}

// Correction says that a last notice is no longer true.
func (n *Notice) Correction() string {
	return fmt.Sprintf("%s has had the last notice, but service is out. Give it an update.", n.CentreName)
}

// mailFailed reports whether the latest mail to a centre did.
func (d *Disruption) mailFailed(centre int64) bool {
	for _, n := range slices.Backward(d.Notices) {
		if n.Centre == centre && n.Way == ByMail {
			return n.Outcome == Failed
		}
	}
	return false
}
