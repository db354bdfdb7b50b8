package complaints

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type trouble struct {
	*tracker.Judged
	description string
	calls       []tracker.Call
	// overlapsAnother is true if it makes one outage with a ticket of another customer's, which must go unnamed.
	overlapsAnother bool
}

// readTrouble takes the report for a call where none is logged, as for a ticket that was imported.
func readTrouble(v *tracker.View, j *tracker.Judged) (trouble, error) {
	calls, err := v.Calls(j.Ticket)
	if len(calls) == 0 && !j.ReportedAt.IsZero() {
		calls = []tracker.Call{{At: j.ReportedAt}}
	}
	return trouble{Judged: j, description: j.Description, calls: calls}, err
}

func (t trouble) length() string {
	end := cmp.Or(t.RestoredAt, t.Verdict.End)
	return words.Duration(end.Sub(t.Start()).Truncate(time.Minute))
}

func (t trouble) underAnyPack(status sla.Status) bool {
	return slices.ContainsFunc(slices.Collect(t.Verdict.ByPack()), func(own *sla.Verdict) bool { return own.Status == status })
}

func (t trouble) missed() bool { return t.underAnyPack(sla.StatusMissed) }

// outcome is for a reader who does not know the desk's statuses. Of several packs, it gives the gravest.
func (t trouble) outcome() string {
	state := "Restored"
	if t.Open() {
		state = "Still open"
	}
	switch {
	case t.Void:
		return "Void: entered by mistake"
	case t.Verdict.RepeatOf != "" && t.overlapsAnother:
		return "Part of an earlier outage"
	case t.Verdict.RepeatOf != "":
		return "Part of " + t.Verdict.RepeatOf
	case t.missed():
		return state + ", late"
	case t.underAnyPack(sla.StatusExcused):
		return state + ", late but excused"
	case t.underAnyPack(sla.StatusMet):
		return state + " in time"
	}
	return state
}

// trouble tells one ticket's story. It leaves out notes, which may speak of other customers.
func (b *blocks) trouble(t trouble) {
	when := func(at time.Time) string { return words.TimeOr(at, t.On.Zone, "") }
	kind := words.Capital(words.Label(t.Kind))
	if t.Emergency {
		kind += ", an emergency"
	}
	b.fact("Outcome", fmt.Sprintf("%s. %s. Length: %s.", kind, t.outcome(), t.length()))
	b.fact("Trouble", t.description)
	b.fact("Detected by us", when(t.DetectedAt))
	b.fact("Reported", when(t.ReportedAt))
	b.facts("Calls", t.callSentences())
	var holds []string
	for _, h := range t.Holds {
		holds = append(holds, fmt.Sprintf("%s, from %s to %s", words.Capital(words.Label(h.Kind)), when(h.Start), cmp.Or(when(h.End), "the end")))
	}
	b.facts("On hold", holds)
	b.fact("Repair promised", when(t.CommittedAt))
	b.fact("Customer told", when(t.ToldAt))
	b.fact("Restored", when(t.RestoredAt))
	b.fact("Repair", t.Action)
	b.fact("Closed as", words.Capital(words.Label(t.Disposition)))
	b.fact("Cause", joined(words.Capital(words.Label(t.Cause)), t.CauseCode))
	b.fact("Excuse", words.Capital(words.Label(t.Excuse)))
	b.fact("Credit claimed", when(t.ClaimedAt))
	b.fact("Credit owed", words.Dollars(t.Verdict.Credit()))
	b.reasons(t)
}

// callSentences leaves out a lone call that says no more than the time of the report.
func (t trouble) callSentences() (sentences []string) {
	for _, call := range t.calls {
		bare := call.At.Equal(t.ReportedAt) && call.Caller == "" && call.Callback == ""
		if !bare || len(t.calls) > 1 {
			sentences = append(sentences, call.Sentence(t.On.Zone))
		}
	}
	return sentences
}

// reasons gives each pack's under its citation.
func (b *blocks) reasons(t trouble) {
	v := t.Verdict
	var cited *sla.Pack
	label := "Why"
	for _, r := range v.Reasons() {
		pack := v.Text()
		if v.Stacked() {
			pack = nil
			if r.Pack != "" {
				pack = v.Under(r.Pack).Text()
			}
		}
		if pack != nil && pack != cited {
			b.fact("Rules", fmt.Sprintf("%s (%s)", pack.Citation(), pack.ID))
			cited, label = pack, "Why"
		}
		if pack == nil && cited != nil {
			cited, label = nil, "Together"
		}
		b.fact(label, t.reasonText(r))
		label = ""
	}
}

func (t trouble) reasonText(r sla.Reason) string {
	switch {
	case r.Rule == sla.RuleOverlap && t.overlapsAnother:
		return "The circuit changed hands during this outage, which is counted and credited once, under its first ticket."
	case r.Section != "":
		return r.Text + " (§ " + r.Section + ")"
	}
	return r.Text
}
