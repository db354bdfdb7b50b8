package complaints

import (
	"cmp"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

type complaintRow struct {
	ID                          int64 `gorm:"primaryKey;autoIncrement:false"`
	Version                     int   `gorm:"primaryKey;autoIncrement:false"`
	Number                      string
	State                       sla.State
	Commission, Company         string
	Customer, Account           string
	Circuits                    []string `gorm:"serializer:json"`
	FirstDay, LastDay           db.Time
	Due, DueWas                 db.Time
	DueMoves                    int
	Summary, Wording, Withdrawn string
	ReopenedAfter               int
	Actor                       string
	RecordedAt                  db.Time
}

func (complaintRow) TableName() string { return "complaints" }

func (r *complaintRow) complaint() *Complaint {
	return &Complaint{
		key: r.ID, Version: r.Version, Number: r.Number, State: r.State, Commission: r.Commission, Company: r.Company,
		Customer: r.Customer, Account: r.Account, Circuits: r.Circuits, From: r.FirstDay.Time(), To: r.LastDay.Time(),
		Due: r.Due.Time(), DueWas: r.DueWas.Time(), DueMoves: r.DueMoves, Summary: r.Summary, Wording: r.Wording, Withdrawn: r.Withdrawn,
		reopenedAfter: r.ReopenedAfter, Actor: r.Actor, At: r.RecordedAt.Time(),
	}
}

func addVersion(tx *db.Tx, c *Complaint) error {
	return tx.Create(&complaintRow{
		ID: c.key, Version: c.Version, Number: c.Number, State: c.State, Commission: c.Commission, Company: c.Company,
		Customer: c.Customer, Account: c.Account, Circuits: neverNil(c.Circuits), FirstDay: db.At(c.From), LastDay: db.At(c.To),
		Due: db.At(c.Due), DueWas: db.At(c.DueWas), DueMoves: c.DueMoves, Summary: c.Summary, Wording: c.Wording, Withdrawn: c.Withdrawn,
		ReopenedAfter: c.reopenedAfter, Actor: c.Actor, RecordedAt: db.At(c.At),
	}).Error
}

// neverNil keeps an empty list from being stored as NULL.
func neverNil(list []string) []string { return append([]string{}, list...) }

// latestVersions returns every complaint with its replies, in the order of logging.
func latestVersions(tx *db.Tx) ([]*Complaint, error) {
	var rows []complaintRow
	if err := tx.Where("version = (SELECT MAX(version) FROM complaints later WHERE later.id = complaints.id)").Order("id").Find(&rows).Error; err != nil || len(rows) == 0 {
		return nil, err
	}
	replies, err := repliesByComplaint(tx)
	all := make([]*Complaint, len(rows))
	for i := range rows {
		c := rows[i].complaint()
		c.Replies = replies[c.key]
		for k := range c.Replies {
			c.Replies[k].Held = c.whyHeld(c.Replies[k])
		}
		all[i] = c
	}
	return all, err
}

// versionsOf returns a complaint's versions, oldest first.
func versionsOf(tx *db.Tx, key int64) ([]*Complaint, error) {
	var rows []complaintRow
	err := tx.Where("id = ?", key).Order("version").Find(&rows).Error
	all := make([]*Complaint, len(rows))
	for i := range rows {
		all[i] = rows[i].complaint()
	}
	return all, err
}

type replyRow struct {
	ID, ComplaintID int64
	Revision        int
	Draft           string
	AsOf            db.Time
	Matter          string
	Facts           facts    `gorm:"serializer:json"`
	Recipients      []string `gorm:"serializer:json"`
	Note            string
	SHA256          string `gorm:"column:sha256"`
	Content         []byte
	Actor           string
	RecordedAt      db.Time
}

func (replyRow) TableName() string { return "complaint_replies" }

type mailRow struct {
	ID, ReplyID int64
	LeftAt      db.Time
	Refusal     string
}

func (mailRow) TableName() string { return "complaint_mails" }

func repliesByComplaint(tx *db.Tx) (map[int64][]Reply, error) {
	var mails []mailRow
	if err := tx.Order("id").Find(&mails).Error; err != nil {
		return nil, err
	}
	fates := map[int64]mailRow{}
	for _, m := range mails {
		fates[m.ReplyID] = m
	}
	var rows []replyRow
	err := tx.Omit("facts", "content").Order("revision DESC").Find(&rows).Error
	replies := map[int64][]Reply{}
	for _, r := range rows {
		replies[r.ComplaintID] = append(replies[r.ComplaintID], Reply{
			Key: r.ID, Revision: r.Revision, AsOf: r.AsOf.Time(), Recipients: r.Recipients, Note: r.Note, SHA256: r.SHA256, Actor: r.Actor, At: r.RecordedAt.Time(),
			LeftAt: fates[r.ID].LeftAt.Time(), Refusal: fates[r.ID].Refusal, draft: r.Draft, matter: r.Matter,
		})
	}
	return replies, err
}

// replyColumn reads one of the large columns that a [Reply] leaves out.
func replyColumn(tx *db.Tx, r Reply, column string) (row replyRow, err error) {
	err = tx.Select(column).Where("id = ?", r.Key).Take(&row).Error
	return row, err
}

// ReportMail is for package notify to say when a reply's mail first reached an
// address, if it has, and why it has not reached all, if it will not by itself.
func ReportMail(tx *db.Tx, reply int64, leftAt time.Time, refusal string) error {
	var last mailRow
	if err := tx.Where("reply_id = ?", reply).Order("id DESC").Limit(1).Find(&last).Error; err != nil {
		return err
	}
	next := mailRow{ReplyID: reply, LeftAt: cmp.Or(last.LeftAt, db.At(leftAt)), Refusal: refusal}
	if next.LeftAt == last.LeftAt && next.Refusal == last.Refusal {
		return nil
	}
	return tx.Create(&next).Error
}
