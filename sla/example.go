package sla

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// example is a worked case, by which a pack's author pins a reading.
type example struct {
	name     string
	circuit  Circuit
	asOf     time.Time
	tickets  []Ticket
	expected []expectation // one for each ticket
}

// expectation holds what is given of a ticket's verdict, each as a message words it.
type expectation struct {
	line                     int
	status, deadline, credit string
}

func (p *Pack) readExamples(pack mapping) {
	if !pack.has("examples") {
		return
	}
	for _, m := range pack.children("examples") {
		m.allow("name", "circuit", "as_of", "tickets")
		x := example{name: m.text("name"), circuit: p.readExampleCircuit(m)}
		x.asOf = parsedOr(m, "as_of", forever, x.parseTime)
		for _, item := range m.children("tickets") {
			x.readTicket(item)
		}
		p.examples = append(p.examples, x)
	}
}

// SampleTerms returns terms that are in the pack's scope, with no charges.
func (p *Pack) SampleTerms() Terms {
	s := &p.AppliesTo
	return Terms{Company: firstOr(s.Companies, ""), Service: firstOr(s.Services, ServicePRI), Class: firstOr(s.Classes, ""), Account: firstOr(s.Accounts, ""), BillDay: 1}
}

func firstOr[T any](all []T, otherwise T) T {
	if len(all) == 0 {
		return otherwise
	}
	return all[0]
}

func (p *Pack) readExampleCircuit(example mapping) Circuit {
	terms := p.SampleTerms()
	c := Circuit{ID: "example", State: p.State, Zone: cmp.Or(p.Zone, time.UTC), Terms: []Terms{terms}}
	m, ok := example.child("circuit")
	if !ok {
		example.require("circuit")
		return c
	}
	m.allow("timezone", "company", "service", "class", "account", "monthly_rate", "other_monthly", "taxes", "bill_day")
	c.Zone = cmp.Or(parsedOr(m, "timezone", nil, ParseZone), c.Zone)
	terms.Company, terms.Account = m.textOr("company", terms.Company), m.textOr("account", terms.Account)
	terms.Service, terms.Class = parsedOr(m, "service", terms.Service, ParseService), parsedOr(m, "class", terms.Class, ParseClass)
	terms.MonthlyRate = parsedOr(m, "monthly_rate", p.ListedRates[terms.Service], parseAmount)
	terms.OtherMonthly, terms.Taxes = parsedOr(m, "other_monthly", noCents, parseAmount), parsedOr(m, "taxes", noCents, parseAmount)
	if m.has("bill_day") {
		terms.BillDay = m.count("bill_day", 31)
	}
	c.Terms[0] = terms
	return c
}

func (x *example) readTicket(m mapping) {
	m.allow("id", "kind", "reported_at", "detected_at", "restored_at", "claimed_at", "emergency", "cause", "excuse", "holds", "status", "deadline", "credit")
	instant := func(key string) time.Time { return parsedOr(m, key, time.Time{}, x.parseTime) }
	faultsBefore := len(m.file.faults)
	t := Ticket{
		ID:   m.textOr("id", strconv.Itoa(len(x.tickets)+1)),
		Kind: parsedOr(m, "kind", "", ParseKind), Cause: parsedOr(m, "cause", "", ParseCause), Excuse: parsedOr(m, "excuse", "", ParseExcuse),
		ReportedAt: instant("reported_at"), DetectedAt: instant("detected_at"), RestoredAt: instant("restored_at"), ClaimedAt: instant("claimed_at"),
		Emergency: m.flag("emergency"), Holds: parsedOr(m, "holds", nil, x.parseHolds),
	}
	if len(m.file.faults) == faultsBefore {
		x.check(m, &t)
	}
	x.tickets = append(x.tickets, t)
	x.expected = append(x.expected, x.readExpectation(m))
}

func (x *example) check(m mapping, t *Ticket) {
	for _, f := range t.Check(x.asOf) {
		m.fail(string(f.Field), f.Text)
	}
	if t.Open() && x.asOf.Equal(forever) {
		m.fail("restored_at", "is missing; for a ticket that is still open, give the example an as_of")
	}
	for _, other := range x.tickets {
		if other.ID == t.ID {
			m.fail("id", "is that of another ticket")
		}
	}
}

func (x *example) readExpectation(m mapping) expectation {
	want := expectation{line: m.node.Line, status: string(parsedOr(m, "status", "", ParseStatus))}
	want.credit = parsedOr(m, "credit", "", func(s string) (string, error) {
		amount, err := parseAmount(s)
		return words.Dollars(amount), err
	})
	want.deadline = parsedOr(m, "deadline", "", func(s string) (string, error) {
		if s == noDeadline {
			return s, nil
		}
		deadline, err := x.parseTime(s)
		return deadlineWords(deadline), err
	})
	return want
}

const noDeadline = "none"

func deadlineWords(t time.Time) string {
	if t.IsZero() {
		return noDeadline
	}
	return t.Format("2006-01-02 15:04:05 MST")
}

func (x *example) parseTime(s string) (time.Time, error) {
	for _, layout := range []string{"2006-01-02 15:04", time.DateTime, time.RFC3339, "2006-01-02T15:04", "2006-01-02T15:04:05"} {
		if t, err := time.ParseInLocation(layout, s, x.circuit.Zone); err == nil {
			return t.In(x.circuit.Zone), nil
		}
	}
	return time.Time{}, errors.New("is not a time; write it like 2026-04-06 08:00")
}

// parseHolds reads holds as a file has them.
func (x *example) parseHolds(s string) (holds []Hold, _ error) {
	for text := range strings.SplitSeq(s, "|") {
		kind, times, _ := strings.Cut(strings.TrimSpace(text), "=")
		start, end, _ := strings.Cut(times, "..")
		var h Hold
		var kindErr, startErr, endErr error
		h.Kind, kindErr = ParseHoldKind(kind)
		h.Start, startErr = x.parseTime(start)
		if end != "" {
			h.End, endErr = x.parseTime(end)
		}
		if cmp.Or(kindErr, startErr, endErr) != nil {
			return nil, errors.New("is not a hold; write it like no_access=2026-04-06 10:00..2026-04-06 15:00")
		}
		holds = append(holds, h)
	}
	return holds, nil
}

// Examples counts the pack's worked examples.
func (p *Pack) Examples() int { return len(p.examples) }

// CheckExamples judges each example by the pack's text alone. Its error lists
// every result that is not as expected, with file and line.
func (p *Pack) CheckExamples() error {
	text := p.versions[0].pack
	var errs []error
	for _, x := range p.examples {
		for i, v := range text.Judge(&x.circuit, x.tickets, x.asOf) {
			want := x.expected[i]
			for _, part := range []struct{ name, got, want string }{
				{"status", string(v.Status), want.status},
				{"deadline", deadlineWords(v.Deadline), want.deadline},
				{"credit", words.Dollars(v.Credit()), want.credit},
			} {
				if part.want != "" && part.got != part.want {
					errs = append(errs, fmt.Errorf("%s line %d: in the example %q, the %s is %s, not %s", p.File, want.line, x.name, part.name, part.got, part.want))
				}
			}
		}
	}
	return errors.Join(errs...)
}
