// Package words writes amounts, times and lists the way Restoral shows them to
// people, so that a reason, a table and an alert all read alike.
package words

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Number writes a count as 1,687.
func Number(n int) string {
	if n < 0 {
		return "-" + group(strconv.Itoa(-n))
	}
	return group(strconv.Itoa(n))
}

func group(digits string) string {
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Count writes "1 ticket" or "2 tickets", for a noun with a regular plural.
func Count(n int, noun string) string {
	switch {
	case n == 1:
		return "1 " + noun
	case strings.HasSuffix(noun, "s"), strings.HasSuffix(noun, "ch"):
		return Number(n) + " " + noun + "es"
	default:
		return Number(n) + " " + noun + "s"
	}
}

// And writes "a, b and c".
func And[S ~string](items []S) string { return join(items, " and ") }

// Or writes "a, b or c".
func Or[S ~string](items []S) string { return join(items, " or ") }

// Some writes the first few items of a list that may be long, and counts the rest.
func Some[S ~string](items []S) string {
	const shown = 5
	if len(items) <= shown {
		return And(items)
	}
	return join(items[:shown], ", ") + " and " + Number(len(items)-shown) + " more"
}

func join[S ~string](items []S, last string) string {
	var b strings.Builder
	for i, item := range items {
		switch i {
		case 0:
		case len(items) - 1:
			b.WriteString(last)
		default:
			b.WriteString(", ")
		}
		b.WriteString(string(item))
	}
	return b.String()
}

// Fold keeps only the letters and digits of s, in lower case, so that
// "Third Party" and "third_party" compare equal.
func Fold(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, s)
}

// Label writes a word such as third_party as "third party".
func Label[S ~string](word S) string { return strings.ReplaceAll(string(word), "_", " ") }

// Line makes a user's text safe to print on one line of a terminal: line
// breaks, escape sequences and direction overrides become spaces.
func Line(s string) string {
	if IsPlain(s) {
		return s
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return ' '
		}
		return r
	}, s)
}

// IsPlain reports whether s is all printable ASCII.
func IsPlain(s string) bool {
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' {
			return false
		}
	}
	return true
}

// Clip shortens s to at most n characters, marking the cut.
func Clip(s string, n int) string {
	if utf8.RuneCountInString(s) <= n {
		return s
	}
	return string([]rune(s)[:n-1]) + "…"
}

// Cell makes a user's text safe in a CSV: an apostrophe goes before anything
// that a spreadsheet would run as a formula.
func Cell(s string) string {
	if rest := strings.TrimLeftFunc(s, unicode.IsSpace); rest != "" && strings.IndexByte("=+-@", rest[0]) >= 0 {
		return "'" + s
	}
	return s
}

// Capital starts a text with a capital letter.
func Capital(s string) string {
	first, size := utf8.DecodeRuneInString(s)
	if size == 0 {
		return s
	}
	return string(unicode.ToUpper(first)) + s[size:]
}
