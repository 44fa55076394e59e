package inversion

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/doctor"
)

// hub writes one hive with many bees, of which the last is the queen.
func hub(t *testing.T, bees int) map[string]uint64 {
	var quads strings.Builder
	quads.WriteString("_:h <dgraph.type> \"Hive\" .\n_:h <Hive.name> \"h7\" .\n")
	for i := range bees {
		fmt.Fprintf(&quads, "_:h <Hive.bees> _:b%d .\n_:b%[1]d <Bee.hive> _:h .\n_:b%[1]d <dgraph.type> \"Bee\" .\n", i)
	}
	fmt.Fprintf(&quads, "_:b%d <Bee.job> \"queen\" .", bees-1)
	return db.Mutate(t, "", quads.String())
}

// checkPair checks the pair of an edge, without a pause.
func checkPair(t *testing.T, edge *model.Field) doctor.Pairing {
	t.Helper()
	found, err := (&doctor.PairCheck{Client: db.Client, Edge: edge, Pause: func(*model.Field, int) bool { return true }}).Run(t.Context())
	harness.Must(t, err)
	return found
}

func TestAHubAboveTheReplyLimitIsChecked(t *testing.T) {
	a := newApiary(t)
	uids := hub(t, 3000)
	p := a.serve(t, "--max-reply-bytes", "20000", "--verify-interval", "200ms")
	harness.Eventually(t, "the pair to be used", func() bool { return reads(t, p, byBee, "Bee.hive") })

	delete(uids, "h")
	last := slices.Max(slices.Collect(maps.Values(uids)))
	db.Mutate(t, fmt.Sprintf("<%#x> <Bee.hive> * .", last), "")
	p.Await(t, fmt.Sprintf("has Hive.bees %#x, which lacks", last))
}

func TestLinksToDeletedNodesAreNotCountedAfterACheck(t *testing.T) {
	a := newApiary(t)
	uids := hub(t, 3000)
	p := a.serve(t, "--verify-interval", "200ms")
	counts := func(bees int, trusting bool) func() bool {
		return func() bool {
			reply := p.Ask(t, fmt.Sprintf(`{ queryHive(filter: {beesAggregate: {count: {eq: %d}}}) { name } }`, bees))
			return string(reply.Data) == hive7 && strings.Contains(fmt.Sprint(reply.Extensions.Plan), "TrustLinks") == trusting
		}
	}
	harness.Eventually(t, "the links to be trusted", counts(3000, true))

	db.Mutate(t, fmt.Sprintf("<%#x> * * .", uids["b5"]), "")
	harness.Eventually(t, "one deleted bee to be noticed", counts(2999, false))

	var all strings.Builder
	for name, uid := range uids {
		if name != "h" {
			fmt.Fprintf(&all, "<%#x> * * .\n", uid)
		}
	}
	db.Mutate(t, all.String(), "")
	edge := doctor.PairedEdges(model.Of(harness.Load(t, sdl)))[0]
	if found := checkPair(t, edge); len(found.Halves) > 0 || !found.Dangling[edge] {
		t.Errorf("%s, with every bee deleted: %+v", edge, found)
	}
}

func TestACheckThatFailsIsLogged(t *testing.T) {
	a := newApiary(t)
	hub(t, 3)
	p := a.serve(t, "--max-reply-bytes", "60")
	p.Await(t, "the check of a @hasInverse pair failed")
	harness.Contains(t, p.Output(), "Hive.bees", "too large")
}

// A read during a commit can show one half of a link without the other.
func TestWritersMakeNoPairLookBroken(t *testing.T) {
	newApiary(t)
	server := db.Serve(t, sdl, nil)
	server.Data(t, `mutation { addHive(input: [{name: "a", bees: {job: "queen"}}, {name: "b"}]) { numUids } }`)
	ctx, stop := context.WithCancel(t.Context())
	var writer sync.WaitGroup
	defer writer.Wait()
	defer stop()
	var moves atomic.Int64
	writer.Go(func() {
		for i := 0; ctx.Err() == nil; i++ {
			move := fmt.Sprintf(`mutation { updateBee(input: {filter: {}, set: {hive: {name: "%c"}}}) { numUids } }`, 'a'+i%2)
			if reply, _ := server.Send("/graphql", "application/json", harness.Body(move)); bytes.Contains(reply, []byte(`"numUids":1`)) {
				moves.Add(1)
			}
		}
	})
	edge := doctor.PairedEdges(model.Of(harness.Load(t, sdl)))[0]
	for checks := 0; checks < 300; checks++ {
		if found := checkPair(t, edge); len(found.Halves) > 0 {
			t.Fatalf("check %d found that %s", checks, found.Halves[0])
		}
	}
	if moves.Load() < 10 {
		t.Errorf("the bee moved only %d times", moves.Load())
	}
}

// The sketch of a check holds 65,536 lone links. With more, the check reads types, and then shares of the links.
func TestACheckTellsManyDanglingLinksFromManyHalves(t *testing.T) {
	newApiary(t)
	const hives, bees = 400, 300
	var nodes, links, types strings.Builder
	for i := range hives {
		fmt.Fprintf(&nodes, "_:h%d <dgraph.type> \"Hive\" .\n", i)
	}
	for i := range bees {
		fmt.Fprintf(&nodes, "_:b%d <Bee.job> \"worker\" .\n", i)
	}
	// A node of another type may use the predicate as it likes.
	nodes.WriteString("_:s <dgraph.type> \"Site\" .\n_:s <Hive.bees> _:b0 .\n_:s <Bee.hive> _:h0 .")
	uids := db.Mutate(t, "", nodes.String())
	for i := range bees {
		bee := uids[fmt.Sprint("b", i)]
		fmt.Fprintf(&types, "<%#x> <dgraph.type> \"Bee\" .\n", bee)
		for j := range hives {
			fmt.Fprintf(&links, "<%#x> <Hive.bees> <%#x> .\n", uids[fmt.Sprint("h", j)], bee)
		}
	}
	edge := model.Of(harness.Load(t, sdl)).ByName["Hive"].ByName["bees"]
	if found := checkPair(t, edge); len(found.Halves) > 0 || found.Dangling[edge] || found.Dangling[edge.Inverse] {
		t.Errorf("with links only from another type: %+v", found)
	}

	db.Mutate(t, "", links.String())
	if found := checkPair(t, edge); len(found.Halves) > 0 || !found.Dangling[edge] || found.Dangling[edge.Inverse] {
		t.Errorf("with links only to nodes without a type: %d halves, dangling %v", len(found.Halves), found.Dangling)
	}

	db.Mutate(t, "", types.String())
	if found := checkPair(t, edge); len(found.Halves) == 0 || found.Dangling[edge] {
		t.Errorf("with only halves: %d halves, dangling %v", len(found.Halves), found.Dangling)
	}
}
