package property

import (
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// This file describes schema.graphql again by hand, so that the evaluator owes nothing to gqlschema.

// enum is a value that a query writes without quotes.
type enum string

// domain is the few values that a field takes, so that comparisons and ties are common.
type domain struct {
	values  []any
	ordered bool // has a min, a max and an order
	numeric bool
}

// tagged is text in a language, which orders it.
type tagged struct{ text, lang string }

func (t tagged) String() string               { return t.text }
func (t tagged) MarshalJSON() ([]byte, error) { return json.Marshal(t.text) }

// inLanguage has words that bytes, German and Swedish all put in other orders.
func inLanguage(lang string) *domain {
	d := &domain{ordered: true}
	for _, text := range []string{"aachen", "Ähre", "Bonn", "bonn", "Öl", "Oslo", "Ülzen", "V", "Zürich"} {
		d.values = append(d.values, tagged{text, lang})
	}
	return d
}

func instant(text string) time.Time {
	t, err := time.Parse(time.RFC3339Nano, text)
	if err != nil {
		panic(err)
	}
	return t
}

var (
	ints   = &domain{[]any{int64(-3), int64(0), int64(1), int64(2), int64(3), int64(7), int64(40)}, true, true}
	bigs   = &domain{[]any{int64(-1 << 40), int64(0), int64(1<<53 + 1), int64(1<<53 + 2)}, true, true}
	floats = &domain{[]any{-2.5, -0.25, 0.0, 0.25, 0.5, 1.0, 1.75, 64.0}, true, true}
	// Sums of these would depend on the order of adding, so none is asked for.
	extremes = &domain{values: []any{-1e300, -2e30, -0x1p63, -9.2e18, -1.5, 0.0, 1e-300, 3.5, 9.2e18, 0x1p63, 1e19, 2e30, 1.5e308}, ordered: true}
	german   = inLanguage("de")
	swedish  = inLanguage("sv")
	words    = &domain{[]any{"", "a", "ab", "abc", "abcd", "b", "Zed", `q"\`, "é", "日本", "AB", "Éabc", "ab\nabc", "Σοφός", "σΟΦΌΣ", "ſ\u212ak.$/"}, true, false}
	colors   = &domain{values: []any{enum("BLUE"), enum("GREEN"), enum("RED")}}
	truths   = &domain{values: []any{false, true}}
	moments  = &domain{values: []any{
		instant("1969-12-31T23:00:00Z"), instant("2020-01-01T00:00:00Z"), instant("2020-01-01T00:00:00.5Z"),
		instant("2020-01-01T18:00:00Z"), instant("2020-12-31T23:30:00-02:00"), instant("2021-06-01T00:00:00Z"),
		// The clocks change around these, in Berlin, São Paulo and Havana.
		instant("2020-10-25T00:30:00Z"), instant("2020-10-25T01:30:00Z"), instant("2018-11-04T05:30:00Z"),
	}, ordered: true}
)

// field is a scalar field or an edge.
type field struct {
	name, pred string
	list       bool

	domain    *domain
	operators []string // those of Dgraph's filter on it

	target  string
	inverse string
}

func (f *field) reverse() bool { return strings.HasPrefix(f.pred, "~") }

var (
	equality   = []string{"eq", "in"}
	comparison = []string{"eq", "in", "lt", "le", "gt", "ge", "between"}
)

func scalar(name, pred string, d *domain, operators []string) *field {
	return &field{name: name, pred: pred, domain: d, operators: operators}
}

func edge(name, pred, target, inverse string) *field {
	return &field{name: name, pred: pred, target: target, inverse: inverse}
}

func many(f *field) *field {
	f.list = true
	return f
}

// rank is the field n, which differs between all nodes and so can break ties.
func rank(owner string) *field { return scalar("n", owner+".n", ints, comparison) }

var itemFields = []*field{
	rank("Item"), scalar("title", "Item.title", words, append([]string{"regexp"}, comparison...)),
	scalar("score", "Item.score", ints, comparison), edge("owner", "Item.owner", "User", "items"),
	edge("parent", "Item.parent", "Item", "children"), many(edge("children", "Item.children", "Item", "parent")),
}

var fieldsOf = map[string][]*field{
	"Item": itemFields,
	"Post": slices.Concat(itemFields, []*field{
		scalar("rating", "Post.rating", floats, comparison), scalar("at", "Post.at", moments, comparison),
		many(edge("tags", "Post.tags", "Tag", "posts")), edge("box", "inside", "Box", ""),
	}),
	"Note": slices.Concat(itemFields, []*field{scalar("done", "Note.done", truths, equality), edge("box", "inside", "Box", "")}),
	"User": {
		rank("Person"), scalar("name", "label", words, equality), scalar("age", "Person.age", ints, comparison),
		scalar("big", "Person.big", bigs, comparison), scalar("color", "Person.color", colors, comparison[:6]),
		scalar("weight", "Person.weight", floats, nil),
		scalar("far", "Person.far", extremes, comparison), many(scalar("fars", "Person.fars", extremes, comparison)),
		scalar("town", "town", words, comparison), scalar("townDe", "town@de", german, comparison), scalar("townSv", "town@sv", swedish, comparison),
		many(scalar("ints", "Person.ints", ints, comparison)), many(scalar("floats", "Person.floats", floats, comparison)),
		many(scalar("words", "Person.words", words, comparison)), many(scalar("dates", "Person.dates", moments, comparison)),
		many(scalar("looseInts", "Person.looseInts", ints, nil)), many(scalar("looseWords", "Person.looseWords", words, nil)),
		many(scalar("hashedWords", "Person.hashedWords", words, equality)), many(scalar("termWords", "Person.termWords", words, nil)),
		many(scalar("trigramWords", "Person.trigramWords", words, nil)), scalar("motto", "Person.motto", words, nil),
		many(scalar("colors", "Person.colors", colors, nil)),
		many(edge("items", "Person.items", "Item", "owner")), many(edge("friends", "Person.friends", "User", "friends")),
		edge("desk", "Person.desk", "Desk", "user"), edge("boss", "Person.boss", "User", ""), edge("pinned", "Person.pinned", "Post", ""),
		many(edge("likes", "Person.likes", "Post", "")), many(edge("things", "Person.things", "Thing", "")),
	},
	"Desk": {rank("Desk"), scalar("floor", "Desk.floor", ints, comparison), edge("user", "Desk.user", "User", "desk"), edge("boss", "Desk.boss", "User", "")},
	"Tag":  {rank("Tag"), scalar("name", "label", words, equality), many(edge("posts", "Tag.posts", "Post", "tags"))},
	"Box": {
		rank("Box"), scalar("size", "Box.size", ints, comparison),
		many(edge("posts", "~inside", "Post", "")), many(edge("notes", "~inside", "Note", "")),
		edge("box", "inside", "Box", ""), many(edge("boxes", "~inside", "Box", "")),
	},
}

var (
	objectTypes = []string{"User", "Post", "Note", "Desk", "Tag", "Box"}
	abstract    = map[string][]string{"Item": {"Post", "Note"}, "Thing": {"Tag", "Box"}}
)

func fieldOf(typ, name string) *field {
	for _, f := range fieldsOf[typ] {
		if f.name == name {
			return f
		}
	}
	return nil
}

type node struct {
	uid uint64
	typ string
	// values and links go by predicate. A deleted node keeps only the links that lead to it, under "~inside".
	values  map[string][]any
	links   map[string][]*node
	deleted bool
	// typedBack means that a rule hides some "inside" links, so that has asks only for those of a field's own type.
	typedBack bool
}

func (n *node) is(typ string) bool {
	return !n.deleted && (n.typ == typ || slices.Contains(abstract[typ], n.typ))
}

// graph lists its nodes in uid order, once it is stored.
type graph []*node

func (g graph) all(typ string) []*node {
	return slices.DeleteFunc(slices.Clone(g), func(n *node) bool { return !n.is(typ) })
}

func pick[T any](r *rand.Rand, from []T) T { return from[r.IntN(len(from))] }

// randomGraph has missing values, empty lists, ties, shared children and hubs.
func randomGraph(r *rand.Rand, sizes map[string]int) graph {
	var g graph
	for _, typ := range objectTypes {
		for range sizes[typ] {
			g = append(g, &node{typ: typ, values: map[string][]any{}, links: map[string][]*node{}})
		}
	}
	targets := map[string][]*node{}
	for _, typ := range append([]string{"Item", "Thing"}, objectTypes...) {
		targets[typ] = g.all(typ)
	}
	for i, n := range g {
		for _, f := range fieldsOf[n.typ] {
			count := min(r.IntN(4), 1)
			if f.list {
				count = r.IntN(4)
			}
			for range count {
				if f.domain == nil {
					link(n, f, linkTarget(r, targets[f.target]))
				} else if v := pick(r, f.domain.values); !slices.Contains(n.values[f.pred], v) {
					n.values[f.pred] = append(n.values[f.pred], v)
				}
			}
		}
		n.values[fieldOf(n.typ, "n").pred] = []any{int64(i*7919%len(g) - 3)}
	}
	return g
}

// linkTarget gives a third of all links to two hubs.
func linkTarget(r *rand.Rand, targets []*node) *node {
	if r.IntN(3) == 0 {
		targets = targets[:min(len(targets), 2)]
	}
	return pick(r, targets)
}

func link(from *node, f *field, to *node) {
	back := fieldOf(to.typ, f.inverse)
	taken := !f.list && len(from.links[f.pred]) > 0 || back != nil && !back.list && len(to.links[back.pred]) > 0
	if f.reverse() || taken || slices.Contains(from.links[f.pred], to) {
		return
	}
	from.links[f.pred] = append(from.links[f.pred], to)
	if back != nil && (from != to || back != f) {
		to.links[back.pred] = append(to.links[back.pred], from)
	}
	if f.pred == "inside" {
		to.links["~inside"] = append(to.links["~inside"], from)
	}
}

// writeValues adds the N-Quads of a node's types and values.
func writeValues(quads io.Writer, subject string, n *node) {
	for _, name := range map[string][]string{"User": {"Person"}, "Post": {"Post", "Item"}, "Note": {"Note", "Item"}, "Desk": {"Desk"}, "Tag": {"Tag"}, "Box": {"Box"}}[n.typ] {
		fmt.Fprintf(quads, "%s <dgraph.type> %q .\n", subject, name)
	}
	for _, f := range fieldsOf[n.typ] {
		pred, lang, _ := strings.Cut(f.pred, "@")
		for _, v := range n.values[f.pred] {
			fmt.Fprintf(quads, "%s <%s> %q%s .\n", subject, pred, plain(v), strings.TrimSuffix("@"+lang, "@"))
		}
	}
}

// store writes the graph, and then deletes some nodes by DQL, which leaves the edges to them.
func store(t *testing.T, r *rand.Rand, g graph) {
	var set, del strings.Builder
	for i, n := range g {
		n.uid = uint64(i)
	}
	for i, n := range g {
		writeValues(&set, "_:n"+strconv.Itoa(i), n)
		for _, f := range fieldsOf[n.typ] {
			for _, to := range n.links[f.pred] {
				if !f.reverse() {
					fmt.Fprintf(&set, "_:n%d <%s> _:n%d .\n", i, f.pred, to.uid)
				}
			}
		}
	}
	uids := db.Mutate(t, "", set.String())
	for i, n := range g {
		n.uid = uids["n"+strconv.Itoa(i)]
		if r.IntN(8) == 0 {
			fmt.Fprintf(&del, "<%#x> * * .\n", n.uid)
			n.deleted, n.values, n.links = true, nil, map[string][]*node{"~inside": n.links["~inside"]}
		}
	}
	db.Mutate(t, del.String(), "")
	byUID := func(a, b *node) int { return int(a.uid) - int(b.uid) }
	slices.SortFunc(g, byUID)
	for _, n := range g {
		n.links["~inside"] = slices.DeleteFunc(n.links["~inside"], func(from *node) bool { return from.deleted })
		for _, targets := range n.links {
			slices.SortFunc(targets, byUID)
		}
	}
}

// unlinkDeleted removes the links of pairs that lead to deleted nodes, as a delete through GraphQL does.
func unlinkDeleted(t *testing.T, g graph) {
	var del strings.Builder
	for _, n := range g {
		for _, f := range fieldsOf[n.typ] {
			if f.inverse == "" || n.deleted {
				continue
			}
			n.links[f.pred] = slices.DeleteFunc(n.links[f.pred], func(to *node) bool {
				if to.deleted {
					fmt.Fprintf(&del, "<%#x> <%s> <%#x> .\n", n.uid, f.pred, to.uid)
				}
				return to.deleted
			})
		}
	}
	db.Mutate(t, del.String(), "")
}

func plain(v any) string {
	if t, isTime := v.(time.Time); isTime {
		return t.Format(time.RFC3339Nano)
	}
	return fmt.Sprint(v)
}
