package web

import (
	"cmp"
	"fmt"
	"html/template"
	"net/url"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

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
	"monthPath":   monthPath,
	"segment":     url.PathEscape,
	"change":      changeWords,
	"summary":     func(refusal error) string { return sentence(wording.Summary(refusal)) },
	"source":      func(s tracker.Source) string { return cmp.Or(sourceWords[s], string(s)) },
	"idle":        whyIdle,
	"events":      func(all []tracker.Event, zone *time.Location) events { return events{all, zone} },
}

// events is a history, with the zone to show it in.
type events struct {
	Events []tracker.Event
	Zone   *time.Location
}

// whyIdle says why no clock is running on an open ticket.
func whyIdle(j *tracker.Judged) string {
	switch t := &j.OutageVerdict().Facts; {
	case t.Kind != sla.KindOutage:
		return sentence(string(t.Kind))
	case slices.ContainsFunc(t.Holds, func(h sla.Hold) bool { return h.End.IsZero() }):
		return "On hold"
	case t.ReportedAt.IsZero():
		return "No call yet"
	}
	return "No credit due"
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

func monthPath(state sla.State, month sla.Month) string {
	return fmt.Sprintf("/months/%s/%s", state, month)
}

func sentence(s string) string {
	first, size := utf8.DecodeRuneInString(s)
	if size == 0 {
		return s
	}
	return string(unicode.ToUpper(first)) + s[size:]
}

func serviceName(s sla.Service) string {
	if s == sla.ServiceLine || s == sla.ServiceEthernet || s == sla.ServiceOther {
		return sentence(string(s))
	}
	return strings.ToUpper(string(s))
}

// shortTime is for a time that is plainly near today.
func shortTime(t time.Time, zone *time.Location) string {
	return t.In(zone).Format("Mon Jan 2, 15:04 MST")
}

// span words a length of time to the minute, as the script's countdown does.
func span(d time.Duration) string { return words.Duration(d.Abs().Truncate(time.Minute)) }

// badge is a status in words. Its tone adds a colour and a shape.
type badge struct{ Text, Tone string }

func badgeOf(v *sla.Verdict) badge {
	b := badge{sentence(reports.Standing(v)), "plain"}
	switch {
	case v.Status == sla.StatusMissed:
		b.Tone = "bad"
	case v.Status == sla.StatusExcused:
		b.Tone = "warn"
	case v.Status == sla.StatusMet:
		b.Tone = "good"
	case v.Facts.Open() && v.Status != sla.StatusVoid:
		b.Tone = "open"
	}
	return b
}

// clock is what an open outage is racing, or has lost to.
type clock struct {
	At       time.Time
	To       string // in words
	Text     string
	Tone     string
	Deadline bool
}

// soon is how near a threshold must be to stand out. The script has it too.
const soon = 4 * time.Hour

func clockOf(v *sla.Verdict) *clock {
	next, ok := v.Next()
	switch {
	case !v.Facts.Open():
		return nil
	case v.Late():
		return &clock{v.Deadline, "Deadline", span(v.End.Sub(v.Deadline)) + " overdue", "bad", true}
	case !ok:
		return nil
	}
	c := &clock{next.At, "Next " + next.Kind.Noun(), span(next.At.Sub(v.End)) + " left", "open", next.Kind == sla.ThresholdDeadline}
	if c.Deadline {
		c.To = "Deadline"
	}
	if next.At.Sub(v.End) <= soon {
		c.Tone = "warn"
	}
	return c
}

func changeWords(c tracker.Change, zone *time.Location) string { return sentence(c.Plain(zone)) }

var sourceWords = map[tracker.Source]string{
	tracker.SourceDesk: "at the desk", tracker.SourceCommand: "by command", tracker.SourceImport: "in an import",
	tracker.SourceAPI: "through the API", tracker.SourceSlack: "in Slack", tracker.SourceMonitoring: "from monitoring",
}
