package engine

import (
	"sync"
	"time"
)

const (
	// A window is tried again after shortFor, since the data may have changed.
	shortFor  = time.Minute
	mostShort = 10_000
)

// shortWindows remembers, by their IDs, the windows that did not hold their page. The zero value is ready to use.
type shortWindows struct {
	sync.RWMutex
	until map[uint64]time.Time
}

func (s *shortWindows) has(id uint64) bool {
	s.RLock()
	defer s.RUnlock()
	until, found := s.until[id]
	return found && time.Now().Before(until)
}

func (s *shortWindows) add(id uint64) {
	if id == 0 {
		return
	}
	s.Lock()
	defer s.Unlock()
	// Forgetting them all costs each window one more try.
	if s.until == nil || len(s.until) >= mostShort {
		s.until = map[uint64]time.Time{}
	}
	s.until[id] = time.Now().Add(shortFor)
}
