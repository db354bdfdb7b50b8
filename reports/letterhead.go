package reports

import (
	"cmp"
	"time"

	"github.com/restoral/restoral/reports/internal/pdf"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Letterhead says who sends a document. With no name, that is the pack's carrier.
type Letterhead struct {
	Name, Address, Contact string
	Signer                 string // name and title
}

// For returns a company's letterhead, given the carrier's from the settings. Those
// outrank the carrier's details on record, and fill in all of a company's but its name.
func (l Letterhead) For(v *tracker.View, company string) (Letterhead, error) {
	carrier, err := v.Company("")
	if err != nil {
		return l, err
	}
	l = l.or(letterheadOf(carrier))
	if company == "" {
		return l, nil
	}
	c, err := v.Company(company)
	if err != nil && tracker.KindOf(err) != tracker.NotFound {
		return l, err
	}
	l.Name = company
	return letterheadOf(c).or(l), nil
}

func letterheadOf(c tracker.Company) Letterhead {
	return Letterhead{c.LegalName, c.Address, c.Contact, c.Signer}
}

func (l Letterhead) or(other Letterhead) Letterhead {
	return Letterhead{cmp.Or(l.Name, other.Name), cmp.Or(l.Address, other.Address), cmp.Or(l.Contact, other.Contact), cmp.Or(l.Signer, other.Signer)}
}

func (l Letterhead) sender(pack *sla.Pack) string { return cmp.Or(l.Name, pack.Carrier, "The carrier") }

func (l Letterhead) start(title string, pack *sla.Pack, made time.Time) *pdf.Document {
	return pdf.New(title, made, l.sender(pack), []string{l.Address, l.Contact})
}

func (l Letterhead) sign(d *pdf.Document, statement string, pack *sla.Pack) {
	d.Signature(statement, cmp.Or(l.Signer, "Name and title")+", for "+l.sender(pack))
}
