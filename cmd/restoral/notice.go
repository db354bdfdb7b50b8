package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

func (a *app) noticeCommand() *cobra.Command {
	list := a.onSnapshot("list", "List the notices that filed months call for", takes(), func(v *tracker.View, _ []string) error {
		notices, err := reports.Notices(v)
		if err != nil {
			return err
		}
		withdrawn, err := reports.WithdrawnNotices(v)
		t := texttable.New("STATE", "MONTH", "STATUS", "CAUSE")
		for _, n := range notices {
			cause, _, _ := strings.Cut(n.Cause, "\n")
			t.Add(string(n.State), n.Month.String(), noticeStatus(n), cause)
		}
		for _, f := range withdrawn {
			t.Add(string(f.State), f.Month.String(), "withdrawn", "")
		}
		return a.printTable(t, "No notice is called for.", err)
	})
	var m monthFlags
	var out output
	letter := m.bind(a, a.onSnapshot("letter", "Write the letter as it stands, as a PDF", takes(), func(v *tracker.View, _ []string) error {
		closing, err := reports.Close(v, m.state, m.month)
		if err != nil {
			return err
		} else if closing.Notice == nil {
			return tracker.Errorf(tracker.NotFound, "no filing of %s %s calls for a notice", m.state, m.month)
		}
		d, err := closing.Notice.Letter(v, a.config.Letterhead)
		return a.writeDocument(&out, &d, err)
	}))
	out.bindFile(letter)
	return group("notice", "Word and send the notice to a Commission, where short months call for one", list, letter,
		a.stepCommand("write", "Put the cause and the remedy in the letter", reports.NoticeWorded),
		a.stepCommand("send", "Mail the letter to the Commission, once the month is signed off", reports.NoticeMailed),
		a.stepCommand("mark-sent", "Record that the letter was sent by hand", reports.NoticeMarked))
}

func noticeStatus(n *reports.Notice) string {
	switch {
	case n.Amended:
		return "DUE again, as amended"
	case !n.Sent:
		return "DUE"
	case n.Reworded:
		return "sent, and reworded since"
	}
	return "sent"
}
