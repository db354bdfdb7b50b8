package xlsx

import (
	"bytes"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// appendString appends the text of a shared or inline string. That is in one
// piece or in runs, and leaves out the runs that say how to pronounce it.
func (s *scanner) appendString(text []byte) []byte {
	for whole := s.enter(); s.child(whole); {
		switch string(s.name) {
		case "t":
			text = s.appendText(text)
		case "r":
			for run := s.enter(); s.child(run); {
				if s.is("t") {
					text = s.appendText(text)
				}
			}
		}
	}
	return decodeEscapes(text)
}

var namedEntities = map[string]rune{"lt": '<', "gt": '>', "amp": '&', "quot": '"', "apos": '\''}

// decodeEntities replaces, in place, XML's entities and line ends. It leaves a stray "&" as it is.
func decodeEntities(text []byte) []byte {
	if bytes.IndexByte(text, '&') < 0 && bytes.IndexByte(text, '\r') < 0 {
		return text
	}
	return replaceEach(text, entityAt)
}

func entityAt(text []byte) (r rune, size int) {
	switch {
	case bytes.HasPrefix(text, []byte("\r\n")):
		return '\n', 2
	case text[0] == '\r':
		return '\n', 1
	case text[0] != '&':
		return 0, 0
	}
	const longest = 16
	name, _, ended := bytes.Cut(text[1:min(len(text), longest)], []byte(";"))
	if !ended {
		return 0, 0
	}
	size = len("&;") + len(name)
	if r, known := namedEntities[string(name)]; known {
		return r, size
	}
	digits, isNumber := bytes.CutPrefix(name, []byte("#"))
	base := 10
	if hex, isHex := bytes.CutPrefix(digits, []byte("x")); isHex {
		digits, base = hex, 16
	}
	n, err := strconv.ParseUint(string(digits), base, 21)
	if !isNumber || err != nil {
		return 0, 0
	}
	return rune(n), size
}

// decodeEscapes replaces, in place, the characters that a workbook writes as _x000D_.
func decodeEscapes(text []byte) []byte {
	if bytes.IndexByte(text, '_') < 0 {
		return text
	}
	return replaceEach(text, escapeAt)
}

func escapeAt(text []byte) (r rune, size int) {
	r, size = codeUnitAt(text)
	if utf16.IsSurrogate(r) {
		low, lowSize := codeUnitAt(text[size:])
		if pair := utf16.DecodeRune(r, low); pair != utf8.RuneError {
			return pair, size + lowSize
		}
	}
	return r, size
}

func codeUnitAt(text []byte) (r rune, size int) {
	const length = len("_x000D_")
	if len(text) < length || text[0] != '_' || text[1] != 'x' || text[length-1] != '_' {
		return 0, 0
	}
	n, err := strconv.ParseUint(string(text[2:length-1]), 16, 16)
	if err != nil {
		return 0, 0
	}
	return rune(n), length
}

// replaceEach replaces each sequence that find gives a size for with its rune, which is never longer.
func replaceEach(text []byte, find func([]byte) (r rune, size int)) []byte {
	out := text[:0]
	for len(text) > 0 {
		r, size := find(text)
		if size == 0 {
			out, text = append(out, text[0]), text[1:]
		} else {
			out, text = utf8.AppendRune(out, r), text[size:]
		}
	}
	return out
}

// wholeNumber reads a count or an index.
func wholeNumber(digits []byte) (n int, ok bool) {
	const mostDigits = 9
	if len(digits) == 0 || len(digits) > mostDigits || !allDigits(digits) {
		return 0, false
	}
	for _, digit := range digits {
		n = n*10 + int(digit-'0')
	}
	return n, true
}

func allDigits(text []byte) bool {
	for _, c := range text {
		if c < '0' || c > '9' {
			return false
		}
	}
	return true
}

// reference reads a cell's name, such as C7, into a column from 0 and a row from 1.
func reference(name []byte) (column, row int, ok bool) {
	const mostLetters = 3
	letters := 0
	for ; letters < min(len(name), mostLetters); letters++ {
		letter := name[letters] | ' ' // in lower case
		if letter < 'a' || letter > 'z' {
			break
		}
		column = column*26 + int(letter-'a') + 1
	}
	row, ok = wholeNumber(name[letters:])
	return column - 1, row, ok && letters > 0
}
