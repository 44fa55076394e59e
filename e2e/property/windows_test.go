package property

import (
	"strings"
	"testing"
)

// These tests make first pages and conditions on children in the shapes that the rules for large graphs take.

var mediumGraph = map[string]int{"User": 70, "Post": 150, "Note": 30, "Desk": 30, "Tag": 8, "Box": 6}

// checkShapes runs queries of one shape on two sound graphs, with and without @reverse, and requires that each rule took part.
func checkShapes(t *testing.T, count int, shape func(trial) selection, rules ...string) {
	t.Helper()
	var tr trial
	plans := &strings.Builder{}
	for _, seed := range []uint64{4**seed + 2, 4**seed + 3} {
		tr = newTrial(t, seed, mediumGraph)
		tr.served, tr.large, tr.plans = true, true, plans
		for i := 0; i < count && (!t.Failed() || *keepGoing); i++ {
			tr.check(t, shape(tr))
		}
	}
	for _, pattern := range rules {
		tr.ran(t, pattern)
	}
}

func hasWayBack(f *field) bool { return leadsToOneType(f) && f.inverse != "" }

// narrowFilter asks for a linked node that few nodes match, or for any, and sometimes for more.
func (tr trial) narrowFilter(typ string) object {
	edge := tr.field(typ, hasWayBack)
	terms := []any{object{edge.name: pick(tr.Rand, []object{
		{"n": object{"eq": pick(tr.Rand, ints.values)}},
		{"n": object{"le": pick(tr.Rand, ints.values)}},
		tr.chain(edge.target, 1, hasWayBack),
		{},
	})}}
	if tr.chance(50) {
		terms = append(terms, tr.filter(typ, tr.IntN(2)))
	}
	return object{"and": terms}
}

// firstPage lists a few rows, or has them as a connection that may count them all.
func (tr trial) firstPage(typ string, args object) selection {
	args["first"] = 1 + tr.IntN(5)
	fields := []selection{{name: "id"}}
	if tr.chance(70) {
		args["offset"] = tr.IntN(2) * tr.IntN(5)
		return selection{name: "query" + typ, args: args, fields: fields}
	}
	parts := []selection{{name: "nodes", fields: fields}, {name: "pageInfo", fields: []selection{{name: "hasNextPage"}, {name: "hasPreviousPage"}}}}
	if tr.chance(60) {
		parts = append(parts, selection{name: "totalCount"})
	}
	return selection{name: "page" + typ, args: args, fields: parts}
}

func TestUnsortedFirstPages(t *testing.T) {
	checkShapes(t, *queries*2/3, func(tr trial) selection {
		typ := pick(tr.Rand, []string{"User", "Post", "Post", "Item"})
		return tr.firstPage(typ, object{"filter": tr.narrowFilter(typ)})
	}, "StopUnderParents looks", `passed\d+ as var`, "optimisations: .*IntersectIndexes")
}

func TestSortedFirstPages(t *testing.T) {
	checkShapes(t, *queries, func(tr trial) selection {
		typ := pick(tr.Rand, []string{"User", "Post"})
		own := func(typ string) object { return object{tr.direction(): tr.sortKey(typ)} }
		toOne := tr.field(typ, func(f *field) bool { return isToOne(f) && hasWayBack(f) })
		list := tr.field(typ, func(f *field) bool { return isCountable(f) && hasWayBack(f) })
		orders := []object{
			own(typ), own(typ), tr.ownOrder(typ),
			{toOne.name: own(toOne.target)}, {toOne.name: own(toOne.target)},
			{list.name + "Aggregate": tr.totalOrder(list.target)},
			{list.name + "Aggregate": object{"desc": enum("nSum")}},
		}
		if typ == "Post" {
			orders = append(orders, object{"owner": object{"desk": own("Desk")}})
		}
		args := object{"order": pick(tr.Rand, orders)}
		// Without a nested filter, Dgraph may break the ties of one own key as it likes.
		if _, ownKey := asObject(args["order"])["asc"]; ownKey || asObject(args["order"])["desc"] != nil || tr.chance(60) {
			args["filter"] = tr.narrowFilter(typ)
		}
		return tr.firstPage(typ, args)
	}, "SortFromRange looks for the page among the first", "SortFromRange looks for the page among the rows of", `tied\d+ as var`, "SortByTotal looks")
}

// A page that Dgraph could sort alone may break ties in any way, so only its keys are compared.
func TestPagesByOneKeyAlone(t *testing.T) {
	checkShapes(t, *queries/10, func(tr trial) selection {
		key := pick(tr.Rand, []string{"n", "age"})
		args := object{"order": object{tr.direction(): enum(key)}, "first": 1 + tr.IntN(8), "offset": tr.IntN(2) * tr.IntN(5)}
		return selection{name: "queryUser", args: args, fields: []selection{{name: key}}}
	}, "SortFromRange looks")
}

func TestConditionsThatImplyAChild(t *testing.T) {
	checkShapes(t, *queries/2, func(tr trial) selection {
		typ := pick(tr.Rand, []string{"User", "Post", "Tag"})
		list := tr.field(typ, func(f *field) bool { return isCountable(f) && hasWayBack(f) })
		every := pick(tr.Rand, []object{tr.filter(list.target, 0), tr.narrowFilter(list.target)})
		bound := object{pick(tr.Rand, []string{"eq", "lt", "le", "gt", "ge"}): int64(tr.IntN(7) - 3)}
		terms := []any{pick(tr.Rand, []object{
			{list.name: every}, {list.name: object{}}, {"has": []any{enum(list.name)}},
			{list.name + "Aggregate": tr.totalConditions(list.target, 0)},
			{list.name + "Aggregate": object{pick(tr.Rand, []string{"nSum", "nAvg"}): bound}},
		})}
		if tr.chance(70) {
			terms = append(terms, object{list.name + "Every": every})
		}
		return selection{name: "query" + typ, args: object{"filter": object{"and": terms}}, fields: []selection{{name: "id"}}}
	}, "optimisations: .*StartFromChildren")
}
