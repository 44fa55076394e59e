package subscriptions

import (
	"container/list"
	"context"
	"sync"
	"time"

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

	// queue holds the feed at place, while it waits for a worker.
	queue *list.List
	place *list.Element
	// cancel is set while it runs, and next is then the queue that it returns to.
	cancel context.CancelFunc
	next   *list.List

	failures int
	retryAt  time.Time
}

// feeds runs each feed that may be out of date.
type feeds struct {
	limit int

	mu sync.Mutex
	// all is in the order of creation, so that a feed keeps its place from sweep to sweep.
	all         list.List
	byKey       map[Digest]*list.Element
	subscribers int
	// Feeds with a new subscriber wait in joined and the others in stale. Workers take from each in turn.
	joined, stale list.List
	turn          bool
	workers, slow int
	stopped       bool
	working       sync.WaitGroup
}

func newFeeds(limit int) *feeds { return &feeds{limit: limit, byKey: map[Digest]*list.Element{}} }

func feedAt(e *list.Element) *feed {
	f, _ := e.Value.(*feed)
	return f
}

func (fs *feeds) counts() Counts {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	return Counts{Subscriptions: fs.subscribers, Feeds: len(fs.byKey), Waiting: fs.joined.Len() + fs.stale.Len()}
}

// join puts a subscriber on an operation's feed, and takes it off any other.
func (fs *feeds) join(s *subscriber, op Operation) error {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	if s.left {
		return nil
	}
	if fs.remove(s); fs.subscribers >= fs.limit {
		return plan.Exceeded("the number of subscriptions", fs.limit, "max-subscriptions")
	}
	if fs.byKey[op.Key] == nil {
		fs.byKey[op.Key] = fs.all.PushBack(&feed{key: op.Key, run: op.Run, members: map[*subscriber]bool{}})
	}
	s.feed = feedAt(fs.byKey[op.Key])
	s.feed.members[s] = false
	fs.subscribers++
	fs.schedule(s.feed, &fs.joined)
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
	if delete(f.members, s); len(f.members) > 0 {
		return
	}
	fs.all.Remove(fs.byKey[f.key])
	delete(fs.byKey, f.key)
	if f.dequeue(); f.cancel != nil {
		f.cancel()
	}
}

func (f *feed) dequeue() {
	if f.queue != nil {
		f.queue.Remove(f.place)
		f.queue, f.place = nil, nil
	}
}

// sweep schedules every feed after a write, and otherwise those whose retry is due.
func (fs *feeds) sweep(written bool) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	now := time.Now()
	for e := fs.all.Front(); e != nil; e = e.Next() {
		if f := feedAt(e); written || f.failures > 0 && f.cancel == nil && now.After(f.retryAt) {
			fs.schedule(f, &fs.stale)
		}
	}
}

// schedule sees to it that a run of the feed begins after now.
func (fs *feeds) schedule(f *feed, queue *list.List) {
	switch {
	case f.cancel != nil:
		if f.next != &fs.joined {
			f.next = queue
		}
	case f.queue != queue && f.queue != &fs.joined:
		f.dequeue()
		f.queue, f.place = queue, queue.PushBack(f)
		fs.hire()
	}
}

func (fs *feeds) hire() {
	if !fs.stopped && fs.workers < maxWorkers+min(fs.slow, maxSlow) {
		fs.workers++
		fs.working.Go(fs.work)
	}
}

func (fs *feeds) take() *feed {
	first, second := &fs.joined, &fs.stale
	if fs.turn = !fs.turn; fs.turn {
		first, second = second, first
	}
	if first.Len() == 0 {
		first = second
	}
	if first.Len() == 0 || fs.stopped || fs.workers > maxWorkers+min(fs.slow, maxSlow) {
		return nil
	}
	f := feedAt(first.Front())
	f.dequeue()
	return f
}

func (fs *feeds) work() {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	for f := fs.take(); f != nil; f = fs.take() {
		for s := range f.members {
			f.members[s] = true
		}
		f.publish(fs.runUnlocked(f))
		if next := f.next; next != nil && len(f.members) > 0 {
			f.next = nil
			fs.schedule(f, next)
		}
	}
	fs.workers--
}

// runUnlocked lets go of the lock while the feed runs.
func (fs *feeds) runUnlocked(f *feed) *Result {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	f.cancel = cancel
	var slow bool
	timer := time.AfterFunc(slowRun, func() {
		fs.mu.Lock()
		defer fs.mu.Unlock()
		if slow = ctx.Err() == nil; slow {
			fs.slow++
			fs.hire()
		}
	})
	fs.mu.Unlock()
	result := f.run(ctx)
	timer.Stop()
	fs.mu.Lock()
	if f.cancel = nil; slow {
		fs.slow--
	}
	if fs.stopped {
		result.Fault = Superseded
	}
	return &result
}

// publish offers a result. Whoever has had one is spared an outage, and a failure that happens only once.
func (f *feed) publish(result *Result) {
	switch result.Fault {
	case Superseded:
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
