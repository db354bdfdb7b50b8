package api

import (
	"context"
	"net/http"

	"github.com/restoral/restoral/tracker"
)

// CauseCodeList has the codes in use, and then those retired.
type CauseCodeList struct {
	Codes   []tracker.CauseCode `json:"codes"`
	History []tracker.CauseCode `json:"history" doc:"Each code as each change left it, latest first."`
}

// NewCauseCode is the carrier's own word for a cause.
type NewCauseCode struct {
	Code  string `json:"code" example:"wet cable"`
	Cause string `json:"cause" example:"company"`
}

// CauseCodeChange changes no ticket: each keeps the cause that it was given.
type CauseCodeChange struct {
	Cause   *string `json:"cause,omitempty"`
	Retired *bool   `json:"retired,omitempty"`
}

type causeCodeReply = reply[tracker.CauseCode]

func (s *Server) causeCodeRoutes() {
	get(s, "/causes", "list-cause-codes", "List the carrier's cause codes", listCauseCodes)
	handle(s, route{http.MethodPost, "/causes", "add-cause-code", "Add a cause code", tracker.RoleCompliance, http.StatusCreated}, s.addCauseCode)
	handle(s, route{http.MethodPatch, "/causes/{id}", "change-cause-code", "Change the cause that a code gives from now on, or retire it", tracker.RoleCompliance, 0}, s.changeCauseCode)
}

func listCauseCodes(v *tracker.View, _ *struct{}) (*reply[CauseCodeList], error) {
	list, err := v.CauseCodes()
	if err != nil {
		return nil, err
	}
	history, err := v.CauseCodeChanges()
	return &reply[CauseCodeList]{CauseCodeList{list.All(), history}}, err
}

func (s *Server) addCauseCode(ctx context.Context, actor tracker.Actor, in *struct {
	Retriable
	Body NewCauseCode
}) (*causeCodeReply, error) {
	values, err := valuesOf(in.Body)
	if err != nil {
		return nil, err
	}
	code, cause, err := values.NewCauseCode()
	if err != nil {
		return nil, err
	}
	added, err := s.Tracker.AddCauseCode(ctx, actor, code, cause)
	return &causeCodeReply{added}, err
}

func (s *Server) changeCauseCode(ctx context.Context, actor tracker.Actor, in *struct {
	ByID
	Retriable
	Body CauseCodeChange
}) (*causeCodeReply, error) {
	values, err := valuesOf(in.Body)
	if err != nil {
		return nil, err
	}
	if _, err := s.Tracker.EditCauseCode(ctx, actor, in.ID, values.ChangeCauseCode); err != nil {
		return nil, err
	}
	code, err := tracker.Get(ctx, s.Tracker, func(v *tracker.View) (tracker.CauseCode, error) { return v.CauseCode(in.ID) })
	return &causeCodeReply{code}, err
}
