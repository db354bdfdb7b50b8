package sla

import "strings"

// OnRecord returns what the circuits come to for a count's month and group, whatever
// was entered. It goes by the first pack that counts lines then, and reports whether one does.
func (c *Census) OnRecord(count LineCount) (lines int, counted bool) {
	for _, p := range c.rules.Of(count.State) {
		if !p.CountsLines() || p.Covers(count.Company, count.Month) == CoversNone {
			continue
		}
		for g, changes := range c.changes[p.ID] {
			inExchange := count.Exchange == "" || strings.EqualFold(g.exchange, count.Exchange)
			if inExchange && strings.EqualFold(g.company, count.Company) {
				lines += sumThrough(changes, count.Month)
			}
		}
		return lines, true
	}
	return 0, false
}

func sumThrough(changes map[Month]int, last Month) (sum int) {
	for month, by := range changes {
		if month.Compare(last) <= 0 {
			sum += by
		}
	}
	return sum
}
