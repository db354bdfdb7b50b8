package tracker

import (
	"cmp"
	"database/sql"
	"maps"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// OpenTickets returns all that are open, most urgent first: those past their
// deadline, then by the time left to their next threshold, then by age.
func (v *View) OpenTickets() ([]*Judged, error) {
	open, err := scanTickets(v.tickets().Where(isOpen))
	if err != nil {
		return nil, err
	}
	judged, err := v.judge(open)
	slices.SortFunc(judged, CompareUrgency)
	return judged, err
}

// EachOpenTicket visits all that are open, a circuit's together. It holds only a batch of them at a time.
func (v *View) EachOpenTicket(visit func(*Judged)) error {
	var keys []int64
	// Added to, the column is not worth its index to the planner, which would otherwise walk every ticket.
	if err := v.Tx.Table("tickets").Where(isOpen).Order("circuit_id + 0, id").Pluck("id", &keys).Error; err != nil {
		return err
	}
	return v.judgeInBatches(keys, visit)
}

// CompareUrgency orders tickets as [View.OpenTickets] does.
func CompareUrgency(a, b *Judged) int {
	rankA, atA := urgency(a.OutageVerdict())
	rankB, atB := urgency(b.OutageVerdict())
	return cmp.Or(cmp.Compare(rankA, rankB), atA.Compare(atB), cmp.Compare(a.ID, b.ID))
}

func urgency(v *sla.Verdict) (rank int, at time.Time) {
	for own := range v.ByPack() {
		if own.Late() {
			at = earlier(at, own.Deadline)
		}
	}
	if !at.IsZero() {
		return 0, at
	}
	if next, ok := v.Next(); ok {
		return 1, next.At
	}
	return 2, v.Facts.Start()
}

// openIndex says where the open tickets are.
type openIndex struct {
	starts    map[int64]db.Time // of each circuit's first, by its key
	incidents map[string]bool   // by name
}

func (v *View) indexOpen() (openIndex, error) {
	open := openIndex{map[int64]db.Time{}, map[string]bool{}}
	var circuit int64
	var start db.Time
	var incident string
	return open, scanEach(v.Tx.Table("tickets").Select("circuit_id, started_at, incident").Where(isOpen), func(rows *sql.Rows) error {
		err := rows.Scan(db.Integer(&circuit), db.Integer(&start), &incident)
		open.starts[circuit] = min(cmp.Or(open.starts[circuit], stillOpen), start)
		if incident != "" {
			open.incidents[incident] = true
		}
		return err
	})
}

// eachCircuitFrom visits some circuits' tickets, each circuit's from its own instant
// on or earlier. It reads nothing for the right to cancel.
func (v *View) eachCircuitFrom(from map[int64]db.Time, visit func([]*Judged)) error {
	// In order of time, so that a forgotten ticket lengthens the span of one batch alone.
	circuits := slices.SortedFunc(maps.Keys(from), func(a, b int64) int { return cmp.Compare(from[a], from[b]) })
	for keys := range slices.Chunk(circuits, db.BatchSize) {
		// From the start of a month, the span seldom has to widen to a billing period.
		month := sla.MonthOf(from[keys[0]].Time())
		batch, err := v.readSpan(keys, sla.Span{From: month.Start(time.UTC).Add(-zoneSlack), To: v.farAhead()})
		if err != nil {
			return err
		}
		for _, h := range batch {
			visit(h.judge(v))
		}
	}
	return nil
}
