package sla_test

import (
	"fmt"
	"sort"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/restoral/restoral/sla"
)

var pacific = must(sla.ParseZone("America/Los_Angeles"))

func pacificTime(s string) time.Time {
	return must(time.ParseInLocation(time.DateTime[:len(s)], s, pacific))
}

func packOfDuties(duties string) (*sla.Pack, error) {
	return sla.ParsePack("duties.yaml", []byte("id: sample\nauthority: federal\ntitle: A sample\nversions:\n  - rules:\n      duties:\n"+duties))
}

// cut gathers a disruption from circuits in Washington.
type cut struct {
	sla.Disruption
	roll    sla.Roll
	conduct sla.Conduct
	now     time.Time
	count   int
}

// out adds a circuit with some tickets.
func (c *cut) out(terms sla.Terms, tickets ...sla.Ticket) {
	c.count++
	circuit := &sla.Circuit{ID: fmt.Sprint("C", c.count), State: "WA", Zone: pacific, Terms: []sla.Terms{terms}}
	c.roll.Add(circuit, time.Time{})
	for i := range tickets {
		tickets[i].ID = fmt.Sprint(circuit.ID, "-", i)
	}
	verdicts := sla.Stack{}.Judge(circuit, tickets, c.now)
	for i := range verdicts {
		if verdicts[i].Disrupts() {
			c.Add(circuit, &verdicts[i])
		}
	}
}

func between(start, end string) sla.Ticket {
	t := sla.Ticket{DetectedAt: pacificTime(start)}
	if end != "" {
		t.RestoredAt = pacificTime(end)
	}
	return t
}

// want compares the duties, each as "id status required due" with times as "06 08:30".
func (c *cut) want(t *testing.T, packs sla.Stack, want ...string) {
	t.Helper()
	short := func(at time.Time) string {
		if at.IsZero() {
			return "-"
		}
		return at.Format("02 15:04")
	}
	var got []string
	for _, d := range packs.Duties(&c.Disruption, &c.roll, &c.conduct, c.now) {
		got = append(got, fmt.Sprintf("%s %s %s %s", d.ID, d.Status, short(d.RequiredAt), short(d.DueAt)))
	}
	if strings.Join(got, "\n") != strings.Join(want, "\n") {
		t.Errorf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

var (
	wireline = sla.Stack{sla.Shipped("fcc-wireline")}
	aLine    = sla.Terms{Service: sla.ServiceLine, Exchange: "Alder"}
)

func TestADutyIsNotRequiredBeforeDiscoveryNorDueBeforeItIsRequired(t *testing.T) {
	c := cut{now: pacificTime("2026-04-12 12:00")}
	c.out(sla.Terms{Service: sla.ServicePRI, Numbers: sla.Quantity{N: 125, Given: true}}, between("2026-04-06 08:00", ""))
	c.want(t, wireline, "nors-notification overdue 11 08:00 11 10:00", "nors-initial overdue 11 08:00 11 08:00", "nors-final due 11 08:00 06 08:00")
	c.DiscoveredAt = pacificTime("2026-04-12 11:00")
	c.want(t, wireline, "nors-notification due 12 11:00 12 13:00", "nors-initial due 12 11:00 15 11:00", "nors-final due 12 11:00 12 11:00")
}

func TestOverlappingTicketsCountOnceWithTheMarksOfAll(t *testing.T) {
	c := cut{now: pacificTime("2026-04-06 18:00")}
	marked, theirOwn := between("2026-04-06 09:00", "2026-04-06 17:00"), between("2026-04-06 07:00", "")
	marked.Affects, theirOwn.Affects, theirOwn.Cause = "988", "911", sla.CauseCustomer
	c.out(sla.Terms{Service: sla.ServicePRI, Numbers: sla.Quantity{N: 1000, Given: true}}, between("2026-04-06 08:00", "2026-04-06 16:00"), marked, theirOwn)
	c.want(t, wireline, "988-notice overdue 06 08:00 06 08:30")
	if got := wireline.Exposures(&c.Disruption, c.now)[0]; got.UserMinutes != 540_000 || got.UserThreshold != 900_000 || got.DefaultedPRIs != 0 {
		t.Errorf("%+v", got)
	}
}

func TestFurtherNumbersCountUnderTheirOwnPack(t *testing.T) {
	c := cut{now: pacificTime("2026-04-06 12:00")}
	c.out(aLine, between("2026-04-06 08:00", "2026-04-06 09:00"))
	c.out(aLine, between("2026-04-06 10:00", "2026-04-06 11:00"))
	c.FurtherVoIPNumbers = 5000
	both := sla.Stack{sla.Shipped("fcc-voip"), wireline[0]}
	c.want(t, both, "nors-notification due 06 11:00 07 11:00", "nors-final due 06 11:00 06 08:00")
	c.FurtherVoIPNumbers--
	c.want(t, both)
}

func TestANoticeIsDoneWhenEveryCentreHasHadBoth(t *testing.T) {
	c := cut{now: pacificTime("2026-04-06 08:25")}
	c.Affects = "911"
	c.out(aLine, between("2026-04-06 08:00", "2026-04-06 08:20"))
	c.out(sla.Terms{Service: sla.ServiceLine, Exchange: "Birch"}, between("2026-04-06 08:00", "2026-04-06 08:20"))
	tell := func(centre int64, stage sla.Stage, written bool, at string) {
		c.conduct.Notices = append(c.conduct.Notices, sla.CentreNotice{Centre: centre, Stage: stage, Written: written, At: pacificTime("2026-04-06 " + at)})
	}
	owed := []string{"911-notice due 06 08:00 06 08:30", "911-follow-up due 06 08:00 06 10:30"}

	c.conduct.Centres = []sla.Centre{{Number: 1, Facility: "911", State: "WA", Exchanges: []string{"ALDER"}}, {Number: 3, Facility: "988", State: "WA"}}
	tell(1, sla.StageFirst, false, "08:05")
	tell(1, sla.StageUpdate, true, "08:06")
	c.want(t, wireline, owed...) // Birch has no centre

	c.conduct.Centres = append(c.conduct.Centres, sla.Centre{Number: 2, Facility: "911", State: "WA", Exchanges: []string{"Birch"}})
	tell(2, sla.StageLast, false, "08:21")
	c.want(t, wireline, owed...)

	tell(2, sla.StageLast, true, "08:22")
	c.want(t, wireline, "911-notice done 06 08:00 06 08:30", "911-follow-up due 06 08:00 06 10:22")

	c.now = pacificTime("2026-04-06 11:00")
	tell(1, sla.StageUpdate, false, "10:00")
	c.want(t, wireline, "911-notice done 06 08:00 06 08:30", "911-follow-up overdue 06 08:00 06 10:22") // an update that came first follows nothing up
	tell(1, sla.StageUpdate, true, "10:23")
	c.want(t, wireline, "911-notice done 06 08:00 06 08:30", "911-follow-up late 06 08:00 06 10:22")
}

func TestADutyBindsBeforeItsPackWasAdoptedButNotAfterItIsDropped(t *testing.T) {
	c := cut{now: pacificTime("2026-04-06 08:10")}
	c.Affects = "988"
	c.out(aLine, between("2026-04-05 23:55", "2026-04-06 00:05"))
	date := func(day int) sla.Reach { return sla.Reach{From: time.Date(2026, 4, day, 0, 0, 0, 0, time.UTC)} }
	c.want(t, must(sla.Builtin().Adopt(wireline[0], date(6))).Packs(), "988-notice overdue 05 23:55 06 00:25")
	always := must(sla.Builtin().With(wireline[0]))
	c.want(t, always.Drop("fcc-wireline", date(6)).Packs(), "988-notice overdue 05 23:55 06 00:25")
	c.want(t, always.Drop("fcc-wireline", date(5)).Packs())
}

func TestAFederalPackOfDutiesChangesNoVerdict(t *testing.T) {
	b := in("ID")
	stack := must(must(sla.Builtin().With(wireline[0])).Holding(&b.circuit))
	v := stack.Judge(&b.circuit, []sla.Ticket{b.ticket("T", "2026-04-07 08:00", "2026-04-09 08:00")}, now)[0]
	if v.Stacked() || v.Status != sla.StatusMissed || len(v.DutyPacks) != 1 {
		t.Errorf("%+v", v)
	}
}

func TestBadDutiesAreRefusedWithTheirLines(t *testing.T) {
	_, err := packOfDuties(`        - {id: a, section: S, tell: X, when: [{tsp: 6}], due: {hours: 1, after: b}}
        - {id: b, section: S, tell: X, when: [{affects: 999}], due: {hours: 1, after: a}}
        - {id: b, section: S, when: [{percent_of_exchange: 101}], due: {hours: 1, days: 1}}
        - {id: discovery, section: S, tell: X, due: {days: 1, after: lunch}}
`)
	wantError(t, err, "line 7: tsp", "line 7: after leads back", `line 8: affects "999"`, "line 9: id is that of another", "line 9: tell is missing",
		"line 9: percent_of_exchange", "line 9: due needs exactly one", "line 10: id is a word", "line 10: when is missing", `line 10: after "lunch"`)
}

func TestMarksAreReadAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]sla.Affects{"911": "911", "988, 911": "911|988", "911 Router and 988": "911_router|988"} {
		if got := must(sla.ParseAffects(text)); got != want || !got.Has(sla.Mark911) {
			t.Errorf("%q is %q", text, got)
		}
	}
	_, err := sla.ParseAffects("911|411")
	wantError(t, err, "use 911, 911_router or 988")
}

// drawnOutage and drawnLine restate the keys of when as plainly as can be, as a test of one instant.
type drawnOutage struct {
	terms      sla.Terms
	start, end int // in seconds; end is far off while it is out
}

type drawnLine map[string]int

func (l drawnLine) holds(outages []drawnOutage, sizes map[string]int, at int) bool {
	var users, ds3s, lasting int
	var priority, share bool
	byExchange := map[string]int{}
	for _, o := range outages {
		out := min(at, o.end) - o.start
		users += o.terms.WorkingNumbers() * max(out, 0)
		ds3s += map[sla.Service]int{"ds3": 1, "oc3": 3, "oc12": 12, "oc48": 48}[o.terms.Service] * max(out, 0)
		if out >= 60*l["minutes"] {
			lasting++
			byExchange[o.terms.Exchange]++
			priority = priority || o.terms.TSP > 0 && o.terms.TSP <= l["tsp"]
			share = share || 100*byExchange[o.terms.Exchange] >= l["percent_of_exchange"]*sizes[o.terms.Exchange]
		}
	}
	return lasting >= max(l["circuits"], 1) && share && (priority || l["tsp"] == 0) && users >= 60*l["user_minutes"] && ds3s >= 180*l["oc3_minutes"]
}

func TestADutyIsRequiredFromTheFirstSecondAtWhichItsLineHolds(t *testing.T) {
	const day, farOff = 86400, 400 * 86400
	origin := pacificTime("2026-03-07 20:00")
	instant := func(seconds int) time.Time { return origin.Add(time.Duration(seconds) * time.Second) }
	rapid.Check(t, func(t *rapid.T) {
		c := cut{now: instant(2 * day)}
		var outages []drawnOutage
		sizes := map[string]int{}
		for range rapid.IntRange(1, 8).Draw(t, "circuits") {
			o := drawnOutage{start: rapid.IntRange(0, day).Draw(t, "start"), end: farOff, terms: sla.Terms{
				Service: rapid.SampledFrom(sla.Services()).Draw(t, "service"), Exchange: pick(t, "exchange", "Alder", "Birch"),
				TSP: rapid.IntRange(0, 5).Draw(t, "tsp"), Numbers: sla.Quantity{N: rapid.IntRange(0, 300).Draw(t, "numbers"), Given: true},
			}}
			sizes[o.terms.Exchange]++
			ticket := sla.Ticket{DetectedAt: instant(o.start)}
			switch pick(t, "standing", "restored", "open", "in service") {
			case "in service":
				c.out(o.terms)
				continue
			case "restored":
				o.end = o.start + rapid.IntRange(0, day).Draw(t, "length")
				ticket.RestoredAt = instant(o.end)
			}
			c.out(o.terms, ticket)
			outages = append(outages, o)
		}
		line, text := drawnLine{}, ""
		for _, key := range []struct {
			name string
			most int
		}{{"minutes", 2000}, {"circuits", 4}, {"percent_of_exchange", 100}, {"tsp", 5}, {"user_minutes", 300_000}, {"oc3_minutes", 5000}} {
			if rapid.IntRange(0, 2).Draw(t, key.name) == 0 {
				line[key.name] = rapid.IntRange(1, key.most).Draw(t, "figure")
				text += fmt.Sprintf("%s: %d, ", key.name, line[key.name])
			}
		}
		pack := must(packOfDuties("        - {id: d, section: S, tell: X, when: [{" + text + "}]}"))
		got := sla.Stack{pack}.Duties(&c.Disruption, &c.roll, &c.conduct, c.now)

		first := sort.Search(farOff, func(at int) bool { return line.holds(outages, sizes, at) })
		switch {
		case first == farOff && len(got) == 0:
		case len(got) != 1 || !got[0].RequiredAt.Equal(instant(first)) || (got[0].Status == sla.DutyWatch) != (first > 2*day):
			t.Fatalf("{%s} first holds at %s, but got %+v", text, instant(first), got)
		}
	})
}

func TestAPackForOneAccountSeesOnlyThatAccountsCircuits(t *testing.T) {
	pack := must(packOfDuties("        - {id: call, section: S, tell: X, when: [{circuits: 2}]}\napplies_to: {accounts: [A]}\n"))
	c := cut{now: pacificTime("2026-04-06 12:00")}
	for i, account := range []string{"B", "A", "B", "A"} {
		c.out(sla.Terms{Service: sla.ServiceLine, Account: account}, between(fmt.Sprintf("2026-04-06 0%d:00", i), ""))
	}
	c.want(t, sla.Stack{pack}, "call due 06 03:00 -")
}
