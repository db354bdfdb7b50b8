package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/shopspring/decimal"
	"golang.org/x/text/unicode/norm"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// tidy removes what spreadsheets and copying leave around a value: spaces of
// every kind, and the guards that keep text from being taken for a formula.
func tidy(s string) string {
	if s == "" {
		return s
	}
	if !isASCII(s) {
		s = norm.NFC.String(strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }))
	} else if first := s[0]; first > '\'' && first != '=' && s[len(s)-1] > ' ' {
		return s
	}
	s = strings.TrimSpace(s)
	switch {
	case len(s) > 1 && s[0] == '\'' && strings.IndexByte("=+-@", s[1]) >= 0:
		return s[1:]
	case len(s) > 2 && s[0] == '=' && s[1] == '"' && s[len(s)-1] == '"':
		return s[2 : len(s)-1]
	}
	return s
}

func isASCII(s string) bool {
	var all byte
	for ; len(s) >= 4; s = s[4:] {
		all |= s[0] | s[1] | s[2] | s[3]
	}
	for i := range len(s) {
		all |= s[i]
	}
	return all < utf8.RuneSelf
}

var dashes = strings.NewReplacer("\u2212", "-", "\u2010", "-", "\u2011", "-", "\u2013", "-", "\u2014", "-")

// plain turns wide digits, odd spaces and dashes into their ASCII forms.
func plain(s string) string {
	if isASCII(s) {
		return s
	}
	return dashes.Replace(norm.NFKC.String(s))
}

// isEmpty reports whether a tidy cell is one of the ways to write "nothing".
func isEmpty(s string) bool {
	if s == "" {
		return true
	} else if len(s) > len("(blank)") {
		return strings.HasPrefix(s, "0000-00-00")
	} else if first := s[0] | ' '; first != 'n' && 'a' <= first && first <= 'z' || s[0]-'0' <= 9 {
		return false
	}
	switch strings.ToLower(plain(s)) {
	case "na", "n/a", "n.a.", "?", "??", "-", "--", "---", ".", "null", "(null)", "nil", "none", "(none)", "not set", "nan", "nat", `\n`, "(blank)", "(empty)":
		return true
	}
	return false
}

var spreadsheetError = regexp.MustCompile(`^#([A-Z/0]+[!?]|N/A|#+)$`)

var (
	currency       = regexp.MustCompile(`(?i)us\$|usd|dollars?|\$|(/|per) ?mo(nth)?\.?$|['’ ]`)
	pointDecimal   = regexp.MustCompile(`^(\d{0,12}|[1-9]\d{0,2}(?:,\d{3}){1,3})(?:\.(\d{0,20}))?$`)
	commaDecimal   = regexp.MustCompile(`^(\d{1,12}|[1-9]\d{0,2}(?:\.\d{3}){1,3}),(\d{1,20})$`)
	pointThousands = regexp.MustCompile(`^[1-9]\d{0,2}\.\d{3}$`)
	scientific     = regexp.MustCompile(`^(\d)\.(\d+)[Ee]\+0(\d)$`)
	floatNoise     = decimal.New(1, -7)
)

// ParseMoney reads an amount in dollars, such as $1,350.00 or 675,00.
func ParseMoney(text string) (decimal.Decimal, error) {
	if cents, ok := scanCents(text); ok {
		return decimal.New(cents, -2), nil
	}
	return matchMoney(text)
}

// scanCents is the quick way for an amount like 675, 675.00 or $675.00.
func scanCents(text string) (cents int64, ok bool) {
	c := cursor{text: text}
	c.skip('$')
	dollars, digits := c.number()
	fraction, decimals := 0, 2
	if c.skip('.') {
		fraction, decimals = c.number()
	}
	return int64(dollars)*100 + int64(fraction), c.done() && digits >= 1 && digits <= 9 && decimals == 2
}

func matchMoney(text string) (decimal.Decimal, error) {
	s := currency.ReplaceAllString(plain(text), "")
	negative := strings.HasPrefix(s, "-") || strings.HasSuffix(s, "-") || strings.HasPrefix(s, "(") && strings.HasSuffix(s, ")")
	if negative {
		s = strings.Trim(s, "-()")
	}
	s = strings.TrimPrefix(s, "+")
	// A spreadsheet's scientific form is safe only while it still shows the cents.
	if m := scientific.FindStringSubmatch(s); m != nil && len(m[2]) >= atoi(m[3])+2 {
		s = m[1] + m[2][:atoi(m[3])] + "." + m[2][atoi(m[3]):] + "00"
	}
	m := pointDecimal.FindStringSubmatch(s)
	if m == nil {
		m = commaDecimal.FindStringSubmatch(s)
	}
	switch {
	case m == nil || m[1]+m[2] == "":
		return decimal.Zero, errors.New("is not an amount; write it like 1350.00")
	case pointThousands.MatchString(s):
		return decimal.Zero, errors.New("could have a decimal point or a thousands point; write it with two decimals, like 1350.00")
	}
	amount, err := decimal.NewFromString("0" + strings.NewReplacer(",", "", ".", "").Replace(m[1]) + "." + m[2] + "0")
	if cents := amount.Round(2); amount.Sub(cents).Abs().LessThan(floatNoise) {
		amount = cents
	}
	if negative {
		amount = amount.Neg()
	}
	return amount, err
}

// ParseFlag reads yes or no, in any of the usual ways.
func ParseFlag(s string) (bool, error) {
	switch strings.TrimSuffix(strings.ToLower(plain(s)), ".") {
	case "y", "yes", "t", "true", "1", "1.0", "x", "on", "checked", "✓", "✔", "emergency":
		return true, nil
	case "n", "no", "f", "false", "0", "0.0", "off", "unchecked":
		return false, nil
	}
	return false, errors.New("is not yes or no")
}

var wholeNumber = regexp.MustCompile(`(?i)^(-?\d{1,6})(?:[.,]0*|st|nd|rd|th)?$`)

// ParseWhole reads a whole number, also as a spreadsheet or an ordinal has it.
func ParseWhole(s string) (int, error) {
	m := wholeNumber.FindStringSubmatch(plain(s))
	if m == nil {
		return 0, errors.New("is not a whole number")
	}
	return strconv.Atoi(m[1])
}

var groupedDigits = regexp.MustCompile(`^\d{1,3}(,\d{3})+$`)

// ParseQuantity reads a count of lines or numbers, which may have commas between its thousands.
func ParseQuantity(s string) (sla.Quantity, error) {
	if groupedDigits.MatchString(s) {
		s = strings.ReplaceAll(s, ",", "")
	}
	n, err := strconv.Atoi(strings.TrimSuffix(strings.TrimSuffix(s, ".00"), ".0"))
	if err != nil || n < 0 || n > sla.MostLines {
		return sla.Quantity{}, fmt.Errorf("is not a whole number from 0 to %s", words.Number(sla.MostLines))
	}
	return sla.Quantity{N: n, Given: true}, nil
}
