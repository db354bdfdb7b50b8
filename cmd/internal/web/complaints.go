package web

import (
	"net/url"
	"strings"
	"time"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var complaintRoutes = []route{
	{"GET /complaints", viewer, showComplaints},
	{"GET /complaints/new", desk, showComplaintForm},
	{"POST /complaints/new", desk, saveComplaintForm},
	{"GET /complaints/{id}", viewer, showComplaint},
	{"POST /complaints/{id}", compliance, changeComplaint},
	{"GET /complaints/{id}/edit", compliance, showComplaintForm},
	{"POST /complaints/{id}/edit", compliance, saveComplaintForm},
	{"GET /complaints/{id}/draft", viewer, downloadDraft},
	{"GET /complaints/{id}/send", compliance, showSending},
	{"POST /complaints/{id}/send", compliance, sendReply},
	{"GET /complaints/{id}/replies/{number}", viewer, downloadReply},
	{"GET /tickets/{id}/pdf", viewer, printTicket},
}

func complaintPath(id string) string { return "/complaints/" + url.PathEscape(id) }

// listedComplaint has its place on the calendar, which counts only while it is open.
type listedComplaint struct {
	*complaints.Complaint
	OnCalendar reports.Due
}

func showComplaints(c *call) error {
	var listed []listedComplaint
	if err := c.read(func(v *tracker.View) error {
		all, err := complaints.List(v)
		for _, each := range all {
			listed = append(listed, listedComplaint{each, each.OnCalendar(v)})
		}
		return err
	}); err != nil {
		return err
	}
	return render(c, "complaints", "Complaints", listed)
}

type complaintPage struct {
	*complaints.Draft
	OnCalendar reports.Due
	History    []string
	Zone       *time.Location
	// Addresses are those to which a mail would go.
	Addresses string
}

// FirstTickets returns as many as the page shows, the latest. The PDF has them all.
func (p *complaintPage) FirstTickets() []*tracker.Judged {
	return p.Tickets[max(len(p.Tickets)-pageSize, 0):]
}

func (c *call) readComplaint(code string) (*complaintPage, error) {
	return tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (*complaintPage, error) {
		complaint, err := complaints.Find(v, c.id())
		if err != nil {
			return nil, err
		}
		p := &complaintPage{OnCalendar: complaint.OnCalendar(v), Zone: complaint.Zone(v)}
		if p.Draft, err = complaint.Draft(v, c.Filer.Letterhead, code); err != nil {
			return nil, err
		}
		if p.History, err = complaint.History(v); err != nil {
			return nil, err
		}
		addresses, err := c.Notifier.ReplyAddresses(v, complaint)
		p.Addresses = strings.Join(addresses, ", ")
		return p, err
	})
}

func showComplaint(c *call) error {
	p, err := c.readComplaint("")
	if err != nil {
		return err
	}
	return render(c, "complaint", "Complaint "+p.Number, p)
}

// changeComplaint takes the forms of a complaint's own page.
func changeComplaint(c *call) error {
	fields := c.values().Only(complaints.FieldReply, complaints.FieldDue, complaints.FieldReopen, complaints.FieldWithdrawn)
	if c.Param("form") == "withdraw" && c.Param(string(complaints.FieldWithdrawn)) == "" {
		return c.again(tracker.Refuse(sla.Fault{Field: complaints.FieldWithdrawn, Text: "is needed"}), showComplaint)
	}
	changed, err := complaints.Change(c.ctx(), c.Tracker, c.actor(), c.id(), c.version(), fields)
	if c.Param("do") == "read" {
		return c.finish(err, showComplaint, complaintPath(c.id())+"/send", "")
	}
	return c.finish(err, showComplaint, complaintPath(c.id()), "%s", outcome(changed, "That is saved."))
}

func downloadDraft(c *call) error {
	p, err := c.readComplaint(c.Param("code"))
	if err != nil {
		return err
	}
	document, err := p.PDF()
	if err != nil {
		return err
	}
	return c.sendDocument(document)
}

// showSending keeps the draft that a refused form was about, if that still holds.
func showSending(c *call) error {
	p, err := c.readComplaint(c.Param("draft"))
	if err != nil {
		return err
	}
	return render(c, "complaint_send", "Send the reply to "+p.Number, p)
}

func sendReply(c *call) error {
	s := complaints.Sending{Complaint: c.id(), Draft: c.Param("draft"), Note: c.Param("note")}
	if c.Param("form") != "mail" {
		revision, err := complaints.Send(c.ctx(), c.Filer, c.actor(), s)
		return c.finish(err, showSending, complaintPath(c.id()), "Revision %d is frozen, and on record as sent by hand. Download it below, and send that file.", revision)
	}
	s.Recipients = strings.FieldsFunc(c.Param(string(complaints.FieldRecipients)), func(r rune) bool { return strings.ContainsRune(",; ", r) })
	if len(s.Recipients) == 0 { // it must not go where the user has not seen
		return c.again(tracker.Refuse(sla.Fault{Field: complaints.FieldRecipients, Text: "is needed"}), showSending)
	}
	revision, err := c.Notifier.MailReply(c.ctx(), c.actor(), c.Filer, s)
	return c.finish(err, showSending, complaintPath(c.id()), "Revision %d is frozen, and its mail is queued. This page will show when it left.", revision)
}

func (c *call) sendFound(find func(*tracker.View) (*reports.Document, error)) error {
	document, err := tracker.Get(c.ctx(), c.Tracker, find)
	if err != nil {
		return err
	}
	return c.sendDocument(document)
}

func downloadReply(c *call) error {
	return c.sendFound(func(v *tracker.View) (*reports.Document, error) {
		complaint, err := complaints.Find(v, c.id())
		if err != nil {
			return nil, err
		}
		return complaint.Document(v, int(number(c.r.PathValue("number"))))
	})
}

func printTicket(c *call) error {
	return c.sendFound(func(v *tracker.View) (*reports.Document, error) {
		return complaints.TicketPDF(v, c.Filer.Letterhead, c.id())
	})
}
