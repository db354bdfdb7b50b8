package api

import (
	"context"
	"maps"
	"net/http"
	"strings"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Company is an operating company's details on record. The carrier's have no name.
type Company struct {
	Name        string                 `json:"name" doc:"The short name that circuits give."`
	LegalName   string                 `json:"legal_name"`
	Address     string                 `json:"address"`
	Contact     string                 `json:"contact"`
	Signer      string                 `json:"signer"`
	Commissions map[sla.State][]string `json:"commissions" doc:"Where its filings are mailed, by state."`
}

func companyOf(c tracker.Company) Company {
	out := Company{c.Name, c.LegalName, c.Address, c.Contact, c.Signer, map[sla.State][]string{}}
	maps.Copy(out.Commissions, c.Commissions)
	return out
}

// CompanyList is all companies, in order of name.
type CompanyList struct {
	Companies []Company `json:"companies"`
}

// CompanyChange sets some of a company's details. An empty string clears one.
type CompanyChange struct {
	LegalName   *string                `json:"legal_name,omitempty"`
	Address     *string                `json:"address,omitempty"`
	Contact     *string                `json:"contact,omitempty"`
	Signer      *string                `json:"signer,omitempty" doc:"Name and title."`
	Commissions map[sla.State][]string `json:"commissions,omitempty" doc:"Mail addresses by state's code. A state that is left out keeps its own, and an empty list clears them."`
}

func (change CompanyChange) apply(c *tracker.Company) error {
	set := func(field, given *string) {
		if given != nil {
			*field = strings.TrimSpace(*given)
		}
	}
	set(&c.LegalName, change.LegalName)
	set(&c.Address, change.Address)
	set(&c.Contact, change.Contact)
	set(&c.Signer, change.Signer)
	maps.Copy(c.Commissions, change.Commissions)
	return nil
}

// NewCompany is one that no circuit names yet.
type NewCompany struct {
	Name string `json:"name"`
	CompanyChange
}

func (s *Server) companyRoutes() {
	get(s, "/companies", "list-companies", "List the operating companies", listCompanies)
	get(s, "/companies/{id}", "get-company", "Get a company by its short name", showCompany)
	handle(s, route{http.MethodPost, "/companies", "add-company", "Add a company before any circuit names it", tracker.RoleCompliance, http.StatusCreated}, s.addCompany)
	handle(s, route{http.MethodPatch, "/companies/{id}", "change-company", "Change a company's details", tracker.RoleCompliance, 0}, s.changeCompany)
	get(s, "/carrier", "get-carrier", "Get the carrier's details on record, which the settings outrank", func(v *tracker.View, _ *struct{}) (*reply[Company], error) {
		return showCompany(v, &ByID{})
	})
	handle(s, route{http.MethodPatch, "/carrier", "change-carrier", "Change the carrier's details", tracker.RoleCompliance, 0}, s.changeCarrier)
}

func listCompanies(v *tracker.View, _ *struct{}) (*reply[CompanyList], error) {
	companies, err := v.Companies()
	list := CompanyList{make([]Company, len(companies))}
	for i, c := range companies {
		list.Companies[i] = companyOf(c)
	}
	return &reply[CompanyList]{list}, err
}

func showCompany(v *tracker.View, in *ByID) (*reply[Company], error) {
	c, err := v.Company(in.ID)
	return &reply[Company]{companyOf(c)}, err
}

func (s *Server) company(ctx context.Context, name string) (*reply[Company], error) {
	return tracker.Get(ctx, s.Tracker, func(v *tracker.View) (*reply[Company], error) { return showCompany(v, &ByID{name}) })
}

func (s *Server) editCompany(ctx context.Context, actor tracker.Actor, name string, change CompanyChange) (*reply[Company], error) {
	if _, err := s.Tracker.EditCompany(ctx, actor, name, change.apply); err != nil {
		return nil, err
	}
	return s.company(ctx, name)
}

func (s *Server) addCompany(ctx context.Context, actor tracker.Actor, in *struct {
	Retriable
	Body NewCompany
}) (*reply[Company], error) {
	name := strings.TrimSpace(in.Body.Name)
	if name == "" {
		return nil, tracker.Refuse(sla.Fault{Field: "name", Text: "is needed"})
	}
	_, err := s.company(ctx, name)
	if err == nil {
		return nil, tracker.Errorf(tracker.Conflict, "company %q is on record already; change it with PATCH", name)
	}
	if tracker.KindOf(err) != tracker.NotFound {
		return nil, err
	}
	return s.editCompany(ctx, actor, name, in.Body.CompanyChange)
}

// changeCompany looks first, so that a misspelt name makes no company.
func (s *Server) changeCompany(ctx context.Context, actor tracker.Actor, in *struct {
	ByID
	Retriable
	Body CompanyChange
}) (*reply[Company], error) {
	if _, err := s.company(ctx, in.ID); err != nil {
		return nil, err
	}
	return s.editCompany(ctx, actor, in.ID, in.Body)
}

func (s *Server) changeCarrier(ctx context.Context, actor tracker.Actor, in *struct {
	Retriable
	Body CompanyChange
}) (*reply[Company], error) {
	return s.editCompany(ctx, actor, "", in.Body)
}
