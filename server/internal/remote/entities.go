package remote

import (
	"encoding/json"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// entity is a representation, with the node that it names and that node's errors.
type entity struct {
	plan.Entity
	node json.RawMessage
	errs gqlerror.List
}

// entities lists a node for each representation, and null where there is none or a rule hides it.
func (r *resolution) entities(roots object) bool {
	type identity struct {
		source int
		key    string
	}
	type row struct {
		source ast.PathElement
		index  ast.PathElement
	}
	errs := map[row]gqlerror.List{}
	for _, err := range r.shaped {
		if len(err.Path) > 2 {
			at := row{err.Path[0], err.Path[1]}
			errs[at] = append(errs[at], err)
		}
	}
	found := map[identity]entity{}
	for source, name := range r.remote.Entities.Sources {
		if isNull(roots[name]) {
			return false
		}
		for i, node := range slices.Collect(items(roots[name])) {
			// Where a key is not unique, as behind an interface, the oldest node stands.
			if id := (identity{source, plain(objectOf(node)[plan.EntityKey])}); id.key != "" && found[id].node == nil {
				found[id] = entity{node: node, errs: errs[row{ast.PathName(name), ast.PathIndex(i)}]}
			}
		}
	}
	wanted := r.remote.Entities.Wanted
	return r.list(r.remote.Outline.Type, slices.Values(make([]json.RawMessage, len(wanted))), func(i int, _ json.RawMessage) bool {
		e := found[identity{wanted[i].Source, wanted[i].Key}]
		e.Entity = wanted[i]
		for _, err := range e.errs[:min(len(e.errs), max(maxErrors-len(r.errs), 0))] {
			moved := *err
			moved.Path = slices.Concat(r.path, withoutMarks(err.Path[2:]))
			r.errs = append(r.errs, &moved)
		}
		return e.node != nil && r.object(r.remote.Outline, e.node, &e)
	})
}

// checkRequired gives the error that shaping left out, so that the node would keep its key.
func (r *resolution) checkRequired(e *entity, name string, field *plan.Outline, value json.RawMessage) bool {
	explained := func(err *gqlerror.Error) bool { return err.Path[2] == ast.PathName(name) }
	if isNull(value) && field.Type.NonNull && !slices.ContainsFunc(e.errs, explained) {
		return r.fail(field.At, gqlerror.Errorf("the non-nullable field %s (type %s) has no value in Dgraph", name, field.Type))
	}
	return true
}
