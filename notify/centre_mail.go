package notify

import (
	"context"
	"fmt"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/tracker"
)

// CanMail reports whether a mail server is set up.
func (n *Notifier) CanMail() bool { return n.router.mail != nil }

// MailCentre mails a notice to one centre, now and once. It bypasses the outbox:
// the person who sends it must learn at once if it failed, and no retry may
// reach a centre later, unasked. The notice's outcome says whether the server took it.
func (n *Notifier) MailCentre(ctx context.Context, actor tracker.Actor, notice duties.Notice) (duties.Notice, error) {
	if !n.CanMail() {
		return notice, tracker.Errorf(tracker.Invalid, "no mail server is set up; set smtp.host, or write by other means and log that")
	}
	return duties.Mail(ctx, n.tracker, actor, notice, func(ctx context.Context, notice *duties.Notice) error {
		ctx, cancel := context.WithTimeout(ctx, sendTimeout)
		defer cancel()
		m := &message{headline: notice.Subject(), lines: notice.Lines(), delivery: fmt.Sprint("notice ", notice.Number), byAPerson: true}
		_, err := mailSender{n.router.mail, notice.Reached}.send(ctx, m)
		return err
	})
}
