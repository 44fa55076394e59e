package property

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// generator makes random queries on a graph.
type generator struct {
	*rand.Rand
	graph graph
}

func (g generator) chance(percent int) bool { return g.IntN(100) < percent }

func (g generator) field(typ string, wanted func(*field) bool) *field {
	fields := slices.DeleteFunc(slices.Clone(fieldsOf[typ]), func(f *field) bool { return !wanted(f) })
	if len(fields) == 0 {
		return nil
	}
	return pick(g.Rand, fields)
}

func isEdge(f *field) bool       { return f.domain == nil }
func isToOne(f *field) bool      { return isEdge(f) && !f.list }
func isCountable(f *field) bool  { return isEdge(f) && f.list && f.target != "Thing" }
func isSingle(f *field) bool     { return f.domain != nil && !f.list }
func isMeasurable(f *field) bool { return isSingle(f) && f.domain.ordered }
func isSearchable(f *field) bool { return f.operators != nil }

// some returns up to most entries, and now and then none or a null.
func (g generator) some(most int, entry func() any) []any {
	items := []any{}
	for range 1 + g.IntN(most) {
		if g.chance(94) {
			items = append(items, entry())
		} else if g.chance(50) {
			items = append(items, nil)
		}
	}
	return items
}

func (g generator) operators(d *domain, allowed []string) object {
	out := object{}
	value := func() any { return pick(g.Rand, d.values) }
	for range 1 + g.IntN(4)/3 {
		switch name := pick(g.Rand, allowed); {
		case g.chance(6):
			out[name] = nil
		case name == "in":
			out[name] = g.some(3, value)
		case name == "between":
			out[name] = object{"min": value(), "max": value()}
		case name == "regexp":
			out[name] = pick(g.Rand, []string{"/abc/", "/^a/", "/ABC/i", "/b$/", "/^abc.$/", "/Z|é/"})
		default:
			out[name] = value()
		}
	}
	return out
}

// connectives adds and, or and not to a filter.
func (g generator) connectives(out object, depth int, inner func() any) object {
	for _, name := range []string{"and", "or", "not"} {
		switch {
		case depth <= 0 || !g.chance(18):
		case g.chance(5):
			out[name] = nil
		case name == "not":
			out[name] = inner()
		default:
			out[name] = g.some(2, inner)
		}
	}
	return out
}

func (g generator) filter(typ string, depth int) object {
	out := object{}
	if typ == "Thing" {
		for _, member := range abstract[typ] {
			if g.chance(50) {
				out[strings.ToLower(member)+"Filter"] = g.filter(member, depth-1)
			}
		}
		if g.chance(40) {
			out["memberTypes"] = list(g.some(2, func() any { return enum(pick(g.Rand, abstract[typ])) }))
		}
		return out
	}
	for range pick(g.Rand, []int{0, 1, 1, 1, 1, 1, 2, 2}) {
		g.addKey(out, typ, depth)
	}
	return g.connectives(out, depth, func() any { return g.filter(typ, depth-1) })
}

func (g generator) addKey(out object, typ string, depth int) {
	edge, countable := g.field(typ, isEdge), g.field(typ, isCountable)
	scalars := g.field(typ, func(f *field) bool { return f.list && f.domain != nil })
	text := g.field(typ, isText)
	switch roll := g.IntN(100); {
	case roll < 42 && depth > 0:
		suffix := ""
		if edge.list {
			suffix = pick(g.Rand, []string{"", "", "", "Every", "None"})
		}
		if isRecursive(edge) && g.chance(30) {
			suffix = "Recursive"
		}
		out[edge.name+suffix] = g.filter(edge.target, depth-1)
	case roll < 54 && depth > 0 && countable != nil:
		out[countable.name+"Aggregate"] = g.totalConditions(countable.target, depth-1)
	case roll < 68 && scalars != nil:
		out[scalars.name+"List"] = g.listFilter(scalars.domain)
	case roll < 72 && roll >= 68:
		out["id"] = list(g.some(20, func() any { return fmt.Sprintf("%#x", pick(g.Rand, g.graph).uid) }))
	case roll < 78 && roll >= 72:
		out["has"] = g.some(2, func() any { return enum(pick(g.Rand, fieldsOf[typ]).name) })
	case roll > 78 && roll < 84 && text != nil:
		out[text.name+"Text"] = g.textFilter(text.domain)
	case roll == 78:
		out[edge.name] = nil
	default:
		f := g.field(typ, isSearchable)
		out[f.name] = g.operators(f.domain, f.operators)
		if f.domain == truths {
			out[f.name] = g.chance(50)
		}
	}
}

func (g generator) listFilter(d *domain) object {
	allowed := comparison
	if d == colors {
		allowed = equality
	}
	var element func(depth int) object
	element = func(depth int) object {
		out := object{}
		if g.chance(85) {
			out = g.operators(d, allowed)
		}
		if depth > 0 && g.chance(25) {
			out["not"] = element(depth - 1)
		}
		return g.connectives(out, depth, func() any { return element(depth - 1) })
	}
	switch name := pick(g.Rand, []string{"contains", "isEmpty", "count", "some", "some", "every", "every", "none"}); name {
	case "contains":
		return object{name: list(g.some(2, func() any { return pick(g.Rand, d.values) }))}
	case "isEmpty":
		return object{name: g.chance(50)}
	case "count":
		return object{name: g.operators(ints, comparison)}
	default:
		return object{name: element(2)}
	}
}

// measure returns a field of a TAggregateResult, and values to compare it with.
func (g generator) measure(typ string) (string, *domain) {
	f, suffix := g.field(typ, isMeasurable), pick(g.Rand, []string{"Min", "Max", "Sum", "Avg"})
	switch {
	case g.chance(40) || !f.domain.numeric && (suffix == "Sum" || suffix == "Avg"):
		return "count", ints
	case suffix == "Avg":
		return f.name + suffix, floats
	}
	return f.name + suffix, f.domain
}

func (g generator) totalConditions(typ string, depth int) object {
	out := object{}
	for range 1 + g.IntN(4)/3 {
		name, d := g.measure(typ)
		out[name] = g.operators(d, comparison)
	}
	return g.maybeFilter(out, typ, depth)
}

func (g generator) maybeFilter(args object, typ string, depth int) object {
	if g.chance(50) {
		args["filter"] = g.filter(typ, depth)
	}
	return args
}

func (g generator) direction() string { return pick(g.Rand, []string{"asc", "desc"}) }

func (g generator) totalOrder(typ string) object {
	name, _ := g.measure(typ)
	order := g.maybeFilter(object{g.direction(): enum(name)}, typ, 1)
	if g.chance(15) {
		order["then"] = g.totalOrder(typ)
	}
	return order
}

// order returns a TOrder, and whether any of its keys crosses an edge.
func (g generator) order(typ string, depth int) (order object, crossing bool) {
	toOne, countable := g.field(typ, isToOne), g.field(typ, isCountable)
	switch roll := g.IntN(100); {
	case roll < 30 && toOne != nil && depth > 0:
		inner, _ := g.order(toOne.target, depth-1)
		order, crossing = object{toOne.name: inner}, true
	case roll < 60 && countable != nil:
		order, crossing = object{countable.name + "Aggregate": g.totalOrder(countable.target)}, true
	default:
		order = (object{g.direction(): g.sortKey(typ)})
		if g.chance(20) {
			order["ignoreCase"] = true
		}
	}
	if depth > 0 && g.chance(35) {
		then, thenCrosses := g.order(typ, depth-1)
		order["then"], crossing = then, crossing || thenCrosses
	}
	return order, crossing
}

func (g generator) paging(args object, percent int) {
	if g.chance(percent) {
		args["first"] = 1 + g.IntN(5)
	}
	if g.chance(percent / 2) {
		args["offset"] = g.IntN(4)
	}
}

// list selects from a list of nodes, and sorts and pages it now and then.
func (g generator) list(name, typ string, args object, depth int) selection {
	s := selection{name: name, args: args, fields: g.fields(typ, depth)}
	g.paging(args, 35)
	if !g.chance(40) {
		return s
	}
	order, crossing := g.order(typ, 2)
	args["order"] = order
	if crossing {
		return s
	}
	if g.chance(50) {
		args["order"] = g.ownOrder(typ)
		return s
	}
	// Dgraph sorts by one own field, and leaves ties in any order. So they must not show in the reply.
	delete(order, "then")
	s.fields = []selection{{name: plain(first(list([]any{order["asc"], order["desc"]})))}}
	return s
}

// ownOrder returns an order by two or three different fields of the type itself.
func (g generator) ownOrder(typ string) (order object) {
	fields := slices.DeleteFunc(slices.Clone(fieldsOf[typ]), func(f *field) bool { return !isSingle(f) })
	for _, i := range g.Perm(len(fields))[:min(len(fields), 2+g.IntN(2))] {
		next := object{g.direction(): enum(fields[i].name)}
		if order != nil {
			next["then"] = order
		}
		order = next
	}
	return order
}

func (g generator) fields(typ string, depth int) []selection {
	fields := []selection{{name: "id"}}
	for i := range g.IntN(3) {
		edge := g.field(typ, func(f *field) bool { return isEdge(f) && f.target != "Thing" })
		s := selection{name: g.field(typ, isSingle).name}
		if depth > 0 && g.chance(75) {
			switch args := g.maybeFilter(object{}, edge.target, 2); {
			case isRecursive(edge) && g.chance(25):
				s = g.recursiveList(edge, g.fields(edge.target, depth-1))
			case !edge.list:
				s = selection{name: edge.name, args: args, fields: g.fields(edge.target, depth-1)}
			case g.chance(15):
				s = g.connection(edge.name+"Connection", edge.target, args, depth-1)
			case g.chance(25):
				s = g.totals(edge.name+"Aggregate", edge.target, args)
			default:
				s = g.list(edge.name, edge.target, args, depth-1)
			}
		}
		// These aliases are words of DQL, or look like the names that the planner makes.
		s.alias = [][]string{{"uid", "var", "nodes1"}, {"count", "val", "posts1"}}[i][g.IntN(3)]
		fields = append(fields, s)
	}
	return fields
}

func (g generator) totals(name, typ string, args object) selection {
	s := selection{name: name, args: args}
	for range 1 + g.IntN(3) {
		measure, _ := g.measure(typ)
		s.fields = append(s.fields, selection{name: measure})
	}
	return s
}

func (g generator) groupKey(typ string, depth int) (object, selection) {
	if toOne := g.field(typ, isToOne); toOne != nil && depth > 0 && g.chance(40) {
		by, inner := g.groupKey(toOne.target, depth-1)
		return object{toOne.name: by}, selection{name: toOne.name, fields: []selection{inner}}
	}
	if date := g.field(typ, isDate); date != nil && g.chance(50) {
		return g.periodKey(date), selection{name: date.name}
	}
	name := g.field(typ, isSingle).name
	return object{"field": enum(name)}, selection{name: name}
}

func (g generator) group(typ string) selection {
	s := selection{name: "group" + typ, args: g.maybeFilter(object{}, typ, 2), fields: []selection{g.totals("aggregate", typ, nil)}}
	for i := range 1 + g.IntN(2) {
		by, key := g.groupKey(typ, 2)
		if i > 0 && key.String() == s.fields[1].fields[0].String() {
			by = asObject(list(s.args["by"])[0]) // one field cannot have two periods
		}
		s.args["by"] = append(list(s.args["by"]), by)
		s.fields = append(s.fields, selection{alias: "key" + strconv.Itoa(i), name: "key", fields: []selection{key}})
	}
	if g.chance(30) {
		s.args["having"] = g.totalConditions(typ, 1)
	}
	if g.chance(35) {
		s.args["order"] = g.totalOrder(typ)
	}
	g.paging(s.args, 25)
	return s
}

func (g generator) root() selection {
	typ := pick(g.Rand, append([]string{"User", "User", "Item"}, objectTypes...))
	args := object{"filter": g.filter(typ, 1+g.IntN(3))}
	switch roll := g.IntN(100); {
	case roll < 10:
		return g.totals("aggregate"+typ, typ, args)
	case roll < 25:
		return g.group(typ)
	case roll < 32:
		return g.connection("page"+typ, typ, args, 1)
	case roll < 55:
		return g.list("query"+typ, typ, g.maybeFilter(object{}, typ, 1), 2)
	}
	return g.list("query"+typ, typ, args, 0)
}
