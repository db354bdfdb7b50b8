package sheet

import (
	"context"

	"github.com/restoral/restoral/tracker"
)

// ReadAgainst is [Read] with a tracker's record, rules and time.
func ReadAgainst(ctx context.Context, t *tracker.Tracker, src *Source, o Options) (*File, error) {
	return tracker.Get(ctx, t, func(v *tracker.View) (*File, error) {
		o.Record, o.Rules, o.Now = v, v.Rules, v.Now
		return Read(src, o)
	})
}

// Import puts the file on record. Unless bad rows are to be skipped, one of
// them keeps all from being stored; the record still checks the others, so that
// [File.Problems] lists every problem in one go.
func (f *File) Import(ctx context.Context, t *tracker.Tracker, actor tracker.Actor, how tracker.ImportOptions) (*tracker.ImportResult, error) {
	how.DryRun = how.DryRun || len(f.faults) > 0 && !how.SkipBad
	result, err := t.Import(ctx, actor, f.Batch, how)
	if err == nil {
		f.faults = append(f.faults, result.Refused...)
	}
	return result, err
}
