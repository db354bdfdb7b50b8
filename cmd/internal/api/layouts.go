package api

import (
	"context"
	"net/http"

	"github.com/restoral/restoral/reports/billing"
	"github.com/restoral/restoral/tracker"
)

// LayoutList is the saved layouts of the credit export, in order of name.
type LayoutList struct {
	Layouts []billing.Saved `json:"layouts"`
}

type layoutRequest struct {
	Name string `path:"name"`
	Retriable
}

func (s *Server) layoutRoutes() {
	const post, compliance = http.MethodPost, tracker.RoleCompliance
	get(s, "/credits/layouts", "list-layouts", "List the layouts in which billing takes a batch", func(v *tracker.View, _ *struct{}) (*reply[LayoutList], error) {
		all, err := billing.List(v)
		return &reply[LayoutList]{LayoutList{all}}, err
	})
	handle(s, route{post, "/credits/layouts", "save-layout", "Save a layout, in place of any of the same name", compliance, http.StatusNoContent}, s.saveLayout)
	handle(s, route{post, "/credits/layouts/{name}/default", "default-layout", "Make a layout the default, or with standard none", compliance, http.StatusNoContent},
		func(ctx context.Context, actor tracker.Actor, in *layoutRequest) (*struct{}, error) {
			return &struct{}{}, billing.SetDefault(ctx, s.Tracker, actor, in.Name)
		})
	handle(s, route{post, "/credits/layouts/{name}/remove", "remove-layout", "Take a layout off the list; its batches keep it", compliance, http.StatusNoContent},
		func(ctx context.Context, actor tracker.Actor, in *layoutRequest) (*struct{}, error) {
			return &struct{}{}, billing.Remove(ctx, s.Tracker, actor, in.Name)
		})
}

func (s *Server) saveLayout(ctx context.Context, actor tracker.Actor, in *struct {
	Retriable
	Body billing.Layout
}) (*struct{}, error) {
	_, err := billing.Save(ctx, s.Tracker, actor, in.Body, billing.AnyVersion)
	return &struct{}{}, err
}
