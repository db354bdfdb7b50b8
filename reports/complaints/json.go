package complaints

import (
	"time"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
)

// ComplaintJSON is a complaint as JSON has it.
type ComplaintJSON struct {
	ID         string        `json:"id"`
	Number     string        `json:"number"`
	State      sla.State     `json:"state"`
	Commission string        `json:"commission"`
	Company    string        `json:"company"`
	Customer   string        `json:"customer"`
	Account    string        `json:"account"`
	Circuits   []string      `json:"circuits"`
	From       string        `json:"from"`
	To         string        `json:"to"`
	Due        string        `json:"due"`
	Stage      reports.Stage `json:"stage"`
	Summary    string        `json:"summary"`
	Reply      string        `json:"reply"`
	Withdrawn  string        `json:"withdrawn,omitempty"`
	Version    int           `json:"version"`
	Replies    []ReplyJSON   `json:"replies"`
	// Draft is left out of a list.
	Draft *DraftJSON `json:"draft,omitempty"`
}

// ComplaintListJSON is some complaints, as JSON has them.
type ComplaintListJSON struct {
	Complaints []ComplaintJSON `json:"complaints"`
}

// NewListJSON returns complaints as JSON has them.
func NewListJSON(all []*Complaint) ComplaintListJSON {
	list := ComplaintListJSON{make([]ComplaintJSON, len(all))}
	for i, c := range all {
		list.Complaints[i] = c.JSON()
	}
	return list
}

// ReplyJSON is a reply that was sent, as JSON has it.
type ReplyJSON struct {
	Revision   int       `json:"revision"`
	AsOf       time.Time `json:"as_of"`
	SentBy     string    `json:"sent_by"`
	SentAt     time.Time `json:"sent_at"`
	Recipients []string  `json:"recipients"`
	Note       string    `json:"note"`
	SHA256     string    `json:"sha256"`
	LeftAt     time.Time `json:"left_at,omitzero" required:"false"`
	Refusal    string    `json:"refusal,omitempty"`
	Held       string    `json:"held,omitempty"`
}

// DraftJSON sums up the next reply.
type DraftJSON struct {
	Code     string   `json:"code"`
	Tickets  []string `json:"tickets"`
	Owed     string   `json:"owed"`
	Sent     string   `json:"sent_to_billing"`
	Settled  string   `json:"settled"`
	Changes  []string `json:"changes"`
	Warnings []string `json:"warnings"`
}

// JSON returns the complaint as JSON has it.
func (c *Complaint) JSON() ComplaintJSON {
	out := ComplaintJSON{
		ID: c.ID(), Number: c.Number, State: c.State, Commission: c.Commission, Company: c.Company, Customer: c.Customer, Account: c.Account,
		Circuits: neverNil(c.Circuits), From: day(c.From), To: day(c.To), Due: day(c.Due), Stage: c.Stage(),
		Summary: c.Summary, Reply: c.Wording, Withdrawn: c.Withdrawn, Version: c.Version, Replies: make([]ReplyJSON, len(c.Replies)),
	}
	for i, r := range c.Replies {
		out.Replies[i] = ReplyJSON{r.Revision, r.AsOf, r.Actor, r.At, neverNil(r.Recipients), r.Note, r.SHA256, r.LeftAt, r.Refusal, r.Held}
	}
	return out
}

// JSON returns the complaint with its draft.
func (d *Draft) JSON() ComplaintJSON {
	total := totalOf(d.record.credits)
	out := d.Complaint.JSON()
	out.Draft = &DraftJSON{
		Code: d.Code, Tickets: make([]string, len(d.Tickets)), Owed: total.owed.StringFixed(2), Sent: total.sent.StringFixed(2), Settled: total.settled.StringFixed(2),
		Changes: neverNil(d.Changes), Warnings: neverNil(d.Warnings),
	}
	for i, j := range d.Tickets {
		out.Draft.Tickets[i] = j.ID
	}
	return out
}
