package sheet_test

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
)

func sampleFile(name string) []byte {
	return testkit.Must(os.ReadFile("../../../testdata/faults/" + name))
}

// mapped is a mapping for Missouri with some options, each as NAME VALUE.
func mapped(t *testing.T, options ...string) sheet.Mapping {
	t.Helper()
	m := sheet.Mapping{State: "MO"}
	for _, option := range options {
		switch name, value, _ := strings.Cut(option, " "); name {
		case "--map":
			testkit.Check(t, m.MapColumn(value))
		case "--map-value":
			testkit.Check(t, m.MapValue(value))
		case "--header-row":
			m.HeaderRow = testkit.Must(sheet.ParseHeaderRow(value))
		default:
			t.Fatalf("no such option: %s", option)
		}
	}
	return m
}

func TestValuesAreTranslatedInAnySpelling(t *testing.T) {
	for setting, want := range map[string]string{
		"cause:CPE=customer":          "map[cause:map[CPE:customer]]",
		"cause=CPE:customer":          "map[cause:map[CPE:customer]]",
		"cause=CPE=customer":          "map[cause:map[CPE:customer]]",
		"Cause: CPE : customer":       "map[cause:map[CPE:customer]]",
		"status=Closed: dup=void":     "map[status:map[Closed: dup:void]]",
		"status:a=b:void":             "map[status:map[a=b:void]]",
		"circuit=a:b=c":               "map[circuit:map[a:b=c]]",
		"timezone:Site 1=UTC-05:00":   "map[timezone:map[Site 1:UTC-05:00]]",
		"excuse:does not apply here=": "map[excuse:map[does not apply here:]]",
	} {
		if got := fmt.Sprint(mapped(t, "--map-value "+setting).Values); got != want {
			t.Errorf("%s gives %s, want %s", setting, got, want)
		}
	}
}

func TestWrongTranslationNamesTheChoices(t *testing.T) {
	for setting, want := range map[string]string{
		"Merged":             "is not FIELD:THEIRS=OURS",
		"Merged=void":        `"Merged" is not a field; use id, circuit`,
		"status=void":        "is not FIELD:THEIRS=OURS",
		"status:Parked=gone": "use open, closed, reopened or void",
		"cause:CPE=theirs":   "use company, nature",
		"emergency:P1=high":  "is not yes or no",
		"state:Mo.=Atlantis": `"Atlantis"`,
		"State:Parked=open":  "use --map-value 'status:Parked=open'",
	} {
		var m sheet.Mapping
		err := m.MapValue(setting)
		if err == nil {
			_, err = read([]byte("id,opened\nA,2026-02-03 09:00"), m)
		}
		if !errors.Is(err, sheet.ErrSetting) {
			t.Errorf("%s gives %v", setting, err)
		}
		testkit.Contains(t, fmt.Sprint(err), want)
	}
}

func TestSavedMappingKeepsItsHeaderRowAndYieldsToOptions(t *testing.T) {
	var text strings.Builder
	testkit.Check(t, mapped(t, "--header-row 0", "--map-value status:Parked=open").Write(&text))
	saved := testkit.Must(sheet.ParseMapping("saved", []byte(text.String())))
	m := saved.Under(mapped(t, "--map-value status:PARKED=void"))
	if got := fmt.Sprint(*m.HeaderRow, m.Values); got != "0 map[status:map[PARKED:void]]" {
		t.Errorf("got %s", got)
	}
}

func TestColumnsAreNamedByHeadingLetterOrNumber(t *testing.T) {
	const file = "Nr,C,von,bis\nT1,x,2026-02-03 09:00,2026-02-03 11:00"
	testkit.Contains(t, account([]byte(file), mapped(t, "--map id=a", "--map circuit=C", "--map reported_at=column C", "--map restored_at=4")),
		"1 read [{id Nr} {circuit C} {reported_at von} {restored_at bis}]")
	testkit.Contains(t, account([]byte(file), mapped(t, "--map reported_at=E")), `it has no column "E"`)
}

func TestRefusedRowsAreReadAgainByTheSameMapping(t *testing.T) {
	const rows = "A,2026-02-03 09:00,2026-02-03 11:00\nB,2026-02-03 09:00,soon\n"
	for headerRow, file := range map[string]string{"0": rows, "3": "Log\n\nNr,von,bis\n" + rows} {
		m := mapped(t, "--header-row "+headerRow, "--map id=A", "--map reported_at=B", "--map restored_at=3")
		var rejects strings.Builder
		testkit.Check(t, testkit.Must(read([]byte(file), m)).WriteRejects(&rejects))
		mended := strings.Replace(rejects.String(), "soon", "2026-02-03 10:00", 1)
		if got := outcomes(t, []byte(mended), m); got != "met 0" {
			t.Errorf("%s gives %s", mended, got)
		}
	}
}

func TestOutlineOffersChoicesForAFileThatCannotBeRead(t *testing.T) {
	src := &sheet.Source{Data: []byte("Log\n\nNr,von,von,\nT1,2026-02-03 09:00,2026-02-03 11:00,x")}
	want := &sheet.Outline{
		HeaderRow: 3,
		Rows: []sheet.RawRow{
			{Number: 1, Cells: []string{"Log", "", "", ""}},
			{Number: 3, Cells: []string{"Nr", "von", "von", ""}},
			{Number: 4, Cells: []string{"T1", "2026-02-03 09:00", "2026-02-03 11:00", "x"}},
		},
		Columns: []sheet.OutlineColumn{
			{Letter: "A", Heading: "Nr", Name: "Nr", Example: "T1"},
			{Letter: "B", Heading: "von", Name: "von", Example: "2026-02-03 09:00"},
			{Letter: "C", Heading: "von", Name: "C", Example: "2026-02-03 11:00"},
			{Letter: "D", Name: "D", Example: "x"},
		},
	}
	if diff := cmp.Diff(want, testkit.Must(sheet.OutlineOf(src, sheet.Options{Content: sheet.Tickets}))); diff != "" {
		t.Error(diff)
	}
	wrongRow := testkit.Must(sheet.OutlineOf(src, sheet.Options{Content: sheet.Tickets, Mapping: mapped(t, "--header-row 2")}))
	if diff := cmp.Diff(want.Rows, wrongRow.Rows); diff != "" {
		t.Error(diff)
	}
}

func TestUnknownValuesAreListedByField(t *testing.T) {
	const file = `id,opened,status,cause
A,2026-02-03 09:00,Parked,CPE
B,2026-02-03 09:00,parked,nature
C,2026-02-03 09:00,Open,OSP
D,2026-02-03 09:00,Open,NA`
	f := testkit.Must(read([]byte(file), mapped(t, "--map-value cause:osp=company")))
	want := []sheet.UnknownValue{{Field: sheet.FieldStatus, Value: "Parked", Rows: 2}, {Field: sla.FieldCause, Value: "CPE", Rows: 1}}
	if diff := cmp.Diff(want, f.UnknownValues(sla.Builtin())); diff != "" {
		t.Error(diff)
	}
}
