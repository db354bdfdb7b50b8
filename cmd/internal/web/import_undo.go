package web

import (
	"context"
	"fmt"
	"net/url"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

// undoPage is a past import, and what undoing it would do.
type undoPage struct {
	Run  *tracker.ImportRun
	Zone *time.Location
	// Obstacle says why it cannot be undone. Plan and Impact are then nil.
	Obstacle error
	Plan     *tracker.UndoResult
	Impact   *reports.Impact
}

// mostKeptShown is how many of the things that an undoing keeps its page lists.
const mostKeptShown = 500

// Kept returns the first of what the plan keeps.
func (p *undoPage) Kept() []tracker.Kept { return p.Plan.Kept[:min(len(p.Plan.Kept), mostKeptShown)] }

// Undoable reports whether an undoing has anything to do, if only to say that it is complete.
func (p *undoPage) Undoable() bool { return p.Plan != nil && (!p.Run.Undone() || p.Plan.Changes()) }

func (c *call) importNumber() int64 { return number(c.r.PathValue("number")) }

func showImport(c *call) error {
	p := &undoPage{}
	if err := c.read(func(v *tracker.View) error { return p.read(c, v) }); err != nil {
		return err
	}
	return render(c, "import_undo", fmt.Sprint("Import ", p.Run.Number), p)
}

func (p *undoPage) read(c *call, v *tracker.View) (err error) {
	if p.Run, err = v.ImportNumbered(c.importNumber()); err != nil {
		return err
	}
	if p.Zone, err = c.zone(v); err != nil {
		return err
	}
	plan, prospect, err := v.PreviewUndo(p.Run.Number)
	if tracker.KindOf(err) == tracker.Conflict {
		p.Obstacle = err
		return nil
	} else if err != nil {
		return err
	}
	p.Plan = plan
	p.Impact, err = reports.ImpactOf(v, prospect)
	return err
}

func undoImport(c *call) error {
	// Closing the page must not cut it short.
	result, err := c.Tracker.UndoImport(context.WithoutCancel(c.ctx()), c.actor(), c.importNumber(), c.Param("reason"), nil)
	if err != nil {
		return c.again(err, showImport)
	}
	path := fmt.Sprint("/imports/", c.importNumber())
	if result.Import.Undone() && !result.Changes() {
		return c.finish(nil, nil, path, "Nothing was changed: it was undone already.")
	}
	return c.finish(nil, nil, path, "The import is undone. Tickets: %s. Circuits: %s.", result.Tickets, result.Circuits)
}

// downloadRefused sends the rows that an import went on without.
func downloadRefused(c *call) error {
	refused, err := tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (*sheet.Refused, error) { return sheet.RefusedOf(v, c.importNumber()) })
	if err != nil {
		return err
	}
	return c.downloadRejects(fmt.Sprint("refused-rows-of-import-", c.importNumber()), refused.CSV)
}

// reopenRefused previews the rows that an import went on without, as if they had been uploaded.
func reopenRefused(c *call) error {
	var path string
	err := c.Tracker.DB().Write(c.ctx(), func(tx *db.Tx) error {
		v := c.Tracker.In(tx)
		refused, err := sheet.RefusedOf(v, c.importNumber())
		if err != nil {
			return err
		}
		key, err := sheet.KeepUpload(v, &sheet.Source{Name: fmt.Sprintf("refused-rows-of-import-%d.csv", c.importNumber()), Data: refused.CSV})
		path = "/import/" + key + "?" + url.Values{"content": {string(refused.Content)}, "refused": {fmt.Sprint(c.importNumber())}}.Encode()
		return err
	})
	if err != nil {
		return err
	}
	return c.redirect(path)
}
