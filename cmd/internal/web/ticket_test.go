package web

import (
	"strings"
	"testing"

	"github.com/restoral/restoral/tracker"
)

func TestCloseFormThatCanDoNothingKeepsTheTextButNoButton(t *testing.T) {
	s := serve(t)
	closed, void := s.Report(tracker.Report{Circuit: "MT1"}), s.Report(tracker.Report{Circuit: "MT2"})
	s.Do(closed, tracker.Restore(tracker.Restoration{}))
	s.ask(compliance, "POST /tickets/"+void+"/void", "void=true", "reason=Entered twice")
	for _, id := range []string{closed, void} {
		page := s.ask(desk, "POST /tickets/"+id+"/restore", "form=restore", "version=1", "action=Spliced the drop")
		s.want(page, "status 409", "Nothing was saved: ticket "+id+" was changed", "Spliced the drop")
		if strings.Contains(page.html, "Close the ticket") {
			t.Errorf("%s can still be closed", id)
		}
	}
	if page := s.ask(desk, "POST /tickets/"+closed+"/commit", "form=commit", "version=1"); strings.Contains(page.html, "Save the commitment") {
		t.Error("a closed ticket still offers a commitment")
	}
}

func TestVoidTicketCannotBeClosed(t *testing.T) {
	s := serve(t)
	id := s.Report(tracker.Report{Circuit: "MT1"})
	s.ask(compliance, "POST /tickets/"+id+"/void", "void=true", "reason=Entered twice")
	s.want(s.ask(desk, "POST /tickets/"+id+"/restore", "form=restore"), "status 409", "is void, so it cannot be closed")
	if !s.Ticket(id).Open() {
		t.Error("the ticket was closed")
	}
}

func TestDispositionOfAClosedTicketIsCorrected(t *testing.T) {
	s := serve(t)
	id := s.Report(tracker.Report{Circuit: "MT1"})
	if strings.Contains(s.ask(desk, "GET /tickets/"+id).html, "details-disposition") {
		t.Error("an open ticket has a disposition to correct")
	}
	s.Do(id, tracker.Restore(tracker.Restoration{}))
	s.want(s.ask(desk, "GET /tickets/"+id), `name="was.disposition" value="repaired"`)
	s.says(s.ask(desk, "POST /tickets/"+id+"/details", "disposition=withdrawn", "was.disposition=repaired"), "The details are saved.")
	if got := s.Ticket(id).Disposition; got != tracker.Withdrawn {
		t.Errorf("the disposition is %s", got)
	}
}
