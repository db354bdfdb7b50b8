package web

import (
	"strings"
	"testing"

	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/tracker"
)

func TestOwnListHasOnlyTheUsersTicketsAlsoFromAnIncident(t *testing.T) {
	s := serve(t)
	s.want(s.ask(desk, "GET /mine"), "No open ticket is assigned to desk")
	testkit.Must(s.Server.Tracker.OpenIncident(t.Context(), testkit.Admin, tracker.IncidentReport{Title: "Cut", Circuits: []string{"MT1", "MT2"}}))
	s.ask(desk, "POST /tickets/RT-000002/assign", "assignee=Desk")

	page := s.ask(desk, "GET /mine")
	s.want(page, "Sample Motel", `href="tel:4065550103"`, "$22.50 at 16:00 MDT", "Open RT-000002")
	if strings.Contains(page.html, "Sample Ranch") {
		t.Error("it lists a ticket of no one")
	}
}

func TestOnlyOnePlainNumberIsDialled(t *testing.T) {
	for phone, want := range map[string]string{"(208) 555-0101": "tel:2085550101", "555-0101 x12": "", "555-0101, 555-0102": "", "55a50101": "", "": ""} {
		if got := string(dialLink(phone)); got != want {
			t.Errorf("%q: got %q, want %q", phone, got, want)
		}
	}
}
