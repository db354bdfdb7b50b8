package trends_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"pgregory.net/rapid"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/invented"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/trends"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const drawnMonths = "&from=2026-02&to=2026-04"

func oneOf[T any](c *rapid.T, choices ...T) T { return rapid.SampledFrom(choices).Draw(c, "choice") }

// drawRecord has two states, one of two zones and three packs, whose tickets crowd the turns of the months.
func drawRecord(t *testing.T, c *rapid.T) *testkit.Record {
	r := testkit.New(testkit.During(t, c), "2026-04-02 12:00")
	for _, text := range invented.Rules() {
		if strings.HasPrefix(text, "id: ID-") {
			r.Adopt(strings.Replace(text, "id: ID-", "id: id-", 1))
		}
	}
	const circuits = 6
	csv := "circuit,state,timezone,exchange,operating_company,service,monthly_rate,lines,installed_at\n"
	for i := range circuits {
		csv += fmt.Sprintf("C%d,%s,%s,%s,%s,%d.55,%d,%s\n", i, []string{"ID,America/Boise", "ID,America/Los_Angeles", "MT,"}[i%3],
			oneOf(c, "Alder", "ALDER", "Birch", ""), oneOf(c, "east", "west"), oneOf(c, "line", "pri"), 30+100*i, 1+7*i, oneOf(c, "", "", "2026-03-15"))
	}
	r.Load(sheet.Circuits, csv)

	// Each state's record begins before the months that are asked for.
	csv = "id,circuit,kind,reported_at,detected_at,restored_at,cause,excuse\nI,C0,,2025-12-01 08:00,,2025-12-01 09:00,,\nM,C2,,2025-12-01 08:00,,2025-12-01 09:00,,\n"
	count := rapid.IntRange(25, 40).Draw(c, "tickets")
	for i := range count {
		start := testkit.At(oneOf(c, "2026-02-01", "2026-03-01", "2026-04-01")).Add(oneOf[time.Duration](c, 0, -1, 1, 59, 60, -600, 700, -4000, -30000) * time.Minute)
		end := start.Add(oneOf[time.Duration](c, 30, 50, 1, 9, 130) * time.Hour).Format(time.RFC3339)
		if start.After(r.Now().Add(-131*time.Hour)) || i%13 == 12 {
			end = oneOf(c, "", start.Add(time.Hour).Format(time.RFC3339))
		}
		times := oneOf(c, "@,", "@,", "@,", ",@")
		csv += fmt.Sprintf("T%d,C%d,%s,%s,%s,%s,%s\n", i, oneOf(c, 0, 1, 2, 3, 4, 5), oneOf(c, "outage", "outage", "outage", "impaired"),
			strings.Replace(times, "@", start.Format(time.RFC3339), 1), end, oneOf(c, "company", "nature", "customer"), oneOf(c, "", "", "", "disaster"))
	}
	r.Load(sheet.Tickets, csv)
	for i := 0; i < count; i += 2 {
		code, technician, promised := oneOf(c, "card", "Card", "gopher"), oneOf(c, "Ann", "Bo"), oneOf[time.Duration](c, 2, 40)*time.Hour
		set(r, fmt.Sprint("T", i), func(t *tracker.Ticket) {
			t.CauseCode, t.Assignee, t.CommittedAt, t.Void = code, technician, t.Start().Add(promised), i%10 == 0
		})
	}
	testkit.Must(r.OpenIncident(t.Context(), testkit.Clerk, tracker.IncidentReport{Title: "A cut", Circuits: []string{"C0", "C1", "C3"}}))
	testkit.Check(t, r.GrantGoodwill(t.Context(), testkit.Manager, tracker.Goodwill{Circuit: "C0", Amount: decimal.NewFromInt(9), Reason: "a long wait"}))
	entered := sla.LineCount{State: "ID", Company: r.Ticket("I").Verdict.Terms.Company, Exchange: oneOf(c, "alder", ""), Month: testkit.Month("2026-03"), Lines: 333}
	testkit.Must(r.EnterLines(t.Context(), testkit.Manager, tracker.LineCount{LineCount: entered}))
	r.Time.Advance(oneOf[time.Duration](c, 1, 40) * time.Hour)
	return r
}

func sumOfGroups(report *trends.Report, month sla.Month) (sum trends.Figures) {
	for _, g := range report.Groups {
		f := g.During(trends.Span{From: month, To: month})
		sum.Reports += f.Reports
		sum.Outages += f.Outages
		sum.Met += f.Met
		sum.Excused += f.Excused
		sum.Missed += f.Missed
		sum.Pending += f.Pending
		sum.Credit = sum.Credit.Add(f.Credit)
	}
	return sum
}

func TestTotalsEqualTheMonthlyRecords(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		r := drawRecord(t, c)
		for _, choice := range []reports.Choice{{State: "ID"}, {State: "MT"}, {Pack: "id-1"}, {Pack: "id-2"}} {
			report := gather(r, fmt.Sprintf("by=%s&state=%s&pack=%s%s", oneOf(c, trends.Groupings()...), choice.State, choice.Pack, drawnMonths))
			for month := range report.Query.Span().Months() {
				choice.Month = month
				record := testkit.Get(r, choice.Draft)
				credit := record.Credit
				if choice.State == "ID" { // whose tickets are paid by three packs
					credit = decimal.Zero
					for _, j := range record.Tickets {
						credit = credit.Add(r.Ticket(j.ID).Verdict.Credit())
					}
				}
				f, all := sumOfGroups(report, month), report.All.During(trends.Span{From: month, To: month})
				got := fmt.Sprint(f.Reports, f.Outages, f.Met, f.Excused, f.Missed, f.Pending, f.Credit, trends.Restore.Value(all))
				wanted := fmt.Sprint(record.All.Reports, record.Outages, record.Met, record.Excused, record.Missed, record.Pending, credit, record.All.MeanHours())
				if got != wanted {
					c.Fatalf("%+v by %s: got %s, want %s", choice, report.Query.By, got, wanted)
				}
			}
		}
	})
}

func TestRatesAndRepeatsEqualTheStandards(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		r := drawRecord(t, c)
		month := testkit.Month(oneOf(c, "2026-03", "2026-02", "2026-04"))
		results := testkit.Get(r, reports.Choice{Pack: "id-1", Month: month}.Draft).Results
		if len(results) == 0 {
			c.Fatal("the pack has no results")
		}
		for _, result := range results {
			text := fmt.Sprintf("state=ID&from=%[1]s&to=%[1]s&company=%s", month, result.Company)
			if result.PerExchange {
				text += "&only=exchange:" + result.Exchange
			}
			report := gather(r, text)
			f := report.All.During(report.Months)
			got, wanted := fmt.Sprint(f.Repeats, f.NetworkReports), fmt.Sprint(result.Count, result.Of)
			if result.Measure == sla.MeasureRate {
				got, wanted = fmt.Sprint(f.NetworkReports, f.Lines, trends.Rate.Text(f)), wanted+result.Value()
			}
			if result.Measure != sla.MeasureCleared && got != wanted {
				c.Fatalf("%s: got %s", result, got)
			}
		}
	})
}

func TestEveryFigureOpensExactlyItsTickets(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		r := drawRecord(t, c)
		report := gather(r, "by="+string(oneOf(c, trends.Groupings()...))+oneOf(c, "", "&pack=id-1")+drawnMonths)
		check := func(q trends.Query, m trends.Measure, f *trends.Figures, circuit string) {
			testkit.Check(t, r.Read(t.Context(), func(v *tracker.View) error {
				list := testkit.Must(trends.Open(v, q, m, circuit))
				tickets := testkit.Must(list.Tickets(0, 1000))
				credit := decimal.Zero
				for _, j := range tickets {
					credit = credit.Add(j.Verdict.Credit())
				}
				sameFigure := m == trends.Rate || m.Text(&list.Figures) == m.Text(f)
				if len(tickets)+len(list.Grants) != m.Count(f) || !sameFigure || m == trends.Credit && !credit.Equal(f.Credit) {
					c.Fatalf("%s of %v %s: %d tickets for %s", m, q.Values(), circuit, len(tickets), m.Counted(f))
				}
				return nil
			}))
		}
		for _, g := range append(report.Groups, report.All) {
			months := oneOf(c, report.Months, report.Before, trends.Span{From: report.Months.To, To: report.Months.To})
			for _, m := range append(trends.Measures(), trends.MissedAny, trends.Goodwill, trends.Broken) {
				check(report.Query.Of(g).During(months), m, g.During(months), "")
			}
		}
		for _, circuit := range report.Circuits {
			for _, m := range []trends.Measure{trends.Failures, trends.Repeats, trends.Missed, trends.MissedAny, trends.Credit} {
				check(report.Query, m, circuit.Figures(), circuit.ID)
			}
		}
	})
}
