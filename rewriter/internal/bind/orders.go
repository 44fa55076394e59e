package bind

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
)

// order reads a TOrder for the nodes at the end of path, and appends its sort keys to keys.
// Fold is true if an enclosing object of the order has ignoreCase.
func (b *binder) order(t *model.Type, v input.Value, path []filter.Hop, fold bool, keys []SortKey) []SortKey {
	if len(path) > b.tuning.Limits.Depth {
		b.exceed(v.At, "the depth of the order", b.tuning.Limits.Depth, "max-depth")
	}
	for ; v.Given() && b.err == nil; v = v.Get("then") {
		name, desc := direction(v)
		chosen := name != ""
		ignoreCase := v.Get("ignoreCase").True()
		if chosen {
			keys = b.addKey(keys, SortKey{Column: b.column(path, t.ByName[name]), Desc: desc, Fold: fold || ignoreCase})
		}
		for _, item := range v.Items {
			if item.Kind != input.Object || item.Name == "then" {
				continue
			}
			if chosen {
				b.failf(item.At, "an order has one key in each object; put %s under then", item.Name)
			}
			chosen = true
			keys = b.orderAlong(storedField(t, t, item.Name), item, path, fold || ignoreCase, keys)
		}
		if ignoreCase && !chosen {
			b.failf(v.At, "ignoreCase needs a key in the same object of the order")
		}
	}
	return keys
}

func (b *binder) orderAlong(edge *model.Field, v input.Value, path []filter.Hop, fold bool, keys []SortKey) []SortKey {
	if !edge.List {
		return b.order(edge.Target, v, append(slices.Clip(path), b.nestedHop(edge, input.Value{At: v.At}, false)), fold, keys)
	}
	for ; v.Given(); v = v.Get("then") {
		if name, desc := direction(v); name != "" {
			measure := edge.Target.Measures[name]
			over := b.nestedHop(edge, v.Get("filter"), false).With(b.measured(measure))
			column := Column{Path: path, Over: &over, Measure: measure}
			keys = b.addKey(keys, SortKey{Column: column, Desc: desc, Fold: fold, filter: v.Get("filter")})
		}
	}
	return keys
}

// addKey appends a key, unless an earlier one is on the same field. Such a key never decides, and Dgraph refuses it.
func (b *binder) addKey(keys []SortKey, key SortKey) []SortKey {
	key.Fold = key.Fold && key.Scalar() == model.String
	if key.Own() && slices.ContainsFunc(keys, func(k SortKey) bool { return k.Own() && k.Field == key.Field && (key.Fold || !k.Fold) }) {
		return keys
	}
	if key.Scalar() == model.Enum {
		var names []string
		for _, value := range b.schema.API.Types[key.Field.Def.Type.Name()].EnumValues {
			names = append(names, value.Name)
		}
		key.Ranks = scalar.RanksOf(names)
	}
	return append(keys, key)
}

// Native reports whether Dgraph puts the values of a key's field in the same order as gql2dql does.
func (k SortKey) Native() bool {
	return k.Field.Scalar.Ordered() && !k.Fold && k.Field.Pred.Lang == ""
}

// ByID reports whether the first key is the rows' own ID. It never ties, so no other key counts.
func (r *Rows) ByID() bool {
	return len(r.Order) > 0 && r.Order[0].Own() && r.Order[0].Field.Scalar == model.ID
}

// direction returns the name under asc or desc. Given both, Dgraph uses asc.
func direction(order input.Value) (name string, desc bool) {
	if asc := order.Get("asc"); asc.Given() {
		return asc.Scalar.Text, false
	}
	return order.Get("desc").Scalar.Text, true
}
