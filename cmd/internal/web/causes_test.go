package web

import (
	"strings"
	"testing"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestDeskOffersTheCodesInUseAndClosesWithOne(t *testing.T) {
	s := serve(t)
	id := s.Report(tracker.Report{Circuit: "MT1"})
	if strings.Contains(s.ask(desk, "GET /tickets/"+id).html, `name="cause_code"`) {
		t.Error("an empty list is offered")
	}
	s.want(s.ask(desk, "POST /causes", "code=storm", "cause=nature"), "status 403")
	s.want(s.ask(compliance, "POST /causes", "code=<b>storm", "cause=nature"), "status 303")
	s.want(s.ask(desk, "GET /tickets/"+id), "<b>storm (nature)")
	s.want(s.ask(desk, "GET /incidents"), "<b>storm (nature)")

	s.want(s.ask(desk, "POST /tickets/"+id+"/restore", "cause_code=<b>storm", "was.cause_code=", "cause=", "was.cause="), "status 303")
	if j := s.Ticket(id); j.Cause != sla.CauseNature || j.CauseCode != "<b>storm" {
		t.Errorf("it was closed with %q and %q", j.Cause, j.CauseCode)
	}
}

func TestCodeFormDoesNotOverwriteAColleaguesChange(t *testing.T) {
	s := serve(t)
	s.ask(compliance, "POST /causes", "code=storm", "cause=nature")
	change := func(cause string) answer {
		return s.ask(compliance, "POST /causes/change", "code=storm", "cause="+cause, "was.cause=nature", "retired=false", "was.retired=false")
	}
	s.want(change("company"), "status 303")
	s.want(change("customer"), "status 409", `someone changed the cause to "company"`)
}
