package subscriptions

import (
	"container/list"
	"context"
	"sync"
	"time"

	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

const (
	// maxWorkers bounds the runs that Dgraph is asked for at once.
	maxWorkers = 32
	// A run that outlasts slowRun gives up its place, so that slow feeds hold up no quick ones. At most maxSlow do.
	slowRun         = time.Second
	maxSlow         = 96
	firstRetryPause = 250 * time.Millisecond
)

// A feed that fails is tried again after a pause that doubles, up to this.
var maxRetryPause = map[Fault]time.Duration{Failed: time.Minute, Unreachable: 2 * time.Second}

// feed is the one run that equal subscriptions share.
type feed struct {
	key Digest
	run func(context.Context) Result
	// members tells for each subscriber whether a run has begun since it joined.
	// An earlier run could miss what the subscriber itself has just written.
	members map[*subscriber]bool

	// cancel is set while it runs.
	cancel context.CancelFunc
	// waiting means that some of its members wait for their turn. The first to get it runs the feed for all.
	waiting bool

	// fatal is why it must not run again, once its members are being ended.
	fatal    error
	failures int
	retryAt  time.Time
}

// feeds runs each feed that may be out of date.
type feeds struct {
	limit  int
	memory *memory.Budget

	mu sync.Mutex
	// all is in the order of creation, so that a feed keeps its place from sweep to sweep.
	all         list.List
	byKey       map[Digest]*list.Element
	subscribers int
	turns       turns
	// waiting counts the feeds that wait.
	waiting       int
	workers, slow int
	stopped       bool
	working       sync.WaitGroup
}

func newFeeds(limits Limits) *feeds {
	return &feeds{limit: limits.Subscriptions, memory: limits.InFlight, byKey: map[Digest]*list.Element{}}
}

func feedAt(e *list.Element) *feed {
	f, _ := e.Value.(*feed)
	return f
}

func (fs *feeds) counts() Counts {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	return Counts{Subscriptions: fs.subscribers, Feeds: len(fs.byKey), Waiting: fs.waiting}
}

// join puts a subscriber on an operation's feed, and takes it off any other.
func (fs *feeds) join(s *subscriber, op Operation) error {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	if s.left {
		return nil
	}
	fs.remove(s)
	if fs.subscribers >= fs.limit {
		return plan.Exceeded("the number of subscriptions", fs.limit, "max-subscriptions")
	}
	if fs.byKey[op.Key] == nil {
		fs.byKey[op.Key] = fs.all.PushBack(&feed{key: op.Key, run: op.Run, members: map[*subscriber]bool{}})
	}
	f := feedAt(fs.byKey[op.Key])
	if f.fatal != nil {
		return f.fatal
	}
	s.feed = f
	s.feed.members[s] = false
	fs.subscribers++
	fs.schedule(s)
	return nil
}

// leave takes a subscriber off its feed for good.
func (fs *feeds) leave(s *subscriber) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	s.left = true
	fs.remove(s)
}

func (fs *feeds) remove(s *subscriber) {
	f := s.feed
	if f == nil {
		return
	}
	s.feed = nil
	fs.subscribers--
	fs.turns.remove(s)
	delete(f.members, s)
	if len(f.members) > 0 {
		return
	}
	fs.all.Remove(fs.byKey[f.key])
	delete(fs.byKey, f.key)
	fs.setWaiting(f, false)
	if f.cancel != nil {
		f.cancel()
	}
}

func (fs *feeds) setWaiting(f *feed, waiting bool) {
	switch {
	case waiting && !f.waiting:
		fs.waiting++
	case !waiting && f.waiting:
		fs.waiting--
	}
	f.waiting = waiting
}

// sweep schedules every feed after a write, and otherwise those whose retry is due.
func (fs *feeds) sweep(written bool) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	now := time.Now()
	for e := fs.all.Front(); e != nil; e = e.Next() {
		if f := feedAt(e); written || f.failures > 0 && f.cancel == nil && now.After(f.retryAt) {
			for s := range f.members {
				fs.schedule(s)
			}
		}
	}
}

// schedule sees to it that a run of the subscriber's feed begins after now.
func (fs *feeds) schedule(s *subscriber) {
	s.owed = s.feed.cancel != nil
	if s.owed || s.feed.fatal != nil {
		return
	}
	fs.turns.add(s)
	fs.setWaiting(s.feed, true)
	fs.hire()
}

func (fs *feeds) mostWorkers() int { return maxWorkers + min(fs.slow, maxSlow) }

func (fs *feeds) hire() {
	if !fs.stopped && fs.workers < fs.mostWorkers() && !fs.turns.lanes.empty() {
		fs.workers++
		fs.working.Go(fs.work)
	}
}

func (fs *feeds) work() {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	for !fs.stopped && fs.workers <= fs.mostWorkers() {
		starter := fs.turns.start()
		if starter == nil {
			break
		}
		fs.refresh(starter.feed)
		fs.turns.finish(starter)
	}
	fs.workers--
}

// refresh runs a feed once for all its members, and offers them the result.
func (fs *feeds) refresh(f *feed) {
	fs.setWaiting(f, false)
	for s := range f.members {
		f.members[s] = true
		fs.turns.remove(s)
	}
	result := fs.runUnlocked(f)
	f.publish(result)
	result.release(nil)
	for s := range f.members {
		if s.owed {
			fs.schedule(s)
		}
	}
}

// runUnlocked lets go of the lock while the feed runs.
func (fs *feeds) runUnlocked(f *feed) *delivery {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	f.cancel = cancel
	var slow bool
	timer := time.AfterFunc(slowRun, func() {
		fs.mu.Lock()
		defer fs.mu.Unlock()
		slow = ctx.Err() == nil
		if slow {
			fs.slow++
			fs.hire()
		}
	})
	fs.mu.Unlock()
	result := run(ctx, f.run, fs.memory)
	timer.Stop()
	fs.mu.Lock()
	f.cancel = nil
	if slow {
		fs.slow--
	}
	if fs.stopped {
		result.Fault = Superseded
	}
	return result
}

// publish offers a result. Whoever has had one is spared an outage, and a failure that happens only once.
func (f *feed) publish(result *delivery) {
	switch result.Fault {
	case Superseded:
		return
	case Fatal:
		f.fatal = result.Err
		for s := range f.members {
			s.connection.spawn(func() { s.connection.fail(s, result.Err) })
		}
		return
	case None:
		f.failures = 0
	case Failed, Unreachable:
		f.retryAt = time.Now().Add(min(firstRetryPause<<min(f.failures, 10), maxRetryPause[result.Fault]))
		f.failures++
	}
	passing := result.Fault == Unreachable || f.failures == 1
	for s, begun := range f.members {
		if begun && (!passing || !s.answered) {
			s.answered = true
			s.offer(result)
		}
	}
}

// stop ends the runs, and waits for the workers.
func (fs *feeds) stop() {
	fs.mu.Lock()
	fs.stopped = true
	for e := fs.all.Front(); e != nil; e = e.Next() {
		if f := feedAt(e); f.cancel != nil {
			f.cancel()
		}
	}
	fs.mu.Unlock()
	fs.working.Wait()
}
