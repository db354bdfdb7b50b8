package reports

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/restoral/restoral/internal/output/words"
)

// Headline says in a sentence how the month stands.
func (r *Record) Headline() string {
	var text string
	switch share := r.Percent(); {
	case r.unrecorded:
		text = "Not on record: the month is from before the record begins"
	case len(r.TabledResults()) > 0:
		text = r.resultsHeadline()
	case r.Standard == nil && !r.credited():
		text = words.Count(r.Outages, "outage")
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

// resultsBeforeSignature is the longest table of standards that stands with the figures.
const resultsBeforeSignature = 12

// audience is whom the record is for.
func (r *Record) audience() string { return cmp.Or(r.Pack.Commission, "parties to the contract") }

// scopeSentence follows another. It is empty for a pack that holds every circuit.
func (r *Record) scopeSentence() string {
	scope := r.Pack.AppliesTo
	scope.Companies, scope.Accounts = nil, nil
	if len(scope.Services)+len(scope.Classes) == 0 {
		return ""
	}
	return " It covers " + scope.String() + "."
}

func (r *Record) writePDF(w io.Writer) error {
	title, since := r.heading(), r.Revision-1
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
	d.Note(fmt.Sprintf("%s%s, under %s. As of %s.%s", audience, r.audience(), r.Pack.Citation(), words.Time(r.AsOf), r.scopeSentence()))
	d.Callout(r.Headline(), r.Short())
	for _, caveat := range r.caveats() {
		d.Paragraph(caveat)
	}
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
	// The signature stays with the figures, however many pages of tables follow.
	const statement = "This record, with any tables that follow, is true and complete to the best of my knowledge."
	rest := sections[1:]
	if len(r.TabledResults()) > 0 && len(rest[0].Rows) <= resultsBeforeSignature {
		d.Heading(rest[0].Title)
		d.Table(rest[0].Headings, rest[0].Numeric, rest[0].Rows)
		r.Letterhead.sign(d, statement, r.Pack)
		d.Chart(r.Chart())
		rest = rest[1:]
	} else {
		d.Chart(r.Chart())
		r.Letterhead.sign(d, statement, r.Pack)
	}
	for _, s := range rest {
		d.Heading(s.Title)
		d.Table(s.Headings, s.Numeric, s.Rows)
	}
	list("Warnings", slices.DeleteFunc(slices.Clone(r.Warnings), func(w string) bool { return slices.Contains(r.caveats(), w) }))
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
