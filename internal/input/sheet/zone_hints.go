package sheet

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// A file may say what zone its times are in where that cannot be relied on: in a
// title, a footer, a column of offsets, or the heading of only one of its times.

var (
	zoneMention   = regexp.MustCompile(`(?i)\b(utc|gmt|zulu|time ?zone|[ecmp][sd]t|(eastern|central|mountain|pacific)( standard| daylight)? time)\b`)
	offsetHeading = regexp.MustCompile(`^(utc|gmt|tz|timezone|zone|time)?offset$`)
)

// noteZones says where a zone is named that times were not read in.
func (l *layout) noteZones(o *Options) {
	if o.Content != Tickets || o.TimesIn != "" {
		return
	}
	var zoned, local []string
	for _, field := range []sla.Field{sla.FieldReportedAt, sla.FieldDetectedAt, sla.FieldRestoredAt} {
		switch c := l.columns[field]; {
		case c == nil:
		case c.zone != "":
			zoned = append(zoned, l.headingOf(c))
		default:
			local = append(local, l.headingOf(c))
		}
	}
	mention := l.whereZoneIsNamed()
	if len(zoned) > 0 {
		mention = fmt.Sprintf("The heading %q", zoned[0])
	}
	if mention != "" && len(local) > 0 {
		l.notes = append(l.notes, fmt.Sprintf("%s names a zone, but times with no offset under %s were taken in their circuit's. If they are in another, use --times-in ZONE.", mention, quotedList(local)))
	}
}

// whereZoneIsNamed words the first place outside the tickets that names a zone, or returns "".
func (l *layout) whereZoneIsNamed() string {
	for _, r := range slices.Concat(l.top, l.sample) {
		isAside := r.number < l.firstHeaderRow || r.number > l.headerRow && l.sectionRow(r) != ""
		if !isAside {
			continue
		}
		if i := slices.IndexFunc(r.cells, zoneMention.MatchString); i >= 0 {
			return fmt.Sprintf("Row %d (%q)", r.number, words.Clip(r.cell(i), 60))
		}
	}
	for i, h := range l.headings {
		if !l.used(i) && offsetHeading.MatchString(h.name) {
			return fmt.Sprintf("The column %q", l.nameOf(i))
		}
	}
	return ""
}
