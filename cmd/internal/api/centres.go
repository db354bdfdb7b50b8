package api

import (
	"context"
	"net/http"
	"strconv"
	"strings"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

// CentreTexts are those of a centre's fields that are text.
type CentreTexts struct {
	Name        *string `json:"name,omitempty"`
	Facility    *string `json:"facility,omitempty" doc:"911 (default) or 988."`
	State       *string `json:"state,omitempty"`
	Contact     *string `json:"contact,omitempty"`
	Phone       *string `json:"phone,omitempty"`
	Email       *string `json:"email,omitempty"`
	ConfirmedAt *string `json:"confirmed_at,omitempty" doc:"The date on which the centre last confirmed these, or today."`
}

// CentreFields sets some of a centre's fields. An empty string clears one. A new centre needs a name, a state and a phone.
type CentreFields struct {
	CentreTexts
	Exchanges *[]string `json:"exchanges,omitempty" doc:"Empty for all of the state."`
}

func (f *CentreFields) values() (typed.Values, error) {
	values, err := valuesOf(f.CentreTexts)
	if err == nil && f.Exchanges != nil {
		values[duties.FieldExchanges] = strings.Join(*f.Exchanges, "\n")
	}
	return values, err
}

// CentreChange changes a centre on record.
type CentreChange struct {
	CentreFields
	Version int `json:"version,omitempty" doc:"The version that was read. If the centre has changed since, the answer is 409."`
}

// ByNumber is part of each request about something that has only a number.
type ByNumber struct {
	Number int64 `path:"number" minimum:"1"`
}

type numberedRequest struct {
	ByNumber
	Retriable
}

func (s *Server) centreRoutes() {
	get(s, "/centres", "list-centres", "List the 911 and 988 centres, and the exchanges that have none", func(v *tracker.View, _ *struct{}) (*reply[reports.CentreListJSON], error) {
		list, err := reports.NewCentreListJSON(v)
		return &reply[reports.CentreListJSON]{list}, err
	})
	get(s, "/centres/{number}", "get-centre", "Get a centre", func(v *tracker.View, in *ByNumber) (*reply[reports.CentreJSON], error) {
		c, err := centreNumbered(v, in.Number)
		if err != nil {
			return nil, err
		}
		return centreReply(v, c)
	})
	const post = http.MethodPost
	handle(s, route{post, "/centres", "add-centre", "Add a centre", tracker.RoleDesk, http.StatusCreated}, s.addCentre)
	handle(s, route{http.MethodPatch, "/centres/{number}", "change-centre", "Change a centre", tracker.RoleDesk, 0}, s.changeCentre)
	handle(s, route{post, "/centres/{number}/confirm", "confirm-centre", "Record that a centre confirmed its contact today", tracker.RoleDesk, 0}, s.confirmCentre)
	handle(s, route{post, "/centres/{number}/remove", "remove-centre", "Take a centre off the list; the notices that it had are kept", tracker.RoleDesk, http.StatusNoContent}, s.removeCentre)
}

func centreNumbered(v *tracker.View, number int64) (*duties.Centre, error) {
	c, err := duties.LookupCentre(v, strconv.FormatInt(number, 10))
	if err == nil && c.Number != number { // one that has those digits for a name
		return nil, tracker.Errorf(tracker.NotFound, "there is no centre %d on record", number)
	}
	return c, err
}

func centreReply(v *tracker.View, c *duties.Centre) (*reply[reports.CentreJSON], error) {
	all, err := reports.NewCentresJSON(v, *c)
	return &reply[reports.CentreJSON]{all[0]}, err
}

func (s *Server) editCentre(ctx context.Context, actor tracker.Actor, edit duties.CentreEdit) (*reply[reports.CentreJSON], error) {
	saved, err := duties.EditCentre(ctx, s.Tracker, actor, edit)
	if err != nil {
		return nil, err
	}
	return tracker.Get(ctx, s.Tracker, func(v *tracker.View) (*reply[reports.CentreJSON], error) { return centreReply(v, &saved.Centre) })
}

func (s *Server) addCentre(ctx context.Context, actor tracker.Actor, in *struct {
	Retriable
	Body CentreFields
}) (*reply[reports.CentreJSON], error) {
	values, err := in.Body.values()
	if err != nil {
		return nil, err
	}
	return s.editCentre(ctx, actor, duties.CentreEdit{Do: values.Centre})
}

func (s *Server) changeCentre(ctx context.Context, actor tracker.Actor, in *struct {
	ByNumber
	Retriable
	Body CentreChange
}) (*reply[reports.CentreJSON], error) {
	values, err := in.Body.values()
	if err != nil {
		return nil, err
	}
	return s.editCentre(ctx, actor, duties.CentreEdit{Number: in.Number, Version: in.Body.Version, Do: values.Centre})
}

func (s *Server) confirmCentre(ctx context.Context, actor tracker.Actor, in *numberedRequest) (*reply[reports.CentreJSON], error) {
	return s.editCentre(ctx, actor, duties.CentreEdit{Number: in.Number, Do: typed.Values{duties.FieldConfirmedAt: "today"}.Centre})
}

func (s *Server) removeCentre(ctx context.Context, actor tracker.Actor, in *numberedRequest) (*struct{}, error) {
	_, err := duties.EditCentre(ctx, s.Tracker, actor, duties.CentreEdit{Number: in.Number, Do: duties.RemoveCentre})
	return &struct{}{}, err
}
