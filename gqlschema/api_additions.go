package gqlschema

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// additions generates what Dgraph lacks. The types refer to each other in
// cycles, so all their names are claimed before any gets its fields.
func (g *generator) additions() {
	for _, t := range g.stored {
		g.aggregateInputs(t)
	}
	g.claimOrders()
	g.claimGroups()
	for _, t := range g.stored {
		for _, f := range t.Fields {
			if f.Stored() {
				g.filterKeys(f)
				g.orderKey(f)
			}
		}
		g.group(t)
	}
	g.textConditions()
	g.completeLists()
}

// claim adds an empty type for an addition, or warns and returns nil if its name is taken.
func (g *generator) claim(t *model.Type, kind ast.DefinitionKind, name, leftOut string) *ast.Definition {
	if !g.free(t, name, leftOut) {
		return nil
	}
	def := &ast.Definition{Kind: kind, Name: name}
	g.api.AddTypes(def)
	g.added[name] = def
	return def
}

// extend adds a key for f to an input, unless the input or f's type has the name already.
func (g *generator) extend(input *ast.Definition, f *model.Field, name, typ, description string) bool {
	if other := f.Owner.ByName[name]; other != nil && other != f || input.Fields.ForName(name) != nil {
		g.warnf(f.Def.Position, "%s.%s is left out for %s, since that name is taken", input.Name, name, f)
		return false
	}
	input.Fields = append(input.Fields, described(field(name, typ), description))
	return true
}

func (g *generator) filterKeys(f *model.Field) {
	add := func(kind model.FilterKind, suffix, typ, description string) {
		if g.extend(g.api.Types[f.Owner.Name+"Filter"], f, f.Name+suffix, typ, description) {
			f.Owner.Filters[f.Name+suffix] = model.FilterKey{Kind: kind, Field: f}
		}
	}
	if f.Target == nil {
		if f.List && !f.Embedding && !f.Scalar.Geo() && !severalLanguages(f) {
			if name := g.listFilter(f); name != "" {
				add(model.ByElements, "List", name, "Conditions on the elements of "+f.Name+".")
			}
		}
		return
	}
	filter := f.Target.Name + "Filter"
	add(model.BySome, "", filter, "Some node along "+f.Name+" matches.")
	if !f.List {
		return
	}
	add(model.ByEvery, "Every", filter, "Every node along "+f.Name+" matches, or there is none.")
	add(model.ByNone, "None", filter, "No node along "+f.Name+" matches.")
	if name := f.Target.Name + "AggregateFilter"; g.added[name] != nil {
		add(model.ByAggregate, "Aggregate", name, "Conditions on totals over "+f.Name+".")
	}
}

// listFilter returns the input for lists of f's type, or "" if it lost its name.
func (g *generator) listFilter(f *model.Field) string {
	scalar := f.Def.Type.Name()
	name, elementName := scalar+"ListFilter", scalar+"ElementFilter"
	if g.added[name] != nil {
		return name
	}
	leftOut := f.Owner.Name + "Filter." + f.Name + "List"
	if !g.free(f.Owner, name, leftOut) || !g.free(f.Owner, elementName, leftOut) {
		return ""
	}
	operators := ast.FieldList{field("eq", scalar), field("in", "["+scalar+"]")}
	if f.Scalar != model.Enum {
		operators = g.api.Types[comparisonFilter(f.Scalar)].Fields
	}
	g.claim(f.Owner, ast.InputObject, elementName, leftOut).Fields = slices.Concat(operators, connectives(elementName))
	g.claim(f.Owner, ast.InputObject, name, leftOut).Fields = ast.FieldList{
		field("contains", "["+scalar+"!]"), field("isEmpty", "Boolean"), field("count", "IntFilter"),
		field("some", elementName), field("every", elementName), field("none", elementName),
	}
	return name
}

func comparisonFilter(s model.Scalar) string {
	if s == model.String {
		return "StringExactFilter"
	}
	return string(s) + "Filter"
}

func (g *generator) aggregateInputs(t *model.Type) {
	name := t.Name + "Aggregate"
	var measures []string
	comparisons := ast.FieldList{field("filter", t.Name+"Filter")}
	for _, f := range g.api.Types[name+"Result"].Fields {
		if m, ok := t.Measures[f.Name]; ok {
			measures = append(measures, f.Name)
			comparisons = append(comparisons, field(f.Name, comparisonFilter(m.Scalar())))
		}
	}
	if def := g.claim(t, ast.InputObject, name+"Filter", "filtering by totals of "+t.Name); def != nil {
		def.Fields = comparisons
	}
	leftOut := "ordering by totals of " + t.Name
	if enum := name + "Orderable"; g.free(t, enum, leftOut) && g.free(t, name+"Order", leftOut) {
		g.claim(t, ast.Enum, enum, leftOut).EnumValues = enumValues(measures)
		g.claim(t, ast.InputObject, name+"Order", leftOut).Fields = ast.FieldList{
			field("asc", enum), field("desc", enum), field("filter", t.Name+"Filter"), field("then", name+"Order"),
		}
	}
}

func isToOne(f *model.Field) bool { return f.Stored() && f.Target != nil && !f.List }

// spread claims names for the seeds, and then for each type with a to-one edge to one whose claim held.
func (g *generator) spread(seed, claim func(*model.Type) bool) {
	parents := map[*model.Type][]*model.Type{}
	var queue []*model.Type
	for _, t := range g.stored {
		for _, f := range t.Fields {
			if isToOne(f) {
				parents[f.Target] = append(parents[f.Target], t)
			}
		}
		if seed(t) {
			queue = append(queue, t)
		}
	}
	seen := map[*model.Type]bool{}
	for i := 0; i < len(queue); i++ {
		if t := queue[i]; !seen[t] {
			seen[t] = true
			if claim(t) {
				queue = append(queue, parents[t]...)
			}
		}
	}
}

// claimOrders gives a TOrder to the types that can be sorted only across edges.
func (g *generator) claimOrders() {
	g.spread(func(t *model.Type) bool {
		return slices.ContainsFunc(t.Fields, func(f *model.Field) bool {
			return orderable(f) || f.Stored() && f.List && f.Target != nil && g.added[f.Target.Name+"AggregateOrder"] != nil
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
