// Package memory shares a budget of bytes among the requests in flight.
//
// Each request has an account, and each stage takes from it before it builds something large. What a stage
// takes is an estimate, since Go cannot tell which request holds what. A request that finds too little left is
// refused and never waits, because requests that waited for each other's memory could wait for good.
package memory

import (
	"container/list"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
)

const (
	// An account that holds at most smallAccount bytes may use the last eighth of the budget, which larger ones may not.
	smallAccount = 1 << 20
	// step is the least that an account gets at a time, so that a small Take seldom needs the lock.
	step = 4 << 10
)

// ErrBusy refuses a request because of what others hold. The same request may succeed in a moment.
var ErrBusy = errors.New("the server is busy")

// ErrTooLarge refuses a request that would not fit even if it were alone.
var ErrTooLarge = errors.New("the request is too large")

// Refused reports whether an error is a budget's.
func Refused(err error) bool { return errors.Is(err, ErrBusy) || errors.Is(err, ErrTooLarge) }

// Budget is safe for concurrent use.
type Budget struct {
	size int64
	// what names the memory in errors.
	what string
	// admitted makes large requests take turns, so that those which have begun find room to finish.
	admitted *semaphore.Weighted

	mu    sync.Mutex
	taken int64
	// transfers lists each open [Transfer], the oldest first.
	transfers list.List
}

// NewBudget returns a budget of size bytes. What names them in errors, as in "the memory of the requests in flight".
func NewBudget(size int, what string) *Budget {
	b := &Budget{size: int64(size), what: what}
	b.admitted = semaphore.NewWeighted(b.admissible())
	return b
}

func (b *Budget) admissible() int64 { return b.size / 3 }

// Taken returns what all accounts hold.
func (b *Budget) Taken() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return int(b.taken)
}

// Account is what one request holds. It is safe for concurrent use. A nil Account grants everything.
type Account struct {
	budget *Budget
	// used is what the stages have taken, and granted is what the budget has set aside for that.
	used, granted atomic.Int64
	// closed is guarded by the budget's lock.
	closed bool
}

// Open returns an empty account. Close it after use.
func (b *Budget) Open() *Account { return &Account{budget: b} }

// Take adds bytes to the account, or says why it cannot.
func (a *Account) Take(bytes int) error {
	if a == nil || a.used.Add(int64(bytes)) <= a.granted.Load() {
		return nil
	}
	b := a.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	err := b.grant(a)
	if err != nil {
		a.used.Add(-int64(bytes))
	}
	return err
}

// grant sets aside what an account has used. The caller holds the lock.
func (b *Budget) grant(a *Account) error {
	wanted := roundUp(a.used.Load())
	more := wanted - a.granted.Load()
	if more <= 0 {
		return nil
	}
	ceiling := b.size
	if wanted > smallAccount {
		ceiling -= b.size / 8
	}
	if wanted > ceiling {
		return fmt.Errorf("%w: it needs more than its share of %s, which has the limit of %d (--max-memory-bytes)", ErrTooLarge, b.what, b.size)
	}
	if b.taken+more > ceiling {
		b.cutOffSlowClients(ceiling-more, time.Now())
	}
	if a.closed || b.taken+more > ceiling {
		return fmt.Errorf("%w: %s is at the limit of %d (--max-memory-bytes)", ErrBusy, b.what, b.size)
	}
	b.taken += more
	a.granted.Store(wanted)
	return nil
}

func roundUp(bytes int64) int64 { return (bytes + step - 1) / step * step }

// Admit is [Account.Take] for the start of a request. A large one first waits until few other large
// ones are running, and they in turn wait until it calls leave. Leave is nil after an error.
func (a *Account) Admit(ctx context.Context, bytes int) (leave func(), err error) {
	leave = func() {}
	if a != nil && bytes > smallAccount {
		weight := min(int64(bytes), a.budget.admissible())
		if a.budget.admitted.Acquire(ctx, weight) != nil {
			return nil, context.Cause(ctx)
		}
		leave = func() { a.budget.admitted.Release(weight) }
	}
	if err := a.Take(bytes); err != nil {
		leave()
		return nil, err
	}
	return leave, nil
}

// Build pays for a text whose size is known only once it is made. It calls try with more and more room, up to most
// bytes, until the text fits. Each try is paid for first, so a request never builds more than it has memory for.
func (a *Account) Build(most int, try func(room int) (size int, fits bool)) (fits bool, err error) {
	// A text is held twice: while its buffer grows, and then in the message that carries it.
	const firstRoom, copies = 64 << 10, 2
	if a == nil {
		_, fits = try(most)
		return fits, nil
	}
	for room := min(firstRoom, most); ; room = min(4*room, most) {
		if err := a.Take(copies * room); err != nil {
			return false, err
		}
		size, fits := try(room)
		if fits {
			a.Give(copies * (room - size))
			return true, nil
		}
		a.Give(copies * room)
		if room == most {
			return false, nil
		}
	}
}

// Used returns what has been taken and not given back.
func (a *Account) Used() int {
	if a == nil {
		return 0
	}
	return int(a.used.Load())
}

// Keep gives back all but so many bytes.
func (a *Account) Keep(bytes int) { a.Give(a.Used() - bytes) }

// Give gives bytes back.
func (a *Account) Give(bytes int) {
	if a == nil || bytes <= 0 {
		return
	}
	if a.granted.Load()-a.used.Add(-int64(bytes)) < step {
		return
	}
	b := a.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	kept := min(roundUp(max(a.used.Load(), 0)), a.granted.Load())
	b.taken -= a.granted.Swap(kept) - kept
}

// Close gives everything back, for good.
func (a *Account) Close() {
	a.budget.mu.Lock()
	defer a.budget.mu.Unlock()
	a.close()
}

func (a *Account) close() {
	a.closed = true
	a.budget.taken -= a.granted.Swap(0)
}

type accountKey struct{}

// With returns a context whose work is charged to an account.
func With(ctx context.Context, a *Account) context.Context {
	return context.WithValue(ctx, accountKey{}, a)
}

// Of returns the account of a context, or nil for work that belongs to no request.
func Of(ctx context.Context) *Account {
	a, _ := ctx.Value(accountKey{}).(*Account)
	return a
}
