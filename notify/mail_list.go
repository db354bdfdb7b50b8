package notify

import (
	"context"
	"strings"

	"github.com/restoral/restoral/db"
)

// An outbox from before each address had its own deliveries holds destinations
// that list several. What was sent to such a list counts as sent to each of its
// addresses, and what is queued for it is split among them.

// members returns the destinations that one stands for: itself, unless it is a list.
func (d destination) members() []destination {
	list, isMail := d.address()
	if !isMail {
		return []destination{d}
	}
	return mailTo(strings.Split(list, ", "))
}

func (d destination) isList() bool { return len(d.members()) > 1 }

func (n *Notifier) splitList(ctx context.Context, list destination) error {
	return n.tracker.DB().Exclusive(ctx, func(tx *db.Tx) error {
		for _, to := range list.members() {
			err := tx.Exec(`INSERT INTO deliveries (alert_id, destination, status, attempts, due_at, done_at, last_error, thread, message, settings)
				SELECT alert_id, CAST(? AS TEXT), status, 0, due_at, 0, '', '', 0, '' FROM deliveries WHERE destination = ? AND status = ?
				ON CONFLICT DO NOTHING`, to, list, Queued).Error
			if err != nil {
				return err
			}
		}
		return tx.Exec("DELETE FROM deliveries WHERE destination = ? AND status = ?", list, Queued).Error
	})
}
