package typed

import (
	"strings"
	"unicode"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const commissionPrefix = "commission."

// CommissionField holds the mail addresses of a state's Commission.
func CommissionField(state sla.State) sla.Field { return commissionPrefix + sla.Field(state) }

// CompanyValues writes a company's details, with its Commission addresses in some states.
func CompanyValues(c *tracker.Company, states []sla.State) Values {
	values := Values{tracker.FieldLegalName: c.LegalName, sla.FieldAddress: c.Address, tracker.FieldContact: c.Contact, tracker.FieldSigner: c.Signer}
	for _, state := range states {
		values[CommissionField(state)] = strings.Join(c.Commissions[state], ", ")
	}
	return values
}

// Company sets the details that are given, for [tracker.Tracker.EditCompany].
func (v Values) Company(c *tracker.Company) error {
	r := v.Reader()
	Into(r, tracker.FieldLegalName, &c.LegalName, Text)
	Into(r, sla.FieldAddress, &c.Address, Text)
	Into(r, tracker.FieldContact, &c.Contact, Text)
	Into(r, tracker.FieldSigner, &c.Signer, Text)
	for field, text := range v {
		if state, isCommission := strings.CutPrefix(string(field), commissionPrefix); isCommission {
			c.Commissions[sla.State(state)] = strings.FieldsFunc(text, partsAddresses)
		}
	}
	return r.Err()
}

func partsAddresses(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) }
