package reports

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/chart"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/sla"
)

// addResults holds the period against each standard.
func (r *Record) addResults(s *survey, companies []string) {
	for _, company := range companies {
		subject := r.Subject()
		subject.Company = company
		r.Partial = r.Partial || subject.coverage(s.pack) == sla.CoversPart
		for _, m := range subject.Months() {
			r.Results = append(r.Results, s.tally.Results(s.pack, company, m)...)
		}
	}
	var due []sla.Result
	for _, result := range r.Results {
		if result.NoticeDue {
			due = append(due, result)
		}
		r.NoticeNear = r.NoticeNear || result.NoticeNear && result.Month == r.Month
	}
	r.NoticeDue, r.NoticeNear = len(due) > 0, r.NoticeNear && len(due) == 0
	if len(due) == 1 && !r.isTabled(due[0]) {
		r.noticeMonths = r.figuresFrom(s, r.NoticeFrom(), r.Month)
		due = nil
	}
	for _, result := range due {
		r.addNotice(result, s.tally.NoticeMonths(result))
	}
	r.addTrend(s)
	if r.measures(sla.MeasureRate) && !r.together {
		r.findLineGaps(s)
	}
}

func (r *Record) addTrend(s *survey) {
	first := slices.IndexFunc(r.Results, func(result sla.Result) bool { return !result.PerExchange })
	if r.together || r.Standard != nil || first < 0 {
		return
	}
	charted, begun := r.Results[first], false
	for _, f := range r.Year {
		month := sla.Result{Objective: charted.Objective, Month: f.Month, Limit: charted.Limit}
		for _, result := range s.tally.Results(s.pack, r.companyIn(s, r.Month, f.Month), f.Month) {
			if result.ID == charted.ID && result.Measure == charted.Measure && !result.PerExchange {
				month = result
			}
		}
		begun = begun || f.Outages+month.Count > 0 || f.Month.Compare(r.Subject().Months()[0]) >= 0
		if !begun { // a month from before the record began has no rate
			month.Of = 0
		}
		r.trend = append(r.trend, month)
	}
}

// Chart lays out the year: the first statewide standard, or else the outages.
func (r *Record) Chart() chart.Chart {
	if r.trend != nil {
		return chart.OfResults(r.trend)
	}
	return chart.Of(r.Year)
}

// isTabled is false for the result that the record's own figures give.
func (r *Record) isTabled(result sla.Result) bool {
	return result.Listed() || r.Standard == nil || r.together
}

// TabledResults leaves out the one of a monthly_standard, where the record's own figures give it.
func (r *Record) TabledResults() []sla.Result {
	return slices.DeleteFunc(slices.Clone(r.Results), func(result sla.Result) bool { return !r.isTabled(result) })
}

func (r *Record) shortResults() []sla.Result {
	return slices.DeleteFunc(slices.Clone(r.Results), sla.Result.Met)
}

// decidedFrom returns the first month whose tickets bear on the record's notices.
func (r *Record) decidedFrom() sla.Month {
	from := r.Subject().Months()[0]
	for _, short := range r.shortResults() {
		if first := short.Month.Add(1 - short.NoticeOf); first.Compare(from) < 0 {
			from = first
		}
	}
	return from
}

// basisOfResults says what each standard asks, and which notices follow.
func (r *Record) basisOfResults() (reasons []sla.Reason) {
	add := func(section, text string) {
		if reason := (sla.Reason{Rule: sla.RuleStandards, Section: section, Text: text}); !slices.Contains(reasons, reason) {
			reasons = append(reasons, reason)
		}
	}
	if r.Standard != nil && !r.together {
		reasons = r.lastMonth().Reasons()
	}
	tabled := r.TabledResults()
	for _, result := range tabled {
		add(result.Section, result.Objective.Sentence())
	}
	if slices.ContainsFunc(tabled, func(result sla.Result) bool { return result.Measure != sla.MeasureCleared }) {
		add("", "These standards count as a report each trouble that a customer reported, with a cause on the network side. Tickets that overlap count once.")
	}
	for _, result := range tabled {
		switch {
		case result.NoticeDue:
			add(result.Section, "Notice to the Commission is due for "+r.nameOf(result)+".")
		case result.NoticeNear && result.Month == r.Month:
			add(result.Section, "One more short month will make a notice due for "+groupOf(result)+".")
		}
	}
	return reasons
}

// groupOf is as in "percent cleared in time, statewide".
func groupOf(r sla.Result) string { return strings.ToLower(r.Measure.Label()) + ", " + r.Where() }

// nameOf adds the month, and any company.
func nameOf(r sla.Result) string {
	return groupOf(r) + ", " + MonthName(r.Month) + Subject{Company: r.Company}.forCompany()
}

// nameOf leaves out the company where the record is of one.
func (r *Record) nameOf(result sla.Result) string {
	if !r.together {
		result.Company = ""
	}
	return nameOf(result)
}

// excuseWarnings name each standard that is met only through excuses.
func (r *Record) excuseWarnings() []string {
	texts := monthWarnings(&r.Figures)
	for _, result := range r.TabledResults() {
		if result.PassesOnExcuses() {
			texts = append(texts, fmt.Sprintf("The standard for %s is met only through excused outages: unadjusted, it is %s%%.", r.nameOf(result), result.Unadjusted))
		}
	}
	return texts
}

// caveats are the warnings that a Commission needs too.
func (r *Record) caveats() (texts []string) {
	if r.Partial {
		texts = append(texts, fmt.Sprintf("The %s was applied for only part of this period. Tickets from outside that time are left out, and a month that is covered in part counts toward no notice.", r.Pack.Authority.Noun()))
	}
	if !r.together && r.Subject().coverage(r.Pack) == sla.CoversNone {
		texts = append(texts, fmt.Sprintf("The %s was not in force for this period, so it holds no ticket.", r.Pack.Authority.Noun()))
	}
	if !r.begins.IsZero() {
		texts = append(texts, r.lateBeginning())
	}
	if missing := r.ratesWithNoLines(); len(missing) > 0 {
		texts = append(texts, "With no count of lines, there is no rate for: "+strings.Join(missing[:min(len(missing), 10)], "; ")+".")
	}
	return texts
}

func (r *Record) lateBeginning() string {
	return fmt.Sprintf("The record of %s begins in %s. That the quarter's earlier months have no outage on record says nothing of their service.", r.Pack.Name, MonthName(r.begins))
}

// findLineGaps finds the rates whose lines were not entered, though they were for the month before or after.
func (r *Record) findLineGaps(s *survey) {
	entered := map[string]bool{}
	key := func(result sla.Result, m sla.Month) string {
		return fmt.Sprint(result.ID, m, strings.ToLower(result.Exchange))
	}
	for m := r.Subject().Months()[0].Add(-1); m.Compare(r.Month.Add(1)) <= 0; m = m.Add(1) {
		for _, result := range s.tally.Results(s.pack, r.Company, m) {
			entered[key(result, m)] = result.Entered
		}
	}
	for _, result := range r.Results {
		if !result.Entered && (entered[key(result, result.Month.Add(-1))] || entered[key(result, result.Month.Add(1))]) {
			r.lineGaps = append(r.lineGaps, fmt.Sprintf("%s, %s: no count was entered, so the %s on record are taken", result.Where(), MonthName(result.Month), words.Count(result.Of, "line")))
		}
	}
}

func (r *Record) ratesWithNoLines() (names []string) {
	for _, result := range r.Results {
		if result.Measure == sla.MeasureRate && result.Of == 0 && result.Count > 0 {
			names = append(names, result.Where()+", "+MonthName(result.Month))
		}
	}
	return names
}

// Outcome words how a result stands.
func Outcome(r sla.Result) string {
	text := "met"
	switch {
	case r.Of == 0:
		text = "no value"
	case !r.Met():
		text = "SHORT"
	}
	switch {
	case !r.Final:
		return text + ", provisional"
	case r.NoticeDue:
		return text + ", notice due"
	case r.Partial:
		return text + ", part of month"
	}
	return text
}

// resultsGrid has a column for the pack, the company or the month only where those differ.
func resultsGrid(name string, results []sla.Result) grid.Grid {
	var columns []grid.Column[sla.Result]
	for _, c := range []struct {
		heading string
		text    func(sla.Result) string
	}{
		{"Pack", func(r sla.Result) string { return string(r.Pack) }},
		{"Company", func(r sla.Result) string { return r.Company }},
		{"Month", func(r sla.Result) string { return r.Month.String() }},
	} {
		if slices.ContainsFunc(results, func(r sla.Result) bool { return c.text(r) != c.text(results[0]) }) {
			columns = append(columns, grid.Col(c.heading, func(r sla.Result) grid.Cell { return grid.Text(c.text(r)) }))
		}
	}
	return grid.Of(name, append(columns,
		grid.Col("Measure", func(r sla.Result) grid.Cell { return grid.Text(r.Measure.Label()) }),
		grid.Col("Where", func(r sla.Result) grid.Cell { return grid.Text(r.Where()) }),
		grid.Col("Standard", func(r sla.Result) grid.Cell { return grid.Text(r.Target()) }),
		grid.Col("Result", func(r sla.Result) grid.Cell { return grid.Text(Outcome(r)) }),
		grid.Col("Count", func(r sla.Result) grid.Cell { return grid.Count(r.Count) }),
		grid.Col("Of", func(r sla.Result) grid.Cell { return grid.Count(r.Of) }),
		grid.Col("Value", func(r sla.Result) grid.Cell { return valueCell(r.Value()) }),
	), results)
}

func valueCell(text string) grid.Cell {
	value, err := decimal.NewFromString(text)
	return grid.Hundredths(decimal.NullDecimal{Decimal: value, Valid: err == nil})
}

// resultsHeadline says how a period stands against a list of standards.
func (r *Record) resultsHeadline() string {
	short := r.shortResults()
	switch {
	case len(short) == 0 && len(r.ratesWithNoLines()) > 0:
		return "No standard is missed, but a rate has no count of lines"
	case len(short) == 0:
		return "Every standard is met"
	case len(short) == 1:
		return r.shortOfOne(short[0])
	}
	return fmt.Sprintf("Short of the standard in %s of %s", words.Number(len(short)), words.Count(len(r.Results), "result"))
}

func (r *Record) shortOfOne(short sla.Result) string {
	name := groupOf(short)
	if r.Quarter || r.together {
		name = r.nameOf(short)
	}
	return fmt.Sprintf("Short on %s: %s, against %s", name, short.Value(), short.Target())
}

// ResultJSON is how one group did against one standard in one month.
type ResultJSON struct {
	Pack      sla.PackID `json:"pack"`
	Company   string     `json:"company"`
	Month     string     `json:"month"`
	Standard  string     `json:"standard"`
	Exchange  string     `json:"exchange"`
	Count     int        `json:"count"`
	Of        int        `json:"of"`
	Value     *string    `json:"value"`
	Met       bool       `json:"met"`
	NoticeDue bool       `json:"notice_due"`

	Measure      sla.Measure `json:"measure"`
	PerExchange  bool        `json:"per_exchange"`
	Section      string      `json:"section"`
	Limit        string      `json:"limit"`
	Provisional  bool        `json:"provisional"`
	Partial      bool        `json:"partial"`
	LinesEntered bool        `json:"lines_entered"`
}

func resultsJSON(results []sla.Result) []ResultJSON {
	all := make([]ResultJSON, len(results))
	for i, r := range results {
		all[i] = ResultJSON{
			Pack: r.Pack, Company: r.Company, Month: r.Month.String(), Standard: r.ID, Exchange: r.Exchange,
			Count: r.Count, Of: r.Of, Value: orNull(r.Value()), Met: r.Met(), NoticeDue: r.NoticeDue,
			Measure: r.Measure, PerExchange: r.PerExchange, Section: r.Section, Limit: limitText(r.Limit),
			Provisional: !r.Final, Partial: r.Partial, LinesEntered: r.Entered,
		}
	}
	return all
}

// limitText has two decimals, or more where the pack gives more.
func limitText(limit decimal.Decimal) string { return limit.StringFixed(max(2, -limit.Exponent())) }

// noticeJSON is one standard and group that calls for a notice, with the months that decide it.
type noticeJSON struct {
	Name    string       `json:"name"`
	Section string       `json:"section"`
	Rule    string       `json:"rule"`
	Months  []ResultJSON `json:"months"`
}

// addNotice takes a group's results in order of month. A quarter can have several.
func (r *Record) addNotice(due sla.Result, months []sla.Result) {
	i := slices.IndexFunc(r.notices, func(n noticeJSON) bool {
		last := n.Months[len(n.Months)-1]
		return last.Standard == due.ID && last.Company == due.Company && strings.EqualFold(last.Exchange, due.Exchange)
	})
	if i < 0 {
		i, r.notices = len(r.notices), append(r.notices, noticeJSON{Name: groupOf(due), Section: due.Section, Rule: due.Objective.Sentence()})
	}
	n := &r.notices[i]
	for _, m := range resultsJSON(months) {
		if len(n.Months) == 0 || m.Month > n.Months[len(n.Months)-1].Month {
			n.Months = append(n.Months, m)
		}
	}
}
