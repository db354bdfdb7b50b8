package web

import (
	"cmp"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type monthsPage struct {
	Tables    []monthsTable
	Companies []string
	OnRequest []option // the packs that are filed only when a Commission asks
	Notices   []*reports.Notice
	Waiting   error // why nothing can be filed, if so
}

// monthsTable has a column for each of some packs of one company.
type monthsTable struct {
	Company string
	Columns []monthsColumn
	Rows    []monthRow
}

// columnsInTable is as many as can be read side by side.
const columnsInTable = 6

// monthsColumn is one company's records under one pack.
type monthsColumn struct {
	Pack    *sla.Pack
	company string
	roster  *tracker.Roster
	begins  sla.Month // that of the state's first ticket
	filings []reports.FiledMonth
}

type monthRow struct {
	Month sla.Month
	Cells []monthCell // by column
}

type monthCell struct {
	Subject reports.Subject
	Filing  *reports.FiledMonth
	Stage   badge
	// Instead takes the place of the stage, where the month has no record of its own.
	Instead string
}

func showMonths(c *call) error {
	if c.Param("form") == "open" {
		return openMonth(c)
	}
	return listMonths(c)
}

func listMonths(c *call) error {
	p := &monthsPage{}
	if err := c.read(p.read); err != nil {
		return err
	}
	return render(c, "months", "Months", p)
}

func (p *monthsPage) read(v *tracker.View) error {
	columns, err := readColumns(v)
	if err != nil || len(columns) == 0 {
		return err
	}
	current := sla.MonthOf(v.Now.In(columns[0].Pack.Zone))
	p.OnRequest = filedOnRequest(columns, current)
	for len(columns) > 0 {
		ofCompany := slices.IndexFunc(columns, func(c monthsColumn) bool { return !strings.EqualFold(c.company, columns[0].company) })
		if ofCompany < 0 {
			ofCompany = len(columns)
		}
		for some := range slices.Chunk(columns[:ofCompany], columnsInTable) {
			p.Tables = append(p.Tables, tableOf(some, current))
		}
		columns = columns[ofCompany:]
	}
	p.Waiting = v.FitToFreeze()
	if p.Companies, err = companyNames(v); err != nil {
		return err
	}
	p.Notices, err = unsentNotices(v)
	return err
}

// readColumns returns them by company, and then by state.
func readColumns(v *tracker.View) (columns []monthsColumn, _ error) {
	states, err := v.States()
	if err != nil {
		return nil, err
	}
	filings, err := reports.Overview(v)
	if err != nil {
		return nil, err
	}
	for _, f := range filings { // a state may have lost its last circuit
		states = append(states, f.State)
	}
	slices.Sort(states)
	for _, state := range slices.Compact(states) {
		if _, unknown := v.Rules.Pack(state); unknown != nil {
			continue
		}
		ofState, err := columnsOf(v, state, filings)
		if err != nil {
			return nil, err
		}
		columns = append(columns, ofState...)
	}
	slices.SortStableFunc(columns, func(a, b monthsColumn) int {
		return cmp.Compare(strings.ToLower(a.company), strings.ToLower(b.company))
	})
	return columns, nil
}

// columnsOf gives a column to each pack and company that has had circuits since a state's first ticket, or has a filing.
func columnsOf(v *tracker.View, state sla.State, filings []reports.FiledMonth) (columns []monthsColumn, _ error) {
	roster, err := v.Roster(state)
	if err != nil {
		return nil, err
	}
	begins, err := v.FirstMonth(state)
	if err != nil {
		return nil, err
	}
	column := func(pack *sla.Pack, company string) *monthsColumn {
		i := slices.IndexFunc(columns, func(c monthsColumn) bool { return c.Pack.ID == pack.ID && strings.EqualFold(c.company, company) })
		if i < 0 {
			i, columns = len(columns), append(columns, monthsColumn{Pack: pack, company: company, roster: roster, begins: begins})
		}
		return &columns[i]
	}
	for _, pack := range roster.Packs {
		current := sla.MonthOf(v.Now.In(pack.Zone))
		for m := cmp.Or(begins, current); m.Compare(current) <= 0; m = m.Add(1) {
			for _, company := range roster.Companies(pack, m) {
				column(pack, company)
			}
		}
	}
	for _, f := range filings {
		if pack, unknown := v.Rules.Named(string(f.Pack)); unknown == nil && pack.State == state {
			c := column(pack, f.Company)
			c.filings = append(c.filings, f)
		}
	}
	return columns, nil
}

// packHeading is a pack's state, and its id where that is another.
func packHeading(p *sla.Pack) string {
	if p.ID == sla.PackID(p.State) {
		return p.Name
	}
	return p.Name + ", " + string(p.ID)
}

func filedOnRequest(columns []monthsColumn, current sla.Month) (packs []option) {
	for _, c := range columns {
		pack := option{string(c.Pack.ID), packHeading(c.Pack)}
		if c.holdsCircuits(current) && c.Pack.Filing(c.company, current).Every == sla.OnRequest && !slices.Contains(packs, pack) {
			packs = append(packs, pack)
		}
	}
	return packs
}

func tableOf(columns []monthsColumn, current sla.Month) monthsTable {
	t := monthsTable{Company: columns[0].company, Columns: columns}
	months := []sla.Month{current.Add(-1)}
	for _, c := range columns {
		for _, f := range c.filings {
			months = append(months, f.Month)
		}
	}
	first := slices.MinFunc(months, sla.Month.Compare)
	for month := current; month.Compare(first) >= 0; month = month.Add(-1) {
		row := monthRow{Month: month}
		for _, c := range columns {
			row.Cells = append(row.Cells, c.cell(month, current))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// cell shows a quarter in the last of its months that has begun.
func (c monthsColumn) cell(month, current sla.Month) monthCell {
	cell := monthCell{Subject: reports.SubjectFor(c.Pack, c.company, month), Stage: badge{"Not filed", "plain"}}
	hasMonth := func(f reports.FiledMonth) bool { return slices.Contains(f.Subject().Months(), month) }
	if i := slices.IndexFunc(c.filings, hasMonth); i >= 0 {
		cell.Filing, cell.Subject = &c.filings[i], c.filings[i].Subject()
	}
	switch {
	case cell.Subject.Month != month && month != current:
		cell.Instead = "Part of " + cell.Subject.Period()
	case cell.Filing != nil:
		cell.Stage = stageBadge(cell.Filing.Stage)
	case !slices.ContainsFunc(cell.Subject.Months(), c.holdsCircuits):
		cell.Instead = "Does not apply"
	case month == current:
		cell.Stage.Text = "Running"
	case month.Compare(c.begins) < 0:
		cell.Stage.Text = "No tickets yet"
	case c.Pack.Filing(c.company, month).Every == sla.OnRequest && !cell.Subject.Quarter:
		cell.Stage.Text = "On request"
	}
	return cell
}

func (c monthsColumn) holdsCircuits(m sla.Month) bool {
	return slices.ContainsFunc(c.roster.Companies(c.Pack, m), func(name string) bool { return strings.EqualFold(name, c.company) })
}

func stageBadge(stage reports.Stage) badge {
	b := badge{sentence(string(stage)), "warn"}
	switch stage {
	case reports.StageRunning, complaints.StageWithdrawn:
		b.Tone = "plain"
	case reports.StageSigned, reports.StageSent, complaints.StageAnswered:
		b.Tone = "good"
	case reports.StageMailRefused:
		b.Tone = "bad"
	default:
	}
	return b
}

// openMonth leads to the record that the form names, which need not be in a table.
func openMonth(c *call) error {
	fields := c.values().Reader()
	fields.Need("pack", "month")
	choice := reports.Choice{Pack: c.Param("pack"), Company: c.Param("company"), Month: typed.Get(fields, "month", typed.Month)}
	if err := fields.Err(); err != nil {
		return c.again(err, listMonths)
	}
	subject, err := tracker.Get(c.ctx(), c.Tracker, choice.Subject)
	if err != nil {
		return c.again(err, listMonths)
	}
	return c.redirect(subjectPath(subject))
}
