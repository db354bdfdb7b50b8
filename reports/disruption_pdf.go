package reports

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports/internal/pdf"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// DisruptionRecord returns the PDF of an incident, or of a ticket in none, as the record stands.
func DisruptionRecord(v *tracker.View, from Letterhead, ref duties.Ref) (Document, error) {
	d, err := duties.Get(v, ref)
	if err != nil {
		return Document{}, err
	}
	r := &disruptionRecord{Disruption: d, rules: v.Rules, now: v.Now.In(d.Zone())}
	if r.from, err = from.For(v, d.Company()); err != nil {
		return Document{}, err
	}
	if err := r.readTickets(v); err != nil {
		return Document{}, err
	}
	if err := r.readHistory(v); err != nil {
		return Document{}, err
	}
	kind, name := d.Ref().Parts()
	return render(kind+"-"+fileSafe(name), PDF, r.write)
}

func fileSafe(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r >= '0' && r <= '9' || r >= 'A' && r <= 'Z' || r >= 'a' && r <= 'z' {
			return r
		}
		return '_'
	}, name)
}

type disruptionRecord struct {
	*duties.Disruption
	from  Letterhead
	rules *sla.Rules
	now   time.Time

	history  []tracker.Event
	tickets  [][]string
	restored map[time.Time]int // how many tickets, by instant
	missed   int
	credit   decimal.Decimal
}

func (r *disruptionRecord) readTickets(v *tracker.View) error {
	r.restored = map[time.Time]int{}
	const batch = 2000 // so that a large incident's verdicts are never all in memory
	ids, err := r.ticketIDs(v)
	if err != nil {
		return err
	}
	for some := range slices.Chunk(ids, batch) {
		judged, err := v.Judge(some)
		if err != nil {
			return err
		}
		for _, id := range some {
			r.addTicket(judged[id])
		}
	}
	return nil
}

// ticketIDs adds an incident's members that count toward no duty, such as void ones.
func (r *disruptionRecord) ticketIDs(v *tracker.View) ([]string, error) {
	ids := slices.Clone(r.Tickets)
	if r.Incident != nil {
		members, err := v.TicketsListedIn(r.Incident)
		if err != nil {
			return nil, err
		}
		ids = append(ids, members...)
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}

func (r *disruptionRecord) addTicket(j *tracker.Judged) {
	verdict, zone := j.Verdict, r.Zone()
	status := verdict.Racing().Status
	if status == sla.StatusMissed {
		r.missed++
	}
	r.credit = r.credit.Add(verdict.Credit())
	if verdict.Disrupts() && !verdict.Facts.Open() {
		r.restored[verdict.End.UTC()]++
	}
	circuit := j.Circuit
	if verdict.Terms.TSP > 0 {
		circuit += fmt.Sprintf(" (TSP %d)", verdict.Terms.TSP)
	}
	if verdict.Terms.Facility != "" {
		circuit += " (" + string(verdict.Terms.Facility) + ")"
	}
	back := "still out"
	if j.Void {
		back = ""
	} else if !j.Open() {
		back = j.RestoredAt.In(zone).Format(shortTime)
	}
	r.tickets = append(r.tickets, []string{j.ID, circuit, verdict.Terms.Customer, j.Start().In(zone).Format(shortTime), back, string(status), words.Dollars(verdict.Credit())})
}

const shortTime = "Jan 2 15:04"

func (r *disruptionRecord) readHistory(v *tracker.View) (err error) {
	if r.Incident != nil {
		r.history, err = v.IncidentHistory(r.Incident)
		return err
	}
	j, err := v.Ticket(r.Name)
	if err == nil {
		r.history, err = v.History(j.Ticket)
	}
	return err
}

func (r *disruptionRecord) write(w io.Writer, _ Format) error {
	title := "Outage record: " + string(r.Ref())
	d := pdf.New(title, r.now, cmp.Or(r.from.Name, "The carrier"), []string{r.from.Address, r.from.Contact})
	d.Title(title)
	d.Paragraph(r.summary())
	d.Callout(r.conclusion())
	r.writeDuties(d)
	d.Heading("Timeline")
	d.Table([]string{"When", "What"}, []bool{false, false}, r.timeline())
	r.writeNotices(d)
	d.Heading("Who was out")
	d.Paragraph(fmt.Sprintf("%s; %s of a restoration window; %s of credit earned. Times are in %s.",
		words.Count(len(r.tickets), "ticket"), words.Count(r.missed, "miss"), words.Dollars(r.credit), r.Zone()))
	d.Table([]string{"Ticket", "Circuit", "Customer", "Out", "Back", "Window", "Credit"}, []bool{false, false, false, false, false, false, true}, r.tickets)
	return d.Write(w)
}

func (r *disruptionRecord) summary() string {
	lines := []string{"As the record stood at " + words.Time(r.now) + "."}
	if r.Title != r.Name {
		lines = slices.Insert(lines, 0, r.Title)
	}
	if r.Outages() == 0 {
		return strings.Join(append(lines, "None of its tickets is an outage on the network side."), "\n")
	}
	ended := words.Count(r.StillOut(), "circuit") + " still out"
	if r.StillOut() == 0 {
		ended = "restored " + words.Time(r.End()) + ", after " + words.Duration(r.End().Sub(r.Start()))
	}
	lines = append(lines,
		fmt.Sprintf("Began %s; discovered %s; %s.", words.Time(r.Start()), words.Time(r.Discovered()), ended),
		fmt.Sprintf("Out: %s. Area: %s.", servicesOut(r.Disruption), areaOf(r.Disruption)))
	if r.Marks() != "" {
		lines = append(lines, "It affected "+r.Marks().Words()+".")
	}
	if r.Incident != nil && r.Incident.UnsureOf911 {
		lines = append(lines, "No one has said whether 911 was affected.")
	}
	for _, e := range r.Exposures {
		lines = append(lines, strings.TrimSpace(fmt.Sprintf("Under %s: %s. %s", e.Pack, ExposureWords(e), DefaultedWords(e))))
	}
	return strings.Join(lines, "\n")
}

// conclusion counts the duties that were required, by status.
func (r *disruptionRecord) conclusion() (text string, bad bool) {
	counts := map[sla.DutyStatus]int{}
	for _, duty := range duties.Distinct(r.Duties) {
		counts[duty.Status]++
	}
	var parts []string
	for _, s := range []struct {
		status sla.DutyStatus
		words  string
	}{{sla.DutyDone, "done in time"}, {sla.DutyLate, "done late"}, {sla.DutyWaived, "waived"}, {sla.DutyOverdue, "overdue"}, {sla.DutyDue, "still to do"}} {
		if counts[s.status] > 0 {
			parts = append(parts, words.Number(counts[s.status])+" "+s.words)
		}
	}
	switch {
	case parts != nil:
		return "Duties to tell someone: " + words.And(parts) + ".", counts[sla.DutyLate]+counts[sla.DutyOverdue] > 0
	case !sla.Stack(r.rules.Packs()).HasDuties():
		return "No rule pack with duties is in force, so none was judged.", false
	}
	return "The packs in force require no one to be told.", false
}

func (r *disruptionRecord) writeDuties(d *pdf.Document) {
	var rows [][]string
	var notes []string
	for _, duty := range duties.Distinct(r.Duties) {
		if duty.Status == sla.DutyWatch && duty.RequiredAt.Sub(r.now) > watchedWithin {
			continue
		}
		rows = append(rows, []string{duty.ID, duty.Section, withoutWeekday(duty.RequiredAt), cmp.Or(withoutWeekday(duty.DueAt), duty.Timing()), withoutWeekday(duty.DoneAt), string(duty.Status)})
		notes = append(notes, r.dutyNote(&duty))
	}
	for _, deed := range r.Unmade() {
		notes = append(notes, fmt.Sprintf("%s is no longer required, after a correction. %s.", deed.Duty, deed.Sentence(r.Zone())))
	}
	if len(notes) == 0 {
		return
	}
	d.Heading("Duties")
	if len(rows) > 0 {
		d.Table([]string{"Duty", "Clause", "Arose", "Due", "Done", "Status"}, make([]bool, 6), rows)
	}
	for _, note := range notes {
		d.Note(note)
	}
}

// withoutWeekday lets three times share a row.
func withoutWeekday(t time.Time) string {
	_, rest, _ := strings.Cut(words.TimeOr(t, t.Location(), ""), " ")
	return rest
}

func (r *disruptionRecord) dutyNote(duty *sla.Duty) string {
	note := fmt.Sprintf("%s: tell %s, %s. Ground: %s.", duty.Key(), duty.Tell, duty.Timing(), duty.Ground())
	if deed := r.Deed(duty.Key()); deed != nil {
		return note + " " + deed.Sentence(r.Zone()) + "."
	}
	for _, lack := range r.Lacks(duty) {
		note += " " + lack
	}
	return note
}

// mostRestorations is how many steps of a restoration the timeline gives.
const mostRestorations = 12

func (r *disruptionRecord) timeline() (rows [][]string) {
	type entry struct {
		at   time.Time
		text string
	}
	var entries []entry
	add := func(at time.Time, text string) {
		if !at.IsZero() && !at.After(r.now) {
			entries = append(entries, entry{at, text})
		}
	}
	add(r.Start(), "The outage began")
	add(r.Discovered(), "It was discovered")
	for _, duty := range duties.Distinct(r.Duties) {
		add(duty.RequiredAt, duty.Key().String()+" was required")
		if duty.Status == sla.DutyLate || duty.Status == sla.DutyOverdue {
			add(duty.DueAt, duty.Key().String()+" fell due, and was not done")
		}
	}
	for _, e := range r.history {
		add(e.At, words.Capital(strings.TrimPrefix(e.Plain(r.Zone()), words.Time(e.At.In(r.Zone()))+", ")))
	}
	for _, n := range r.Notices {
		add(n.At, n.Sentence())
	}
	for _, deed := range r.Deeds {
		add(cmp.Or(deed.At, deed.RecordedAt), deed.Duty.String()+": "+deed.Sentence(r.Zone()))
	}
	steps := slices.SortedFunc(maps.Keys(r.restored), time.Time.Compare)
	back := 0
	for some := range slices.Chunk(steps, len(steps)/mostRestorations+1) {
		for _, at := range some {
			back += r.restored[at]
		}
		add(some[len(some)-1], fmt.Sprintf("%s of %s restored", words.Number(back), words.Count(max(r.Outages(), back), "outage")))
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return a.at.Compare(b.at) })
	for _, e := range entries {
		rows = append(rows, []string{words.Time(e.at.In(r.Zone())), words.Clip(e.text, 1500)})
	}
	return rows
}

// writeNotices gives each text once, however many centres had it.
func (r *disruptionRecord) writeNotices(d *pdf.Document) {
	var texts []string
	for _, n := range r.Notices {
		text := strings.Join(slices.Concat([]string{n.Subject()}, n.Lines()[2:]), "\n")
		if n.Outcome != duties.Given || slices.Contains(texts, text) {
			continue
		}
		if texts = append(texts, text); len(texts) == 1 {
			d.Heading("What centres were told")
		}
		d.Note("First given at " + words.Time(n.At.In(r.Zone())) + ". " + text)
	}
}
