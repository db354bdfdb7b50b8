package trends

import "github.com/restoral/restoral/sla"

// lineCounter gives a report's groups the lines of one state.
type lineCounter struct {
	Query
	census *sla.StateCensus
}

// countLines gives some months their lines, from the month in which each state's record begins.
func (r *Report) countLines(months Span) error {
	// The rate of one cause or technician is over all the lines that the rest of the query takes.
	q := r.Query.Without(ByCauseCode).Without(ByTechnician)
	for state, begins := range r.begins {
		census, err := r.selection.view.StateCensus(state)
		if err != nil {
			return err
		}
		c := lineCounter{q, census}
		for month := range (Span{later(months.From, sla.MonthOf(begins)), months.To}).Months() {
			c.each(month, "", func(_ *place, lines int) { r.All.cell(month).Lines += lines })
			if q.By.HasLines() {
				c.each(month, q.By, func(p *place, lines int) { r.addLines(p.group(q.By), month, lines) })
			}
		}
	}
	return nil
}

// addLines passes over a group that has had no ticket.
func (r *Report) addLines(key groupKey, month sla.Month, lines int) {
	if g := r.groups[key.folded()]; g != nil {
		g.cell(month).Lines += lines
	}
}

// each visits a month's selected lines, in parts no finer than a grouping needs:
// a count that was entered for a whole company says nothing of its exchanges.
func (c lineCounter) each(month sla.Month, by Grouping, visit func(p *place, lines int)) {
	needs := func(part Grouping) bool {
		_, selected := c.Only[part]
		return selected || by == part
	}
	services := []sla.Service{""}
	if needs(ByService) {
		services = sla.Services()
	}
	for _, service := range services {
		for _, count := range c.census.Lines(month, service, needs(ByExchange)) {
			p := place{state: count.State, exchange: count.Exchange, company: count.Company, service: service}
			if c.selects(&p) {
				visit(&p, count.Lines)
			}
		}
	}
}
