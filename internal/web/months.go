package web

import (
	"slices"

	"github.com/restoral/restoral/internal/typed"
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
	Filing *reports.Filing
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
	p.Packs = slices.DeleteFunc(v.Rules.Packs(), func(pack *sla.Pack) bool { return !slices.Contains(states, pack.State) })
	filings, err := reports.LatestFilings(v)
	if err != nil || len(p.Packs) == 0 {
		return err
	}
	steps, err := reports.Steps(v, "", sla.Month{})
	if err != nil {
		return err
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
			if i := slices.IndexFunc(filings, func(f reports.Filing) bool { return f.State == pack.State && f.Month == month }); i >= 0 {
				cell.Filing, cell.Stage = &filings[i], stageOf(&filings[i], steps)
			} else if month == current {
				cell.Stage.Text = "Running"
			}
			row.Cells = append(row.Cells, cell)
		}
		p.Rows = append(p.Rows, row)
	}
	p.Waiting = v.FitToFreeze()
	p.Notices, err = unsentNotices(v)
	return err
}

func stageOf(f *reports.Filing, steps []reports.Step) badge {
	stage := badge{"To sign off", "warn"}
	for _, s := range steps {
		switch {
		case s.Filing() != f.Name():
		case s.Kind == reports.FiledByHand || s.Kind == reports.Mailed && !s.LeftAt.IsZero():
			return badge{"Sent", "good"}
		case s.Kind == reports.Mailed:
			stage = badge{"Mail waiting", "warn"}
		case s.Kind == reports.SignedOff:
			stage = badge{"Signed off", "good"}
		}
	}
	return stage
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
			return c.download("trouble-reports", format, records.Write)
		})
	}
	if err != nil {
		return c.again(err, showMonths)
	}
	return nil
}
