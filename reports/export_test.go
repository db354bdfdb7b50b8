package reports

import (
	"context"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// FileBy files a month by an earlier method, as an earlier release did.
func (f *Filer) FileBy(ctx context.Context, method Method, state sla.State, month sla.Month) error {
	d, err := tracker.Get(ctx, f.Tracker, func(v *tracker.View) (*draft, error) {
		c, err := Close(v, state, month)
		if err != nil {
			return nil, err
		}
		return f.draft(v, c, method)
	})
	if err != nil {
		return err
	}
	d.figures = nil
	_, err = f.store(ctx, d)
	return err
}
