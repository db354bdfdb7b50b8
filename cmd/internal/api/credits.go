package api

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/billing"
	"github.com/restoral/restoral/tracker"
)

// CreditPage is one page of the lines that are payable, then those held for review, and then those accruing.
type CreditPage struct {
	Credits []reports.CreditLineJSON `json:"credits"`
	Next    *string                  `json:"next"`
}

// Batch is one entry in the ledger.
type Batch struct {
	Number    int64     `json:"number"`
	Actor     string    `json:"actor"`
	MadeAt    time.Time `json:"made_at"`
	SettledTo *string   `json:"settled_to" doc:"Null for an export."`
	Company   string    `json:"company,omitempty" doc:"The one that it was made for. Left out for all."`
	Lines     int       `json:"lines"`
	Total     string    `json:"total"`
	Unwritten bool      `json:"unwritten" doc:"True for an export whose lines no one has fetched yet."`
	Layout    string    `json:"layout,omitempty" doc:"The name that its layout had. Left out for the standard columns."`
}

func batchOf(b tracker.CreditBatch) Batch {
	return Batch{b.Number, b.Actor, b.At, dateOrNull(b.SettledTo), b.Company, b.Lines, b.Total.StringFixed(2), b.Unwritten, billing.NameOf(b)}
}

// BatchPage is one page of batches, latest first.
type BatchPage struct {
	Batches []Batch `json:"batches"`
	Next    *string `json:"next"`
}

// Goodwill is a credit beyond what the tariff grants.
type Goodwill struct {
	Circuit string `json:"circuit"`
	Ticket  string `json:"ticket,omitempty"`
	Amount  amount `json:"amount"`
	Reason  string `json:"reason"`
	Confirm bool   `json:"confirm,omitempty" doc:"Needed for more than a year of the circuit's charges, or for a ticket of an account that no longer has the circuit."`
}

// pageOf cuts a page from a list that is held whole. Its cursor is a position.
func pageOf[T any](all []T, p Paged) (page []T, next *string, err error) {
	from := 0
	if p.After != "" {
		if from, err = strconv.Atoi(p.After); err != nil || from < 0 {
			return nil, nil, tracker.Errorf(tracker.Invalid, "after is not the next of a page")
		}
	}
	if page = all[min(from, len(all)):]; len(page) > p.Limit {
		return page[:p.Limit], new(strconv.Itoa(from + p.Limit)), nil
	}
	return page, nil, nil
}

func (s *Server) creditRoutes() {
	get(s, "/credits", "list-credits", "List the credits that are payable, held or accruing", listCredits)
	get(s, "/credits/batches", "list-batches", "List the batches of the ledger", listBatches)
	handle(s, route{http.MethodGet, "/credits/batches/{number}", "get-batch", "Get the lines of a batch", tracker.RoleViewer, 0}, s.showBatch)
	handle(s, route{http.MethodPost, "/credits/batches", "export-credits", "Put all that is payable, or one company's, in a new batch (201); 409 if nothing is", tracker.RoleCompliance, http.StatusCreated}, s.export)
	handle(s, route{http.MethodPost, "/credits/goodwill", "grant-goodwill", "Grant a goodwill credit", tracker.RoleCompliance, http.StatusNoContent}, s.grant)
}

func listCredits(v *tracker.View, in *struct {
	Paged
	OfCompany
}) (*reply[CreditPage], error) {
	if _, err := v.Company(in.Company); err != nil {
		return nil, err
	}
	statement, err := reports.Outstanding(v)
	if err != nil {
		return nil, err
	}
	lines, next, err := pageOf(statement.Of(in.Company).JSON(), in.Paged)
	return &reply[CreditPage]{CreditPage{lines, next}}, err
}

func listBatches(v *tracker.View, in *Paged) (*reply[BatchPage], error) {
	found, err := v.CreditBatches()
	if err != nil {
		return nil, err
	}
	all := make([]Batch, len(found))
	for i, b := range found {
		all[i] = batchOf(b)
	}
	batches, next, err := pageOf(all, *in)
	return &reply[BatchPage]{BatchPage{batches, next}}, err
}

func (s *Server) showBatch(ctx context.Context, actor tracker.Actor, in *struct {
	Number int64          `path:"number"`
	Format reports.Format `query:"format" enum:"json,csv,xlsx" default:"json"`
	ForExcel
}) (*file, error) {
	statement, err := tracker.Get(ctx, s.Tracker, func(v *tracker.View) (*reports.Statement, error) { return reports.Batch(v, in.Number) })
	if err != nil {
		return nil, err
	}
	out, err := fileOf(in.marked(statement.Write), in.Format)
	if err != nil {
		return nil, err
	}
	if err := s.Tracker.BatchWritten(ctx, actor, in.Number); err != nil {
		s.Log.ErrorContext(ctx, "a batch was fetched, but that could not be recorded", "batch", in.Number, "error", err)
	}
	return out, nil
}

func (s *Server) export(ctx context.Context, actor tracker.Actor, in *struct {
	Retriable
	OfCompany
	// Stored digests were made without it.
	Layout string `query:"layout" json:",omitempty" doc:"A saved layout's name, or standard. By default, the default layout."`
}) (*reply[Batch], error) {
	layout, err := tracker.Get(ctx, s.Tracker, func(v *tracker.View) (*billing.Layout, error) { return billing.Choose(v, in.Layout) })
	if err != nil {
		return nil, err
	}
	b, err := billing.Export(ctx, s.Tracker, actor, in.Company, layout, nil)
	if err != nil {
		return nil, err
	} else if b == nil {
		return nil, tracker.Errorf(tracker.Conflict, "nothing is payable, so no batch was made")
	}
	return &reply[Batch]{batchOf(*b)}, nil
}

func (s *Server) grant(ctx context.Context, actor tracker.Actor, in *struct {
	Retriable
	Body Goodwill
}) (*struct{}, error) {
	values, err := valuesOf(in.Body)
	if err != nil {
		return nil, err
	}
	g, err := values.Goodwill()
	if err != nil {
		return nil, err
	}
	g.Confirmed = in.Body.Confirm
	return &struct{}{}, s.Tracker.GrantGoodwill(ctx, actor, g)
}
