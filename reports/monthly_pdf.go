package reports

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/chart"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports/internal/pdf"
	"github.com/restoral/restoral/sla"
)

func (l Letterhead) start(title string, pack *sla.Pack, made time.Time) *pdf.Document {
	return pdf.New(title, made, cmp.Or(l.Name, pack.Carrier), []string{l.Address, l.Contact})
}

func (l Letterhead) sign(d *pdf.Document, statement string, pack *sla.Pack) {
	d.Signature(statement, cmp.Or(l.Signer, "Name and title")+", for "+cmp.Or(l.Name, pack.Carrier))
}

// Headline says in a sentence how the month stands.
func (r *Record) Headline() string {
	var text string
	switch share := r.Percent(); {
	case r.unrecorded:
		text = "Not on record: the month is from before the record begins"
	case r.Standard == nil:
		text = fmt.Sprintf("%s and %s in credits", words.Count(r.Outages, "outage"), words.Dollars(r.Credit))
	case share.Of == 0:
		text = fmt.Sprintf("No outage to count: the %s%% standard is met", r.Standard.Percent)
	case r.Short():
		text = fmt.Sprintf("%s%% cleared: short of the %s%% standard", share, r.Standard.Percent)
	default:
		text = fmt.Sprintf("%s%% cleared: the %s%% standard is met", share, r.Standard.Percent)
	}
	if r.Provisional {
		text += " (provisional)"
	}
	return text
}

func (r *Record) writePDF(w io.Writer) error {
	title, since := "Monthly service record: "+r.Title(), r.Revision-1
	if r.summary {
		since = r.sent.revision
	}
	switch {
	case r.Revision == 0:
		title = "Draft, not a filing. " + title
	case since > 0:
		title += fmt.Sprintf(", amended (revision %d)", r.Revision)
	case r.Revision > 1:
		title += fmt.Sprintf(" (revision %d, the first to be sent)", r.Revision)
	}
	d := r.Letterhead.start(title, r.Pack, r.AsOf)
	d.Title(title)
	audience := "For the "
	if !r.summary {
		audience = "Carrier's copy, with customers' details. Kept for the "
	}
	d.Note(fmt.Sprintf("%s%s, under %s, %s. As of %s.", audience, r.Pack.Commission, r.Pack.Carrier, r.Pack.Tariff, words.Time(r.AsOf)))
	d.Callout(r.Headline(), r.Short())
	for _, reason := range r.Basis() {
		d.Paragraph(reason.String())
	}
	if r.withdraws {
		d.Paragraph(Withdrawal)
	}
	list := func(heading string, lines []string) {
		if len(lines) > 0 {
			d.Heading(heading)
		}
		for _, line := range lines {
			d.Note("• " + line)
		}
	}
	list(fmt.Sprint("Changed since revision ", since), slices.Concat(r.Amendment, r.Causes))

	sections := r.Sections()
	d.Table(nil, []bool{false, true, false, false, true}, twoAbreast(sections[0].Rows))
	year := chart.Of(r.Year)
	d.Heading(year.Title)
	d.Chart(year)
	// The signature stays with the figures, however many pages of tables follow.
	r.Letterhead.sign(d, "This record, with any tables that follow, is true and complete to the best of my knowledge.", r.Pack)
	for _, s := range sections[1:] {
		d.Heading(s.Title)
		d.Table(s.Headings, s.Numeric, s.Rows)
	}
	list("Warnings", r.Warnings)
	return d.Write(w)
}

// twoAbreast sets the second half of some pairs beside the first.
func twoAbreast(pairs [][]string) [][]string {
	pairs = append(slices.Clone(pairs), []string{"", ""})
	rows := make([][]string, len(pairs)/2)
	for i := range rows {
		rows[i] = slices.Concat(pairs[i], []string{""}, pairs[len(rows)+i])
	}
	return rows
}
