package web

import (
	"strconv"
	"time"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const causesPath = "/causes"

var causeRoutes = []route{
	{"GET /causes", viewer, showCauses},
	{"POST /causes", compliance, addCauseCode},
	{"POST /causes/change", compliance, changeCauseCode},
}

type causesPage struct {
	Codes, History []tracker.CauseCode
	Zone           *time.Location
}

func showCauses(c *call) error {
	p := &causesPage{}
	if err := c.read(func(v *tracker.View) error {
		list, err := v.CauseCodes()
		if err != nil {
			return err
		}
		p.Codes = list.All()
		if p.History, err = v.CauseCodeChanges(); err != nil {
			return err
		}
		p.Zone, err = c.zone(v)
		return err
	}); err != nil {
		return err
	}
	return render(c, "causes", "Cause codes", p)
}

func addCauseCode(c *call) error {
	code, cause, err := c.values().NewCauseCode()
	if err == nil {
		_, err = c.Tracker.AddCauseCode(c.ctx(), c.actor(), code, cause)
	}
	return c.finish(err, showCauses, causesPath, "The code is on the list.")
}

func changeCauseCode(c *call) error {
	changed, err := c.Tracker.EditCauseCode(c.ctx(), c.actor(), c.Param("code"), func(code *tracker.CauseCode) error {
		recorded := typed.Values{sla.FieldCause: string(code.Cause), typed.FieldRetired: strconv.FormatBool(code.Retired)}
		merged, err := c.merge(recorded)
		if err != nil {
			return err
		}
		return merged.ChangeCauseCode(code)
	})
	return c.finish(err, showCauses, causesPath, "%s", outcome(changed, "The code is saved. Tickets that have it keep their causes and verdicts."))
}

// CauseCode makes the control that offers the codes in use.
func (f *form) CauseCode() (control, error) {
	list, err := tracker.Get(f.call.ctx(), f.call.Tracker, (*tracker.View).CauseCodes)
	options := []option{{"", "None"}}
	for _, c := range list.InUse() {
		options = append(options, option{c.Code, c.Code + " (" + words.Label(c.Cause) + ")"})
	}
	control := f.Select(string(tracker.FieldCauseCode), "Cause code", options)
	control.Hint = "A code sets the cause, unless you choose one too."
	return control, err
}
