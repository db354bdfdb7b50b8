package api

import (
	"time"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Pack is a tariff, rule or contract.
type Pack struct {
	ID         sla.PackID    `json:"id"`
	Authority  sla.Authority `json:"authority"`
	State      *string       `json:"state" doc:"Null for a federal pack."`
	Title      string        `json:"title"`
	Carrier    string        `json:"carrier,omitempty"`
	Commission string        `json:"commission,omitempty"`
	AppliesTo  string        `json:"applies_to" doc:"In words."`
	Source     string        `json:"source,omitempty" doc:"What was read to write it."`
	NotCovered string        `json:"not_covered,omitempty"`
	Advice     string        `json:"advice,omitempty"`
	Digest     string        `json:"digest"`
	InForce    string        `json:"in_force,omitempty" doc:"In words. A pack of the library has none."`
}

func packOf(p *sla.Pack) Pack {
	out := Pack{
		ID: p.ID, Authority: p.Authority, State: orNull(string(p.State)), Title: p.Tariff, Carrier: p.Carrier, Commission: p.Commission,
		AppliesTo: p.AppliesTo.String(), Source: p.RestsOn, NotCovered: p.NotCovered, Digest: p.Digest,
	}
	if p.RestsOn != "" || p.NotCovered != "" {
		out.Advice = sla.CounselAdvice
	}
	return out
}

// PackList is some packs, in order of id.
type PackList struct {
	Packs []Pack `json:"packs"`
}

// PackInFull is a pack with its latest text.
type PackInFull struct {
	Pack
	Versions []PackVersion `json:"versions"`
	YAML     string        `json:"yaml"`
}

// PackVersion is the rules of one version, in plain words.
type PackVersion struct {
	EffectiveFrom *string              `json:"effective_from" doc:"Null for the first."`
	Rules         []reports.ReasonJSON `json:"rules"`
}

func packInFull(p *sla.Pack) PackInFull {
	out := PackInFull{Pack: packOf(p), YAML: p.Source}
	for _, provisions := range p.Provisions() {
		version := PackVersion{dateOrNull(provisions.From), make([]reports.ReasonJSON, len(provisions.Rules))}
		for i, rule := range provisions.Rules {
			version.Rules[i] = reports.ReasonJSON(rule)
		}
		out.Versions = append(out.Versions, version)
	}
	return out
}

func dateOrNull(date time.Time) *string {
	if date.IsZero() {
		return nil
	}
	return new(date.Format(time.DateOnly))
}

func (s *Server) packRoutes() {
	get(s, "/packs", "list-packs", "List the packs that are in force at some time", listPacks)
	get(s, "/packs/{id}", "get-pack", "Get a pack, in plain words and as YAML", showPack)
	get(s, "/library", "list-library", "List the Commissions' rules that can be adopted", listLibrary)
	get(s, "/library/{id}", "get-library-pack", "Get a pack that comes with Restoral", showLibraryPack)
	s.packChangeRoutes()
}

func listPacks(v *tracker.View, _ *struct{}) (*reply[PackList], error) {
	list := PackList{[]Pack{}}
	for _, p := range v.Rules.Packs() {
		pack := packOf(p)
		pack.InForce = p.InForce()
		list.Packs = append(list.Packs, pack)
	}
	return &reply[PackList]{list}, nil
}

func packNamed(v *tracker.View, id string) (*sla.Pack, error) {
	p, err := v.Rules.Named(id)
	if err != nil {
		return nil, tracker.Errorf(tracker.NotFound, "%q %v", id, err)
	}
	return p, nil
}

func showPack(v *tracker.View, in *ByID) (*reply[PackInFull], error) {
	p, err := packNamed(v, in.ID)
	if err != nil {
		return nil, err
	}
	out := packInFull(p)
	out.InForce = p.InForce()
	return &reply[PackInFull]{out}, nil
}

func listLibrary(*tracker.View, *struct{}) (*reply[PackList], error) {
	var list PackList
	for _, p := range sla.Library() {
		list.Packs = append(list.Packs, packOf(p))
	}
	return &reply[PackList]{list}, nil
}

const notInLibrary = "is not a pack of the library; see " + prefix + "/library"

func showLibraryPack(_ *tracker.View, in *ByID) (*reply[PackInFull], error) {
	p := sla.Shipped(in.ID)
	if p == nil {
		return nil, tracker.Errorf(tracker.NotFound, "%q %s", in.ID, notInLibrary)
	}
	return &reply[PackInFull]{packInFull(p)}, nil
}
