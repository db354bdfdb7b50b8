package tracker_test

import (
	"testing"

	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/tracker"
)

func TestServerURLIsKnownWhileTheServerRuns(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	testkit.Check(t, r.Attend(t.Context(), "a"))
	testkit.Check(t, r.Advertise(t.Context(), "a", "http://127.0.0.1:9090"))
	testkit.Contains(t, testkit.Get(r, (*tracker.View).ServerURL), ":9090")
	testkit.Check(t, r.Leave(t.Context(), "a"))
	if url := testkit.Get(r, (*tracker.View).ServerURL); url != "" {
		t.Errorf("a stopped server is at %s", url)
	}
}
