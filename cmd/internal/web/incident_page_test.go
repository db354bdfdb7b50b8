package web

import (
	"context"
	"fmt"
	"html"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (s *site) addExchange(circuits int) {
	var csv strings.Builder
	for i := range circuits {
		fmt.Fprintf(&csv, "L%03d,MT,Larch\n", i)
	}
	s.Load(sheet.Circuits, "circuit,state,exchange\n"+csv.String())
}

// confirmed asks for a bulk action, and agrees to the question.
func (s *site) confirmed(role tracker.Role, request, question string, fields ...string) answer {
	s.t.Helper()
	page := s.ask(role, request, append(fields, "ask=yes")...)
	s.want(page, "status 200", question)
	var carried []string
	for _, m := range regexp.MustCompile(`type="hidden" name="([^"]+)" value="([^"]*)"`).FindAllStringSubmatch(page.html, -1) {
		carried = append(carried, m[1]+"="+html.UnescapeString(m[2]))
	}
	return s.ask(role, request, carried...)
}

func (s *site) lacks(a answer, parts ...string) {
	s.t.Helper()
	for _, part := range parts {
		if strings.Contains(a.String(), part) {
			s.t.Errorf("%q is in:\n%s", part, a)
		}
	}
}

func TestLargeIncidentIsPagedRestoredAndUndone(t *testing.T) {
	s := serve(t)
	s.addExchange(230)
	s.ask(desk, "POST /incidents", "title=Cable cut", "exchange=MT Larch", "circuits=ID1")
	last := s.ask(desk, "GET /incidents/1?exchange=larch&page=3")
	s.want(last, "201 to 230 of 230", "All 230 that the filter selects")
	if strings.Count(last.html, "<tr data-row") != 30 || tickedRows(last) != "" {
		t.Errorf("ticked: %s", tickedRows(last))
	}
	restore := []string{"form=all", "do=restore", "scope=all", "exchange=Larch", "except=L007", "version=2"}
	s.says(s.confirmed(desk, "POST /incidents/1", "Restore 229 tickets?", restore...), "Saved for 229 tickets.")
	s.want(s.ask(desk, "POST /incidents/1", "do=restore", "scope=all", "version=2"), "status 409", "229 of its tickets were restored by desk")
	s.want(s.ask(desk, "GET /incidents/1"), "2 of 231", "Undo for 229 tickets")
	s.says(s.confirmed(desk, "POST /incidents/1/undo", "Undo the restoration of 229 tickets?", "bulk_action=2"), "Saved for 229 tickets.")
	s.says(s.ask(desk, "POST /incidents/1", "do=restore", "tickets=L001, L229", "ticket=RT-000001"), "Saved for 2 tickets.")
}

func TestBulkLiftIsOneRowToReview(t *testing.T) {
	s := serve(t)
	s.addExchange(30)
	s.ask(desk, "POST /incidents", "title=Cable cut", "exchange=MT Larch")
	s.Time.Advance(9 * time.Hour)
	lift := []string{"do=restore", "scope=all", "restored_at=09:00", "reason=The crew's log"}
	s.confirmed(desk, "POST /incidents/1", "Compliance will review the change of 30 tickets", lift...)
	if page := s.ask(compliance, "GET /reviews"); strings.Count(page.html, "<tr data-row") != 1 {
		t.Fatal(page)
	}
	s.says(s.ask(compliance, "POST /reviews", "review=bulk 2", "do=refuse", "reason=Not spliced yet"), "Refused and undone: 30 changes.")
	s.says(s.ask(desk, "POST /incidents/1", lift...), "Saved for 30 tickets.")
	s.says(s.ask(compliance, "POST /reviews", "review=bulk 3", "do=accept"), "Accepted: 30 changes.")
	if len(s.Reviews()) != 0 || len(s.Tickets(tracker.Filter{Open: true})) != 0 {
		t.Errorf("waiting: %v", s.Reviews())
	}
}

func TestUnfinishedWorkIsOfferedUntilItIsCompleted(t *testing.T) {
	s := serve(t)
	s.addExchange(501)
	ctx, cancel := context.WithCancel(t.Context())
	opening := typed.Values{"title": "Cable cut", "state": "MT", "exchange": "Larch"}.Opening(0)
	if _, err := s.RunBulk(ctx, testkit.Clerk, opening, tracker.BulkOptions{Progress: func(int, int) { cancel() }}); err == nil {
		t.Fatal("not interrupted")
	}
	for _, page := range []string{"GET /", "GET /incidents/1"} {
		s.want(s.ask(desk, page), "clerk began to add 501 tickets", "has reached 500", ">Complete<")
	}
	s.says(s.ask(desk, "POST /incidents/1/complete", "bulk_action=1"), "It is complete. Saved for 501 tickets.")
	s.lacks(s.ask(desk, "GET /"), "Unfinished")
}

func TestIncidentIsOneRowRankedByItsTickets(t *testing.T) {
	s := serve(t)
	s.Load(sheet.Circuits, "circuit,tsp\nMT3,2\n")
	s.Report(tracker.Report{Circuit: "MT1"})
	s.ask(desk, "POST /incidents", "title=Cable cut", "circuits=ID1, MT2, MT3", "affects_911=yes", "owner=Sam", "expected_at=14:00")
	s.Report(tracker.Report{Circuit: "ID1", Reason: "From the log", Ticket: sla.Ticket{ReportedAt: s.Now().AddDate(0, 0, -2)}})
	board := s.ask(viewer, "GET /")
	s.want(board, "4 open · 1 overdue", "3 still out", ">911<", "TSP 2", ">Sam<", "Expected back Tue Apr 7, 15:00 MDT")
	if rows := regexp.MustCompile(`data-row="([^"]+)"`).FindAllString(board.html, -1); strings.Join(rows, " ") != `data-row="incident 1" data-row="RT-000001"` {
		t.Errorf("rows: %v", rows)
	}
}

func TestQuestionOf911StaysOnTheBoardUntilAnswered(t *testing.T) {
	s := serve(t)
	s.ask(desk, "POST /incidents", "title=Cable cut", "circuits=MT1", "affects_911=unknown", "affects_988=yes")
	s.ask(desk, "POST /incidents/1", "do=restore", "scope=all")
	s.want(s.ask(viewer, "GET /"), "Is 911 affected?")
	s.says(s.ask(desk, "POST /incidents/1/details", "affects_911=router"), "The details are saved.")
	s.lacks(s.ask(viewer, "GET /"), "Is 911 affected?")
	s.want(s.ask(desk, "POST /incidents/1/details", "form=details", "affects_911=no"), "status 422", "removes a mark", ">988<", ">911 router<")
}

func TestLooseTicketsAreOfferedToBeGathered(t *testing.T) {
	s := serve(t)
	for _, circuit := range []string{"MT1", "MT2", "ID1"} {
		s.Report(tracker.Report{Circuit: circuit})
	}
	s.want(s.ask(desk, "GET /incidents?gather=open&state=MT&exchange="), "2 open outages", "RT-000001\nRT-000002</textarea>")
	s.says(s.ask(desk, "POST /incidents/gather", "title=Cable cut", "tickets=RT-000001\r\nRT-000002"), "Gathered 2 tickets.")
	s.says(s.ask(desk, "POST /incidents/gather", "number=1", "title=Other", "tickets=RT-000003", "affects_911=unknown"), "Gathered 1 ticket.")
	page := s.ask(desk, "GET /incidents/1")
	s.want(page, "Incident 1: Cable cut", "3 of 3")
	s.lacks(page, "No one has said")
}

func TestCallerHearsOfTheIncidentAndMayHaveTheirTicketBack(t *testing.T) {
	s := serve(t)
	s.ask(desk, "POST /incidents", "title=Cable cut", "circuits=MT1, MT2", "expected_at=14:00")
	s.want(s.ask(desk, "POST /report/preview", "circuit=MT1"), "Service is expected back Tue Apr 7, 14:00 MDT")
	s.Time.Advance(time.Hour)
	s.ask(desk, "POST /incidents/1", "do=restore", "scope=all")
	s.Time.Advance(time.Hour)
	s.want(s.ask(desk, "POST /report/preview", "circuit=MT1"), "Did service come back?", `value="RT-000001"`)
	s.says(s.ask(desk, "POST /report", "circuit=MT2", "still_down=RT-000001"), "Ticket RT-000003 is open.") // an answer about another circuit
	s.says(s.ask(desk, "POST /report", "circuit=MT1", "still_down=RT-000001"), "Ticket RT-000001 is open again")
	if j := s.Ticket("RT-000001"); !j.Open() || !j.ReportedAt.Equal(s.Now()) {
		t.Errorf("got %+v", j.Ticket)
	}
}
