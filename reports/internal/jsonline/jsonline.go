// Package jsonline writes JSON by appending, byte for byte as encoding/json
// would. It is for what is written a million times, where reflection costs
// more than all the other work.
package jsonline

import (
	"encoding/json"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/restoral/restoral/internal/output/words"
)

// Line is JSON text that is being written. Keys are written as they are, and must need no escapes.
type Line struct{ Bytes []byte }

// Open starts an object, on its own or in a list.
func (l *Line) Open() {
	l.separate('}')
	l.Bytes = append(l.Bytes, '{')
}

// Close ends an object.
func (l *Line) Close() { l.Bytes = append(l.Bytes, '}') }

// separate adds a comma if the text ends as an earlier item would.
func (l *Line) separate(endOfItem byte) {
	if len(l.Bytes) > 0 && l.Bytes[len(l.Bytes)-1] == endOfItem {
		l.Bytes = append(l.Bytes, ',')
	}
}

func (l *Line) key(key string) {
	text := l.Bytes
	if text[len(text)-1] != '{' {
		text = append(text, ',')
	}
	l.Bytes = append(append(append(text, '"'), key...), '"', ':')
}

// Text adds a string to the open object.
func (l *Line) Text(key, value string) {
	l.key(key)
	l.quote(value)
}

// TextIfAny leaves out an empty string.
func (l *Line) TextIfAny(key, value string) {
	if value != "" {
		l.Text(key, value)
	}
}

// Item adds a string to the open list.
func (l *Line) Item(value string) {
	l.separate('"')
	l.quote(value)
}

// Number adds a whole number.
func (l *Line) Number(key string, value int) {
	l.key(key)
	l.Bytes = strconv.AppendInt(l.Bytes, int64(value), 10)
}

// NumberIfAny leaves out 0.
func (l *Line) NumberIfAny(key string, value int) {
	if value != 0 {
		l.Number(key, value)
	}
}

// Flag adds true or false.
func (l *Line) Flag(key string, value bool) {
	l.key(key)
	l.Bytes = strconv.AppendBool(l.Bytes, value)
}

// Time adds an instant, or null.
func (l *Line) Time(key string, value *time.Time) {
	l.key(key)
	if value == nil {
		l.Bytes = append(l.Bytes, "null"...)
		return
	}
	l.Bytes = append(l.Bytes, '"')
	l.Bytes = words.AppendRFC3339(l.Bytes, *value)
	l.Bytes = append(l.Bytes, '"')
}

// TimeIfAny leaves out a nil instant.
func (l *Line) TimeIfAny(key string, value *time.Time) {
	if value != nil {
		l.Time(key, value)
	}
}

// List adds a list, of which write writes each item. The list must not be nil.
func List[T any](l *Line, key string, items []T, write func(*T, *Line)) {
	l.key(key)
	l.Bytes = append(l.Bytes, '[')
	for i := range items {
		write(&items[i], l)
	}
	l.Bytes = append(l.Bytes, ']')
}

// ListIfAny leaves out an empty list.
func ListIfAny[T any](l *Line, key string, items []T, write func(*T, *Line)) {
	if len(items) > 0 {
		List(l, key, items, write)
	}
}

func (l *Line) quote(s string) {
	if needsEscapes(s) {
		quoted, _ := json.Marshal(s) // any string can be marshalled
		l.Bytes = append(l.Bytes, quoted...)
		return
	}
	l.Bytes = append(append(append(l.Bytes, '"'), s...), '"')
}

// What a byte can be, besides plain.
const (
	escaped = 1 << iota
	notASCII
)

var byteKinds = func() (kinds [256]uint8) {
	for b := range kinds {
		switch {
		case b >= utf8.RuneSelf:
			kinds[b] = notASCII
		case b < ' ' || strings.ContainsRune(`"\<>&`, rune(b)):
			kinds[b] = escaped
		}
	}
	return kinds
}()

func needsEscapes(s string) bool {
	var found uint8
	rest := s
	for ; len(rest) >= 8; rest = rest[8:] { // twice as fast as one at a time
		found |= byteKinds[rest[0]] | byteKinds[rest[1]] | byteKinds[rest[2]] | byteKinds[rest[3]] |
			byteKinds[rest[4]] | byteKinds[rest[5]] | byteKinds[rest[6]] | byteKinds[rest[7]]
	}
	for i := range len(rest) {
		found |= byteKinds[rest[i]]
	}
	if found == notASCII {
		return !utf8.ValidString(s) || strings.Contains(s, "\u2028") || strings.Contains(s, "\u2029")
	}
	return found != 0
}
