package xlsx_test

import (
	"archive/zip"
	"bytes"
	"flag"
	"fmt"
	"html"
	"io"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/shopspring/decimal"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/restoral/restoral/internal/input/xlsx"
	"github.com/restoral/restoral/internal/testing/testkit"
)

// TestMain fixes the seed, so that a run repeats. -rapid.seed overrides it.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1904", "rapid.nofailfile": "true", "rapid.shrinktime": "3s"} {
		testkit.Must(0, flag.Set(name, value))
	}
	os.Exit(m.Run())
}

const (
	indexPart   = "xl/workbook.xml"
	sheetPart   = "xl/worksheets/sheet1.xml"
	stringsPart = "xl/sharedStrings.xml"
	stylesPart  = "xl/styles.xml"
)

// parts are a workbook's, by name.
type parts map[string]string

func index(settings string) string {
	return `<workbook>` + settings + `<sheets><sheet name="Log" sheetId="7" r:id="rId1"/></sheets></workbook>`
}

func withRows(rows string) parts {
	return parts{
		indexPart:                    index(""),
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="rId1" Type="x/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
		sheetPart:                    `<worksheet><sheetData>` + rows + `</sheetData></worksheet>`,
	}
}

func (p parts) with(name, content string) parts {
	p[name] = content
	return p
}

func (p parts) zipped() []byte {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, name := range slices.Sorted(maps.Keys(p)) {
		testkit.Must(io.WriteString(testkit.Must(archive.Create(name)), p[name]))
	}
	testkit.Must(0, archive.Close())
	return data.Bytes()
}

func lines(s *xlsx.Sheet) (all []string) {
	for r := range s.Rows() {
		all = append(all, fmt.Sprintf("%d:%s", r.Number, strings.Join(r.Cells, "|")))
	}
	return all
}

// text gives the first sheet's rows, or the error.
func text(data []byte) string {
	book, err := xlsx.Read(data)
	if err != nil {
		return err.Error()
	}
	return strings.Join(lines(book.Sheets[0]), " ")
}

func inline(text string) string { return `<c t="inlineStr"><is>` + text + `</is></c>` }

func TestCellsAreReadHoweverTheyAreWritten(t *testing.T) {
	row := func(cells string) parts { return withRows(`<row>` + cells + `</row>`) }
	sheet := func(content string) parts { return withRows("").with(sheetPart, content) }
	uncalculated := func(rows string) parts {
		return withRows(rows).with(indexPart, index(`<calcPr fullCalcOnLoad="true"/>`))
	}
	const one = `<worksheet><sheetData><row><c t="str"><v>é</v></c></row></sheetData></worksheet>`
	for name, c := range map[string]struct {
		parts parts
		want  string
	}{
		"entities":        {row(inline(`<t>a&amp;lt;&#233;&#x41;&quot; R&D</t>`)), `1:a&lt;éA" R&D`},
		"CDATA":           {row(inline(`<t>a<![CDATA[<b>&amp;]]]><!-- <c> -->c</t>`)), "1:a<b>&amp;]c"},
		"runs":            {row(inline(`<r><rPr><b/></rPr><t>Sample </t></r> <r><t>Mill</t></r><rPh><t>mil</t></rPh>`)), "1:Sample Mill"},
		"escapes":         {row(inline("<t>a_x000D_\r\nb_x005F_x000D__xD83D__xDE00_ _x_</t>")), "1:a\r\nb_x000D_😀 _x_"},
		"no references":   {withRows(`<row/><row><c/><c><v>1</v></c><c r="E2"><v>2</v></c><c><v>3</v></c></row><row><c r="A9"><v>4</v></c></row>`), "2:|1|||2|3 9:4"},
		"kinds of value":  {row(`<c t="b"><v>1</v></c><c t="e"><v>#N/A</v></c><c t="d"><v>2026-02-03T09:00:00</v></c><c><v> 1.25E+11 </v></c><c><v>7.0</v></c>`), "1:TRUE|#N/A|2026-02-03T09:00:00|125000000000|7"},
		"shared strings":  {row(`<c t="s"><v>2</v></c><c t="s"><v>1</v></c><c t="s"><v>0</v></c>`).with(stringsPart, `<sst><si><t>a</t></si><si/><si><r><t>b</t></r></si></sst>`), "1:b||a"},
		"prefixes":        {sheet("\ufeff<?xml version='1.0'?>\n<x:worksheet><x:sheetData>\n <x:row x:ht='a>b' r = '3'>\n <x:c t='str'\nr='B3' ><x:v>a</x:v></x:c ></x:row></x:sheetData></x:worksheet>"), "3:|a"},
		"UTF-16":          {sheet(testkit.Must(unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(one))), "1:é"},
		"Latin-1":         {sheet(`<?xml version="1.0" encoding="ISO-8859-1"?>` + strings.Replace(one, "é", "\xe9", 1)), "1:é"},
		"merged cells":    {sheet(`<worksheet><sheetData><row><c><v>1</v></c></row><row><c r="B2"><v>2</v></c></row><row><c r="B3"><v>3</v></c></row></sheetData><mergeCells><mergeCell ref="A1:A2"/></mergeCells></worksheet>`), "1:1 2:1|2 3:|3"},
		"far empty cells": {withRows(`<row r="1"><c r="A1"><v>1</v></c><c r="XFD1" s="1"/></row><row r="1048576"><c r="XFD1048576"/></row>`), "1:1"},
		"no result":       {row(`<c><f>1+1</f></c><c s="0" t="n"><f t="shared" si="0"/><v /></c><c t="str"><f>""</f></c><c t="str"><f>""</f><v/></c><c><f>0</f><v>0</v></c>`), "1:#UNSAVED!|#UNSAVED!|#UNSAVED!||0"},
		"placeholders":    {uncalculated(`<row><c><f>1+1</f><v>0</v></c><c t="str"><f>A1</f><v></v></c><c t="b"><f>A1</f><v>0</v></c><c><v>0</v></c></row>`), "1:#UNSAVED!|#UNSAVED!|#UNSAVED!|0"},
		"a true zero":     {uncalculated(`<row><c><f>1-1</f><v>0</v></c></row><row><c><f>1+1</f><v>2</v></c></row>`), "1:0 2:2"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := text(c.parts.zipped()); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func formatted(code, value string) parts {
	styles := `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="` + html.EscapeString(code) + `"/></numFmts>` +
		`<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="164"><alignment/></xf></cellXfs></styleSheet>`
	return withRows(`<row><c s="1"><v>`+value+`</v></c></row>`).with(stylesPart, styles)
}

func TestFormatsTakeNothingFromANumber(t *testing.T) {
	const phone = `[<=9999999]###\-####;\(###\)\ ###\-####`
	for _, c := range []struct{ code, value, text, amount string }{
		{`"MAR-"0000`, "1042", "MAR-1042", "1042"},
		{`\D\S\-000000`, "42", "DS-000042", "42"},
		{`MAR-00`, "1042", "MAR-1042", "1042"},
		{`"T"General`, "7", "T7", "7"},
		{`00\:00`, "30", "00:30", "30"},
		{phone, "5550100", "555-0100", "5550100"},
		{phone, "4065550100", "(406) 555-0100", "4065550100"},
		{`0"00"`, "675", "67500", "675"},
		{`"$"0`, "675.5", "675.5", ""},
		{`#,##0`, "1042", "1042", ""},
		{`0.00,"K"`, "1350", "1350", ""},
		{`#,##0,.00`, "1350.555", "1350.555", ""},
		{`0,`, "1350", "1350", ""},
		{`0.00E+00`, "1350.555", "1350.555", ""},
		{`0.00%`, "675", "675", ""},
		{`0%`, "0.07", "7%", ""},
		{`0.0`, "675.25", "675.25", ""},
		{`0.00`, "46056.38888888889", "46056.38888888889", "46056.39"},
		{`_("$"* #,##0.00_);_("$"* \(#,##0.00\);_("$"* "-"??_)`, "1.005", "1.005", "1.01"},
		{`0.00" a month"`, "12.1", "12.10", "12.1"},
		{`m/d/yy`, "46056", "2026-02-03", ""},
		{`[$-409]mmmm`, "46056.375", "2026-02-03 09:00:00", ""},
		{`dddd`, "46056.375", "2026-02-03 09:00:00", ""},
		{`h AM/PM`, "46056.38888888889", "2026-02-03 09:20:00", ""},
		{`yyyy-mm-dd"T"hh:mm:ss.000;@`, "46056", "2026-02-03 00:00:00", ""},
		{`h:mm`, "0.38888888889", "09:20:00", ""},
		{`[h]:mm`, "1.5", "36:00:00", ""},
		{`m/d/yy`, "-1", "-1", ""},
	} {
		s := testkit.Must(xlsx.Read(formatted(c.code, c.value).zipped())).Sheets[0]
		got := lines(s)
		s.ReadAmounts(0)
		if c.amount == "" {
			c.amount = c.text
		}
		if diff := cmp.Diff([]string{"1:" + c.text, "1:" + c.amount}, append(got, lines(s)...)); diff != "" {
			t.Errorf("%s as %s: %s", c.value, c.code, diff)
		}
	}
}

// Under any format at all, a number is given as itself, as itself in cents, or as the time that it stands for.
func TestNoFormatChangesAnAmount(t *testing.T) {
	tokens := rapid.SliceOfN(rapid.SampledFrom([]string{
		"0", "00", "#", "?", ",", ".", ".00", "%", "E+", "/", ";", "@", "General", "-", " ", "$", `"MAR"`, `"`, `\d`, `\`, "_)", "*x",
		"[Red]", "[$-409]", "[<100]", "[>=5000]", "[h]", "[", "yy", "m", "d", "h", "s", ":", "AM/PM", "é",
	}), 0, 8)
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			code := strings.Join(tokens.Draw(t, "format"), "")
			eighths := rapid.Int64Range(40_000*8, 50_000*8).Draw(t, "eighths")
			n := decimal.New(eighths*125, -3)
			s := testkit.Must(xlsx.Read(formatted(code, n.String()).zipped())).Sheets[0]
			s.ReadAmounts(0)
			at := time.Date(1899, time.December, 30, 3*int(eighths), 0, 0, 0, time.UTC)
			right := []string{n.String(), n.StringFixed(2), at.Format(time.DateTime), strings.TrimSuffix(at.Format(time.DateTime), " 00:00:00")}
			if got := strings.TrimPrefix(lines(s)[0], "1:"); !slices.Contains(right, got) {
				t.Fatalf("%s as %s is read as %s", n, code, got)
			}
		}
	})
}

func TestDamagedAndOversizedWorkbooksAreRefusedInLittleMemory(t *testing.T) {
	long := func(megabytes int) string { return inline("<t>" + strings.Repeat("x", megabytes<<20) + "</t>") }
	for want, p := range map[string]parts{
		"not an XLSX workbook":            {"content.xml": "<document/>"},
		"cut short":                       withRows("").with(sheetPart, `<worksheet><sheetData><row><c><v>1</v></c></row>`),
		"text is missing":                 withRows(`<row><c t="s"><v>0</v></c></row>`),
		"out of order":                    withRows(`<row r="2"><c><v>1</v></c></row><row r="2"><c><v>1</v></c></row>`),
		"document type":                   withRows("").with(sheetPart, `<!DOCTYPE a [<!ENTITY b "c">]><worksheet/>`),
		"not UTF-8":                       withRows(`<row>` + inline("<t>\xe9</t>") + `</row>`),
		"tag that does not end":           withRows(`<row a="` + strings.Repeat("x", 1<<20) + `"/>`),
		"longer than the limit of 4 MB":   withRows(`<row>` + long(20) + `</row>`),
		"unpacks to more than the limit":  withRows(`<row>` + long(65) + `</row>`),
		"million cells or 256 MB of text": withRows(strings.Repeat(`<row><c t="s"><v>0</v></c></row>`, 300)).with(stringsPart, "<sst><si><t>"+strings.Repeat("x", 1<<20)+"</t></si></sst>"),
	} {
		data := p.zipped()
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		testkit.Contains(t, text(data), want)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; used > 40<<20 {
			t.Errorf("%s: allocated %d MB", want, used>>20)
		}
	}
}

func TestWrongChecksumIsNoticed(t *testing.T) {
	data := withRows(`<row><c><v>1</v></c></row>`).zipped()
	const checksumAt = 16
	data[bytes.LastIndex(data, []byte("PK\x01\x02"))+checksumAt]++
	testkit.Contains(t, text(data), "damaged", "checksum")
}

func TestAgreesWithExcelize(t *testing.T) {
	value := rapid.OneOf(
		rapid.Just("").AsAny(),
		rapid.StringOfN(rapid.RuneFrom([]rune("ab <>&\"'_x0D\n\té青😀]")), 1, 12, -1).AsAny(),
		rapid.IntRange(-5, 1e9).AsAny(),
		rapid.Map(rapid.IntRange(0, 1e6), func(n int) float64 { return float64(n) / 64 }).AsAny(),
		rapid.Bool().AsAny(),
		rapid.Map(rapid.Int64Range(1e9, 2e9), func(s int64) time.Time { return time.Unix(s, 0).UTC() }).AsAny(),
	)
	rapid.Check(t, func(t *rapid.T) {
		f := excelize.NewFile()
		date1904 := rapid.Bool().Draw(t, "1904")
		testkit.Must(0, f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &date1904}))
		testkit.Must(f.NewSheet("R&D"))
		testkit.Must(0, f.SetSheetVisible("R&D", false))
		inISO := testkit.Must(f.NewStyle(&excelize.Style{CustomNumFmt: new("yyyy-mm-dd hh:mm:ss")}))
		stream := testkit.Must(f.NewStreamWriter("R&D")) // which writes strings inline
		for i, row := range rapid.SliceOfN(rapid.SliceOfN(value, 0, 30), 0, 12).Draw(t, "rows") {
			testkit.Must(0, f.SetSheetRow("Sheet1", fmt.Sprint("B", 2*i+1), &row))
			for j, v := range row {
				if _, isTime := v.(time.Time); isTime {
					name := testkit.Must(excelize.CoordinatesToCellName(j+2, 2*i+1))
					testkit.Must(0, f.SetCellStyle("Sheet1", name, name, inISO))
					row[j] = excelize.Cell{StyleID: inISO, Value: v}
				}
			}
			testkit.Must(0, stream.SetRow(fmt.Sprint("A", i+1), row))
		}
		testkit.Must(0, stream.Flush())
		data := testkit.Must(f.WriteToBuffer()).Bytes()

		theirs := testkit.Must(excelize.OpenReader(bytes.NewReader(data)))
		ours := testkit.Must(xlsx.Read(data))
		if len(ours.Sheets) != 2 || ours.Sheets[0].Hidden || !ours.Sheets[1].Hidden || ours.Date1904 != date1904 {
			t.Fatalf("got %+v", ours)
		}
		for _, s := range ours.Sheets {
			var want []string
			for i, cells := range testkit.Must(theirs.GetRows(s.Name)) {
				if len(cells) > 0 {
					want = append(want, fmt.Sprintf("%d:%s", i+1, strings.Join(cells, "|")))
				}
			}
			if diff := cmp.Diff(want, lines(s)); diff != "" {
				t.Fatal(s.Name, diff)
			}
		}
	})
}

func TestMangledWorkbooksAreReadOrRefused(t *testing.T) {
	pieces := []string{"", "<", ">", "/", `"`, "&", "&#", "_x", "<![CDATA[", "<!--", "</row>", "<c>", "<row>", "9999999999", "-1", "ZZZZ", "[", ";", `\`, "1e308", "NaN"}
	rapid.Check(t, func(t *rapid.T) {
		p := formatted(`[<5]"A"00;m/d/yy h:mm`, "46056.5").with(stringsPart, `<sst><si><r><t>a&amp;b</t></r></si></sst>`).with(sheetPart,
			`<worksheet><sheetData><row r="1"><c r="A1" s="1"><f>1</f><v>46056.5</v></c><c t="s"><v>0</v></c></row><row r="2"><c s="1" r="B2"><v>4</v></c></row></sheetData>`+
				`<mergeCells><mergeCell ref="A1:A2"/></mergeCells></worksheet>`)
		name := rapid.SampledFrom(slices.Sorted(maps.Keys(p))).Draw(t, "part")
		for range rapid.IntRange(1, 3).Draw(t, "changes") {
			from := rapid.IntRange(0, len(p[name])).Draw(t, "from")
			to := min(from+rapid.IntRange(0, 6).Draw(t, "length"), len(p[name]))
			p[name] = p[name][:from] + rapid.SampledFrom(pieces).Draw(t, "piece") + p[name][to:]
		}
		book, err := xlsx.Read(p.zipped())
		if err != nil {
			if !strings.Contains(err.Error(), "workbook") {
				t.Fatalf("the error is not worded for a user: %v", err)
			}
			return
		}
		last := 0
		for r := range book.Sheets[0].Rows() {
			if r.Number <= last || len(r.Cells) > xlsx.MaxColumns {
				t.Fatalf("row %d follows row %d, with %d cells", r.Number, last, len(r.Cells))
			}
			last = r.Number
		}
	})
}

func BenchmarkRead(b *testing.B) {
	const rows = 100_000
	var sheet, shared strings.Builder
	for i := range rows {
		fmt.Fprintf(&shared, "<si><t>T%07d</t></si>", i)
		fmt.Fprintf(&sheet, `<row r="%d" spans="1:9">`, i+1)
		for _, column := range "ABCDE" {
			fmt.Fprintf(&sheet, `<c r="%c%d" t="s"><v>%d</v></c>`, column, i+1, i*int(column)%rows)
		}
		fmt.Fprintf(&sheet, `<c r="F%d"><v>675</v></c><c r="G%[1]d" t="inlineStr"><is><t>third_party</t></is></c>`, i+1)
		fmt.Fprintf(&sheet, `<c r="H%d" s="1"><v>%v</v></c><c r="I%[1]d" s="1"><v>%[3]v</v></c></row>`, i+1, 45000+float64(i)/137, 45001+float64(i)/137)
	}
	data := formatted("m/d/yy h:mm", "").with(sheetPart, withRows(sheet.String())[sheetPart]).with(stringsPart, "<sst>"+shared.String()+"</sst>").zipped()
	b.ReportAllocs()
	for b.Loop() {
		testkit.Must(xlsx.Read(data))
	}
}
