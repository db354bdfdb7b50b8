package reports

import (
	"fmt"
	"slices"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

func monthTable(months []sla.Figures, result func(*sla.Figures) string) string {
	t := texttable.New("STATE", "MONTH", ">OUTAGES", ">MET", ">EXCUSED", ">MISSED", ">PENDING", ">CLEARED", ">UNADJUSTED", ">CREDIT", "STANDARD")
	for _, f := range months {
		counts := make([]string, 4)
		if f.Standard != nil || f.Met+f.Excused+f.Missed+f.Pending > 0 {
			counts = []string{words.Number(f.Met), words.Number(f.Excused), words.Number(f.Missed), words.Number(f.Pending)}
		}
		t.Add(slices.Concat([]string{stateAndPack(&f), f.Month.String(), words.Number(f.Outages)}, counts,
			[]string{percent(f.Percent()), percent(f.Unadjusted()), words.Dollars(f.Credit), result(&f)})...)
	}
	return t.String()
}

func stateAndPack(f *sla.Figures) string {
	if f.Pack == sla.PackID(f.State) {
		return string(f.State)
	}
	return fmt.Sprintf("%s (%s)", f.State, f.Pack)
}

func percent(s sla.Share) string {
	if s.Of == 0 {
		return ""
	}
	return s.String() + "%"
}

// Result words how a month stands against its standard.
func Result(f *sla.Figures) string {
	var result string
	switch {
	case f.Standard == nil:
		result = "none applies"
	case f.Short():
		result = fmt.Sprintf("SHORT of %s%%", f.Standard.Percent)
	default:
		result = fmt.Sprintf("meets %s%%", f.Standard.Percent)
	}
	switch {
	case f.Provisional:
		return result + ", provisional"
	case f.NoticeDue:
		return result + ", notice due"
	}
	return result
}

func monthWarnings(f *sla.Figures) []string {
	if !f.PassesOnExcuses() {
		return nil
	}
	return []string{fmt.Sprintf("%s %s meets the standard only through its %s: unadjusted, it is %s%%.",
		f.State, f.Month, words.Count(f.Excused, "excused outage"), f.Unadjusted())}
}

func overlapWarnings(tickets []judged) []string {
	var all []sla.Warning
	for _, j := range tickets {
		all = append(all, j.Verdict.Warnings...)
	}
	return wordOnce(all)
}

// wordOnce words each warning once, though it stands in two verdicts.
func wordOnce(warnings []sla.Warning) (texts []string) {
	seen := map[sla.Warning]bool{}
	for _, w := range warnings {
		if !seen[w] {
			seen[w] = true
			texts = append(texts, w.String())
		}
	}
	return texts
}
