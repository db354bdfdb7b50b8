package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

const (
	// bufferSize is also the limit on a tag.
	bufferSize = 256 << 10
	// maxText is the limit on a cell's bytes. A spreadsheet's own is 32,767 characters.
	maxText = 4 << 20
)

var (
	errCutShort = damaged("its XML is cut short")
	errLongText = fmt.Errorf("a cell is longer than the limit of %d MB; shorten it", maxText>>20)
)

// scanner steps through the tags of an XML part in fixed memory, and allocates
// nothing for each. encoding/xml takes ten times as long over a large sheet, and
// holds a text of any length. Names lose their prefixes.
//
// After an error, which err keeps, it finds nothing more.
type scanner struct {
	from   io.Reader
	buffer []byte
	unread []byte // the end of buffer
	err    error

	// The tag that was last read, valid until the scanner moves.
	name       []byte
	attributes []attribute
	closing    bool // </name>
	empty      bool // <name/>

	depth int // of the open elements
}

type attribute struct{ name, value []byte }

func newScanner(from io.Reader, size int) *scanner {
	return &scanner{from: from, buffer: make([]byte, size)}
}

func (s *scanner) fail(err error) {
	if s.err == nil {
		s.err = err
	}
	s.unread = nil
}

// fill reads more after what is unread, and reports whether there was any.
func (s *scanner) fill() bool {
	if s.err != nil {
		return false
	}
	if len(s.unread) == len(s.buffer) {
		s.fail(damaged("its XML has a tag that does not end"))
		return false
	}
	kept := copy(s.buffer, s.unread)
	n, err := io.ReadFull(s.from, s.buffer[kept:])
	s.unread = s.buffer[:kept+n]
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		s.fail(err)
		return false
	}
	return n > 0
}

// root moves to the outermost element, and reports whether it has that name.
func (s *scanner) root(name string) bool {
	return s.next(nil) && s.is(name)
}

func (s *scanner) is(name string) bool { return string(s.name) == name }

// element is an element that is open, to be gone through with [scanner.child].
type element int

// enter returns the element whose opening tag was just read.
func (s *scanner) enter() element {
	if s.empty {
		return element(s.depth + 1)
	}
	return element(s.depth)
}

// child moves to an element's next child, past whatever is left of the one before.
// It reports false at the element's end.
func (s *scanner) child(parent element) bool {
	for s.depth >= int(parent) && s.next(nil) {
		if !s.closing && s.enter() == parent+1 {
			return true
		}
	}
	return false
}

// appendText appends the text of the element whose opening tag was just read.
func (s *scanner) appendText(text []byte) []byte {
	open := s.enter()
	for s.depth >= int(open) {
		if !s.next(&text) {
			break
		}
	}
	return text
}

// attribute returns a value as it is written, or nil.
func (s *scanner) attribute(name string) []byte {
	for _, a := range s.attributes {
		if string(a.name) == name {
			return a.value
		}
	}
	return nil
}

// attributeText returns a value with its entities replaced.
func (s *scanner) attributeText(name string) string {
	return string(decodeEscapes(decodeEntities(bytes.Clone(s.attribute(name)))))
}

// next moves to the next tag, which there must be. It appends what comes before it to text, unless that is nil.
func (s *scanner) next(text *[]byte) bool {
	for s.err == nil {
		if len(s.unread) == 0 || s.unread[0] != '<' {
			s.characters(text)
		}
		switch {
		case len(s.unread) < len("<![CDATA[") && s.fill():
		case len(s.unread) < len("<a>"):
			s.fail(errCutShort)
		case s.unread[1] == '!' || s.unread[1] == '?':
			s.markup(text)
		case s.tag():
			return true
		case !s.fill():
			s.fail(errCutShort)
		}
	}
	return false
}

// characters reads up to the next "<".
func (s *scanner) characters(text *[]byte) {
	if text == nil {
		s.readUntil("<", nil)
		return
	}
	before := len(*text)
	s.readUntil("<", text)
	*text = (*text)[:before+len(decodeEntities((*text)[before:]))]
}

// markup reads a CDATA section, a comment or a processing instruction.
func (s *scanner) markup(text *[]byte) {
	between := func(start, end string, text *[]byte) bool {
		rest, found := bytes.CutPrefix(s.unread, []byte(start))
		if found {
			s.unread = rest
			s.readUntil(end, text)
			s.unread = bytes.TrimPrefix(s.unread, []byte(end))
		}
		return found
	}
	if !between("<![CDATA[", "]]>", text) && !between("<!--", "-->", nil) && !between("<?", "?>", nil) {
		s.fail(damaged("its XML declares a document type"))
	}
}

// readUntil moves to the start of end. It appends what it passes to text, unless that is nil.
func (s *scanner) readUntil(end string, text *[]byte) {
	for {
		at := bytes.Index(s.unread, []byte(end))
		passed := at
		if at < 0 {
			passed = max(len(s.unread)-len(end)+1, 0) // the rest may be the start of end
		}
		if text != nil && len(*text)+passed > maxText {
			s.fail(errLongText)
			return
		}
		if text != nil {
			*text = append(*text, s.unread[:passed]...)
		}
		s.unread = s.unread[passed:]
		if at >= 0 {
			return
		}
		if !s.fill() {
			s.fail(errCutShort)
			return
		}
	}
}

// tag reads the tag that is next. It reports false if only part of it is in the buffer.
func (s *scanner) tag() bool {
	b, i := s.unread, 1
	s.closing, s.empty, s.attributes = b[1] == '/', false, s.attributes[:0]
	if s.closing {
		i++
	}
	s.name, i = localName(b, i)
	for i < len(b) {
		switch b[i] {
		case '>':
			s.unread = b[i+1:]
			s.count()
			return true
		case '/':
			s.empty = true
			i++
		case ' ', '\t', '\r', '\n':
			i++
		default:
			var a attribute
			a.name, i = localName(b, i)
			a.value, i = quoted(b, i)
			s.attributes = append(s.attributes, a)
		}
	}
	return false
}

func (s *scanner) count() {
	if s.closing {
		s.depth--
	} else if !s.empty {
		s.depth++
	}
}

var endsName = [256]bool{' ': true, '\t': true, '\r': true, '\n': true, '/': true, '>': true, '=': true}

// localName reads a name at b[i], and returns it without its prefix, and where it ends.
func localName(b []byte, i int) (name []byte, end int) {
	start := i
	for ; i < len(b) && !endsName[b[i]]; i++ {
		if b[i] == ':' {
			start = i + 1
		}
	}
	return b[start:i], i
}

// quoted reads the next value in quotes from b[i], and returns it and where it ends.
func quoted(b []byte, i int) (value []byte, end int) {
	for i < len(b) && b[i] != '"' && b[i] != '\'' {
		i++
	}
	for end = i + 1; end < len(b); end++ {
		if b[end] == b[i] {
			return b[i+1 : end], end + 1
		}
	}
	return nil, len(b)
}
