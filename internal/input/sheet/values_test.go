package sheet

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/sla"
)

var denver, _ = sla.ParseZone("America/Denver")

var times = map[string]string{
	"2026-02-03 21:05":                  "2026-02-03T21:05:00-07:00",
	"2026-02-03T21:05:07.891":           "2026-02-03T21:05:07-07:00",
	"2026-02-04T04:05:00Z":              "2026-02-03T21:05:00-07:00",
	"2026-02-03T22:05:00.000-0600":      "2026-02-03T21:05:00-07:00",
	"2026-02-04 09:35:00 +05:30":        "2026-02-03T21:05:00-07:00",
	"2026-02-04 04:05:00+00":            "2026-02-03T21:05:00-07:00",
	"2026-02-03 21:05:00 -0700 MST":     "2026-02-03T21:05:00-07:00",
	"20260204T040500Z":                  "2026-02-03T21:05:00-07:00",
	"2/3/26 9:05 PM":                    "2026-02-03T21:05:00-07:00",
	"2/3/2026 9:05\u202fp.m.":           "2026-02-03T21:05:00-07:00",
	"2/3/2026 9:05p":                    "2026-02-03T21:05:00-07:00",
	"02/03/2026 2105":                   "2026-02-03T21:05:00-07:00",
	"2/3/2026 12:05 AM":                 "2026-02-03T00:05:00-07:00",
	"2/3/2026 12 pm":                    "2026-02-03T12:00:00-07:00",
	"2/3/2026 24:00":                    "2026-02-04T00:00:00-07:00",
	"03/Feb/26 9:05 PM":                 "2026-02-03T21:05:00-07:00",
	"Tuesday, February 3rd, 2026 21:05": "2026-02-03T21:05:00-07:00",
	"Feb 3, 2026 at 9:05 PM":            "2026-02-03T21:05:00-07:00",
	"Tue Feb  3 20:05:00 PST 2026":      "2026-02-03T21:05:00-07:00",
	"21:05 2/3/2026":                    "2026-02-03T21:05:00-07:00",
	"2026-07-03 22:05 CT":               "2026-07-03T21:05:00-06:00",
	"46056.878472222":                   "2026-02-03T21:05:00-07:00",
	"1770177900":                        "2026-02-03T21:05:00-07:00",
	"2026-11-01 01:30":                  "2026-11-01T01:30:00-06:00",
	"2026-11-01 01:30 MST":              "2026-11-01T01:30:00-07:00",

	"2026-03-08 02:30":        "the clocks skipped it",
	"2026-02-03":              "no time of day",
	"46056":                   "no time of day",
	"2026-02-30 09:00":        "not a date on the calendar",
	"2026-02-03 25:00":        "no clock shows",
	"2026-02-03 13:00 AM":     "is not a date and time",
	"2026-02-03 09:00 CET":    "is not a date and time",
	"2026-02-03 09:00+25:00":  "offset that no zone has",
	"2/3 09:00":               "is not a date and time",
	"about 2/3/2026 09:00":    "is not a date and time",
	"2/3/2026 09:00 to 11:00": "is not a date and time",
}

func TestTimes(t *testing.T) {
	for text, want := range times {
		at, err := ParseTime(text, denver)
		got := at.Format(time.RFC3339)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

var amounts = map[string]string{
	"675": "675", "$1,350.00": "1350", "675,00": "675", "1.350,50": "1350.5", "1 350,5 $": "1350.5", "1,350": "1350", ".5": "0.5",
	"USD 32.50/mo": "32.5", "42.100000000000001": "42.1", "675.0000": "675", "(5.00)": "-5", "\u22125": "-5", "6.7500E+02": "675",
	"1.350": "could have", "1e10000": "not an amount", "1.35E+03": "not an amount", "€675": "not an amount", "1,35,0": "not an amount", "$": "not an amount",
}

func TestAmounts(t *testing.T) {
	for text, want := range amounts {
		got, err := ParseMoney(text)
		if err == nil && got.String() != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestZoneNamesFollowTheState(t *testing.T) {
	for _, c := range []struct{ text, state, want string }{
		{"Mountain", "AZ", "America/Phoenix"}, {"MST", "ID", "America/Boise"}, {"PT", "ID", "America/Los_Angeles"}, {"america/los angeles", "ID", "America/Los_Angeles"},
	} {
		pack, _ := sla.Builtin().Pack(sla.State(c.state))
		if got, err := ParseZone(c.text, pack); err != nil || got.String() != c.want {
			t.Errorf("%q in %s: got %v, %v", c.text, c.state, got, err)
		}
	}
}

func FuzzTime(f *testing.F) {
	for text := range times {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		at, err := ParseTime(text, denver)
		if err != nil || at.Year() < 1900 || at.Year() > 9998 {
			return
		}
		if again, err := ParseTime(at.Format(time.RFC3339), denver); err != nil || !again.Equal(at) {
			t.Errorf("%q reads as %s, which reads as %s, %v", text, at, again, err)
		}
	})
}

func FuzzMoney(f *testing.F) {
	for text := range amounts {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		amount, err := ParseMoney(text)
		if err != nil {
			return
		}
		if again, err := ParseMoney(amount.StringFixed(2)); len(amount.String()) > 40 || err == nil && !again.Equal(amount.Round(2)) {
			t.Errorf("%q reads as %s, which reads as %s", text, amount, again)
		}
	})
}

func FuzzHolds(f *testing.F) {
	f.Add("no_access=2026-04-07 10:00..2026-04-07 13:00|Impaired Use = 4/7/26 11:00 .. ")
	f.Add("maintenance=..|=")
	f.Fuzz(func(t *testing.T, text string) {
		holds, err := new(calendar).holds(text, denver)
		for _, h := range holds {
			if _, unknown := sla.ParseHoldKind(string(h.Kind)); err != nil || unknown != nil || h.Start.IsZero() {
				t.Error(fmt.Sprintf("%q reads as", text), holds, err)
			}
		}
	})
}
