package subscriptions

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"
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
	if f.settle(b); b.runs.Load()-before != 2 {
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
	slow := f.greeted()
	for i := range maxWorkers {
		slow.talk(subscribe(i, fmt.Sprint(i)))
	}
	eventually(t, "busy workers", func() bool { return b.runs.Load() == maxWorkers })
	f.greeted().talk(subscribe(1, "quick"), next(1, "0"))
	_ = slow.CloseNow()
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
