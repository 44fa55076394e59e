package write

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/record"
)

func read(store Store, fetch *plan.Fetch, uids []uint64) (map[string]record.Nodes, error) {
	reply, err := store.Query(fetch, uids)
	if err != nil {
		return nil, err
	}
	var blocks map[string]record.Nodes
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
	// supposed means that a preview made it all up.
	supposed bool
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

// lookupRequest finds every ID and @id value of the input in one request. It
// returns nil if there is none, and the @id field behind each block.
func lookupRequest(w *plan.Write) (*plan.Fetch, map[string]*model.Field) {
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
	var q dql.Query
	identity := []dql.Field{{Source: dql.UID{}}, {Source: model.TypePred}}
	slices.Sort(uids)
	if uids = slices.DeleteFunc(slices.Compact(uids), func(uid uint64) bool { return uid == 0 }); len(uids) > 0 {
		q.Blocks = append(q.Blocks, dql.Block{Name: "ids", Func: dql.UIDs(uids...), Fields: identity})
	}
	byBlock := map[string]*model.Field{}
	for _, f := range fields {
		for chunk := range slices.Chunk(values[f.Pred.Name], keysPerBlock) {
			name := "keys" + strconv.Itoa(len(byBlock)+1)
			byBlock[name] = f
			q.Blocks = append(q.Blocks, dql.Block{Name: name, Func: dql.In(f.Pred, chunk), Fields: append(slices.Clip(identity), dql.Field{Alias: "key", Source: f.Pred})})
		}
	}
	if len(q.Blocks) == 0 {
		return nil, nil
	}
	return &plan.Fetch{Title: "look up the IDs and @id values of the input", DQL: q.String()}, byBlock
}

func lookUp(w *plan.Write, store Store) (*found, error) {
	f := &found{byUID: map[uint64]stored{}, byKey: map[keyValue][]stored{}}
	if w.Match != nil {
		blocks, err := read(store, w.Match, nil)
		if err != nil {
			return nil, err
		}
		for _, r := range blocks[plan.RowsKey] {
			f.matched = append(f.matched, storedAs(r))
		}
	}
	fetch, byBlock := lookupRequest(w)
	if fetch == nil || w.Action != model.Add && len(f.matched) == 0 {
		return f, nil
	}
	blocks, err := read(store, fetch, nil)
	for name, nodes := range blocks {
		for _, r := range nodes {
			field := byBlock[name]
			if field == nil {
				f.byUID[uint64(r.UID)] = storedAs(r)
				continue
			}
			key := keyValue{field.Pred.Name, string(r.Key)}
			if field.Scalar == model.String && r.Key != nil {
				if err := json.Unmarshal(r.Key, &key.value); err != nil {
					return nil, fmt.Errorf("reading %s: %w", field, err)
				}
			}
			f.byKey[key] = append(f.byKey[key], storedAs(r))
		}
	}
	return f, err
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
