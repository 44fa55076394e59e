package subscriptions

import "container/list"

// runsPerConnection bounds the runs that one connection's subscriptions have going at once.
const runsPerConnection = 4

// alternation is two queues, which are served in turn so that neither can starve the other.
type alternation[T any] struct {
	// first holds what is new, and has had no result yet.
	first, again list.List
	firstIsNext  bool
}

// place is where something stands in an [alternation]. The zero value is nowhere.
type place struct {
	queue *list.List
	entry *list.Element
}

func (p *place) leave() {
	if p.queue != nil {
		p.queue.Remove(p.entry)
		*p = place{}
	}
}

func (a *alternation[T]) push(item T, isNew bool) place {
	queue := &a.again
	if isNew {
		queue = &a.first
	}
	return place{queue, queue.PushBack(item)}
}

func (a *alternation[T]) empty() bool { return a.first.Len()+a.again.Len() == 0 }

// next returns whose turn it is, and leaves it in its place. The alternation must not be empty.
func (a *alternation[T]) next() T {
	a.firstIsNext = !a.firstIsNext
	queue := &a.again
	if queue.Len() == 0 || a.firstIsNext && a.first.Len() > 0 {
		queue = &a.first
	}
	item, _ := queue.Front().Value.(T)
	return item
}

// lane holds the subscribers of one connection that wait for a run.
type lane struct {
	waiting alternation[*subscriber]
	running int
	place   place
}

// turns shares the workers among the connections. Each gets one run in its turn, however many subscriptions it has.
// A subscriber waits in its own connection's lane even if its feed is shared, so nobody can move it to a longer one.
type turns struct{ lanes alternation[*lane] }

// add lets a subscriber wait, unless it does already.
func (t *turns) add(s *subscriber) {
	if s.place.queue != nil {
		return
	}
	l := &s.connection.lane
	wasIdle := l.running == 0 && l.waiting.empty()
	s.place = l.waiting.push(s, !s.answered)
	t.update(l, wasIdle && !s.answered)
}

// remove ends a subscriber's wait.
func (t *turns) remove(s *subscriber) {
	s.place.leave()
	t.update(&s.connection.lane, false)
}

// update keeps a lane in line for exactly as long as it could use a turn.
func (t *turns) update(l *lane, isNew bool) {
	switch {
	case l.waiting.empty() || l.running >= runsPerConnection:
		l.place.leave()
	case l.place.queue == nil:
		l.place = t.lanes.push(l, isNew)
	}
}

// start returns the subscriber whose feed runs next, or nil. Call [turns.finish] with it after the run.
func (t *turns) start() *subscriber {
	if t.lanes.empty() {
		return nil
	}
	l := t.lanes.next()
	l.place.leave()
	l.running++
	s := l.waiting.next()
	t.remove(s)
	return s
}

func (t *turns) finish(s *subscriber) {
	s.connection.lane.running--
	t.update(&s.connection.lane, false)
}
