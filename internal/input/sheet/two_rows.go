package sheet

import (
	"slices"
	"strings"
)

// joinHeaderRows takes in the other half of a header of two rows, whether that
// is below the row that was found or above it.
func (c *candidate) joinHeaderRows(l *layout, o *Options) {
	found := c.rows[c.header]
	if len(l.sample) > 0 && l.sample[0].number == found.number+1 && l.sample[0].onlyWords() {
		lower := l.sample[0]
		joined := joinHeadings(l.header, headingTexts(lower), o.Content)
		if isLowerHalf(l, lower, joined, o) {
			l.take(joined)
			l.headerRow, l.sample = lower.number, l.sample[1:]
			return
		}
	}
	if c.header > 0 && c.rows[c.header-1].number == found.number-1 && c.rows[c.header-1].onlyWords() {
		upper := c.rows[c.header-1]
		joined := joinHeadings(headingTexts(upper), l.header, o.Content)
		if isUpperHalf(l, upper, joined, o) {
			l.take(joined)
		}
	}
}

// onlyWords reports whether each of a row's cells could be a heading.
func (r row) onlyWords() bool {
	isValue := func(cell string) bool { return len(cell) > longestHeading || hasDigitOutsideRemarks(cell) }
	return r.fault == "" && !slices.ContainsFunc(r.cells, isValue)
}

// joinedHeader is a header of two rows, as one.
type joinedHeader struct {
	texts    []string
	headings []heading
	halves   []string // of each, the half that a user may name it by
}

func (l *layout) take(j joinedHeader) {
	l.header, l.headings, l.aliases = j.texts, j.headings, j.halves
}

// joinHeadings puts each upper heading before the lower ones that it spans.
func joinHeadings(upper, lower []string, content Content) (j joinedHeader) {
	width := max(len(upper), len(lower))
	upper, lower = padded(slices.Clone(upper), width), padded(slices.Clone(lower), width)
	names := func(h heading) bool { return len(fieldsOf(h, content)) > 0 }
	group := ""
	for i := range width {
		if upper[i] != "" || lower[i] == "" {
			group = upper[i]
		}
		if lower[i] == "" || lower[i] == upper[i] {
			j.add(upper[i], parseHeading(upper[i]), upper[i])
			group = ""
			continue
		}
		text := strings.TrimSpace(group + " " + lower[i])
		whole, part := parseHeading(text), parseHeading(lower[i])
		// The lower half may say it all, as "Reported" does under "Times".
		if !names(whole) && names(part) && part.stem != "" && !forecast.MatchString(whole.full) {
			part.zone = whole.zone
			whole = part
		} else if !names(whole) && unitWords.MatchString(lower[i]) {
			whole = parseHeading(group + " (" + lower[i] + ")")
		}
		if part.stem == "" {
			j.add(text, whole, upper[i])
		} else {
			j.add(text, whole, lower[i])
		}
	}
	return j
}

func (j *joinedHeader) add(text string, h heading, half string) {
	j.texts, j.headings, j.halves = append(j.texts, text), append(j.headings, h), append(j.halves, half)
}

// isLowerHalf tells more headings from a first row of data, or of units.
func isLowerHalf(l *layout, lower row, joined joinedHeader, o *Options) bool {
	headings := 0    // cells that could not be values
	spanned := false // some cell shares its upper heading, with a neighbour or with itself
	for i, text := range headingTexts(lower) {
		if text == "" {
			continue
		}
		h := parseHeading(text)
		if h.date || h.time || len(fieldsOf(h, o.Content)) > 0 && statusOf(text) == statusUnknown {
			headings++
		}
		if i < len(l.header) {
			spanned = spanned || l.header[i] == "" || l.header[i] == text || i > 0 && l.header[i] == l.header[i-1]
		}
	}
	before, after := countNaming(l.headings, o.Content), countNaming(joined.headings, o.Content)
	merged := slices.ContainsFunc(l.header, func(text string) bool { return text != "" && slices.Contains(lower.cells, text) })
	return merged || headings > 0 && (after > before || spanned && after >= before)
}

// isUpperHalf tells the headings of groups of columns from a title.
func isUpperHalf(l *layout, upper row, joined joinedHeader, o *Options) bool {
	isTitle := upper.filled() == 1 && upper.cell(0) != ""
	if isTitle || isLabelled(upper) {
		return false
	}
	doubled := false
	for i, h := range l.headings {
		doubled = doubled || len(fieldsOf(h, o.Content)) > 0 && slices.Index(l.header, l.header[i]) < i
	}
	return doubled || countNaming(joined.headings, o.Content) > countNaming(l.headings, o.Content)
}

// countNaming counts the different headings that name a field.
func countNaming(headings []heading, content Content) int {
	naming := map[string]bool{}
	for _, h := range headings {
		if len(fieldsOf(h, content)) > 0 {
			naming[h.full] = true
		}
	}
	return len(naming)
}
