package tracker

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// bulkDetails are what an action gives each ticket.
type bulkDetails struct {
	Reason      string      `json:"reason,omitempty"`
	DetectedAt  time.Time   `json:"detected_at,omitzero"`
	RestoredAt  time.Time   `json:"restored_at,omitzero"`
	Action      string      `json:"action,omitempty"`
	Disposition Disposition `json:"disposition,omitempty"`
	Cause       sla.Cause   `json:"cause,omitempty"`
	CauseCode   string      `json:"cause_code,omitempty"`
	Excuse      sla.Excuse  `json:"excuse,omitempty"`
	Undoes      int64       `json:"undoes,omitempty"`
	// LastTicket is the highest key of a ticket when an opening was planned.
	LastTicket int64 `json:"last_ticket,omitempty"`
	// MovedFrom counts the tickets gathered so far from other incidents, by name.
	MovedFrom map[string]int `json:"moved_from,omitempty"`
}

// target is a ticket at the version that an action was planned on. For an
// opening it is a circuit, and the open ticket that it had, if any.
type target struct {
	Circuit string `json:"c,omitempty"`
	Ticket  int64  `json:"t,omitempty"`
	Version int    `json:"v,omitempty"`
}

func targetsOf(keys []int64) []target {
	targets := make([]target, len(keys))
	for i, key := range keys {
		targets[i].Ticket = key
	}
	return targets
}

// bulkPlan is an action that is yet to be recorded.
type bulkPlan struct {
	BulkAction
	// incident is as the action leaves it. It has no number if it is new.
	incident *Incident
	facts    IncidentOp // may be nil
	zone     *time.Location
	targets  []target
	preview  BulkPreview
}

// draftFor starts the plan of an action on an incident, or with 0 on a new one.
func (v *View) draftFor(number int64, facts IncidentOp, reason string, zone *time.Location) (p *bulkPlan, err error) {
	p = &bulkPlan{incident: &Incident{}, facts: facts, zone: zone}
	p.details.Reason = strings.TrimSpace(reason)
	if number != 0 {
		if p.incident, err = v.bareIncident(number); err != nil {
			return nil, err
		}
	}
	p.incident, err = v.editedIncident(p.incident, IncidentEdit{Reason: reason, Do: facts}, zone)
	return p, err
}

// bulkChange is what an action does to one target. Its revision may be only a
// remark, for a ticket that is listed in the incident or struck off.
type bulkChange struct {
	revision
	target target
	on     *Circuit
	// refusal says why the target cannot be changed. There is then no revision.
	refusal error
}

// changesOf works out what an action does to some targets as they now stand.
// It leaves out those that it would not change.
func (v *View) changesOf(a *BulkAction, i *Incident, targets []target) ([]bulkChange, error) {
	if a.Kind == BulkOpen {
		return v.openings(&a.details, i, targets)
	}
	return v.memberChanges(a, i, targets)
}

// planBulk tries an action on every target, and keeps those that it changes.
func (v *View) planBulk(b Bulk) (*bulkPlan, error) {
	p, err := b.draft(v)
	if err != nil {
		return nil, err
	}
	p.Kind, p.StartedAt = b.kind(), v.Now
	candidates := p.targets
	p.targets = nil
	digest := sha256.New()
	// A code may stand for another cause by the time that the action is confirmed.
	p.preview.Cause = p.details.Cause
	_, _ = io.WriteString(digest, string(p.preview.Cause)) // a hash never fails
	var lost stake
	for some := range slices.Chunk(candidates, db.BatchSize) {
		changes, err := v.changesOf(&p.BulkAction, p.incident, some)
		if err != nil {
			return nil, err
		}
		for _, c := range changes {
			if c.refusal != nil {
				return nil, c.refusal
			}
			p.add(c, digest)
		}
		lifts, _, err := v.liftsOf(&p.BulkAction, changes)
		if err != nil {
			return nil, err
		}
		for _, l := range lifts {
			p.preview.Reviews++
			lost.misses += l.lost.misses
			lost.duties += l.lost.duties
			lost.credit = lost.credit.Add(l.lost.credit)
		}
	}
	p.Total = len(p.targets)
	p.preview.Kind, p.preview.Tickets, p.preview.RestoredAt = p.Kind, p.Total, p.details.RestoredAt.In(p.zone)
	p.preview.Lifted, p.preview.Digest = lost.liftedBy(stake{}), fmt.Sprintf("%x", digest.Sum(nil)[:12])
	return p, p.check()
}

func (p *bulkPlan) add(c bulkChange, digest io.Writer) {
	p.targets = append(p.targets, c.target)
	line := fmt.Append(nil, c.target.Circuit, " ", c.target.Ticket)
	if c.before == nil {
		p.preview.New++
	} else {
		for _, name := range bulkKinds[p.Kind].watched {
			f, _ := ticketFields.Find(name)
			line = append(line, " "+f.String(c.before)...)
		}
	}
	if p.Kind == BulkGather && c.before.Incident != "" {
		p.preview.Moved++
	}
	_, _ = digest.Write(append(line, '\n')) // a hash never fails
}

// check refuses a plan that does nothing, or lacks a reason that it needs.
func (p *bulkPlan) check() error {
	joins := p.Kind == BulkOpen || p.Kind == BulkGather
	switch {
	case p.Total == 0 && joins:
		return Errorf(Invalid, "nothing was changed, as the incident has all of those already")
	case p.Total == 0:
		return Errorf(Invalid, "nothing was changed, as this applies to none of the tickets chosen")
	case p.details.Reason != "":
		return nil
	case p.Kind == BulkExcuse:
		return Refuse(fault(FieldReason, "is needed for an excuse, a correction or a void"))
	case p.preview.Lifted != "":
		return Refuse(fault(FieldReason, "is needed, as this lifts %s", p.preview.Lifted))
	case p.Kind == BulkTakeOut || p.preview.Moved > 0:
		leaving := words.Count(cmp.Or(p.preview.Moved, p.Total), "ticket")
		return Refuse(fault(FieldReason, "is needed, as taking %s out of an incident could postpone or unmake a duty", leaving))
	}
	return nil
}
