package demo

import (
	"embed"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Letterhead is the invented carrier's.
var Letterhead = reports.Letterhead{
	Name: "Example Telephone Co.", Address: "1 Sample Road, Exampleton", Contact: "compliance@carrier.example", Signer: "Compliance Manager",
}

var (
	prairie = tracker.Company{
		Name: "Prairie", LegalName: "Example Prairie Telephone Co.", Address: "2 Sample Avenue, Exampleville",
		Contact: "filings@prairie.example", Signer: "A. Sample, Regulatory Manager",
	}
	summit = tracker.Company{
		Name: "Summit", LegalName: "Example Summit Telephone Co.", Address: "3 Sample Pass, Exampleton",
		Contact: "filings@summit.example", Signer: "B. Sample, General Manager",
	}
)

// companyOf gives Prairie Missouri and one exchange of Montana, and Summit the rest of the built-in tariffs' states.
func companyOf(p *sla.Pack, circuit int) string {
	if p.State == "MO" || p.State == "MT" && circuit%exchangesPerState == 2 {
		return prairie.Name
	}
	return summit.Name
}

//go:embed packs
var inventedPacks embed.FS

// adoptPacks puts some of the library's rules, and the invented packs, beside the built-in tariffs.
func (s *story) adoptPacks() {
	packs := []*sla.Pack{sla.Shipped("il-732"), sla.Shipped("mt-38-5"), sla.Shipped("fcc-wireline"), sla.Shipped("fcc-voip")}
	for _, name := range []string{"il-tariff.yaml", "il-promise.yaml"} {
		source, err := inventedPacks.ReadFile("packs/" + name)
		s.check(err)
		pack, err := sla.ParsePack(name, source)
		s.check(err)
		packs = append(packs, pack)
	}
	if s.err != nil {
		return
	}
	changes := make([]tracker.PackChange, len(packs))
	for i, p := range packs {
		changes[i] = tracker.PackChange{Adopt: p, Always: true}
	}
	_, err := s.tracker.ChangePacks(s.ctx, manager, "", changes...)
	s.check(err)
}

func (s *story) describeCompanies() {
	for _, company := range []tracker.Company{prairie, summit} {
		_, err := s.tracker.EditCompany(s.ctx, manager, company.Name, func(c *tracker.Company) error {
			*c = company
			return nil
		})
		s.check(err)
	}
}
