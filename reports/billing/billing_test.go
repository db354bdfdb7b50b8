package billing_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/xuri/excelize/v2"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/billing"
	"github.com/restoral/restoral/tracker"
)

const acme = `name: acme
date_form: mm/dd/yyyy
sign: negative
columns:
  - {field: customer, heading: "=WHO"}
  - {text: CR, heading: TYPE}
  - {field: billing_period}
  - {field: charge_code}
  - {field: amount}
  - {field: wording}
charges:
  - {code: OOS}
  - {state: il, code: SQC, wording: "Service Quality Credit {ticket}"}
  - {kind: goodwill, wording: "@Courtesy"}
  - {kind: adjustment, code: ADJ}
`

func save(t *testing.T, r *testkit.Record, text string) error {
	layout, err := billing.Parse([]byte(text))
	if err == nil {
		_, err = billing.Save(t.Context(), r.Tracker, testkit.Manager, *layout, billing.AnyVersion)
	}
	return err
}

func begin(t *testing.T) *testkit.Record {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Adopt("il-732")
	r.Load(sheet.Tickets, `id,circuit,state,service,monthly_rate,customer,reported_at,restored_at
A,ID1,ID,pri,675,=1+1,2026-03-03 08:00,2026-03-05 09:00
B,IL1,IL,line,30,Sample Household,2026-03-03 08:00,2026-03-05 10:00
`)
	testkit.Check(t, r.GrantGoodwill(t.Context(), testkit.Manager, tracker.Goodwill{Circuit: "IL1", Amount: decimal.NewFromInt(5), Reason: "An apology"}))
	testkit.Check(t, save(t, r, acme))
	return r
}

func export(t *testing.T, r *testkit.Record, name string) int64 {
	layout := testkit.Get(r, func(v *tracker.View) (*billing.Layout, error) { return billing.Choose(v, name) })
	return testkit.Must(billing.Export(t.Context(), r.Tracker, testkit.Manager, "", layout, nil)).Number
}

func written(t *testing.T, r *testkit.Record, batch int64, format reports.Format) string {
	var out bytes.Buffer
	testkit.Check(t, testkit.Get(r, func(v *tracker.View) (*reports.Statement, error) { return reports.Batch(v, batch) }).Write(&out, format))
	return out.String()
}

func TestBatchKeepsTheLayoutThatItWasMadeWith(t *testing.T) {
	r := begin(t)
	const want = `'=WHO,TYPE,billing_period,charge_code,amount,wording
'=1+1,CR,03/01/2026,OOS,-675.00,"Credit for late restoration of service, Mar 3, 2026, ticket A"
Sample Household,CR,03/01/2026,SQC,-9.90,Service Quality Credit B
Sample Household,CR,04/01/2026,OOS,-5.00,'@Courtesy
`
	batch := export(t, r, "ACME")
	for _, then := range []func() error{
		func() error { return nil },
		func() error { return save(t, r, "{name: acme, columns: [{field: amount}]}") },
		func() error { return billing.Remove(t.Context(), r.Tracker, testkit.Manager, "acme") },
	} {
		testkit.Check(t, then())
		if got := written(t, r, batch, reports.CSV); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestAdjustmentHasItsOwnCodeAndTheOtherSign(t *testing.T) {
	r := begin(t)
	testkit.Contains(t, written(t, r, export(t, r, ""), reports.CSV), "batch,account,customer,")
	testkit.Check(t, billing.SetDefault(t.Context(), r.Tracker, testkit.Manager, "acme"))
	testkit.Contains(t, fmt.Sprint(billing.Remove(t.Context(), r.Tracker, testkit.Manager, "acme")), "is the default")
	r.Correct("B", tracker.Set(func(t *tracker.Ticket) { t.Void = true }))
	batch := export(t, r, "")
	testkit.Contains(t, written(t, r, batch, reports.CSV), "ADJ,9.90,Adjustment: Service Quality Credit B\n")
	testkit.Contains(t, written(t, r, batch, reports.JSON), `"amount": "-9.90"`, `"charge_code": "ADJ"`)
}

func TestWorkbookHasNumbersDatesAndNoFormula(t *testing.T) {
	r := begin(t)
	content := []byte(written(t, r, export(t, r, "acme"), reports.XLSX))
	book := testkit.Must(excelize.OpenReader(bytes.NewReader(content)))
	testkit.Contains(t, fmt.Sprint(testkit.Must(book.GetRows("Credits"))), "[=1+1 CR 03/01/2026 OOS")
	testkit.Contains(t, fmt.Sprint(testkit.Must(book.GetRows("Credits", excelize.Options{RawCellValue: true}))), "CR 46082 OOS -675 ")
	for _, cell := range []string{"A1", "A2"} {
		if formula := testkit.Must(book.GetCellFormula("Credits", cell)); formula != "" {
			t.Errorf("%s has the formula %s", cell, formula)
		}
	}
}

func TestFixedQuantityKeepsItsSignAndAFormulaStaysText(t *testing.T) {
	layout := testkit.Must(billing.Parse([]byte(`columns: [{text: "-1", heading: QTY}, {text: "-1+2", heading: SUM}, {text: "007", heading: CODE}, {field: amount}]`)))
	sample := testkit.Get(begin(t), func(v *tracker.View) (string, error) { return billing.Sample(v, *layout) })
	testkit.Contains(t, sample, "\n-1,'-1+2,007,675.00")
}

func TestLayoutEditedFromAnOlderVersionIsRefusedAndThenMerged(t *testing.T) {
	r := begin(t)
	testkit.Check(t, save(t, r, acme))
	named := func(v *tracker.View) (*billing.Saved, error) { return billing.Named(v, "acme") }
	mine := testkit.Get(r, named)
	testkit.Check(t, save(t, r, strings.NewReplacer("mm/dd/yyyy", "yyyymmdd", "negative", "positive").Replace(acme)))

	mine.DateForm = "DD/MM/YYYY"
	_, err := billing.Save(t.Context(), r.Tracker, testkit.Manager, mine.Layout, mine.Version)
	testkit.Contains(t, fmt.Sprint(err), "changed the dates after you opened this layout")
	theirs := testkit.Get(r, named)
	merged := testkit.Get(r, func(v *tracker.View) (billing.Layout, error) { return theirs.Merged(v, mine.Layout, mine.Version) })
	if merged.DateForm != "DD/MM/YYYY" || merged.Sign != billing.Positive {
		t.Errorf("merged to %+v", merged)
	}
}

func TestWrongLayoutIsRefusedWithTheChoices(t *testing.T) {
	r := begin(t)
	const good = "name: x\ncolumns: [{field: amount}]\n"
	for text, want := range map[string]string{
		"":                                                          "the file is empty",
		good + "colums: []":                                         `line 3: "colums" is not a key here; a layout has name,`,
		"name: x\ncolumns: [amount]":                                "line 2: this has the wrong form",
		good + "sign: minus":                                        "use positive or negative",
		good + "date_form: D.M.Y":                                   "use YYYY-MM-DD, MM/DD/YYYY",
		good + "charges: [{kind: x, code: A}]":                      "use month, day, scale, cumulative, surrender, goodwill or adjustment",
		good + "charges: [{pack: x, code: A}]":                      "il-732",
		good + "charges: [{wording: '{x}'}]":                        "use {ticket}, {circuit} or {section}",
		good + "charges: [{code: A}, {code: B}]":                    "rows 1 and 2",
		"name: standard\ncolumns: [{field: amount}]":                "choose another",
		"name: x\ncolumns: [{field: acount}]":                       `"account", "customer"`,
		"name: x\ncolumns: [{field: account}]":                      "need one with the field amount",
		"name: x\ncolumns: [{field: amount}, {field: charge_code}]": "add a row with only a code",
	} {
		testkit.Contains(t, fmt.Sprint(save(t, r, text)), want)
	}
}
