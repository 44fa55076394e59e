package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

var (
	writeRounds = flag.Int("writes", 400, "rounds in which each small write is timed; 0 for none")
	onlyWrites  = flag.String("write", "", "time only the writes whose title holds this text")
)

const shopSchema = `
type Shop { key: Int! @id  name: String @search(by: [exact])  items: [Item] @hasInverse(field: shop) }
type Item { id: ID!  key: Int! @id  lot: Int @search  price: Int @search  name: String  tags: [String] @search(by: [exact])  shop: Shop }`

// reversed renames the types to those of a second shop, whose pair has @reverse.
var reversed = strings.NewReplacer("Shop", "Stall", "Item", "Ware", "item {", "ware {")

const reversePair = "Stall.items: [uid] @reverse .\nWare.shop: uid @reverse ."

const (
	shopItems    = 5000
	lotSize      = 500
	writeClients = 8
	addsByClient = 10
)

// shop writes to one parent, which has many children. It hands out keys, so that no two writes meet.
type shop struct {
	harness.T
	builtIn harness.Endpoint
	last    int
	// second sends the writes to the shop with @reverse.
	second bool
}

// items returns the input of some new children, and the key of the first, which is also their lot.
func (s *shop) items(count int) (input string, lot int) {
	lot = s.last + 1
	inputs := make([]string, count)
	for i := range inputs {
		s.last++
		inputs[i] = fmt.Sprintf(`{key: %d, lot: %d, price: 1, name: "item %[1]d", tags: ["new", "boxed"], shop: {key: 1}}`, s.last, lot)
	}
	return "[" + strings.Join(inputs, ", ") + "]", lot
}

func (s *shop) add(selection string) string {
	input, _ := s.items(1)
	return "addItem(input: " + input + ") { numUids " + selection + " }"
}

// stock stores some new children, and returns a filter that picks them.
func (s *shop) stock(count int) string {
	input, lot := s.items(count)
	s.send(s.builtIn, "addItem(input: "+input+") { numUids }", count)
	if count == 1 {
		return fmt.Sprintf("{key: {eq: %d}}", lot)
	}
	return fmt.Sprintf("{lot: {eq: %d}}", lot)
}

// send runs one mutation field, which must write that many nodes.
func (s *shop) send(e harness.Endpoint, field string, nodes int) {
	if s.second {
		field = reversed.Replace(field)
	}
	var reply struct{ W struct{ NumUids int } }
	harness.Must(s, json.Unmarshal(e.Data(s, "mutation { w: "+field+" }"), &reply))
	if reply.W.NumUids != nodes {
		s.Fatalf("%.200s wrote %d nodes, not %d", field, reply.W.NumUids, nodes)
	}
}

// workload is a kind of write. Prepare returns the fields that each of its clients sends in one round.
type workload struct {
	title   string
	nodes   int
	rounds  int
	prepare func() [][]string
}

func (s *shop) workloads(rounds int) []workload {
	const rows = "item { id name shop { name } }"
	one := func(field string) [][]string { return [][]string{{field}} }
	update := func(count int, selection string) func() [][]string {
		return func() [][]string {
			return one("updateItem(input: {filter: " + s.stock(count) + ", set: {price: 2}}) { numUids " + selection + " }")
		}
	}
	retag := func() [][]string {
		return one("updateItem(input: {filter: " + s.stock(lotSize) + `, set: {price: 2, tags: ["sale"]}, remove: {tags: ["new"]}}) { numUids }`)
	}
	move := func() [][]string {
		return one("updateItem(input: {filter: " + s.stock(lotSize) + ", set: {shop: {key: 2}}}) { numUids }")
	}
	remove := func(count int) func() [][]string {
		return func() [][]string { return one("deleteItem(filter: " + s.stock(count) + ") { numUids }") }
	}
	few := max(rounds/20, 3)
	return []workload{
		{"Add one node", 1, rounds, func() [][]string { return one(s.add("")) }},
		{"Add one node, and get its ID", 1, rounds, func() [][]string { return one(s.add("item { id }")) }},
		{"Add one node, and read it", 1, rounds, func() [][]string { return one(s.add(rows)) }},
		{"Update one node", 1, rounds, update(1, "")},
		{"Update one node, and read it", 1, rounds, update(1, rows)},
		{"Delete one node", 1, rounds, remove(1)},
		{fmt.Sprintf("%d clients add %d nodes each", writeClients, addsByClient), 1, few, func() [][]string {
			clients := make([][]string, writeClients)
			for i := range writeClients * addsByClient {
				clients[i%writeClients] = append(clients[i%writeClients], s.add(""))
			}
			return clients
		}},
		{fmt.Sprintf("Update %d nodes", lotSize), lotSize, few, update(lotSize, "")},
		{fmt.Sprintf("Update %d nodes, and read them", lotSize), lotSize, few, update(lotSize, rows)},
		{fmt.Sprintf("Change a list of %d nodes", lotSize), lotSize, few, retag},
		{fmt.Sprintf("Move %d nodes to another parent", lotSize), lotSize, few, move},
		{fmt.Sprintf("Delete %d nodes", lotSize), lotSize, few, remove(lotSize)},
	}
}

// round returns how long a workload's clients take, all at once.
func (s *shop) round(w workload, e harness.Endpoint) time.Duration {
	clients := w.prepare()
	// A commit is answered before the Alpha has applied it, and that work belongs to the write before.
	s.builtIn.Data(s, "{ getShop(key: 1) { key } }")
	start := time.Now()
	var group sync.WaitGroup
	for _, fields := range clients {
		group.Go(func() {
			for _, field := range fields {
				s.send(e, field, w.nodes)
			}
		})
	}
	group.Wait()
	return time.Since(start)
}

// printWrites times mutations through gql2dql serve, with default flags, and through Dgraph's own endpoint.
func printWrites(t harness.T, binary string) {
	if *writeRounds == 0 {
		return
	}
	db := harness.Start(t, localdb.Options{})
	defer db.Kill()
	sdl := shopSchema + reversed.Replace(shopSchema)
	db.Install(t, sdl)
	harness.Must(t, db.Client.Alter(context.Background(), reversePair))
	s := &shop{T: t, builtIn: db.BuiltIn}
	for _, s.second = range []bool{true, false} {
		s.send(db.BuiltIn, `addShop(input: [{key: 1, name: "corner"}, {key: 2, name: "market"}]) { numUids }`, 2)
		for range shopItems / lotSize {
			s.stock(lotSize)
		}
	}
	schema := filepath.Join(db.Dir, "schema.graphql")
	harness.Must(t, os.WriteFile(schema, []byte(sdl), 0o600))
	served := harness.Command{Binary: binary}.Serve(t, "serve", "--schema", schema, "--dgraph", db.Alphas[0].GRPC)
	workloads := s.workloads(*writeRounds)
	// Untimed rounds, so that the first workload does not pay for the load and the server's start.
	for range *writeRounds / 2 {
		s.round(workloads[0], served.Endpoint)
		s.round(workloads[0], db.BuiltIn)
	}
	fmt.Println("| Write, under one parent | gql2dql, ms | Built-in, ms | Ratio | With `@reverse`, to gql2dql without |\n|---|--:|--:|--:|--:|")
	for _, w := range workloads {
		if !strings.Contains(w.title, *onlyWrites) {
			continue
		}
		ours, theirs := s.takeTurns(w, w.rounds, target{Endpoint: served.Endpoint}, target{Endpoint: db.BuiltIn})
		with, without := s.takeTurns(w, (w.rounds+1)/2, target{Endpoint: served.Endpoint, second: true}, target{Endpoint: served.Endpoint})
		fmt.Printf("| %s | %s | %s | %.2f | %.2f |\n", w.title, cell(ours), cell(theirs), ratio(ours, theirs), ratio(with, without))
	}
	fmt.Println()
}

// target is where a workload goes: an endpoint, and one of the two shops.
type target struct {
	harness.Endpoint
	second bool
}

// takeTurns times a workload on two targets, each round in a random order.
func (s *shop) takeTurns(w workload, rounds int, x, y target) (ofX, ofY *contender) {
	targets := []target{x, y}
	timed := []*contender{{}, {}}
	for range rounds {
		for _, i := range rand.Perm(len(targets)) {
			s.second = targets[i].second
			timed[i].times = append(timed[i].times, s.round(w, targets[i].Endpoint))
		}
	}
	return timed[0], timed[1]
}
