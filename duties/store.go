package duties

import (
	"cmp"
	"encoding/json"
	"slices"
	"time"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type centreRow struct {
	Number                int64
	Version               int
	Facility              sla.Mark
	Name                  string
	State                 sla.State
	Exchanges             string
	Contact, Phone, Email string
	ConfirmedAt           db.Time
	Removed               bool
	Actor                 string
	RecordedAt            db.Time
}

func (centreRow) TableName() string { return "centres" }

func rowOfCentre(c *Centre) centreRow {
	exchanges, _ := json.Marshal(append([]string{}, c.Exchanges...)) // a list of strings cannot fail
	return centreRow{c.Number, c.Version, c.Facility, c.Name, c.State, string(exchanges), c.Contact, c.Phone, c.Email,
		db.At(c.ConfirmedAt), c.Removed, c.Actor, db.At(c.RecordedAt)}
}

func saveCentre(tx *db.Tx, c *Centre) error { return tx.Create(new(rowOfCentre(c))).Error }

func readCentres(tx *db.Tx) (centreHistory, error) {
	var rows []centreRow
	err := tx.Order("number, version").Find(&rows).Error
	history := make(centreHistory, len(rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		r := &rows[i]
		history[i] = Centre{
			Centre: sla.Centre{Number: r.Number, Facility: r.Facility, State: r.State}, Name: r.Name, Contact: r.Contact, Phone: r.Phone, Email: r.Email,
			ConfirmedAt: r.ConfirmedAt.Time(), Removed: r.Removed, Version: r.Version, Actor: r.Actor, RecordedAt: r.RecordedAt.Time(),
		}
		err = json.Unmarshal([]byte(r.Exchanges), &history[i].Exchanges)
	}
	return history, err
}

type deedRow struct {
	ID                         int64
	Disruption                 Ref
	Pack                       sla.PackID
	Duty                       string
	Action                     Action
	DoneAt                     db.Time
	Told, How, Receipt, Reason string
	Actor                      string
	RecordedAt                 db.Time
}

func (deedRow) TableName() string { return "deeds" }

func saveDeeds(tx *db.Tx, deeds []Deed) error {
	rows := make([]deedRow, len(deeds))
	for i, d := range deeds {
		rows[i] = deedRow{0, d.Disruption, d.Duty.Pack, d.Duty.ID, d.Action, db.At(d.At), d.Told, d.How, d.Receipt, d.Reason, d.Actor, db.At(d.RecordedAt)}
	}
	return tx.Create(&rows).Error
}

func readDeeds(tx *db.Tx) (map[Ref][]Deed, error) {
	var rows []deedRow
	err := tx.Order("id").Find(&rows).Error
	deeds := map[Ref][]Deed{}
	for _, r := range rows {
		deeds[r.Disruption] = append(deeds[r.Disruption], Deed{
			Disruption: r.Disruption, Duty: sla.DutyKey{Pack: r.Pack, ID: r.Duty}, Action: r.Action, At: r.DoneAt.Time(),
			Told: r.Told, How: r.How, Receipt: r.Receipt, Reason: r.Reason, Number: r.ID, Actor: r.Actor, RecordedAt: r.RecordedAt.Time(),
		})
	}
	return deeds, err
}

type noticeRow struct {
	ID             int64
	Disruption     Ref
	Centre         int64
	CentreName     string
	Facility       sla.Mark
	Stage          sla.Stage
	Way            Way
	GivenAt        db.Time
	Reached, Items string
	Actor          string
	RecordedAt     db.Time
}

func (noticeRow) TableName() string { return "centre_notices" }

type outcomeRow struct {
	ID, NoticeID int64
	Outcome      Outcome
	Detail       string
	Actor        string
	RecordedAt   db.Time
}

func (outcomeRow) TableName() string { return "centre_notice_outcomes" }

func saveNotice(tx *db.Tx, n *Notice) (number int64, err error) {
	items, err := json.Marshal(n.Items)
	if err != nil {
		return 0, err
	}
	row := noticeRow{0, n.Disruption, n.Centre, n.CentreName, n.Facility, n.Stage, n.Way, db.At(n.At), n.Reached, string(items), n.Actor, db.At(n.RecordedAt)}
	if err := tx.Create(&row).Error; err != nil || n.Outcome == Unconfirmed {
		return row.ID, err
	}
	n.Number = row.ID
	return row.ID, saveOutcome(tx, n, n.Actor, n.RecordedAt)
}

func saveOutcome(tx *db.Tx, n *Notice, actor string, now time.Time) error {
	return tx.Create(&outcomeRow{0, n.Number, n.Outcome, n.Detail, actor, db.At(now)}).Error
}

// findNotices reads those of a query, oldest first.
func findNotices(tx *db.Tx, query *gorm.DB) ([]Notice, error) {
	var rows []noticeRow
	if err := query.Order("id").Find(&rows).Error; err != nil || len(rows) == 0 {
		return nil, err
	}
	var outcomes []outcomeRow
	err := tx.Where("notice_id BETWEEN ? AND ?", rows[0].ID, rows[len(rows)-1].ID).Order("id").Find(&outcomes).Error
	latest := map[int64]outcomeRow{}
	for _, o := range outcomes {
		latest[o.NoticeID] = o
	}
	notices := make([]Notice, len(rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		r, outcome := &rows[i], latest[rows[i].ID]
		notices[i] = Notice{
			Disruption: r.Disruption, Centre: r.Centre, Draft: Draft{Facility: r.Facility, Stage: r.Stage}, Way: r.Way, At: r.GivenAt.Time(), Reached: r.Reached,
			Outcome: cmp.Or(outcome.Outcome, Unconfirmed), Number: r.ID, CentreName: r.CentreName, Detail: outcome.Detail, Actor: r.Actor, RecordedAt: r.RecordedAt.Time(),
		}
		err = json.Unmarshal([]byte(r.Items), &notices[i].Items)
	}
	return notices, err
}

func readNotice(tx *db.Tx, number int64) (Notice, error) {
	found, err := findNotices(tx, tx.Where("id = ?", number))
	if err != nil {
		return Notice{}, err
	} else if len(found) == 0 {
		return Notice{}, tracker.Errorf(tracker.NotFound, "there is no notice %d on record", number)
	}
	return found[0], nil
}

func readNotices(tx *db.Tx) (map[Ref][]Notice, error) {
	all, err := findNotices(tx, tx.DB)
	notices := map[Ref][]Notice{}
	for _, n := range all {
		notices[n.Disruption] = append(notices[n.Disruption], n)
	}
	return notices, err
}

func readRaised(tx *db.Tx) (map[Ref]time.Time, error) {
	var rows []struct {
		Disruption Ref
		RaisedAt   db.Time
	}
	err := tx.Table("raised_disruptions").Scan(&rows).Error
	raised := make(map[Ref]time.Time, len(rows))
	for _, r := range rows {
		raised[r.Disruption] = r.RaisedAt.Time()
	}
	return raised, err
}

func lower(tx *db.Tx, over []Ref) error {
	for some := range slices.Chunk(over, db.BatchSize) {
		if err := tx.Exec("DELETE FROM raised_disruptions WHERE disruption IN ?", some).Error; err != nil {
			return err
		}
	}
	return nil
}

func raise(tx *db.Tx, fresh []Ref, now time.Time) error {
	rows := tx.Insert("raised_disruptions", "disruption", "raised_at").OnConflict("DO NOTHING")
	for _, ref := range fresh {
		rows.Row(string(ref), int64(db.At(now)))
	}
	return rows.Close()
}

// LatestNotice returns the last that was recorded about any disruption, or nil.
func LatestNotice(v *tracker.View) (*Notice, error) {
	found, err := findNotices(v.Tx, v.Tx.Where("id = (SELECT MAX(id) FROM centre_notices)"))
	if len(found) == 0 {
		return nil, err
	}
	return &found[0], err
}
