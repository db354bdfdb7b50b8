package sheet

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// spec is a field, and the headings that it goes by, best first and folded.
type spec struct {
	field sla.Field
	only  Content // the one kind of file that has it; empty for both
	names string
	// maybe are headings that other systems use for other things. Such a column
	// is taken only if most of its values fit.
	maybe string
	fits  func(string) bool
	// time marks a field whose names are stems, to which a heading may add
	// "date", "time" and the like.
	time bool
	// prose marks a field that decides no verdict.
	prose bool
}

func parses[T any](parse func(string) (T, error)) func(string) bool {
	return func(s string) bool {
		_, err := parse(s)
		return err == nil
	}
}

var specs = slices.Concat(usualHeadings, ownHeadings(ticketFields, Tickets), ownHeadings(termsFields, ""))

// usualHeadings are those that other systems and people give some fields.
var usualHeadings = []spec{
	{field: sla.FieldID, only: Tickets, names: "ticketid ticketnumber ticketno ticketnum ticket troubleticket troubleticketnumber tt ttnumber tktno tkt issuekey incidentid incidentnumber incidentno casenumber caseid caseno outageid id incident number key issueid reference ref"},
	{field: sla.FieldCircuit, names: "circuit circuitid circuitnumber circuitno circuitname cktid ckt cid ecckt serviceid lineid configurationitem cmdbci"},
	{field: sla.FieldReportedAt, only: Tickets, time: true, names: "reported customerreported troublereported report rptd rpt received rcvd recd recvd called call " + openedNames + " " + startNames + " " + createdNames},
	{field: sla.FieldDetectedAt, only: Tickets, time: true, names: "detected detection firstdetected discovered alarm alarmed firstalarm"},
	{field: sla.FieldRestoredAt, only: Tickets, time: true, names: "restored servicerestored fullrestoration fullyrestored restoration servicerestoration ofrestoration restore restoral rstd backinservice returnedtoservice back outageend outageended endofoutage impactend cleared troublecleared clear clrd clr recovered recovery resolved lastresolved solved resolution resolve repaired fixed end ended up backup finish finished " + closedNames},
	{field: FieldReopenedAt, only: Tickets, time: true, names: "reopened lastreopened reopen lastreopen"},
	{field: FieldStatus, only: Tickets, prose: true, names: "status ticketstatus incidentstatus casestatus issuestatus troublestatus outagestatus requeststatus currentstatus ticketstate incidentstate casestate", maybe: "state stage statusname statusdescription statuscode statuscategory workflowstatus workflowstate currentstate issuestate requeststate troublestate tktstatus ttstatus stat sts"},
	{field: sla.FieldEffectiveFrom, only: Circuits, names: "effectivefrom effective effectivedate validfrom rateeffective"},
	{field: sla.FieldKind, only: Tickets, names: "kind ticketkind", maybe: "type tickettype troubletype issuetype category", fits: parses(sla.ParseKind)},
	{field: sla.FieldEmergency, only: Tickets, names: "emergency isemergency emergencyflag emerg emergencyyn"},
	{field: sla.FieldCause, only: Tickets, names: "cause rootcause outagecause troublecause", maybe: "reason fault", fits: parses(sla.ParseCause)},
	{field: tracker.FieldCauseCode, only: Tickets, names: "causecode"},
	{field: sla.FieldExcuse, only: Tickets, names: "excuse excusecode exemption"},
	{field: sla.FieldHolds, only: Tickets, names: "holds hold"},
	{field: sla.FieldVoid, only: Tickets, names: "void voided"},
	{field: tracker.FieldDescription, only: Tickets, prose: true, names: "description shortdescription summary subject troubledescription trouble problem details notes comments remarks"},
	{field: tracker.FieldAction, only: Tickets, prose: true, names: "action actiontaken resolutionnotes closenotes workdone workperformed fix"},
	{field: tracker.FieldDisposition, only: Tickets, names: "disposition", maybe: "resolution outcome", fits: parses(tracker.ParseDisposition)},
	{field: sla.FieldState, names: "usstate servicestate statecode jurisdiction state stateprovince st", maybe: "sitestate locationstate servicelocationstate serviceaddressstate premisesstate premisestate circuitstate"},
	{field: sla.FieldTimezone, names: "timezone tz", maybe: "zone", fits: func(s string) bool { _, err := ParseZone(s, nil); return err == nil }},
	{field: sla.FieldCustomer, prose: true, names: "customer customername accountname subscriber client company organization organisation"},
	{field: sla.FieldAccount, prose: true, names: "account accountnumber accountno accountid acct acctno billingaccount ban"},
	{field: sla.FieldPhone, prose: true, names: "phone phonenumber telephone telephonenumber tel tn btn wtn"},
	{field: sla.FieldExchange, prose: true, names: "exchange wirecenter ratecenter centraloffice"},
	{field: sla.FieldAddress, prose: true, names: "address serviceaddress streetaddress premises"},
	{field: sla.FieldService, names: "service servicetype circuittype", maybe: "type product linetype", fits: parses(sla.ParseService)},
	{field: sla.FieldMonthlyRate, names: "monthlyrate mrc monthlycharge monthlyrecurringcharge basicrate monthlyfee monthlyprice rate monthly"},
	{field: sla.FieldOtherMonthly, names: "othermonthly othercharges othermonthlycharges othermrc", maybe: "features other", fits: parses(ParseMoney)},
	{field: sla.FieldTaxes, names: "taxes tax taxesandsurcharges taxessurcharges monthlytaxes taxesandfees taxesfees surcharges"},
	{field: sla.FieldBillDay, names: "billday billingday billcycleday cycleday"},
	{field: sla.FieldTSP, names: "tsp tsppriority tsplevel restorationpriority"},
	// The customer comes first, and so takes a column headed "company" unless it has a better one.
	{field: sla.FieldCompany, names: "operatingcompany opco company"},
	{field: sla.FieldClass, names: "customerclass", maybe: "class customertype classofservice", fits: parses(sla.ParseClass)},
	{field: sla.FieldLines, names: "accesslines", maybe: "lines linecount", fits: parses(ParseQuantity)},
	{field: sla.FieldNumbers, names: "workingnumbers", maybe: "numbers numbercount", fits: parses(ParseQuantity)},
	{field: sla.FieldClaimedAt, only: Tickets, time: true, names: "claimed claim creditrequested"},
	// The id comes first, and so takes a column headed "incident" unless it has a better one.
	{field: sla.FieldIncident, only: Tickets, names: "incident parentincident masterincident"},
	{field: sla.FieldAffects, only: Tickets, maybe: "affects affected", fits: mentionsAMark},
	{field: sla.FieldFacility, maybe: "facility", fits: mentionsAMark},
	{field: tracker.FieldAssignee, only: Tickets, prose: true, names: "assignee assignedto assignedtechnician technician tech"},
	{field: tracker.FieldCommittedAt, only: Tickets, time: true, names: "committed commitment repaircommitment commit"},
	{field: sla.FieldInstalledAt, only: Circuits, names: "installedat installed installedon installdate installationdate dateinstalled inservicedate"},
	{field: sla.FieldRetiredAt, only: Circuits, names: "retiredat retiredon dateretired disconnectdate datedisconnected", maybe: "retired disconnected", fits: isDate},
}

// markDigits is loose, so that a mark which cannot be read is refused, and not passed over with its column.
var markDigits = regexp.MustCompile(`(^|\D)9[-.]?(1-?1|8-?8)(\D|$)`)

func mentionsAMark(s string) bool { return markDigits.MatchString(norm.NFKC.String(s)) }

const (
	// openedNames are often the time of the report, and so yield only to a start that is earlier.
	openedNames = "opened ticketopened open requested raised"
	startNames  = "outagestart outagestarted startofoutage outagebegan eventbegan impactstart start started began begin onset down downsince wentdown out outsince outofservice outage failure failed occurred"
	endNames    = "outageend outageended endofoutage impactend end ended up backup finish finished"
	// createdNames give reported_at only where no better column does: a ticket
	// is often written up after the outage is over.
	createdNames = "created ticketcreated syscreated creation create submitted submit logged entered"
	openingNames = openedNames + " " + createdNames
	// closedNames likewise give restored_at: a ticket is often closed days after service came back.
	closedNames = "closed ticketclosed close closure completed complete completion"
)

// subjectWords are words that a time's heading may add, as in "Case Opened".
var subjectWords = []string{"ticket", "case", "incident", "inc", "issue", "request", "trouble", "outage", "fault", "event", "interruption", "of"}

// heading is a column's heading, taken apart.
type heading struct {
	full string // folded, with its remarks
	name string // folded, without them
	// For a time column: the name less "date", "time" and the like, which of
	// those it had, and any zone that it names.
	stem       string
	core       string // the stem less any of subjectWords
	date, time bool
	zone       string
}

var (
	customField = regexp.MustCompile(`(?i)^custom field \((.*)\)$|^u_(.*)$`)
	remark      = regexp.MustCompile(`\([^)]*\)|\[[^\]]*\]`)
	camelCase   = regexp.MustCompile(`([a-z])([A-Z])`)
)

// longestHeading is in bytes. A longer text is prose, and names nothing.
const longestHeading = 400

func parseHeading(text string) heading {
	if len(text) > longestHeading {
		return heading{}
	}
	text = customField.ReplaceAllString(norm.NFKC.String(text), "$1$2")
	text = estimate.ReplaceAllString(text, "estimated ")
	h := heading{full: words.Fold(text)}
	for _, r := range remark.FindAllString(text, -1) {
		h.zone = cmp.Or(zoneIn(r), h.zone)
	}
	text = remark.ReplaceAllString(text, " ")
	h.name = strings.TrimSuffix(words.Fold(text), "usd")
	for _, word := range wordsOf(camelCase.ReplaceAllString(strings.TrimSuffix(text, "__c"), "$1 $2")) {
		switch {
		case word == "date" || word == "day":
			h.date = true
		case word == "time" || word == "hour":
			h.time = true
		case slices.Contains([]string{"at", "on", "and", "local", "datetime", "timestamp", "dt", "ts", "when", "actual", "dttm", "dtm"}, word):
		case isZoneName(word):
			h.zone = word
		case slices.Contains(subjectWords, word):
			h.stem += word
		default:
			h.stem += word
			h.core += word
		}
	}
	return h
}

var (
	offsetInText = regexp.MustCompile(`(?i)(utc|gmt) ?[+-]\d{1,2}(:?\d\d)?`)
	ianaInText   = regexp.MustCompile(`[A-Z][A-Za-z]+/[A-Z][A-Za-z_/]+`)
	// forecast matches the heading of a time that was only expected.
	forecast = regexp.MustCompile(`estimat|expected|planned|scheduled|target|promised|projected|anticipated|forecast|tentative|(etr|ettr|eta|due|resolveby)$`)
	// estimate matches "Est." where it is not Eastern Standard Time.
	estimate = regexp.MustCompile(`(?i)\best\.|^est[ _]`)
)

// zoneIn returns the zone that a remark names, or "".
func zoneIn(remark string) string {
	if offset := offsetInText.FindString(remark); offset != "" {
		return strings.ReplaceAll(offset, " ", "")
	}
	if name := ianaInText.FindString(remark); name != "" && parses(sla.ParseZone)(name) {
		return name
	}
	if i := slices.IndexFunc(wordsOf(remark), isZoneName); i >= 0 {
		return wordsOf(remark)[i]
	}
	return ""
}

// isAside is true of a time that is read only from a column that plainly holds it.
func (s *spec) isAside() bool {
	return s.field == FieldReopenedAt || s.field == tracker.FieldCommittedAt
}

// goesBy reports whether a heading has one of a time field's names.
func (s *spec) goesBy(h heading) bool { return h.among(s.names) }

func (h heading) among(names string) bool {
	list := strings.Fields(names)
	return slices.Contains(list, h.stem) || slices.Contains(list, h.core)
}

func wordsOf(s string) []string {
	return strings.FieldsFunc(strings.ToLower(s), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// rank says how well a heading names the field: lower is better, and -1 not at
// all. sure is false where the column's values must bear it out.
func (s *spec) rank(h heading, content Content) (rank int, sure bool) {
	names := strings.Fields(s.names)
	if s.field == sla.FieldCircuit && content == Circuits {
		names = append(names, "id")
	}
	own := words.Fold(string(s.field))
	switch {
	case s.time && forecast.MatchString(h.full):
		return -1, false
	case s.time && (h.name == own || h.full == own):
		return 0, true
	case s.time:
		if i := slices.Index(names, h.stem); i >= 0 {
			return 2 * i, false
		}
		if i := slices.Index(names, h.core); i >= 0 {
			return 2*i + 1, false
		}
		if h.stem == "" && h.date && s.field == sla.FieldReportedAt {
			return 2 * len(names), false
		}
		return -1, false
	}
	for i, name := range append(names, strings.Fields(s.maybe)...) {
		if name == h.name || name == h.full {
			return i, i < len(names)
		}
	}
	return -1, false
}

func isClosed(h heading) bool { return h.among(closedNames) }
