package sheet

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// stamp is a date and time as written, before it is known whether the day or
// the month comes first, or in which zone it lies.
type stamp struct {
	hasDate, hasClock bool
	year, month, day  int
	// unordered is true where month and day are just the first and second number.
	unordered            bool
	shortYear            bool
	hour, minute, second int
	hasHalf              bool // AM or PM
	zone                 string
	// serial is a spreadsheet's count of days, where the text was one.
	serial float64
}

// A bare number is a spreadsheet's date only from 1986 to 2099.
const (
	firstSerial = 31400
	lastSerial  = 73050
)

func serialTime(serial float64, date1904 bool) time.Time {
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if date1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	return epoch.Add(time.Duration(math.Round(serial*86400)) * time.Second)
}

func stampOf(t time.Time, zone string) stamp {
	return stamp{hasDate: true, hasClock: true, year: t.Year(), month: int(t.Month()), day: t.Day(),
		hour: t.Hour(), minute: t.Minute(), second: t.Second(), zone: zone}
}

var (
	bareNumber = regexp.MustCompile(`^\d+([.,]\d+)?$`)
	compactISO = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)[t ]?(\d\d)(\d\d)(\d\d)?(z|[+-]\d{4})?$`)
	// Each clock has the groups hour, minute, second and half of the day.
	clocks = []*regexp.Regexp{
		regexp.MustCompile(`(?:^|[ t,@_-])(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,:]\d+)?)? ?(?:([ap])\.?(?:m\.?)?(?: |$))?`),
		regexp.MustCompile(`(?:^| )(\d{1,2})(?:\.(\d\d)(?:\.(\d\d)(?:\.\d+)?)?)? ?([ap])\.?m\.?(?: |$)`),
		regexp.MustCompile(` (\d{1,2})[.h](\d\d)(?:\.(\d\d))?()$`),
	}
	militaryClock = regexp.MustCompile(`^(.*[-/.]\d+ |.* \d{4} )(\d\d)(\d\d)(?: ?hrs?\.?)?( [a-z]+)?$`)
	weekday       = regexp.MustCompile(`^(sun|mon|tue|wed|thu|fri|sat)[a-z]*\.?,? `)
	trailingYear  = regexp.MustCompile(`(^| )(\d{4})$`)
	ordinal       = regexp.MustCompile(`(\d)(st|nd|rd|th)\b`)
	datePart      = regexp.MustCompile(`[a-z]+|\d+`)
	dateShape     = regexp.MustCompile(`^[a-z\d]+([-/., ]*[a-z\d]+){0,2}\.?$`)
)

const longestStamp = 80 // bytes

// readStamp takes a cell apart. It accepts a date, a time of day, or both.
func readStamp(text string) (s stamp, ok bool) {
	if s, ok := scanStamp(text); ok {
		return s, true
	}
	return matchStamp(text)
}

// matchStamp is [readStamp] for every form, those that only people write too.
func matchStamp(text string) (s stamp, ok bool) {
	if s, ok := readISO(text); ok {
		return s, true
	}
	if text == "" || len(text) > longestStamp {
		return s, false
	}
	text = strings.Join(strings.Fields(strings.ToLower(plain(text))), " ")
	if m := compactISO.FindStringSubmatch(text); m != nil && len(text) != 13 || m != nil && !bareNumber.MatchString(text) {
		return stamp{hasDate: true, hasClock: true, year: atoi(m[1]), month: atoi(m[2]), day: atoi(m[3]),
			hour: atoi(m[4]), minute: atoi(m[5]), second: atoi(m[6]), zone: m[7]}, true
	}
	if bareNumber.MatchString(text) {
		return readNumber(text)
	}
	text = militaryClock.ReplaceAllString(strings.Replace(strings.Replace(text, "12 noon", "noon", 1), "noon", "12:00", 1), "$1$2:$3$4")
	date := weekday.ReplaceAllString(text, "")
	for _, clock := range clocks {
		if m := clock.FindStringSubmatch(date); m != nil {
			before, after, _ := strings.Cut(date, m[0])
			if date, ok = s.takeClock(m, before, strings.Trim(after, " ,()")); !ok {
				return s, false
			}
			break
		}
	}
	date = strings.TrimSuffix(strings.Trim(date, " ,@-"), " at")
	if date == "" {
		return s, s.hasClock
	}
	return s, s.takeDate(date)
}

// readISO reads 2026-02-03 09:00 with or without seconds, even if its numbers are impossible.
func readISO(t string) (s stamp, ok bool) {
	if len(t) != 16 && (len(t) != 19 || t[16] != ':') || t[4] != '-' || t[7] != '-' || t[10] != ' ' && t[10] != 'T' || t[13] != ':' {
		return s, false
	}
	ok = true
	two := func(i int) int {
		if i >= len(t) {
			return 0
		}
		ok = ok && t[i]-'0' <= 9 && t[i+1]-'0' <= 9
		return int(t[i]-'0')*10 + int(t[i+1]-'0')
	}
	s = stamp{hasDate: true, hasClock: true, year: two(0)*100 + two(2), month: two(5), day: two(8), hour: two(11), minute: two(14), second: two(17)}
	return s, ok
}

// readNumber reads a spreadsheet's serial, a Unix time, or a bare time of day.
func readNumber(text string) (s stamp, ok bool) {
	n, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	whole := !strings.ContainsAny(text, ".,")
	switch {
	case err != nil:
		return s, false
	case n >= firstSerial && n < lastSerial:
		return stamp{hasDate: true, serial: n}, true
	case n >= 6e8 && n < 4e9:
		return stampOf(time.Unix(int64(n), 0).UTC(), "utc"), true
	case n >= 6e11 && n < 4e12:
		return stampOf(time.UnixMilli(int64(n)).UTC(), "utc"), true
	case whole && len(text) == 8:
		return stamp{hasDate: true, year: atoi(text[:4]), month: atoi(text[4:6]), day: atoi(text[6:])}, text[0] == '1' || text[0] == '2'
	case whole && (len(text) == 3 || len(text) == 4):
		return stamp{hasClock: true, hour: int(n) / 100, minute: int(n) % 100}, true
	case n < 1 && (n == 0 || len(text) != 4): // 0.30 could be half past midnight
		s = stampOf(serialTime(n, false), "")
		s.hasDate = false
		return s, true
	}
	return s, false
}

// takeClock takes a matched clock and the zone after it, and returns the date.
func (s *stamp) takeClock(m []string, before, after string) (date string, ok bool) {
	s.hasClock, s.hour, s.minute, s.second = true, atoi(m[1]), atoi(m[2]), atoi(m[3])
	if half := m[4]; half != "" && !s.takeHalf(half[0]) {
		return "", false
	}
	if before == "" && after != "" && !isZoneName(after) && !numericOffset.MatchString(after) {
		return strings.TrimPrefix(after, "on "), true
	}
	if year := trailingYear.FindStringSubmatch(after); year != nil {
		before, after = before+" "+year[2], strings.TrimSuffix(after, year[0])
	}
	// An offset may be followed by its name, as in "-0700 MST".
	if offset, name, _ := strings.Cut(after, " "); numericOffset.MatchString(offset) && isZoneName(strings.TrimPrefix(name, "(")) {
		after = offset
	}
	s.zone = after
	return before, after == "" || isZoneName(after) || numericOffset.MatchString(after)
}

// takeHalf takes the 'a' of AM or the 'p' of PM, and reports whether the hour allows it.
func (s *stamp) takeHalf(half byte) bool {
	s.hasHalf = true
	switch {
	case half == 'a' && s.hour > 12, half == 'p' && s.hour == 0:
		return false
	case half == 'a':
		s.hour %= 12
	case s.hour < 12:
		s.hour += 12
	}
	return true
}

// takeYear reports whether a year has two digits or four.
func (s *stamp) takeYear(year, digits int) bool {
	s.year = year
	if digits == 2 {
		s.year, s.shortYear = year+2000, true
		if s.year >= 2080 {
			s.year -= 100
		}
	}
	return digits == 2 || digits == 4
}

func (s *stamp) takeDate(date string) bool {
	date = ordinal.ReplaceAllString(date, "$1")
	p := datePart.FindAllString(date, -1)
	if len(p) != 3 || !dateShape.MatchString(date) {
		return false
	}
	var year, month, day string
	switch {
	case len(p[0]) == 4 && atoi(p[0]) > 0:
		year, month, day = p[0], p[1], p[2]
	case monthNamed(p[1]) > 0:
		day, month, year = p[0], p[1], p[2]
	default:
		month, day, year = p[0], p[1], p[2]
		s.unordered = monthNamed(month) == 0
	}
	s.hasDate, s.month, s.day = true, max(atoi(month), monthNamed(month)), atoi(day)
	return s.takeYear(atoi(year), len(year)) && bareNumber.MatchString(year) && s.month > 0 && s.day > 0 && len(day) <= 2
}

func monthNamed(name string) int {
	for m := time.January; len(name) >= 3 && m <= time.December; m++ {
		if strings.HasPrefix(strings.ToLower(m.String()), name) {
			return int(m)
		}
	}
	return 0
}

func isDate(text string) bool {
	s, ok := readStamp(text)
	return ok && s.hasDate
}

func isClock(text string) bool {
	s, ok := readStamp(text)
	return ok && s.hasClock && !s.hasDate
}

func isDateAndTime(text string) bool {
	s, ok := readStamp(text)
	return ok && s.hasDate && s.hasClock
}

// hasOwnClock leaves out midnight, which is how many exports write a bare date.
func hasOwnClock(text string) bool {
	s, ok := readStamp(text)
	return ok && s.pastMidnight()
}

func (s *stamp) pastMidnight() bool {
	return s.hour+s.minute+s.second > 0 || s.serial != math.Trunc(s.serial)
}
