package sla

import (
	"time"

	"github.com/restoral/restoral/internal/reuse"
)

// Room is memory for judging one circuit after another, on one goroutine. The zero value is ready.
type Room struct {
	verdicts, own reuse.Block[Verdict]
	live          reuse.Block[*Verdict]
	findings      reuse.Block[finding]
	runs          reuse.Block[run]
}

// Judge is [Stack.Judge]. Its verdicts hold until the room is used again.
func (r *Room) Judge(s Stack, c *Circuit, tickets []Ticket, now time.Time) []Verdict {
	r.verdicts.Reset()
	r.own.Reset()
	r.live.Reset()
	r.findings.Reset()
	r.runs.Reset()
	return s.judge(r, c, tickets, now)
}
