package property

import "testing"

// Few random queries have the shapes that some optimisations take, so these tests make them.

// chain makes a filter that requires a path of edges, with conditions on the way.
func (g generator) chain(typ string, depth int, allowed func(*field) bool) object {
	terms := []any{g.filter(typ, g.IntN(2))}
	if g.chance(50) {
		terms = nil
	}
	if next := g.field(typ, allowed); next != nil && depth > 0 {
		terms = append(terms, object{next.name: g.chain(next.target, g.IntN(depth), allowed)})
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
		typ := pick(tr.Rand, []string{"User", "Post", "Post", "Item"})
		args := object{"order": tr.ownOrder(typ), "first": 1 + tr.IntN(30), "offset": tr.IntN(3) * tr.IntN(55)}
		root := selection{name: "query" + typ, args: args, fields: tr.fields(typ, 1)}
		if typ == "Post" && tr.chance(70) { // tags share their posts
			args["first"], args["offset"], root.name = 1+tr.IntN(14), tr.IntN(3), "posts"
			root = selection{name: "queryTag", fields: []selection{root}}
		}
		tr.check(t, root)
	}
	tr.ran(t, `order\w+: \S+, order\w+: `)

	// A nested filter in the selection puts the page in a variable, and it must not be cut twice.
	tagged := object{"filter": object{"posts": object{}}}
	for i := 0; i < *queries/10 && (!t.Failed() || *keepGoing); i++ {
		args := object{"filter": object{"tags": object{}}, "order": tr.ownOrder("Post"), "first": 3, "offset": 2 + i}
		tr.check(t, selection{name: "queryPost", args: args, fields: []selection{{name: "id"}, tr.totals("tagsAggregate", "Tag", tagged)}})
	}
}

// These take a sorted first page, a group across an edge, or a condition on all of a node's children.
func TestStartsFromTheOtherSide(t *testing.T) {
	for _, seed := range []uint64{4**seed + 2, 4**seed + 3} { // sound, with and without @reverse
		tr := newTrial(t, seed, map[string]int{"User": 90, "Post": 120, "Note": 30, "Desk": 40, "Tag": 20, "Box": 10})
		tr.served = true
		// Some of these optimisations seldom apply, so it takes more queries to meet each a few times.
		for i := 0; i < *queries*5/3 && (!t.Failed() || *keepGoing); i++ {
			tr.check(t, tr.fromTheOtherSide())
		}
		for _, name := range []string{"StartFromChildren", "SortFromParents", "SkipChildless", "SortFewRows", "GroupFromParents", "TrimToTop"} {
			tr.ran(t, "optimisations: .*"+name)
		}
		if !tr.reversed["Post.tags"] { // The links of a pair with @reverse are never checked, and so never trusted.
			tr.ran(t, "optimisations: .*TrustLinks")
		}
	}
}

func (tr trial) fromTheOtherSide() selection {
	typ := pick(tr.Rand, []string{"User", "Post"})
	toOne, countable := tr.field(typ, func(f *field) bool { return isToOne(f) && f.inverse != "" }), tr.field(typ, func(f *field) bool { return isCountable(f) && f.inverse != "" })
	own := func(typ string) object { return object{tr.direction(): tr.sortKey(typ)} }
	args := object{"first": 1 + tr.IntN(6), "offset": tr.IntN(3) * tr.IntN(5)}
	if tr.chance(50) {
		args["filter"] = tr.chain(typ, 1, leadsToOneType)
	}
	var order object
	switch tr.IntN(6) {
	case 0:
		// Under a nested filter, even one key has its ties broken by id.
		order, args["filter"] = pick(tr.Rand, []object{own(typ), tr.ownOrder(typ)}), object{countable.name: tr.filter(countable.target, 0)}
	case 1:
		order = object{toOne.name: own(toOne.target)}
	case 2, 3:
		total := pick(tr.Rand, []object{{"desc": enum("count")}, tr.totalOrder(countable.target)})
		order = object{countable.name + "Aggregate": total}
	case 4:
		group := tr.group(typ)
		by, key := tr.groupKey(toOne.target, 1)
		if typ == "Post" && tr.chance(50) { // a path of two pairs
			toOne = fieldOf(typ, "owner")
			by, key = object{"desk": object{"field": enum("floor")}}, selection{name: "desk", fields: []selection{{name: "floor"}}}
		}
		group.args["by"] = append([]any{object{toOne.name: by}}, list(group.args["by"])[1:]...)
		group.fields[1].fields = []selection{{name: toOne.name, fields: []selection{key}}}
		if keys := list(group.args["by"]); len(keys) > 1 && group.fields[1].fields[0].String() == group.fields[2].fields[0].String() {
			group.args["by"] = []any{keys[0], keys[0]} // one field cannot have two periods
		}
		if tr.chance(60) {
			group.args["by"], group.fields = list(group.args["by"])[:1], group.fields[:2]
			group.fields[0].fields, group.args["having"], group.args["order"] = []selection{{name: "count"}}, nil, nil
		}
		return group
	default:
		args = object{"filter": pick(tr.Rand, []object{
			{countable.name: tr.filter(countable.target, 0), countable.name + "Every": tr.filter(countable.target, 1)},
			{countable.name: object{}, countable.name + "Every": tr.filter(countable.target, 1)},
			{countable.name + "Aggregate": tr.totalConditions(countable.target, 1)},
		})}
	}
	if order != nil {
		args["order"] = order
		if order["then"] == nil && tr.chance(30) {
			order["then"] = own(typ)
		}
	}
	fields := tr.fields(typ, tr.IntN(2))
	if tr.chance(40) { // the page then goes into a variable first
		fields = append(fields, tr.totals(countable.name+"Aggregate", countable.target, object{"filter": tr.chain(countable.target, 1, leadsToOneType)}))
	}
	return selection{name: "query" + typ, args: args, fields: fields}
}

// These start from an index or an edge, of which other conditions leave little.
func TestSeveralConditionsOnFewRows(t *testing.T) {
	tr := newTrial(t, *seed, smallGraph)
	tr.served = true
	for i := 0; i < *queries/2 && (!t.Failed() || *keepGoing); i++ {
		typ := pick(tr.Rand, []string{"User", "Post", "Item"})
		terms := []any{tr.filter(typ, 0), tr.filter(typ, 1), object{"not": tr.filter(typ, 1)}}
		tr.check(t, tr.list("query"+typ, typ, object{"filter": object{"and": terms}}, 0))
	}
	tr.ran(t, "optimisations: .*StartFromIndex")
}

// Groups that are only counted leave the rows without their key to a subtraction.
func TestCountsByOneKey(t *testing.T) {
	tr := newTrial(t, *seed, smallGraph)
	for i := 0; i < *queries/3 && (!t.Failed() || *keepGoing); i++ {
		typ := pick(tr.Rand, []string{"Note", "Note", "User"})
		by, key := tr.groupKey(typ, 0)
		tr.check(t, selection{name: "group" + typ, args: tr.maybeFilter(object{"by": []any{by}}, typ, 1), fields: []selection{
			{name: "aggregate", fields: []selection{{name: "count"}}}, {alias: "key", name: "key", fields: []selection{key}},
		}})
	}
	tr.ran(t, `counted\(func`)
	tr.ran(t, `all\(func.*\n  groups\(func`)
}

// JoinLevels takes selections that may come to a node many times, and leaves the joining to gql2dql.
func TestSharedNodesBelowSharedNodes(t *testing.T) {
	tr := newTrial(t, *seed, smallGraph)
	for i := 0; i < *queries/4 && (!t.Failed() || *keepGoing); i++ {
		typ := pick(tr.Rand, []string{"User", "Post", "Tag"})
		edge := tr.field(typ, leadsToOneType)
		below := tr.fields(edge.target, 2)
		if countable := tr.field(edge.target, isCountable); countable != nil {
			below = append(below, tr.totals(countable.name+"Aggregate", countable.target, object{}))
		}
		tr.check(t, selection{name: "query" + typ, args: object{}, fields: []selection{{name: edge.name, args: object{}, fields: below}}})
	}
	tr.ran(t, `level\.3\(func`)
	tr.ran(t, `: val\((min|max|sum|avg)\d+\)`)
}
