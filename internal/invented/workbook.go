package invented

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"time"
)

const (
	spreadsheetML = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
	relationship  = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	relationships = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	contentType   = "application/vnd.openxmlformats-officedocument.spreadsheetml."
)

// The indexes of the cell formats in styles.xml.
const dateStyle, moneyStyle = 1, 2

// fixedParts are those of a workbook that do not depend on its rows.
var fixedParts = []struct{ name, content string }{
	{"[Content_Types].xml", `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">` +
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
		`<Override PartName="/xl/workbook.xml" ContentType="` + contentType + `sheet.main+xml"/>` +
		`<Override PartName="/xl/worksheets/sheet1.xml" ContentType="` + contentType + `worksheet+xml"/>` +
		`<Override PartName="/xl/styles.xml" ContentType="` + contentType + `styles+xml"/>` +
		`<Override PartName="/xl/sharedStrings.xml" ContentType="` + contentType + `sharedStrings+xml"/></Types>`},
	{"_rels/.rels", relationships + `<Relationship Id="rId1" Type="` + relationship + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`},
	{"xl/workbook.xml", `<workbook xmlns="` + spreadsheetML + `" xmlns:r="` + relationship + `">` +
		`<sheets><sheet name="Tickets" sheetId="1" r:id="rId1"/></sheets></workbook>`},
	{"xl/_rels/workbook.xml.rels", relationships +
		`<Relationship Id="rId1" Type="` + relationship + `/worksheet" Target="worksheets/sheet1.xml"/>` +
		`<Relationship Id="rId2" Type="` + relationship + `/styles" Target="styles.xml"/>` +
		`<Relationship Id="rId3" Type="` + relationship + `/sharedStrings" Target="sharedStrings.xml"/></Relationships>`},
	{"xl/styles.xml", `<styleSheet xmlns="` + spreadsheetML + `"><fonts count="1"><font/></fonts><fills count="1"><fill/></fills><borders count="1"><border/></borders>` +
		`<cellXfs count="3"><xf numFmtId="0"/><xf numFmtId="22" applyNumberFormat="1"/><xf numFmtId="2" applyNumberFormat="1"/></cellXfs></styleSheet>`},
}

// WriteWorkbook writes the file as XLSX, with shared strings and native dates as
// Excel saves it. excelize shares strings only with the whole sheet in memory, and
// Linux would count that in the peak of each command that the benchmark starts.
func (f File) WriteWorkbook(to io.Writer, now time.Time) error {
	archive := zip.NewWriter(to)
	add := func(name string, write func(*bufio.Writer)) error {
		part, err := archive.Create(name)
		if err != nil {
			return err
		}
		w := bufio.NewWriter(part) // it keeps the first error for Flush
		fmt.Fprint(w, xml.Header)
		write(w)
		return w.Flush()
	}
	for _, part := range fixedParts {
		if err := add(part.name, func(w *bufio.Writer) { fmt.Fprint(w, part.content) }); err != nil {
			return err
		}
	}
	sheet := &worksheet{indexOf: map[string]int{}}
	if err := add("xl/worksheets/sheet1.xml", func(w *bufio.Writer) { sheet.write(w, f, now) }); err != nil {
		return err
	}
	if err := add("xl/sharedStrings.xml", sheet.writeStrings); err != nil {
		return err
	}
	return archive.Close()
}

// worksheet writes cells from left to right. No invented text needs escaping.
type worksheet struct {
	w           *bufio.Writer
	row, column int
	strings     []string
	indexOf     map[string]int
}

func (s *worksheet) write(w *bufio.Writer, f File, now time.Time) {
	s.w = w
	fmt.Fprintf(w, `<worksheet xmlns=%q><dimension ref="A1:%c%d"/><sheetData>`, spreadsheetML, 'A'+len(headings)-1, f.Tickets+1)
	s.inRow(func() { s.texts(headings...) })
	for t := range f.tickets(now) {
		s.inRow(func() {
			s.texts(t.id, t.circuit, t.customer, t.state)
			s.number(moneyStyle, float64(t.dollars))
			s.time(t.reported)
			s.time(t.restored)
			s.texts(t.emergency, t.cause)
		})
	}
	fmt.Fprint(w, `</sheetData></worksheet>`)
}

func (s *worksheet) inRow(cells func()) {
	s.row, s.column = s.row+1, 0
	fmt.Fprintf(s.w, `<row r="%d" spans="1:%d">`, s.row, len(headings))
	cells()
	fmt.Fprint(s.w, `</row>`)
}

func (s *worksheet) texts(texts ...string) {
	for _, text := range texts {
		if text != "" {
			fmt.Fprintf(s.w, `<c r="%c%d" t="s"><v>%d</v></c>`, 'A'+s.column, s.row, s.share(text))
		}
		s.column++
	}
}

func (s *worksheet) share(text string) int {
	if _, known := s.indexOf[text]; !known {
		s.indexOf[text] = len(s.strings)
		s.strings = append(s.strings, text)
	}
	return s.indexOf[text]
}

func (s *worksheet) number(style int, n float64) {
	fmt.Fprintf(s.w, `<c r="%c%d" s="%d"><v>%.17g</v></c>`, 'A'+s.column, s.row, style, n)
	s.column++
}

func (s *worksheet) time(t time.Time) {
	const secondsInADay, daysTo1970 = 24 * 60 * 60, 25569
	switch _, offset := t.Zone(); {
	case t.IsZero():
		s.texts("")
	case mayOccurTwice(t):
		s.texts(t.Format(time.RFC3339))
	default:
		s.number(dateStyle, daysTo1970+float64(t.Unix()+int64(offset))/secondsInADay)
	}
}

func (s *worksheet) writeStrings(w *bufio.Writer) {
	fmt.Fprintf(w, `<sst xmlns=%q uniqueCount="%d">`, spreadsheetML, len(s.strings))
	for _, text := range s.strings {
		fmt.Fprintf(w, `<si><t>%s</t></si>`, text)
	}
	fmt.Fprint(w, `</sst>`)
}
