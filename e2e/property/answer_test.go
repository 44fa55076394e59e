package property

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// selection is a field of a query.
type selection struct {
	alias, name string
	args        object
	fields      []selection
}

func (s selection) String() string {
	text := s.name
	if s.alias != "" {
		text = s.alias + ": " + text
	}
	if len(s.args) > 0 {
		text += "(" + entries(s.args) + ")"
	}
	if len(s.fields) > 0 {
		text += " {" + strings.Trim(fmt.Sprint(s.fields), "[]") + "}"
	}
	return text
}

func entries(o object) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(o)) {
		parts = append(parts, name+": "+literal(o[name]))
	}
	return strings.Join(parts, ", ")
}

func literal(v any) string {
	switch v := v.(type) {
	case object:
		return "{" + entries(v) + "}"
	case []any:
		parts := make([]string, len(v))
		for i, item := range v {
			parts[i] = literal(item)
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case enum:
		return string(v)
	}
	text, _ := json.Marshal(v)
	return string(text)
}

// answer returns the value of a root field.
func (g graph) answer(s selection) any {
	if typ, isQuery := strings.CutPrefix(s.name, "query"); isQuery {
		return rows(g.all(typ), typ, s)
	}
	if typ, isPage := strings.CutPrefix(s.name, "page"); isPage {
		return connection(g.all(typ), typ, s)
	}
	if typ, isAggregate := strings.CutPrefix(s.name, "aggregate"); isAggregate {
		return totals(keep(g.all(typ), typ, asObject(s.args["filter"])), typ, s)
	}
	typ := strings.TrimPrefix(s.name, "group")
	return groups(keep(g.all(typ), typ, asObject(s.args["filter"])), typ, s)
}

func rows(nodes []*node, typ string, s selection) []any {
	nodes = keep(nodes, typ, asObject(s.args["filter"]))
	slices.SortStableFunc(nodes, func(a, b *node) int { return compareBy(a, b, typ, asObject(s.args["order"])) })
	out := []any{}
	for _, n := range page(nodes, s.args) {
		row := object{}
		for _, child := range s.fields {
			row[cmp.Or(child.alias, child.name)] = selected(n, typ, child)
		}
		out = append(out, row)
	}
	return out
}

func selected(n *node, typ string, s selection) any {
	f, suffix := split(typ, s.name)
	switch {
	case s.name == "id":
		return fmt.Sprintf("%#x", n.uid)
	case f.domain != nil:
		return shown(valueOf(n, f))
	case suffix == "Recursive":
		return rows(reachable(n, f), f.target, s)
	case suffix == "Connection":
		return connection(related(n, f, nil), f.target, s)
	}
	// As in Dgraph, a selection shows deleted nodes, unless it has to look at their type.
	nodes := n.links[f.pred]
	if f.reverse() || crosses(f.target, asObject(s.args["filter"])) {
		nodes = related(n, f, nil)
	}
	switch {
	case suffix == "Aggregate":
		return totals(keep(nodes, f.target, asObject(s.args["filter"])), f.target, s)
	case f.list:
		return rows(nodes, f.target, s)
	}
	return first(rows(nodes, f.target, s))
}

// crosses reports whether a filter names an edge.
func crosses(typ string, filter object) bool {
	for name, v := range filter {
		f, _ := split(typ, name)
		inner := append(list(v), v)
		if f != nil && f.domain == nil && v != nil || f == nil && slices.ContainsFunc(inner, func(entry any) bool { return crosses(typ, asObject(entry)) }) {
			return true
		}
	}
	return false
}

func totals(nodes []*node, typ string, s selection) object {
	out := object{}
	for _, child := range s.fields {
		out[child.name] = shown(total(nodes, typ, child.name))
	}
	return out
}

// shown keeps a large float from reading as an integer, whose every digit counts.
func shown(v any) any {
	if f, isFloat := v.(float64); isFloat {
		return json.Number(fmt.Sprintf("%.17e", f))
	}
	return v
}

// keyOf returns a node's value for one entry of by, and that value as the reply nests it.
func keyOf(n *node, typ string, by object) (value any, nested object) {
	if name, own := by["field"]; own {
		value = inPeriod(valueOf(n, fieldOf(typ, plain(name))), by)
		return value, object{plain(name): shown(value)}
	}
	name := slices.Collect(maps.Keys(by))[0]
	f := fieldOf(typ, name)
	value, nested = keyOf(follow(n, f), f.target, asObject(by[name]))
	return value, object{name: nested}
}

func groups(nodes []*node, typ string, s selection) []any {
	byKeys := func(a, b *node) int {
		c := 0
		for _, by := range list(s.args["by"]) {
			x, _ := keyOf(a, typ, asObject(by))
			y, _ := keyOf(b, typ, asObject(by))
			c = cmp.Or(c, compareKeys(x, y, false))
		}
		return c
	}
	slices.SortStableFunc(nodes, byKeys)
	var all [][]*node
	for i, n := range nodes {
		if i == 0 || byKeys(nodes[i-1], n) != 0 {
			all = append(all, nil)
		}
		all[len(all)-1] = append(all[len(all)-1], n)
	}
	all = slices.DeleteFunc(all, func(members []*node) bool {
		holds, _ := totalsPass(members, typ, asObject(s.args["having"]))
		return !holds
	})
	slices.SortStableFunc(all, func(a, b []*node) int {
		return compareTotals(a, b, typ, asObject(s.args["order"]), func(members []*node) ([]*node, bool) { return members, true })
	})
	out := []any{}
	for _, members := range page(all, s.args) {
		row := object{"aggregate": totals(members, typ, s.fields[0])}
		for i, by := range list(s.args["by"]) {
			_, row[s.fields[i+1].alias] = keyOf(members[0], typ, asObject(by))
		}
		out = append(out, row)
	}
	return out
}
