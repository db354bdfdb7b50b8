package web

import (
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/tracker"
)

func serveIllinois(t *testing.T) *site {
	s := serve(t)
	s.Adopt("il-732")
	s.Load(sheet.Circuits, "circuit,state,service,monthly_rate,exchange,lines\nIL1,IL,line,30,Cedar,23\nIL2,IL,line,30,Elm,4\nIL3,IL,broadband,30,Elm,9\n")
	return s
}

func (s *site) wantLineCounts(n int) {
	s.t.Helper()
	counts := testkit.Get(s.Record, func(v *tracker.View) ([]tracker.LineCount, error) { return v.LineCounts("") })
	if len(counts) != n {
		s.t.Errorf("there are not %d counts: %v", n, counts)
	}
}

func TestLineCountStandsBesideTheCircuitsUntilItIsWithdrawn(t *testing.T) {
	s := serveIllinois(t)
	s.want(s.ask(compliance, "POST /lines", "form=count", "month=03/2026", "state=IL", "lines=many"), "status 422", `value="many"`)
	s.want(s.ask(compliance, "POST /lines", "month=03/2026", "state=IL", "lines=1,250"), "status 303", "shown=2026-03")
	s.ask(compliance, "POST /lines", "month=2026-03", "state=IL", "exchange=cedar", "lines=900")
	s.ask(compliance, "POST /lines", "month=2026-03", "state=MT", "lines=5")
	s.want(s.ask(viewer, "GET /lines"), "1,250", `"n">27<`, `"n">23<`, "No pack uses it")
	s.want(s.ask(compliance, "GET /lines?state=MT"), `value="MT" selected`)
	s.want(s.ask(compliance, "POST /lines/withdraw", "month=2026-03", "state=IL", "lines=1000"), "status 409", "has since changed that count to 1,250")
	s.want(s.ask(compliance, "POST /lines/withdraw", "month=2026-03", "state=IL", "lines=1250"), "status 303")
	s.wantLineCounts(2)
}

func TestLineCountsAreImportedAllOrNone(t *testing.T) {
	s := serveIllinois(t)
	s.want(s.sendFile("/lines/import", "file", "counts.csv", "month,state,lines\n2026-02,IL,10\n2026-13,IL,10\n2026-01,ZZ,10\n"), "status 422", "Row 3", "Row 4")
	s.want(s.sendFile("/lines/import", "file", "counts.csv", "a,b\n1,2\n"), "status 422", "no row has the headings")
	s.want(s.sendFile("/lines/import", "file", "counts.csv", "month,state,lines\n"), "status 422", "no row under its headings")
	s.wantLineCounts(0)

	book := excelize.NewFile()
	testkit.Check(t, book.SetSheetRow("Sheet1", "A1", &[]string{"Month", "State", "Access lines"}))
	testkit.Check(t, book.SetCellValue("Sheet1", "A2", time.Date(2026, 2, 1, 0, 0, 0, 0, time.UTC)))
	testkit.Check(t, book.SetSheetRow("Sheet1", "B2", &[]string{"Illinois", "1250"}))
	s.want(s.sendFile("/lines/import", "file", "counts.xlsx", testkit.Must(book.WriteToBuffer()).String()), "status 303", "shown=2026-02")
	s.wantLineCounts(1)
}
