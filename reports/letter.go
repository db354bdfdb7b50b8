package reports

import (
	"cmp"
	"fmt"
	"io"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Letter returns the notice as a PDF dated today, with the figures as filed.
func (n *Notice) Letter(v *tracker.View, from Letterhead) (Document, error) {
	pack, err := v.Pack(n.State)
	if err != nil {
		return Document{}, err
	}
	filed, err := n.record(v)
	if err != nil {
		return Document{}, err
	}
	standard := pack.Standard(n.Month)
	if standard == nil {
		return Document{}, tracker.Errorf(tracker.Conflict, "the rule pack no longer sets a standard for %s %s; file the amendment first", n.State, n.Month)
	}
	l := letter{from: from, pack: pack, month: n.Month, standard: standard, months: filed.NoticeMonths, date: v.Now.In(pack.Zone),
		cause: n.Cause, remedy: n.Remedy, corrects: n.Amended}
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
	from          Letterhead
	pack          *sla.Pack
	month         sla.Month
	standard      *sla.Standard
	months        []chartedJSON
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

func (l *letter) write(w io.Writer, _ Format) error {
	s := l.standard
	months := MonthName(s.RunStart(l.month)) + " to " + MonthName(l.month)
	title := fmt.Sprintf("Notice: restoration standard not met, %s, %s", l.pack.Name, months)
	if l.cause == "" {
		title = "Draft. " + title
	}
	d := l.from.start(title, l.pack, l.date)
	d.Paragraph(l.date.Format("January 2, 2006"))
	d.Paragraph(l.pack.Commission)
	d.Callout(title, false)
	d.Paragraph(fmt.Sprintf("%s gives notice, under section %s of %s, that it cleared fewer than %s%% of reported outages within their restoration windows for %s in a row.",
		cmp.Or(l.from.Name, l.pack.Carrier), s.Section, l.pack.Tariff, s.Percent, words.Count(s.NoticeAfter, "month")))
	if l.corrects {
		d.Paragraph("This letter replaces the notice that was sent earlier for these months, whose figures have been amended.")
	}
	table := sectionOf(grid.Of("", letterColumns, l.months))
	d.Table(table.Headings, table.Numeric, table.Rows)
	d.Note(s.Excused.Sentence() + " The unadjusted percent counts only outages restored within the window.")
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
