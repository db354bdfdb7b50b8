package web

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/restoral/restoral/cmd/internal/wording"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// A form changes only what its user changed. Each control that shows a value on
// record is tracked: it sends what it first showed beside what it holds, and
// counts only if the two differ. No browser may refill a control after Back,
// since it would stand beside what a newer page first showed.
//
// A colleague's change in the meantime refuses the form: by the version of a
// ticket or circuit, or else by [call.merge].

// wasPrefix starts the name of the field that holds what a control first showed.
const wasPrefix = "was."

// tracked fills a control with a value that is on record. After a refusal, a
// control that the user has not touched shows what is on record now, and one
// that a colleague has changed too says so.
func tracked(recorded string, c control) control {
	if c.Type != "textarea" {
		recorded = oneLine(recorded)
	}
	if c.Type == "select" && c.optionLabel(recorded) == "" { // the browser would choose another
		c.Options = before(recorded, cmp.Or(recorded, "None"), c.Options)
	}
	c.Was = &recorded
	was, sent := c.form.sent[wasPrefix+c.Name]
	switch {
	case !sent || sameText(was[0], c.Value):
		c.Value = recorded
	case !sameText(was[0], recorded) && !sameText(c.Value, recorded):
		c.Overtaken = words.Clip(cmp.Or(c.optionLabel(recorded), recorded, "nothing"), 500)
	}
	return c
}

// carried is [tracked] for a value that comes from elsewhere on the form, and so from no colleague.
func carried(value string, c control) control {
	c = tracked(value, c)
	c.Overtaken = ""
	return c
}

// propose fills an empty tracked control with a value that the user is likely to want.
func propose(value string, c control) control {
	if c.Value == "" && c.form.sent == nil {
		c.Value = value
	}
	return c
}

func (c control) optionLabel(value string) string {
	if i := slices.IndexFunc(c.Options, func(o option) bool { return o.Value == value }); i >= 0 {
		return c.Options[i].Label
	}
	return ""
}

// oneLine is a text as an input can hold it.
var oneLine = strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ").Replace

var plainLineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace

// sameText ignores the line ends that a browser rewrites.
func sameText(a, b string) bool { return plainLineEnds(a) == plainLineEnds(b) }

// version returns that of the ticket or circuit as the form showed it.
func (c *call) version() int { return int(number(c.Param("version"))) }

// tracks reports whether a field came with what its control first showed.
func (c *call) tracks(field sla.Field) bool { return c.r.Form.Has(wasPrefix + string(field)) }

func (c *call) firstShown(field sla.Field) string { return c.r.Form.Get(wasPrefix + string(field)) }

// values returns the fields that were sent, less the tracked ones that the user
// left as they were: those must not undo what someone else has set since.
func (c *call) values() typed.Values {
	values := typed.Values{}
	for name := range c.r.Form {
		field, text := sla.Field(name), c.r.Form.Get(name)
		untouched := c.tracks(field) && sameText(c.firstShown(field), text)
		if !untouched {
			values[field] = text
		}
	}
	if state, zone, ok := strings.Cut(values[fieldPlace], " "); ok {
		values[sla.FieldState], values[sla.FieldTimezone] = state, zone
	}
	return values
}

// changes returns only the tracked fields that the user changed.
func (c *call) changes() typed.Values {
	values := c.values()
	maps.DeleteFunc(values, func(field sla.Field, _ string) bool { return !c.tracks(field) })
	return values
}

// merge works the user's changes into some values on record, which have no
// version. It refuses to overwrite one that is no longer as the form showed it.
func (c *call) merge(recorded typed.Values) (merged typed.Values, err error) {
	merged = maps.Clone(recorded)
	sent := c.values()
	var overtaken []string
	for _, field := range slices.Sorted(maps.Keys(recorded)) {
		text, given := sent[field]
		if !given || sameText(text, recorded[field]) {
			continue
		}
		merged[field] = strings.TrimSpace(plainLineEnds(text))
		if c.tracks(field) && oneLine(c.firstShown(field)) != oneLine(recorded[field]) {
			overtaken = append(overtaken, fmt.Sprintf("%s to %q", wording.Label(field), words.Clip(recorded[field], 200)))
		}
	}
	if len(overtaken) > 0 {
		return nil, tracker.Errorf(tracker.Conflict, "nothing was saved: someone changed %s after you opened this page; look at it again first", words.And(overtaken))
	}
	return merged, nil
}

// nothingChanged starts the message of a form that left the record as it was.
const nothingChanged = "Nothing was changed."

// noAnswer starts the message of a call that was logged, and reached no one.
const noAnswer = "No answer is logged."

// outcome is the message that says what a form did.
func outcome(changed bool, done string) string {
	if changed {
		return done
	}
	return nothingChanged
}

// FlashTone keeps the colour of success from a form that achieved nothing.
func (c *call) FlashTone() string {
	if strings.HasPrefix(c.Flash, nothingChanged) || strings.HasPrefix(c.Flash, noAnswer) {
		return "warn"
	}
	return "good"
}
