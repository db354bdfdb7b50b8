package trends

import (
	"fmt"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
)

// How much of the two lists a terminal gets.
const (
	mostWorseningInText = 10
	mostCircuitsInText  = 10
)

// Subject says whose tickets a query takes, as in "ID, exchange Alder". It is empty for all.
func (q Query) Subject() string {
	var parts []string
	if q.State != "" {
		parts = append(parts, string(q.State))
	}
	for _, by := range Groupings() {
		switch name, given := q.Only[by]; {
		case name != "":
			parts = append(parts, words.Label(by)+" "+name)
		case given:
			parts = append(parts, "no "+words.Label(by))
		}
	}
	if q.Pack != "" {
		parts = append(parts, "as "+string(q.Pack)+" alone judges")
	}
	return strings.Join(parts, ", ")
}

func (r *Report) text() string {
	title := fmt.Sprintf("Trends by %s, %s", words.Label(r.Query.By), r.Query.Span())
	if subject := r.Query.Subject(); subject != "" {
		title += ": " + subject
	}
	return texttable.Paragraph(title) + "\n" + r.rowsText() + r.worseningText() + r.circuitsText()
}

func (r *Report) rowsText() string {
	rows := r.rows()
	if len(rows) == 0 {
		return "No ticket is on record for these months.\n"
	}
	t := texttable.New(strings.ToUpper(words.Label(r.Query.By)), "MONTH",
		">REPORTS", ">PER 100", ">OUTAGES", ">TO RESTORE", r.missesHeading(), ">REPEATS", ">KEPT", ">CREDIT", ">GOODWILL")
	total := r.All.During(r.Months)
	add := func(g *Group, month string, f *Figures) {
		cells := []string{words.Clip(g.Label(), 40), month}
		for _, m := range r.Shown() {
			cells = append(cells, m.Text(f))
		}
		if total.Grants > 0 {
			cells = append(cells, Goodwill.Text(f))
		} else {
			cells = append(cells, "")
		}
		t.Add(cells...)
	}
	for _, row := range rows {
		add(row.group, row.month.String(), row.Figures)
	}
	add(r.All, "", total)
	return t.String()
}

func (r *Report) missesHeading() string { return ">" + strings.ToUpper(r.Misses().Label()) }

func (r *Report) worseningText() string {
	if len(r.Groups) == 0 {
		return ""
	}
	if r.Change(r.All, Reports).Direction == TooNew {
		return "\nToo few months are on record to say what is getting worse.\n"
	}
	groups := r.Worsening()
	if len(groups) == 0 {
		return "\n" + r.NothingWorse() + "\n"
	}
	t := texttable.New("GETTING WORSE", "", "", strings.ToUpper(r.Before.String()), strings.ToUpper(r.Recent.String()))
	side := func(p Period) string { return p.Pace() + " (" + p.measure.Counted(p.Figures) + ")" }
	for _, changes := range groups[:min(len(groups), mostWorseningInText)] {
		for _, c := range changes {
			t.Add(words.Clip(c.Group.Label(), 40), c.Measure.Label(), strings.ToLower(c.Direction.Label()), side(c.Before), side(c.Recent))
		}
	}
	return "\n" + t.String() + more(len(groups)-mostWorseningInText, TableChanges)
}

// NothingWorse is said when [Report.Worsening] is empty. It tells of the groups that could not be compared.
func (r *Report) NothingWorse() string {
	noun := words.Label(r.Query.By)
	text := fmt.Sprintf("No %s is worse in %s than chance would explain.", noun, r.Recent)
	changes := r.Changes(Reports)
	tooNew := 0
	for _, c := range changes {
		if c.Direction == TooNew {
			tooNew++
		}
	}
	if tooNew == 0 {
		return text
	}
	return fmt.Sprintf("%s Too new to tell: %s of %s.", text, words.Number(tooNew), words.Number(len(changes)))
}

func (r *Report) circuitsText() string {
	if len(r.Circuits) == 0 {
		return ""
	}
	t := texttable.New("FAILS AGAIN AND AGAIN", "CUSTOMER", ">FAILURES", ">REPEATS", r.missesHeading(), ">CREDIT", "LAST")
	for _, c := range r.Circuits[:min(len(r.Circuits), mostCircuitsInText)] {
		t.Add(c.ID, words.Clip(c.Customer, 30), words.Number(c.Failures), words.Number(c.Repeats), r.Misses().Text(c.Figures()), words.Dollars(c.Credit), c.Last.Format(time.DateOnly))
	}
	return "\n" + t.String() + more(len(r.Circuits)-mostCircuitsInText, TableCircuits)
}

func more(count int, in Table) string {
	if count <= 0 {
		return ""
	}
	return fmt.Sprintf("and %s more, which --format csv --table %s lists\n", words.Number(count), in)
}
