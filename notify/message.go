package notify

import (
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
)

// message is alerts in words. All of it is plain text, which a sender must keep
// from being taken for markup.
type message struct {
	headline string
	facts    []fact
	lines    []string
	path     string // on the desk
	link     string // the path in full

	// For Slack.
	id          int64 // that its Acknowledge button sends back; zero for no button
	thread      string
	inChannel   bool // a reply shows in the channel too
	callsOnCall bool

	// For mail.
	attachments []reports.Document
	delivery    string // tells it from a later mail of the same words
	byAPerson   bool   // who may be answered, and whose mail no filter should take for a machine's
}

type fact struct{ name, value string }

func (m *message) add(name, value string) {
	if value != "" {
		m.facts = append(m.facts, fact{name, words.Clip(words.Line(value), 300)})
	}
}

func (m *message) say(line string) { m.lines = append(m.lines, words.Clip(words.Line(line), 500)) }

// mostListed is how many of a list a message shows.
const mostListed = 5

// list says the first few of n lines, and counts the rest.
func (m *message) list(n int, line func(i int) string) {
	for i := range min(n, mostListed) {
		m.say(line(i))
	}
	if n > mostListed {
		m.say("And " + words.Number(n-mostListed) + " more.")
	}
}

func (m *message) parts() []string {
	var parts []string
	for _, f := range m.facts {
		parts = append(parts, f.name+": "+f.value)
	}
	parts = append(parts, m.lines...)
	if m.link != "" {
		parts = append(parts, m.link)
	}
	return parts
}

func (m *message) plain() string {
	return strings.Join(append([]string{m.headline}, m.parts()...), " | ")
}
