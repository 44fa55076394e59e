package subscriptions

import (
	"context"
	"time"
)

const (
	stampTimeout = 5 * time.Second
	// busyAfter is how many stamps in a row must differ for the database to count as busy.
	busyAfter = 10
)

// Nudge says that something may just have been written, so that subscribers need not wait for the next look.
func (h *Hub) Nudge() {
	select {
	case h.nudges <- struct{}{}:
	default:
	}
}

// watch asks for the stamp while anyone subscribes, and has the feeds run when it moves.
func (h *Hub) watch(ctx context.Context) {
	ticker := time.NewTicker(h.timing.watch)
	defer ticker.Stop()
	var writes detector
	var nudged bool
	for {
		// One nudge is heeded between two ticks, and none under constant writes.
		nudges := h.nudges
		if nudged || writes.streak > busyAfter {
			nudges = nil
		}
		nudged = false
		select {
		case <-ctx.Done():
			return
		case <-nudges:
			nudged = true
		case <-ticker.C:
			// This look covers the writes that have nudged so far.
			select {
			case <-h.nudges:
			default:
			}
		}
		if h.backend.Outdated() {
			for _, c := range h.all() {
				c.replan()
			}
		}
		if h.feeds.counts().Feeds == 0 {
			continue
		}
		asking, cancel := context.WithTimeout(ctx, stampTimeout)
		stamp, err := h.backend.Stamp(asking)
		cancel()
		if err != nil {
			// The database that comes back may be another, with the same stamp.
			writes = detector{}
			continue
		}
		h.feeds.sweep(writes.due(stamp))
	}
}

// detector turns stamps into sweeps.
type detector struct {
	last  uint64
	known bool
	// streak counts the stamps in a row that differed from the one before.
	streak int
	owed   bool
}

// due reports whether all feeds should run now. Under constant writes it says so
// only every other time, so that they cost no more than on Dgraph's own endpoint.
func (d *detector) due(stamp uint64) bool {
	if d.known && stamp == d.last {
		owed := d.owed
		d.streak, d.owed = 0, false
		return owed
	}
	d.last, d.known = stamp, true
	d.streak++
	d.owed = d.streak > busyAfter && !d.owed
	return !d.owed
}
