package notify

import (
	"errors"
	"maps"
	"net/url"
	"slices"
	"time"

	"github.com/restoral/restoral/sla"
)

// Settings say what is alerted, and where. Start from [Defaults].
type Settings struct {
	Slack Slack
	Mail  Mail
	// BaseURL is the desk's address, to which messages link.
	BaseURL string
	// Routes take the alerts that they match away from the default destination.
	Routes []Route
	Mute   []Kind

	// WarnBefore is how long before a deadline each warning is due.
	WarnBefore []time.Duration
	// NearBefore is how long before a first credited day or a repair commitment its warning is.
	NearBefore time.Duration
	// An unacknowledged breach is escalated after one time, and then every other.
	EscalateAfter, EscalateEvery time.Duration
	// FlapWindow is the least time between two restorations of one circuit that are said.
	FlapWindow time.Duration
	// SilentAfter is how long monitoring may go without repeating a firing alarm
	// before its ticket is flagged. With zero, none is.
	SilentAfter time.Duration
	// DigestAt is the digest's time after midnight in DigestZone, which is by
	// default that of the first state on record.
	DigestAt   time.Duration
	DigestZone *time.Location

	// FilingDaysBefore is how many days before a filing's date each warning is due.
	FilingDaysBefore []int
	// FirstMonth is where filing starts, as in [reports.Filer]. No earlier period falls due.
	FirstMonth sla.Month

	// Staff are mailed each state's filings and notices. Those under the empty
	// state get every state's.
	Staff map[sla.State][]string
	// Carrier names the sender of mail to a Commission, in place of the pack's carrier.
	Carrier string
	// Commissions are the addresses to which a person may send a state's filing, unless
	// its company has others. They outrank the carrier's on record.
	Commissions map[sla.State][]string
}

// Route sends the alerts of some states and kinds to some destinations.
type Route struct {
	States []sla.State // none means all
	Kinds  []Kind      // none means all but escalations
	// To lists Slack channels, Slack webhook URLs and e-mail addresses.
	To []string
}

func (r *Route) matches(a alert) bool {
	return (len(r.States) == 0 || slices.Contains(r.States, a.State)) &&
		(len(r.Kinds) == 0 && a.Kind != KindEscalation || slices.Contains(r.Kinds, a.Kind))
}

// Defaults returns settings that send alerts to the log.
func Defaults() Settings {
	return Settings{
		WarnBefore: []time.Duration{4 * time.Hour, time.Hour}, NearBefore: time.Hour,
		EscalateAfter: 30 * time.Minute, EscalateEvery: time.Hour, DigestAt: 7 * time.Hour,
		FilingDaysBefore: []int{7, 1},
		FlapWindow:       5 * time.Minute,
		SilentAfter:      5 * time.Hour, // Alertmanager repeats an alarm every 4 hours by default
	}
}

func (s *Settings) check() error {
	var errs []error
	if s.EscalateEvery < time.Minute {
		errs = append(errs, errors.New("alerts.escalate_every must be a minute or more"))
	}
	if s.BaseURL != "" && !isWebAddress(s.BaseURL) {
		errs = append(errs, errors.New("base_url is not an address like https://restoral.example.com"))
	}
	return errors.Join(append(errs, s.Slack.check())...)
}

// states lists those that the settings name, in order.
func (s *Settings) states() []sla.State {
	states := slices.Concat(slices.Collect(maps.Keys(s.Staff)), slices.Collect(maps.Keys(s.Commissions)))
	for _, route := range s.Routes {
		states = append(states, route.States...)
	}
	slices.Sort(states)
	return slices.DeleteFunc(slices.Compact(states), func(state sla.State) bool { return state == "" })
}

func isWebAddress(s string) bool {
	u, err := url.Parse(s)
	return err == nil && u.Host != "" && (u.Scheme == "https" || u.Scheme == "http")
}
