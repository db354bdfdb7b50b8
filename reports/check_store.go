package reports

import (
	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// check is what a pack's filings were last held against.
type check struct {
	PackDigest string
	Method     Method
}

func lastCheck(tx *db.Tx, pack sla.PackID) (c check, err error) {
	err = tx.Raw("SELECT pack_digest, method FROM filing_checks WHERE state = ?", pack).Scan(&c).Error
	return c, err
}

func recordCheck(tx *db.Tx, pack *sla.Pack) error {
	return tx.Exec(`INSERT INTO filing_checks (state, pack_digest, method) VALUES (?, ?, ?)
		ON CONFLICT (state) DO UPDATE SET pack_digest = excluded.pack_digest, method = excluded.method`, pack.ID, pack.Digest, currentMethod).Error
}

func differingFilings(tx *db.Tx) (keys []int64, err error) {
	err = tx.Table("filing_differences").Pluck("filing_id", &keys).Error
	return keys, err
}

func setDiffering(tx *db.Tx, f *Filing, differs bool) error {
	if differs {
		return tx.Exec("INSERT INTO filing_differences (filing_id) VALUES (?) ON CONFLICT DO NOTHING", f.key).Error
	}
	return tx.Exec("DELETE FROM filing_differences WHERE filing_id = ?", f.key).Error
}
