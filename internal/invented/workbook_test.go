package invented_test

import (
	"bytes"
	"encoding/csv"
	"slices"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/invented"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/tracker"
)

func TestWorkbookHoldsTheSameTicketsAsTheCSV(t *testing.T) {
	r := testkit.New(t, "2026-04-01 08:00")
	f := invented.File{Tickets: 400, Circuits: 40, Years: 1, Open: 5, Layout: invented.LocalISO}
	var text, workbook bytes.Buffer
	testkit.Check(t, f.Write(&text, r.Now()))
	testkit.Check(t, f.WriteWorkbook(&workbook, r.Now()))

	r.Load(sheet.Tickets, text.String())
	if again := r.Load(sheet.Tickets, workbook.String()); again.Tickets != (tracker.Counts{Unchanged: 400}) || again.Circuits.Changed > 0 {
		t.Errorf("tickets: %s; circuits: %s; %v", again.Tickets, again.Circuits, again.Updates)
	}

	cells := testkit.Must(testkit.Must(excelize.OpenReader(&workbook)).GetRows("Tickets"))
	rows := testkit.Must(csv.NewReader(&text).ReadAll())
	if len(cells) != len(rows) || !slices.Equal(cells[400][:5], rows[400][:5]) {
		t.Errorf("excelize reads %d rows, the last as %q", len(cells), cells[len(cells)-1])
	}
}
