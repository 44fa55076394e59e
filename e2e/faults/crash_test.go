//go:build unix

package faults

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func addOrder(e harness.Endpoint) func(int64) error {
	return func(n int64) error {
		data, err := fetch(e, fmt.Sprintf(`mutation {addOrder(input: {code: "%d", lines: [{n: 1}, {n: 2}, {n: 3}]}) {order {code}}}`, n))
		if want := fmt.Sprintf(`{"addOrder":{"order":[{"code":"%d"}]}}`, n); err == nil && string(data) != want {
			err = fmt.Errorf("got %s, want %s", data, want)
		}
		return err
	}
}

// wantWholeOrders checks that every acknowledged order is stored, and that each stored one is whole.
func wantWholeOrders(t *testing.T, db *harness.DB, outcomes map[int64]error) {
	t.Helper()
	var stored struct {
		Orders []struct {
			Code  int64 `json:",string"`
			Lines []struct{ Order struct{ Code string } }
		}
		Lines [1]struct{ Count int }
	}
	harness.Must(t, json.Unmarshal(db.DQL(t, `{
		orders(func: has(Order.code)) {code: Order.code lines: Order.lines {order: Line.order {code: Order.code}}}
		lines(func: has(Line.n)) {count(uid)}
	}`), &stored))
	found := map[int64]bool{}
	for _, order := range stored.Orders {
		if found[order.Code] || len(order.Lines) != 3 {
			t.Errorf("order %d is there twice, or in part: %v", order.Code, order.Lines)
		}
		for _, line := range order.Lines {
			if line.Order.Code != fmt.Sprint(order.Code) {
				t.Errorf("a line of order %d points back to %q", order.Code, line.Order.Code)
			}
		}
		found[order.Code] = true
	}
	if stored.Lines[0].Count != 3*len(found) {
		t.Errorf("%d lines for %d orders", stored.Lines[0].Count, len(found))
	}
	for n, err := range outcomes {
		if err == nil && !found[n] {
			t.Errorf("order %d was acknowledged, and is lost", n)
		}
		if found[n] && strings.HasPrefix(fmt.Sprint(err), "DGRAPH_UNAVAILABLE") {
			t.Errorf("order %d is stored, although its error says that it is not: %v", n, err)
		}
	}
}

// wantCodes checks that each failure tells the client whether it may try again.
func wantCodes(t *testing.T, outcomes map[int64]error) {
	t.Helper()
	for n, err := range outcomes {
		if err != nil && !strings.HasPrefix(err.Error(), "DGRAPH_UNAVAILABLE") && !strings.HasPrefix(err.Error(), "OUTCOME_UNKNOWN") {
			t.Errorf("order %d failed without a code to act on: %v", n, err)
		}
	}
}

func wantUnready(t *testing.T, p *harness.Program) {
	t.Helper()
	status, body := p.Get(t, "/readyz")
	if alive, _ := p.Get(t, "/healthz"); status != http.StatusServiceUnavailable || alive != http.StatusOK {
		t.Errorf("/readyz gives %d and /healthz %d, want 503 and 200", status, alive)
	}
	harness.Contains(t, body, "cannot reach Dgraph at "+db.Alphas[0].GRPC)
	harness.Contains(t, fmt.Sprint(ask(p.Endpoint, read)), "DGRAPH_UNAVAILABLE", "cannot reach Dgraph at "+db.Alphas[0].GRPC)
}

func TestAlphaIsKilledAndComesBack(t *testing.T) {
	db.DropData(t)
	alpha, p := db.Alphas[0], serve(t, db)
	writes := startTraffic(t, addOrder(p.Endpoint))
	writes.awaitSuccesses(t, 60)
	alpha.Kill()
	restart := sync.OnceFunc(func() { harness.Must(t, alpha.Restart(context.Background())) })
	t.Cleanup(restart)
	wantUnready(t, p)
	p.Await(t, `"cannot connect to an Alpha","alpha":"`+alpha.GRPC)

	// These two start while Dgraph is down. The second has yet to learn its schema from it.
	late := gql2dql.Serve(t, "serve", "--dgraph", alpha.GRPC, "--schema", "schema.graphql")
	follower := gql2dql.Serve(t, "serve", "--dgraph", alpha.GRPC)
	follower.Await(t, "cannot load the schema")
	wantUnready(t, late)
	wantUnready(t, follower)

	restart()
	writes.awaitSuccesses(t, 30)
	outcomes := writes.stop()
	for _, p := range []*harness.Program{p, late, follower} {
		p.AwaitReady(t)
		p.Data(t, read)
		p.Await(t, "connected to an Alpha")
	}
	wantCodes(t, outcomes)
	wantWholeOrders(t, db, outcomes)
}

func TestStoredSchemaIsFollowed(t *testing.T) {
	p := gql2dql.Serve(t, "serve", "--dgraph", db.Alphas[0].GRPC)
	p.AwaitReady(t)
	reads := startTraffic(t, func(int64) error { return ask(p.Endpoint, read) })
	reads.awaitSuccesses(t, 10)
	if complaint := db.PostSchema(t, schema+"type Memo { text: String }"); complaint != "" {
		t.Fatal(complaint)
	}
	harness.Eventually(t, "the new type", func() bool { return ask(p.Endpoint, "{queryMemo {text}}") == nil })
	for n, err := range reads.stop() {
		if err != nil {
			t.Fatalf("read %d failed during the change: %v", n, err)
		}
	}
}

func TestFrontEndIsKilled(t *testing.T) {
	db.DropData(t)
	p := serve(t, db)
	writes := startTraffic(t, addOrder(p.Endpoint))
	writes.awaitSuccesses(t, 60)
	p.Signal(t, syscall.SIGKILL)
	p.Wait(t)
	outcomes := writes.stop()
	wantWholeOrders(t, db, outcomes)
	// The transactions that it abandoned hold up no one.
	harness.Must(t, addOrder(serve(t, db).Endpoint)(0))
}
