//go:build unix

package cluster

import (
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

// freeze stops Alphas until thaw is called, or the test ends.
func freeze(t *testing.T, alphas ...*localdb.Node) (thaw func()) {
	t.Helper()
	signal := func(signal syscall.Signal) {
		for _, alpha := range alphas {
			harness.Must(t, alpha.Signal(signal))
		}
	}
	signal(syscall.SIGSTOP)
	thaw = sync.OnceFunc(func() { signal(syscall.SIGCONT) })
	t.Cleanup(thaw)
	return thaw
}

func TestNoRequestFailsWhileATabletMoves(t *testing.T) {
	e := db.Serve(t, schema, nil)
	var moved atomic.Bool
	var clients sync.WaitGroup
	for client := range 4 {
		name := fmt.Sprint("moving-", client)
		e.Data(t, `mutation {addCounter(input: {name: "`+name+`"}) {numUids}}`)
		clients.Go(func() {
			for n := 0; !moved.Load(); n++ {
				_, err := fetch(e, `mutation {updateCounter(input: {filter: {name: {eq: %q}}, set: {a: %d, b: %[2]d}}) {numUids}}`, name, n)
				got := ""
				if err == nil {
					got, err = fetch(e, `{getCounter(name: %q) {a b}}`, name)
				}
				if want := fmt.Sprintf(`{"getCounter":{"a":%d,"b":%[1]d}}`, n); err != nil || got != want {
					t.Errorf("got %s, %v; want %s", got, err, want)
					return
				}
			}
		})
	}
	defer db.Move(t, 1, "Counter.name")
	defer clients.Wait()
	defer moved.Store(true)
	db.Move(t, 2, "Counter.name")
	// Each Alpha hears of it in its own time.
	time.Sleep(time.Second)
}

func TestASnapshotFromBeforeAMoveIsLeft(t *testing.T) {
	const query = `{q(func: eq(Order.barred, true)) {uid}}`
	read := db.Client.Read()
	_, err := read.Query(t.Context(), query, nil)
	harness.Must(t, err)
	attempts := 0
	harness.Must(t, db.Client.Write(t.Context(), func(txn *dgraph.Txn) error {
		if _, err := txn.Query(t.Context(), query, nil); err != nil {
			return err
		}
		attempts++
		if attempts == 1 {
			db.Move(t, 2, "Order.barred")
			harness.Eventually(t, "the Alphas to hear of the move", func() bool {
				_, err := txn.Query(t.Context(), query, nil)
				return err != nil
			})
		}
		_, err := txn.Query(t.Context(), query, nil)
		return err
	}))
	defer db.Move(t, 1, "Order.barred")
	if attempts < 2 {
		t.Error("the write did not start again")
	}
	harness.Eventually(t, "the read to be outdated", func() bool {
		_, err := read.Query(t.Context(), query, nil)
		return err != nil && read.Outdated()
	})
}

// Zero aborts every commit of a predicate while it moves, which for a large one outlasts the 40 attempts that a conflict gets.
func TestAWriteOutlastsAMove(t *testing.T) {
	const set = `<0x2> <Line.n> "5" .`
	attempts := 0
	defer db.Mutate(t, set, "")
	defer db.Move(t, 1, "Line.n")
	harness.Must(t, db.Client.Write(t.Context(), func(txn *dgraph.Txn) error {
		if _, err := txn.Send(t.Context(), &api.Mutation{SetNquads: []byte(set)}); err != nil {
			return err
		}
		// Conflicts stand in for the start of a long move.
		attempts++
		if attempts < 40 {
			db.Mutate(t, "", set)
		} else if attempts == 40 {
			db.Move(t, 2, "Line.n")
		}
		return nil
	}))
	if attempts <= 40 {
		t.Errorf("the write took only %d attempts", attempts)
	}
}

func TestNotReadyWithoutAQuorum(t *testing.T) {
	// One server asks the survivor of group 1, and one an Alpha of the group that is whole.
	servers := []harness.Endpoint{db.Via(t, db.Alphas[0]).Serve(t, schema, nil), db.Via(t, late).Serve(t, schema, nil)}
	awaitReady := func() {
		for _, e := range servers {
			e.AwaitReady(t)
		}
	}
	wantUnready := func(servers ...harness.Endpoint) {
		inParallel(len(servers), func(n int) {
			if status, body := servers[n].Get(t, "/readyz"); status != http.StatusServiceUnavailable {
				t.Errorf("server %d: /readyz gives %d %s", n, status, body)
			}
		})
	}
	awaitReady()
	thaw := freeze(t, db.Alphas[1:3]...)
	time.Sleep(100 * time.Millisecond)
	wantUnready(servers...)
	thaw()
	awaitReady()

	thaw = freeze(t, late)
	time.Sleep(100 * time.Millisecond)
	wantUnready(servers[0])
	thaw()
	awaitReady()
}
