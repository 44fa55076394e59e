package property

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"
)

// This file answers queries on a graph in memory, straight from docs/reference/filters.md and queries.md.

// object is a GraphQL input object, or an object of a reply.
type object = map[string]any

func list(v any) []any {
	items, _ := v.([]any)
	return slices.DeleteFunc(slices.Clone(items), func(item any) bool { return item == nil })
}

func asObject(v any) object {
	o, _ := v.(object)
	return o
}

func number(v any) (float64, bool) {
	if n, isInt := v.(int64); isInt {
		return float64(n), true
	}
	f, isFloat := v.(float64)
	return f, isFloat
}

func compare(a, b any) int {
	x, xIsInt := a.(int64)
	y, yIsInt := b.(int64)
	if xIsInt && yIsInt {
		return cmp.Compare(x, y)
	}
	if x, isNumber := number(a); isNumber {
		y, _ := number(b)
		return cmp.Compare(x, y)
	}
	if t, isTagged := a.(tagged); isTagged {
		return collate.New(language.Make(t.lang)).CompareString(t.text, plain(b))
	}
	if t, isTime := a.(time.Time); isTime {
		u, _ := b.(time.Time)
		return t.Compare(u)
	}
	return strings.Compare(plain(a), plain(b))
}

// connect evaluates the connectives. Key reports present as false for a key that is as if absent.
func connect(filter object, inner func(object) bool, key func(name string, v any) (holds, present bool)) bool {
	all, conjuncts, alternatives := true, 0, list(filter["or"])
	for name, v := range filter {
		switch name {
		case "or":
		case "and":
			for _, entry := range list(v) {
				all, conjuncts = inner(asObject(entry)) && all, conjuncts+1
			}
		case "not":
			if v != nil {
				all, conjuncts = !inner(asObject(v)) && all, conjuncts+1
			}
		default:
			if holds, present := key(name, v); present {
				all, conjuncts = holds && all, conjuncts+1
			}
		}
	}
	if len(alternatives) == 0 {
		return all
	}
	return conjuncts > 0 && all || slices.ContainsFunc(alternatives, func(entry any) bool { return inner(asObject(entry)) })
}

func operator(name string, value, operand any) bool {
	switch name {
	case "in":
		return slices.ContainsFunc(list(operand), func(item any) bool { return compare(value, item) == 0 })
	case "between":
		return compare(value, asObject(operand)["min"]) >= 0 && compare(value, asObject(operand)["max"]) <= 0
	case "regexp":
		parts := strings.Split(plain(operand), "/")
		// In Dgraph, ^ and $ also match at a line break.
		return regexp.MustCompile("(?m" + parts[2] + ":" + parts[1] + ")").MatchString(plain(value))
	}
	c := compare(value, operand)
	return map[string]bool{"eq": c == 0, "lt": c < 0, "le": c <= 0, "gt": c > 0, "ge": c >= 0}[name]
}

// passes tests a field's values, of which one must pass all the operators.
func passes(values []any, operators object) (holds, present bool) {
	holds, tests := true, 0
	for name, operand := range operators {
		switch {
		case operand != nil:
			tests++
		case name == "eq":
			holds, present = len(values) == 0, true
		}
	}
	if tests == 0 {
		return holds, present
	}
	return holds && slices.ContainsFunc(values, func(value any) bool {
		for name, operand := range operators {
			if operand != nil && !operator(name, value, operand) {
				return false
			}
		}
		return true
	}), true
}

func element(value any, filter object) bool {
	return connect(filter, func(inner object) bool { return element(value, inner) }, func(name string, operand any) (bool, bool) {
		return passes([]any{value}, object{name: operand})
	})
}

func listFilter(values []any, filter object) (holds, present bool) {
	holds = true
	for name, v := range filter {
		var one bool
		given := true
		switch name {
		case "contains":
			one = !slices.ContainsFunc(list(v), func(want any) bool { return !operator("in", want, values) })
		case "isEmpty":
			one = v == (len(values) == 0)
		case "count":
			one, given = passes([]any{int64(len(values))}, asObject(v))
		default:
			matching := len(slices.DeleteFunc(slices.Clone(values), func(value any) bool { return !element(value, asObject(v)) }))
			one = map[string]bool{"some": matching > 0, "none": matching == 0, "every": matching == len(values)}[name]
		}
		holds, present = holds && (one || !given), present || given
	}
	return holds, present
}

// matches evaluates a TFilter. The node may have been deleted.
func matches(n *node, typ string, filter object) bool {
	if typ == "Thing" {
		listed, restricted := filter["memberTypes"]
		member := !n.deleted && (!restricted || slices.Contains(list(listed), any(enum(n.typ))))
		return member && matches(n, n.typ, asObject(filter[strings.ToLower(n.typ)+"Filter"]))
	}
	return connect(filter, func(inner object) bool { return matches(n, typ, inner) }, func(name string, v any) (bool, bool) {
		if v == nil {
			return false, false
		}
		return filterKey(n, typ, name, v)
	})
}

var suffixed = regexp.MustCompile(`^(\w+?)(Every|None|Aggregate|List|Text|Connection|Recursive|Min|Max|Sum|Avg)?$`)

func split(typ, name string) (f *field, suffix string) {
	parts := suffixed.FindStringSubmatch(name)
	return fieldOf(typ, parts[1]), parts[2]
}

func filterKey(n *node, typ, name string, v any) (holds, present bool) {
	f, suffix := split(typ, name)
	switch {
	case name == "id":
		return slices.Contains(list(v), any(fmt.Sprintf("%#x", n.uid))), true
	case name == "has":
		return !slices.ContainsFunc(list(v), func(name any) bool {
			f := fieldOf(typ, plain(name))
			if f.reverse() && n.typedBack {
				return len(related(n, f, nil)) == 0
			}
			return len(n.values[f.pred])+len(n.links[f.pred]) == 0
		}), len(list(v)) > 0
	case suffix == "Text":
		return textFilter(n.values[f.pred], asObject(v))
	case suffix == "List":
		return listFilter(n.values[f.pred], asObject(v))
	case f.domain == truths:
		return passes(n.values[f.pred], object{"eq": v})
	case f.domain != nil:
		return passes(n.values[f.pred], asObject(v))
	case suffix == "Recursive":
		return len(keep(reachable(n, f), f.target, asObject(v))) > 0, true
	case suffix == "Aggregate":
		return totalsPass(related(n, f, nil), f.target, asObject(v))
	}
	matching := len(related(n, f, asObject(v)))
	return map[string]bool{"": matching > 0, "None": matching == 0, "Every": matching == len(related(n, f, nil))}[suffix], true
}

// related returns the nodes along an edge that a root query with the filter would return.
func related(n *node, f *field, filter object) []*node {
	return keep(slices.DeleteFunc(slices.Clone(n.links[f.pred]), func(to *node) bool { return !to.is(f.target) }), f.target, filter)
}

func keep(nodes []*node, typ string, filter object) []*node {
	return slices.DeleteFunc(slices.Clone(nodes), func(n *node) bool { return !matches(n, typ, filter) })
}

func totalsPass(nodes []*node, typ string, conditions object) (holds, present bool) {
	holds, nodes = true, keep(nodes, typ, asObject(conditions["filter"]))
	for name, operators := range conditions {
		if name != "filter" {
			one, given := passes(list([]any{total(nodes, typ, name)}), asObject(operators))
			holds, present = holds && one, present || given
		}
	}
	return holds, present
}

// total returns a field of a TAggregateResult, or nil.
func total(nodes []*node, typ, name string) any {
	if name == "count" {
		return int64(len(nodes))
	}
	f, suffix := split(typ, name)
	var values []any
	var intSum int64
	var floatSum float64
	for _, n := range nodes {
		for _, v := range n.values[f.pred] {
			whole, _ := v.(int64)
			fraction, _ := v.(float64)
			values, intSum, floatSum = append(values, v), intSum+whole, floatSum+fraction
		}
	}
	switch {
	case len(values) == 0:
		return nil
	case suffix == "Min":
		return slices.MinFunc(values, compare)
	case suffix == "Max":
		return slices.MaxFunc(values, compare)
	case suffix == "Avg":
		return (float64(intSum) + floatSum) / float64(len(values))
	case f.domain == floats:
		return floatSum
	}
	return intSum
}

func first[T any](items []T) (none T) {
	if len(items) == 0 {
		return none
	}
	return items[0]
}

func compareKeys(a, b any, desc bool) int {
	switch {
	case a == nil && b == nil:
		return 0
	case a == nil:
		return 1
	case b == nil:
		return -1
	case desc:
		return compare(b, a)
	}
	return compare(a, b)
}

// compareBy compares by a TOrder. A node is nil where a path has ended early.
func compareBy(a, b *node, typ string, order object) int {
	if order == nil {
		return 0
	}
	c := 0
	for name, v := range order {
		f, suffix := split(typ, name)
		switch {
		case name == "then" || name == "ignoreCase":
		case name == "asc" || name == "desc":
			x, y := sortValue(a, typ, plain(v)), sortValue(b, typ, plain(v))
			if order["ignoreCase"] == true {
				x, y = lower(x), lower(y)
			}
			c = compareKeys(x, y, name == "desc")
		case suffix == "":
			c = compareBy(follow(a, f), follow(b, f), f.target, asObject(v))
		default:
			c = compareTotals(a, b, f.target, asObject(v), func(n *node) ([]*node, bool) {
				if n == nil {
					return nil, false
				}
				return related(n, f, nil), true
			})
		}
	}
	return cmp.Or(c, compareBy(a, b, typ, asObject(order["then"])))
}

// compareTotals compares two things by a TAggregateOrder over their nodes.
func compareTotals[T any](a, b T, typ string, order object, nodesOf func(T) ([]*node, bool)) int {
	if order == nil {
		return 0
	}
	name, desc := order["desc"]
	if !desc {
		name = order["asc"]
	}
	key := func(of T) any {
		nodes, there := nodesOf(of)
		if !there {
			return nil
		}
		return total(keep(nodes, typ, asObject(order["filter"])), typ, plain(name))
	}
	return cmp.Or(compareKeys(key(a), key(b), desc), compareTotals(a, b, typ, asObject(order["then"]), nodesOf))
}

func valueOf(n *node, f *field) any {
	if n == nil {
		return nil
	}
	return first(n.values[f.pred])
}

func follow(n *node, f *field) *node {
	if n == nil {
		return nil
	}
	return first(related(n, f, nil))
}

func page[T any](rows []T, args object) []T {
	offset, _ := args["offset"].(int)
	rows = rows[min(offset, len(rows)):]
	if limit, limited := args["first"].(int); limited {
		rows = rows[:min(limit, len(rows))]
	}
	return rows
}
