package sheet

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// reader goes through a file twice: once to learn what holds for all of it,
// and once to read each row.
type reader struct {
	Options
	defaults defaults
	layout   *layout
	calendar calendar
	given    givenFields

	lastRow    map[string]int // of each ticket id that may be in several
	superseded map[string]bool
	recorded   map[string]*tracker.Ticket
	places     map[string]*place // by circuit id
	ordered    []*place          // as the good rows first name them
	terms      map[string]*tracker.GivenTerms
	unnamed    []unnamed
	incidents  map[string]string // each one's first spelling

	row    row // the one being read
	notes  notes
	faults []tracker.RowFault
}

var (
	// dateFields may hold a bare date, which is local midnight.
	dateFields = []sla.Field{sla.FieldEffectiveFrom, sla.FieldInstalledAt, sla.FieldRetiredAt, sla.FieldClaimedAt}
	timeFields = append([]sla.Field{sla.FieldReportedAt, sla.FieldDetectedAt, sla.FieldRestoredAt}, dateFields...)
)

// survey finds the order of the dates, each ticket's last row and each
// circuit's place, and looks up what the record knows of them.
func (r *reader) survey() (err error) {
	r.given = r.layout.givenFields()
	var dates evidence
	clocks := map[*column]*midnights{}
	var homeless []string // tickets whose row names no circuit
	// Hashes find the few ids worth keeping. Two that collide are both just kept.
	seed, seen := maphash.MakeSeed(), map[uint64]struct{}{}
	r.lastRow, r.superseded, r.incidents = map[string]int{}, map[string]bool{}, map[string]string{}
	for r.row = range r.layout.dataRows(nil) {
		if r.row.fault == reorderedHeader {
			return fmt.Errorf("row %d %s", r.row.number, reorderedHeader)
		} else if r.row.fault != "" {
			continue
		}
		r.seeDates(&dates, clocks)
		id, circuit := r.name(sla.FieldID), r.name(sla.FieldCircuit)
		if id != "" {
			before := len(seen)
			if seen[maphash.String(seed, id)] = struct{}{}; len(seen) == before {
				r.lastRow[id] = r.row.number
			}
		}
		if circuit != "" {
			r.place(circuit).see(r)
		} else if id != "" {
			homeless = append(homeless, id)
		}
	}

	for c, times := range clocks {
		takesDates := slices.ContainsFunc(dateFields, func(f sla.Field) bool { return c == r.layout.columns[f] })
		c.bare = times.bareDates() && len(c.at) == 1 && !takesDates
	}
	r.DateOrder = cmp.Or(r.DateOrder, r.layout.statedOrder())
	r.calendar = calendar{order: r.DateOrder, timesIn: r.defaults.timesIn, date1904: r.layout.table.date1904, serialClocks: dates.serialClocks}
	r.calendar.doubt = func(t topic) { r.notes.row(t, r.row.number) }
	if r.DateOrder == "" {
		var note string
		if r.calendar.order, note, err = dates.decide(); err != nil {
			return err
		} else if note != "" {
			r.layout.notes = append(r.layout.notes, note)
		}
		if dates.dayFirst.row+dates.monthFirst.row > 0 {
			r.DateOrder = r.calendar.order
		}
	}

	if r.recorded, err = r.Record.TicketsByID(homeless); err != nil {
		return err
	}
	for _, t := range r.recorded {
		r.place(t.Circuit)
	}
	known, err := r.Record.CircuitsByID(slices.Collect(maps.Keys(r.places)))
	for id, p := range r.places {
		p.known = known[id]
	}
	return err
}

func (r *reader) seeDates(dates *evidence, clocks map[*column]*midnights) {
	for _, field := range r.given.times {
		if c := r.layout.column(r.row, field); c != nil {
			if clocks[c] == nil {
				clocks[c] = &midnights{}
			}
			if s, ok := dates.see(r.row.number, r.row.cell(c.at[0])); ok {
				clocks[c].see(s)
			}
		}
	}
	holds, _ := holdTexts(r.text(sla.FieldHolds))
	for _, h := range holds {
		dates.see(r.row.number, h[1])
		dates.see(r.row.number, h[2])
	}
}

func (r *reader) readRows() {
	passed := func(number int, as string) { r.notes.row(topic("Passed over %s as "+as+"."), number) }
	for _, number := range r.layout.table.midnights {
		if number > r.layout.headerRow {
			r.notes.row(topicMidnight, number)
		}
	}
	width := 0
	for _, c := range r.layout.columns {
		width = max(width, slices.Max(c.at)+1)
	}
	for r.row = range r.layout.dataRows(passed) {
		if r.row.fault != "" {
			r.refuse("", r.row.fault)
			continue
		}
		if len(r.row.cells) < width && r.layout.table.sheet == "" {
			r.notes.row(topicShort, r.row.number)
		}
		if r.Content == Circuits {
			r.readCircuit()
		} else {
			r.readTicket()
		}
	}
}

func (r *reader) batch() *tracker.Batch {
	b := &tracker.Batch{Fields: r.layout.batchFields()}
	for _, p := range r.ordered {
		if r.settleTerms(p) {
			b.Circuits = append(b.Circuits, &p.CircuitRows)
		}
	}
	return b
}

// text returns a field's value in the row being read, or "" for none.
func (r *reader) text(field sla.Field) string {
	c := r.layout.columns[field]
	if c == nil {
		return ""
	}
	text := r.row.cell(c.at[0])
	if len(c.at) > 1 {
		text = r.layout.shown(r.row, field)
	}
	for code, value := range r.Values[field] {
		if strings.EqualFold(code, text) {
			return value
		}
	}
	if isEmpty(text) {
		return ""
	}
	return text
}

// name is [reader.text] for an id, in which a line break is just a space.
func (r *reader) name(field sla.Field) string {
	text := r.text(field)
	if strings.ContainsFunc(text, unicode.IsControl) {
		return strings.Join(strings.Fields(words.Line(text)), " ")
	}
	return text
}

// value parses a field of the row being read. It returns the zero value if the
// field is empty, or if it is bad, which refuses the row.
func value[T any](r *reader, field sla.Field, parse func(string) (T, error)) (v T, given bool) {
	text := r.text(field)
	if text == "" || r.refuseError(field, text) {
		return v, false
	}
	parsed, err := parse(plain(text))
	if err != nil {
		r.refuse(field, err.Error())
		return v, false
	}
	return parsed, true
}

// coded is [value] for a field in which a carrier may have codes of its own.
func coded[T any](r *reader, field sla.Field, parse func(string) (T, error)) (T, bool) {
	return value(r, field, func(text string) (T, error) {
		v, err := parse(text)
		if err != nil {
			err = fmt.Errorf("%w, or translate it with %s", err, mapValueOption(field, words.Clip(text, 120), "VALUE"))
		}
		return v, err
	})
}

// refuseError refuses a cell that holds a spreadsheet's error in place of a value.
func (r *reader) refuseError(field sla.Field, text string) bool {
	switch {
	case text == noResult:
		r.refuse(field, "stands for a formula with no saved result; open the workbook and save it again")
	case strings.HasPrefix(text, "#") && spreadsheetError.MatchString(text):
		r.refuse(field, "is a spreadsheet error; mend the cell and export again")
	default:
		return false
	}
	return true
}

func (r *reader) refuse(field sla.Field, text string) {
	r.faults = append(r.faults, tracker.RowFault{Row: r.row.number, Fault: sla.Fault{Field: field, Text: text}})
}

// refused reports whether the row being read has a fault, in any of the fields
// if some are given.
func (r *reader) refused(fields ...sla.Field) bool {
	for _, f := range slices.Backward(r.faults) {
		if f.Row != r.row.number {
			break
		}
		if len(fields) == 0 || slices.Contains(fields, f.Field) {
			return true
		}
	}
	return false
}
