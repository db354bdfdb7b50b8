package web

import (
	"cmp"
	"fmt"
	"html/template"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/restoral/restoral/cmd/internal/wording"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var functions = template.FuncMap{
	"dollars":     words.Dollars,
	"number":      words.Number,
	"count":       words.Count,
	"some":        words.Some[string],
	"clip":        func(n int, s string) string { return words.Clip(s, n) },
	"label":       func(word any) string { return sentence(words.Label(fmt.Sprint(word))) },
	"sentence":    func(text any) string { return sentence(fmt.Sprint(text)) },
	"when":        func(t time.Time, zone *time.Location) string { return words.TimeOr(t, zone, "–") },
	"short":       shortTime,
	"typed":       typed.TimeText,
	"holdsText":   typed.HoldsText,
	"span":        span,
	"monthName":   reports.MonthName,
	"service":     serviceName,
	"phoneIn":     phoneIn,
	"place":       placeOf,
	"badge":       badgeOf,
	"clock":       clockOf,
	"total":       tracker.Total,
	"ticketPath":  ticketPath,
	"circuitPath": circuitPath,
	"subjectPath": subjectPath,
	"subjectName": subjectName,
	"packLabel":   packLabel,
	"packHeading": packHeading,
	"credited":    grantsCredit,
	"mayEarn":     mayEarn,
	"whose":       whoseStatus,
	"stopped":     stoppedUnder,
	"explained":   explanationOf,
	"due":         dueBadge,
	"stage":       stageBadge,
	"quantity":    quantityText,
	"classes":     func() []option { return optionsOf(sla.Classes()) },
	"newTerms":    func(f *form, companies []string) termsForm { return termsForm{f, companies} },
	"segment":     url.PathEscape,
	"change":      changeWords,
	"summary":     func(refusal error) string { return sentence(wording.Summary(refusal)) },
	"source":      func(s tracker.Source) string { return cmp.Or(sourceWords[s], string(s)) },
	"dial":        dialLink,
	"idle":        whyIdle,
	"events":      func(all []tracker.Event, zone *time.Location) events { return events{all, zone} },
}

// events is a history, with the zone to show it in.
type events struct {
	Events []tracker.Event
	Zone   *time.Location
}

func ticketPath(id string) string  { return "/tickets/" + idSegment(id) }
func circuitPath(id string) string { return "/circuits/" + idSegment(id) }

// idSegment pads an id of dots alone, which an earlier release let in, so that a
// browser does not take it for a folder. No id ends with a space.
func idSegment(id string) string {
	if id == "." || id == ".." {
		id += " "
	}
	return url.PathEscape(id)
}

// sentence starts a text with a capital, unless it starts with an id such as a pack's.
func sentence(s string) string {
	first, _, _ := strings.Cut(s, " ")
	if strings.ContainsAny(first, "0123456789") {
		return s
	}
	return words.Capital(s)
}

func serviceName(s sla.Service) string {
	switch s {
	case sla.ServiceLine, sla.ServiceEthernet, sla.ServiceBroadband, sla.ServiceOther:
		return sentence(string(s))
	case sla.ServiceVoIP:
		return "VoIP"
	default:
		return strings.ToUpper(string(s))
	}
}

// quantityText is a quantity as it is typed: empty where none is given.
func quantityText(q sla.Quantity) string {
	if !q.Given {
		return ""
	}
	return strconv.Itoa(q.N)
}

// shortTime is for a time that is plainly near today.
func shortTime(t time.Time, zone *time.Location) string {
	return t.In(zone).Format("Mon Jan 2, 15:04 MST")
}

// span words a length of time to the minute, as the script's countdown does.
func span(d time.Duration) string { return words.Duration(d.Abs().Truncate(time.Minute)) }

func changeWords(c tracker.Change, zone *time.Location) string { return sentence(c.Plain(zone)) }

var sourceWords = map[tracker.Source]string{
	tracker.SourceDesk: "at the desk", tracker.SourceCommand: "by command", tracker.SourceImport: "in an import",
	tracker.SourceAPI: "through the API", tracker.SourceSlack: "in Slack", tracker.SourceMonitoring: "from monitoring",
}
