package reports

import (
	"encoding/json"
	"io"
	"time"

	"github.com/restoral/restoral/sla"
)

// recordJSON is a record without its tickets.
type recordJSON struct {
	monthJSON
	Carrier     string    `json:"carrier"`
	Commission  string    `json:"commission"`
	Tariff      string    `json:"tariff"`
	PackDigest  string    `json:"pack_digest"`
	TextDigests string    `json:"text_digests,omitempty"` // of the pack's texts for this company and period, if that is not its only one
	AsOf        time.Time `json:"as_of"`
	Revision    int       `json:"revision,omitempty"`
	Method      Method    `json:"method"`
	Amendment   []string  `json:"amendment,omitempty"`
	Causes      []string  `json:"causes,omitempty"`

	Company    string        `json:"company,omitempty"`
	Quarter    string        `json:"quarter,omitempty"`
	Months     []chartedJSON `json:"months,omitempty"` // of a quarter
	Partial    bool          `json:"partial,omitempty"`
	Due        string        `json:"due,omitempty"`
	Standards  []ResultJSON  `json:"standards"`
	Bands      []countedJSON `json:"bands,omitempty"`
	Exemptions []countedJSON `json:"exemptions,omitempty"`

	Reports       int                       `json:"reports"`
	Circuits      int                       `json:"circuits"`
	ReportsPer100 *string                   `json:"reports_per_100_circuits"`
	MeanHours     *string                   `json:"mean_hours"`
	MedianHours   *string                   `json:"median_hours"`
	Unreported    *unreportedJSON           `json:"unreported,omitempty"`
	Credits       map[sla.CreditKind]string `json:"credits"`
	Exchanges     []groupJSON               `json:"exchanges"`
	Windows       []groupJSON               `json:"windows"`
	Year          []chartedJSON             `json:"twelve_months"`
	NoticeMonths  []chartedJSON             `json:"notice_months,omitempty"`
	Notices       []noticeJSON              `json:"notices,omitempty"`
	Misses        []lateJSON                `json:"misses,omitzero"`
	Excuses       []lateJSON                `json:"excuses,omitzero"`
}

type chartedJSON struct {
	Month             string  `json:"month"`
	Outages           int     `json:"outages"`
	Met               int     `json:"met"`
	Excused           int     `json:"excused"`
	Missed            int     `json:"missed"`
	Percent           *string `json:"percent"`
	UnadjustedPercent *string `json:"unadjusted_percent"`
	StandardMet       *bool   `json:"standard_met"`
	Credit            string  `json:"credit"`
}

type lateJSON struct {
	ID     string `json:"id"`
	Reason string `json:"reason"`
}

func (r *Record) head() recordJSON {
	h := recordJSON{
		monthJSON: newMonthJSON(&r.Figures),
		Company:   r.Company, Partial: r.Partial, Standards: resultsJSON(r.Results), Notices: r.notices,
		Bands: countsJSON(r.Bands), Exemptions: countsJSON(r.Exemptions),
		Carrier: r.carrier(), Commission: r.Pack.Commission, Tariff: r.Pack.Tariff, PackDigest: r.Pack.Digest,
		AsOf: r.AsOf, Revision: r.Revision, Method: r.Method, Amendment: r.Amendment, Causes: r.Causes,
		Reports: r.All.Reports, Circuits: r.Circuits, ReportsPer100: figureJSON(r.ReportsPer100Circuits()),
		MeanHours: figureJSON(r.All.MeanHours()), MedianHours: figureJSON(r.All.MedianHours()),
		Credits: map[sla.CreditKind]string{}, Exchanges: groupsJSON(r.Exchanges), Windows: groupsJSON(r.Windows),
	}
	h.Reasons, h.Warnings = reasonsJSON(r.Basis()), r.Warnings
	for _, kind := range append(sla.KeyedCreditKinds(), r.Pack.CreditKinds()...) {
		h.Credits[kind] = r.Credits[kind].StringFixed(2)
	}
	h.Year, h.NoticeMonths = chartedMonths(r.Year), chartedMonths(r.noticeMonths)
	if texts := r.Pack.TextDigests(); texts != r.Pack.Digest {
		h.TextDigests = texts
	}
	if r.Quarter {
		h.Quarter, h.Months = r.Subject().Period(), chartedMonths(r.months())
	}
	if !r.Due.IsZero() {
		h.Due = r.Due.Format(time.DateOnly)
	}
	if r.Method != MethodAllTickets {
		h.Unreported = r.All.unreportedJSON()
	}
	if !r.summary {
		h.Misses, h.Excuses = latesJSON(r.Misses), latesJSON(r.Excuses)
	}
	return h
}

func chartedMonths(months []sla.Figures) (all []chartedJSON) {
	for _, f := range months {
		m := newMonthJSON(&f)
		all = append(all, chartedJSON{m.Month, m.Outages, m.Met, m.Excused, m.Missed, m.Percent, m.UnadjustedPercent, m.StandardMet, m.Credit})
	}
	return all
}

func latesJSON(lates []Late) []lateJSON {
	all := make([]lateJSON, len(lates))
	for i, l := range lates {
		all[i] = lateJSON{l.ID, l.Reason}
	}
	return all
}

func writeIndented[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	return encoder.Encode(value)
}
