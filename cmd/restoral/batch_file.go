package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/restoral/restoral/internal/output/atomicfile"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/billing"
	"github.com/restoral/restoral/tracker"
)

// batchForm is the layout in which a batch is written.
type batchForm struct {
	// ifNone has the headings to write where there is no batch.
	ifNone *billing.Layout
	// instead names a layout to use in place of the batch's own.
	instead string
}

// writeBatch writes the batch that choose returns, or headings alone for
// none, and records that it is written. It calls choose only once there is
// somewhere to write. An earlier batch in that file is moved aside first, so that
// billing neither loses it nor takes it again.
func (a *app) writeBatch(ctx context.Context, t *tracker.Tracker, out *output, form batchForm, choose func() (*tracker.CreditBatch, error)) (batch *tracker.CreditBatch, err error) {
	if out.toFile() {
		// Two exports to one file take turns, or the later would replace what it has not seen.
		if target, err := filepath.EvalSymlinks(out.file); err == nil && isRegular(target) {
			if out.chosen, err = out.format(); err != nil {
				return nil, err
			}
			out.file = target
		}
		defer atomicfile.LockFolder(filepath.Dir(out.file))()
	}
	var forBilling bool
	err = a.write(out, func(w io.Writer, format reports.Format) (err error) {
		if batch, err = choose(); err != nil {
			return err
		}
		forBilling = format != reports.Table && !isTerminal(w)
		statement := reports.NoBatch(form.ifNone)
		if batch != nil {
			statement, err = tracker.Get(ctx, t, func(v *tracker.View) (*reports.Statement, error) {
				return reports.BatchAs(v, batch.Number, form.instead)
			})
		}
		if err != nil {
			return err
		}
		if err := a.moveBatchAside(ctx, t, out.file, batch); err != nil {
			return err
		}
		return statement.Write(w, format)
	})
	if err != nil || batch == nil || !forBilling {
		return batch, err
	}
	if err := t.BatchWritten(ctx, a.actor(), batch.Number); err != nil {
		a.say("warning: Batch %d is written, but that could not be recorded: %v", batch.Number, err)
	}
	return batch, nil
}

// moveBatchAside renames a file that holds another batch than the next. The
// number goes after the ending, where no pattern such as *.csv finds it.
func (a *app) moveBatchAside(ctx context.Context, t *tracker.Tracker, path string, next *tracker.CreditBatch) error {
	if path == "-" || !isRegular(path) {
		return nil
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var number int64
	var known bool
	err = t.Read(ctx, func(v *tracker.View) (err error) {
		number, known, err = reports.FindBatch(v, content)
		return err
	})
	if err != nil {
		return err
	}
	if !known && len(content) > 0 { // it may be a batch that someone has saved in another form
		return a.moveAside(path, ".replaced", "something else")
	}
	if number == 0 || next != nil && next.Number == number {
		return nil
	}
	if err := a.moveAside(path, fmt.Sprint(".batch-", number), fmt.Sprint("batch ", number)); err != nil {
		return err
	}
	// Its export may have died just after writing it.
	return t.BatchWritten(ctx, a.actor(), number)
}

func (a *app) moveAside(path, ending, what string) error {
	aside, err := freeName(path + ending)
	if err != nil {
		return err
	}
	if err := os.Rename(path, aside); err != nil {
		return err
	}
	a.say("note: %s held %s, which is now in %s.", path, what, aside)
	return nil
}

func isRegular(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.Mode().IsRegular()
}

func freeName(path string) (string, error) {
	for name, n := path, 2; ; n++ {
		if _, err := os.Lstat(name); errors.Is(err, fs.ErrNotExist) {
			return name, nil
		} else if err != nil {
			return "", err
		}
		name = fmt.Sprintf("%s.%d", path, n)
	}
}

// warnOfUnbilled says what has not reached billing, and will not by itself.
func (a *app) warnOfUnbilled(v *tracker.View) error {
	unwritten, err := v.UnwrittenBatches()
	if err != nil {
		return err
	}
	for _, b := range unwritten {
		a.say("warning: Batch %d, of %s, has never been written out, so billing cannot have it. Write it with: restoral credits batch %[1]d --out FILE", b.Number, words.Dollars(b.Total))
	}
	reviews, err := v.Reviews("")
	if err != nil {
		return err
	}
	for _, r := range reviews {
		if !r.HoldsCredits() {
			a.say("warning: Review %d, of ticket %s, is from before reviews held credits, so what it lifted is not held.", r.Number, r.Ticket.ID)
		}
	}
	return nil
}
