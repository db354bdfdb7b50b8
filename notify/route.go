package notify

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	netmail "net/mail"
	"regexp"
	"slices"
	"strings"

	"github.com/restoral/restoral/sla"
)

// destination names where a delivery goes. It is stored, so it holds no secret.
type destination string

const (
	toLog        destination = "log"
	toSlack      destination = "slack"
	toEscalation destination = "slack escalation"
	mailPrefix               = "mail to "
)

func (d destination) address() (address string, isMail bool) {
	return strings.CutPrefix(string(d), mailPrefix)
}

// mailTo returns a destination for each address.
func mailTo(addresses []string) []destination {
	var all []destination
	for _, address := range slices.Compact(slices.Sorted(slices.Values(addresses))) {
		all = append(all, destination(mailPrefix+address))
	}
	return all
}

func digestOf(settings ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", settings))
	return hex.EncodeToString(sum[:4])
}

// router knows where each alert goes, and how to get it there.
type router struct {
	settings   *Settings
	senders    map[destination]sender
	mail       *mailer // nil unless it is set up
	usual      destination
	escalation []destination
	routes     [][]destination // by route
}

var stateCode = regexp.MustCompile(`^[A-Z]{2}$`)

func newRouter(s *Settings, log *slog.Logger) (r *router, err error) {
	r = &router{settings: s, senders: map[destination]sender{toLog: logSender{log}}, usual: toLog}
	r.mail, err = s.Mail.mailer(s.BaseURL)
	errs := []error{err}
	if usual := s.Slack.sender(s.Slack.Channel, s.Slack.WebhookURL); usual != nil {
		r.usual, r.senders[toSlack] = toSlack, usual
	}
	if escalation := s.Slack.sender(s.Slack.EscalationChannel, s.Slack.EscalationWebhookURL); escalation != nil {
		r.escalation, r.senders[toEscalation] = []destination{toEscalation}, escalation
	} else if s.Slack.OnCallGroup != "" {
		r.escalation = []destination{r.usual}
	}

	// A state need not have a pack yet, since one may be adopted while the server runs.
	checkState := func(where string, state sla.State) {
		if !stateCode.MatchString(string(state)) {
			errs = append(errs, fmt.Errorf("%s: %q is not a state's code of two capital letters", where, state))
		}
	}
	for i, route := range s.Routes {
		where := fmt.Sprintf("alerts.routes, route %d", i+1)
		to, err := r.resolve(route.To)
		r.routes = append(r.routes, to)
		if err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", where, err))
		}
		for _, state := range route.States {
			checkState(where, state)
		}
	}
	for where, byState := range map[string]map[sla.State][]string{"staff": s.Staff, "commissions": s.Commissions} {
		for state, addresses := range byState {
			if state != "" {
				checkState(where, state)
			}
			if err := r.checkAddresses(addresses...); err != nil {
				errs = append(errs, fmt.Errorf("%s: %w", where, err))
			}
		}
	}
	return r, errors.Join(errs...)
}

func (r *router) resolve(targets []string) (all []destination, err error) {
	if len(targets) == 0 {
		return nil, errors.New("it has nowhere to go; give it a list under to")
	}
	slack := r.settings.Slack
	for _, target := range targets {
		var to destination
		switch {
		case target == "":
			return nil, errors.New("a destination is empty; one that starts with # needs quotes")
		case target == slack.Channel || target == slack.WebhookURL && slack.Token == "":
			to = toSlack
		case isWebAddress(target):
			to = destination("slack webhook " + digestOf(target))
			r.senders[to] = slack.sender("", target)
		case strings.ContainsAny(target, "/:"):
			return nil, errors.New("a webhook URL must start with https://")
		case strings.Contains(target, "@"):
			to = destination(mailPrefix + target)
			err = errors.Join(err, r.checkAddresses(target))
		case slack.Token == "":
			return nil, fmt.Errorf("the channel %s needs a bot token; set slack.token", target)
		default:
			to = destination("slack " + target)
			r.senders[to] = slack.sender(target, "")
		}
		all = append(all, to)
	}
	return all, err
}

func (r *router) checkAddresses(addresses ...string) error {
	for _, address := range addresses {
		if parsed, err := netmail.ParseAddress(address); err != nil || parsed.Address != address {
			return fmt.Errorf("%q is not an e-mail address like name@example.com", address)
		} else if r.settings.Mail.Host == "" {
			return fmt.Errorf("mail to %s needs a server; set smtp.host", address)
		}
	}
	return nil
}

// destinations returns where an alert goes.
func (r *router) destinations(a alert) (to []destination) {
	if slices.Contains(r.settings.Mute, a.Kind) {
		return nil
	}
	for i, route := range r.settings.Routes {
		if route.matches(a) {
			to = append(to, r.routes[i]...)
		}
	}
	if len(to) == 0 && a.Kind == KindEscalation {
		return r.escalation
	} else if len(to) == 0 {
		return []destination{r.usual}
	}
	slices.Sort(to)
	return slices.Compact(to)
}

// takes reports whether an alert is routed to a destination.
func (r *router) takes(to destination, a alert) bool { return slices.Contains(r.destinations(a), to) }

// staff returns the destinations of a state's staff.
func (r *router) staff(state sla.State) []destination {
	return mailTo(slices.Concat(r.settings.Staff[""], r.settings.Staff[state]))
}

// withStaff returns where an alert goes that is for its state's staff too, unless it is muted.
func (r *router) withStaff(a alert) []destination {
	to := r.destinations(a)
	if len(to) == 0 {
		return nil
	}
	return withoutRepeats(slices.Concat(r.staff(a.State), to))
}

// sender returns nil for a destination that is not set up in this process.
func (r *router) sender(to destination) sender {
	if address, isMail := to.address(); isMail && r.mail != nil {
		return mailSender{r.mail, address}
	}
	return r.senders[to]
}

func (r *router) threads(to destination) bool {
	_, isBot := r.senders[to].(*slackBot)
	return isBot
}

// all lists the destinations of alerts, less the log. No Commission is among them.
func (r *router) all() []destination {
	all := slices.Concat(slices.Collect(maps.Keys(r.senders)), slices.Concat(r.routes...))
	for state := range r.settings.Staff {
		all = append(all, r.staff(state)...)
	}
	slices.Sort(all)
	return slices.DeleteFunc(slices.Compact(all), func(d destination) bool { return d == toLog })
}
