package web

import (
	"slices"
	"time"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// The desk asks two questions in place of an incident's marks.
const (
	fieldAffects911 sla.Field = "affects_911"
	fieldAffects988 sla.Field = "affects_988"
)

// The answers. Only 911 has the last two.
const (
	answerYes     = "yes"
	answerNo      = "no"
	answerRouter  = "router"
	answerUnknown = "unknown"
)

func answers911() []option {
	return pairs(answerUnknown, "Not known", answerYes, "Yes", answerRouter, "Yes: a selective router is down", answerNo, "No")
}

// Answer911 is the one that the incident has on record.
func (p incidentPage) Answer911() string {
	switch {
	case p.Affects.Has(sla.Mark911Router):
		return answerRouter
	case p.Affects.Has(sla.Mark911):
		return answerYes
	case p.UnsureOf911:
		return answerUnknown
	}
	return answerNo
}

// Answer988 is the one that the incident has on record.
func (p incidentPage) Answer988() string {
	if p.Affects.Has(sla.Mark988) {
		return answerYes
	}
	return answerNo
}

var marksOf911 = map[string]sla.Mark{answerYes: sla.Mark911, answerRouter: sla.Mark911Router, answerNo: "", answerUnknown: ""}

// withAnswers adds to an op those of the two answers that the user has given or changed.
func (c *call) withAnswers(op tracker.IncidentOp) tracker.IncidentOp {
	values := c.values()
	return func(i *tracker.Incident, now time.Time) error {
		if err := op(i, now); err != nil {
			return err
		}
		if answer := values[fieldAffects911]; answer != "" {
			mark, known := marksOf911[answer]
			if !known {
				return tracker.Refuse(sla.Fault{Field: fieldAffects911, Text: "is not known; use yes, router, no or unknown"})
			}
			i.Affects = withoutMarks(i.Affects, sla.Mark911, sla.Mark911Router).With(sla.AffectsOf(mark))
			i.UnsureOf911 = answer == answerUnknown
		}
		switch values[fieldAffects988] {
		case answerYes:
			i.Affects = i.Affects.With(sla.AffectsOf(sla.Mark988))
		case answerNo:
			i.Affects = withoutMarks(i.Affects, sla.Mark988)
		}
		return nil
	}
}

// addMarks takes only a yes, from a form that did not show what the incident has on record.
func (c *call) addMarks(i *tracker.Incident, _ time.Time) error {
	i.Affects = i.Affects.With(sla.AffectsOf(marksOf911[c.Param(string(fieldAffects911))]))
	if c.Param(string(fieldAffects988)) == answerYes {
		i.Affects = i.Affects.With(sla.AffectsOf(sla.Mark988))
	}
	return nil
}

func withoutMarks(a sla.Affects, marks ...sla.Mark) sla.Affects {
	return sla.AffectsOf(slices.DeleteFunc(a.Marks(), func(m sla.Mark) bool { return slices.Contains(marks, m) })...)
}

// joiningValues are those of a form that adds to an incident, which must not rename one that exists.
func (c *call) joiningValues(existing int64) typed.Values {
	values := c.values()
	if existing != 0 {
		delete(values, tracker.FieldTitle)
	}
	return values
}

func editIncident(c *call) error {
	number, changed := c.incidentNumber(), true // a double click runs no op
	op := c.withAnswers(c.values().ChangeIncident)
	edit := tracker.IncidentEdit{Number: number, Version: c.version(), Reason: c.Param("reason"), Do: func(i *tracker.Incident, now time.Time) error {
		before := *i
		err := op(i, now)
		changed = !i.SameDetails(&before)
		return err
	}}
	_, err := c.Tracker.EditIncident(c.ctx(), c.actor(), edit)
	return c.finish(err, showIncident, incidentPath(number), "%s", outcome(changed, "The details are saved."))
}

func noteIncident(c *call) error {
	number := c.incidentNumber()
	_, err := c.Tracker.NoteIncident(c.ctx(), c.actor(), number, c.Param("note"))
	return c.finish(err, showIncident, incidentPath(number), "The note is added.")
}
