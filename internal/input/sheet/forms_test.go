package sheet_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
)

var now = testkit.At("2026-12-01 12:00")

func read(data []byte, m sheet.Mapping) (*sheet.File, error) {
	return sheet.Read(&sheet.Source{Name: "f", Data: data}, sheet.Options{Mapping: m, Content: sheet.Tickets, Rules: sla.Builtin(), Now: now})
}

// answers reads a file, which must have no bad row, and judges it.
func answers(t *testing.T, data []byte, m sheet.Mapping) []string {
	t.Helper()
	f, err := read(data, m)
	if testkit.Check(t, err); f.BadRows() > 0 {
		t.Fatal(f.Problems())
	}
	var lines []string
	for _, j := range testkit.Assess(f.Batch, sla.Builtin(), now) {
		v := j.Verdict
		lines = append(lines, fmt.Sprint(j.ID, " ", v.Status, " ", v.Facts.Start().Format(time.RFC3339), " ", v.Length(), " ", v.Credit().StringFixed(2)))
	}
	return lines
}

// grid is the worked cases, to be saved in other forms.
type grid [][]string

func cases() grid {
	return testkit.Must(csv.NewReader(bytes.NewReader(testkit.Must(os.ReadFile("../../../testdata/cases/tickets.csv")))).ReadAll())
}

func (g grid) text(delimiter rune) []byte {
	var b bytes.Buffer
	w := csv.NewWriter(&b)
	w.Comma = delimiter
	if err := w.WriteAll(g); err != nil {
		panic(err)
	}
	return b.Bytes()
}

// each rewrites the filled cells under some headings.
func (g grid) each(headings string, rewrite func(string) string) grid {
	for _, row := range g[1:] {
		for i, cell := range row {
			if cell != "" && slices.Contains(strings.Fields(headings), g[0][i]) {
				row[i] = rewrite(cell)
			}
		}
	}
	return g
}

func localTime(cell string) (time.Time, bool) {
	t, err := time.Parse(time.DateTime[:min(len(cell), len(time.DateTime))], cell)
	return t, err == nil
}

func (g grid) times(format func(time.Time) string) grid {
	one := func(cell string) string {
		if t, ok := localTime(cell); ok {
			return format(t)
		}
		return cell
	}
	return g.each("reported_at detected_at restored_at", one).each("holds", func(cell string) string {
		for _, part := range strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune("=.|", r) }) {
			cell = strings.Replace(cell, part, one(part), 1)
		}
		return cell
	})
}

func layout(l string) func(time.Time) string { return func(t time.Time) string { return t.Format(l) } }

func (g grid) headed(oldnew ...string) grid {
	for i, h := range g[0] {
		if at := slices.Index(oldnew, h); at >= 0 {
			g[0][i] = oldnew[at+1]
		}
	}
	return g
}

func (g grid) workbook(date1904 bool) []byte {
	f := excelize.NewFile()
	must := func(err error) { testkit.Must(0, err) }
	must(f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &date1904}))
	must(f.SetCellStr("Sheet1", "A1", "Read me first"))
	testkit.Must(f.NewSheet("Tickets"))
	for r, row := range g {
		for c, cell := range row {
			name := testkit.Must(excelize.CoordinatesToCellName(c+2, r+3))
			if t, ok := localTime(cell); ok && len(cell) > 10 {
				must(f.SetCellValue("Tickets", name, t))
			} else if n, err := strconv.ParseFloat(cell, 64); err == nil {
				must(f.SetCellValue("Tickets", name, n))
			} else {
				must(f.SetCellStr("Tickets", name, cell))
			}
		}
	}
	return testkit.Must(f.WriteToBuffer()).Bytes()
}

func TestEveryFormOfTheCasesGivesTheSameAnswers(t *testing.T) {
	const money = "monthly_rate other_monthly taxes"
	plain := cases().text(',')
	accented := cases().each("description", func(s string) string { return "Café — " + s + "\nsecond line" }).text(',')
	width := len(cases()[0])
	filler := func(cells ...string) []string { return append(cells, make([]string, width-len(cells))...) }
	furnished := slices.Concat(grid{filler("Outage log"), filler("Created", "2026-12-01 08:00"), filler()}, cases()[:1],
		grid{filler("", "", "", "", "", "USD", "USD", "USD", "", "", "(local)")}, cases()[1:30], grid{filler()}, cases()[:1], cases()[30:],
		grid{filler("Total", "", "", "", "", "41000.00"), filler("Exported by the night shift")})
	split := cases()
	for i, row := range split {
		date, clock, _ := strings.Cut(strings.Replace(row[10], "T", " ", 1), " ")
		if i == 0 {
			date, clock = "Date Reported", "Time Reported"
		}
		split[i] = slices.Concat(row[:10], []string{date, ""}, row[11:], []string{clock})
	}
	blanks := cases()
	for r, row := range blanks {
		for c := range row {
			if row[c] == "" {
				row[c] = []string{"NA", "?", "-", "n/a", "NULL"}[(r+c)%5]
			}
		}
	}
	serial := func(t time.Time) string { return strconv.FormatFloat(float64(t.Unix())/86400+25569, 'f', -1, 64) }
	states := strings.NewReplacer("ID", "Idaho", "MO", "missouri", "MT", "MONTANA", "UT", "ut")

	want := answers(t, plain, sheet.Mapping{})
	for name, data := range map[string][]byte{
		"semicolons, decimal commas": cases().each(money, func(s string) string { return strings.Replace(s, ".", ",", 1) }).text(';'),
		"tabs":                       cases().text('\t'),
		"bars":                       cases().text('|'),
		"sep line":                   append([]byte("sep=~\r\n"), cases().text('~')...),
		"mark before a quote":        append([]byte("\ufeff\"id\""), plain[2:]...),
		"UTF-16":                     testkit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(accented)),
		"UTF-16 with no mark":        testkit.Must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().Bytes(accented)),
		"Windows-1252":               testkit.Must(charmap.Windows1252.NewEncoder().Bytes(accented)),
		"CR":                         bytes.ReplaceAll(accented, []byte("\n"), []byte("\r")),
		"CRLF":                       bytes.ReplaceAll(accented, []byte("\n"), []byte("\r\n")),
		"titles, units and totals":   furnished.text(','),
		"date and time apart":        split.text(','),
		"other words for empty":      blanks.text(','),
		"XLSX":                       furnished.workbook(false),
		"XLSX 1904":                  cases().workbook(true),
		"US dates":                   cases().times(layout("1/2/06 3:04:05 PM")).text(','),
		"day-first dates":            cases().times(layout("2/1/2006 15:04:05")).text(','),
		"month names":                cases().times(layout("02/Jan/06 3:04:05 PM")).text(','),
		"serials":                    cases().times(serial).text(','),
		"other headings": cases().headed("id", "Ticket #", "circuit", "Custom field (Circuit ID)", "reported_at", " OUTAGE START ",
			"restored_at", "Date/Time Cleared", "monthly_rate", "MRC ($)", "bill_day", "Bill-Day").text(','),
		"other spellings": cases().each(money, func(s string) string { return "$" + strings.Replace(s, "2595", "2,595", 1) }).each("state", states.Replace).
			each("emergency", func(string) string { return "TRUE" }).each("cause", func(s string) string { return strings.ToUpper(strings.ReplaceAll(s, "_", " ")) }).text(','),
	} {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(want, answers(t, data, sheet.Mapping{})); diff != "" {
				t.Error(diff)
			}
		})
	}
}
