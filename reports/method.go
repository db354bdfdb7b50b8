package reports

import "github.com/restoral/restoral/sla"

// Method is the way in which a record's figures are worked out, and compared.
// The jobs hold each filing to the method that it was made by, so that an
// upgrade amends nothing. Only a person moves a month to a newer one.
type Method int

// The methods.
const (
	// MethodAllTickets counts each trouble ticket as a report, and takes the
	// times to restore over all outages.
	MethodAllTickets Method = 1
	// MethodReported counts only what a customer reported, and gives the times of
	// other outages apart. It also holds a filing to its tickets' circuits,
	// customers and times, and takes exchanges that differ only in case as one.
	MethodReported Method = 2
)

const currentMethod = MethodReported

const methodChange = "The method has changed: only what a customer reported is counted as a report, and the times of other outages are given apart."

// isReport reports whether a ticket is among the trouble reports received.
func (m Method) isReport(j judged) bool {
	trouble := j.Verdict.Status != sla.StatusVoid && j.Verdict.Facts.Kind != sla.KindSurrender
	return trouble && (m == MethodAllTickets || !j.ReportedAt.IsZero())
}

// setsApart reports whether an outage's length is left out of the times to restore.
func (m Method) setsApart(v *sla.Verdict) bool {
	return m != MethodAllTickets && v.Facts.ReportedAt.IsZero()
}
