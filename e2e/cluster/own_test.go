//go:build unix

package cluster

import (
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

func follower(t *testing.T) *localdb.Node {
	t.Helper()
	if db.Leader(t, 1) == db.Alphas[0] {
		return db.Alphas[1]
	}
	return db.Alphas[0]
}

// stutter makes an Alpha lag by a few milliseconds, as one on a slower machine does, until the test ends.
func stutter(t *testing.T, alpha *localdb.Node) {
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() {
		for t.Context().Err() == nil {
			_ = alpha.Signal(syscall.SIGSTOP) // it fails only for a process that has gone, which the test notices
			time.Sleep(5 * time.Millisecond)
			_ = alpha.Signal(syscall.SIGCONT)
			time.Sleep(2 * time.Millisecond)
		}
	})
}

// The late Alpha sends a write to the leader of group 1, and each read to any of its replicas.
func TestATransactionSeesItsOwnWrites(t *testing.T) {
	e := db.Via(t, late).Serve(t, schema, nil)
	stutter(t, follower(t))
	for _, c := range []struct{ name, mutation, want string }{
		{"a payload", `addCounter(input: {name: "own-#", a: #, b: 2}) {counter {a b}}`, `{"addCounter":{"counter":[{"a":#,"b":2}]}}`},
		{"a rule that holds", `addOrder(input: {code: "own-#", lines: [{n: 1}]}) {order {code}}`, `{"addOrder":{"order":[{"code":"own-#"}]}}`},
		{"a rule that does not", `addOrder(input: {code: "barred-#", barred: true, lines: [{n: 1}]}) {numUids}`, `{"addOrder":null}`},
	} {
		t.Run(c.name, func(t *testing.T) {
			const count = 30
			var wrong atomic.Int64
			inParallel(count, func(n int) {
				fill := strings.NewReplacer("#", strconv.Itoa(n)).Replace
				want := fill(c.want)
				if got, err := fetch(e, "mutation {%s}", fill(c.mutation)); (err != nil || got != want) && wrong.Add(1) == 1 {
					t.Errorf("got %s, %v; want %s", got, err, want)
				}
			})
			if t.Failed() {
				t.Errorf("%d of %d answers are wrong", wrong.Load(), count)
			}
		})
	}
}
