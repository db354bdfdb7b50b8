package reports

import (
	"errors"
	"io"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// draft is a filing about to be stored. It has no documents if none is called for.
type draft struct {
	Filing
	provisional bool
	documents   []Document
	stored      bool
}

func (f *Filer) draft(v *tracker.View, state sla.State, month sla.Month) (*draft, error) {
	if err := v.FitToFreeze(); err != nil {
		return nil, err
	}
	r, err := Monthly(v, state, month)
	if err != nil {
		return nil, err
	}
	earlier, err := Filings(v, r.State, month)
	if err != nil {
		return nil, err
	}
	d := &draft{provisional: r.Provisional, Filing: Filing{
		State: r.State, Month: month, Revision: len(earlier) + 1, AsOf: v.Now, PackDigest: r.Pack.Digest,
		Result: r.Headline(), Short: r.Short(), Notice: stageOf(&r.Figures),
	}}
	if r.Provisional {
		return d, nil
	}
	if len(earlier) > 0 {
		if d.Amendment, d.Causes, err = amendment(v, &earlier[0], r); err != nil || len(d.Amendment) == 0 {
			return d, err
		}
	}
	r.Letterhead, r.Revision, r.Amendment, r.Causes = f.Letterhead, d.Revision, d.Amendment, d.Causes
	return d, d.render(r)
}

func (d *draft) render(r *Record) error {
	var errs []error
	add := func(suffix string, write func(io.Writer, Format) error, formats ...Format) {
		for _, format := range formats {
			document, err := render(d.Name()+suffix, format, write)
			d.documents, errs = append(d.documents, document), append(errs, err)
		}
	}
	add("", r.Write, PDF, XLSX, CSV, JSON)
	add(commissionSuffix, r.ForCommission().Write, PDF, CSV)
	if r.NoticeDue {
		add("-notice-draft", (&letter{r.Letterhead, r.Pack, r.Month, r.Standard, r.head().Year, r.AsOf, "", ""}).write, PDF)
	}
	return errors.Join(errs...)
}
