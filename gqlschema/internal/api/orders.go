package api

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

func orderable(f *model.Field) bool {
	return f.Stored() && !f.List && f.Scalar.Ordered() && !strings.Contains(f.Pred.Lang, ":")
}

func (g *generator) order(t *model.Type) {
	names := fieldNames(t, orderable)
	if len(names) == 0 {
		return
	}
	enum := t.Name + "Orderable"
	g.define(t, ast.Enum, enum).EnumValues = enumValues(names)
	g.define(t, ast.InputObject, t.Name+"Order", field("asc", enum), field("desc", enum), field("then", t.Name+"Order"))
}

// claimOrders gives a TOrder to the types that Dgraph cannot sort, and gql2dql can.
func (g *generator) claimOrders() {
	g.claimAlongToOneEdges(func(t *model.Type) bool {
		return slices.ContainsFunc(t.Fields, func(f *model.Field) bool {
			return orderable(f) || orderableHere(f) || f.Stored() && f.List && f.Target != nil && g.added[f.Target.Name+"AggregateOrder"] != nil
		})
	}, func(t *model.Type) bool {
		name := t.Name + "Order"
		if slices.ContainsFunc(t.Fields, orderable) {
			g.added[name] = g.api.Types[name]
		} else if def := g.claim(t, ast.InputObject, name, "ordering of "+t.Name); def != nil {
			def.Fields = ast.FieldList{field("then", name)}
		}
		return g.added[name] != nil
	})
}

func (g *generator) orderKey(f *model.Field) {
	order := g.added[f.Owner.Name+"Order"]
	if order == nil || f.Target == nil {
		return
	}
	if name := f.Target.Name + "Order"; !f.List && g.added[name] != nil {
		g.extend(order, f, f.Name, name, "Sort by a value of the node along "+f.Name+".")
	}
	if name := f.Target.Name + "AggregateOrder"; f.List && g.added[name] != nil {
		g.extend(order, f, f.Name+"Aggregate", name, "Sort by a total over "+f.Name+".")
	}
}
