package sheet

import (
	"bytes"
	"errors"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var markup = regexp.MustCompile(`(?i)^\s*<(\?xml|!doctype|html|table)`)

// decode returns a text file as UTF-8, with no mark and with lines that end in
// \n or \r\n.
func decode(data []byte) (text []byte, notes []string, err error) {
	if wide := wideEncoding(data); wide != nil {
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return nil, nil, err
		}
	}
	text = bytes.TrimLeft(data, "\ufeff")
	head := text[:min(len(text), 4096)]
	switch {
	case len(bytes.TrimSpace(text)) == 0:
		return nil, nil, errors.New("the file is empty")
	case markup.Match(head):
		return nil, nil, errors.New("this is a web page or XML, whatever its name; open it and use Save As to make an .xlsx or a CSV")
	case bytes.Count(head, []byte{0}) > len(head)/20:
		return nil, nil, errors.New("this is not a CSV or XLSX file; export the list as one of those")
	}
	if !utf8.Valid(text) {
		text, notes = fromWindows1252(text), []string{"The file is not UTF-8, so it was read as Windows-1252."}
	}
	if bytes.Count(text, []byte("\r")) != bytes.Count(text, []byte("\r\n")) {
		text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	if bytes.IndexByte(text, 0) >= 0 {
		text = bytes.ReplaceAll(text, []byte{0}, nil)
	}
	return bytes.TrimSuffix(text, []byte("\x1a")), notes, nil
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
