package notify

import (
	"slices"
	"time"

	"github.com/restoral/restoral/tracker"
)

// bundle is one message to a destination, and what it does with the deliveries waiting there.
type bundle struct {
	message *message   // nil if there is nothing to say
	said    []delivery // those that the message words
	folded  []delivery // into a graver alert about the same ticket
	stale   []delivery // no longer true
	fault   error      // that kept the message from being worded

	// These go on record once the message is delivered.
	lastWords []lastWord
	pauses    map[string]time.Time // by name, until when
}

// sift starts a bundle with the deliveries whose alerts are current, and returns what those are about.
func sift[T any](due []delivery, current map[alert]T) (b *bundle, about []T) {
	b = &bundle{}
	for _, d := range due {
		if item, holds := current[d.Alert]; holds {
			b.said, about = append(b.said, d), append(about, item)
		} else {
			b.stale = append(b.stale, d)
		}
	}
	return b, about
}

// mostSeparate is how many like alerts still get a message each.
const mostSeparate = 5

// nextBundle decides on the next message. Its first delivery is one that is due;
// others that are waiting to be tried again may go with it.
func (n *Notifier) nextBundle(v *tracker.View, to destination) (*bundle, error) {
	waiting, err := waitingFor(v.Tx, to, v.Now)
	if err != nil {
		return nil, err
	}
	// Duties go first, however much else has waited longer.
	ofDuties := slices.DeleteFunc(slices.Clone(waiting), func(d delivery) bool { return !slices.Contains(routableDutyKinds, d.Alert.Kind) })
	if firstDue(ofDuties, v.Now) >= 0 {
		waiting = ofDuties
	}
	first := firstDue(waiting, v.Now)
	if first < 0 {
		return &bundle{}, nil
	}
	b, fault := n.bundleFrom(v, to, waiting, first)
	if fault != nil {
		// Failing this one shows the fault in the outbox, and gives the others their turn.
		b = &bundle{said: waiting[first : first+1], fault: fault}
	}
	return b, nil
}

func (n *Notifier) bundleFrom(v *tracker.View, to destination, waiting []delivery, first int) (*bundle, error) {
	kind := waiting[first].Alert.Kind
	if kind.OfTicket() {
		return n.bundleTickets(v, to, waiting)
	}
	if slices.Contains(routableDutyKinds, kind) {
		return n.bundleDuties(v, waiting)
	}
	like := slices.Concat(waiting[first:], waiting[:first])
	like = slices.DeleteFunc(like, func(d delivery) bool { return d.Alert.Kind != kind })

	var m *message
	var err error
	switch kind {
	case KindDigest:
		m, err = n.digestMessage(v, like)
	case KindMonthShort, KindMonthNear, KindMonthMet:
		return n.bundleStandards(v, to, like)
	case KindFilingDue, KindFilingOverdue:
		return n.bundleCalendar(v, like)
	case KindComplaintDue, KindComplaintOverdue, KindComplaintMoved:
		return n.bundleComplaints(v, like)
	case KindComplaintReply:
		like = like[:1]
		m, err = n.replyMessage(v, like[0].Alert)
	case KindNoticeUnfiled:
		return bundleUnfiledNotices(v, like)
	case KindImportStalled:
		m, err = stalledImportMessage(v)
	case KindDutyOver:
		like = like[:1]
		m, err = n.dutiesOverMessage(v, like[0].Alert)
	case KindCommission:
		like = like[:1]
		m, err = n.commissionMessage(v, like[0].Alert)
	default:
		return bundleFilings(v, to, like)
	}
	if m == nil {
		return &bundle{stale: like}, err
	}
	return &bundle{message: m, said: like}, err
}
