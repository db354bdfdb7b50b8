package web

import (
	"slices"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type monthsPage struct {
	Packs   []*sla.Pack
	Rows    []monthRow
	Notices []*reports.Notice
	Waiting error // why nothing can be filed, if so
}

type monthRow struct {
	Month sla.Month
	Cells []monthCell // by pack
}

type monthCell struct {
	State  sla.State
	Filing *reports.FiledMonth
	Stage  badge
}

func showMonths(c *call) error {
	p := &monthsPage{}
	if err := c.read(p.read); err != nil {
		return err
	}
	return render(c, "months", "Months", p)
}

func (p *monthsPage) read(v *tracker.View) error {
	states, err := v.States()
	if err != nil {
		return err
	}
	filings, err := reports.Overview(v)
	if err != nil {
		return err
	}
	for _, f := range filings { // a state may have lost its last circuit
		states = append(states, f.State)
	}
	p.Packs = slices.DeleteFunc(v.Rules.Packs(), func(pack *sla.Pack) bool { return !slices.Contains(states, pack.State) })
	if len(p.Packs) == 0 {
		return nil
	}

	begins := map[sla.State]sla.Month{}
	for _, pack := range p.Packs {
		if begins[pack.State], err = v.FirstMonth(pack.State); err != nil {
			return err
		}
	}
	current := sla.MonthOf(v.Now.In(p.Packs[0].Zone))
	first := current.Add(-1)
	for _, f := range filings {
		if f.Month.Compare(first) < 0 {
			first = f.Month
		}
	}
	for month := current; month.Compare(first) >= 0; month = month.Add(-1) {
		row := monthRow{Month: month}
		for _, pack := range p.Packs {
			cell := monthCell{State: pack.State, Stage: badge{"Not filed", "plain"}}
			if i := slices.IndexFunc(filings, func(f reports.FiledMonth) bool { return f.State == pack.State && f.Month == month }); i >= 0 {
				cell.Filing, cell.Stage = &filings[i], stageBadge(filings[i].Stage)
			} else if month == current {
				cell.Stage.Text = "Running"
			} else if month.Compare(begins[pack.State]) < 0 {
				cell.Stage.Text = "No tickets yet"
			}
			row.Cells = append(row.Cells, cell)
		}
		p.Rows = append(p.Rows, row)
	}
	p.Waiting = v.FitToFreeze()
	p.Notices, err = unsentNotices(v)
	return err
}

func stageBadge(stage reports.Stage) badge {
	b := badge{sentence(string(stage)), "warn"}
	switch stage {
	case reports.StageSigned, reports.StageSent:
		b.Tone = "good"
	case reports.StageMailRefused:
		b.Tone = "bad"
	default:
	}
	return b
}

func downloadRecords(c *call) error {
	format, err := c.format(reports.XLSX, reports.CSV)
	if err != nil {
		return err
	}
	fields := c.values().Reader()
	fields.Need("state", "from", "to")
	q := reports.RecordsRequest{State: sla.State(c.Param("state")), From: typed.Get(fields, "from", typed.Date), To: typed.Get(fields, "to", typed.Date),
		Circuit: c.Param("circuit"), Customer: c.Param("customer")}
	if err = fields.Err(); err == nil {
		err = c.read(func(v *tracker.View) error {
			records, err := reports.FindRecords(v, q)
			if err != nil {
				return err
			}
			if len(records.Tickets) == 0 {
				return tracker.Errorf(tracker.NotFound, "no trouble report on record matches this request, so there is no file to download")
			}
			return c.download("trouble-reports", format, records.Write)
		})
	}
	if err != nil {
		return c.again(err, showMonths)
	}
	return nil
}
