package notify

import (
	"cmp"
	"slices"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// window is how a ticket stands against one pack's restoration window. It is stored as JSON.
type window struct {
	Pack sla.PackID `json:"pack"`
	// Deadline is zero while the clock stands under an open hold, since it then moves every second.
	Deadline db.Time    `json:"deadline"`
	Status   sla.Status `json:"status"`
}

// windowsOf lists one for each pack that gives an outage a deadline, the soonest first.
func windowsOf(v *sla.Verdict) []window {
	var running, stopped []window
	for own := range v.ByPack() {
		switch {
		case own.Stopped:
			stopped = append(stopped, window{Pack: own.Pack, Status: own.Status})
		case !own.Deadline.IsZero():
			running = append(running, window{own.Pack, db.At(own.Deadline), own.Status})
		}
	}
	slices.SortStableFunc(running, func(a, b window) int { return cmp.Compare(a.Deadline, b.Deadline) })
	return append(running, stopped...)
}

// windowUnder returns a pack's window, which has the status none if it is not among them.
func windowUnder(pack sla.PackID, all []window) window {
	for _, w := range all {
		if w.Pack == pack {
			return w
		}
	}
	return window{Pack: pack, Status: sla.StatusNone}
}

func (w window) stopped() bool { return w.Status == sla.StatusPending && w.Deadline == 0 }

func (w window) missed() bool { return w.Status == sla.StatusMissed }

// decided reports whether the window has been met, missed or excused.
func (w window) decided() bool {
	return w.Status == sla.StatusMet || w.Status == sla.StatusMissed || w.Status == sla.StatusExcused
}

// windowChange is one pack's window as it was last said to stand, and as it does now.
type windowChange struct {
	was, now window
	named    bool // messages name its pack
}

// corrections words each way in which what was said of the window is no longer true.
func (c windowChange) corrections(inFull bool) []correction {
	was, now, where := c.was, c.now, ""
	if c.named {
		where = under(now.Pack)
	}
	statusChanged := was.Status != now.Status
	gone := c.named && now.Status == sla.StatusNone && (was.Deadline != 0 || was.stopped())
	moved := was.Deadline != 0 && was.Deadline != now.Deadline && !now.stopped()
	running := now.Status == sla.StatusPending && !now.stopped()
	return []correction{
		{gone, "There is no longer a deadline" + where + "."},
		{moved && !gone, "The deadline" + where + " has changed."},
		{c.named && was.Status == sla.StatusNone && running, "There is now a deadline" + where + "."},
		{was.stopped() && running, "The clock" + where + " is running again."},
		{statusChanged && was.decided(), "The window" + where + " no longer counts as " + string(was.Status) + "."},
		{statusChanged && now.decided() && inFull, "The window" + where + " now counts as " + string(now.Status) + "."},
	}
}

// namesPacks reports whether messages about a ticket say which pack they mean.
// They need not where the only one goes by the state's code.
func namesPacks(v *sla.Verdict) bool {
	return v.Stacked() || v.Pack != "" && v.Pack != sla.PackID(v.State)
}

// under is as in " under XA and xa-rule", or "" for no pack.
func under(packs ...sla.PackID) string {
	if len(packs) == 0 {
		return ""
	}
	return " under " + words.And(packs)
}
