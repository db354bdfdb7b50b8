package tracker_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestSearchFindsWhatAClerkRemembers(t *testing.T) {
	r := testkit.New(t, "2026-12-01 12:00")
	r.Load(sheet.Circuits, "circuit,state,timezone,customer,address\nW1,ID,America/Los_Angeles,Sample Bakery,12 Quarry Road\nE1,MO,,Sample Ranch,7 Mill Lane\n")
	r.Load(sheet.Tickets, `id,circuit,description,reported_at,restored_at
T-10,W1,No dial tone,2026-11-10 23:30,2026-11-10 23:50
T-11,E1,Static,2026-11-11 00:30,2026-11-11 01:00
`)
	r.Report(tracker.Report{Circuit: "e1", Caller: "Night Porter", Callback: "(573) 555-0177", Ticket: sla.Ticket{ID: "T-12"}})
	r.Report(tracker.Report{Circuit: "W1", Action: "Replaced the card"})
	for _, c := range []struct {
		search typed.Values
		want   string
	}{
		{typed.Values{"q": "2026-11-10"}, "T-10"},
		{typed.Values{"q": "11/11/2026"}, "T-11"},
		{typed.Values{"q": "ranch 11/10/2026"}, ""},
		{typed.Values{"q": "#T-10"}, "T-10"},
		{typed.Values{"q": "#rt-1"}, "RT-000001"},
		{typed.Values{"q": "card replaced"}, "RT-000001"},
		{typed.Values{"q": "tone bakery dial"}, "T-10"},
		{typed.Values{"q": "porter night"}, "T-12"},
		{typed.Values{"q": "+1 573.555.0177"}, "T-12"},
		{typed.Values{"q": "porter 5550177"}, "T-12"},
		{typed.Values{"q": "mill lane, 7"}, "T-11 T-12"},
		{typed.Values{"q": "static", "state": "ID"}, ""},
		{typed.Values{"q": strings.Repeat("x", 100_000)}, ""},
		{typed.Values{"circuit": "w1"}, "RT-000001 T-10"},
		{typed.Values{"month": "11/2026"}, "T-10 T-11"},
		{typed.Values{"to": "2026-11-10"}, "T-10"},
		{typed.Values{"from": "2026-11-11"}, "RT-000001 T-11 T-12"},
		{typed.Values{"from": "11/11/2026", "to": "11/30/2026"}, "T-11"},
	} {
		var ids []string
		for _, j := range r.Tickets(testkit.Must(c.search.Filter(r.Rules()))) {
			ids = append(ids, j.ID)
		}
		if slices.Sort(ids); strings.Join(ids, " ") != c.want {
			t.Errorf("%.60v finds %v, want %s", c.search, ids, c.want)
		}
	}
}

func TestExchangesAndCircuitsAreTheSameInAnyCase(t *testing.T) {
	r := testkit.New(t, "2026-12-01 12:00")
	r.Load(sheet.Circuits, "circuit,state,exchange\nA1,MT,Élan\nA2,MT,Élan\nA3,MT,éLAN\nÑ4,MT,\n")
	exchanges := testkit.Get(r, (*tracker.View).Exchanges)
	if !slices.Equal(exchanges, []tracker.Exchange{{State: "MT", Name: "Élan", Circuits: 3}}) {
		t.Errorf("exchanges: %v", exchanges)
	}
	report := tracker.IncidentReport{Title: "Cable cut", State: "MT", Exchange: "ÉLAN", Circuits: []string{"a1", "ñ4"}}
	number := testkit.Must(r.OpenIncident(t.Context(), testkit.Clerk, report))
	members := r.Tickets(tracker.Filter{Incident: number})
	if len(members) != 4 {
		t.Fatalf("%d tickets", len(members))
	}
	same := tracker.Edit{Ticket: members[0].ID, Do: typed.Values{"circuit": strings.ToLower(members[0].Circuit)}.Change}
	if changed := testkit.Must(r.Apply(t.Context(), testkit.Clerk, same)); changed != 0 {
		t.Error("a ticket moved to the circuit that it is on")
	}
}
