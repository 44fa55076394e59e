package property

import "testing"

// Few random queries have the shapes that some optimisations take, so these tests make them.

// chain makes a filter that requires a path of edges, with conditions on the way.
func (tr trial) chain(typ string, depth int, allowed func(*field) bool) object {
	terms := []any{tr.filter(typ, tr.IntN(2))}
	if tr.chance(50) {
		terms = nil
	}
	if next := tr.field(typ, allowed); next != nil && depth > 0 {
		terms = append(terms, object{next.name: tr.chain(next.target, tr.IntN(depth), allowed)})
	}
	return object{"and": terms}
}

func leadsToOneType(f *field) bool { return isEdge(f) && f.target != "Thing" }

// CascadeInPlace takes plain rows of a selected edge, filtered along to-one edges.
func TestToOneFiltersOnSelectedEdges(t *testing.T) {
	tr := newTrial(t, *seed, smallGraph)
	for i := 0; i < *queries/2 && (!t.Failed() || *keepGoing); i++ {
		typ := pick(tr.Rand, objectTypes)
		fields := []selection{{name: "id"}}
		for _, alias := range []string{"a", "b"} {
			edge := tr.field(typ, leadsToOneType)
			fields = append(fields, selection{alias: alias, name: edge.name, args: object{"filter": tr.chain(edge.target, 3, isToOne)}, fields: tr.fields(edge.target, 0)})
		}
		args := tr.maybeFilter(object{}, typ, 0)
		tr.paging(args, 30)
		tr.check(t, selection{name: "query" + typ, args: args, fields: fields})
	}
	tr.ran(t, `(?m)^    .*@cascade\(`)
}

// It also takes a few plain rows at the root, filtered along any edges.
func TestFewPlainRootRows(t *testing.T) {
	tr := newTrial(t, *seed, smallGraph)
	for i := 0; i < *queries*2 && (!t.Failed() || *keepGoing); i++ {
		typ := pick(tr.Rand, append([]string{"Item"}, objectTypes...))
		tr.check(t, selection{name: "query" + typ, args: object{"filter": tr.chain(typ, 3, leadsToOneType)}, fields: tr.fields(typ, 0)})
	}
	tr.ran(t, `(?m)^  query.*@cascade\(`)
}

// StopEarly takes an unsorted first page by nested filters alone.
func TestFirstPages(t *testing.T) {
	tr := newTrial(t, *seed, map[string]int{"User": 150, "Post": 150, "Note": 40, "Desk": 60, "Tag": 30, "Box": 10})
	for i := 0; i < *queries/2 && (!t.Failed() || *keepGoing); i++ {
		typ := pick(tr.Rand, append([]string{"Item"}, objectTypes...))
		edge := tr.field(typ, leadsToOneType)
		args := object{"filter": object{edge.name: tr.maybeFilter(object{"filter": object{}}, edge.target, 0)["filter"]}}
		tr.paging(args, 100)
		tr.check(t, selection{name: "query" + typ, args: args, fields: tr.fields(typ, 0)})
	}
	tr.ran(t, `window\d+ as var\(func: has\(`)
}

// SortInDgraph takes an order by several own fields, and must notice where Dgraph's page is not the right one.
func TestPagesBySeveralKeys(t *testing.T) {
	tr := newTrial(t, *seed, map[string]int{"User": 120, "Post": 120, "Note": 20, "Desk": 20, "Tag": 4, "Box": 4})
	for i := 0; i < *queries/2 && (!t.Failed() || *keepGoing); i++ {
		typ := pick(tr.Rand, []string{"User", "Post", "Item"})
		args := object{"order": tr.ownOrder(typ), "first": 1 + tr.IntN(30), "offset": tr.IntN(3) * tr.IntN(55)}
		root := selection{name: "query" + typ, args: args, fields: tr.fields(typ, 1)}
		if typ == "Post" && tr.chance(50) {
			args["offset"], root.name = tr.IntN(4), "posts"
			root = selection{name: "query" + pick(tr.Rand, []string{"Tag", "Box"}), fields: []selection{root}}
		}
		tr.check(t, root)
	}
	tr.ran(t, `order\w+: \S+, order\w+: `)
}
