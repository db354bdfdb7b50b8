package words

import (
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
