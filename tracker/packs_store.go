package tracker

import (
	"fmt"
	"strings"

	"gorm.io/gorm/clause"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

type packTextRow struct {
	Digest, File string
	Source       []byte
}

func (packTextRow) TableName() string { return "pack_texts" }

type packEventRow struct {
	Number        int64
	Action        PackAction
	Pack          sla.PackID
	Company       string
	EffectiveFrom db.Time
	Digests       string
	Reason, Actor string
	RecordedAt    db.Time
}

func (packEventRow) TableName() string { return "pack_events" }

// countPackEvents relies on their being numbered from 1, under the database-wide lock.
func countPackEvents(tx *db.Tx) (count int, err error) {
	err = tx.Raw("SELECT COALESCE(MAX(number), 0) FROM pack_events").Row().Scan(&count)
	return count, err
}

func readPackEvents(tx *db.Tx) ([]PackEvent, error) {
	var rows []packEventRow
	if err := tx.Order("number").Find(&rows).Error; err != nil || len(rows) == 0 {
		return nil, err
	}
	texts, err := readPackTexts(tx)
	if err != nil {
		return nil, err
	}
	events := make([]PackEvent, len(rows))
	for i, r := range rows {
		events[i] = PackEvent{
			Number: r.Number, Action: r.Action, Pack: r.Pack, Reach: sla.Reach{Company: r.Company, From: r.EffectiveFrom.Time()},
			Reason: r.Reason, Actor: r.Actor, At: r.RecordedAt.Time(),
		}
		for digest := range strings.FieldsSeq(r.Digests) {
			if texts[digest] == nil {
				return nil, fmt.Errorf("the text of rule pack %s is missing or altered; restore the database from a backup", digest)
			}
			events[i].Texts = append(events[i].Texts, texts[digest])
		}
	}
	return events, nil
}

// readPackTexts returns them by digest.
func readPackTexts(tx *db.Tx) (map[string]*sla.Pack, error) {
	var rows []packTextRow
	if err := tx.Find(&rows).Error; err != nil {
		return nil, err
	}
	texts := map[string]*sla.Pack{}
	for _, r := range rows {
		p, err := sla.ParsePack(r.File, r.Source)
		if err != nil {
			return nil, fmt.Errorf("a rule pack on record: %w", err)
		}
		if shipped := sla.Shipped(string(p.ID)); shipped != nil && shipped.Digest == p.Digest && shipped.File == p.File {
			p = shipped
		}
		texts[p.Digest] = p
	}
	return texts, nil
}

// addPackEvents needs the database-wide lock.
func (w *writer) addPackEvents(events ...PackEvent) error {
	for i, e := range events {
		digests := make([]string, len(e.Texts))
		for n, p := range e.Texts {
			digests[n] = p.Digest
			text := packTextRow{p.Digest, strings.ToValidUTF8(p.File, "?"), []byte(p.Source)}
			if err := w.Tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&text).Error; err != nil {
				return err
			}
		}
		row := packEventRow{
			Number: int64(len(w.packs.events) + i + 1), Action: e.Action, Pack: e.Pack, Company: e.Company, EffectiveFrom: db.At(e.From),
			Digests: strings.Join(digests, " "), Reason: e.Reason, Actor: w.actor.Name, RecordedAt: db.At(w.Now),
		}
		if err := w.Tx.Create(&row).Error; err != nil {
			return err
		}
	}
	return nil
}

type filedDigest struct {
	State      sla.State
	PackDigest string
}

// lastFiledDigests returns that of each state's last filing, of those that are kept under the state's code.
func lastFiledDigests(tx *db.Tx) (all []filedDigest, err error) {
	err = tx.Raw("SELECT state, pack_digest FROM filings WHERE id IN (SELECT MAX(id) FROM filings WHERE pack = '' GROUP BY state) ORDER BY state").Scan(&all).Error
	return all, err
}
