package tracker

import (
	"context"

	"github.com/restoral/restoral/db"
)

// Advertise records the address at which a server that attends is reached.
func (t *Tracker) Advertise(ctx context.Context, name, url string) error {
	return t.db.Exclusive(ctx, func(tx *db.Tx) error {
		if err := tx.Exec("DELETE FROM server_urls WHERE server = ? OR server NOT IN (SELECT name FROM servers)", name).Error; err != nil {
			return err
		}
		return tx.Exec("INSERT INTO server_urls (server, url) VALUES (?, ?)", name, url).Error
	})
}

// ServerURL returns the address of the running server that was last heard from,
// or "" if none is running.
func (v *View) ServerURL() (url string, err error) {
	err = v.Tx.Raw("SELECT url FROM server_urls JOIN servers ON servers.name = server WHERE seen_at >= ? ORDER BY seen_at DESC, id DESC LIMIT 1",
		db.At(v.Now.Add(-presence))).Scan(&url).Error
	return url, err
}
