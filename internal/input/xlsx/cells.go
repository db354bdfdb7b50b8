package xlsx

import (
	"bytes"
	"cmp"
	"slices"
)

// sheetReader reads one worksheet.
type sheetReader struct {
	*reader
	s     *scanner
	sheet *Sheet

	row   storedRow // the one being read
	block []cell    // room for the cells of the next rows
	value []byte    // of the cell being read
	shown []byte    // and its text, if it is a number
}

func (r *reader) readSheet(part string) (*Sheet, error) {
	sheet := &Sheet{}
	err := r.read(part, "worksheet", func(s *scanner) {
		w := &sheetReader{reader: r, s: s, sheet: sheet}
		for root := s.enter(); s.child(root); {
			switch string(s.name) {
			case "sheetData":
				w.readRows()
			case "mergeCells":
				w.readMerges()
			}
		}
	})
	sheet.findMidnights()
	return sheet, err
}

func (w *sheetReader) readRows() {
	for data := w.s.enter(); w.s.child(data); {
		if w.s.is("row") {
			w.readRow()
		}
	}
}

// readRow takes a row or cell that does not say where it is to follow the one before.
func (w *sheetReader) readRow() {
	number, numbered := wholeNumber(w.s.attribute("r"))
	if !numbered {
		number = int(w.row.number) + 1
	}
	hidden := isTrue(w.s.attribute("hidden"))
	w.row = storedRow{cells: w.row.cells[:0]}
	column := -1
	for row := w.s.enter(); w.s.child(row); {
		if !w.s.is("c") {
			continue
		}
		column++
		if named, itsRow, ok := reference(w.s.attribute("r")); ok {
			column = named
			if !numbered {
				number = itsRow
			}
		}
		w.readCell(column)
	}
	w.row.number = int32(number)
	if len(w.row.cells) == 0 {
		return
	}
	w.keepRow()
	if hidden {
		w.sheet.HiddenRows = append(w.sheet.HiddenRows, number)
	}
}

func (w *sheetReader) keepRow() {
	if last := len(w.sheet.rows) - 1; w.row.number < 1 || last >= 0 && w.row.number <= w.sheet.rows[last].number {
		w.s.fail(damaged("its rows are out of order"))
		return
	}
	const leastBlock, mostBlock = 256, 1 << 16
	n := len(w.row.cells)
	if len(w.block) < n {
		w.block = make([]cell, max(n, min(max(w.cellCount, leastBlock), mostBlock)))
	}
	kept := w.row
	kept.cells, w.block = w.block[:n:n], w.block[n:]
	copy(kept.cells, w.row.cells)
	w.sheet.rows = append(w.sheet.rows, kept)
	const rowCost = 3 // in cells
	w.charge(rowCost, 0)
}

// valueType is how a cell's value is written.
type valueType int

const (
	numberType valueType = iota
	sharedType
	booleanType
	textType // also an error, or a date in ISO form
)

func typeOf(attribute []byte) valueType {
	switch string(attribute) {
	case "", "n":
		return numberType
	case "s":
		return sharedType
	case "b":
		return booleanType
	}
	return textType
}

// readCell adds the cell whose tag was just read to its row, if it holds anything.
func (w *sheetReader) readCell(at int) {
	s := w.s
	style, _ := wholeNumber(s.attribute("s"))
	written := typeOf(s.attribute("t"))
	hasFormula, hasValue := false, false
	w.value = w.value[:0]
	for c := s.enter(); s.child(c); {
		switch string(s.name) {
		case "f":
			hasFormula = true
		case "v":
			w.value, hasValue = decodeEscapes(s.appendText(w.value[:0])), true
		case "is":
			w.value, hasValue, written = s.appendString(w.value[:0]), true, textType
		}
	}
	if written != textType {
		w.value = bytes.TrimSpace(w.value)
		hasValue = len(w.value) > 0
	}

	switch {
	case len(w.value) == 0 && !hasFormula:
	case at >= MaxColumns:
		w.row.tooWide = true
	case !hasValue:
		w.add(at, cell{span: w.keep([]byte(NoResult))})
	case hasFormula && w.uncalculated:
		w.addUnvouched(at, w.cellOf(written, style, at), written)
	default:
		w.add(at, w.cellOf(written, style, at))
	}
}

// addUnvouched adds a formula's result that may never have been worked out.
// Programs that cannot calculate write 0 or nothing in its place.
func (w *sheetReader) addUnvouched(at int, c cell, written valueType) {
	isZero := written != sharedType && len(bytes.Trim(w.value, "0.")) == 0
	if isZero || c.length == 0 {
		c.kind = placeholder
	} else {
		w.column(at).hasResults = true
	}
	w.add(at, c)
}

func (w *sheetReader) cellOf(written valueType, style, at int) cell {
	switch written {
	case numberType:
		return w.numberCell(style, at)
	case booleanType:
		if isTrue(w.value) {
			return cell{span: w.keep([]byte("TRUE"))}
		} else if isFalse(w.value) {
			return cell{span: w.keep([]byte("FALSE"))}
		}
	case sharedType:
		i, ok := wholeNumber(w.value)
		if !ok || i >= len(w.shared) {
			w.s.fail(damaged("a cell's text is missing"))
			return cell{}
		}
		return w.textCell(w.shared[i], at)
	case textType:
	}
	return w.textCell(w.keep(w.value), at)
}

func (w *sheetReader) textCell(text span, at int) cell {
	const isoForm = "2006-01-02 15:04"
	if t := w.text.String()[text.start:][:text.length]; len(t) >= len(isoForm) && t[4] == '-' && t[13] == ':' {
		w.column(at).timesOverDates++
	}
	return cell{span: text}
}

func (w *sheetReader) numberCell(style, at int) cell {
	f := general
	if style < len(w.styles) {
		f = w.styles[style]
	}
	n := f.show(w.shown[:0], w.value, w.date1904)
	w.shown = n.text
	if n.kind == bareDate {
		w.column(at).timesOverDates--
	} else if n.isDateAndTime {
		w.column(at).timesOverDates++
	}
	c := cell{span: w.keep(n.text), kind: n.kind, tail: uint8(n.tail)}
	c.length -= uint32(n.tail)
	return c
}

func (w *sheetReader) column(at int) *column {
	for len(w.sheet.columns) <= at {
		w.sheet.columns = append(w.sheet.columns, column{})
	}
	return &w.sheet.columns[at]
}

func (w *sheetReader) add(at int, c cell) {
	if c.length == 0 && c.kind != placeholder {
		return
	}
	w.column(at)
	c.column = uint16(at)
	w.row.cells = append(w.row.cells, c)
	if len(w.row.cells) > MaxColumns {
		w.s.fail(damaged("a row has several cells in one place"))
	}
	w.charge(1, int(c.length))
}

// charge counts cells and their bytes against the limits.
func (w *sheetReader) charge(cells, size int) {
	w.cellCount += cells
	w.cellBytes += size
	if w.cellCount > maxCells || w.cellBytes > maxAllText {
		w.s.fail(errTooMuch)
	}
}

// readMerges keeps the ranges that have a value and span rows.
func (w *sheetReader) readMerges() {
	rows := w.sheet.rows
	find := func(number int) (int, bool) {
		return slices.BinarySearchFunc(rows, number, func(r storedRow, number int) int { return cmp.Compare(int(r.number), number) })
	}
	for list := w.s.enter(); w.s.child(list); {
		from, to, _ := bytes.Cut(w.s.attribute("ref"), []byte(":"))
		at, top, _ := reference(from)
		_, bottom, _ := reference(to)
		first, found := find(top)
		if !found || bottom <= top {
			continue
		}
		i := slices.IndexFunc(rows[first].cells, func(c cell) bool { return int(c.column) == at })
		if i < 0 {
			continue
		}
		value := rows[first].cells[i]
		w.sheet.merges = append(w.sheet.merges, merge{int32(top), int32(bottom), value})
		end, _ := find(bottom + 1)
		w.charge(end-first+1, (end-first)*int(value.length))
	}
	slices.SortFunc(w.sheet.merges, func(a, b merge) int { return cmp.Compare(a.top, b.top) })
}
