package notify_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/testing/mailtest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/tracker"
)

func (tl *timeline) logComplaint() {
	fields := complaints.Fields{"number": "26-1", "due": "2026-04-16", "circuits": "ID1", "reply": "We are sorry."}
	testkit.Must(complaints.Log(tl.t.Context(), tl.Tracker, testkit.Manager, fields))
}

func (tl *timeline) changeComplaint(fields complaints.Fields) {
	testkit.Must(complaints.Change(tl.t.Context(), tl.Tracker, testkit.Manager, "26-1", 0, fields))
}

func (tl *timeline) draft() *complaints.Draft {
	return testkit.Get(tl.Record, func(v *tracker.View) (*complaints.Draft, error) {
		return testkit.Must(complaints.Find(v, "26-1")).Draft(v, reports.Letterhead{}, "")
	})
}

func TestComplaintAlertsUntilItIsAnswered(t *testing.T) {
	tl := begin(t, nil)
	tl.logComplaint()
	tl.at("07 09:00")
	tl.at("09 09:00", "About to fall due: the reply to complaint 26-1")
	tl.at("10 09:00")
	tl.changeComplaint(complaints.Fields{"due": "2026-04-20"})
	tl.at("10 10:00", "It was due 2026-04-16.")
	tl.at("13 09:00", "in 7 days")
	tl.at("20 09:00", "2026-04-20, today")
	tl.at("21 09:00", "1 day OVERDUE")
	tl.at("21 15:00")
	tl.at("22 09:00", "2 days OVERDUE")
	sending := complaints.Sending{Complaint: "26-1", Draft: tl.draft().Code, Note: "Portal"}
	testkit.Must(complaints.Send(t.Context(), &reports.Filer{Tracker: tl.Tracker}, testkit.Manager, sending))
	tl.changeComplaint(complaints.Fields{"due": "2026-04-24"})
	tl.at("23 09:00")
	tl.at("28 09:00")
}

func TestDigestHasComplaintsThoughNoTicketIsOpen(t *testing.T) {
	tl := begin(t, func(_ *timeline, s *notify.Settings) { s.Mute = nil })
	tl.logComplaint()
	tl.at("07 09:00")
	tl.at("08 09:00", "0 tickets open, 1 complaint to answer")
}

func TestReplyCountsAsAnAnswerOnlyOnceItsMailHasLeft(t *testing.T) {
	server := mailtest.New(t, false)
	tl := begin(t, func(_ *timeline, s *notify.Settings) { s.Mail = mailTo(server, notify.TLSStart) })
	tl.logComplaint()
	mail := func(address string) {
		sending := complaints.Sending{Complaint: "26-1", Draft: tl.draft().Code, Recipients: []string{address}}
		testkit.Must(tl.notifier.MailReply(t.Context(), testkit.Manager, &reports.Filer{Tracker: tl.Tracker}, sending))
	}
	want := func(mails int, stage reports.Stage, fate string) {
		t.Helper()
		tl.Time.Advance(10 * time.Minute)
		tl.run()
		if d := tl.draft(); len(server.Mails()) != mails || d.Stage() != stage {
			t.Fatalf("%d mails, and it is %s", len(server.Mails()), d.Stage())
		}
		testkit.Contains(t, tl.draft().Replies[0].Sentence(time.UTC), fate)
	}
	server.Refuse("wrong@commission.example")
	mail("wrong@commission.example")
	want(0, reports.StageMailRefused, "it was not delivered")

	mail(docket)
	tl.changeComplaint(complaints.Fields{"circuits": "ID2"}) // it was the wrong customer's
	want(0, complaints.StageToAnswer, "it will not leave")

	mail(docket)
	want(1, complaints.StageAnswered, "it left")
	want(1, complaints.StageAnswered, "it left")
	testkit.Contains(t, fmt.Sprint(server.Mails()[0]), "Reply to complaint 26-1, revision 3", "reply-26-1-r3.pdf", tl.draft().Replies[0].SHA256)
}
