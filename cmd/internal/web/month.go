package web

import (
	"maps"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/chart"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type monthPage struct {
	*reports.Closing
	Chart      chart.Chart
	Documents  [][]reports.Document // by filing
	Commission []string             // its addresses
	Unfileable error                // why it can be neither filed nor amended now, if so
}

// Latest returns the month's latest filing, or nil.
func (p monthPage) Latest() *reports.Filing {
	if len(p.Filings) == 0 {
		return nil
	}
	return &p.Filings[0]
}

// month reads the state and month of the path.
func (c *call) month() (sla.State, sla.Month, error) {
	pack, stateErr := c.Tracker.Rules().Pack(sla.State(c.r.PathValue("state")))
	month, monthErr := sla.ParseMonth(c.r.PathValue("month"))
	if stateErr != nil || monthErr != nil {
		return "", month, tracker.Errorf(tracker.NotFound, "there is no such state or month")
	}
	return pack.State, month, nil
}

// readMonth runs fn on the closing of the path's month.
func (c *call) readMonth(fn func(*tracker.View, *reports.Closing) error) error {
	state, month, err := c.month()
	if err != nil {
		return err
	}
	return c.read(func(v *tracker.View) error {
		closing, err := reports.Close(v, state, month)
		if err != nil {
			return err
		}
		return fn(v, closing)
	})
}

func showMonth(c *call) error {
	return c.readMonth(func(v *tracker.View, closing *reports.Closing) error {
		p := monthPage{Closing: closing, Chart: chart.Of(closing.Record.Year), Commission: c.Notifier.CommissionAddresses(closing.Record.State)}
		p.Unfileable = c.Filer.CanFile(closing)
		for _, f := range closing.Filings {
			documents, err := f.Documents(v)
			if err != nil {
				return err
			}
			p.Documents = append(p.Documents, documents)
		}
		return render(c, "month", closing.Record.Title(), p)
	})
}

func downloadRecord(c *call) error {
	format, err := c.format(reports.PDF, reports.XLSX, reports.CSV, reports.JSON)
	if err != nil {
		return err
	}
	return c.readMonth(func(_ *tracker.View, closing *reports.Closing) error {
		r := closing.Record
		name := "draft-" + string(r.State) + "-" + r.Month.String()
		if r.Letterhead = c.Filer.Letterhead; c.Param("summary") != "" {
			r, name = r.ForCommission(), name+"-commission"
		}
		return c.download(name, format, r.Write)
	})
}

func downloadNotice(c *call) error {
	return c.readMonth(func(v *tracker.View, closing *reports.Closing) error {
		if closing.Notice == nil {
			return tracker.Errorf(tracker.NotFound, "no filing of this month calls for a notice")
		}
		letter, err := closing.Notice.Letter(v, c.Filer.Letterhead)
		if err != nil {
			return err
		}
		letter.Name = "draft-" + letter.Name
		return c.sendDocument(&letter)
	})
}

func downloadDocument(c *call) error {
	d, err := tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (*reports.Document, error) {
		return reports.DocumentNamed(v, c.r.PathValue("name"))
	})
	if err != nil {
		return err
	}
	return c.sendDocument(d)
}

func fileMonth(c *call) error {
	state, month, err := c.month()
	if err != nil {
		return err
	}
	filing, err := c.Filer.File(c.ctx(), c.actor(), state, month)
	if err != nil {
		return c.again(err, showMonth)
	}
	return c.finish(nil, nil, monthPath(state, month), "The month is filed, as revision %d.", filing.Revision)
}

func takeStep(c *call) error {
	state, month, err := c.month()
	if err != nil {
		return err
	}
	step := reports.Step{Kind: reports.StepKind(c.Param("form")), State: state, Month: month, Revision: int(number(c.Param("revision"))),
		Note: c.Param("note")}
	if step.Kind == reports.NoticeWorded {
		return c.wordNotice(step)
	}
	if step.Kind == reports.Mailed || step.Kind == reports.NoticeMailed {
		return c.finish(c.Notifier.MailCommission(c.ctx(), c.actor(), c.Filer, step), showMonth, monthPath(state, month), "The mail is queued. This page will show when it left.")
	}
	return c.finish(c.Filer.Take(c.ctx(), c.actor(), step), showMonth, monthPath(state, month), "That is on record.")
}

const fieldRemedy sla.Field = "remedy"

func (c *call) wordNotice(step reports.Step) error {
	recorded := typed.Values{sla.FieldCause: "", fieldRemedy: ""}
	if err := c.readMonth(func(_ *tracker.View, closing *reports.Closing) error {
		if n := closing.Notice; n != nil {
			recorded[sla.FieldCause], recorded[fieldRemedy] = n.Cause, n.Remedy
		}
		return nil
	}); err != nil {
		return err
	}
	merged, err := c.merge(recorded)
	if err != nil {
		return c.again(err, showMonth)
	}
	step.Cause, step.Remedy = merged[sla.FieldCause], merged[fieldRemedy]
	if step.Cause != "" && maps.Equal(merged, recorded) {
		return c.finish(nil, nil, monthPath(step.State, step.Month), nothingChanged)
	}
	return c.finish(c.Filer.Take(c.ctx(), c.actor(), step), showMonth, monthPath(step.State, step.Month), "The letter has this cause and remedy.")
}
