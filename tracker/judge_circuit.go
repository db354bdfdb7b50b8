package tracker

import (
	"time"

	"github.com/restoral/restoral/internal/reuse"
	"github.com/restoral/restoral/sla"
)

func judgeCircuit(packs sla.Stack, c *Circuit, tickets []*Ticket, now time.Time) []*Judged {
	return new(judgingRoom).judge(packs, c, tickets, now)
}

// judgingRoom is memory for judging one circuit after another. The zero value is ready.
type judgingRoom struct {
	verdicts sla.Room
	judged   reuse.Block[Judged]
	lists    reuse.Block[*Judged]
}

// judge gives verdicts that hold until the room is used again.
func (room *judgingRoom) judge(packs sla.Stack, c *Circuit, tickets []*Ticket, now time.Time) []*Judged {
	room.judged.Reset()
	room.lists.Reset()
	var facts roomForFacts
	verdicts := room.verdicts.Judge(packs, &c.Circuit, facts.factsOf(tickets), now)
	values, lists := room.judged.Take(len(tickets)), room.lists.Take(2*len(tickets))
	judged, alone := lists[:len(tickets):len(tickets)], lists[len(tickets):]
	var repeats map[string]*Judged
	for i, t := range tickets {
		values[i] = Judged{Ticket: t, On: c, Verdict: &verdicts[i], Outage: alone[i : i+1 : i+1]}
		judged[i], alone[i] = &values[i], &values[i]
		if verdicts[i].RepeatOf != "" {
			if repeats == nil {
				repeats = map[string]*Judged{}
			}
			repeats[t.ID] = judged[i]
		}
	}
	for _, first := range judged {
		for _, id := range first.Verdict.Repeats {
			first.Outage = append(first.Outage, repeats[id])
		}
		if len(first.Verdict.Repeats) > 0 {
			for _, repeat := range first.Outage[1:] {
				repeat.Outage = first.Outage
			}
		}
	}
	return judged
}
