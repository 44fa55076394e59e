package memory

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"
)

const mebibyte = 1 << 20

func take(t *testing.T, a *Account, bytes int) *Account {
	t.Helper()
	if err := a.Take(bytes); err != nil {
		t.Fatal(err)
	}
	return a
}

func TestLargeRequestsLeaveRoomForSmallOnes(t *testing.T) {
	b := NewBudget(16*mebibyte, "the memory")
	large := take(t, b.Open(), 14*mebibyte)
	second := b.Open()
	if err := second.Take(2 * mebibyte); !errors.Is(err, ErrBusy) || second.Used() != 0 {
		t.Errorf("a second large request holds %d, after the error %v", second.Used(), err)
	}
	small := take(t, b.Open(), mebibyte)
	large.Keep(mebibyte)
	take(t, second, 2*mebibyte)
	for _, a := range []*Account{large, second, small} {
		a.Close()
	}
	if b.Taken() != 0 {
		t.Errorf("%d bytes were never given back", b.Taken())
	}
}

func TestARequestThatCanNeverFitIsNotToldToTryAgain(t *testing.T) {
	err := NewBudget(16*mebibyte, "the memory").Open().Take(15 * mebibyte)
	if err == nil || errors.Is(err, ErrBusy) || !strings.Contains(err.Error(), "--max-memory-bytes") {
		t.Errorf("got %v", err)
	}
}

func TestLargeRequestsTakeTurns(t *testing.T) {
	b := NewBudget(30*mebibyte, "the memory")
	leave, err := b.Open().Admit(t.Context(), 8*mebibyte)
	if err != nil {
		t.Fatal(err)
	}
	soon, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if _, err := b.Open().Admit(soon, 8*mebibyte); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a second large request did not wait: %v", err)
	}
	if _, err := b.Open().Admit(soon, mebibyte); err != nil {
		t.Errorf("a small request waited: %v", err)
	}
	leave()
	if _, err := b.Open().Admit(t.Context(), 8*mebibyte); err != nil {
		t.Error(err)
	}
}

func TestOnlySlowClientsAreCutOffAndOnlyWhenMemoryIsShort(t *testing.T) {
	b := NewBudget(16*mebibyte, "the memory")
	var cut []string
	transfer := func(name string, age time.Duration, moved int) *Transfer {
		started := take(t, b.Open(), 3*mebibyte).StartTransfer(func() { cut = append(cut, name) })
		started.start = started.start.Add(-age)
		started.Moved(moved)
		return started
	}
	quick := transfer("quick", time.Minute, 600*bytesPerSecond)
	oldest := transfer("oldest", time.Minute, 1)
	transfer("old", time.Minute, 1)
	transfer("new", -time.Minute, 0)
	take(t, b.Open(), 2*mebibyte)
	if len(cut) > 0 {
		t.Errorf("%v were cut off with memory to spare", cut)
	}
	take(t, b.Open(), 2*mebibyte)
	if len(cut) != 1 || !oldest.End() {
		t.Errorf("%v were cut off, want only the oldest", cut)
	}
	if err := b.Open().Take(8 * mebibyte); !errors.Is(err, ErrBusy) || len(cut) != 2 || quick.End() {
		t.Errorf("%v were cut off, and the error is %v", cut, err)
	}
}
