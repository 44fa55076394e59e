package planner

import (
	"math"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// This file bounds how much Dgraph may write. Unlike an estimate, a bound holds of any data that keeps to the schema.

var unbounded = math.Inf(1)

// Predicates says what the schema promises of each predicate, in each direction.
type Predicates struct{ traits map[dql.Pred]traits }

// traits are those promises. The zero value promises nothing.
type traits struct {
	// single means that a node has at most one value or link.
	single bool
	// fixedSize means that each of those takes only a few bytes, as a number or a link does and a text may not.
	fixedSize bool
	// oneParent means that at most one node links to any other.
	oneParent bool
	// edge means that it leads to nodes.
	edge bool
}

// PredicatesOf reads the traits from a schema. Fields that share a predicate must all make a promise for it to hold.
func PredicatesOf(schema *model.Schema) *Predicates {
	all := &Predicates{traits: map[dql.Pred]traits{}}
	// A node has only the names of its type and that type's interfaces.
	all.promise(model.TypePred, traits{single: true, fixedSize: true})
	wayBack := map[string]dql.Pred{}
	for _, t := range schema.Types {
		for _, f := range t.Fields {
			if !f.Stored() {
				continue
			}
			forward := dql.Pred{Name: f.Pred.Name}
			if f.Target == nil {
				isText := f.Scalar == model.String
				isShape := f.Scalar == model.Polygon || f.Scalar == model.MultiPolygon
				all.promise(forward, traits{single: !f.List && !isShape, fixedSize: !isText})
				continue
			}
			all.promise(dql.Pred{Name: f.Pred.Name, Reverse: true}, traits{edge: true, fixedSize: true, oneParent: !f.Storage.List})
			if f.Pred.Reverse {
				continue
			}
			oneParent := f.Inverse != nil && !f.Inverse.List
			if oneParent {
				earlier, seen := wayBack[f.Pred.Name]
				oneParent = !seen || earlier == f.Inverse.Pred
				wayBack[f.Pred.Name] = f.Inverse.Pred
			}
			all.promise(forward, traits{edge: true, single: !f.Storage.List, fixedSize: true, oneParent: oneParent})
		}
	}
	return all
}

func (all *Predicates) promise(pred dql.Pred, t traits) {
	if earlier, seen := all.traits[pred]; seen {
		t.single = t.single && earlier.single
		t.fixedSize = t.fixedSize && earlier.fixedSize
		t.oneParent = t.oneParent && earlier.oneParent
	}
	all.traits[pred] = t
}

func (all *Predicates) of(pred dql.Pred) traits {
	pred.Lang = ""
	return all.traits[pred]
}

// reach bounds what Dgraph writes at one place in a block.
type reach struct {
	// objects is the most that it writes there, and repeats the most times that one node is among those.
	objects, repeats float64
}

// along returns the reach of a page of an edge from that place.
func (from reach) along(edge traits, page dql.Page) reach {
	to := from
	if !edge.oneParent {
		to.repeats = from.objects
	}
	if !edge.single {
		to.objects *= pageSize(page)
	}
	return to
}

// mostRows bounds the rows of a root field, which lie among the given nodes.
func mostRows(rows *bind.Rows, nodes set) float64 {
	most := mostMatches(rows.Where)
	if nodes.most > 0 {
		most = min(most, nodes.most)
	}
	return most
}

// mostWritten bounds the nodes that the payload of a write lists.
func mostWritten(w *plan.Write, where filter.Node) float64 {
	if w.Action == model.Add {
		return float64(len(w.Inputs))
	}
	return mostMatches(where)
}

// mostMatches bounds the nodes that pass a filter. Only IDs and the values of an @id field do so.
func mostMatches(n filter.Node) float64 {
	switch n := n.(type) {
	case filter.IDs:
		return max(float64(len(n)), 1)
	case *filter.Compare:
		if n.Kind == filter.Equality && n.Field.Key {
			return max(float64(n.Values), 1)
		}
	case filter.And:
		most := unbounded
		for _, term := range n {
			most = min(most, mostMatches(term))
		}
		return most
	case filter.Or:
		most := 0.0
		for _, term := range n {
			most += mostMatches(term)
		}
		return most
	}
	return unbounded
}
