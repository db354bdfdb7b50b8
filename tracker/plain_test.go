package tracker_test

import (
	"testing"
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestRemovingOneHoldDoesNotReadAsRemovingAll(t *testing.T) {
	const kept, removed = "maintenance=2026-04-06T09:00:00Z..", "no_access=2026-04-06T15:00:00Z.."
	change := tracker.Change{Field: sla.FieldHolds, From: kept + "|" + removed, To: kept}
	if got := change.Plain(time.UTC); got != "holds: removed no access from Mon 2026-04-06 15:00 UTC" {
		t.Errorf("got %q", got)
	}
}
