package web

import (
	"slices"
	"time"

	"github.com/restoral/restoral/reports/billing"
	"github.com/restoral/restoral/tracker"
)

var layoutRoutes = []route{
	{"GET /credits/layouts", viewer, showLayouts},
	{"GET /credits/layouts/edit", compliance, showLayoutEditor},
	{"POST /credits/layouts/edit", compliance, editLayout},
	{"POST /credits/layouts/sample", compliance, showLayoutSample},
	{"POST /credits/layouts/default", compliance, setDefaultLayout},
	{"POST /credits/layouts/remove", compliance, removeLayout},
}

const layoutsPath = "/credits/layouts"

type layoutList []billing.Saved

// Default names the layout that an export takes unasked.
func (all layoutList) Default() string {
	if i := slices.IndexFunc(all, func(s billing.Saved) bool { return s.Default }); i >= 0 {
		return all[i].Name
	}
	return billing.Standard
}

// Choice makes the control by which a form chooses a layout.
func (all layoutList) Choice(f *form) control {
	options := pairs(billing.Standard, "The standard columns")
	for _, s := range all {
		options = append(options, option{s.Name, s.Name})
	}
	return preset(all.Default(), f.Select("layout", "Layout", options))
}

type layoutsPage struct {
	Layouts layoutList
	Zone    *time.Location
}

func showLayouts(c *call) error {
	var p layoutsPage
	if err := c.read(func(v *tracker.View) (err error) {
		if p.Layouts, err = billing.List(v); err != nil {
			return err
		}
		p.Zone, err = c.zone(v)
		return err
	}); err != nil {
		return err
	}
	return render(c, "layouts", "Billing layouts", p)
}

func setDefaultLayout(c *call) error {
	name := c.Param("layout")
	return c.finish(billing.SetDefault(c.ctx(), c.Tracker, c.actor(), name), showLayouts, layoutsPath, "Exports now take layout %s, unless they name another.", name)
}

func removeLayout(c *call) error {
	name := c.Param("layout")
	return c.finish(billing.Remove(c.ctx(), c.Tracker, c.actor(), name), showLayouts, layoutsPath, "Layout %s is removed. The batches that were made with it keep it.", name)
}
