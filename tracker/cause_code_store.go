package tracker

import (
	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

type causeCodeRow struct {
	ID         int64
	Code       string
	Cause      sla.Cause
	Retired    bool
	Actor      string
	RecordedAt db.Time
}

func (causeCodeRow) TableName() string { return "cause_codes" }

// CauseCodeChanges returns each code as each change left it, latest first.
func (v *View) CauseCodeChanges() ([]CauseCode, error) {
	var rows []causeCodeRow
	err := v.Tx.Order("id DESC").Find(&rows).Error
	changes := make([]CauseCode, len(rows))
	for i, r := range rows {
		changes[i] = CauseCode{r.Code, r.Cause, r.Retired, r.Actor, r.RecordedAt.Time()}
	}
	return changes, err
}

func (v *View) saveCauseCode(actor Actor, c CauseCode) (CauseCode, error) {
	if err := Refuse(c.check()...); err != nil {
		return CauseCode{}, err
	}
	c.Actor, c.At = actor.Name, v.Now
	return c, v.Tx.Create(&causeCodeRow{Code: c.Code, Cause: c.Cause, Retired: c.Retired, Actor: c.Actor, RecordedAt: db.At(c.At)}).Error
}
