package write

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Guess is a write that goes as one request, with its lookup inside it.
//
// It takes an object with nothing but an ID or an @id value for a stored node, and any other for a new one.
// A delete takes its filter to pick one node, with no types but the schema's. The triples are computed as always,
// with variables for the nodes that are not known yet, and Dgraph applies them only if the guess holds.
// A write that would have to read more than that is not guessed.
type Guess struct {
	dql.Upsert
	// Reads lists the predicates in the query.
	Reads []string
	// Final means that the request may carry the commit: it needs no lock and no rule check, and its reply is short.
	Final bool

	w *writer
	// counts means that the reply has only the number of the matched nodes.
	counts bool
}

// ErrWrongGuess means that a [Guess] wrote nothing, and that the write must start again by [Compute].
var ErrWrongGuess = errors.New("the input does not name the nodes that were guessed")

// mostGuessed is the largest number of input objects to guess at. For more, a request saves little.
const mostGuessed = 40

// NewGuess returns nil for a write that cannot be guessed. WithRoots asks for the uids of the nodes that a filter picks.
func NewGuess(write *plan.Write, store Store, now time.Time, withRoots bool) (*Guess, error) {
	if !guessable(write) {
		return nil, nil
	}
	g := &Guess{w: newWriter(write, blind{store}, now)}
	w, fields := g.w, namedFields(write)
	w.found = &found{byUID: map[uint64]stored{}, byKey: map[keyValue][]stored{}}
	if write.Action != model.Add {
		w.found.matched = []stored{{node: dql.Node{Var: matched}}}
	}
	held, types := doomed(write)
	if write.Action == model.Delete {
		g.supposeDoomed(types)
	} else if !g.supposeNodes() {
		return nil, nil
	}
	if err := w.live.ask(slices.Concat(fields, held), types)(); err != nil {
		return nil, err
	}
	// Whatever stops the guess, an error too, is for Compute to find out for certain.
	changes, err := w.compute()
	if err != nil || w.live.check(fields) != nil || changes.Empty() || write.Action == model.Update && len(changes.Created) > 0 {
		return nil, nil //nolint:nilerr // see above
	}
	g.Delete, g.Set = changes.Delete, changes.Set
	g.Final = len(changes.Locks)+len(w.locks) == 0 && !HasAddRules(write, changes)
	if write.Action != model.Add {
		g.counts = !withRoots && len(w.locks) == 0
		g.Final = g.Final && g.counts
		g.match()
	}
	g.Reads = g.Query.Predicates()
	return g, nil
}

// guessable rules out what is sure to need a read, and an update that treats its nodes differently.
func guessable(w *plan.Write) bool {
	switch {
	case w.Upsert || w.Action != model.Add && (w.Matching == nil || w.Type.Kind != ast.Object):
		return false
	case w.Action == model.Delete:
		return w.Single && w.Payload == nil
	case w.Action == model.Update:
		plain := func(a plan.Assignment) bool { return !a.Field.Storage.Lang }
		single := func(a plan.Assignment) bool { return plain(a) && (a.Null || !a.Field.Storage.List) }
		if len(ownEdges(w)) > 0 ||
			w.Set != nil && (len(w.Set.Keys) > 0 || !every(w.Set.Values, plain)) ||
			w.Remove != nil && (len(w.Remove.Links) > 0 || !every(w.Remove.Values, single)) {
			return false
		}
	}
	objects := 0
	eachInput(w, func(*plan.Input, bool) { objects++ })
	return objects <= mostGuessed && (w.Action == model.Add || objects > 0)
}

// blind is a Store that describes, and fails a write that wants to read.
type blind struct{ Store }

func (blind) Query(*plan.Fetch, []uint64) ([]byte, error) { return nil, ErrWrongGuess }

// onlyRefers reports whether an object has nothing but what names a node.
func onlyRefers(in *plan.Input, nested bool) bool {
	return nested && len(in.Values) == len(in.Keys) && len(in.Links) == 0
}

// supposeNodes fills in what the lookup should find, and adds the blocks that check it.
func (g *Guess) supposeNodes() (ok bool) {
	var references []*plan.Input
	var keyFields []*model.Field
	free, values := map[keyValue]bool{}, map[string][]dql.Value{}
	eachInput(g.w.Write, func(in *plan.Input, nested bool) {
		if in.HasUID || len(in.Keys) > 0 && onlyRefers(in, nested) {
			references = append(references, in)
			return
		}
		for _, k := range in.Keys {
			key := keyOf(k)
			if values[key.pred] == nil {
				keyFields = append(keyFields, k.Field)
			}
			free[key], values[key.pred] = true, append(values[key.pred], k.Value.DQL())
		}
	})
	for _, f := range keyFields {
		g.expect(0, dql.Block{Func: dql.In(f.Pred, values[f.Pred.Name])})
	}
	found := g.w.found
	for _, in := range references {
		ofType := dql.Type(in.Type.Dgraph)
		switch {
		case in.HasUID && in.UID == 0, !in.HasUID && (len(in.Keys) > 1 || !in.Keys[0].Field.Equatable()):
			return false
		case in.HasUID:
			if s := found.byUID[in.UID]; !s.is(in.Type) {
				g.expect(1, dql.Block{Func: dql.UIDs(in.UID), Filter: ofType})
				found.byUID[in.UID] = stored{dql.Node{UID: in.UID}, append(s.types, in.Type.Dgraph)}
			}
		case free[keyOf(in.Keys[0])]:
		case found.byKey[keyOf(in.Keys[0])] == nil:
			k := in.Keys[0]
			variable := g.expect(1, dql.Block{Func: dql.Compare(dql.Eq, k.Field.Pred, k.Value.DQL()), Filter: ofType})
			found.byKey[keyOf(k)] = []stored{{dql.Node{Var: variable}, []string{in.Type.Dgraph}}}
		case !found.byKey[keyOf(in.Keys[0])][0].is(in.Type):
			return false
		}
	}
	return true
}

// mostUnlinked bounds the links of one edge that a guessed delete removes, since it cannot be split.
const mostUnlinked = 1000

// supposeDoomed gives a delete's node its types, and a variable for the nodes along each of its paired edges.
func (g *Guess) supposeDoomed(types []string) {
	w, node := g.w, dql.Node{Var: matched}
	w.found.matched[0].types = types
	usual := []dql.Expr{dql.Compare(dql.Eq, dql.Count{Of: model.TypePred}, dql.Int(int64(len(types))))}
	for _, name := range types[1:] {
		usual = append(usual, dql.Type(name))
	}
	g.expect(0, dql.Block{Func: dql.InVars(matched), Filter: dql.Not(dql.And(usual...))})
	for i, f := range ownEdges(w.Write) {
		targets := dql.Node{Var: dql.Var("nodes.linked" + strconv.Itoa(i+1))}
		edge := dql.Field{Var: targets.Var, Source: f.Pred}
		if back, _ := wayBack(f); !back.list {
			edge.Filter, w.links.current[slot{targets, back.pred}] = dql.LinksTo(back.pred, matched), []dql.Node{node}
		}
		w.links.current[slot{node, f.Pred}], w.links.loaded[slot{node, f.Pred}] = []dql.Node{targets}, true
		g.Query.Blocks = append(g.Query.Blocks, dql.Block{Func: dql.InVars(matched), Fields: []dql.Field{edge}})
		if f.List {
			g.Query.Blocks = append(g.Query.Blocks, dql.Block{Name: string(targets.Var), Func: dql.InVars(targets.Var), Fields: counted})
			g.If = append(g.If, dql.Size{Op: dql.Le, Of: targets.Var, Count: mostUnlinked})
		}
	}
}

var (
	listed  = []dql.Field{{Source: dql.UID{}}}
	counted = []dql.Field{{Source: dql.Count{Of: dql.UID{}}}}
)

// expect adds a block that must find that many nodes. It has its variable's name.
func (g *Guess) expect(count int64, block dql.Block) dql.Var {
	block.Name = "nodes.named" + strconv.Itoa(len(g.If)+1)
	block.Var, block.Fields = dql.Var(block.Name), listed
	g.Query.Blocks, g.If = append(g.Query.Blocks, block), append(g.If, dql.Size{Op: dql.Eq, Of: block.Var, Count: count})
	return block.Var
}

// match adds the filter. Without a condition, Dgraph would take an empty variable for a new node.
func (g *Guess) match() {
	blocks, size := slices.Clone(g.w.Matching), dql.Size{Op: dql.Gt, Of: matched}
	if g.w.Action == model.Delete {
		size.Op, size.Count = dql.Eq, 1
	}
	rows := &blocks[len(blocks)-1]
	if rows.Var, rows.Fields = matched, listed; g.counts {
		rows.Fields = counted
	}
	g.Query.Blocks, g.If = append(blocks, g.Query.Blocks...), append(g.If, size)
}

// Confirm reads the reply, and returns what was written, or [ErrWrongGuess].
func (g *Guess) Confirm(reply []byte) (*Changes, error) {
	changes := &g.w.changes
	var blocks map[string][]struct {
		UID   record.UID
		Count int
	}
	if len(g.If) > 0 {
		if err := json.Unmarshal(reply, &blocks); err != nil {
			return nil, fmt.Errorf("reading Dgraph's reply: %w", err)
		}
	}
	variables, right := map[dql.Var][]uint64{}, true
	for _, size := range g.If {
		rows, count := blocks[string(size.Of)], 0
		if size.Of == matched {
			rows = blocks[plan.RowsKey]
		}
		for _, row := range rows {
			if count += row.Count; row.UID != 0 {
				count, variables[size.Of] = count+1, append(variables[size.Of], uint64(row.UID))
			}
		}
		right = right && scalar.Test{Op: size.Op, Values: []scalar.Value{scalar.OfInt(size.Count)}}.Holds(scalar.OfInt(int64(count)))
		if size.Of == matched {
			changes.Count, changes.Roots = count, nil
		}
	}
	switch {
	case g.w.Action != model.Add && changes.Count == 0:
		return &Changes{}, nil
	case !right:
		return nil, ErrWrongGuess
	}
	for _, uid := range variables[matched] {
		changes.Roots = append(changes.Roots, dql.Node{UID: uid})
	}
	changes.Locks = append(changes.Locks, g.w.locks.keys(variables)...)
	return changes, nil
}
