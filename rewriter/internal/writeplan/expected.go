package writeplan

import (
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/write"
)

// This file says, from the input alone, what a write is likely to need, so that it
// can be read at the start. What it misses is read later, at the cost of a request.

// addOnce adds a field unless one with the same predicate, and the same way back, is there.
func addOnce(fields []*model.Field, f *model.Field) []*model.Field {
	back, _ := f.WayBack()
	for _, have := range fields {
		if haveBack, _ := have.WayBack(); have.Pred == f.Pred && haveBack == back && readsTypes(have) == readsTypes(f) {
			return fields
		}
	}
	return append(fields, f)
}

func readsTypes(f *model.Field) bool { return f.CascadeDelete || f.RestrictDelete }

// copies returns a field as each object type has it, since those may have inverses that an interface's lacks.
func copies(t *model.Type, f *model.Field) []*model.Field {
	fields := make([]*model.Field, len(t.Objects))
	for i, object := range t.Objects {
		fields[i] = object.ByName[f.Name]
	}
	return fields
}

// eachLink visits each edge that an input names, with the kind of edit that it asks for.
func eachLink(w *plan.Write, in *plan.Input, visit func(write.EditKind, *model.Field, plan.Link)) {
	if in == nil {
		return
	}
	for _, link := range in.Links {
		kind := write.Connect
		switch {
		case link.Null && (in == w.Remove || in == w.Set && w.Strict):
			kind = write.UnlinkAll
		case len(link.Targets) == 0:
			continue
		case in == w.Remove:
			kind = write.Unlink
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
			for _, f := range write.DeleteFields(t) {
				edges = addOnce(edges, f)
			}
		}
	}
	for _, patch := range []*plan.Input{w.Set, w.Remove} {
		eachLink(w, patch, func(kind write.EditKind, f *model.Field, _ plan.Link) {
			if own, _ := write.Displaces(kind, f); own {
				edges = addOnce(edges, f)
			}
		})
	}
	return edges
}

// namedBy returns the predicate of the @id by which an object is looked up, or "" for an ID.
func namedBy(in *plan.Input) string {
	if in.HasUID {
		return ""
	}
	return in.Keys[0].Field.Pred.Name
}

// namedEdges lists the edges whose stored links matter on the nodes that the input names, by [namedBy].
func namedEdges(w *plan.Write) map[string][]*model.Field {
	edges := map[string][]*model.Field{}
	want := func(of *plan.Input, f *model.Field) {
		if of.HasUID || len(of.Keys) > 0 {
			edges[namedBy(of)] = addOnce(edges[namedBy(of)], f)
		}
	}
	w.EachInput(func(in *plan.Input, nested bool) {
		eachLink(w, in, func(kind write.EditKind, f *model.Field, link plan.Link) {
			own, targets := write.Displaces(kind, f)
			if own && (w.Upsert && !nested || w.Deep && nested) {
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
		fields = addOnce(fields, f)
		if f.Inverse != nil {
			fields = addOnce(fields, f.Inverse)
		}
	}
	for _, f := range ownEdges(w) {
		addEdge(f)
	}
	w.EachInput(func(in *plan.Input, _ bool) {
		for _, a := range in.Values {
			if len(a.Values) > 0 || in == w.Remove || w.Strict {
				fields = addOnce(fields, a.Field)
			}
		}
		eachLink(w, in, func(_ write.EditKind, f *model.Field, _ plan.Link) { addEdge(f) })
	})
	for _, inc := range w.Increments {
		fields = addOnce(fields, inc.Field)
	}
	for _, f := range w.Type.Fields {
		if _, defaulted := f.Defaults[w.Action]; defaulted {
			fields = addOnce(fields, f)
		}
	}
	return fields
}

// storageOf lists the live definitions that a write needs.
func storageOf(w *plan.Write) plan.Storage {
	storage := plan.Storage{Named: namedFields(w)}
	if w.Action != model.Delete {
		return storage
	}
	for _, t := range w.Type.Objects {
		storage.Deleted = append(storage.Deleted, t.ForwardFields()...)
		storage.Types = append(storage.Types, t.Dgraph)
		for _, in := range t.Interfaces {
			storage.Types = append(storage.Types, in.Dgraph)
		}
	}
	return storage
}
