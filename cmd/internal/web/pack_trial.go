package web

import (
	"maps"
	"time"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/sla"
)

// trial is a made-up outage, and what one pack makes of it.
type trial struct {
	Form    *form
	Values  typed.Values
	Verdict *sla.Verdict // nil if the form is at fault, or there is no pack yet
	// OnlyTells is true of a pack that has duties alone, and so no verdict.
	OnlyTells bool
}

// try judges the outage that was typed, or else one of a little over two days from next Monday. The text may be nil.
func (c *call) try(text *sla.Pack) *trial {
	now := c.Tracker.Now()
	monday := now.AddDate(0, 0, int(time.Monday+7-now.Weekday())%7)
	t := &trial{Form: &form{Name: "trial", sent: c.r.Form}, Values: typed.Values{
		sla.FieldReportedAt:  monday.Format(time.DateOnly) + " 09:00",
		sla.FieldRestoredAt:  monday.AddDate(0, 0, 2).Format(time.DateOnly) + " 14:00",
		sla.FieldMonthlyRate: "30.00",
	}}
	maps.Copy(t.Values, c.values())
	t.OnlyTells = text != nil && text.OnlyTells()
	if text != nil && !t.OnlyTells {
		t.Verdict, t.Form.Refusal = t.Values.Trial(text, now)
	}
	return t
}

// Value returns a field as it was tried.
func (t *trial) Value(field sla.Field) string { return t.Values[field] }
