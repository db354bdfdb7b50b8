package reports

import (
	"fmt"
	"io"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/reports/internal/pdf"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Letter returns the notice as a PDF dated today, with the figures as filed.
func (n *Notice) Letter(v *tracker.View, from Letterhead) (Document, error) {
	pack, err := n.Subject().pack(v)
	if err != nil {
		return Document{}, err
	}
	filed, err := n.record(v)
	if err != nil {
		return Document{}, err
	}
	standard := pack.Standard(n.Month)
	if standard == nil && filed.Notices == nil {
		return Document{}, tracker.Errorf(tracker.Conflict, "the rule pack no longer sets a standard for %s; file the amendment first", n.Subject())
	}
	if from, err = from.For(v, n.Company); err != nil {
		return Document{}, err
	}
	l := letter{from: from, pack: n.Subject().cited(pack), subject: n.Subject(), standard: standard, months: filed.NoticeMonths, notices: filed.Notices,
		date: v.Now.In(pack.Zone), cause: n.Cause, remedy: n.Remedy, corrects: n.Amended}
	return render(n.Name()+"-notice", PDF, l.write)
}

// freezeNotice adds the letter to its filing as it is sent, and returns its name.
func (f *Filer) freezeNotice(v *tracker.View, n *Notice, step int) (string, error) {
	document, err := n.Letter(v, f.Letterhead)
	if err != nil {
		return "", err
	}
	document.Name = fmt.Sprintf("%s-notice-%d%s", n.Name(), step, PDF.Extension())
	return document.Name, n.addDocument(v.Tx, document)
}

type letter struct {
	from    Letterhead
	pack    *sla.Pack
	subject Subject
	// A letter quotes the months of a monthly_standard, or else the notices of any standards.
	standard *sla.Standard
	months   []chartedJSON
	notices  []noticeJSON

	date          time.Time
	cause, remedy string
	corrects      bool // a letter that was sent before
}

var letterColumns = []grid.Column[chartedJSON]{
	grid.Col("Month", func(m chartedJSON) grid.Cell { return grid.Text(m.Month) }),
	grid.Col("Met", func(m chartedJSON) grid.Cell { return grid.Count(m.Met) }),
	grid.Col("Excused", func(m chartedJSON) grid.Cell { return grid.Count(m.Excused) }),
	grid.Col("Missed", func(m chartedJSON) grid.Cell { return grid.Count(m.Missed) }),
	grid.Col("Percent cleared", func(m chartedJSON) grid.Cell { return grid.Percent(figure(m.Percent)) }),
	grid.Col("Unadjusted percent", func(m chartedJSON) grid.Cell { return grid.Percent(figure(m.UnadjustedPercent)) }),
}

var noticeColumns = []grid.Column[ResultJSON]{
	grid.Col("Month", func(r ResultJSON) grid.Cell { return grid.Text(r.Month) }),
	grid.Col("Standard met", func(r ResultJSON) grid.Cell {
		if r.Partial {
			return grid.Text("not counted: part of month")
		}
		return grid.Text(answer(&r.Met))
	}),
	grid.Col("Limit", func(r ResultJSON) grid.Cell { return grid.Text(r.Limit) }),
	grid.Col("Count", func(r ResultJSON) grid.Cell { return grid.Count(r.Count) }),
	grid.Col("Of", func(r ResultJSON) grid.Cell { return grid.Count(r.Of) }),
	grid.Col("Value", func(r ResultJSON) grid.Cell { return valueCell(figure(r.Value)) }),
}

func (l *letter) title() string {
	title := fmt.Sprintf("Notice: service standard not met, %s, %s", l.pack.Name, l.subject.PeriodName())
	if l.notices == nil {
		month := l.subject.Month
		title = fmt.Sprintf("Notice: restoration standard not met, %s, %s to %s", l.pack.Name, MonthName(l.standard.RunStart(month)), MonthName(month))
	}
	if l.cause == "" {
		return "Draft. " + title
	}
	return title
}

func (l *letter) opening() string {
	if l.notices != nil {
		return fmt.Sprintf("%s gives notice, under %s, that it fell short of a standard of service, as follows.", l.from.sender(l.pack), l.pack.Tariff)
	}
	s := l.standard
	return fmt.Sprintf("%s gives notice, under section %s of %s, that it cleared fewer than %s%% of reported outages within their restoration windows for %s in a row.",
		l.from.sender(l.pack), s.Section, l.pack.Tariff, s.Percent, words.Count(s.NoticeAfter, "month"))
}

func (l *letter) writeFigures(d *pdf.Document) {
	table := func(g grid.Grid) {
		s := sectionOf(g)
		d.Table(s.Headings, s.Numeric, s.Rows)
	}
	if l.notices == nil {
		table(grid.Of("", letterColumns, l.months))
		d.Note(l.standard.Excused.Sentence() + " The unadjusted percent counts only outages restored within the window.")
	}
	for _, n := range l.notices {
		d.Heading(words.Capital(n.Name))
		table(grid.Of("", noticeColumns, n.Months))
		d.Note(sla.Reason{Section: n.Section, Text: n.Rule}.String())
	}
}

func (l *letter) write(w io.Writer, _ Format) error {
	d := l.from.start(l.title(), l.pack, l.date)
	d.Paragraph(l.date.Format("January 2, 2006"))
	d.Paragraph(l.pack.Commission)
	d.Callout(l.title(), false)
	d.Paragraph(l.opening())
	if l.corrects {
		d.Paragraph("This letter replaces the notice that was sent earlier for these months, whose figures have been amended.")
	}
	l.writeFigures(d)
	for _, part := range [][2]string{{"Cause", l.cause}, {"Remedy", l.remedy}} {
		if d.Heading(part[0]); part[1] == "" {
			d.Blank(4)
		} else {
			d.Paragraph(part[1])
		}
	}
	l.from.sign(d, "Respectfully submitted,", l.pack)
	return d.Write(w)
}
