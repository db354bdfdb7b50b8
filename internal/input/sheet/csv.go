package sheet

import (
	"cmp"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

var sepLine = regexp.MustCompile(`(?i)^"?sep=([ -~\t])"?[,;\t]*\r?\n`)

// textTables offers the text cut at each likely delimiter. The one under which
// it has the best headings is taken.
func textTables(t *text) ([]table, error) {
	r, err := t.reader()
	if err != nil {
		return nil, err
	}
	head, err := headOf(r)
	if err != nil {
		return nil, err
	}
	delimiters := []byte(",;\t|")
	if m := sepLine.FindSubmatch(head); m != nil && m[1][0] != '"' {
		delimiters = m[1]
		t.skip += int64(len(m[0]))
	}
	var tables []table
	for _, delimiter := range delimiters {
		tables = append(tables, table{rows: t.rows(delimiter), text: t})
	}
	return tables, nil
}

// rows cuts the text into rows. A record that is valid by RFC 4180
// is read as such; only a line that starts no valid record is read loosely.
func (t *text) rows(delimiter byte) iter.Seq[row] {
	return func(yield func(row) bool) {
		c := cutter{delimiter: delimiter}
		yieldAll := func() bool {
			for c.next() {
				if !yield(c.row) {
					return false
				}
			}
			t.err = cmp.Or(t.err, c.err)
			return c.err == nil
		}
		var waiting []byte
		for piece := range t.pieces() {
			// An unfinished record waits for as much text again, lest a long one be cut many times.
			waiting = append(waiting, piece...)
			if len(waiting) < len(c.rest) {
				continue
			}
			c.rest += string(waiting)
			waiting = waiting[:0]
			if !yieldAll() {
				return
			}
		}
		c.rest += string(waiting)
		c.ended = t.err == nil
		yieldAll()
	}
}

// cutter cuts text into rows. Their cells are parts of the text, wherever they can be.
type cutter struct {
	delimiter byte
	rest      string
	ended     bool // no more text will follow
	row       row
	err       error // why no more can be cut
}

// strictness is how a record stands with the rules on quotes.
type strictness int

const (
	valid strictness = iota
	broken
	unfinished // the text ends within quotes
)

// next cuts the next row, and reports false if that needs more text.
func (c *cutter) next() bool {
	for c.rest != "" {
		line, after := cutLine(c.rest)
		c.row = row{number: c.row.number, cells: c.row.cells[:0]}
		if line == "" { // blank lines are rows too
			c.row.number++
			c.rest = after
			continue
		}
		if strings.IndexByte(line, '"') < 0 {
			c.cutPlain(line)
		} else {
			switch rest, found := c.cutStrictly(); {
			case found == unfinished && !c.ended && len(c.rest) <= maxLine:
				return false
			case found == unfinished && !c.ended && !c.hasRowsLike(line, after):
				c.err = fmt.Errorf(`row %d has a quote (") that is not closed within the limit of %d MB; close it, or shorten the cell`, c.row.number+1, maxLine>>20)
				return false
			case found == valid:
				c.row.enclosesRows = len(rest) < len(after) && c.looksLikeRows(line, after[:len(after)-len(rest)])
				after = rest
			default: // go on from the next line: an open quote must not swallow later rows
				c.cutLoosely(line)
			}
		}
		c.row.number++
		c.rest = after
		return true
	}
	return false
}

// cutLine returns the first line without its end, and what follows.
func cutLine(text string) (line, rest string) {
	line = text
	if end := strings.IndexByte(text, '\n'); end >= 0 {
		line, rest = text[:end], text[end+1:]
	}
	return strings.TrimSuffix(line, "\r"), rest
}

// unindent removes the spaces before a cell, unless they could be delimiters.
func (c *cutter) unindent(text string) string {
	if text == "" || ' ' < text[0] && text[0] < utf8.RuneSelf {
		return text
	}
	return c.trimIndent(text)
}

func (c *cutter) trimIndent(text string) string {
	if c.delimiter == '\t' || c.delimiter == ' ' {
		return text
	}
	return strings.TrimLeftFunc(text, func(r rune) bool { return r != '\n' && unicode.IsSpace(r) })
}

// cutPlain cuts a line that has no quote.
func (c *cutter) cutPlain(line string) {
	cells := c.row.cells
	for {
		end := strings.IndexByte(line, c.delimiter)
		if end < 0 {
			cells = append(cells, c.unindent(line))
			c.row.cells = cells
			return
		}
		cells = append(cells, c.unindent(line[:end]))
		line = line[end+1:]
	}
}

// cutStrictly cuts the next record, which may take several lines, and returns what follows it.
func (c *cutter) cutStrictly() (rest string, found strictness) {
	rest = c.rest
	for {
		var cell string
		rest = c.unindent(rest)
		if strings.HasPrefix(rest, `"`) {
			var closed bool
			if cell, rest, closed = cutQuoted(rest[1:]); !closed {
				return "", unfinished
			}
		} else {
			cell, rest = c.cutUnquoted(rest)
		}
		c.row.cells = append(c.row.cells, cell)
		if rest != "" && rest[0] == c.delimiter {
			rest = rest[1:]
			continue
		}
		rest = strings.TrimPrefix(rest, "\r")
		if rest != "" && rest[0] != '\n' {
			return "", broken
		}
		return strings.TrimPrefix(rest, "\n"), valid
	}
}

// cutUnquoted stops at a delimiter, a line's end or a quote.
func (c *cutter) cutUnquoted(text string) (cell, rest string) {
	for i := range len(text) {
		if b := text[i]; b == c.delimiter || b <= '"' && (b == '"' || b == '\r' || b == '\n') {
			return text[:i], text[i:]
		}
	}
	return text, ""
}

// cutQuoted reads from after an opening quote to after the closing one.
func cutQuoted(text string) (cell, rest string, closed bool) {
	end, doubled := 0, false
	for {
		next := strings.IndexByte(text[end:], '"')
		if next < 0 {
			return "", "", false
		}
		end += next
		if !strings.HasPrefix(text[end+1:], `"`) {
			break
		}
		end, doubled = end+2, true
	}
	cell = text[:end]
	if doubled {
		cell = strings.ReplaceAll(cell, `""`, `"`)
	}
	if strings.IndexByte(cell, '\r') >= 0 {
		cell = strings.ReplaceAll(cell, "\r\n", "\n")
	}
	return cell, text[end+1:], true
}

// looksLikeRows reports whether a record of several lines could rather be whole
// rows between two lone quotes, such as ditto marks.
func (c *cutter) looksLikeRows(first, others string) bool {
	delimiter, between := string(c.delimiter), len(c.row.cells)-1
	if between < 2 || strings.Count(first, delimiter) < between {
		return false
	}
	for line := range strings.Lines(others) {
		if strings.Count(line, delimiter) == between && slices.ContainsFunc(strings.Split(line, delimiter), isDateAndTime) {
			return true
		}
	}
	return false
}

// hasRowsLike reports whether the lines after one have even half its delimiters, as rows would.
func (c *cutter) hasRowsLike(first, others string) bool {
	delimiter := string(c.delimiter)
	return 2*strings.Count(others, delimiter) >= strings.Count(first, delimiter)*strings.Count(others, "\n")
}

// cutLoosely cuts a line that breaks the rules on quotes. It accepts a quote
// within a cell, as in 4" conduit, and spaces after a closing one.
func (c *cutter) cutLoosely(line string) {
	delimiter := string(c.delimiter)
	c.row.cells = c.row.cells[:0]
	for rest, more := line, true; more; {
		var cell string
		rest = c.unindent(rest)
		if strings.HasPrefix(rest, `"`) {
			var closed bool
			if cell, rest, closed = c.cutLooselyQuoted(rest[1:]); !closed {
				c.row.cells, c.row.fault = strings.Split(line, delimiter), `has a quote (") that is never closed; close or remove it`
				return
			}
			rest, more = strings.CutPrefix(rest, delimiter)
		} else {
			cell, rest, more = strings.Cut(rest, delimiter)
		}
		c.row.cells = append(c.row.cells, cell)
	}
}

// cutLooselyQuoted takes for the closing quote the first that ends a cell.
func (c *cutter) cutLooselyQuoted(line string) (cell, rest string, closed bool) {
	var parts []string
	for {
		part, after, found := cutQuoted(line)
		if !found {
			return "", "", false
		}
		parts = append(parts, part)
		rest = after
		if c.delimiter != ' ' {
			rest = strings.TrimLeft(after, " ")
		}
		if rest == "" || rest[0] == c.delimiter {
			return strings.Join(parts, `"`), rest, true
		}
		line = after
	}
}
