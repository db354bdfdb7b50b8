// Package wording puts refusals into plain words, for the desk and the commands.
// Files and programs get the names of fields and the codes as they are.
package wording

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// fieldLabels name fields in a sentence, where "the" and the field's own name will not do.
var fieldLabels = map[sla.Field]string{
	sla.FieldReportedAt: "the time of the report", sla.FieldDetectedAt: "the time of detection", sla.FieldRestoredAt: "the time of restoration",
	tracker.FieldCommittedAt: "the promised time", tracker.FieldAction: "the action taken", tracker.FieldCallback: "the callback number",
	tracker.FieldReason: "a reason", sla.FieldHolds: "the hold", sla.FieldEffectiveFrom: "the date of the change",
	sla.FieldTimezone: "the time zone", sla.FieldTSP: "the TSP priority", sla.FieldOtherMonthly: "the amount of other monthly charges",
	sla.FieldTaxes: "the amount of taxes", "q": "the report", "repeat": "the second password", "current": "the current password",
	"except": "the list to leave out", "from": "the first day", "to": "the last day", "through": "the date",
	tracker.FieldConfirm: "a confirmation", sla.FieldClaimedAt: "the time of the claim", sla.FieldLines: "the count of lines",
	sla.FieldNumbers: "the count of numbers", sla.FieldInstalledAt: "the date of installation", sla.FieldRetiredAt: "the date of retirement",
	tracker.FieldTickets: "the list of tickets", tracker.FieldExpectedAt: "the expected restoration", sla.FieldDiscoveredAt: "the time of discovery",
	sla.FieldFurtherNumbers: "the count of further numbers", sla.FieldFurtherVoIPNumbers: "the count of further VoIP numbers", "affects_911": "the answer about 911",
	sla.FieldAffects: "the emergency service affected", sla.FieldFacility: "the kind of centre",
	duties.FieldEmail: "the e-mail address", duties.FieldExchanges: "the list of exchanges", duties.FieldConfirmedAt: "the date of confirmation",
	duties.FieldDoneAt: "the time it was done", duties.FieldTold: "the party told", duties.FieldHow: "the way it was done", duties.FieldReceipt: "the receipt number",
	duties.FieldGivenAt: "the time of the notice", duties.FieldReached: "the person or address reached",
	duties.ItemContactName: "the contact's name", duties.ItemContactPhone: "the contact's number", duties.ItemContactEmail: "the contact's e-mail address",
	duties.ItemServices: "the list of services", duties.ItemEffect: "the effect on the centre", duties.ItemCause: "the best-known cause",
	"due": "the due date", "circuits": "the list of circuits", "recipients": "the list of addresses", "withdrawn": "a reason",
}

// Label names a field in a sentence.
func Label(field sla.Field) string {
	if label, named := fieldLabels[field]; named {
		return label
	}
	return "the " + words.Label(field)
}

// longestFault is in characters. A fault may quote what was sent, which may be huge.
const longestFault = 1200

// Fault words what is wrong with a field, to follow its label.
func Fault(f sla.Fault) string { return Plain(words.Clip(f.Text, longestFault)) }

// Summary words a refusal for a place where its fields have no labels.
func Summary(refusal error) string {
	const most = 10
	faults := tracker.FaultsOf(refusal)
	if len(faults) == 0 {
		return Plain(refusal.Error())
	}
	var texts []string
	for _, f := range faults[:min(len(faults), most)] {
		texts = append(texts, Label(f.Field)+" "+Fault(f))
	}
	if len(faults) > most {
		texts = append(texts, "and "+words.Number(len(faults)-most)+" more")
	}
	return strings.Join(slices.Compact(texts), "; ")
}

// codeOrQuotation matches what a user wrote, so that it is passed over, and a
// word with underscores.
var codeOrQuotation = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\b[a-z]+(?:_[a-z]+)+\b`)

var codes = slices.Concat(asTexts(sla.Causes()), asTexts(sla.Excuses()), asTexts(sla.HoldKinds()), asTexts(tracker.Dispositions()),
	asTexts([]sla.Field{sla.FieldMonthlyRate, sla.FieldBillDay}))

func asTexts[Word ~string](all []Word) []string {
	texts := make([]string, len(all))
	for i, word := range all {
		texts[i] = string(word)
	}
	return texts
}

// Plain puts into words the field names and codes of a message.
func Plain(message string) string {
	return RewordCodes(message, func(code string) string { return cmp.Or(fieldLabels[sla.Field(code)], words.Label(code)) })
}

// RewordCodes replaces the field names and codes of a message, outside its quotations.
func RewordCodes(message string, reword func(code string) string) string {
	return codeOrQuotation.ReplaceAllStringFunc(message, func(word string) string {
		_, named := fieldLabels[sla.Field(word)]
		if named || slices.Contains(codes, word) {
			return reword(word)
		}
		return word
	})
}
