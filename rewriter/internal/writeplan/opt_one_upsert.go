package writeplan

import (
	"slices"
	"strconv"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/write"
)

// OneUpsert
//
// When: a write is small, and nothing that it reads decides more than whether it may go ahead.
// It supposes that an object with nothing but an ID or an @id value names a stored node, and that any other
// is new. For a delete it supposes that the filter picks one node, with no types but the schema's.
//
//	before: { keys1(func: eq(Team.name, ["Oaks"])) { uid dgraph.type } }, and then { set { _:Team_1 ... } }
//	after:  upsert { query { v as var(func: eq(Team.name, ["Oaks"])) } mutation @if(eq(len(v), 0)) { set { _:Team_1 ... } } }
//
// Why: a round trip costs as much as such a write itself, and the one request may also carry the commit.
// If Dgraph finds other nodes than supposed, it writes nothing, and the usual steps follow.

const (
	// mostGuessed is the largest number of input objects to guess at. For more, one request less saves little.
	mostGuessed = 40
	// mostUnlinked bounds the links of one edge that a guessed delete removes, since its request cannot be split.
	mostUnlinked = 1000
)

var (
	listed  = []dql.Field{{Source: dql.UID{}}}
	counted = []dql.Field{{Source: dql.Count{Of: dql.UID{}}}}
)

// guess builds a [plan.Guess].
type guess struct {
	plan.Guess
	w *plan.Write
}

// oneUpsert returns nil for a write that is not simple.
func oneUpsert(w *plan.Write, options Options, storage plan.Storage) *plan.Guess {
	if !options.on(plan.OneUpsert) || !simple(w, options.Match) || options.Expect != nil {
		return nil
	}
	g := &guess{plan.Guess{Supposed: facts.New(), Storage: storage}, w}
	g.OnlyCounts = w.Payload == nil && w.Listed == nil && !options.NeedsRoots
	if w.Action != model.Add {
		g.Supposed.Matched = []facts.Node{{Node: dql.Node{Var: plan.Matched}, Types: storage.Types}}
	}
	if w.Action == model.Delete {
		g.supposeDeleted(storage.Types)
	} else if !g.supposeNamed() {
		return nil
	}
	if w.Action != model.Add {
		g.match(options.Match.Blocks)
	}
	return &g.Guess
}

// simple rules out what is sure to need a read first, and an update that treats its nodes differently.
func simple(w *plan.Write, match *Match) bool {
	switch {
	case w.Upsert || w.Deep || w.Atomic || w.Extended || len(w.Increments) > 0:
		return false
	case match != nil && (w.Type.Kind != ast.Object || match.Fetch.Sums || len(match.Fetch.Scans)+len(match.Fetch.Doubts) > 0):
		return false
	case w.Action == model.Delete:
		return match.Single && w.Payload == nil
	case w.Action == model.Update && !simpleUpdate(w):
		return false
	}
	objects, creates := 0, false
	w.EachInput(func(in *plan.Input, nested bool) {
		objects++
		creates = creates || nested && !refers(in, nested)
	})
	if w.Action == model.Update {
		return objects > 0 && objects <= mostGuessed && !creates
	}
	return objects <= mostGuessed
}

func simpleUpdate(w *plan.Write) bool {
	hasLanguages := func(a plan.Assignment) bool { return a.Field.Storage.Lang }
	needsValues := func(a plan.Assignment) bool {
		return hasLanguages(a) || !a.Null && (!a.Field.Storage.List || write.SharesTokens(*a.Field.Storage))
	}
	readsFirst := func(a plan.Assignment) bool { return hasLanguages(a) || write.HasVectorIndex(*a.Field.Storage) }
	if w.Set != nil && (len(w.Set.Keys) > 0 || slices.ContainsFunc(w.Set.Values, readsFirst)) {
		return false
	}
	if w.Remove != nil && (len(w.Remove.Links) > 0 || slices.ContainsFunc(w.Remove.Values, needsValues)) {
		return false
	}
	return len(ownEdges(w)) == 0
}

// refers reports whether an object is supposed to name a stored node.
func refers(in *plan.Input, nested bool) bool {
	return in.HasUID || nested && len(in.Keys) > 0 && in.OnlyNames()
}

// supposeNamed fills in what the lookup should find, and adds the blocks that test it.
// It reports false for a reference that no such block can test.
func (g *guess) supposeNamed() bool {
	var references []*plan.Input
	var free keyValues
	g.w.EachInput(func(in *plan.Input, nested bool) {
		if refers(in, nested) {
			references = append(references, in)
		} else {
			free.add(in.Keys)
		}
	})
	for _, f := range free.fields {
		g.expect(0, dql.Block{Func: dql.In(f.Pred, free.values[f.Pred.Name])})
	}
	for _, in := range references {
		supposed := g.supposeUID
		if !in.HasUID {
			supposed = func(in *plan.Input) bool { return g.supposeKey(in, free.seen) }
		}
		if !supposed(in) {
			return false
		}
	}
	return true
}

func (g *guess) supposeUID(in *plan.Input) bool {
	if in.UID == 0 {
		return false
	}
	node := g.Supposed.ByUID[in.UID]
	if !node.Is(in.Type) {
		g.expect(1, dql.Block{Func: dql.UIDs(in.UID), Filter: dql.Type(in.Type.Dgraph)})
		g.Supposed.ByUID[in.UID] = facts.Node{Node: dql.Node{UID: in.UID}, Types: append(node.Types, in.Type.Dgraph)}
	}
	return true
}

// supposeKey passes over a key that is free, since the object then names a node of the same write.
func (g *guess) supposeKey(in *plan.Input, free map[facts.Key]bool) bool {
	k := in.Keys[0]
	if len(in.Keys) > 1 || !k.Field.Equatable() {
		return false
	}
	if free[k.Fact()] {
		return true
	}
	if nodes := g.Supposed.ByKey[k.Fact()]; nodes != nil {
		return nodes[0].Is(in.Type)
	}
	variable := g.expect(1, dql.Block{Func: dql.Compare(dql.Eq, k.Field.Pred, k.Value.DQL()), Filter: dql.Type(in.Type.Dgraph)})
	g.Supposed.ByKey[k.Fact()] = []facts.Node{{Node: dql.Node{Var: variable}, Types: []string{in.Type.Dgraph}}}
	return true
}

// supposeDeleted tests the types of a delete's node, and puts the nodes along each of its paired edges in a variable.
func (g *guess) supposeDeleted(types []string) {
	usual := []dql.Expr{dql.Compare(dql.Eq, dql.Count{Of: model.TypePred}, dql.Int(int64(len(types))))}
	for _, name := range types[1:] {
		usual = append(usual, dql.Type(name))
	}
	g.expect(0, dql.Block{Func: dql.InVars(plan.Matched), Filter: dql.Not(dql.And(usual...))})
	node := dql.Node{Var: plan.Matched}
	for i, f := range ownEdges(g.w) {
		targets := dql.Node{Var: dql.Var("nodes.linked" + strconv.Itoa(i+1))}
		slot := facts.Slot{Node: node, Pred: f.Pred}
		g.Supposed.Links[slot] = []dql.Node{targets}
		g.Supposed.Loaded[slot] = true
		edge := dql.Field{Var: targets.Var, Source: f.Pred}
		if back, _ := f.WayBack(); !back.List {
			edge.Filter = dql.LinksTo(back.Pred, plan.Matched)
			g.Supposed.Links[facts.Slot{Node: targets, Pred: back.Pred}] = []dql.Node{node}
		}
		g.Query.Blocks = append(g.Query.Blocks, dql.Block{Func: dql.InVars(plan.Matched), Fields: []dql.Field{edge}})
		if f.List {
			g.Query.Blocks = append(g.Query.Blocks, dql.Block{Name: string(targets.Var), Func: dql.InVars(targets.Var), Fields: counted})
			g.If = append(g.If, dql.Size{Op: dql.Le, Of: targets.Var, Count: mostUnlinked})
		}
	}
}

// expect adds a block that must find that many nodes.
func (g *guess) expect(count int64, block dql.Block) dql.Var {
	block.Name = "nodes.named" + strconv.Itoa(len(g.If)+1)
	block.Var, block.Fields = dql.Var(block.Name), listed
	g.Query.Blocks = append(g.Query.Blocks, block)
	g.If = append(g.If, dql.Size{Op: dql.Eq, Of: block.Var, Count: count})
	return block.Var
}

// match adds the filter. It needs a condition of its own, or Dgraph would take an empty variable for a new node.
func (g *guess) match(blocks []dql.Block) {
	size := dql.Size{Op: dql.Gt, Of: plan.Matched}
	if g.w.Action == model.Delete {
		size.Op, size.Count = dql.Eq, 1
	}
	g.Rows = len(blocks) - 1
	g.Query.Blocks = slices.Concat(blocks, g.Query.Blocks)
	g.Query.Blocks[g.Rows].Var = plan.Matched
	g.Query.Blocks[g.Rows].Fields = listed
	g.If = append(g.If, size)
}
