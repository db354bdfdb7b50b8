package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/restoral/restoral/internal/scratch"
)

// text is a text file, which can be read more than once.
type text struct {
	open func() io.Reader
	skip int64 // bytes at its start that are no part of the table
	err  error // why a reading ended early
}

func (t *text) reader() (io.Reader, error) {
	r := t.open()
	_, err := io.CopyN(io.Discard, r, t.skip)
	return r, err
}

// pieces yields the text in runs of whole lines. Each is valid until the next.
func (t *text) pieces() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		r, err := t.reader()
		if err != nil {
			t.err = err
			return
		}
		lines := bufio.NewScanner(r)
		lines.Buffer(make([]byte, blockSize), maxLine)
		lines.Split(wholeLines)
		for lines.Scan() && lines.Err() == nil {
			if !yield(lines.Bytes()) {
				return
			}
		}
		if err := lines.Err(); errors.Is(err, bufio.ErrTooLong) {
			t.err = fmt.Errorf("a line is longer than the limit of %d MB", maxLine>>20)
		} else if err != nil {
			t.err = err
		}
	}
}

// wholeLines is a [bufio.SplitFunc] that takes all the lines that it is sure have ended.
func wholeLines(data []byte, atEOF bool) (size int, lines []byte, err error) {
	switch {
	case len(data) == 0:
		return 0, nil, nil
	case atEOF:
		size = len(data)
	case bytes.IndexByte(data, '\n') >= 0:
		size = bytes.LastIndexByte(data, '\n') + 1
	case bytes.IndexByte(data[:len(data)-1], '\r') >= 0:
		size = bytes.LastIndexByte(data[:len(data)-1], '\r') + 1
	default:
		return 0, nil, nil
	}
	return size, data[:size], nil
}

var markup = regexp.MustCompile(`(?i)^\s*<(\?xml|!doctype|html|table)`)

// decode returns a text file that starts with head as UTF-8, with no mark and
// with lines that end in \n or \r\n. One that is so already is read in place.
func decode(open func() io.Reader, head []byte) (t *text, notes []string, err error) {
	t = &text{open: open}
	wide := wideEncoding(head)
	if wide != nil {
		t.open = func() io.Reader { return wide.NewDecoder().Reader(open()) }
		if head, err = headOf(t.open()); err != nil {
			return nil, nil, err
		}
	}
	unmarked := bytes.TrimLeft(head, "\ufeff")
	t.skip = int64(len(head) - len(unmarked))
	switch {
	case markup.Match(unmarked):
		return nil, nil, errors.New("this is a web page or XML, whatever its name; open it and use Save As to make an .xlsx or a CSV")
	case bytes.Count(unmarked, []byte{0}) > len(unmarked)/20:
		return nil, nil, errors.New("this is not a CSV or XLSX file; export the list as one of those")
	}

	blank, isUTF8, clean := true, true, wide == nil
	for piece := range t.pieces() {
		blank = blank && len(bytes.TrimSpace(piece)) == 0
		isUTF8 = isUTF8 && utf8.Valid(piece)
		clean = clean && isUTF8 && !hasLoneReturn(piece) && bytes.IndexByte(piece, 0) < 0 && !bytes.HasSuffix(piece, endOfFile)
	}
	switch {
	case t.err != nil:
		return nil, nil, t.err
	case blank:
		return nil, nil, errors.New("the file is empty")
	case clean:
		return t, nil, nil
	case !isUTF8:
		notes = []string{"The file is not UTF-8, so it was read as Windows-1252."}
	}
	t, err = t.cleaned()
	return t, notes, err
}

// endOfFile is the mark with which some old programs end a text.
var endOfFile = []byte("\x1a")

func hasLoneReturn(lines []byte) bool {
	for {
		_, after, found := bytes.Cut(lines, []byte("\r"))
		if !found || len(after) == 0 || after[0] != '\n' {
			return found
		}
		lines = after
	}
}

// cleaned copies the text, in the form that [decode] promises.
func (t *text) cleaned() (*text, error) {
	clean := &scratch.File{}
	for piece := range t.pieces() {
		if !utf8.Valid(piece) {
			piece = fromWindows1252(piece)
		}
		if hasLoneReturn(piece) {
			piece = bytes.ReplaceAll(piece, []byte("\r\n"), []byte("\n"))
			piece = bytes.ReplaceAll(piece, []byte("\r"), []byte("\n"))
		}
		piece = bytes.ReplaceAll(piece, []byte{0}, nil)
		if _, err := clean.Write(bytes.TrimSuffix(piece, endOfFile)); err != nil {
			return nil, err
		}
	}
	return &text{open: clean.Reader}, t.err
}

// wideEncoding knows UTF-16 by its mark or, without one, by the zero byte
// beside each letter of a heading.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 4 {
		return nil
	}
	switch head := string(data[:4]); {
	case head == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case head[:2] == "\xff\xfe", head[0] != 0 && head[1] == 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[:2] == "\xfe\xff", head[0] == 0 && head[1] != 0 && head[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// fromWindows1252 goes line by line, as a file pasted together from two
// exports may be UTF-8 in part.
func fromWindows1252(data []byte) []byte {
	text := make([]byte, 0, len(data)+len(data)/16)
	for line := range bytes.Lines(data) {
		if utf8.Valid(line) {
			text = append(text, line...)
			continue
		}
		for _, b := range line {
			text = utf8.AppendRune(text, charmap.Windows1252.DecodeByte(b))
		}
	}
	return text
}
