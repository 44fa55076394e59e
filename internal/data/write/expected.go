package write

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// This file says, from the input alone, what a write is likely to need, so that it
// can be read at the start. What it misses is read later, at the cost of a request.

func addOnce(fields []*model.Field, f *model.Field) []*model.Field {
	back, _ := wayBack(f)
	if slices.ContainsFunc(fields, func(have *model.Field) bool {
		if have.Pred != f.Pred {
			return false
		}
		other, _ := wayBack(have)
		return other == back
	}) {
		return fields
	}
	return append(fields, f)
}

// copies returns a field as each object type has it, since those may have inverses that an interface's lacks.
func copies(t *model.Type, f *model.Field) []*model.Field {
	fields := make([]*model.Field, len(t.Objects))
	for i, object := range t.Objects {
		fields[i] = object.ByName[f.Name]
	}
	return fields
}

// eachLink visits each edge that an input names, with the kind of step that it asks for.
func eachLink(w *plan.Write, in *plan.Input, visit func(stepKind, *model.Field, plan.Link)) {
	if in == nil {
		return
	}
	for _, link := range in.Links {
		kind := connect
		switch {
		case in == w.Remove && link.Null:
			kind = unlinkAll
		case len(link.Targets) == 0:
			continue
		case in == w.Remove:
			kind = unlink
		}
		for _, f := range copies(in.Type, link.Field) {
			visit(kind, f, link)
		}
	}
}

// ownEdges lists the edges whose stored links matter on the matched nodes.
func ownEdges(w *plan.Write) (edges []*model.Field) {
	if w.Action == model.Delete {
		for _, t := range w.Type.Objects {
			for _, f := range pairedFields(t) {
				edges = addOnce(edges, f)
			}
		}
	}
	for _, patch := range []*plan.Input{w.Set, w.Remove} {
		eachLink(w, patch, func(kind stepKind, f *model.Field, _ plan.Link) {
			if own, _ := displaces(kind, f); own {
				edges = addOnce(edges, f)
			}
		})
	}
	return edges
}

// namedEdges lists the edges whose stored links matter on the nodes that the
// input names, by the predicate of the @id that names them, or "" for an ID.
func namedEdges(w *plan.Write) map[string][]*model.Field {
	edges := map[string][]*model.Field{}
	want := func(of *plan.Input, f *model.Field) {
		if of.HasUID {
			edges[""] = addOnce(edges[""], f)
		} else if len(of.Keys) > 0 {
			by := of.Keys[0].Field.Pred.Name
			edges[by] = addOnce(edges[by], f)
		}
	}
	eachInput(w, func(in *plan.Input, nested bool) {
		eachLink(w, in, func(kind stepKind, f *model.Field, link plan.Link) {
			own, targets := displaces(kind, f)
			if own && w.Upsert && !nested {
				want(in, f)
			}
			for _, target := range link.Targets {
				if targets {
					want(target, f.Inverse)
				}
			}
		})
	})
	return edges
}

// namedFields lists the fields that a write reads or writes for certain, or nearly.
func namedFields(w *plan.Write) (fields []*model.Field) {
	addEdge := func(f *model.Field) {
		if fields = addOnce(fields, f); f.Inverse != nil {
			fields = addOnce(fields, f.Inverse)
		}
	}
	for _, f := range ownEdges(w) {
		addEdge(f)
	}
	eachInput(w, func(in *plan.Input, _ bool) {
		for _, a := range in.Values {
			if len(a.Values) > 0 || in == w.Remove {
				fields = addOnce(fields, a.Field)
			}
		}
		eachLink(w, in, func(_ stepKind, f *model.Field, _ plan.Link) { addEdge(f) })
	})
	for _, f := range w.Type.Fields {
		if _, defaulted := f.Defaults[w.Action]; defaulted {
			fields = addOnce(fields, f)
		}
	}
	return fields
}
