package pdf

import (
	"encoding/binary"
	"slices"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/text/unicode/norm"

	"github.com/restoral/restoral/internal/output/words"
)

// Unprintable lists the characters of a text that a document cannot print, each
// once, in order of code. A document has a question mark in their place.
func Unprintable(text string) []rune {
	lacking := slices.DeleteFunc([]rune(composed(text)), printable)
	slices.Sort(lacking)
	return slices.Compact(lacking)
}

// composed puts a text on one line, with its accents joined to their letters.
func composed(text string) string { return words.Line(norm.NFC.String(text)) }

// printable is false for Hebrew, which the font has, as it would run backwards.
func printable(r rune) bool {
	return inRegular()[r] && inBold()[r] && !unicode.Is(unicode.Hebrew, r)
}

var (
	inRegular = sync.OnceValue(func() map[rune]bool { return charactersOf(liberationsansregular.TTF) })
	inBold    = sync.OnceValue(func() map[rune]bool { return charactersOf(liberationsansbold.TTF) })
)

// charactersOf lists what a TrueType font has a glyph for, by its character map
// of format 4, which is the one that the PDF library goes by. The font must be sound.
func charactersOf(font []byte) map[rune]bool {
	u16 := func(at int) int { return int(binary.BigEndian.Uint16(font[at:])) }
	u32 := func(at int) int { return int(binary.BigEndian.Uint32(font[at:])) }

	tableEntry := 12
	for string(font[tableEntry:tableEntry+4]) != "cmap" {
		tableEntry += 16
	}
	cmap := u32(tableEntry + 8)
	mapEntry := cmap + 4
	for u16(cmap+u32(mapEntry+4)) != 4 {
		mapEntry += 8
	}
	format4 := cmap + u32(mapEntry+4)

	// Four lists follow, each with two bytes for every range of characters.
	listSize := u16(format4 + 6)
	lasts := format4 + 14
	firsts := lasts + listSize + 2
	deltas := firsts + listSize
	offsets := deltas + listSize
	has := map[rune]bool{}
	for i := 0; i < listSize; i += 2 {
		first, last, offset := u16(firsts+i), u16(lasts+i), u16(offsets+i)
		for c := first; c <= last; c++ {
			glyph := (c + u16(deltas+i)) & 0xffff
			if offset != 0 {
				glyph = u16(offsets + i + offset + 2*(c-first))
			}
			has[rune(c)] = glyph != 0
		}
	}
	return has
}
