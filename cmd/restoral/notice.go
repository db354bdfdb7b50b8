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
		t := texttable.New("STATE", "MONTH", "STATUS", "CAUSE", "FILING")
		for _, n := range notices {
			cause, _, _ := strings.Cut(n.Cause, "\n")
			t.Add(string(n.State), n.Subject().Period(), noticeStatus(n), cause, n.Name())
		}
		for _, f := range withdrawn {
			t.Add(string(f.State), f.Subject().Period(), "withdrawn", "", f.Name())
		}
		return a.printTable(t, "No notice is called for.", err)
	})
	var of subjectFlags
	var out output
	letter := of.bind(a.onSnapshot("letter", "Write the letter as it stands, as a PDF", takes(), func(v *tracker.View, _ []string) error {
		closing, err := of.closing(v)
		if err != nil {
			return err
		} else if closing.Notice == nil {
			return tracker.Errorf(tracker.NotFound, "no filing of %s calls for a notice", closing.Record.Subject())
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
