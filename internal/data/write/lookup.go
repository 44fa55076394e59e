package write

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/record"
)

func request(title string, blocks []dql.Block) *plan.Fetch {
	q := dql.Query{Blocks: blocks}
	return &plan.Fetch{Title: title, DQL: q.String(), Reads: q.Predicates()}
}

func read(store Store, fetch *plan.Fetch, uids []uint64) (map[string]record.Nodes, error) {
	return decode[record.Nodes](store, fetch, uids)
}

func decode[Block any](store Store, fetch *plan.Fetch, uids []uint64) (map[string]Block, error) {
	reply, err := store.Query(fetch, uids)
	if err != nil {
		return nil, err
	}
	var blocks map[string]Block
	if err := json.Unmarshal(reply, &blocks); err != nil {
		return nil, fmt.Errorf("reading Dgraph's reply: %w", err)
	}
	return blocks, nil
}

// stored is a node that exists.
type stored struct {
	node  dql.Node
	types []string
}

func storedAs(r record.Node) stored { return stored{dql.Node{UID: uint64(r.UID)}, r.Types} }

func (s stored) is(t *model.Type) bool { return slices.Contains(s.types, t.Dgraph) }

// objectType finds the node's own type, whose fields may have inverses that an interface's do not.
func (s stored) objectType(t *model.Type) *model.Type {
	if i := slices.IndexFunc(t.Objects, s.is); i >= 0 {
		return t.Objects[i]
	}
	return t
}

type keyValue struct{ pred, value string }

func keyOf(k plan.Key) keyValue { return keyValue{k.Field.Pred.Name, k.Value.String()} }

// found is what Dgraph holds of the nodes that a write names.
type found struct {
	matched []stored
	byUID   map[uint64]stored
	byKey   map[keyValue][]stored
}

// eachInput visits the write's input objects, nested ones too.
func eachInput(w *plan.Write, visit func(in *plan.Input, nested bool)) {
	var walk func(in *plan.Input, nested bool)
	walk = func(in *plan.Input, nested bool) {
		if in == nil {
			return
		}
		visit(in, nested)
		for _, link := range in.Links {
			for _, target := range link.Targets {
				walk(target, true)
			}
		}
	}
	for _, in := range slices.Concat(w.Inputs, []*plan.Input{w.Set, w.Remove}) {
		walk(in, false)
	}
}

// keysPerBlock keeps Dgraph's work on a long list of keys linear.
const keysPerBlock = 500

// lookup is the request that a write starts with: the IDs and @id values of
// its input, and the stored links that it can be expected to displace.
type lookup struct {
	blocks []dql.Block
	// keys and edges give the field behind each block of those kinds.
	keys, edges map[string]*model.Field
}

const (
	idsBlock = "ids"
	// matched is the variable of the nodes that the filter picks.
	matched dql.Var = "nodes.matched"
)

// Complete returns the blocks of an update's or a delete's first request, given the one that matches its nodes.
func Complete(w *plan.Write, match dql.Block) (dql.Block, []dql.Block) {
	match.Fields = []dql.Field{{Source: dql.UID{}}}
	if w.Action == model.Delete || w.Type.Kind != ast.Object {
		match.Fields = append(match.Fields, dql.Field{Source: model.TypePred})
	}
	if len(ownEdges(w)) > 0 {
		match.Var = matched
	}
	return match, newLookup(w).blocks
}

func newLookup(w *plan.Write) *lookup {
	l := &lookup{keys: map[string]*model.Field{}, edges: map[string]*model.Field{}}
	var uids []uint64
	var fields []*model.Field
	values, seen := map[string][]dql.Value{}, map[keyValue]bool{}
	eachInput(w, func(in *plan.Input, _ bool) {
		if in.HasUID {
			uids = append(uids, in.UID)
			return
		}
		for _, k := range in.Keys {
			if key := keyOf(k); !seen[key] {
				if seen[key] = true; values[key.pred] == nil {
					fields = append(fields, k.Field)
				}
				values[key.pred] = append(values[key.pred], k.Value.DQL())
			}
		}
	})
	l.readEdges(matched, ownEdges(w))
	edges := namedEdges(w)
	identity := []dql.Field{{Source: dql.UID{}}, {Source: model.TypePred}}
	slices.Sort(uids)
	if uids = slices.DeleteFunc(slices.Compact(uids), func(uid uint64) bool { return uid == 0 }); len(uids) > 0 {
		l.find(dql.Block{Name: idsBlock, Func: dql.UIDs(uids...), Fields: identity}, edges[""])
	}
	for _, f := range fields {
		for chunk := range slices.Chunk(values[f.Pred.Name], keysPerBlock) {
			name := "keys" + strconv.Itoa(len(l.keys)+1)
			l.keys[name] = f
			l.find(dql.Block{Name: name, Func: dql.In(f.Pred, chunk), Fields: append(slices.Clip(identity), dql.Field{Alias: "key", Source: f.Pred})}, edges[f.Pred.Name])
		}
	}
	return l
}

// find adds a block, and reads some edges of the nodes that it finds.
func (l *lookup) find(block dql.Block, edges []*model.Field) {
	if len(edges) > 0 {
		block.Var = dql.Var("nodes." + block.Name)
	}
	l.blocks = append(l.blocks, block)
	l.readEdges(block.Var, edges)
}

func (l *lookup) readEdges(of dql.Var, edges []*model.Field) {
	for _, f := range edges {
		block := linksBlock(len(l.edges)+1, dql.InVars(of), f)
		l.blocks, l.edges[block.Name] = append(l.blocks, block), f
	}
}

// fetch returns the request, or nil if an add has nothing to look up.
func (l *lookup) fetch(w *plan.Write) *plan.Fetch {
	if w.Action != model.Add || len(l.blocks) == 0 {
		return w.Match
	}
	return request("look up the IDs and @id values of the input", l.blocks)
}

func (w *writer) lookUp() error {
	f := &found{byUID: map[uint64]stored{}, byKey: map[keyValue][]stored{}}
	w.found = f
	l := newLookup(w.Write)
	fetch := l.fetch(w.Write)
	if fetch == nil {
		return nil
	}
	blocks, err := read(w.store, fetch, nil)
	if err != nil {
		return err
	}
	for _, r := range blocks[plan.RowsKey] {
		f.matched = append(f.matched, storedAs(r))
	}
	for _, r := range blocks[idsBlock] {
		f.byUID[uint64(r.UID)] = storedAs(r)
	}
	for name, field := range l.edges {
		w.links.remember(blocks[name], field)
	}
	for name, field := range l.keys {
		for _, r := range blocks[name] {
			key := keyValue{field.Pred.Name, string(r.Key)}
			if field.Scalar == model.String && r.Key != nil {
				if err := json.Unmarshal(r.Key, &key.value); err != nil {
					return fmt.Errorf("reading %s: %w", field, err)
				}
			}
			f.byKey[key] = append(f.byKey[key], storedAs(r))
		}
	}
	return nil
}

// existing finds the stored node that an input names by its ID, or else by any of its @id values.
func (f *found) existing(in *plan.Input) (node dql.Node, exists bool, err error) {
	if in.HasUID {
		if s := f.byUID[in.UID]; s.is(in.Type) {
			return s.node, true, nil
		}
		return node, false, fmt.Errorf(`ID "%#x" isn't a %s`, in.UID, in.Type.Name)
	}
	for _, k := range in.Keys {
		for _, s := range f.byKey[keyOf(k)] {
			switch {
			case !s.is(in.Type):
			case exists && s.node != node:
				return node, false, fmt.Errorf("the @id values given for one %s, such as %s, belong to multiple nodes", in.Type.Name, describe(k))
			default:
				node, exists = s.node, true
			}
		}
	}
	return node, exists, nil
}

// scope returns the type within which a key of an object type is unique.
func scope(object *model.Type, k plan.Key) *model.Type {
	if k.Field.SharedKey {
		return k.Field.Declarer
	}
	return object
}

// checkFree fails if a stored node other than self has the key.
func (f *found) checkFree(object *model.Type, k plan.Key, self dql.Node) error {
	for _, s := range f.byKey[keyOf(k)] {
		if within := scope(object, k); s.node != self && s.is(within) {
			err := fmt.Errorf("id %s already exists for field %s inside %s", k.Value, k.Field.Name, kindAndName(within))
			if hasReadRule(s.objectType(within)) {
				return fmt.Errorf("%w: %w", ErrDenied, err) // as in Dgraph, the caller does not learn of a node that may be hidden
			}
			return err
		}
	}
	return nil
}

func kindAndName(t *model.Type) string {
	if len(t.Objects) == 1 && t.Objects[0] == t {
		return "type " + t.Name
	}
	return "some implementing type of interface " + t.Name
}

func hasReadRule(t *model.Type) bool {
	return t.Rules[model.Read] != nil || slices.ContainsFunc(t.Interfaces, hasReadRule)
}

func describe(k plan.Key) string { return k.Field.Name + ": " + k.Value.DQL().String() }
