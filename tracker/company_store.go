package tracker

import (
	"encoding/json"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

type companyRow struct {
	ID                                  int64
	Company                             string
	LegalName, Address, Contact, Signer string
	Commissions                         string // JSON
	Actor                               string
	RecordedAt                          db.Time
}

func (companyRow) TableName() string { return "company_details" }

// companyNames lists every spelling that a circuit has, the oldest circuit's first.
func (v *View) companyNames() (names []string, err error) {
	err = v.Tx.Raw(`SELECT company FROM circuit_terms WHERE company <> '' AND NOT (SELECT undone FROM circuits WHERE id = circuit_id)
		GROUP BY company ORDER BY MIN(circuit_id), MIN(effective_from)`).Scan(&names).Error
	return names, err
}

// companyDetails returns the latest of each company, by its name in lower case.
func (v *View) companyDetails() (map[string]Company, error) {
	var rows []companyRow
	if err := v.Tx.Order("id").Find(&rows).Error; err != nil {
		return nil, err
	}
	byName := map[string]Company{}
	for _, r := range rows {
		c := Company{Name: r.Company, LegalName: r.LegalName, Address: r.Address, Contact: r.Contact, Signer: r.Signer}
		if err := json.Unmarshal([]byte(r.Commissions), &c.Commissions); err != nil {
			return nil, err
		}
		byName[strings.ToLower(r.Company)] = c
	}
	return byName, nil
}

func (w *writer) addCompanyDetails(c *Company) error {
	commissions, err := json.Marshal(c.Commissions)
	if err != nil {
		return err
	}
	return w.Tx.Create(&companyRow{
		Company: c.Name, LegalName: c.LegalName, Address: c.Address, Contact: c.Contact, Signer: c.Signer,
		Commissions: string(commissions), Actor: w.actor.Name, RecordedAt: db.At(w.Now),
	}).Error
}

// firstUnfiled returns the start of the month after the last that is filed for
// the circuits of a state that name no company. With none filed, it is zero.
func (v *View) firstUnfiled(c *Circuit) (time.Time, error) {
	var last string
	err := v.Tx.Raw("SELECT COALESCE(MAX(month), '') FROM filings WHERE company = '' AND ? IN (state, pack_state)", c.State).Scan(&last).Error
	if err != nil || last == "" {
		return time.Time{}, err
	}
	month, err := sla.ParseMonth(last)
	return month.Add(1).Start(c.Zone), err
}
