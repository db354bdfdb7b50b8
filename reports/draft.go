package reports

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/restoral/restoral/tracker"
)

// draft is a filing about to be stored.
type draft struct {
	Filing
	documents []Document
}

// draft freezes a month as its next revision, by a method.
func (f *Filer) draft(v *tracker.View, c *Closing, method Method) (*draft, error) {
	r := c.Record.by(method)
	letterhead, err := f.Letterhead.For(v, r.Company)
	if err != nil {
		return nil, err
	}
	r.Letterhead, r.Revision, r.unrecorded = letterhead, len(c.Filings)+1, false
	r.Warnings = slices.DeleteFunc(slices.Clone(r.Warnings), func(w string) bool { return w == unrecordedWarning })
	if err := c.describeAmendment(v, r); err != nil {
		return nil, err
	}
	head := r.head()
	d := &draft{Filing: Filing{
		Pack: r.Pack.ID, State: r.State, Company: r.Company, Month: r.Month, Quarter: r.Quarter,
		Revision: r.Revision, AsOf: v.Now, PackDigest: r.Pack.Digest, Method: method,
		Amendment: r.Amendment, Causes: r.Causes, Since: r.sent.revision,
		Result: r.Headline(), Short: r.Short(), Notice: stageOf(&r.Figures), figures: head.keyed(),
	}}
	return d, d.render(r)
}

// describeAmendment gives a record what has changed: for the carrier since the
// revision before, and for the Commission since the last one that it was sent.
func (c *Closing) describeAmendment(v *tracker.View, r *Record) error {
	if len(c.Filings) == 0 {
		return nil
	}
	_, noticeSent := c.lastNoticeSent()
	r.withdraws = noticeSent && !r.NoticeDue
	latest := &c.Filings[0]
	changed, err := r.differenceFrom(v, latest)
	if err != nil {
		return err
	}
	if r.Causes, err = changed.causes(v); err != nil {
		return err
	}
	r.Amendment = changed.lines()
	sent := c.lastSent()
	if sent == nil {
		return nil
	}
	if r.Amendment == nil {
		r.Amendment = []string{comparedAnew(sent)}
	}
	if sent != latest {
		if changed, err = r.differenceFrom(v, sent); err != nil {
			return err
		}
	}
	r.sent = sentRevision{sent.Revision, changed.lines()}
	if r.sent.changes == nil {
		r.sent.changes = []string{"No figure differs."}
	}
	return nil
}

func comparedAnew(sent *Filing) string {
	return fmt.Sprintf("The Commission's copy is now compared with revision %d, the last that was sent.", sent.Revision)
}

func (d *draft) render(r *Record) error {
	var errs []error
	add := func(suffix string, write func(io.Writer, Format) error, formats ...Format) {
		for _, format := range formats {
			document, err := render(d.Name()+suffix, format, write)
			d.documents = append(d.documents, document)
			errs = append(errs, err)
		}
	}
	add("", r.Write, PDF, XLSX, CSV, JSON)
	add(commissionSuffix, r.ForCommission().Write, PDF, CSV)
	if r.NoticeDue {
		blank := letter{from: r.Letterhead, pack: r.Pack, subject: r.Subject(), standard: r.Standard, months: r.head().NoticeMonths, notices: r.notices, date: r.AsOf}
		add("-notice-draft", blank.write, PDF)
	}
	return errors.Join(errs...)
}
