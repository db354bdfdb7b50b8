package web

import (
	"maps"
	"slices"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type monthPage struct {
	*reports.Closing
	Subject    reports.Subject
	Others     []listedRecord       // of the same state and time
	Documents  [][]reports.Document // by filing
	Commission []string             // its addresses
	Unfileable error                // why it can be neither filed nor amended now, if so
}

// Latest returns the period's latest filing, or nil.
func (p *monthPage) Latest() *reports.Filing {
	if len(p.Filings) == 0 {
		return nil
	}
	return &p.Filings[0]
}

// Shifted returns the subject of so many periods later.
func (p *monthPage) Shifted(periods int) reports.Subject {
	s := p.Subject
	s.Month = s.Month.Add(periods * len(s.Months()))
	return s
}

// Period is "month" or "quarter".
func (p *monthPage) Period() string { return periodNoun(p.Subject) }

func periodNoun(s reports.Subject) string {
	if s.Quarter {
		return "quarter"
	}
	return "month"
}

// OnRequest reports whether the period is filed only if a person does so.
func (p *monthPage) OnRequest() bool {
	return !p.Subject.Quarter && p.Record.Pack.Filing(p.Subject.Company, p.Subject.Month).Every == sla.OnRequest
}

// readClosing runs fn on the closing of what the address names.
func (c *call) readClosing(fn func(*tracker.View, *reports.Closing) error) error {
	return c.read(func(v *tracker.View) error {
		subject, err := c.subject(v)
		if err != nil {
			return err
		}
		closing, err := subject.Close(v)
		if err != nil {
			return err
		}
		return fn(v, closing)
	})
}

func showMonth(c *call) error {
	return c.read(func(v *tracker.View) error {
		subject, err := c.subject(v)
		if lacksCompany(err) {
			return c.offerRecords(v, subject)
		}
		if err != nil {
			return err
		}
		p := &monthPage{Subject: subject}
		if err := p.read(c, v); err != nil {
			return err
		}
		return render(c, "month", p.Record.Title(), p)
	})
}

func (c *call) offerRecords(v *tracker.View, s reports.Subject) error {
	records, err := recordsBeside(v, s)
	if err != nil {
		return err
	}
	return render(c, "month_choice", string(s.State)+", "+s.PeriodName(), records)
}

func (p *monthPage) read(c *call, v *tracker.View) (err error) {
	if p.Closing, err = p.Subject.Close(v); err != nil {
		return err
	}
	if p.Others, err = recordsBeside(v, p.Subject); err != nil {
		return err
	}
	p.Others = slices.DeleteFunc(p.Others, func(r listedRecord) bool { return r.Is(p.Subject) })
	if p.Record.Letterhead, err = c.Filer.Letterhead.For(v, p.Subject.Company); err != nil {
		return err
	}
	if p.Commission, err = c.Notifier.CommissionAddressesFor(v, p.Subject); err != nil {
		return err
	}
	p.Unfileable = c.Filer.CanFile(p.Closing)
	for _, f := range p.Filings {
		documents, err := f.Documents(v)
		if err != nil {
			return err
		}
		p.Documents = append(p.Documents, documents)
	}
	return nil
}

func downloadRecord(c *call) error {
	format, err := c.format(reports.PDF, reports.XLSX, reports.CSV, reports.JSON)
	if err != nil {
		return err
	}
	return c.read(func(v *tracker.View) error {
		r, err := c.draft(v)
		if err != nil {
			return err
		}
		if r.Letterhead, err = c.Filer.Letterhead.For(v, r.Company); err != nil {
			return err
		}
		name := "draft-" + r.Subject().Name()
		if c.Param("summary") != "" {
			r, name = r.ForCommission(), name+"-commission"
		}
		return c.download(name, format, r.Write)
	})
}

// draft is of what the page shows. Where that is a choice of companies, it is of all together.
func (c *call) draft(v *tracker.View) (*reports.Record, error) {
	choice, err := c.choice(v)
	if err != nil {
		return nil, err
	}
	subject, err := choice.Subject(v)
	if lacksCompany(err) {
		return choice.Draft(v)
	}
	if err != nil {
		return nil, err
	}
	closing, err := subject.Close(v)
	if err != nil {
		return nil, err
	}
	return closing.Record, nil
}

func downloadNotice(c *call) error {
	return c.readClosing(func(v *tracker.View, closing *reports.Closing) error {
		if closing.Notice == nil {
			return tracker.Errorf(tracker.NotFound, "no filing of this %s calls for a notice", periodNoun(closing.Record.Subject()))
		}
		letterhead, err := c.Filer.Letterhead.For(v, closing.Record.Company)
		if err != nil {
			return err
		}
		letter, err := closing.Notice.Letter(v, letterhead)
		if err != nil {
			return err
		}
		letter.Name = "draft-" + letter.Name
		return c.sendDocument(&letter)
	})
}

func downloadDocument(c *call) error {
	return c.sendFound(func(v *tracker.View) (*reports.Document, error) {
		return reports.DocumentNamed(v, c.r.PathValue("name"))
	})
}

func fileMonth(c *call) error {
	subject, err := tracker.Get(c.ctx(), c.Tracker, c.subject)
	if err != nil {
		return c.again(err, showMonth)
	}
	filing, err := c.Filer.FileSubject(c.ctx(), c.actor(), subject)
	if err != nil {
		return c.again(err, showMonth)
	}
	return c.finish(nil, nil, subjectPath(subject), "The %s is filed, as revision %d.", periodNoun(subject), filing.Revision)
}

func takeStep(c *call) error {
	subject, err := tracker.Get(c.ctx(), c.Tracker, c.subject)
	if err != nil {
		return c.again(err, showMonth)
	}
	step := reports.Step{Kind: reports.StepKind(c.Param("form")), Revision: int(number(c.Param("revision"))), Note: c.Param("note")}.About(subject)
	if step.Kind == reports.NoticeWorded {
		return c.wordNotice(step)
	}
	if step.Kind == reports.Mailed || step.Kind == reports.NoticeMailed {
		return c.finish(c.Notifier.MailCommission(c.ctx(), c.actor(), c.Filer, step), showMonth, subjectPath(subject), "The mail is queued. This page will show when it left.")
	}
	return c.finish(c.Filer.Take(c.ctx(), c.actor(), step), showMonth, subjectPath(subject), "That is on record.")
}

const fieldRemedy sla.Field = "remedy"

func (c *call) wordNotice(step reports.Step) error {
	recorded := typed.Values{sla.FieldCause: "", fieldRemedy: ""}
	if err := c.readClosing(func(_ *tracker.View, closing *reports.Closing) error {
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
		return c.finish(nil, nil, subjectPath(step.Subject()), nothingChanged)
	}
	return c.finish(c.Filer.Take(c.ctx(), c.actor(), step), showMonth, subjectPath(step.Subject()), "The letter has this cause and remedy.")
}
