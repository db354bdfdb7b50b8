package sheet

import (
	"context"
	"fmt"
	"maps"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/tracker"
)

// ReadAgainst is [Read] with a tracker's record, rules and time.
func ReadAgainst(ctx context.Context, t *tracker.Tracker, src *Source, o Options) (*File, error) {
	return tracker.Get(ctx, t, func(v *tracker.View) (*File, error) {
		codes, err := v.CauseCodes()
		if err != nil {
			return nil, err
		}
		record := &viewRecord{view: v, source: src, circuits: map[string]*tracker.Circuit{}}
		o.Record, o.Rules, o.Now, o.CauseCodes = record, v.Rules, v.Now, codes
		f, err := Read(src, o)
		if err != nil {
			return nil, err
		}
		return f, f.findUnapplied(record)
	})
}

// viewRecord is a [Record] without what undone imports left behind, so that a file gives that anew.
type viewRecord struct {
	view   *tracker.View
	source *Source // that is read against it
	// circuits are all that were asked for and found, left behind or not.
	circuits map[string]*tracker.Circuit
}

func (r *viewRecord) CircuitsByID(ids []string) (map[string]*tracker.Circuit, error) {
	found, err := r.view.CircuitsByID(ids)
	maps.Copy(r.circuits, found)
	maps.DeleteFunc(found, func(_ string, c *tracker.Circuit) bool { return c.Replaceable() })
	return found, err
}

func (r *viewRecord) TicketsByID(ids []string) (map[string]*tracker.Ticket, error) {
	found, err := r.view.TicketsByID(ids)
	if err != nil {
		return nil, err
	}
	maps.DeleteFunc(found, func(_ string, t *tracker.Ticket) bool { return t.Undone() })
	var standIns []string
	for _, t := range found {
		if t.Version > 1 && t.Circuit == tracker.StandInPrefix+t.ID { // only one that was worked outlasts its import
			standIns = append(standIns, t.Circuit)
		}
	}
	circuits, err := r.view.CircuitsByID(standIns)
	maps.DeleteFunc(found, func(_ string, t *tracker.Ticket) bool {
		return circuits[t.Circuit] != nil && circuits[t.Circuit].Replaceable()
	})
	return found, err
}

// Import puts the file on record. Unless bad rows are to be skipped, one of
// them keeps all from being stored; the record still checks the others, so that
// [File.Problems] lists every problem in one go.
func (f *File) Import(ctx context.Context, t *tracker.Tracker, actor tracker.Actor, how tracker.ImportOptions) (*tracker.ImportResult, error) {
	checksum, err := f.source.checksum()
	if err != nil {
		return nil, err
	}
	earlier, err := tracker.Get(ctx, t, (*tracker.View).Imports)
	if err != nil {
		return nil, err
	}
	how.DryRun = how.DryRun || len(f.faults) > 0 && !how.SkipBad
	result, err := t.Import(ctx, actor, f.Batch, how)
	if err != nil {
		return nil, err
	}
	f.faults = append(f.faults, result.Refused...)
	f.noteRereading(earlier, checksum, result)
	if result.Number == 0 {
		return result, nil
	}
	if err := f.describeImport(ctx, t, result.Number, checksum); err != nil {
		return nil, fmt.Errorf("import %d is stored, but what was refused of it could not be noted: %w", result.Number, err)
	}
	return result, nil
}

func (f *File) describeImport(ctx context.Context, t *tracker.Tracker, number int64, checksum string) error {
	refused, err := f.refusedRows()
	if err != nil {
		return err
	}
	return t.DB().Write(ctx, func(tx *db.Tx) error {
		if err := t.In(tx).DescribeImport(number, checksum, f.BadRows()); err != nil || refused == nil {
			return err
		}
		return refused.keep(tx, number)
	})
}
