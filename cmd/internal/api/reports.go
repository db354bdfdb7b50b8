package api

import (
	"bytes"
	"io"
	"slices"
	"time"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// file is a response in a format that the request chose.
type file struct {
	ContentType string `header:"Content-Type"`
	Body        []byte
}

func fileOf(write func(io.Writer, reports.Format) error, format reports.Format) (*file, error) {
	var content bytes.Buffer
	err := write(&content, format)
	return &file{format.MediaType(), content.Bytes()}, err
}

// Filing is one revision of a record, as it was frozen.
type Filing struct {
	Name      string     `json:"name"`
	State     sla.State  `json:"state"`
	Pack      sla.PackID `json:"pack"`
	Company   string     `json:"company"`
	Period    string     `json:"period" example:"2026-Q2"`
	Month     string     `json:"month" doc:"Of a quarter, the last."`
	Revision  int        `json:"revision"`
	AsOf      time.Time  `json:"as_of"`
	Result    string     `json:"result"`
	NoticeDue bool       `json:"notice_due"`
	Amendment []string   `json:"amendment,omitempty"`
	Documents []Document `json:"documents"`
}

// Document is one file of a filing.
type Document struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
	Size   int64  `json:"size"`
}

// FilingList is the revisions of one period, latest first.
type FilingList struct {
	Filings []Filing `json:"filings"`
}

// OfMonth is part of each request about a state's month.
type OfMonth struct {
	State string `path:"state" example:"MT"`
	Month string `path:"month" example:"2026-04"`
}

func (in OfMonth) parse(v *tracker.View) (sla.State, sla.Month, error) {
	month, err := sla.ParseMonth(in.Month)
	if err != nil {
		return "", month, tracker.Errorf(tracker.Invalid, "%q %v", in.Month, err)
	}
	state, err := v.OptionalState(in.State)
	return state, month, err
}

// OfPeriod is part of each request about a pack's month or quarter.
type OfPeriod struct {
	ByID
	Period string `path:"period" example:"2026-Q2" doc:"A month or a quarter."`
	OfCompany
}

func (in OfPeriod) choice(v *tracker.View) (reports.Choice, error) {
	if _, err := packNamed(v, in.ID); err != nil {
		return reports.Choice{}, err
	}
	month, quarter, err := reports.ParsePeriod(in.Period)
	if err != nil {
		return reports.Choice{}, tracker.Errorf(tracker.Invalid, "%q %v", in.Period, err)
	}
	return reports.Choice{Pack: in.ID, Company: in.Company, Month: month, Quarter: quarter}, nil
}

// ForExcel is part of each request that may be for a CSV.
type ForExcel struct {
	BOM bool `query:"bom" doc:"Start a CSV with a byte-order mark, which Excel needs to read accents."`
}

func (f ForExcel) marked(write func(io.Writer, reports.Format) error) func(io.Writer, reports.Format) error {
	if f.BOM {
		return reports.WithBOM(write)
	}
	return write
}

// Rendering is part of each request for a record as it stands.
type Rendering struct {
	Format  reports.Format `query:"format" enum:"json,csv,xlsx,pdf" default:"json"`
	Summary bool           `query:"summary" doc:"The Commission's copy, which names no customer."`
	ForExcel
}

func (s *Server) reportRoutes() {
	get(s, "/reports/{state}/{month}", "get-report", "Get a state's monthly record under its lead pack as it stands, as restoral report gives it", s.report)
	get(s, "/reports/{state}/{month}/filings", "list-filings", "List a month's filings under the state's lead pack", listFilings)
	get(s, "/packs/{id}/reports/{period}", "get-pack-report", "Get a pack's record as it stands; with no company, that of all together", s.packReport)
	get(s, "/packs/{id}/reports/{period}/filings", "list-pack-filings", "List the filings of a pack, company and period", listPackFilings)
	get(s, "/calendar", "get-calendar", "List what is due when, to every Commission", s.calendar)
	get(s, "/trends", "get-trends", "Say what is getting worse and what it cost, as restoral trends does", getTrends)
	get(s, "/reports/documents/{id}", "get-document", "Get a filed document by its name", func(v *tracker.View, in *ByID) (*file, error) {
		return documentFile(reports.DocumentNamed(v, in.ID))
	})
}

func (s *Server) report(v *tracker.View, in *struct {
	OfMonth
	OfCompany
	Rendering
}) (*file, error) {
	state, month, err := in.parse(v)
	if err != nil {
		return nil, err
	}
	return s.draft(v, reports.Choice{State: state, Company: in.Company, Month: month}, in.Rendering)
}

func (s *Server) packReport(v *tracker.View, in *struct {
	OfPeriod
	Rendering
}) (*file, error) {
	choice, err := in.choice(v)
	if err != nil {
		return nil, err
	}
	return s.draft(v, choice, in.Rendering)
}

func (s *Server) draft(v *tracker.View, choice reports.Choice, as Rendering) (*file, error) {
	r, err := choice.Draft(v)
	if err != nil {
		return nil, err
	}
	r.Letterhead, err = s.Filer.Letterhead.For(v, r.Company)
	if err != nil {
		return nil, err
	}
	if as.Summary {
		r = r.ForCommission()
	}
	return fileOf(as.marked(r.Write), as.Format)
}

func listFilings(v *tracker.View, in *OfMonth) (*reply[FilingList], error) {
	state, month, err := in.parse(v)
	if err != nil {
		return nil, err
	}
	filings, err := reports.Filings(v, state, month)
	if err != nil {
		return nil, err
	}
	underAnother := func(f reports.Filing) bool { return f.Subject().Pack != v.Rules.LeadIn(state, &f.Company, month).ID }
	return filingList(v, slices.DeleteFunc(filings, underAnother))
}

func listPackFilings(v *tracker.View, in *OfPeriod) (*reply[FilingList], error) {
	choice, err := in.choice(v)
	if err != nil {
		return nil, err
	}
	subject, err := choice.Subject(v)
	if err != nil {
		return nil, err
	}
	filings, err := subject.Filings(v)
	if err != nil {
		return nil, err
	}
	return filingList(v, filings)
}

func filingList(v *tracker.View, filings []reports.Filing) (*reply[FilingList], error) {
	list := FilingList{make([]Filing, len(filings))}
	for i, f := range filings {
		documents, err := f.Documents(v)
		if err != nil {
			return nil, err
		}
		subject := f.Subject()
		list.Filings[i] = Filing{
			Name: f.Name(), State: f.State, Pack: subject.Pack, Company: f.Company, Period: subject.Period(), Month: f.Month.String(),
			Revision: f.Revision, AsOf: f.AsOf, Result: f.Result, NoticeDue: f.Notice == reports.NoticeDue, Amendment: f.Amendment,
		}
		for _, d := range documents {
			list.Filings[i].Documents = append(list.Filings[i].Documents, Document{d.Name, d.SHA256, d.Size})
		}
	}
	return &reply[FilingList]{list}, nil
}
