package api

import (
	"context"
	"net/http"
	"strings"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/tracker"
)

// ComplaintTexts are those of a complaint's fields that are text.
type ComplaintTexts struct {
	Number    *string `json:"number,omitempty" doc:"The Commission's."`
	Due       *string `json:"due,omitempty" doc:"The date by which the Commission wants the reply."`
	Account   *string `json:"account,omitempty" doc:"Stands for all of its circuits."`
	Customer  *string `json:"customer,omitempty" doc:"A whole name: alone, or to say whose time on a circuit that changed hands."`
	State     *string `json:"state,omitempty" doc:"Needed for an account with circuits in several."`
	Company   *string `json:"company,omitempty" doc:"The one that answers. Needed for circuits of several."`
	From      *string `json:"from,omitempty" doc:"By default, a year before to."`
	To        *string `json:"to,omitempty" doc:"By default, today."`
	Summary   *string `json:"summary,omitempty" doc:"What the customer says. No reply shows it."`
	Reply     *string `json:"reply,omitempty" doc:"The words of the next reply."`
	Withdrawn *string `json:"withdrawn,omitempty" doc:"Why it needs no answer. An empty string takes that back."`
}

// ComplaintFields sets some of a complaint's fields. A new one needs a number, a due date, and circuits, an account or a customer.
type ComplaintFields struct {
	ComplaintTexts
	Circuits []string `json:"circuits,omitempty"`
}

func (f *ComplaintFields) fields() (complaints.Fields, error) {
	values, err := valuesOf(f.ComplaintTexts)
	if err == nil && len(f.Circuits) > 0 {
		values[complaints.FieldCircuits] = strings.Join(f.Circuits, "\n")
	}
	return values, err
}

// ComplaintChange changes a complaint on record.
type ComplaintChange struct {
	ComplaintFields
	Reopen  bool `json:"reopen,omitempty" doc:"The Commission asks for a further reply, by due."`
	Version int  `json:"version,omitempty" doc:"The version that was read. If the complaint has changed since, the answer is 409."`
}

// ReplySending freezes a draft as sent.
type ReplySending struct {
	Draft      string   `json:"draft" doc:"The code of the draft that was read. If that no longer holds, the answer is 409."`
	By         string   `json:"by" enum:"mail,hand"`
	Recipients []string `json:"recipients,omitempty" doc:"Of a mail. By default those of the last reply, or of the company's filings."`
	Note       string   `json:"note,omitempty" doc:"Needed by hand: how it is sent."`
}

type complaintReply = reply[complaints.ComplaintJSON]

func (s *Server) complaintRoutes() {
	get(s, "/complaints", "list-complaints", "List the customers' complaints to a Commission, the open ones first", func(v *tracker.View, _ *struct{}) (*reply[complaints.ComplaintListJSON], error) {
		all, err := complaints.List(v)
		return &reply[complaints.ComplaintListJSON]{complaints.NewListJSON(all)}, err
	})
	get(s, "/complaints/{id}", "get-complaint", "Get a complaint by its id or number, with its replies and the code of its draft", s.showComplaint)
	get(s, "/complaints/{id}/draft", "get-draft-reply", "Get the next reply as a PDF, marked as a draft", s.showDraft)
	get(s, "/complaints/{id}/replies/{revision}", "get-reply", "Get a reply as it was sent", showReply)
	const post = http.MethodPost
	handle(s, route{post, "/complaints", "log-complaint", "Log a complaint", tracker.RoleDesk, http.StatusCreated}, s.logComplaint)
	handle(s, route{http.MethodPatch, "/complaints/{id}", "change-complaint", "Word the reply, move the due date, or correct or withdraw a complaint", tracker.RoleCompliance, 0}, s.changeComplaint)
	handle(s, route{post, "/complaints/{id}/replies", "send-reply", "Freeze a draft as sent, and queue its mail if it goes by mail", tracker.RoleCompliance, http.StatusCreated}, s.sendReply)
}

func (s *Server) draftOf(v *tracker.View, name, code string) (*complaints.Draft, error) {
	c, err := complaints.Find(v, name)
	if err != nil {
		return nil, err
	}
	return c.Draft(v, s.Filer.Letterhead, code)
}

func (s *Server) showComplaint(v *tracker.View, in *ByID) (*complaintReply, error) {
	d, err := s.draftOf(v, in.ID, "")
	if err != nil {
		return nil, err
	}
	return &complaintReply{d.JSON()}, nil
}

// complaintAfter answers with a complaint, unless the write to it failed.
func (s *Server) complaintAfter(ctx context.Context, name string, err error) (*complaintReply, error) {
	if err != nil {
		return nil, err
	}
	return tracker.Get(ctx, s.Tracker, func(v *tracker.View) (*complaintReply, error) { return s.showComplaint(v, &ByID{name}) })
}

func documentFile(d *reports.Document, err error) (*file, error) {
	if err != nil {
		return nil, err
	}
	return &file{d.Format().MediaType(), d.Content}, nil
}

func (s *Server) showDraft(v *tracker.View, in *struct {
	ByID
	Code string `query:"code" doc:"That of a draft. If it no longer holds, the answer is 409."`
}) (*file, error) {
	d, err := s.draftOf(v, in.ID, in.Code)
	if err != nil {
		return nil, err
	}
	if in.Code != "" && d.Code != in.Code {
		return nil, tracker.Errorf(tracker.Conflict, "that draft no longer holds; get the complaint again, for the code of the new one")
	}
	return documentFile(d.PDF())
}

func showReply(v *tracker.View, in *struct {
	ByID
	Revision int `path:"revision" minimum:"1"`
}) (*file, error) {
	c, err := complaints.Find(v, in.ID)
	if err != nil {
		return nil, err
	}
	return documentFile(c.Document(v, in.Revision))
}

func (s *Server) logComplaint(ctx context.Context, actor tracker.Actor, in *struct {
	Retriable
	Body ComplaintFields
}) (*complaintReply, error) {
	fields, err := in.Body.fields()
	if err != nil {
		return nil, err
	}
	id, err := complaints.Log(ctx, s.Tracker, actor, fields)
	return s.complaintAfter(ctx, id, err)
}

func (s *Server) changeComplaint(ctx context.Context, actor tracker.Actor, in *struct {
	ByID
	Retriable
	Body ComplaintChange
}) (*complaintReply, error) {
	fields, err := in.Body.fields()
	if err != nil {
		return nil, err
	}
	if in.Body.Reopen {
		fields[complaints.FieldReopen] = "true"
	}
	c, err := tracker.Get(ctx, s.Tracker, func(v *tracker.View) (*complaints.Complaint, error) { return complaints.Find(v, in.ID) })
	if err != nil {
		return nil, err
	}
	_, err = complaints.Change(ctx, s.Tracker, actor, c.ID(), in.Body.Version, fields)
	return s.complaintAfter(ctx, c.ID(), err)
}

func (s *Server) sendReply(ctx context.Context, actor tracker.Actor, in *struct {
	ByID
	Retriable
	Body ReplySending
}) (out *complaintReply, err error) {
	sending := complaints.Sending{Complaint: in.ID, Draft: in.Body.Draft, Recipients: in.Body.Recipients, Note: in.Body.Note}
	switch {
	case in.Body.By == "mail":
		_, err = s.Notifier.MailReply(ctx, actor, s.Filer, sending)
	case len(sending.Recipients) > 0:
		err = tracker.Errorf(tracker.Invalid, "a reply that goes by hand has no recipients; say in the note where it goes")
	default:
		_, err = complaints.Send(ctx, s.Filer, actor, sending)
	}
	return s.complaintAfter(ctx, in.ID, err)
}

func (s *Server) printTicket(v *tracker.View, in *ByID) (*file, error) {
	return documentFile(complaints.TicketPDF(v, s.Filer.Letterhead, in.ID))
}
