package writeplan

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// Rows completes the block that matches the nodes of an update or a delete.
func Rows(w *plan.Write, match dql.Block) dql.Block {
	match.Fields = []dql.Field{{Source: dql.UID{}}}
	if w.Action == model.Delete || w.Type.Kind != ast.Object {
		match.Fields = append(match.Fields, dql.Field{Source: model.TypePred})
	}
	if len(ownEdges(w)) > 0 {
		match.Var = plan.Matched
	}
	return match
}

// lookUp plans a write's first request: its match, the IDs and @id values
// of its input, and the stored links that it can be expected to displace.
func lookUp(w *plan.Write, match *Match, storage plan.Storage) *plan.LookUp {
	lookup := &facts.Lookup{}
	lookup.ReadEdges(plan.Matched, ownEdges(w))
	var uids []uint64
	var keys keyValues
	w.EachInput(func(in *plan.Input, _ bool) {
		// Dgraph's endpoint drops the keys beside an ID.
		if !in.HasUID || w.Deep || w.Strict {
			keys.add(in.Keys)
		}
		if in.UID != 0 {
			uids = append(uids, in.UID)
		}
	})
	edges := namedEdges(w)
	if len(uids) > 0 {
		slices.Sort(uids)
		lookup.FindUIDs(slices.Compact(uids), edges[""])
	}
	for _, f := range keys.fields {
		lookup.FindKeys(f, keys.values[f.Pred.Name], edges[f.Pred.Name])
	}

	step := &plan.LookUp{Lookup: lookup, Storage: storage}
	switch {
	case len(lookup.Blocks) > 0:
		step.Fetch = withLookup(match, lookup)
	case match != nil:
		step.Fetch = match.Fetch
	}
	return step
}

// withLookup returns one request for the match, if there is one, and the lookup.
func withLookup(match *Match, lookup *facts.Lookup) *plan.Fetch {
	fetch := plan.Fetch{Title: "look up the IDs and @id values of the input"}
	query := dql.Query{Blocks: lookup.Blocks}
	if match != nil {
		fetch = *match.Fetch
		query = dql.Query{Params: match.Params, Blocks: slices.Concat(match.Blocks, lookup.Blocks)}
	}
	fetch.DQL, fetch.Reads = query.String(), query.Predicates()
	return &fetch
}

// keyValues gathers distinct @id values by their predicate, in the order of the input.
type keyValues struct {
	fields []*model.Field
	values map[string][]dql.Value
	seen   map[facts.Key]bool
}

func (v *keyValues) add(keys []plan.Key) {
	for _, k := range keys {
		key := k.Fact()
		if v.seen[key] {
			continue
		}
		if v.seen == nil {
			v.seen, v.values = map[facts.Key]bool{}, map[string][]dql.Value{}
		}
		v.seen[key] = true
		if v.values[key.Pred] == nil {
			v.fields = append(v.fields, k.Field)
		}
		v.values[key.Pred] = append(v.values[key.Pred], k.Value.DQL())
	}
}
