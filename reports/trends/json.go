package trends

import (
	"encoding/json"
	"io"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/sla"
)

// mostCircuitsInJSON keeps an answer small. A CSV or a workbook has them all.
const mostCircuitsInJSON = 1000

// JSON is a report as [Report.Write] gives it.
type JSON struct {
	By    Grouping            `json:"by"`
	From  string              `json:"from" example:"2026-01"`
	To    string              `json:"to" example:"2026-06"`
	State sla.State           `json:"state,omitempty"`
	Pack  sla.PackID          `json:"pack,omitempty"`
	Only  map[Grouping]string `json:"only,omitempty"`
	AsOf  time.Time           `json:"as_of"`

	Rows   []trendRow `json:"rows" doc:"Each group's months, less those in which it has nothing."`
	Groups []trendRow `json:"groups" doc:"Each group over all the months, with the most reports first."`
	Months []trendRow `json:"months" doc:"Each month on record, of all groups together."`
	Total  trendRow   `json:"total"`

	Changes         []trendChange  `json:"changes" doc:"By measure, with the worse first."`
	Circuits        []trendCircuit `json:"circuits" doc:"The first 1,000 of those with three or more failures, with the most first."`
	ChronicCircuits int            `json:"chronic_circuits" doc:"How many there are."`
	Warnings        []string       `json:"warnings,omitempty"`
}

type trendRow struct {
	Group          string    `json:"group" doc:"Empty for tickets with none, and for all together."`
	State          sla.State `json:"state,omitempty" doc:"Of an exchange or a state."`
	Month          string    `json:"month,omitempty"`
	Reports        int       `json:"reports"`
	NetworkReports int       `json:"network_reports"`
	Lines          *int      `json:"lines" doc:"Over several months, the sum of each month's."`
	Rate           *string   `json:"reports_per_100_lines"`
	Outages        int       `json:"outages"`
	Met            int       `json:"met"`
	Excused        int       `json:"excused"`
	Missed         int       `json:"missed"`
	MissedAny      int       `json:"missed_any_pack" doc:"Outages that missed the deadline of any pack. The other statuses are the lead pack's."`
	Pending        int       `json:"pending"`
	Restored       int       `json:"restored" doc:"The outages that mean_hours is of."`
	MeanHours      *string   `json:"mean_hours"`
	Repeats        int       `json:"repeats"`
	Commitments    int       `json:"commitments"`
	Kept           int       `json:"kept"`
	PercentKept    *string   `json:"percent_kept"`
	Credit         string    `json:"credit"`
	Goodwill       string    `json:"goodwill"`
}

type trendChange struct {
	Measure   Measure     `json:"measure"`
	Group     string      `json:"group"`
	State     sla.State   `json:"state,omitempty"`
	Direction Direction   `json:"direction" enum:"worse,perhaps_worse,steady,better,too_few,too_new,not_compared"`
	Before    trendPeriod `json:"before"`
	Recent    trendPeriod `json:"recent"`
}

type trendPeriod struct {
	From    string  `json:"from"`
	To      string  `json:"to"`
	Months  string  `json:"months" doc:"How many are on record. The first and a running one count for their part."`
	Tickets int     `json:"tickets"`
	Value   *string `json:"value"`
	Pace    *string `json:"pace" doc:"A count, an amount or a rate a month, or else the value."`
}

type trendCircuit struct {
	Circuit     string    `json:"circuit"`
	Customer    string    `json:"customer"`
	Exchange    string    `json:"exchange"`
	State       sla.State `json:"state"`
	Failures    int       `json:"failures"`
	Repeats     int       `json:"repeats"`
	Missed      int       `json:"missed"`
	MissedAny   int       `json:"missed_any_pack"`
	Credit      string    `json:"credit"`
	LastFailure time.Time `json:"last_failure"`
}

func (r *Report) writeJSON(w io.Writer) error {
	q := r.Query
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	return encoder.Encode(JSON{
		By: q.By, From: q.From.String(), To: q.To.String(), State: q.State, Pack: q.Pack, Only: q.Only, AsOf: r.AsOf,
		Rows: each(r.rows(), rowJSON), Groups: each(r.groupRows(), rowJSON), Months: each(r.monthRows(), rowJSON),
		Total:           rowJSON(row{Figures: r.All.During(r.Months), group: r.All}),
		Changes:         each(r.allChanges(), r.changeJSON),
		Circuits:        each(r.Circuits[:min(len(r.Circuits), mostCircuitsInJSON)], circuitJSON),
		ChronicCircuits: len(r.Circuits), Warnings: r.Warnings,
	})
}

// each never returns nil, so that an empty list is written as one.
func each[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

func rowJSON(r row) trendRow {
	out := trendRow{
		Group: r.group.Name, State: r.group.State, Reports: r.Reports, NetworkReports: r.NetworkReports, Rate: orNull(r.rate()),
		Outages: r.Outages, Met: r.Met, Excused: r.Excused, Missed: r.Missed, MissedAny: r.MissedAny, Pending: r.Pending,
		Restored: r.Restored, MeanHours: orNull(r.meanHours()), Repeats: r.Repeats,
		Commitments: r.Commitments, Kept: r.Kept, PercentKept: orNull(r.percentKept()),
		Credit: r.Credit.StringFixed(2), Goodwill: r.Goodwill.StringFixed(2),
	}
	if !r.month.IsZero() {
		out.Month = r.month.String()
	}
	if r.Lines > 0 {
		out.Lines = &r.Lines
	}
	return out
}

func (r *Report) changeJSON(c Change) trendChange {
	return trendChange{c.Measure, c.Group.Name, c.Group.State, c.Direction, periodJSON(r.Before, c.Before), periodJSON(r.Recent, c.Recent)}
}

func periodJSON(months Span, p Period) trendPeriod {
	return trendPeriod{
		From: months.From.String(), To: months.To.String(), Months: p.months().Decimal.StringFixed(2),
		Tickets: p.measure.Count(p.Figures), Value: orNull(p.measure.Value(p.Figures)), Pace: orNull(p.pace()),
	}
}

func circuitJSON(c *Circuit) trendCircuit {
	return trendCircuit{c.ID, c.Customer, c.Exchange, c.State, c.Failures, c.Repeats, c.Missed, c.MissedAny, c.Credit.StringFixed(2), c.Last}
}

func orNull(d decimal.NullDecimal) *string {
	if !d.Valid {
		return nil
	}
	return new(d.Decimal.StringFixed(2))
}
