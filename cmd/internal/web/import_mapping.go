package web

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/restoral/restoral/cmd/internal/wording"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// The choices that stand for no column, and for no value.
const (
	ignoreColumn = "(ignore)"
	noValue      = "(none)"
)

// valuePrefix starts the name of a control that translates a value. The field and the value follow.
const valuePrefix = "value."

// mapping reads the form or, at first, the mapping that was asked for.
func (c *call) mapping(v *tracker.View, content sheet.Content) (m sheet.Mapping, err error) {
	if c.Param("form") == "" && c.Param("saved") != "" {
		return sheet.SavedMapping(v, c.Param("saved"))
	}
	if c.Param("form") == "" && c.Param("refused") != "" {
		refused, err := sheet.RefusedOf(v, number(c.Param("refused")))
		if err != nil {
			return m, err
		}
		return refused.Mapping, nil
	}
	m = sheet.Mapping{
		Columns: c.chosenColumns(content), DateOrder: sheet.DateOrder(c.Param("date_order")), Sheet: c.Param("sheet"), TimesIn: c.Param("times_in"),
		State: c.Param("state"), Timezone: c.Param("timezone"), Service: c.Param("service"), Rate: c.Param("rate"),
	}
	if row := c.Param("header_row"); row != "" {
		if m.HeaderRow, err = sheet.ParseHeaderRow(row); err != nil {
			err = fmt.Errorf("--header-row %q %w", row, err)
		}
	}
	for name := range c.r.Form {
		rest, translates := strings.CutPrefix(name, valuePrefix)
		field, theirs, _ := strings.Cut(rest, ".")
		if ours := c.Param(name); translates && ours != "" {
			m.Translate(sla.Field(field), theirs, strings.TrimPrefix(ours, noValue))
		}
	}
	for line := range strings.Lines(c.Param("codes")) {
		if line = strings.TrimSpace(line); line != "" {
			err = errors.Join(err, m.MapValue(line))
		}
	}
	return m, err
}

func (c *call) chosenColumns(content sheet.Content) map[sla.Field]string {
	columns := map[sla.Field]string{}
	for _, field := range sheet.Fields(content) {
		switch column, clock := c.Param("column."+string(field)), c.Param("clock."+string(field)); {
		case column == ignoreColumn:
			columns[field] = ""
		case column != "" && clock != "":
			columns[field] = column + "+" + clock
		case column != "":
			columns[field] = column
		}
	}
	return columns
}

// mappingChoices are what a person can say about how to read a file.
type mappingChoices struct {
	Outline    *sheet.Outline // nil for a file that has no rows to show
	Sheets     []option       // nil unless there are several
	HeaderRows []option
	HeaderRow  string
	// MainColumns are those that most files have. MoreChosen is true if one of the others was chosen.
	MainColumns, MoreColumns []columnChoice
	MoreChosen               bool
	Values                   []valueChoice
	Codes                    string // the translations that no choice shows, a line each
}

// columnChoice is the column, or two, that a field is read from.
type columnChoice struct {
	Field        sla.Field
	Options      []option
	Chosen       string
	ClockOptions []option // nil unless the field is a time
	ClockChosen  string
}

// valueChoice is what one of the file's values means.
type valueChoice struct {
	Name, Label, Chosen string
	Options             []option
}

var mainFields = map[sheet.Content][]sla.Field{
	sheet.Tickets:  {sla.FieldID, sla.FieldCircuit, sheet.FieldStatus, sla.FieldReportedAt, sla.FieldCause, sla.FieldRestoredAt, sla.FieldMonthlyRate},
	sheet.Circuits: {sla.FieldCircuit, sla.FieldCustomer, sla.FieldAccount, sla.FieldState, sla.FieldService, sla.FieldMonthlyRate},
}

// choicesFor takes nil for a file that could not be read.
func choicesFor(src *sheet.Source, o sheet.Options, f *sheet.File) (m mappingChoices) {
	m.Outline, _ = sheet.OutlineOf(src, o) // reading the file has reported the error
	outline := cmp.Or(m.Outline, &sheet.Outline{})
	if len(outline.Sheets) > 1 {
		m.Sheets = append([]option{{"", "Found: " + outline.Sheet}}, asTheyAre(outline.Sheets)...)
	}
	m.offerHeaderRows(outline, o.HeaderRow)
	for _, field := range mainFields[o.Content] {
		m.MainColumns = append(m.MainColumns, columnChoiceOf(field, outline, o.Mapping, f))
	}
	for _, field := range sheet.Fields(o.Content) {
		if !slices.Contains(mainFields[o.Content], field) {
			choice := columnChoiceOf(field, outline, o.Mapping, f)
			m.MoreColumns, m.MoreChosen = append(m.MoreColumns, choice), m.MoreChosen || choice.Chosen != ""
		}
	}
	m.offerValues(o, f)
	return m
}

func (m *mappingChoices) offerHeaderRows(outline *sheet.Outline, chosen *int) {
	automatic := option{"", "Find it"}
	switch {
	case chosen != nil:
		m.HeaderRow = strconv.Itoa(*chosen)
	case outline.HeaderRow > 0:
		automatic.Label = fmt.Sprint("Found: row ", outline.HeaderRow)
	default:
		automatic.Label = "None found"
	}
	m.HeaderRows = []option{automatic, {"0", "None: all rows are data"}}
	for _, row := range outline.Rows {
		cells := slices.DeleteFunc(slices.Clone(row.Cells), func(cell string) bool { return cell == "" })
		m.HeaderRows = append(m.HeaderRows, option{strconv.Itoa(row.Number), fmt.Sprintf("%d: %s", row.Number, words.Clip(strings.Join(cells, ", "), 60))})
	}
	m.HeaderRows = including(m.HeaderRows, m.HeaderRow)
}

// including keeps a choice that a saved mapping made, though the page would not have offered it.
func including(options []option, chosen string) []option {
	if slices.ContainsFunc(options, func(o option) bool { return o.Value == chosen }) {
		return options
	}
	return append(options, option{chosen, chosen})
}

func columnChoiceOf(field sla.Field, outline *sheet.Outline, m sheet.Mapping, f *sheet.File) columnChoice {
	var columns []option
	for _, c := range outline.Columns {
		columns = append(columns, option{c.Name, c.Letter + ": " + words.Clip(cmp.Or(c.Heading, c.Example, "empty"), 60)})
	}
	told, isTold := m.Columns[field]
	automatic := option{"", "By its heading"}
	if !isTold && f != nil {
		automatic.Label = "None found"
		if i := slices.IndexFunc(f.Columns(), func(c sheet.Column) bool { return c.Field == field }); i >= 0 {
			automatic.Label = "Found: " + f.Columns()[i].Heading
		}
	}
	choice := columnChoice{Field: field, Chosen: told}
	isTime := strings.HasSuffix(string(field), "_at")
	isOneColumn := slices.ContainsFunc(columns, func(o option) bool { return o.Value == told })
	if date, clock, joined := strings.Cut(told, "+"); joined && isTime && !isOneColumn {
		choice.Chosen, choice.ClockChosen = date, clock
	} else if isTold && told == "" {
		choice.Chosen = ignoreColumn
	}
	choice.Options = including(slices.Concat([]option{automatic, {ignoreColumn, "Do not read it"}}, columns), choice.Chosen)
	if isTime {
		choice.ClockOptions = including(append([]option{{"", "Same column"}}, columns...), choice.ClockChosen)
	}
	return choice
}

// offerValues has a choice for each value that was not understood or is in doubt, and then for each that is translated.
func (m *mappingChoices) offerValues(o sheet.Options, f *sheet.File) {
	offer := func(field sla.Field, theirs, label, ours string) (offered bool) {
		options := []option{{"", "Choose its meaning"}}
		for _, word := range sheet.Choices(field) {
			options = append(options, option{word, sentence(words.Label(word))})
		}
		if len(options) == 1 {
			return false
		}
		options = including(append(options, option{noValue, "As if empty"}), ours)
		m.Values = append(m.Values, valueChoice{valuePrefix + string(field) + "." + theirs, label, ours, options})
		return true
	}
	labelOf := func(field sla.Field, theirs string) string {
		return fmt.Sprintf("%s “%s”", sentence(words.Label(field)), words.Clip(theirs, 40))
	}
	if f != nil {
		unknown := f.UnknownValues(o.Rules)
		for _, u := range unknown {
			offer(u.Field, u.Value, labelOf(u.Field, u.Value)+", "+words.Count(u.Rows, "row"), "")
		}
		for _, status := range f.DoubtedStatuses() {
			isIt := func(u sheet.UnknownValue) bool {
				return u.Field == sheet.FieldStatus && strings.EqualFold(u.Value, status)
			}
			if !slices.ContainsFunc(unknown, isIt) {
				offer(sheet.FieldStatus, status, labelOf(sheet.FieldStatus, status), "")
			}
		}
	}
	for _, field := range slices.Sorted(maps.Keys(o.Values)) {
		for _, theirs := range slices.Sorted(maps.Keys(o.Values[field])) {
			ours := o.Values[field][theirs]
			if !offer(field, theirs, labelOf(field, theirs), cmp.Or(ours, noValue)) {
				m.Codes += string(field) + "=" + theirs + ":" + ours + "\n"
			}
		}
	}
}

// commandOption matches a quotation, which is the user's own text, or an option with any value.
var commandOption = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|--[a-z-]+( '(?:[^']|'\\'')*'| [a-z_]+=[a-z_]*| mdy or dmy| dmy| mdy| DATE| ZONE| always| N\b| \d+)?`)

var controlLabels = map[string]string{
	"--map": "“Columns”", "--map-value": "“Values”", "--state": "“New circuits’ state”", "--tz": "“New circuits’ zone”", "--times-in": "“Times are in”",
	"--rate": "“Rate, if none”", "--service": "“Service, if none”", "--date-order": "“Dates”", "--sheet": "“Sheet”",
	"--header-row": "“Header row”", "--effective-from": "“Changes run from”",
}

// withoutOptions rewords a message of the reader, which names the command's options, for the desk.
func withoutOptions(message string) string {
	message = commandOption.ReplaceAllStringFunc(message, func(match string) string {
		option, _, _ := strings.Cut(match, " ")
		return cmp.Or(controlLabels[option], match)
	})
	for _, label := range controlLabels { // one control does the work of several examples
		for _, joint := range []string{" or ", " ", ", as in "} {
			message = strings.ReplaceAll(message, label+joint+label, label)
		}
		message = strings.ReplaceAll(message, ", as in "+label, ", under "+label)
	}
	return wording.RewordCodes(message, func(code string) string { return "“" + sentence(words.Label(code)) + "”" })
}

// Zones are those that a file's times are most often in. The first is for no circuit.
func (mappingChoices) Zones() []string {
	return []string{"UTC", "America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles"}
}
