package api

import (
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Due is a filing, a notice or the reply to a complaint that a Commission is still to get.
type Due struct {
	What       string        `json:"what" enum:"filing,amendment,notice,complaint"`
	Pack       sla.PackID    `json:"pack"`
	State      sla.State     `json:"state"`
	Company    string        `json:"company"`
	Period     string        `json:"period" example:"2026-Q2"`
	Commission string        `json:"commission"`
	Date       *string       `json:"date" doc:"Null where none is set. A notice is due at once."`
	DaysLeft   *int          `json:"days_left" doc:"Negative once the date has passed."`
	Overdue    bool          `json:"overdue"`
	Stage      reports.Stage `json:"stage"`
	Revision   int           `json:"revision" doc:"The latest that is filed, or 0."`
	Complaint  string        `json:"complaint,omitempty" doc:"A complaint's id. It has no pack or period."`
	Number     string        `json:"number,omitempty" doc:"The Commission's, of a complaint."`
}

// Calendar has notices first, then filings and complaints by date, and then those with no date.
type Calendar struct {
	Due []Due `json:"due"`
}

func (s *Server) calendar(v *tracker.View, _ *struct{}) (*reply[Calendar], error) {
	all, err := complaints.Calendar(v, s.Filer)
	calendar := Calendar{make([]Due, len(all))}
	for i, d := range all {
		calendar.Due[i] = dueOf(d)
	}
	return &reply[Calendar]{calendar}, err
}

func dueOf(d reports.Due) Due {
	out := Due{
		What: "filing", Pack: d.Subject.Pack, State: d.Subject.State, Company: d.Subject.Company, Period: d.Subject.Period(),
		Commission: d.Commission, Date: dateOrNull(d.Date), Overdue: d.Overdue(), Stage: d.Stage, Revision: d.Revision,
	}
	switch {
	case d.Complaint != "":
		out.What, out.Period, out.Complaint, out.Number, out.DaysLeft = "complaint", "", d.Complaint, d.Number, &d.DaysLeft
	case d.Notice:
		out.What = "notice"
	case d.Amends:
		out.What = "amendment"
	case out.Date != nil:
		out.DaysLeft = &d.DaysLeft
	}
	return out
}
