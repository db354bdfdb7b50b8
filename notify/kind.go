package notify

import (
	"fmt"
	"slices"
	"strings"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// Kind is what an alert is about.
type Kind string

// The kinds of alert about a ticket.
const (
	KindEscalation   Kind = "escalation"    // a breach that no one has acknowledged
	KindBreach       Kind = "breach"        // a missed window
	KindAlarmRefired Kind = "alarm_refired" // monitoring's alarm is firing after a person restored the ticket
	KindWarning      Kind = "warning"       // a window running out
	KindCommitment   Kind = "commitment"    // a repair commitment about to be missed
	KindCredit       Kind = "credit"        // the first credited day
	KindMayCancel    Kind = "may_cancel"    // a right to cancel earned
	KindCreditNear   Kind = "credit_near"   // the first credited day coming up
	KindAlarmSilent  Kind = "alarm_silent"  // monitoring's alarm has not been heard from
	KindAlarmCleared Kind = "alarm_cleared" // monitoring's alarm cleared before the ticket's start
	KindOpened       Kind = "opened"        // an emergency, a TSP circuit or an incident
	KindRestored     Kind = "restored"      // only where something was said before
	KindAcknowledged Kind = "acknowledged"  // only in a thread
)

// The kinds that put right what a destination was told of a ticket. They are
// never routed or muted.
const (
	KindReopened  Kind = "reopened"
	KindVoided    Kind = "voided"
	KindCorrected Kind = "corrected"
)

// The other kinds of alert.
const (
	KindMonthNear     Kind = "month_near" // one more miss, report or repeat would make a month short
	KindMonthShort    Kind = "month_short"
	KindFilingDue     Kind = "filing_due"
	KindFilingOverdue Kind = "filing_overdue"
	KindNoticeUnfiled Kind = "notice_unfiled" // a month calls for a notice, and its period is not filed
	KindFiling        Kind = "filing"
	KindNoticeNear    Kind = "notice_near"
	KindNotice        Kind = "notice"
	KindDigest        Kind = "digest"
	KindImportStalled Kind = "import_stalled"
	// KindMonthMet takes back [KindMonthShort] and [KindMonthNear] wherever they went. It is never routed or muted.
	KindMonthMet Kind = "month_met"
	// KindCommission is mail to a Commission. It is never routed or muted.
	KindCommission Kind = "commission"
)

// The kinds of alert about a customer's complaint to a Commission. They end once it is answered.
const (
	KindComplaintDue     Kind = "complaint_due"
	KindComplaintOverdue Kind = "complaint_overdue"
	KindComplaintMoved   Kind = "complaint_moved" // its due date has changed
	// KindComplaintReply is mail to a Commission. It is never routed or muted.
	KindComplaintReply Kind = "complaint_reply"
)

// The kinds of alert about duties in a major outage. They go before any other, and wait for no pause.
const (
	KindDutyNear     Kind = "duty_near" // a threshold is about to be crossed
	KindDuty         Kind = "duty"      // a duty has arisen
	KindDutyReminder Kind = "duty_reminder"
	KindDutyOverdue  Kind = "duty_overdue"
	KindDutyUnmade   Kind = "duty_unmade" // a correction has made needless one that was done
	KindCluster      Kind = "cluster"     // open tickets in no incident would together reach a threshold
	// KindDutyOver takes back the others wherever they went. It is never routed or muted.
	KindDutyOver Kind = "duty_over"
)

var (
	routableDutyKinds = []Kind{KindDutyNear, KindDuty, KindDutyReminder, KindDutyOverdue, KindDutyUnmade, KindCluster}
	dutyKinds         = append(slices.Clip(routableDutyKinds), KindDutyOver)
)

// ticketKinds is in the order in which they are said, the gravest first. The end
// of one outage comes before the start of the next.
var ticketKinds = []Kind{
	KindEscalation, KindBreach, KindAlarmRefired, KindWarning, KindCommitment, KindCredit, KindMayCancel, KindCreditNear,
	KindAlarmSilent, KindAlarmCleared, KindRestored, KindReopened, KindVoided, KindOpened, KindCorrected, KindAcknowledged,
}

// OfTicket reports whether alerts of this kind have a ticket's id as their subject.
func (k Kind) OfTicket() bool { return slices.Contains(ticketKinds, k) }

// standardKinds say how a month stands against a standard.
var standardKinds = []Kind{KindMonthShort, KindMonthNear, KindMonthMet}

func (k Kind) ofStandard() bool { return slices.Contains(standardKinds, k) }

func (k Kind) rank() int { return slices.Index(ticketKinds, k) }

// corrects reports whether a kind is said only to put right what was said before.
func (k Kind) corrects() bool { return k == KindReopened || k == KindVoided || k == KindCorrected }

// followsUp reports whether a kind goes only where something was said before.
func (k Kind) followsUp() bool { return k.corrects() || k == KindRestored || k == KindAcknowledged }

// asksForAction reports whether someone may want to acknowledge a kind.
func (k Kind) asksForAction() bool { return !k.followsUp() || k == KindReopened }

// routableKinds lists those that can be routed or muted.
func routableKinds() []Kind {
	ofTickets := slices.DeleteFunc(slices.Clone(ticketKinds), Kind.corrects)
	others := []Kind{
		KindMonthNear, KindMonthShort, KindFiling, KindFilingDue, KindFilingOverdue,
		KindNoticeNear, KindNoticeUnfiled, KindNotice, KindDigest, KindImportStalled,
		KindComplaintDue, KindComplaintOverdue, KindComplaintMoved,
	}
	return slices.Concat(ofTickets, others, routableDutyKinds)
}

// ParseKind reads a kind that can be routed or muted.
func ParseKind(s string) (Kind, error) {
	known := routableKinds()
	if k := Kind(strings.ToLower(s)); slices.Contains(known, k) {
		return k, nil
	}
	return "", fmt.Errorf("is not a kind of alert; use %s", words.Or(known))
}

// alert identifies one thing to be said, once. A moved deadline is a new thing.
type alert struct {
	Kind     Kind
	Subject  string
	Step     int64
	Deadline db.Time
	State    sla.State
}
