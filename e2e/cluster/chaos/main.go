// Command chaos has clients read and write through gql2dql serve while the Alphas of a sharded and replicated
// Dgraph are killed and a tablet moves. It fails on any wrong answer, and on any acknowledged write that is lost.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

var (
	rounds  = flag.Int("rounds", 1, "how often to go through the faults")
	writers = flag.Int("writers", 4, "clients that write, and read what they wrote")
	readers = flag.Int("readers", 4, "clients that read what the others write")
	tellers = flag.Int("tellers", 2, "clients that move money between accounts, and add it up")
	pause   = flag.Duration("pause", 3*time.Second, "the least time that an Alpha stays down, and between two faults")
)

const schema = `
type Order @auth(add: {rule: "query { queryOrder(filter: {not: {barred: true}}) { code } }"}) {
  code: String! @id
  barred: Boolean @search
  lines: [Line] @hasInverse(field: order)
}
type Line {
  key: String! @id
  order: Order
}
type Counter {
  name: String! @id
  a: Int
  b: Int
}
type Account {
  name: String! @id
  balance: Int @search
}
# Dgraph.Authorization {"VerificationKey": "unused", "Header": "X-Token", "Namespace": "app", "Algo": "HS256"}
`

func main() {
	flag.Parse()
	p := &harness.Process{}
	db := harness.StartSharded(p, schema, "Line.order", "Counter.b", "Account.balance")
	binary := harness.Build(p)
	path := filepath.Join(harness.TempDir(p), "schema.graphql")
	harness.Must(p, os.WriteFile(path, []byte(schema), 0o600))
	server := harness.Command{Binary: binary}.Serve(p, append([]string{"serve", "--schema", path}, db.Flags()...)...)
	server.AwaitReady(p)

	run := newRun(p, server.Endpoint, *writers)
	running, stop := context.WithCancel(context.Background())
	var clients sync.WaitGroup
	for _, w := range run.writers {
		clients.Go(func() { run.write(running, w) })
	}
	for range *tellers {
		clients.Go(func() { run.transfer(running) })
	}
	for range *readers {
		clients.Go(func() { run.read(running) })
	}
	start := time.Now()
	// A fault counts only if the clients were being served when it came.
	served := func() {
		goal := run.writes.Load() + 100
		harness.Eventually(p, "more writes", func() bool { return run.writes.Load() >= goal })
	}
	announce := func(what string) {
		time.Sleep(*pause)
		fmt.Printf("%5.0fs %6d requests: %s\n", time.Since(start).Seconds(), run.requests.Load(), what)
	}
	bounce := func(name string, find func() *localdb.Node, replicated bool) {
		served()
		announce("killing " + name)
		alpha := find()
		alpha.Kill()
		if replicated {
			served()
		}
		announce("starting it again")
		harness.Must(p, alpha.Restart(running))
	}
	leader := func() *localdb.Node { return db.Leader(p, 1) }
	follower := func() *localdb.Node { return db.Alphas[(slices.Index(db.Alphas, leader())+1)%3] }
	for round := range *rounds {
		bounce("a follower of group 1", follower, true)
		bounce("the leader of group 1", leader, true)
		served()
		to := 2 - round%2
		announce(fmt.Sprint("moving Order.code to group ", to))
		db.Move(p, to, "Order.code")
		bounce("the only Alpha of group 2", func() *localdb.Node { return db.Alphas[3] }, false)
	}
	served()
	announce("stopping")
	stop()
	clients.Wait()
	for _, alpha := range db.Alphas {
		run.audit(p, db.Via(p, alpha))
	}
	if !run.report(os.Stdout) {
		p.Exit(1)
	}
	p.Exit(0)
}
