package api

import (
	"bytes"
	"io"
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

// Filing is one revision of a monthly record, as it was frozen.
type Filing struct {
	Name      string     `json:"name"`
	State     sla.State  `json:"state"`
	Month     string     `json:"month"`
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

// FilingList is the revisions of one month, latest first.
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

func (s *Server) reportRoutes() {
	get(s, "/reports/{state}/{month}", "get-report", "Get a state's monthly record as it stands, as restoral report gives it", s.report)
	get(s, "/reports/{state}/{month}/filings", "list-filings", "List a month's filings", listFilings)
	get(s, "/reports/documents/{id}", "get-document", "Get a filed document by its name", func(v *tracker.View, in *ByID) (*file, error) {
		d, err := reports.DocumentNamed(v, in.ID)
		if err != nil {
			return nil, err
		}
		return &file{d.Format().MediaType(), d.Content}, nil
	})
}

func (s *Server) report(v *tracker.View, in *struct {
	OfMonth
	Format  reports.Format `query:"format" enum:"json,csv,xlsx,pdf" default:"json"`
	Summary bool           `query:"summary" doc:"The Commission's copy, which names no customer."`
}) (*file, error) {
	state, month, err := in.parse(v)
	if err != nil {
		return nil, err
	}
	r, err := reports.Monthly(v, state, month)
	if err != nil {
		return nil, err
	}
	if r.Letterhead = s.Letterhead; in.Summary {
		r = r.ForCommission()
	}
	return fileOf(r.Write, in.Format)
}

func listFilings(v *tracker.View, in *OfMonth) (*reply[FilingList], error) {
	state, month, err := in.parse(v)
	if err != nil {
		return nil, err
	}
	filings, err := reports.Filings(v, state, month)
	list := FilingList{make([]Filing, len(filings))}
	for i, f := range filings {
		documents, err := f.Documents(v)
		if err != nil {
			return nil, err
		}
		list.Filings[i] = Filing{f.Name(), f.State, f.Month.String(), f.Revision, f.AsOf, f.Result, f.Notice == reports.NoticeDue, f.Amendment, nil}
		for _, d := range documents {
			list.Filings[i].Documents = append(list.Filings[i].Documents, Document{d.Name, d.SHA256, d.Size})
		}
	}
	return &reply[FilingList]{list}, err
}
