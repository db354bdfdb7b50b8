package sla_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/sla"
)

func parseInvented(head, rules string) (*sla.Pack, error) {
	return sla.ParsePack("invented.yaml", []byte(head+`
state: ID
name: Idaho
title: Example Rules
commission: Example Commission
zone: America/Boise
versions:
  - rules: {`+rules+"}\n"))
}

func invented(head, rules string) *sla.Pack { return must(parseInvented(head, rules)) }

func date(text string) time.Time { return must(time.Parse(time.DateOnly, text)) }

func TestClocksThatStand(t *testing.T) {
	for _, c := range []struct{ name, head, keys, reported, deadline string }{
		{"a window that ends with the day waits for the next opening", "", `hours: 8, open_hours: {from: "09:00", until: "17:00"}`, "2026-04-06 09:00", "2026-04-07 09:00"},
		{"a report at night starts at the opening", "", `hours: 2, open_hours: {from: "09:00", until: "17:00"}`, "2026-04-06 22:00", "2026-04-07 11:00"},
		{"a holiday on a Saturday is skipped on its Friday alone", "", "hours: 24, skip: [holidays]", "2026-07-02 12:00", "2026-07-04 12:00"},
		{"New Year's Day can be observed in December", "", "hours: 24, skip: [holidays]", "2021-12-30 12:00", "2022-01-01 12:00"},
		{"a pack's own dates replace the federal ones", "holidays: [2026-11-27]", "hours: 48, skip: [holidays]", "2026-11-25 12:00", "2026-11-28 12:00"},
		{"a short day has 23 hours", "", "hours: 24, skip: [monday]", "2026-03-08 00:00", "2026-03-10 01:00"},
		{"an opening in the skipped hour is when the clocks go forward", "", `hours: 1, open_hours: {from: "02:30", until: "12:00"}`, "2026-03-08 00:00", "2026-03-08 04:00"},
		{"the first weekend that fits applies", "", "hours: 24, weekend: [{from: Friday 17:00, until: Saturday 12:00, no_later_than: Monday 12:00}, " +
			"{from: Saturday 00:00, until: Sunday 23:59, no_later_than: Tuesday 12:00}]", "2026-04-04 09:00", "2026-04-06 12:00"},
	} {
		b := benchFor(invented(c.head, "restoration_window: {section: S, "+c.keys+"}"))
		if v := b.judge(b.ticket("T", c.reported, ""))[0]; !v.Deadline.Equal(b.at(c.deadline)) {
			t.Errorf("%s: the deadline is %v, want %s", c.name, v.Deadline, c.deadline)
		}
	}
}

func TestOpenHoldMovesTheDeadlineAndRacesNothing(t *testing.T) {
	b := benchFor(invented("", "restoration_window: {section: S, hours: 4, holds: [maintenance]}"))
	ticket := b.ticket("T", "2026-11-30 08:00", "")
	ticket.Holds = []sla.Hold{b.hold(sla.HoldMaintenance, "2026-11-30 09:00", "")}
	v := b.judge(ticket)[0]
	if _, racing := v.Next(); racing || !v.Stopped || v.Status != sla.StatusPending || !v.Deadline.Equal(now.Add(3*time.Hour)) {
		t.Errorf("got %s", outcome(&v))
	}
}

func TestUnpaidCreditUsesNoCapButItsDaysCount(t *testing.T) {
	b := benchFor(invented("", "scale_credit: {section: S, cap_months: 1, bands: [{over_hours: 1, share: 0.8}]}, credits: {on_request: true}"))
	first, second := b.ticket("A", "2026-04-01 08:00", "2026-04-01 12:00"), b.ticket("B", "2026-04-08 08:00", "2026-04-08 12:00")
	second.ClaimedAt = b.at("2026-04-09 08:00")
	verdicts := b.judge(first, second)
	wantCredit(t, &verdicts[0], "0.00")
	wantCredit(t, &verdicts[1], "540.00")
	if !verdicts[0].Claimable.Equal(money("540")) {
		t.Errorf("%s could be claimed", verdicts[0].Claimable)
	}

	b = benchFor(invented("", "cumulative_credit: {section: S, over_hours: 6, days_per_month: 7}, credits: {on_request: true}"))
	verdicts = b.judge(first, second)
	wantCredit(t, &verdicts[0], "0.00")
	wantCredit(t, &verdicts[1], "96.43") // 192.86 for two days, less 96.43 for the first
}

func TestAdoptedPackJudgesFromItsDateUntilItIsDropped(t *testing.T) {
	flat := func(dollars string) *sla.Pack {
		return invented("id: rule\nauthority: commission", "scale_credit: {section: S, bands: [{over_hours: 1, dollars: "+dollars+"}]}")
	}
	rules := must(sla.Builtin().Adopt(flat("10"), sla.Reach{From: date("2026-04-10")}))
	rules = must(rules.Adopt(flat("20"), sla.Reach{From: date("2026-05-01")}))
	rules = rules.Drop("rule", sla.Reach{From: date("2026-06-01")})
	b := in("ID")
	verdicts := must(rules.Holding(&b.circuit)).Judge(&b.circuit, []sla.Ticket{
		b.ticket("A", "2026-04-09 21:00", "2026-04-09 23:59"), b.ticket("B", "2026-04-10 00:00", "2026-04-10 03:00"),
		b.ticket("C", "2026-05-31 23:00", "2026-06-01 02:00"), b.ticket("D", "2026-06-01 03:00", "2026-06-01 06:00"),
	}, now)
	for i, want := range []string{"0.00", "10.00", "20.00", "0.00"} {
		wantCredit(t, &verdicts[i], want)
	}
	pack := must(rules.Named("rule"))
	for month, want := range []sla.Coverage{sla.CoversNone, sla.CoversPart, sla.CoversAll, sla.CoversNone} {
		if got := pack.Covers("", sla.Month{Year: 2026, Month: time.March}.Add(month)); got != want {
			t.Errorf("month %d is covered as %d, want %d", month, got, want)
		}
	}
	if again := rules.Drop("rule", sla.Reach{From: date("2026-07-01")}); again != rules || pack.Current() {
		t.Error("dropping it again changes the rules")
	}
}

func TestOnlyOneTariffMayHoldACircuit(t *testing.T) {
	east, west := invented("id: east\napplies_to: {companies: [east]}", ""), invented("id: west\napplies_to: {companies: [West], services: [line]}", "")
	rules := must(sla.Builtin().With(east, west))
	if stack := rules.Of("ID"); len(stack) != 2 {
		t.Errorf("the built-in tariff is still among the %d packs", len(stack))
	}
	lines := invented("id: lines\napplies_to: {services: [line], companies: [west]}", "")
	_, err := rules.Adopt(lines, sla.Reach{From: date("2026-04-01")})
	wantError(t, err, "lines (invented.yaml) and west (invented.yaml) are tariffs that could hold the same circuit")
	must(rules.Drop("west", sla.Reach{From: date("2026-04-01")}).Adopt(lines, sla.Reach{From: date("2026-04-01")}))
}

func TestNoticeCountsWholeShortMonthsOfOneGroup(t *testing.T) {
	text := invented("id: rule\nauthority: commission",
		"standards: [{id: rate, section: S, measure: reports_per_100_lines, at_most: 5, per: exchange, notice: {short: 2, of: 3}}]")
	rules := must(sla.Builtin().Adopt(text, sla.Reach{From: date("2026-01-05")}))
	b := in("ID")
	b.circuit.Terms[0].Exchange, b.circuit.Terms[0].Lines = "Alder", sla.Quantity{N: 10, Given: true}
	var tickets []sla.Ticket
	for _, month := range []string{"01", "02", "04", "05"} {
		tickets = append(tickets, b.ticket(month, "2026-"+month+"-10 08:00", "2026-"+month+"-10 09:00"))
	}
	tally, census := rules.Tally(now), rules.Census()
	census.Add(&b.circuit, time.Time{})
	census.Enter(sla.LineCount{State: "ID", Exchange: "ALDER", Month: sla.Month{Year: 2026, Month: time.May}, Lines: 20})
	tally.CountLines(census)
	for _, v := range rules.Of("ID").Judge(&b.circuit, tickets, now) {
		tally.Add(&v)
	}
	var got []string
	for _, r := range tally.AllResults() {
		if r.ID == "rate" {
			got = append(got, fmt.Sprint(r.Month, " ", r.Value(), " ", r.Partial, r.NoticeNear, r.NoticeDue))
		}
	}
	want := "2026-01 10.00 true false false|2026-02 10.00 false true false|2026-04 10.00 false false true|2026-05 5.00 false false false"
	if strings.Join(got, "|") != want {
		t.Errorf("got  %s\nwant %s", strings.Join(got, "|"), want)
	}
}

func TestPackThatCannotWorkIsRefused(t *testing.T) {
	const window = "restoration_window: {section: S, hours: 8, "
	for rules, want := range map[string]string{
		window + "skip: [monday, tuesday, wednesday, thursday, friday, saturday, sunday]}":                                                   "skip leaves no day on which the clock runs",
		window + `open_hours: {from: "17:00", until: "09:00"}}`:                                                                              "until must be later in the day",
		`restoration_window: {section: S, hours: 8000, open_hours: {from: "09:00", until: "09:30"}}`:                                         "would take over 10 years",
		window + "skip: [sunday], weekend: {from: Friday 17:00, until: Sunday 18:00, no_later_than: Monday 18:00}}":                          "skip cannot go with weekend",
		"scale_credit: {section: S, bands: [{over_hours: 9, share: 1}, {over_hours: 2, share: 1}]}":                                          "starts before the one above it",
		"scale_credit: {section: S, bands: [{over_hours: 9, share: 1/0}]}":                                                                   "divides by zero",
		"scale_credit: {section: S, bands: [{over_hours: 9, share: 1, dollars: 2}]}":                                                         "dollars and share are both given",
		"scale_credit: {section: S, bands: [{share: 1}]}":                                                                                    "over_hours is missing",
		"scale_credit: {section: S, bands: [{over_hours: 9, share: 1}]}, cumulative_credit: {section: S, over_hours: 2, days_per_month: 30}": "cannot share a version",
		"standards: [{id: a, section: S, measure: cleared_percent, at_least: 90, excused: missed}]":                                          "needs a restoration_window",
		"standards: [{id: a, section: S, measure: reports_per_100_lines, at_least: 2}]":                                                      `unknown key "at_least"`,
		"standards: [{id: a, section: S, measure: reports_per_100_lines, at_most: 2, notice: {short: 4, of: 3}}]":                            "short cannot be more",
	} {
		_, err := parseInvented("", rules)
		wantError(t, err, "invented.yaml line 8: ", want)
	}
}

func TestSecondCompanysTariffNeedsAnIDOfItsOwn(t *testing.T) {
	east := invented("", "")
	west := must(sla.ParsePack("west.yaml", []byte(strings.Replace(east.Source, "Example Rules", "West Tariff", 1))))
	rules := must(sla.Builtin().Adopt(east, sla.Reach{Company: "east"}))
	_, err := rules.Adopt(west, sla.Reach{Company: "west"})
	wantError(t, err, "ID is already the id of east's own pack")
	must(rules.Adopt(east, sla.Reach{Company: "west"}))
	must(rules.Adopt(west, sla.Reach{Company: "east"}))
}
