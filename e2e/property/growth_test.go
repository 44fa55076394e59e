package property

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter"
)

// The two graphs have that many nodes of each type. Bytes that grow with the data grow sixfold, and those that grow with its square 36-fold.
const (
	smallHubs = 40
	largeHubs = 240
)

// hubGraph has that many nodes of each type. The first of each type is a hub: every node links to it, and it links
// to every node. The values repeat those of a small graph, so that a filter passes the same share at each size.
func hubGraph(size int) graph {
	sizes := map[string]int{}
	for _, typ := range objectTypes {
		sizes[typ] = smallHubs
	}
	original := randomGraph(rand.New(rand.NewPCG(*seed, 0)), sizes)
	var g graph
	for _, typ := range objectTypes {
		patterns := original.all(typ)
		for i := range size {
			n := &node{typ: typ, values: maps.Clone(patterns[i%smallHubs].values), links: map[string][]*node{}}
			if i >= smallHubs {
				n.values[fieldOf(typ, "n").pred] = []any{int64(1000 + len(g))}
			}
			g = append(g, n)
		}
	}
	for _, typ := range objectTypes {
		nodes := g.all(typ)
		for _, f := range fieldsOf[typ] {
			if !isEdge(f) {
				continue
			}
			targets := g.all(f.target)
			for _, n := range nodes {
				link(n, f, targets[0])
			}
			for _, target := range targets {
				link(nodes[0], f, target)
			}
		}
	}
	return g
}

// keepAll is a source of randomness with which store deletes no node.
type keepAll struct{}

func (keepAll) Uint64() uint64 { return math.MaxUint64 }

// circling selects along edges to a depth, through each kind of field that has nodes below it.
func (g generator) circling(typ string, depth int) []selection {
	if depth == 0 {
		return g.fields(typ, 1)
	}
	edge := g.field(typ, leadsToOneType)
	below := g.circling(edge.target, depth-1)
	args := object{}
	if g.chance(25) {
		args["filter"] = g.chain(edge.target, 2, leadsToOneType)
	}
	next := selection{name: edge.name, args: args, fields: below}
	if edge.list {
		next = g.listOrConnection(edge.name, edge.name+"Connection", edge.target, args, below)
	}
	next.alias = "next"
	return append(g.fields(typ, 0), next)
}

func (g generator) listOrConnection(listName, connectionName, typ string, args object, fields []selection) selection {
	if g.chance(35) {
		args["order"], _ = g.order(typ, 2)
	}
	g.paging(args, 20)
	if g.chance(75) {
		return selection{name: listName, args: args, fields: fields}
	}
	delete(args, "offset")
	return selection{name: connectionName, args: args, fields: []selection{{name: "totalCount"}, {name: "nodes", fields: fields}}}
}

// growthOperation returns the text of an operation that is likely to meet a hub many times.
func (g generator) growthOperation() string {
	typ := pick(g.Rand, []string{"User", "User", "Post", "Post", "Item", "Tag", "Box"})
	fields := g.circling(typ, 1+g.IntN(2))
	root := g.listOrConnection("query"+typ, "page"+typ, typ, object{}, fields)
	switch roll := g.IntN(100); {
	case roll < 12:
		root = g.root()
	case roll < 20:
		root = g.group(typ)
	case roll < 30:
		order, _ := g.order(typ, 3)
		root = selection{name: "query" + typ, args: object{"order": order, "first": 1}, fields: g.fields(typ, 0)}
	case roll < 38:
		root = selection{name: "query" + typ, args: object{"filter": g.chain(typ, 4, leadsToOneType)}, fields: g.fields(typ, 0)}
	case roll < 46:
		root = selection{name: "query" + typ + " @cascade", fields: fields}
	case roll < 52:
		// No filter asks about this word, so the write changes no other operation's rows.
		return fmt.Sprintf(`mutation { updateUser(input: {filter: {}, set: {looseWords: ["new"]}}) { %s } }`,
			selection{name: "user", fields: g.circling("User", 2)})
	}
	return "{ " + root.String() + " }"
}

// What Dgraph sends must grow no faster than the data, whatever the answer does, and whatever the samples say.
func TestGrowth(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(*seed, 1)), hubGraph(smallHubs)}
	schema := harness.Load(t, sdl)
	limits := plan.DefaultLimits
	limits.ReplyBytes = 8 << 20
	planOf := func(operation string, tuning plan.Tuning) *rewriter.Plan {
		var options rewriter.Options
		tuning.Limits = limits
		plan.Tune(&options, tuning)
		rw, err := rewriter.New(schema, options)
		harness.Must(t, err)
		planned, err := rw.Rewrite(rewriter.Request{Query: operation})
		if err != nil {
			t.Fatalf("%s\nis refused: %v", operation, err)
		}
		return planned
	}

	// The first plan has no levels, and shows that this test can tell.
	operations := []string{`{ queryPost { owner { items { id } } } }`}
	plans := []*rewriter.Plan{planOf(operations[0], plan.Tuning{Off: plan.JoinLevels})}
	for i := range *queries / 2 {
		var tuning plan.Tuning
		if i%2 == 0 {
			tuning.Database = madeUp{salt: g.Uint64(), sound: true}
		}
		operation := g.growthOperation()
		operations = append(operations, operation)
		plans = append(plans, planOf(operation, tuning))
	}

	meter := db.Meter(t)
	measure := func(size int) (sent []int) {
		db.Apply(t, sdl)
		store(t, rand.New(keepAll{}), hubGraph(size))
		for i, planned := range plans {
			_, errs, bytes := meter.Run(planned)
			if len(errs) > 0 && !strings.Contains(errs.Error(), "--max-reply-bytes") {
				t.Errorf("%s\nfails: %v", operations[i], errs)
			}
			sent = append(sent, bytes)
		}
		return sent
	}
	small := measure(smallHubs)
	large := measure(largeHubs)

	joined := 0
	for i, planned := range plans {
		// A condition on a total, or a page, may pick a hub at only one size. The floor allows for one list of it.
		const floor = 50 * smallHubs
		tooFast := large[i] > 2*(largeHubs/smallHubs)*max(small[i], floor)
		if tooFast != (i == 0) {
			t.Errorf("%s\nhad Dgraph send %d bytes, and %d for six times the data:\n%s", operations[i], small[i], large[i], planned)
		}
		if strings.Contains(planned.String(), plan.LevelPrefix) && large[i] > 3*small[i] {
			joined++
		}
	}
	if joined < len(plans)/4 {
		t.Errorf("only %d of %d plans had levels and grew with the data", joined, len(plans))
	}
}
