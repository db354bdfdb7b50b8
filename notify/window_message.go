package notify

import (
	"slices"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// packsMeant lists those that the gravest of the news is about. Most kinds are about none.
func (t ticketNews) packsMeant() []sla.PackID {
	v := t.OutageVerdict()
	alerted := func(own *sla.Verdict) bool {
		return slices.ContainsFunc(t.current, func(d delivery) bool { return d.Alert.Kind == t.kind() && d.Alert.Deadline == db.At(own.Deadline) })
	}
	return packsWhere(v, func(own *sla.Verdict) bool {
		switch t.kind() {
		case KindWarning:
			return own.Status == sla.StatusPending && alerted(own)
		case KindBreach:
			return own.Status == sla.StatusMissed && alerted(own)
		case KindEscalation:
			return own.Status == sla.StatusMissed && !t.lastAcknowledged().AcknowledgedAt.After(own.Deadline)
		case KindCredit:
			return own.EarnsByTime() && v.Paid(own.Pack).IsPositive()
		case KindCreditNear:
			first, _ := firstCredit(v)
			return own.Pack == first.Pack
		case KindMayCancel:
			return own.MayCancel
		default:
			return false
		}
	})
}

func packsWhere(v *sla.Verdict, holds func(own *sla.Verdict) bool) (packs []sla.PackID) {
	for own := range v.ByPack() {
		if holds(own) {
			packs = append(packs, own.Pack)
		}
	}
	return packs
}

// addWindows gives each deadline, and what the outage is racing if that is none of them.
func (m *message) addWindows(v *sla.Verdict, kind Kind) {
	windows := windowsOf(v)
	if next, ok := nextBesides(windows, v); ok && kind != KindCreditNear {
		m.add("Next "+next.Kind.Noun(), thresholdWords(next, v))
	}
	for _, w := range windows {
		switch {
		case namesPacks(v) && w.decided():
			m.say("Deadline" + under(w.Pack) + ": " + deadlineWords(w, v) + ", " + string(w.Status) + ".")
		case namesPacks(v):
			m.say("Deadline" + under(w.Pack) + ": " + deadlineWords(w, v) + ".")
		case w.decided():
			m.add("Deadline", deadlineWords(w, v))
			m.add("Window", string(w.Status))
		default:
			m.add("Deadline", deadlineWords(w, v))
		}
	}
}

// nextBesides returns the threshold that an outage is racing, unless its pack has one of the windows.
func nextBesides(windows []window, v *sla.Verdict) (sla.Threshold, bool) {
	next, ok := v.Next()
	return next, ok && windowUnder(next.Pack, windows).Status == sla.StatusNone
}

func deadlineWords(w window, v *sla.Verdict) string {
	if w.stopped() {
		return "on hold"
	}
	return words.Time(v.Under(w.Pack).Deadline)
}

func thresholdWords(t sla.Threshold, v *sla.Verdict) string {
	return words.Time(t.At) + underIfNamed(v, t.Pack)
}

func underIfNamed(v *sla.Verdict, packs ...sla.PackID) string {
	if !namesPacks(v) {
		return ""
	}
	return under(packs...)
}
