package invented

import (
	"fmt"

	"github.com/restoral/restoral/sla"
)

// The two hold between them a clock that stands, both further shapes of credit, and every measure.
const (
	firstRule = `
      restoration_window: {section: "1", hours: 24, skip: [sunday, holidays], customer_side: none}
      scale_credit: {section: "2", bands: [{over_hours: 30, each: {hours: 24, round: exact, share: 1/30}}, {over_hours: 48, share: 0.33}]}
      standards:
        - {id: cleared, section: "3", measure: cleared_percent, at_least: 95, excused: left_out, notice: {short: 3, of: 5}}
        - {id: rate, section: "4", measure: reports_per_100_lines, at_most: 6, per: exchange}
        - {id: repeats, section: "5", measure: repeat_percent, within_days: 30, at_most: 20}`
	secondRule = `
      cumulative_credit: {section: "1", over_hours: 24, days_per_month: 30}`
)

// Rules returns the texts of two packs for each state of a [File], so that three hold each of its tickets.
func Rules() (texts []string) {
	for _, tariff := range sla.Builtin().Packs() {
		for i, rules := range []string{firstRule, secondRule} {
			texts = append(texts, fmt.Sprintf("id: %[1]s-%[2]d\nauthority: commission\nstate: %[1]s\nname: %[3]s\ntitle: Example Rule %[2]d\n"+
				"commission: Example Commission\nzone: %[4]s\nversions:\n  - rules:%[5]s\n", tariff.State, i+1, tariff.Name, tariff.Zone, rules))
		}
	}
	return texts
}
