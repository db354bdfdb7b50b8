package web

import (
	"slices"
	"testing"

	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/tracker"
)

func TestPageOpenedBeforeAPartialRestoreAsksBeforeClosingTheRest(t *testing.T) {
	s := serve(t)
	s.ask(desk, "POST /incidents", "title=Cable cut", "circuits=MT1, MT2, MT3")
	me := s.browse(compliance)
	me.open("/incidents/1")
	s.ask(desk, "POST /incidents/1", "do=restore", "ticket=RT-000001")

	restore := entry{form: "#all", button: "[value=restore]"}
	me.press(restore)
	if open := s.Tickets(tracker.Filter{Open: true}); len(open) != 2 {
		t.Fatalf("%d tickets are open", len(open))
	}
	me.see("Nothing was saved: ticket RT-000001 was changed after you opened it, by desk", "still ticked: RT-000002 and RT-000003")
	me.press(restore)
	me.see("Saved for 2 tickets", "0 of 3")
}

func TestNoRefusalOnAnIncidentPassesOverAPartialRestore(t *testing.T) {
	s := serve(t)
	s.ask(desk, "POST /incidents", "title=Cable cut", "circuits=MT1, MT2")
	s.ask(desk, "POST /incidents/1", "do=restore", "ticket=RT-000001")
	stale := []string{"form=all", "version.RT-000001=1", "version.RT-000002=1", "ticket=RT-000002"}
	for _, pressed := range []string{"do=restore", "do=cause", "do="} {
		page := s.ask(desk, "POST /incidents/1", slices.Concat(stale, []string{pressed})...)
		s.want(page, "status 409", "ticket RT-000001 was changed", "still ticked: RT-000002")
	}
}

func TestClosingAnIncidentTwiceByADoubleClickIsNoConflict(t *testing.T) {
	s := serve(t)
	s.ask(desk, "POST /incidents", "title=Cable cut", "circuits=MT1, MT2")
	for range 2 {
		answer := s.ask(desk, "POST /incidents/1", "key=k", "do=restore", "ticket=RT-000001", "version.RT-000001=1", "version.RT-000002=1")
		s.says(answer, "Saved for 1 ticket.")
	}
}

func TestRowsLeftOutOfACauseStayUntickedForEveryone(t *testing.T) {
	s := serve(t)
	s.ask(desk, "POST /incidents", "title=Cable cut", "circuits=MT1, MT2")
	s.ask(desk, "POST /incidents/1", "do=cause", "cause=nature", "ticket=RT-000001")
	if got := tickedRows(s.ask(compliance, "GET /incidents/1")); got != "" {
		t.Errorf("ticked: %s", got)
	}
	void := tracker.Edit{Ticket: "RT-000002", Reason: "Not in the cut", Do: tracker.Set(func(t *tracker.Ticket) { t.Void = true })}
	testkit.Must(s.Edit(t.Context(), testkit.Manager, void))
	if got := tickedRows(s.ask(compliance, "GET /incidents/1")); got != "MT1 MT2" {
		t.Errorf("ticked, once the odd one is void: %s", got)
	}
}
