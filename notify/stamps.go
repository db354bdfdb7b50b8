package notify

import (
	"sync"

	"github.com/restoral/restoral/sla"
)

// stamps remember under what conditions this process last counted each state.
// They only spare work: a process that has none counts once more.
type stamps struct {
	mu      sync.Mutex
	byState map[sla.State]string
}

func (s *stamps) has(state sla.State, stamp string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.byState[state] == stamp
}

func (s *stamps) set(state sla.State, stamp string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byState == nil {
		s.byState = map[sla.State]string{}
	}
	s.byState[state] = stamp
}
