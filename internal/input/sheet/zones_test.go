package sheet_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
)

func TestTimesInIsTheZoneOfTimesThatNameNone(t *testing.T) {
	const file = "id,reported_at,restored_at\nA,2026-02-03 20:00,2026-02-03T23:00:00-07:00"
	for zone, want := range map[string]string{
		"":        "A none 2026-02-03T20:00:00-07:00 3h0m0s 0.00",
		"UTC":     "A none 2026-02-03T13:00:00-07:00 10h0m0s 22.50",
		"eastern": "A none 2026-02-03T18:00:00-07:00 5h0m0s 0.00",
		"-06:00":  "A none 2026-02-03T19:00:00-07:00 4h0m0s 0.00",
	} {
		if diff := cmp.Diff([]string{want}, answers(t, []byte(file), sheet.Mapping{State: "MT", TimesIn: zone})); diff != "" {
			t.Errorf("%s: %s", zone, diff)
		}
	}
	testkit.Contains(t, account([]byte(file), sheet.Mapping{State: "MT", TimesIn: "Mars"}), `--times-in "Mars" is not a time zone`)
}
