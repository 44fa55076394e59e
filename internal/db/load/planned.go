package load

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/write"
)

// planned is a write of a file.
type planned struct {
	*plan.Write
	// blame words an error at a path into the write's arguments, such as input[2].author. The path may be empty.
	blame func(path ast.Path, cause string) error
}

func joined(name string, path ast.Path) string {
	return append(ast.Path{ast.PathName(name)}, path...).String()
}

// leadingAdds returns the plain adds that the writes start with, or else the first write. They are worth
// merging, since each request costs Dgraph time for all that its transaction holds already.
func leadingAdds(writes []*planned) []*planned {
	end := slices.IndexFunc(writes, func(p *planned) bool { return p.Action != model.Add || p.Upsert || p.Deep })
	if end < 0 {
		return writes
	}
	return writes[:max(end, 1)]
}

// merged returns one write for a group that [leadingAdds] has picked.
func merged(group []*planned) *plan.Write {
	if group[0].Action != model.Add {
		return group[0].Write
	}
	var inputs []*plan.Input
	for _, p := range group {
		inputs = append(inputs, p.Inputs...)
	}
	return group[0].Adding(inputs)
}

// createsShared reports whether a merged write creates a node that two of its parts name. One after
// the other, the later would only refer to that node, and the earlier could not.
func createsShared(group []*planned, changes *write.Changes) bool {
	type key struct {
		predicate string
		value     dql.Object
	}
	namer, shared := map[key]*planned{}, map[key]bool{}
	for _, p := range group {
		p.EachInput(func(in *plan.Input, _ bool) {
			for _, k := range in.Keys {
				k := key{k.Field.Pred.Name, k.Value.DQL()}
				shared[k], namer[k] = shared[k] || namer[k] != nil && namer[k] != p, p
			}
		})
	}
	return slices.ContainsFunc(changes.Set, func(t dql.Triple) bool { return shared[key{t.Pred.Name, t.Object}] })
}
