package subscriptions

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gql2dql/gql2dql/internal/data/memory"
)

// settle waits until the hub has looked for writes several times, and nothing waits to run.
func (f fixture) settle(b *counter) {
	f.t.Helper()
	from := b.stamps.Load()
	eventually(f.t, "quiet", func() bool {
		f.feeds.mu.Lock()
		defer f.feeds.mu.Unlock()
		return b.stamps.Load() > from+5 && f.feeds.workers == 0
	})
}

func TestOneRunForEachWriteAndFeed(t *testing.T) {
	b := &counter{}
	f := start(t, b, nil)
	var clients []client
	for i := range 10 {
		clients = append(clients, f.greeted().talk(subscribe(1, fmt.Sprint(i%2)), next(1, "0")))
	}
	f.settle(b)
	before := b.runs.Load()
	b.value.Add(1)
	for _, c := range clients {
		c.talk(next(1, "1"))
	}
	f.settle(b)
	if b.runs.Load()-before != 2 {
		t.Errorf("%d runs for two feeds", b.runs.Load()-before)
	}
}

func TestAWriteDuringARunIsNotMissed(t *testing.T) {
	release := make(chan struct{})
	b := &counter{answer: func(_ context.Context, _ string, value uint64) Result {
		<-release
		return resultOf(fmt.Sprint(value), None)
	}}
	f := start(t, b, nil)
	early := f.greeted().talk(subscribe(1, "a"))
	eventually(t, "a run", func() bool { return b.runs.Load() == 1 && b.stamps.Load() > 1 })
	b.value.Add(1)
	late := f.greeted().talk(subscribe(1, "a"))
	eventually(t, "both", func() bool { return f.Counts().Subscriptions == 2 })
	close(release)
	late.talk(next(1, "1"))
	if early.read() != next(1, "1") {
		early.talk(next(1, "1"))
	}
}

func TestASlowReader(t *testing.T) {
	const writes = 40
	padding := strings.Repeat("x", 1<<20)
	answer := func(_ context.Context, _ string, value uint64) Result {
		return resultOf(fmt.Sprintf(`"%d:%s"`, value, padding), None)
	}
	flood := func(t *testing.T, configure func(*Hub)) (fixture, client) {
		b := &counter{answer: answer}
		f := start(t, b, configure)
		slow, quick := f.greeted().talk(subscribe(1, "a"), `"0:`), f.greeted().talk(subscribe(1, "a"), `"0:`)
		for range writes {
			quick.talk(fmt.Sprintf(`"%d:%s"}`, b.value.Add(1), padding))
		}
		return f, slow
	}
	t.Run("skips to the latest result", func(t *testing.T) {
		_, slow := flood(t, nil)
		for read := 1; !strings.Contains(slow.read(), fmt.Sprintf(`"%d:`, writes)); read++ {
			if read > writes*3/4 {
				t.Fatal("the results piled up")
			}
		}
	})
	t.Run("is dropped when it stalls", func(t *testing.T) {
		f, _ := flood(t, func(h *Hub) { h.timing.stall = time.Second })
		eventually(t, "the drop", func() bool { return f.Counts().Connections == 1 })
	})
}

func TestSlowRunsHoldUpNoOthers(t *testing.T) {
	b := &counter{answer: func(ctx context.Context, request string, value uint64) Result {
		if request != `"quick"` {
			<-ctx.Done()
		}
		return resultOf(fmt.Sprint(value), None)
	}}
	f := start(t, b, nil)
	var slow []client
	for i := range maxWorkers {
		slow = append(slow, f.greeted().talk(subscribe(1, fmt.Sprint(i))))
	}
	eventually(t, "busy workers", func() bool { return b.runs.Load() == maxWorkers })
	f.greeted().talk(subscribe(1, "quick"), next(1, "0"))
	for _, c := range slow {
		_ = c.CloseNow()
	}
	f.settle(b)
}

func TestFailuresAreRetried(t *testing.T) {
	var script atomic.Pointer[[]Result]
	b := &counter{answer: func(_ context.Context, _ string, value uint64) Result {
		if left := script.Load(); left != nil && len(*left) > 0 {
			script.Store(new((*left)[1:]))
			return (*left)[0]
		}
		return resultOf(fmt.Sprint(value), None)
	}}
	f := start(t, b, nil)
	c := f.greeted().talk(subscribe(1, "a"), next(1, "0"))
	down, refused := resultOf(`"down"`, Unreachable), resultOf(`"refused"`, Failed)
	for _, round := range []struct {
		results []Result
		heard   []string
	}{
		{[]Result{down, down}, []string{next(1, "1")}},
		{[]Result{refused}, []string{next(1, "2")}},
		{[]Result{refused, refused}, []string{next(1, `"refused"`), next(1, "3")}},
	} {
		f.settle(b)
		script.Store(&round.results)
		b.value.Add(1)
		c.talk(round.heard...)
	}
}

func TestConstantWritesSweepEveryOtherTime(t *testing.T) {
	var d detector
	var got string
	for _, stamp := range []uint64{0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 15, 15, 16} {
		got += map[bool]string{true: "x", false: "."}[d.due(stamp)]
	}
	if want := "x.xxxxxxxxxx.x.x.x.x"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestANudgeSparesTheWait(t *testing.T) {
	b := &counter{}
	f := start(t, b, func(h *Hub) { h.timing.watch = time.Hour })
	c := f.greeted().talk(subscribe(1, "a"), next(1, "0"))
	b.value.Add(1)
	f.Nudge()
	c.talk(next(1, "1"))
}

func TestConnectionsTakeTurns(t *testing.T) {
	release := make(chan struct{})
	b := &counter{answer: func(ctx context.Context, request string, value uint64) Result {
		if request != `"quick"` {
			select {
			case <-release:
			case <-ctx.Done():
			}
		}
		return resultOf(fmt.Sprint(value), None)
	}}
	const many = 200
	f := start(t, b, func(h *Hub) { h.limits.PerConnection, h.limits.Bytes, h.feeds.limit = many, 1<<20, 2*many })
	greedy := f.greeted()
	for i := range many {
		greedy.talk(subscribe(i, fmt.Sprint(i)))
	}
	// It also joins the other caller's feed, which must not put that behind its own.
	other := f.greeted()
	eventually(t, "all of them", func() bool { return f.Counts().Subscriptions == many })
	greedy.talk(`> {"type":"complete","id":"99"}`, subscribe(99, "quick"))
	other.talk(subscribe(1, "quick"), next(1, "0"))
	b.value.Add(1)
	other.talk(next(1, "1"))
	if waiting := f.Counts().Waiting; waiting < many-runsPerConnection-1 {
		t.Errorf("only %d of one connection's %d subscriptions wait", waiting, many)
	}
	close(release)
	for heard := map[string]bool{}; len(heard) < many; {
		if text := greedy.read(); strings.HasSuffix(text, `"payload":1}`) {
			heard[text] = true
		} else if strings.HasPrefix(text, "closed") {
			t.Fatal(text)
		}
	}
}

func TestAFatalRunIsNotRepeated(t *testing.T) {
	b := &counter{answer: func(context.Context, string, uint64) Result { return Result{Fault: Fatal, Err: errors.New("no more")} }}
	f := start(t, b, nil)
	f.greeted().talk(subscribe(1, "a"), `{"type":"error","id":"1","payload":[{"message":"no more"}]}`)
	if counts := f.Counts(); counts.Feeds != 0 || b.runs.Load() != 1 {
		t.Errorf("%d runs, and then %+v", b.runs.Load(), counts)
	}
}

// stalledReader returns a client that has stopped reading in the middle of a result of 24 MiB.
func stalledReader(t *testing.T) (fixture, client) {
	large := `"` + strings.Repeat("x", 24<<20) + `"`
	f := start(t, &counter{answer: func(ctx context.Context, _ string, _ uint64) Result {
		if err := memory.Of(ctx).Take(len(large)); err != nil {
			t.Error(err)
		}
		return resultOf(large, None)
	}}, nil)
	c := f.greeted().talk(subscribe(1, "a"))
	eventually(t, "the result", func() bool { return f.limits.InFlight.Taken() >= len(large) })
	return f, c
}

func TestAStalledReaderGivesUpItsMemory(t *testing.T) {
	t.Parallel()
	f, _ := stalledReader(t)
	needy := f.limits.InFlight.Open()
	defer needy.Close()
	eventually(t, "room", func() bool { return needy.Take(40<<20) == nil })
	eventually(t, "the drop", func() bool { return f.Counts().Connections == 0 })
}

func TestPingsDoNotCutTheStallTimeShort(t *testing.T) {
	t.Parallel()
	_, c := stalledReader(t)
	// The library would give up on a pong after five seconds.
	for range 7 {
		unanswered, cancel := context.WithTimeout(t.Context(), time.Second)
		_ = c.Ping(unanswered) // Only a client that reads hears the pong.
		cancel()
	}
	c.talk(`xxx"}`)
}
