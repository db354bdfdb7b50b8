package tracker

import "context"

// UnderWay reports whether a clock of one of its tickets runs, or a bulk action is unfinished.
func (i *Incident) UnderWay() bool { return i.Open+i.Overlapped > 0 || i.Unfinished }

// CompleteIncident completes each of an incident's unfinished actions, oldest first, and returns them.
func (t *Tracker) CompleteIncident(ctx context.Context, actor Actor, number int64) (completed []*BulkAction, err error) {
	actions, err := Get(ctx, t, func(v *View) ([]*BulkAction, error) { return v.BulkActions(number) })
	if err != nil {
		return nil, err
	}
	for _, a := range actions {
		if !a.Unfinished() {
			continue
		}
		finished, err := t.CompleteBulk(ctx, actor, a.Number)
		if err != nil {
			return completed, err
		}
		completed = append(completed, finished)
	}
	return completed, nil
}
