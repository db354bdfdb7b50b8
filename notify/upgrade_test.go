package notify_test

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/testing/dbtest"
	"github.com/restoral/restoral/internal/testing/mailtest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestUpgradeRepeatsNoAlertAndKnowsWhatWasSaid(t *testing.T) {
	blank := testkit.New(t, "2026-12-24 22:04") // just after the database was saved
	blank.Location = dbtest.New(t)
	testkit.Check(t, db.Restore(t.Context(), "../testdata/formats/1.db", blank.Location))
	r := blank.Reopen(sla.Builtin())
	var log strings.Builder
	n := testkit.Must(notify.New(r.Tracker, notify.Defaults(), slog.New(slog.NewTextHandler(&log, nil))))
	run := func() {
		testkit.Check(t, n.Sweep(t.Context()))
		testkit.Must(n.Deliver(t.Context(), 0))
	}
	run()
	if strings.Contains(log.String(), "ticket RT-") {
		t.Errorf("said again:\n%s", &log)
	}
	r.Do("RT-000001", restoreNow)
	run()
	testkit.Contains(t, log.String(), "Service restored: ticket RT-000001")
}

func TestMailQueuedForAListGoesToEachAddressOnce(t *testing.T) {
	server := mailtest.New(t, false)
	tl := begin(t, func(_ *timeline, s *notify.Settings) {
		s.Mail, s.Routes = mailTo(server, notify.TLSStart), []notify.Route{{To: []string{"a@carrier.example"}}}
	})
	tl.Report(tracker.Report{Circuit: "ID2"})
	testkit.Check(t, tl.notifier.Sweep(t.Context()))
	testkit.Check(t, tl.DB().Write(t.Context(), func(tx *db.Tx) error {
		return tx.Exec("UPDATE deliveries SET destination = 'mail to a@carrier.example, unknown@carrier.example, z@carrier.example'").Error
	}))
	tl.at("07 08:00")
	tl.at("07 08:10")
	if got := recipients(server); got != "a@carrier.example z@carrier.example" {
		t.Errorf("mail went to %s", got)
	}
}
