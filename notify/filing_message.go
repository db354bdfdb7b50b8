package notify

import (
	"fmt"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

// stalledImportMessage returns nil if no import is unfinished any more.
func stalledImportMessage(v *tracker.View) (*message, error) {
	unfinished := v.Whole()
	if tracker.KindOf(unfinished) != tracker.Conflict {
		return nil, unfinished
	}
	m := &message{headline: "Filings and credit exports are waiting for an import", path: "/import"}
	m.say(unfinished.Error())
	return m, nil
}

// bundleFilings makes one message of due deliveries of one kind. By mail, a few
// filings each get their own, with their documents.
func bundleFilings(v *tracker.View, to destination, due []delivery) (*bundle, error) {
	current, err := currentFilingAlerts(v)
	if err != nil {
		return nil, err
	}
	b, filings := sift(due, current)
	if len(filings) == 0 {
		return b, nil
	}
	kind := due[0].Alert.Kind
	_, byMail := to.address()
	withDocuments := kind == KindFiling && byMail
	catchingUp := slices.ContainsFunc(filings, func(f reports.Filing) bool { return f.CatchUp })
	if withDocuments && !catchingUp && len(filings) <= mostSeparate {
		b.said, filings = b.said[:1], filings[:1]
	}
	b.message = filingMessage(kind, filings, byMail)
	if withDocuments {
		b.message.attachments, err = staffCopies(v, filings)
	}
	return b, err
}

func filingMessage(kind Kind, filings []reports.Filing, inFull bool) *message {
	slices.SortFunc(filings, func(a, b reports.Filing) int { return strings.Compare(a.Name(), b.Name()) })
	subjects := make([]reports.Subject, len(filings))
	for i := range filings {
		subjects[i] = filings[i].Subject()
	}
	what, record := words.Count(len(filings), "month"), "Monthly record"
	if slices.ContainsFunc(subjects, func(s reports.Subject) bool { return !goesByState(s) }) {
		what, record = words.Count(len(filings), "filing"), "Records"
	}
	if len(filings) == 1 {
		what, record = title(subjects[0]), words.Capital(frequency(subjects[0]))+" record"
	}
	m := &message{path: sharedPath(subjects)}
	line := func(i int) string {
		f := filings[i]
		if f.Revision > 1 {
			return fmt.Sprintf("%s, amended (revision %d): %s. %s", title(subjects[i]), f.Revision, f.Result, strings.Join(f.Amendment, "; "))
		}
		return title(subjects[i]) + ": " + f.Result + "."
	}
	if inFull {
		for i := range filings {
			m.say(line(i))
		}
	} else {
		m.list(len(filings), line)
	}
	switch kind {
	case KindNotice:
		m.headline = "Notice to the Commission is due: " + what
		m.say("The letter is drafted. This repeats daily until it is sent, or marked as sent.")
	case KindNoticeNear:
		m.headline = "One more short month will call for a notice to the Commission, after " + what
	default:
		m.headline = record + " ready for sign-off: " + what
	}
	return m
}

// staffCopies returns the documents of the last filing of each pack and company.
func staffCopies(v *tracker.View, filings []reports.Filing) (documents []reports.Document, err error) {
	for _, f := range filings {
		follows := func(other reports.Filing) bool {
			return other.Pack == f.Pack && strings.EqualFold(other.Company, f.Company) && other.Month.Compare(f.Month) > 0
		}
		if slices.ContainsFunc(filings, follows) {
			continue
		}
		for _, name := range []string{f.Name() + reports.PDF.Extension(), f.Name() + reports.XLSX.Extension(), f.CommissionCopy()} {
			d, err := f.Document(v, name)
			if err != nil {
				return nil, err
			}
			documents = append(documents, *d)
		}
	}
	return documents, nil
}
