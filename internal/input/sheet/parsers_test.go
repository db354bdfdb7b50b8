package sheet

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// dice draws the same inputs in every run.
type dice struct{ *rand.Rand }

func newDice() dice { return dice{rand.New(rand.NewPCG(1, 2))} }

func (d dice) oneOf(choices ...string) string { return choices[d.IntN(len(choices))] }

func (d dice) some(most int, choices ...string) string {
	var b strings.Builder
	for range d.IntN(most + 1) {
		b.WriteString(d.oneOf(choices...))
	}
	return b.String()
}

// slip leaves a text alone, or adds, drops or changes one byte.
func (d dice) slip(text, bytes string) string {
	at := d.IntN(len(text) + 1)
	switch b := string(bytes[d.IntN(len(bytes))]); d.IntN(6) {
	case 0:
		return text[:at] + b + text[at:]
	case 1:
		return text[:at] + text[min(at+1, len(text)):]
	case 2:
		return text[:at] + b + text[min(at+1, len(text)):]
	}
	return text
}

func (d dice) csv() string {
	var b strings.Builder
	for range d.IntN(6) {
		for i := range d.IntN(5) {
			if i > 0 {
				b.WriteString(",")
			}
			if d.IntN(2) == 0 {
				b.WriteString(d.some(3, "a", "é", " ", "1", ";"))
			} else {
				b.WriteString(d.some(1, " ") + `"` + d.some(4, "a", ",", `""`, "\n", "\r\n", " ", "2026-02-03 09:00") + `"`)
			}
		}
		b.WriteString(d.oneOf("\n", "\r\n"))
	}
	return d.oneOf(b.String(), strings.TrimRight(b.String(), "\r\n"))
}

func cutAll(content string, through func(io.Reader) io.Reader) (rows []row) {
	t := &text{open: func() io.Reader { return through(strings.NewReader(content)) }}
	for r := range t.rows(',') {
		r.cells = slices.Clone(r.cells)
		rows = append(rows, r)
	}
	return rows
}

func whole(r io.Reader) io.Reader { return r }

func TestValidCSVIsCutAsTheStandardLibraryCutsIt(t *testing.T) {
	d := newDice()
	for range 2000 {
		content := d.csv()
		standard := csv.NewReader(strings.NewReader(content))
		standard.FieldsPerRecord, standard.TrimLeadingSpace = -1, true
		want, err := standard.ReadAll()
		got := cutAll(content, whole)
		if err != nil || !slices.EqualFunc(got, want, func(r row, cells []string) bool { return r.fault == "" && slices.Equal(r.cells, cells) }) {
			t.Fatalf("%q gives %#v, want %q (%v)", content, got, want, err)
		}
	}
}

func TestAnyTextIsCutAlikeWholeAndInPieces(t *testing.T) {
	d := newDice()
	for range 1000 {
		content := d.slip(d.slip(strings.ReplaceAll(d.csv(), "\r", ""), "\" ,\n"), `"`)
		if got, want := fmt.Sprintf("%#v", cutAll(content, iotest.OneByteReader)), fmt.Sprintf("%#v", cutAll(content, whole)); got != want {
			t.Fatalf("%q gives %s in pieces, and %s whole", content, got, want)
		}
	}
}

func TestLinesThatBreakTheRulesOnQuotes(t *testing.T) {
	for line, want := range map[string][]string{
		`a,4" pipe,b`:            {"a", `4" pipe`, "b"},
		`"a" ,"b"  `:             {"a", "b"},
		`"the "big" one","x""y"`: {`the "big" one`, `x"y`},
		`"a" ,`:                  {"a", ""},
	} {
		if got := cutAll(line, whole); len(got) != 1 || got[0].fault != "" || !slices.Equal(got[0].cells, want) {
			t.Errorf("%s gives %#v, want %q", line, got, want)
		}
	}
}

func TestScannedStampsAreThoseThatPatternsGive(t *testing.T) {
	d, scanned := newDice(), 0
	for range 30_000 {
		date := d.oneOf("2006-01-02", "2006/1/2", "2006.01.02", "1/2/2006", "01/02/06", "2.1.2006", "2-1-06", "02/Jan/06", "2-Jan-2006", "2006-Jan-02", "Jan 2, 2006", "Jan 02 06", "")
		clock := d.oneOf("15:04", "15:04:05", "15:04:05.000", "3:04 PM", "03:04:05 PM", "3:04pm", "15:04 PM", "")
		zone := d.oneOf("", "", "", "Z07:00", "-0700", " -07:00", "-07", " MST")
		at := time.Unix(d.Int64N(4e9), 0).In(time.FixedZone(d.oneOf("UTC", "CST", "pdt", "XYZ"), (d.IntN(9)-6)*1800))
		text := strings.TrimSpace(at.Format(date + d.oneOf(" ", " ", "T") + clock + zone))
		if d.IntN(20) == 0 {
			text = fmt.Sprintf("%.*f", d.IntN(6), d.Float64()*80000)
		}
		text = d.slip(text, "0019 :-/.,+TZapm")
		got, ok := scanStamp(text)
		if !ok {
			continue
		}
		scanned++
		if want, ok := matchStamp(text); !ok || got != want {
			t.Errorf("%q is scanned as %+v, but matched as %+v, %v", text, got, want, ok)
		}
	}
	if scanned < 10_000 {
		t.Errorf("only %d were scanned", scanned)
	}
}

func TestTimesAreReadAsTheyWereWritten(t *testing.T) {
	d := newDice()
	for range 5000 {
		date := d.oneOf("2006-01-02", "2006/1/2", "1/2/2006", "01/02/06", "02/Jan/06", "2-Jan-2006", "2 January 2006", "Jan 2, 2006", "Mon, 02 Jan 2006", "Monday, January 2, 2006")
		clock := d.oneOf(" 15:04", " 15:04:05", " 15:04:05.000", " 3:04 PM", " 03:04:05 PM", " 3:04pm")
		offset, zone := d.oneOf("", " Z07:00", " -0700", " -07:00"), time.UTC
		if offset != "" {
			zone = time.FixedZone("", (d.IntN(41)-20)*1800)
		}
		at := time.Unix(1e9+d.Int64N(1e9), 0).Truncate(time.Minute).In(zone)
		text := at.Format(date + clock + offset)
		if got, err := ParseTime(text, time.UTC); err != nil || !got.Equal(at) {
			t.Errorf("%q is read as %v, %v", text, got, err)
		}
	}
}

func TestAmountsAreReadAsTheyWereWritten(t *testing.T) {
	d := newDice()
	for range 3000 {
		cents := d.Int64N(1 << d.IntN(30))
		whole, point := words.Number(int(cents/100)), "."
		switch d.IntN(3) {
		case 0:
			whole = strings.ReplaceAll(whole, ",", "")
		case 1:
			whole, point = strings.ReplaceAll(whole, ",", d.oneOf(".", " ", "\u00a0", "'", "")), ","
		}
		text := fmt.Sprintf("%s%s%s%02d%s", d.oneOf("", "$", "$ ", "USD "), whole, point, cents%100, d.oneOf("", "/mo", " per month"))
		if got, err := ParseMoney(text); err != nil || !got.Equal(decimal.New(cents, -2)) {
			t.Errorf("%q is read as %v, %v", text, got, err)
		}
	}
}

func TestUsualFormsNeedNoPattern(t *testing.T) {
	for _, text := range []string{"2026-02-03 09:15", "2026-02-03T09:15:00-06:00", "2026-02-03T15:15:00.123Z", "2/3/2026 9:15 AM", "02/03/2026 09:15:07 PM", "03/Feb/26 9:15 AM", "2026-02-03", "9:15 PM"} {
		if _, ok := scanStamp(text); !ok {
			t.Errorf("%q is not scanned", text)
		}
	}
}

func TestScannedAmountsAndOffsetsAreThoseThatPatternsGive(t *testing.T) {
	d := newDice()
	for range 3000 {
		amount := d.slip(d.oneOf("", "$")+d.some(10, "0", "1", "7")+d.oneOf("", ".00", ".05", ".5", ".125"), "$.,-0 ")
		if cents, ok := scanCents(amount); ok {
			if want, err := matchMoney(amount); err != nil || want.Exponent() != -2 || want.CoefficientInt64() != cents {
				t.Errorf("%q is scanned as %d cents, but matched as %v, %v", amount, cents, want, err)
			}
		}
		offset := d.slip(fmt.Sprintf("%s%02d%s", d.oneOf("+", "-"), d.IntN(17), d.oneOf("", ":00", "30", ":60")), "0:+")
		if seconds, ok := scanOffset(offset); ok {
			zone, ok := zoneOfTime(offset, time.UTC)
			if _, want := time.Unix(0, 0).In(zone).Zone(); !ok || seconds != want {
				t.Errorf("%q is scanned as %d seconds, but matched as %d, %v", offset, seconds, want, ok)
			}
		}
	}
}

func TestRememberedOffsetsAreTheZones(t *testing.T) {
	d := newDice()
	for _, name := range []string{"America/Chicago", "America/Phoenix", "America/Indiana/Knox", "Australia/Lord_Howe", "Europe/Dublin", "UTC"} {
		zone, err := sla.ParseZone(name)
		if err != nil {
			t.Fatal(err)
		}
		remembered := offsets{zone: zone}
		for range 3000 {
			at := time.Unix(d.Int64N(4e9), 0).In(zone)
			if _, change := at.ZoneBounds(); !change.IsZero() && d.IntN(2) == 0 {
				at = change.Add(time.Duration(d.IntN(3)-1) * time.Second)
			}
			if _, want := at.Zone(); remembered.at(at.Unix()) != int64(want) {
				t.Fatalf("%v has the offset %d, want %d", at, remembered.at(at.Unix()), want)
			}
		}
	}
}

func TestFileThatChangesIsNotReadAgain(t *testing.T) {
	first := strings.Repeat("x", 2*blockSize)
	for name, c := range map[string]struct {
		second string
		want   error
	}{
		"the same":  {first, nil},
		"rewritten": {first[1:] + "y", errChanged},
		"longer":    {first + "x", errChanged},
		"shorter":   {first[:blockSize], errChanged},
	} {
		f := newSteadyFile(strings.NewReader(first), int64(len(first)))
		if got, err := io.ReadAll(f.reader()); string(got) != first || err != nil {
			t.Fatal(len(got), err)
		}
		f.file = strings.NewReader(c.second)
		if _, err := io.ReadAll(f.reader()); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
