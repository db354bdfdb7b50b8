package tracker

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/restoral/restoral/db"
)

// Tickets and circuits keep their events in tables of one shape.
const (
	ticketEvents  = "ticket_events"
	circuitEvents = "circuit_events"
)

type eventRow struct {
	SubjectID  int64
	Seq        int
	RecordedAt db.Time
	Actor      string
	Source     Source
	Action     Action
	Reason     string
	Changes    string
	ImportID   int64
}

// eventLog adds the writer's events to one table.
type eventLog struct {
	*writer
	rows *db.Inserter
	json []byte // of the latest changes
	err  error
}

func (w *writer) eventLog(table string) *eventLog {
	return &eventLog{writer: w, rows: w.Tx.Insert(table, "subject_id", "seq", "recorded_at", "actor", "source", "action", "reason", "changes", "import_id")}
}

func (l *eventLog) add(subject int64, seq int, e Event) {
	var err error
	l.json, err = appendChanges(l.json[:0], trimHolds(e.Changes))
	l.err = errors.Join(l.err, err)
	l.rows.Row(subject, int64(seq), l.Now.Unix(), l.actor.Name, string(l.actor.Source), string(e.Action), e.Reason, string(l.json), l.actor.importNumber)
}

func (l *eventLog) close() error { return errors.Join(l.err, l.rows.Close()) }

func (r *eventRow) event() (Event, error) {
	e := Event{Seq: r.Seq, At: r.RecordedAt.Time(), Actor: r.Actor, Source: r.Source, Action: r.Action, Reason: r.Reason}
	err := json.Unmarshal([]byte(r.Changes), &e.Changes)
	e.Changes = trimHolds(e.Changes) // earlier releases stored every list whole
	return e, err
}

// History returns a ticket's events, oldest first.
func (v *View) History(t *Ticket) ([]Event, error) { return v.events(ticketEvents, t.key) }

// CircuitHistory returns a circuit's events, oldest first.
func (v *View) CircuitHistory(c *Circuit) ([]Event, error) { return v.events(circuitEvents, c.key) }

func (v *View) events(table string, subject int64) ([]Event, error) {
	var rows []eventRow
	err := v.Tx.Table(table).Where("subject_id = ?", subject).Order("seq").Find(&rows).Error
	events := make([]Event, len(rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		events[i], err = rows[i].event()
	}
	return events, err
}

// eventsFrom returns the events of at most a batch of tickets, by key, each from a version on.
func (v *View) eventsFrom(versions map[int64]int) (map[int64][]Event, error) {
	if len(versions) == 0 {
		return nil, nil
	}
	lowest := slices.Min(slices.Collect(maps.Values(versions)))
	var rows []eventRow
	err := v.Tx.Table(ticketEvents).Where("subject_id IN ? AND seq >= ?", slices.Collect(maps.Keys(versions)), lowest).Order("subject_id, seq").Find(&rows).Error
	if err != nil {
		return nil, err
	}
	events := map[int64][]Event{}
	for _, r := range rows {
		if r.Seq < versions[r.SubjectID] {
			continue
		}
		e, err := r.event()
		if err != nil {
			return nil, err
		}
		events[r.SubjectID] = append(events[r.SubjectID], e)
	}
	return events, nil
}

type callRow struct {
	ID       int64
	TicketID int64
	CalledAt db.Time
	Caller   string
	Callback string
}

func (callRow) TableName() string { return "calls" }

// Calls returns a ticket's calls, oldest first.
func (v *View) Calls(t *Ticket) ([]Call, error) {
	var rows []callRow
	err := v.Tx.Where("ticket_id = ?", t.key).Order("called_at, id").Find(&rows).Error
	calls := make([]Call, len(rows))
	for i, r := range rows {
		calls[i] = Call{r.CalledAt.Time(), r.Caller, r.Callback}
	}
	return calls, err
}

func (w *writer) addCall(t *Ticket, c Call) error {
	return w.Tx.Create(&callRow{TicketID: t.key, CalledAt: db.At(c.At), Caller: c.Caller, Callback: c.Callback}).Error
}
