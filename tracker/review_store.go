package tracker

import "github.com/restoral/restoral/db"

type reviewRow struct {
	ID         int64
	TicketID   int64
	Seq        int
	Lifted     string
	Reviewer   string
	ReviewedAt db.Time
}

func (reviewRow) TableName() string { return "reviews" }

// askForReview lists a ticket's last event for compliance to look at.
func (w *writer) askForReview(t *Ticket, lifted string) error {
	return w.Tx.Create(&reviewRow{TicketID: t.key, Seq: t.Version, Lifted: lifted}).Error
}

type waitingReview struct {
	ID     int64
	Name   string // the ticket's
	Lifted string
	Event  eventRow `gorm:"embedded"`
}

func (v *View) waitingReviews(ticket string) (rows []waitingReview, err error) {
	query := v.Tx.Table("reviews r").Select("r.id, t.name, r.lifted, e.*").Where("r.reviewed_at = 0").
		Joins("JOIN tickets t ON t.id = r.ticket_id JOIN ticket_events e ON e.subject_id = r.ticket_id AND e.seq = r.seq")
	if ticket != "" {
		query = query.Where("t.name = ?", ticket)
	}
	err = query.Order("r.id").Scan(&rows).Error
	return rows, err
}

// CountReviews returns how many reviews are waiting.
func (v *View) CountReviews() (n int, err error) {
	err = v.Tx.Raw("SELECT COUNT(*) FROM reviews WHERE reviewed_at = 0").Scan(&n).Error
	return n, err
}

// closeReview returns the ticket and event of a review, or "" if it was not waiting.
func (w *writer) closeReview(number int64) (ticket string, seq int, err error) {
	var row reviewRow
	err = w.Tx.Raw("UPDATE reviews SET reviewer = ?, reviewed_at = ? WHERE id = ? AND reviewed_at = 0 RETURNING ticket_id, seq",
		w.actor.Name, db.At(w.Now), number).Scan(&row).Error
	if err == nil {
		err = w.Tx.Raw("SELECT name FROM tickets WHERE id = ?", row.TicketID).Scan(&ticket).Error
	}
	return ticket, row.Seq, err
}
