package xlsx

import (
	"regexp"
	"strconv"
	"strings"
)

// longestFormat is above a spreadsheet's own limit of 255 characters.
const longestFormat = 1024

// format is what a number format says of the numbers that have it.
type format struct {
	date, clock bool
	cents       bool // it shows two decimals of the number as it is
	percent     bool
	// pattern shows a whole number as an id or a phone number, as "MAR-"0000 does.
	pattern []patternPart

	// A format such as [<=9999999]###-####;(###) ###-#### leaves other numbers to its next section.
	holds     func(float64) bool
	otherwise *format
}

// patternPart is a place for a digit, or some text.
type patternPart struct {
	digit  bool
	padded bool // it shows 0 where the number has no digit for it
	text   string
}

var general = &format{}

func formatOf(id int, codes map[int]string) *format {
	if code, custom := codes[id]; custom {
		return parseFormat(code)
	}
	// A workbook does not spell out the built-in formats.
	between := func(first, last int) bool { return first <= id && id <= last }
	switch {
	case id == 22:
		return &format{date: true, clock: true}
	case between(18, 21), between(32, 33), between(45, 47):
		return &format{clock: true}
	case between(14, 17), between(27, 36), between(50, 58):
		return &format{date: true}
	case id == 2, id == 4, between(7, 8), between(39, 40), between(43, 44):
		return &format{cents: true}
	case between(9, 10):
		return &format{percent: true}
	}
	return general
}

var (
	formatToken = regexp.MustCompile(`(?is)"[^"]*"?|\[[^\]]*\]?|[\\_*].|general|am/pm|a/p|e[+-]|.`)
	condition   = regexp.MustCompile(`^\[(<=|<|>=|>|=)\s*(-?[\d.]+)\]$`)
	elapsed     = regexp.MustCompile(`(?i)^\[(h+|m+|s+)\]$`)
	fraction    = regexp.MustCompile(`s\.0+`) // of a second
	inCents     = regexp.MustCompile(`^[^.]*\.00$`)
)

// parseFormat reads the section of a format that is for positive numbers.
func parseFormat(code string) *format {
	f := &format{}
	var symbols strings.Builder // those that have a meaning, in lower case
	for _, at := range formatToken.FindAllStringIndex(code, -1) {
		token := code[at[0]:at[1]]
		if token == ";" {
			if f.holds != nil {
				f.otherwise = parseFormat(code[at[1]:])
			}
			break
		}
		symbols.WriteString(f.take(token))
	}
	f.classify(symbols.String())
	return f
}

// take adds a token to the pattern, and returns its symbol, or "" if it has no meaning.
func (f *format) take(token string) (symbol string) {
	lower := strings.ToLower(token)
	switch {
	case token[0] == '"':
		f.pattern = append(f.pattern, patternPart{text: strings.Trim(token, `"`)})
	case token[0] == '\\':
		f.pattern = append(f.pattern, patternPart{text: token[1:]})
	case token[0] == '_' || token[0] == '*': // spacing
	case elapsed.MatchString(token), lower == "am/pm", lower == "a/p":
		return "h"
	case token[0] == '[': // a condition, a colour, a currency or a language
		if m := condition.FindStringSubmatch(token); m != nil {
			f.holds = comparison(m[1], m[2])
		}
	case token == "0", token == "#", token == "?":
		f.pattern = append(f.pattern, patternPart{digit: true, padded: token == "0"})
		return token
	case lower == "general", token == "@":
		f.pattern = append(f.pattern, patternPart{digit: true, padded: true})
		return "0"
	default:
		f.pattern = append(f.pattern, patternPart{text: token})
		if strings.ContainsAny(lower, ".,%/ymdhs") || lower == "e+" || lower == "e-" {
			return lower
		}
	}
	return ""
}

func (f *format) classify(symbols string) {
	symbols = fraction.ReplaceAllString(symbols, "s")
	has := func(some string) bool { return strings.ContainsAny(symbols, some) }
	if !has("0#?") {
		f.clock = has("hs")
		f.date = has("yd") || has("m") && !f.clock
		f.pattern = nil
		return
	}
	f.percent = has("%")
	f.cents = inCents.MatchString(symbols) && !has("%e") && !strings.Contains(symbols, ",.")
	// These round or scale a number, or only make it easier to read.
	if has(".,%e") || has("?") && has("/") || len(f.pattern) == 1 {
		f.pattern = nil
	}
}

func comparison(operator, number string) func(float64) bool {
	bound, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return nil
	}
	less, equal, greater := strings.Contains(operator, "<"), strings.Contains(operator, "="), strings.Contains(operator, ">")
	return func(n float64) bool { return less && n < bound || equal && n == bound || greater && n > bound }
}
