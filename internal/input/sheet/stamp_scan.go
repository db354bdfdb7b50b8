package sheet

import "strings"

// scanStamp reads the forms in which programs write times, at a hundredth of the
// cost of [matchStamp]. It reports false for any other, and never disagrees with that.
//
//	2026-02-03T09:15:00.000-06:00   2/3/2026 9:15 AM   03/Feb/26 09:15 CST   Feb 3, 2026   09:15   46056.385
func scanStamp(text string) (s stamp, ok bool) {
	if len(text) > longestStamp {
		return s, false
	}
	c := cursor{text: text}
	_, digits := c.number()
	switch {
	case digits == 5 && c.skip('.'):
		if _, fraction := c.number(); fraction == 0 || !c.done() {
			return s, false
		}
		return readNumber(text)
	case digits > 0 && c.peek() == ':':
		c.at = 0
		return s, c.clock(&s) && c.done()
	}
	c.at = 0
	if !c.date(&s) {
		return s, false
	} else if c.done() {
		return s, true
	}
	ok = (c.skip(' ') || c.skip('T')) && c.clock(&s) && c.zone(&s)
	return s, ok
}

// cursor is a place in a text.
type cursor struct {
	text string
	at   int
}

func (c *cursor) done() bool { return c.at == len(c.text) }

func (c *cursor) peek() byte {
	if c.at < len(c.text) {
		return c.text[c.at]
	}
	return 0
}

func (c *cursor) skip(b byte) bool {
	if c.peek() != b {
		return false
	}
	c.at++
	return true
}

// number reads any digits. Its value means nothing if there are very many.
func (c *cursor) number() (n, digits int) {
	rest := c.text[c.at:]
	for digits < len(rest) && rest[digits]-'0' <= 9 {
		n = n*10 + int(rest[digits]-'0')
		digits++
	}
	c.at += digits
	return n, digits
}

// monthName reads three letters, and returns 0 if they are no month's.
func (c *cursor) monthName() int {
	const names = "janfebmaraprmayjunjulaugsepoctnovdec"
	rest := c.text[c.at:]
	for at := 0; at < len(names) && len(rest) >= 3; at += 3 {
		if rest[0]|' ' == names[at] && rest[1]|' ' == names[at+1] && rest[2]|' ' == names[at+2] {
			c.at += 3
			return at/3 + 1
		}
	}
	return 0
}

func (c *cursor) date(s *stamp) bool {
	first, firstDigits := c.number()
	if firstDigits == 0 {
		return c.dateFromMonthName(s)
	}
	separator := c.peek()
	if separator != '-' && separator != '/' && separator != '.' {
		return false
	}
	c.at++
	second, secondDigits := c.number()
	if secondDigits == 0 {
		second = c.monthName()
	}
	if first == 0 || second == 0 || secondDigits > 2 || !c.skip(separator) {
		return false
	}
	third, thirdDigits := c.number()
	s.hasDate = true
	switch {
	case firstDigits == 4:
		s.year, s.month, s.day = first, second, third
		return third > 0 && thirdDigits <= 2
	case secondDigits == 0:
		s.day, s.month = first, second
	default:
		s.month, s.day, s.unordered = first, second, true
	}
	return firstDigits <= 2 && s.takeYear(third, thirdDigits)
}

func (c *cursor) dateFromMonthName(s *stamp) bool {
	s.hasDate, s.month = true, c.monthName()
	if s.month == 0 || !c.skip(' ') {
		return false
	}
	day, digits := c.number()
	s.day = day
	c.skip(',')
	return day > 0 && digits <= 2 && c.skip(' ') && s.takeYear(c.number())
}

func (c *cursor) clock(s *stamp) bool {
	var digits int
	s.hasClock = true
	if s.hour, digits = c.number(); digits < 1 || digits > 2 || !c.skip(':') {
		return false
	}
	if s.minute, digits = c.number(); digits != 2 {
		return false
	}
	if c.skip(':') {
		if s.second, digits = c.number(); digits != 2 {
			return false
		}
		if c.skip('.') {
			if _, digits = c.number(); digits == 0 {
				return false
			}
		}
	}
	rest := strings.TrimPrefix(c.text[c.at:], " ")
	if len(rest) < 2 || rest[1]|' ' != 'm' || len(rest) > 2 && rest[2] != ' ' {
		return true
	}
	c.at = len(c.text) - len(rest) + 2
	half := rest[0] | ' '
	return (half == 'a' || half == 'p') && s.takeHalf(half)
}

// zone reads what is left, which must be nothing, an offset or a zone's letters.
func (c *cursor) zone(s *stamp) bool {
	if c.done() {
		return true
	}
	c.skip(' ')
	rest := c.text[c.at:]
	if _, ok := scanOffset(rest); ok {
		s.zone = rest
		return true
	}
	for _, letters := range zoneLetters {
		if len(rest) == len(letters) && strings.EqualFold(rest, letters) {
			s.zone = letters
			return true
		}
	}
	return false
}

var zoneLetters = []string{"z", "utc", "gmt", "est", "edt", "cst", "cdt", "mst", "mdt", "pst", "pdt"}

// scanOffset reads an offset that a zone can have, written like -06:00, -0600 or -06.
func scanOffset(text string) (seconds int, ok bool) {
	c := cursor{text: text}
	west := c.skip('-')
	if !west && !c.skip('+') {
		return 0, false
	}
	hours, digits := c.number()
	var minutes int
	switch {
	case digits == 4:
		hours, minutes = hours/100, hours%100
	case digits != 2:
		return 0, false
	case c.skip(':'):
		if minutes, digits = c.number(); digits != 2 {
			return 0, false
		}
	}
	seconds = hours*3600 + minutes*60
	if west {
		seconds = -seconds
	}
	return seconds, c.done() && hours <= 14 && minutes < 60
}
