package web

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"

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
	tracker.FieldConfirm: "a confirmation",
}

func fieldLabel(field sla.Field) string {
	if label, named := fieldLabels[field]; named {
		return label
	}
	return "the " + words.Label(field)
}

// longestFault is in characters. A fault may quote what was sent, which may be huge.
const longestFault = 1200

// summary words a refusal for a place where its fields have no labels.
func summary(refusal error) string {
	const most = 10
	faults := tracker.FaultsOf(refusal)
	if len(faults) == 0 {
		return plain(refusal.Error())
	}
	var texts []string
	for _, f := range faults[:min(len(faults), most)] {
		texts = append(texts, fieldLabel(f.Field)+" "+plain(words.Clip(f.Text, longestFault)))
	}
	if len(faults) > most {
		texts = append(texts, "and "+words.Number(len(faults)-most)+" more")
	}
	return strings.Join(slices.Compact(texts), "; ")
}

// codeOrQuotation matches what a user wrote, so that it is passed over, and a
// word with underscores.
var codeOrQuotation = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\b[a-z]+(?:_[a-z]+)+\b`)

var codes = slices.Concat(optionsOf(sla.Causes()), optionsOf(sla.Excuses()), optionsOf(sla.HoldKinds()), optionsOf(tracker.Dispositions()),
	optionsOf([]sla.Field{sla.FieldMonthlyRate, sla.FieldBillDay}))

// plain puts into words the field names and codes of a message, which files and
// programs need as they are.
func plain(message string) string {
	return rewordCodes(message, func(code string) string { return cmp.Or(fieldLabels[sla.Field(code)], words.Label(code)) })
}

// rewordCodes replaces the field names and codes of a message, outside its quotations.
func rewordCodes(message string, reword func(code string) string) string {
	return codeOrQuotation.ReplaceAllStringFunc(message, func(word string) string {
		_, named := fieldLabels[sla.Field(word)]
		if named || slices.ContainsFunc(codes, func(code option) bool { return code.Value == word }) {
			return reword(word)
		}
		return word
	})
}

func changeWords(c tracker.Change, zone *time.Location) string { return sentence(c.Plain(zone)) }

var sourceWords = map[tracker.Source]string{
	tracker.SourceDesk: "at the desk", tracker.SourceCommand: "by command", tracker.SourceImport: "in an import",
	tracker.SourceAPI: "through the API", tracker.SourceSlack: "in Slack", tracker.SourceMonitoring: "from monitoring",
}
