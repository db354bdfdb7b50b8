package words

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/shopspring/decimal"
)

func TestWording(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{Dollars(decimal.RequireFromString("100507.5")), "$100,507.50"},
		{Dollars(decimal.RequireFromString("-22.5")), "-$22.50"},
		{Dollars(decimal.Zero), "$0.00"},
		{Number(-1000), "-1,000"},
		{Count(1, "miss"), "1 miss"},
		{Count(1200, "miss"), "1,200 misses"},
		{Count(0, "day"), "0 days"},
		{Duration(0), "0 min"},
		{Duration(49*time.Hour + time.Second), "49 h 1 s"},
		{Time(time.Date(2026, 2, 4, 9, 0, 1, 0, time.UTC)), "Wed 2026-02-04 09:00:01 UTC"},
		{Or([]string{"a", "b", "c"}), "a, b or c"},
		{Some([]string{"a", "b", "c", "d", "e", "f", "g"}), "a, b, c, d, e and 2 more"},
		{Fold(" Third-Party "), "thirdparty"},
		{Line("a\x1b[2J\nb\u202e"), "a [2J b "},
		{Clip("héllo", 3), "hé…"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}

func TestTimesAndAmountsReadAsTheLibrariesWriteThem(t *testing.T) {
	denver, err := time.LoadLocation("America/Denver")
	if err != nil {
		t.Fatal(err)
	}
	zones := []*time.Location{time.UTC, denver, time.FixedZone("", -3*3600-1800)}
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		at := time.Unix(random.Int64N(1<<37)-1<<36, 0).In(zones[random.IntN(len(zones))])
		layout := "Mon 2006-01-02 15:04:05 MST"
		if at.Second() == 0 {
			layout = "Mon 2006-01-02 15:04 MST"
		}
		if Time(at) != at.Format(layout) || Date(at) != at.Format(time.DateOnly) {
			t.Fatalf("%v is written %q and %q", at, Time(at), Date(at))
		}
		at = at.Add(time.Duration(random.IntN(2)) * time.Millisecond)
		if got := string(AppendRFC3339(nil, at)); got != at.Format(time.RFC3339Nano) {
			t.Fatalf("%v is written %q", at, got)
		}
		amount := decimal.New(random.Int64()>>random.IntN(64)-50, random.Int32N(6)-4)
		if Amount(amount) != amount.StringFixed(2) {
			t.Fatalf("%v is written %q", amount, Amount(amount))
		}
	}
}
