// Package xlsx reads the cells of a workbook as text, much as a CSV would have
// them, but with dates in ISO form and numbers in full.
//
// It goes through each part once, and refuses a workbook that would take more
// memory than a CSV at the limit of size.
package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

const (
	// MaxColumns is how many columns are read.
	MaxColumns = 1000

	maxCells   = 25_000_000
	maxAllText = 256 << 20
	maxListed  = 200_000 // styles, formats or links
	maxSheets  = 2000
)

var errTooMuch = fmt.Errorf("this workbook has more than the limit of %d million cells or %d MB of text; split it, for example by year", maxCells/1_000_000, maxAllText>>20)

// Workbook is a workbook as read.
type Workbook struct {
	Sheets []*Sheet
	// Date1904 says that its dates count from 1904.
	Date1904 bool
}

// reader holds what the sheets of a workbook share.
type reader struct {
	*archive
	date1904 bool
	// uncalculated says that the workbook does not vouch for its formulas' results.
	uncalculated bool
	styles       []*format
	shared       []span

	text strings.Builder // of every string and cell, so that a cell holds no pointer
	// What the cells would come to as a CSV, where a shared string counts each time.
	cellCount, cellBytes int
}

// span is a piece of a workbook's text.
type span struct{ start, length uint32 }

// listedSheet is a sheet as the workbook lists it.
type listedSheet struct {
	name, id string
	hidden   bool
}

// Read reads every worksheet. Its errors are worded for the user.
func Read(data []byte) (*Workbook, error) {
	a, err := openArchive(data)
	if err != nil {
		return nil, err
	}
	r := &reader{archive: a}
	main := r.mainPart()
	if main == "" {
		return nil, errNotAWorkbook
	}
	listed, err := r.readIndex(main)
	if err != nil {
		return nil, err
	}
	relations, err := r.relations(main)
	if err != nil {
		return nil, err
	}
	if err := r.readShared(relations); err != nil {
		return nil, err
	}
	sheets, err := r.readSheets(listed, relations)
	if err != nil {
		return nil, err
	}
	return &Workbook{Sheets: sheets, Date1904: r.date1904}, nil
}

// mainPart returns the name of the part that lists the sheets, or "".
func (r *reader) mainPart() string {
	relations, _ := r.relations("/") // without them, it may be in its usual place
	main := r.partOf(relations, "officeDocument", "/xl/workbook.xml")
	if !strings.HasSuffix(main, ".xml") || strings.HasPrefix(main, "/word/") || strings.HasPrefix(main, "/ppt/") {
		return ""
	}
	return main
}

func (r *reader) readIndex(main string) (listed []listedSheet, err error) {
	err = r.read(main, "workbook", func(s *scanner) {
		for book := s.enter(); s.child(book); {
			switch string(s.name) {
			case "workbookPr":
				r.date1904 = r.date1904 || isTrue(s.attribute("date1904"))
			case "calcPr":
				savedAsItWas := string(s.attribute("calcMode")) == "manual" && isFalse(s.attribute("calcOnSave"))
				r.uncalculated = isTrue(s.attribute("fullCalcOnLoad")) || isFalse(s.attribute("calcCompleted")) || savedAsItWas
			case "sheets":
				listed = listSheets(s)
			}
		}
	})
	return listed, err
}

func listSheets(s *scanner) (listed []listedSheet) {
	for list := s.enter(); s.child(list); {
		if len(listed) == maxSheets {
			s.fail(fmt.Errorf("this workbook has more than the limit of %d sheets; save the list in one of its own", maxSheets))
		}
		hidden := bytes.HasSuffix(bytes.ToLower(s.attribute("state")), []byte("hidden"))
		listed = append(listed, listedSheet{name: s.attributeText("name"), id: s.attributeText("id"), hidden: hidden})
	}
	return listed
}

func isTrue(value []byte) bool  { return string(value) == "1" || string(value) == "true" }
func isFalse(value []byte) bool { return string(value) == "0" || string(value) == "false" }

// readShared reads the styles and the shared strings. A workbook may lack either.
func (r *reader) readShared(relations []relation) error {
	if part := r.partOf(relations, "styles", "/xl/styles.xml"); part != "" {
		if err := r.read(part, "styleSheet", r.readStyles); err != nil {
			return err
		}
	}
	if part := r.partOf(relations, "sharedStrings", "/xl/sharedstrings.xml"); part != "" {
		return r.read(part, "sst", r.readStrings)
	}
	return nil
}

func (r *reader) readStyles(s *scanner) {
	codes := map[int]string{}
	var used []int
	for sheet := s.enter(); s.child(sheet); {
		isFormats, isStyles := s.is("numFmts"), s.is("cellXfs")
		for list := s.enter(); s.child(list); {
			id, _ := wholeNumber(s.attribute("numFmtId"))
			switch {
			case len(codes)+len(used) == maxListed:
				s.fail(damaged("it has too many styles"))
			case isFormats && len(s.attribute("formatCode")) <= longestFormat:
				codes[id] = s.attributeText("formatCode")
			case isStyles && s.is("xf"):
				used = append(used, id)
			}
		}
	}
	formats := map[int]*format{}
	for _, id := range used {
		if formats[id] == nil {
			formats[id] = formatOf(id, codes)
		}
		r.styles = append(r.styles, formats[id])
	}
}

func (r *reader) readStrings(s *scanner) {
	var text []byte
	for list := s.enter(); s.child(list); {
		if !s.is("si") {
			continue
		}
		text = s.appendString(text[:0])
		r.shared = append(r.shared, r.keep(text))
		if len(r.shared) > maxCells || r.text.Len() > maxAllText {
			s.fail(errTooMuch)
		}
	}
}

func (r *reader) keep(text []byte) span {
	kept := span{uint32(r.text.Len()), uint32(len(text))}
	r.text.Grow(len(text)) // which doubles it, as Write would not
	r.text.Write(text)
	return kept
}

func (r *reader) readSheets(listed []listedSheet, relations []relation) (sheets []*Sheet, err error) {
	byID := map[string]relation{}
	for _, related := range relations {
		byID[related.id] = related
	}
	for _, l := range listed {
		related, found := byID[l.id]
		if found && related.kind != "worksheet" { // such as a chart
			continue
		}
		sheet, err := r.readSheet(related.part)
		if err != nil {
			return nil, fmt.Errorf("sheet %q: %w", l.name, err)
		}
		sheet.Name, sheet.Hidden = l.name, l.hidden
		sheets = append(sheets, sheet)
	}
	if len(sheets) == 0 {
		return nil, errors.New("this workbook has no worksheet")
	}
	if !utf8.ValidString(r.text.String()) {
		return nil, damaged("its text is not UTF-8")
	}
	for _, sheet := range sheets {
		sheet.text = r.text.String()
	}
	return sheets, nil
}
