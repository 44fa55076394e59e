//go:build unix

// Package cluster tests gql2dql on a sharded and replicated Dgraph: a group of three Alphas, and one of a single Alpha that joined later.
package cluster

import (
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

const schema = `
type Order @auth(add: {rule: "query { queryOrder(filter: {not: {barred: true}}) { lines(filter: {n: {eq: 1}}) { n } } }"}) {
  code: String! @id
  barred: Boolean @search
  note: String
  lines: [Line] @hasInverse(field: order)
}
type Line {
  n: Int @search
  order: Order
}
type Counter {
  name: String! @id
  a: Int @search
  b: Int
}
# Dgraph.Authorization {"VerificationKey": "unused", "Header": "X-Token", "Namespace": "app", "Algo": "HS256"}
`

var (
	// db has all four Alphas. A test that stops one brings it back.
	db *harness.DB
	// late is the Alpha of group 2.
	late *localdb.Node
)

func TestMain(m *testing.M) {
	harness.SkipPackageIfShort(m)
	var p harness.Process
	db = harness.StartSharded(&p, schema, "Order.note", "Line.order", "Counter.b")
	late = db.Alphas[3]
	p.Exit(m.Run())
}

// fetch is for goroutines, which may not end the test. Its errors start with their code.
func fetch(e harness.Endpoint, format string, args ...any) (string, error) {
	text, err := e.Send("/graphql", "application/graphql", fmt.Sprintf(format, args...))
	var reply harness.Reply
	if err == nil {
		err = json.Unmarshal(text, &reply)
	}
	if err == nil && len(reply.Errors) > 0 {
		err = errors.New(reply.Errors[0].Extensions.Code + ": " + reply.Messages())
	}
	return string(reply.Data), err
}

// inParallel calls do with each number below count, from a few clients.
func inParallel(count int, do func(n int)) {
	const clients = 6
	var running sync.WaitGroup
	for first := range clients {
		running.Go(func() {
			for n := first; n < count; n += clients {
				do(n)
			}
		})
	}
	running.Wait()
}
