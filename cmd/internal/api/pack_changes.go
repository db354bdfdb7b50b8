package api

import (
	"cmp"
	"context"
	"net/http"
	"strings"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// PackChange says how far adopting or dropping a pack reaches.
type PackChange struct {
	Company string `json:"company,omitempty" doc:"By default, all."`
	From    string `json:"from,omitempty" doc:"A date, or always. By default today, or always on a record with no tickets."`
	Reason  string `json:"reason,omitempty"`
	DryRun  bool   `json:"dry_run,omitempty" doc:"Say what would change, and store nothing."`
	Seen    string `json:"seen,omitempty" doc:"That of a dry run. If the packs have changed since, the answer is 409."`
}

// Adoption puts a pack in force, or gives one a new text. It has an id or yaml, and not both.
type Adoption struct {
	ID   string `json:"id,omitempty" doc:"Of a pack in the library."`
	YAML string `json:"yaml,omitempty" doc:"The text of a pack of your own."`
	PackChange
}

// PackOutcome is what a change of packs did, or in a dry run would do.
type PackOutcome struct {
	Stored   bool     `json:"stored" doc:"False for a dry run, and where the packs were already so."`
	Seen     string   `json:"seen" doc:"Stands for the packs as they were before."`
	Events   []string `json:"events"`
	Effects  []string `json:"effects" doc:"In words, as things stood before."`
	Verdicts int      `json:"verdicts" doc:"Tickets that are judged otherwise."`
	Credits  int      `json:"credits" doc:"Tickets that are paid otherwise."`
	More     string   `json:"more"`
	Less     string   `json:"less"`
	Amended  []string `json:"amended" doc:"Filings that the jobs then amend."`
	Warnings []string `json:"warnings,omitempty"`
	Adopted  *Pack    `json:"adopted,omitempty"`
}

func (s *Server) packChangeRoutes() {
	handle(s, route{http.MethodPost, "/packs", "adopt-pack", "Adopt a pack, or see what that would change", tracker.RoleCompliance, 0}, s.adoptPack)
	handle(s, route{http.MethodPost, "/packs/{id}/drop", "drop-pack", "Drop a pack, or see what that would change", tracker.RoleCompliance, 0}, s.dropPack)
}

func (s *Server) adoptPack(ctx context.Context, actor tracker.Actor, in *struct {
	Retriable
	Body Adoption
}) (*reply[PackOutcome], error) {
	pack, err := in.Body.pack()
	if err != nil {
		return nil, err
	}
	return s.changePacks(ctx, actor, tracker.PackChange{Adopt: pack}, in.Body.PackChange)
}

func (a *Adoption) pack() (*sla.Pack, error) {
	shipped := sla.Shipped(a.ID)
	switch {
	case (a.ID == "") == (a.YAML == ""):
		return nil, tracker.Errorf(tracker.Invalid, "give either the id of a pack in the library, or the yaml of your own")
	case shipped != nil:
		return shipped, nil
	case a.ID != "":
		return nil, tracker.Refuse(sla.Fault{Field: sla.FieldID, Text: notInLibrary})
	}
	pack, err := sla.ParsePack("pack.yaml", []byte(a.YAML))
	if err != nil {
		return nil, tracker.Errorf(tracker.Invalid, "%v", err)
	}
	return pack, nil
}

func (s *Server) dropPack(ctx context.Context, actor tracker.Actor, in *struct {
	ByID
	Retriable
	Body *PackChange
}) (*reply[PackOutcome], error) {
	return s.changePacks(ctx, actor, tracker.PackChange{Drop: sla.PackID(in.ID)}, *cmp.Or(in.Body, &PackChange{}))
}

// applyTo gives a change the reach that was asked for.
func (asked PackChange) applyTo(change *tracker.PackChange) error {
	change.Company, change.Reason = asked.Company, asked.Reason
	change.Always = strings.EqualFold(asked.From, "always")
	if change.Always {
		return nil
	}
	r := typed.Values{tracker.FieldFrom: asked.From}.Reader()
	change.From = typed.Get(r, tracker.FieldFrom, typed.Date)
	return r.Err()
}

func (s *Server) changePacks(ctx context.Context, actor tracker.Actor, change tracker.PackChange, asked PackChange) (*reply[PackOutcome], error) {
	if err := asked.applyTo(&change); err != nil {
		return nil, err
	}
	out, err := tracker.Get(ctx, s.Tracker, func(v *tracker.View) (PackOutcome, error) { return s.forecast(v, change) })
	if err != nil || asked.DryRun {
		return &reply[PackOutcome]{out}, err
	}
	done, err := s.Tracker.ChangePacks(ctx, actor, cmp.Or(asked.Seen, out.Seen), change)
	if err != nil {
		return nil, err
	}
	out.Stored = len(done.Events) > 0
	return &reply[PackOutcome]{out}, nil
}

func (s *Server) forecast(v *tracker.View, change tracker.PackChange) (PackOutcome, error) {
	forecast, err := s.Filer.Forecast(v, change)
	if err != nil {
		return PackOutcome{}, err
	}
	out := outcomeOf(forecast)
	if change.Adopt != nil {
		out.Adopted = new(packOf(change.Adopt))
	}
	_, err = v.Company(strings.TrimSpace(change.Company))
	if tracker.KindOf(err) == tracker.NotFound {
		out.Warnings, err = []string{err.Error() + "; so this concerns no circuit yet"}, nil
	}
	return out, err
}

func outcomeOf(f *reports.Forecast) PackOutcome {
	out := PackOutcome{
		Seen: f.Seen, Events: []string{}, Effects: f.Effects(), Amended: []string{},
		Verdicts: f.Verdicts, Credits: f.Credits, More: f.More.StringFixed(2), Less: f.Less.StringFixed(2),
	}
	for _, e := range f.Events {
		out.Events = append(out.Events, e.Sentence())
	}
	for _, filing := range f.Amended {
		out.Amended = append(out.Amended, filing.Name())
	}
	return out
}
