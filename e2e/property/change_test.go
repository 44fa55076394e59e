package property

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

// This file makes writes on a graph in memory, straight from docs/reference/mutations.md.

// patch is an input object. A field without values or nodes is null.
type patch map[*field][]any

// fields returns the patch's fields in a fixed order.
func (p patch) fields() []*field {
	return slices.SortedFunc(maps.Keys(p), func(a, b *field) int { return cmp.Compare(a.name, b.name) })
}

// fresh is a node that an input creates.
type fresh struct {
	*node
	patch patch
}

func target(v any) *node {
	if made, isFresh := v.(fresh); isFresh {
		return made.node
	}
	n, _ := v.(*node)
	return n
}

func (p patch) input() object {
	in := object{}
	for f, values := range p {
		items := make([]any, len(values))
		for i, v := range values {
			switch v := v.(type) {
			case fresh:
				items[i] = v.patch.input()
			case *node:
				items[i] = object{"id": fmt.Sprintf("%#x", v.uid)}
			default:
				items[i] = v
			}
			if f.target == "Thing" {
				items[i] = object{map[string]string{"Tag": "tagRef", "Box": "boxRef"}[target(v).typ]: items[i]}
			}
		}
		in[f.name] = first(items)
		if f.list && values != nil {
			in[f.name] = items
		}
	}
	return in
}

// backOf returns the field by which to holds the other half of a link, if it does.
func backOf(f *field, to *node) *field {
	if f.pred == "inside" {
		return many(edge("", "~inside", "", ""))
	}
	return fieldOf(to.typ, f.inverse)
}

func cut(from *node, f *field, to *node) {
	from.links[f.pred] = slices.DeleteFunc(from.links[f.pred], func(n *node) bool { return n == to })
	if back := backOf(f, to); back != nil {
		to.links[back.pred] = slices.DeleteFunc(to.links[back.pred], func(n *node) bool { return n == from })
	}
}

func cutAll(from *node, f *field) {
	for _, to := range slices.Clone(from.links[f.pred]) {
		cut(from, f, to)
	}
}

// apply gives a node a patch's values and links.
func (p patch) apply(n *node) {
	for _, f := range p.fields() {
		for _, v := range p[f] {
			if made, isFresh := v.(fresh); isFresh {
				made.patch.apply(made.node)
			}
			switch to := target(v); {
			case to != nil:
				if !f.list {
					cutAll(n, f)
				}
				if back := backOf(f, to); back != nil && !back.list {
					cutAll(to, back)
				}
				link(n, f, to)
			case !f.list:
				n.values[f.pred] = []any{v}
			case !slices.Contains(n.values[f.pred], v):
				n.values[f.pred] = append(n.values[f.pred], v)
			}
		}
	}
}

// update empties what remove gives as null, applies set, and takes away what remove names.
func update(nodes []*node, set, remove patch) {
	for _, n := range nodes {
		for f, values := range remove {
			if values == nil {
				delete(n.values, f.pred)
				cutAll(n, f)
			}
		}
	}
	for _, n := range nodes {
		set.apply(n)
	}
	for _, n := range nodes {
		for f, values := range remove {
			for _, v := range values {
				if to := target(v); to != nil {
					cut(n, f, to)
				} else {
					n.values[f.pred] = slices.DeleteFunc(n.values[f.pred], func(have any) bool { return have == v })
				}
			}
		}
	}
}

// intOf returns a node's Int, or 0 if it has none.
func intOf(n *node, f *field) int64 {
	value, _ := first(n.values[f.pred]).(int64)
	return value
}

func increment(nodes []*node, inc patch) {
	for _, n := range nodes {
		for f, by := range inc {
			n.values[f.pred] = []any{intOf(n, f) + by[0].(int64)}
		}
	}
}

// erase deletes a node. The links to it that have no other half stay.
func erase(n *node) {
	for _, from := range slices.Clone(n.links["~inside"]) {
		cut(from, fieldOf(from.typ, "box"), n)
	}
	for _, f := range fieldsOf[n.typ] {
		if !f.reverse() {
			cutAll(n, f)
		}
	}
	n.deleted, n.values = true, nil
}

// givesTwo reports whether giving each node its patch would put two nodes in one to-one field.
func givesTwo(nodes []*node, patches []patch) bool {
	type place struct {
		of   *node
		pred string
	}
	given, two := map[place]*node{}, false
	give := func(n *node, f *field, to *node) {
		if f != nil && !f.list {
			two = two || given[place{n, f.pred}] != nil && given[place{n, f.pred}] != to
			given[place{n, f.pred}] = to
		}
	}
	for i, n := range nodes {
		for f, values := range patches[i] {
			for _, v := range values {
				if to := target(v); to != nil {
					give(n, f, to)
					give(to, backOf(f, to), n)
				}
			}
		}
	}
	return two
}
