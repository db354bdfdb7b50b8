package api

import (
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func showBoard(v *tracker.View, in *struct {
	State    string `query:"state"`
	Exchange string `query:"exchange"`
	Assignee string `query:"assignee" doc:"A ticket's own or its incident's owner; - for no one."`
	Limit    int    `query:"limit" minimum:"1" maximum:"5000" default:"100"`
}) (*reply[reports.BoardJSON], error) {
	filter := tracker.BoardFilter{Exchange: in.Exchange, Assignee: in.Assignee}
	state, err := v.OptionalState(in.State)
	if err != nil {
		return nil, err
	}
	if state != "" {
		filter.States = []sla.State{state}
	}
	board, err := reports.ReadBoard(v, filter, in.Limit)
	return &reply[reports.BoardJSON]{board}, err
}
