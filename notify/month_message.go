package notify

import (
	"fmt"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func monthPath(state sla.State, month sla.Month) string {
	return fmt.Sprintf("/months/%s/%s", state, month)
}

func monthTitle(state sla.State, month sla.Month) string {
	return string(state) + " " + reports.MonthName(month)
}

// standardMessage words an alert about a month's standard. It returns nil if that no longer holds.
func standardMessage(v *tracker.View, a alert) (*message, error) {
	month, err := a.month()
	if err != nil {
		return nil, err
	}
	f, err := v.Figures(a.State, month)
	if err != nil || f.Standard == nil || !a.holds(&f) {
		return nil, err
	}
	m := &message{path: monthPath(a.State, month)}
	title := monthTitle(a.State, month)
	if f.Short() {
		m.headline = fmt.Sprintf("%s has dropped to %s%%, under the %s%% standard", title, f.Percent(), f.Standard.Percent)
	} else {
		m.headline = fmt.Sprintf("%s is no longer under the %s%% standard", title, f.Standard.Percent)
	}
	m.add("Missed", fmt.Sprintf("%d of %d", f.Percent().Of-f.Percent().Cleared, f.Percent().Of))
	m.add("Credit so far", words.Dollars(f.Credit))
	return m, nil
}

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
	b := &bundle{}
	var filings []reports.Filing
	for _, d := range due {
		if f, ok := current[d.Alert]; ok {
			b.said, filings = append(b.said, d), append(filings, f)
		} else {
			b.stale = append(b.stale, d)
		}
	}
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
	first, what := filings[0], words.Count(len(filings), "month")
	m := &message{path: "/months"}
	if len(filings) == 1 {
		m.path, what = monthPath(first.State, first.Month), monthTitle(first.State, first.Month)
	}
	line := func(i int) string {
		f := filings[i]
		if f.Revision > 1 {
			return fmt.Sprintf("%s, amended (revision %d): %s. %s", monthTitle(f.State, f.Month), f.Revision, f.Result, strings.Join(f.Amendment, "; "))
		}
		return monthTitle(f.State, f.Month) + ": " + f.Result + "."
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
		m.headline = "Monthly record ready for sign-off: " + what
	}
	return m
}

// staffCopies returns the documents of each state's last filing. They are in order of name.
func staffCopies(v *tracker.View, filings []reports.Filing) (documents []reports.Document, err error) {
	for i, f := range filings {
		if i+1 < len(filings) && filings[i+1].State == f.State {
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
