package typed_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
)

func TestTimeOfDayAloneIsToday(t *testing.T) {
	parse := typed.Time(testkit.At("2026-04-07 09:14"))
	for text, want := range map[string]string{
		"9:15": "2026-04-07 09:15", "2:30 pm": "2026-04-07 14:30", "3pm": "2026-04-07 15:00", "0815": "2026-04-07 08:15", "now": "2026-04-07 09:14",
		"Yesterday 23:50": "2026-04-06 23:50", "tomorrow 10am": "2026-04-08 10:00", "4/1/26 8:00": "2026-04-01 08:00",
	} {
		if got, err := parse(text); err != nil || !got.Equal(testkit.At(want)) {
			t.Errorf("%q is %v, %v", text, got, err)
		}
	}
}

func TestTimeTextReadsBackThroughTheDoubledHour(t *testing.T) {
	for _, zone := range []*time.Location{testkit.Zone, testkit.Must(sla.ParseZone("Europe/Paris"))} {
		for at := testkit.At("2026-11-01 00:00"); at.Hour() < 3; at = at.Add(15*time.Minute + 20*time.Second) {
			if back, err := typed.Time(at.In(zone))(typed.TimeText(at, zone)); err != nil || !back.Equal(at) {
				t.Errorf("%v comes back as %v, %v", at, back, err)
			}
		}
	}
}

func TestEveryFaultOfACircuitIsListed(t *testing.T) {
	_, err := typed.Values{"state": "ID", "service": "ds3", "taxes": "-1", "bill_day": "40"}.Circuit(sla.Builtin())
	testkit.Contains(t, fmt.Sprint(err), "circuit is needed", "taxes is negative", "bill_day is not a day", "monthly_rate is needed")
}
