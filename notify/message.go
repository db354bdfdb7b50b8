package notify

import (
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/tracker"
)

// message is an alert in words. All of it is plain text, which a sender must
// keep from being taken for markup.
type message struct {
	headline string
	facts    []fact
}

type fact struct{ name, value string }

func (m *message) add(name, value string) {
	if value != "" {
		m.facts = append(m.facts, fact{name, words.Clip(words.Line(value), 300)})
	}
}

func (m *message) plain() string {
	parts := []string{m.headline}
	for _, f := range m.facts {
		parts = append(parts, f.name+": "+f.value)
	}
	return strings.Join(parts, " | ")
}

// compose words an alert from the record as it stands. It returns nil if the
// alert no longer holds.
func compose(v *tracker.View, a alert) (*message, error) {
	j, err := v.Ticket(a.Subject)
	if err != nil || !slices.Contains(alertsFor(j), a) {
		return nil, err
	}
	outage := j.Outage[0].Verdict
	m := &message{headline: "Restoration window missed: ticket " + j.ID}
	m.add("Circuit", j.On.ID+" ("+string(outage.State)+")")
	m.add("Customer", outage.Terms.Customer)
	m.add("Deadline", words.Time(outage.Deadline))
	m.add("Credit", words.Dollars(outage.Credit()))
	if outage.Facts.Open() {
		m.add("Service", "still out")
	} else {
		m.add("Service", "restored "+words.Time(outage.End))
	}
	return m, nil
}
