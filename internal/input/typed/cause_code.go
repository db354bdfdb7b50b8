package typed

import (
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// FieldRetired says whether a cause code is no longer offered.
const FieldRetired sla.Field = "retired"

// ChangeCauseCode sets those of cause and retired that are there.
func (v Values) ChangeCauseCode(c *tracker.CauseCode) error {
	r := v.Reader()
	Into(r, sla.FieldCause, &c.Cause, sla.ParseCause)
	Into(r, FieldRetired, &c.Retired, sheet.ParseFlag)
	return r.Err()
}

// NewCauseCode reads code and cause.
func (v Values) NewCauseCode() (code string, cause sla.Cause, err error) {
	r := v.Reader()
	r.Need(tracker.FieldCode, sla.FieldCause)
	code, cause = Get(r, tracker.FieldCode, Text), Get(r, sla.FieldCause, sla.ParseCause)
	return code, cause, r.Err()
}
