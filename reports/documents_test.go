package reports_test

import (
	"bytes"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/dbtest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func written(t *testing.T, write func(io.Writer, reports.Format) error, format reports.Format) []byte {
	t.Helper()
	var b bytes.Buffer
	testkit.Check(t, write(&b, format))
	return b.Bytes()
}

func pdfText(t *testing.T, pdf []byte) string {
	t.Helper()
	if _, err := exec.LookPath("pdftotext"); err != nil {
		dbtest.Lacking(t, "pdftotext, from Poppler")
	}
	cmd := exec.CommandContext(t.Context(), "pdftotext", "-layout", "-", "-")
	cmd.Stdin = bytes.NewReader(pdf)
	return string(testkit.Must(cmd.Output()))
}

// sheetsText gives every cell of a workbook as it is shown, and fails on a formula.
func sheetsText(t *testing.T, xlsx []byte, o excelize.Options) string {
	t.Helper()
	f := testkit.Must(excelize.OpenReader(bytes.NewReader(xlsx)))
	var b strings.Builder
	for _, name := range f.GetSheetList() {
		for r, row := range testkit.Must(f.GetRows(name, o)) {
			for c := range row {
				if formula := testkit.Must(f.GetCellFormula(name, testkit.Must(excelize.CoordinatesToCellName(c+1, r+1)))); formula != "" {
					t.Errorf("%s has the formula %s", name, formula)
				}
			}
			fmt.Fprintf(&b, "%s|%s\n", name, strings.Join(row, "|"))
		}
	}
	return b.String()
}

func sample(t *testing.T) *testkit.Record {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, `id,circuit,state,customer,exchange,kind,reported_at,restored_at,emergency,cause,excuse,description
TK1,C1,ID,Café Señor Nguyễn 🙂,Alder,,2026-03-03 08:00,2026-03-04 10:30,,company,,=HYPERLINK(1)
TK2,C2,ID,=Sample Clinic,Alder,,2026-03-07 13:00,2026-03-10 13:00,,nature,disaster,Flood
TK3,C3,ID,Sample Motel,Birch,,2026-03-11 08:00,2026-03-11 10:00,yes,company,,
TK4,C3,ID,Sample Motel,Birch,,2026-03-11 09:00,2026-03-11 09:30,,nature,,
TK5,C3,ID,Sample Motel,Birch,impaired,2026-03-12 08:00,2026-03-12 09:00,,,,
TK6,C3,ID,Sample Motel,Birch,surrender,2026-03-13 08:00,2026-03-13 09:00,,,,
TK7,C3,ID,Sample Motel,Birch,,2026-02-11 08:00,2026-02-11 10:00,,company,,
`)
	return r
}

func monthly(r *testkit.Record, state sla.State, m string) *reports.Record {
	return testkit.Get(r, func(v *tracker.View) (*reports.Record, error) { return reports.Monthly(v, state, testkit.Month(m)) })
}

func TestRecordMatchesItsGoldenFiles(t *testing.T) {
	record := monthly(sample(t), "ID", "2026-03")
	record.Pack = new(*record.Pack)
	record.Pack.Digest = "digest"
	for name, got := range map[string][]byte{
		"record.txt":      written(t, record.Write, reports.Table),
		"record.xlsx.txt": []byte(sheetsText(t, written(t, record.Write, reports.XLSX), excelize.Options{})),
		"commission.json": written(t, record.ForCommission().Write, reports.JSON),
		"commission.csv":  written(t, record.ForCommission().Write, reports.CSV),
	} {
		path := filepath.Join("../testdata/golden", name)
		if *update {
			testkit.Check(t, os.WriteFile(path, got, 0o600))
		}
		if diff := cmp.Diff(string(testkit.Must(os.ReadFile(path))), string(got)); diff != "" {
			t.Errorf("%s differs; if that is meant, run go test ./reports -update:\n%s", name, diff)
		}
	}
}

func TestWorkbookHasRealDatesAndNumbers(t *testing.T) {
	raw := sheetsText(t, written(t, monthly(sample(t), "ID", "2026-03").Write, reports.XLSX), excelize.Options{RawCellValue: true})
	testkit.Contains(t, raw, "C1|46085.33333", "|675|", "Percent cleared|66.66\n", "|=HYPERLINK(1)|")
}

func TestCommissionsCopyNamesNoCustomerOrTicket(t *testing.T) {
	r := sample(t)
	f := filerOf(t, r)
	f.Letterhead = reports.Letterhead{Name: "Example Téléphone Co.", Address: "1 Sample Road\nExampleton", Signer: "Compliance Manager"}
	testkit.Must(f.FileDue(t.Context()))
	sendMarchByHand(t, f, "ID")
	r.Correct("TK1", tracker.Set(func(t *tracker.Ticket) { t.Cause = sla.CauseCustomer }))
	wantFiled(t, f, "ID-2026-03-r2")
	read := func(name string) []byte {
		return testkit.Must(os.ReadFile(filepath.Join(f.Folder, "ID-2026-03-r2"+name)))
	}

	testkit.Contains(t, pdfText(t, read(".pdf")), "Café Señor Nguyễn", "It was changed by manager", "1 Sample Road", "Compliance Manager, for Example Téléphone Co.")
	public := pdfText(t, read("-commission.pdf")) + string(read("-commission.csv"))
	testkit.Contains(t, public, "amended (revision 2)", "Missed: 1 → 0", "Idaho Public Utilities Commission", "Page 1 of ")
	if leak := regexp.MustCompile(`TK\d|Café|Clinic|Motel|as the log`).FindString(public); leak != "" {
		t.Errorf("the Commission's copy has %q", leak)
	}
}

func TestLongTableRepeatsItsHeadingsAndLosesNoRow(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	csv := header
	for i := range 500 {
		csv += fmt.Sprintf("TK%d,C%d,MO,2026-03-03 08:00,2026-03-05 09:00\n", i, i)
	}
	r.Load(sheet.Tickets, csv)
	text := pdfText(t, written(t, monthly(r, "MO", "2026-03").Write, reports.PDF))
	for i, page := range strings.Split(text, "\f") {
		if strings.Contains(page, "TK") && !strings.Contains(page, "Customer and circuit") {
			t.Errorf("page %d has no headings", i+1)
		}
	}
	if pages := strings.Count(text, "\f"); strings.Count(text, "TK") != 500 || !strings.Contains(text, fmt.Sprintf("Page %d of %[1]d", pages)) {
		t.Errorf("%d rows on %d pages", strings.Count(text, "TK"), pages)
	}
}

func TestRecordsRequestHasEachReportWithItsHistory(t *testing.T) {
	r := sample(t)
	r.Do("TK3", tracker.Set(func(t *tracker.Ticket) { t.Void = true }))
	testkit.Check(t, r.Read(t.Context(), func(v *tracker.View) error {
		records := testkit.Must(reports.FindRecords(v, reports.RecordsRequest{State: "ID", From: testkit.At("2026-02-12"), To: testkit.At("2026-03-12"), Customer: "sample motel"}))
		if len(records.Tickets) != 3 {
			t.Errorf("%d tickets, want TK3 to TK5", len(records.Tickets))
		}
		testkit.Contains(t, string(written(t, records.Write, reports.CSV)), "voided by manager (command): as the log shows", "\nTK5,")
		testkit.Contains(t, sheetsText(t, written(t, records.Write, reports.XLSX), excelize.Options{}), "History|TK3|2|2026-04-10 12:00:00 MDT|manager|command|voided|as the log shows|void: yes")
		return nil
	}))
}
