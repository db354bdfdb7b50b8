package pdf_test

import (
	"bytes"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/testing/dbtest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports/internal/pdf"
)

// printed returns the text of a document of two pages that has a name everywhere.
func printed(t *testing.T, name string) string {
	if _, err := exec.LookPath("pdftotext"); err != nil {
		dbtest.Lacking(t, "pdftotext, from Poppler")
	}
	d := pdf.New("Record of "+name, time.Time{}, name, nil)
	d.Table(nil, []bool{false}, [][]string{{name}})
	d.Blank(35)
	d.Paragraph(name)
	var file bytes.Buffer
	testkit.Check(t, d.Write(&file))
	cmd := exec.CommandContext(t.Context(), "pdftotext", "-layout", "-", "-")
	cmd.Stdin = &file
	return string(testkit.Must(cmd.Output()))
}

func TestNameIsNeverTakenForThePageCount(t *testing.T) {
	text := printed(t, "Café {nb} Sample")
	testkit.Contains(t, text, "Page 1 of 2", "Page 2 of 2")
	if strings.Count(text, "Café {nb} Sample") != 5 || strings.Contains(text, "cannot print") {
		t.Error(text)
	}
}

func TestEveryPageSaysWhatCouldNotBePrinted(t *testing.T) {
	text := printed(t, "青空 Sample")
	if strings.Count(text, "?? Sample") != 5 || strings.Count(text, "cannot print: U+7A7A and U+9752.") != 2 {
		t.Error(text)
	}
}

func TestUnprintable(t *testing.T) {
	for text, want := range map[string]string{
		"Café Łódź Nguyễn Ελλάς Союз “§” – €5 × 2 → …?": "",
		"Cafe\u0301\tand\na line": "",
		"空青空":                     "空青",
		"\u0645\u062e \u05d0":     "\u05d0\u062e\u0645",
		"☎🙂\xff":                  "☎\ufffd🙂",
	} {
		if got := string(pdf.Unprintable(text)); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
