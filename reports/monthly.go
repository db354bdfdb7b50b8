package reports

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Record is the service record of one [Subject]. Every form of it is written
// from these fields, and has what its pack grants on its own.
type Record struct {
	// Figures are of the whole period. Their notice is that of any standard.
	sla.Figures
	Pack    *sla.Pack
	Company string
	Quarter bool
	AsOf    time.Time
	// Results are those of each standard, group and month.
	Results []sla.Result
	// Partial is true where the pack was in force for only part of the period.
	Partial bool
	// Due is the date on which its filing falls due, or zero.
	Due time.Time
	// Year holds the twelve months that end with this one.
	Year []sla.Figures
	// Method is the one by which the groups are worked out.
	Method Method
	// All is the month as one group.
	All                Group
	Exchanges, Windows []Group
	Credits            map[sla.CreditKind]decimal.Decimal
	// Bands and Exemptions count the credits of a scale by band, and the outages that an excuse lifted by excuse.
	Bands, Exemptions []Counted
	Circuits          int // in service, and in the pack's scope
	// Tickets are all that belong to the month, in order of start. Repeats and
	// void ones are among them.
	Tickets         []*tracker.Judged
	Misses, Excuses []Late
	Warnings        []string

	// Letterhead heads the PDF.
	Letterhead Letterhead
	// Revision, Amendment and Causes are set where the record is filed, as in a [Filing].
	Revision          int
	Amendment, Causes []string

	noticeMonths []sla.Figures // those that its notice quotes, if one is due under a monthly_standard alone
	notices      []noticeJSON  // what it quotes otherwise
	trend        []sla.Result  // the first statewide standard, over the year
	holdsNothing bool          // no circuit, ticket or line is in its pack's scope
	begins       sla.Month     // the state's record, if that is after the period's first month
	lineGaps     []string      // rates that fall back to the circuits between counts that were entered
	together     bool          // it is of several companies, and so can be no filing
	sent         sentRevision
	withdraws    bool // a notice that was sent
	summary      bool
	incomplete   error
	unrecorded   bool // the month is from before the state's record begins
}

// sentRevision is the last revision that the Commission was sent, and what has changed since.
type sentRevision struct {
	revision int
	changes  []string
}

// Late is an outage that ran past its deadline, and why it was missed or excused.
type Late struct {
	*tracker.Judged
	Reason string
}

const monthsCharted = 12

// Monthly computes a state's record for a month: that of its lead pack, with all its companies together.
func Monthly(v *tracker.View, state sla.State, month sla.Month) (*Record, error) {
	return Choice{State: state, Month: month}.Draft(v)
}

// Draft computes the record as it stands. If the choice names no company, it is of all together.
func (c Choice) Draft(v *tracker.View) (*Record, error) {
	subject, companies, err := c.resolve(v)
	if err != nil {
		return nil, err
	}
	s, err := subject.survey(v)
	if err != nil {
		return nil, err
	}
	if len(companies) < 2 {
		companies = []string{subject.Company}
	}
	return s.record(v, subject, companies)
}

func (s Subject) survey(v *tracker.View) (*survey, error) {
	pack, err := s.pack(v)
	if err != nil {
		return nil, err
	}
	return surveyOf(v, pack, s)
}

// Subject returns what the record is about.
func (r *Record) Subject() Subject { return Subject{r.Pack.ID, r.State, r.Company, r.Month, r.Quarter} }

// Short reports whether any standard is missed, in any group and month.
func (r *Record) Short() bool { return r.Figures.Short() || len(r.shortResults()) > 0 }

// record makes that of a period that was surveyed, for one company or for all of several.
func (s *survey) record(v *tracker.View, subject Subject, companies []string) (r *Record, err error) {
	r = &Record{
		Pack: s.pack, Company: subject.Company, Quarter: subject.Quarter, AsOf: v.Now.In(s.pack.Zone),
		Credits: map[sla.CreditKind]decimal.Decimal{}, together: len(companies) > 1,
	}
	if !r.together {
		r.Pack = subject.cited(s.pack)
	}
	r.addFigures(s, subject)
	r.addResults(s, companies)
	r.Due, _ = subject.filingRule(s.pack).Due(subject.Month)
	for _, m := range subject.Months() {
		for _, j := range s.tickets[m] {
			if r.isOf(j.Verdict.Terms.Company) {
				r.Tickets = append(r.Tickets, j)
			}
		}
	}
	slices.SortFunc(r.Tickets, byStart)
	r.holdsNothing = r.isEmpty(s.roster)
	r.countByKind(subject)
	r = r.by(currentMethod)
	for _, j := range r.Tickets {
		if err := r.add(v, j); err != nil {
			return nil, err
		}
	}
	held, err := v.CircuitsHeld(s.pack, r.Month)
	if err != nil {
		return nil, err
	}
	for company, count := range held {
		if r.isOf(company) {
			r.Circuits += count
		}
	}
	return r, r.addWarnings(v)
}

func (r *Record) isEmpty(roster *tracker.Roster) bool {
	hasCircuits := func(m sla.Month) bool { return slices.ContainsFunc(roster.Companies(r.Pack, m), r.isOf) }
	hasLines := func(result sla.Result) bool { return result.Entered }
	return len(r.Tickets) == 0 && !slices.ContainsFunc(r.Subject().Months(), hasCircuits) && !slices.ContainsFunc(r.Results, hasLines)
}

func (r *Record) isOf(company string) bool {
	return r.together || strings.EqualFold(company, r.Company)
}

// figuresFrom takes the months from before the company was named from its circuits as they then were.
func (r *Record) figuresFrom(s *survey, first, last sla.Month) (months []sla.Figures) {
	for m := first; m.Compare(last) <= 0; m = m.Add(1) {
		if r.together {
			months = append(months, s.tally.Of(s.pack, m))
		} else {
			months = append(months, s.tally.OfCompany(s.pack, r.companyIn(s, last, m), m))
		}
	}
	return months
}

// companyIn looks back from the period's last month. The period's own months are always the company's.
func (r *Record) companyIn(s *survey, last, m sla.Month) string {
	if r.Quarter && m.QuarterEnd() == last {
		return r.Company
	}
	return s.tally.CompanyBefore(r.Company, last, m)
}

func (r *Record) addFigures(s *survey, subject Subject) {
	r.Year = r.figuresFrom(s, subject.Month.Add(1-monthsCharted), subject.Month)
	months := r.Year[len(r.Year)-len(subject.Months()):]
	r.Figures = months[0]
	for _, later := range months[1:] {
		r.Figures = r.Plus(later)
	}
}

// lastMonth returns the figures of the period's last month, whose notice is that of a monthly_standard alone.
func (r *Record) lastMonth() *sla.Figures { return &r.Year[len(r.Year)-1] }

func (r *Record) addWarnings(v *tracker.View) (err error) {
	r.Warnings = append(r.excuseWarnings(), overlapWarnings(r.Tickets)...)
	if err := r.noteLateBeginning(v); err != nil {
		return err
	}
	r.Warnings = append(r.Warnings, r.caveats()...)
	if r.unrecorded, err = r.beforeTheRecord(v); err != nil {
		return err
	}
	if r.unrecorded {
		r.Warnings = append(r.Warnings, unrecordedWarning)
	}
	r.incomplete = v.Whole()
	if tracker.KindOf(r.incomplete) != tracker.Conflict {
		return r.incomplete
	}
	r.Warnings = append(r.Warnings, "These figures may be incomplete: "+r.incomplete.Error())
	return nil
}

func (r *Record) noteLateBeginning(v *tracker.View) error {
	if !r.Quarter {
		return nil
	}
	first, err := v.FirstMonthOnRecord(r.Pack)
	if slices.Contains(r.Subject().Months()[1:], first) {
		r.begins = first
	}
	return err
}

const unrecordedWarning = "This month is from before the state's record begins. That it has no outage on record says nothing of its service."

// beforeTheRecord reports whether the month is earlier than any ticket, circuit or filing of its state.
func (r *Record) beforeTheRecord(v *tracker.View) (bool, error) {
	if len(r.Tickets) > 0 || r.Provisional {
		return false, nil
	}
	filed, err := filedSubjects(v.Tx, r.Pack.ID)
	if err != nil {
		return false, err
	}
	for _, s := range filed {
		if s.Month.Compare(r.Month) <= 0 {
			return false, nil
		}
	}
	first, err := v.FirstMonthOnRecord(r.Pack)
	return first.IsZero() || r.Month.Compare(first) < 0, err
}

// by returns a copy of the record, with its groups worked out by a method.
func (r *Record) by(method Method) *Record {
	grouped := *r
	if method == r.Method {
		return &grouped
	}
	var all sla.Counts
	exchanges, windows := grouping{}, grouping{}
	for _, j := range r.Tickets {
		all.Add(j.Verdict)
		exchanges.Add(exchangeOf(j.Verdict), j.Verdict)
		if j.Verdict.Window != "" {
			windows.Add(groupKey{name: string(j.Verdict.Window)}, j.Verdict)
		}
	}
	grouped.Method, grouped.All = method, method.group(groupKey{}, &all)
	grouped.Exchanges, grouped.Windows = method.groups(exchanges), method.groups(windows)
	return &grouped
}

// methodMatters reports whether the methods give the month different figures.
func (r *Record) methodMatters() bool { return r.All.counts.Troubles != r.All.counts.Reports }

// Basis explains the month's result.
func (r *Record) Basis() []sla.Reason {
	switch {
	case r.unrecorded, !r.together && r.Subject().coverage(r.Pack) == sla.CoversNone:
		return nil
	case len(r.TabledResults()) == 0 && !r.Quarter:
		return r.lastMonth().Reasons()
	}
	return r.basisOfResults()
}

func byStart(a, b judged) int { return cmp.Or(a.Start().Compare(b.Start()), cmp.Compare(a.ID, b.ID)) }

func (r *Record) add(v *tracker.View, j judged) error {
	for _, c := range j.Verdict.Credits {
		r.Credits[c.Kind] = r.Credits[c.Kind].Add(c.Amount)
	}
	switch j.Verdict.Status {
	case sla.StatusMissed:
		r.Misses = append(r.Misses, Late{j, whyMissed(j)})
	case sla.StatusExcused:
		history, err := v.History(j.Ticket)
		if err != nil {
			return err
		}
		r.Excuses = append(r.Excuses, Late{j, whyExcused(j, history)})
	default:
	}
	return nil
}

func whyMissed(j judged) string {
	v := j.Verdict
	text := words.Duration(v.End.Sub(v.Deadline)) + " late"
	if v.Facts.Open() {
		text = "Still out"
	}
	if v.Text().VariesWindow() {
		text += fmt.Sprintf("; %s window", v.Window)
	}
	text += fmt.Sprintf("; cause: %s.", cmp.Or(words.Label(j.Cause), "not recorded"))
	if what := cmp.Or(j.Action, j.Description); what != "" {
		text += " " + words.Clip(words.Line(what), 200)
	}
	return text
}

// whyExcused gives the ground, and what the person who recorded it wrote.
func whyExcused(j judged, history []tracker.Event) string {
	field, text := sla.FieldExcuse, "Excuse: "+words.Label(j.Excuse)+"."
	if j.Cause.CustomerSide() {
		field, text = sla.FieldCause, "Cause: "+words.Label(j.Cause)+"."
	}
	for _, e := range slices.Backward(history) {
		if slices.ContainsFunc(e.Changes, func(c tracker.Change) bool { return c.Field == field }) {
			return fmt.Sprintf("%s Recorded by %s: %s", text, e.Actor, words.Clip(words.Line(cmp.Or(e.Reason, j.Action, "no reason given")), 600))
		}
	}
	return text
}

// ReportsPer100Circuits has no value where the state has no circuit on record.
func (r *Record) ReportsPer100Circuits() decimal.NullDecimal {
	return ratio(int64(r.All.Reports)*100, int64(r.Circuits))
}

// ForCommission returns the summary alone, which names no customer or ticket. It
// lists what has changed since the last revision that the Commission was sent.
func (r *Record) ForCommission() *Record {
	s := *r
	s.summary, s.Tickets, s.Misses, s.Excuses, s.Causes = true, nil, nil, nil, nil
	s.Amendment = r.sent.changes
	s.Warnings = append(r.excuseWarnings(), r.caveats()...)
	if r.unrecorded {
		s.Warnings = append(s.Warnings, unrecordedWarning)
	}
	if r.incomplete != nil {
		s.Warnings = append(s.Warnings, "These figures may be incomplete: an import is unfinished.")
	}
	return &s
}

// Write writes the record in any [Format]. Its CSV has a row for each ticket,
// and that of the Commission's copy a row for each figure.
func (r *Record) Write(w io.Writer, format Format) error {
	tickets := grid.Of("Tickets", ticketColumns, r.Tickets)
	switch {
	case format == Table:
		_, err := io.WriteString(w, r.text())
		return err
	case format == JSON && r.summary:
		return writeIndented(w, r.head())
	case format == JSON:
		return writeJSON(w, r.head(), r.Tickets)
	case format == PDF:
		return r.writePDF(w)
	case format == CSV && r.summary:
		return figureList(r.sheets()).WriteCSV(w)
	case format == CSV:
		return tickets.WriteCSV(w)
	case r.summary:
		return format.writeGrids(w, r.sheets()...)
	default:
		return format.writeGrids(w, append(r.sheets(), tickets)...)
	}
}

// Title names the record, as in "Exampleland, April 2026".
func (r *Record) Title() string {
	return r.Pack.Name + ", " + r.Subject().PeriodName() + r.Subject().forCompany()
}

// heading is a document's title. Its letterhead says whose it is.
func (r *Record) heading() string {
	kind := "Monthly"
	if r.Quarter {
		kind = "Quarterly"
	}
	return kind + " service record: " + r.Pack.Name + ", " + r.Subject().PeriodName()
}

// MonthName writes a month as "April 2026".
func MonthName(m sla.Month) string { return fmt.Sprint(m.Month, " ", m.Year) }

func (r *Record) carrier() string { return r.Letterhead.sender(r.Pack) }
