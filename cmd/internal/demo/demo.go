// Package demo fills an empty database with an invented carrier of two companies, dated relative to today.
package demo

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// monthsFiled is how many of the past months are filed, few enough for a quick start.
const monthsFiled = 3

// FirstMonth is where the demo's filing starts.
func FirstMonth(now time.Time) sla.Month { return sla.MonthOf(now.AddDate(0, 0, -1)).Add(-monthsFiled) }

var (
	clerk   = tracker.Actor{Name: "day.clerk", Role: tracker.RoleDesk, Source: tracker.SourceDesk}
	manager = tracker.Actor{Name: "compliance", Role: tracker.RoleCompliance, Source: tracker.SourceDesk}
)

// story acts on the record at times of its choosing, and stops at its first error.
type story struct {
	ctx     context.Context
	tracker *tracker.Tracker
	now, at time.Time
	err     error
}

// Fill tells the story, on a record that has the built-in tariffs.
func Fill(ctx context.Context, t *tracker.Tracker) error {
	s := &story{ctx: ctx, now: t.Now().Truncate(time.Minute)}
	s.tracker = t.On(func() time.Time { return s.at })
	past := invent(t.Rules(), s.now)

	s.ago(36 * time.Hour)
	s.adoptPacks()
	s.load(sheet.Circuits, past.circuits.String())
	s.describeCompanies()
	s.keepCentres(past.others[0])
	s.listCauseCodes()
	s.load(sheet.Tickets, past.tickets.String())
	s.try(s.tracker.SettleCredits(ctx, manager, sla.MonthOf(s.at).Add(-1).Start(time.UTC).AddDate(0, 0, -1), nil))
	s.illinoisToday()
	s.today(past.windowed, past.others)
	s.doDuties()
	s.cut(past.others[0])
	s.complaint()
	return s.err
}

func (s *story) ago(d time.Duration) { s.at = s.now.Add(-d) }

func (s *story) check(err error) { s.err = cmp.Or(s.err, err) }

func (s *story) try(_ *tracker.CreditBatch, err error) { s.check(err) }

func (s *story) load(content sheet.Content, csv string) {
	f, err := sheet.ReadAgainst(s.ctx, s.tracker, &sheet.Source{Name: "invented-" + string(content) + ".csv", Data: []byte(csv)}, sheet.Options{Content: content})
	if err == nil {
		_, err = f.Import(s.ctx, s.tracker, manager, tracker.ImportOptions{})
	}
	if err == nil && f.BadRows() > 0 {
		err = fmt.Errorf("the demo's history: %s", f.Problems()[0])
	}
	s.check(err)
}

func (s *story) report(before time.Duration, circuit, trouble string, facts sla.Ticket) string {
	s.ago(before)
	receipt, err := s.tracker.TakeReport(s.ctx, clerk, tracker.Report{Ticket: facts, Circuit: circuit, Description: trouble, Caller: "Front desk", Callback: "555-0100"})
	if s.check(err); err != nil {
		return ""
	}
	return receipt.ID
}

func (s *story) edit(before time.Duration, id, reason string, op tracker.Op) {
	s.ago(before)
	_, err := s.tracker.Edit(s.ctx, clerk, tracker.Edit{Ticket: id, Reason: reason, Do: op})
	s.check(err)
}

func (s *story) listCauseCodes() {
	for _, f := range append([]fault{gopher, flood}, usualFaults...) {
		_, err := s.tracker.AddCauseCode(s.ctx, manager, f.code, f.cause)
		s.check(err)
	}
}

// User is the name under which the demo is looked at. Some open tickets are theirs.
const User = "demo"

func assign(name string) tracker.Op {
	return tracker.Set(func(t *tracker.Ticket) { t.Assignee = name })
}

// today opens what is on the board. Its deadlines are those of emergencies,
// which fall the same on any day of the week.
func (s *story) today(windowed, others []*sla.Pack) {
	const hour, minute = time.Hour, time.Minute
	first, second, emergency := windowed[0], windowed[len(windowed)-1], sla.Ticket{Emergency: true}

	overdue := s.report(17*hour+20*minute, circuitID(second, 1), "All channels dead; patients cannot call in", emergency)
	s.edit(17*hour, overdue, "", assign("field.north"))
	s.edit(16*hour, overdue, "", tracker.Commit(s.now.Add(-6*hour), true))
	s.edit(7*hour, overdue, "", tracker.Commit(s.now.Add(2*hour), true))
	s.ago(7 * hour)
	_, err := s.tracker.Note(s.ctx, clerk, overdue, "Water in the splice case. A new section of cable is on its way.")
	s.check(err)
	s.edit(15*hour, s.report(15*hour+22*minute, circuitID(first, 2), "No dial tone on any line", emergency), "", assign("field.south"))
	s.edit(13*hour, s.report(13*hour+5*minute, circuitID(first, 7), "Calls drop after a few seconds", emergency), "", assign(User))
	s.edit(2*hour, s.report(2*hour, circuitID(second, 4), "Static on all channels", sla.Ticket{}), "", assign(User))
	s.report(5*hour, circuitID(second, 9), "Echo on long-distance calls", sla.Ticket{Kind: sla.KindImpaired})

	s.edit(7*hour, s.report(7*hour+10*minute, circuitID(others[0], 3), "Circuit down after road works", sla.Ticket{}), "", assign("field.south"))
	held := s.report(11*hour, circuitID(others[len(others)-1], 5), "No incoming calls", sla.Ticket{})
	s.edit(hour, held, "The technician found the gate locked at the first visit.", tracker.StartHold(sla.Hold{Kind: sla.HoldNoAccess, Start: s.now.Add(-8 * hour)}))

	s.storm(others[len(others)/2])
	s.ago(20 * minute)
	s.check(s.tracker.GrantGoodwill(s.ctx, manager, tracker.Goodwill{Circuit: circuitID(first, 4), Amount: decimal.NewFromInt(50), Reason: "Another outage this year"}))
	_, err = s.tracker.TakeAlarm(s.ctx, tracker.Actor{Name: "monitoring", Role: tracker.RoleDesk},
		tracker.Alarm{Fingerprint: "demo", StartedAt: s.at, Circuit: "T1-9999", Summary: "Loss of signal"})
	s.check(err)
}

func (s *story) storm(in *sla.Pack) {
	s.ago(5*time.Hour + 40*time.Minute)
	_, err := s.tracker.OpenIncident(s.ctx, clerk, tracker.IncidentReport{
		Title: "Ice storm took down the " + exchangeName(in, 0) + " span", State: in.State, Exchange: exchangeName(in, 0), Cause: sla.CauseNature,
	})
	s.check(err)
	const stillOut = 6
	for n := 0; n < circuitsPerState-stillOut*exchangesPerState; n += exchangesPerState {
		id := s.report(5*time.Hour-time.Duration(n)*time.Minute, circuitID(in, n), "", sla.Ticket{})
		s.edit(50*time.Minute, id, "", tracker.Restore(tracker.Restoration{Action: "Moved to the spare span"}))
	}
}
