package reports

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// filedRecord is a filing's JSON, read back.
type filedRecord struct {
	recordJSON
	Tickets []filedTicket `json:"tickets"`
}

// filedTicket is what a filing is held to, of one ticket.
type filedTicket struct {
	ID            string     `json:"id"`
	Version       int        `json:"version"`
	Status        sla.Status `json:"status"`
	Credit        string     `json:"credit"`
	OutageMinutes int        `json:"outage_minutes"`
	ReportedAt    time.Time  `json:"reported_at"`
	StartedAt     time.Time  `json:"started_at"`
	EndedAt       time.Time  `json:"ended_at"`
	Circuit       string     `json:"circuit"`
	Customer      string     `json:"customer"`
	Account       string     `json:"account"`
	Exchange      string     `json:"exchange"`
	Window        sla.Window `json:"window"`
	Kind          sla.Kind   `json:"kind"`
}

func (f *Filing) record(v *tracker.View) (*filedRecord, error) {
	document, err := f.Document(v, f.Name()+JSON.Extension())
	if err != nil {
		return nil, err
	}
	var filed filedRecord
	if err := json.Unmarshal(document.Content, &filed); err != nil {
		return nil, fmt.Errorf("%s: %w", document.Name, err)
	}
	if filed.NoticeDue && filed.NoticeMonths == nil && filed.Notices == nil {
		return &filed, filed.findNoticeMonths(v, f)
	}
	return &filed, nil
}

// findNoticeMonths takes the months of a notice from the twelve that are
// charted, for a filing that does not list them.
func (filed *filedRecord) findNoticeMonths(v *tracker.View, f *Filing) error {
	pack, err := f.Subject().pack(v)
	if err != nil {
		return err
	}
	if standard := pack.Standard(f.Month); standard != nil {
		filed.NoticeMonths = filed.Year[max(len(filed.Year)-standard.NoticeAfter, 0):]
	}
	return nil
}

// keyedFigures returns the figures that the filing froze. One that kept no list
// of them has them in its JSON.
func (f *Filing) keyedFigures(v *tracker.View) (keyedFigures, error) {
	if f.figures != nil {
		return f.figures, nil
	}
	filed, err := f.record(v)
	if err != nil {
		return nil, err
	}
	return filed.keyed(), nil
}

func (filed *filedRecord) snapshot(at time.Time) tracker.Snapshot {
	s := tracker.Snapshot{At: at, Versions: make(map[string]int, len(filed.Tickets))}
	for _, t := range filed.Tickets {
		s.Versions[t.ID] = t.Version
	}
	return s
}
