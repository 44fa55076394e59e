package writes

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// node is a node of rules.graphql's types, in memory.
type node struct {
	uid    uint64
	typ, k string
	n      int // -1 for none
	open   bool
	links  map[string][]*node // by predicate
}

func (n *node) has(pred string, holds func(*node) bool) bool {
	return slices.ContainsFunc(n.links[pred], holds)
}

// randomGraph also takes uids from Dgraph, which stay usable after a drop. So ties fall alike in each copy of the graph.
func randomGraph(t *testing.T, d *dice) []*node {
	var all []*node
	var blanks strings.Builder
	byType := map[string][]*node{}
	for _, kind := range []struct {
		typ   string
		count int
	}{{"User", 5}, {"Doc", 14}, {"Tag", 6}, {"Car", 4}, {"Safe", 4}} {
		for i := range kind.count {
			n := &node{typ: kind.typ, k: fmt.Sprint(kind.typ, i), n: d.IntN(5) - 1, open: d.IntN(3) == 0, links: map[string][]*node{}}
			all, byType[n.typ] = append(all, n), append(byType[n.typ], n)
			fmt.Fprintf(&blanks, "_:%s <Tag.mark> \"0\" .\n", n.k)
		}
	}
	uids := slices.Sorted(maps.Values(db.Mutate(t, "", blanks.String())))
	for i, place := range d.Perm(len(all)) {
		all[i].uid = uids[place]
	}
	byType["User"][0].k, byType["User"][1].k = "ada", "bo"
	link := func(from []*node, pred, inverse string, most int, to []*node) {
		for _, n := range from {
			for _, i := range d.Perm(len(to))[:min(most, d.IntN(most+3))] {
				n.links[pred] = append(n.links[pred], to[i])
				if inverse != "" {
					to[i].links[inverse] = append(to[i].links[inverse], n)
				}
			}
		}
	}
	users, docs, tags := byType["User"], byType["Doc"], byType["Tag"]
	link(docs, "Doc.owner", "User.docs", 1, users)
	link(docs, "Doc.cites", "", 2, docs)
	link(docs, "Doc.tags", "Tag.docs", 2, tags)
	link(users, "User.best", "", 1, docs)
	link(users, "User.items", "", 3, slices.Concat(docs, tags, byType["Safe"]))
	link(slices.Concat(byType["Car"], byType["Safe"]), "Asset.holder", "User.assets", 1, users)
	return all
}

// store leaves Dgraph with the nodes that keep holds of, and the links among them.
func store(t *testing.T, nodes []*node, keep func(*node) bool) {
	var quads strings.Builder
	for _, n := range nodes {
		if !keep(n) {
			continue
		}
		value := func(pred string, v any) { fmt.Fprintf(&quads, "<%#x> <%s> \"%v\" .\n", n.uid, pred, v) }
		declarer := n.typ
		value("dgraph.type", n.typ)
		if n.typ == "Car" || n.typ == "Safe" {
			declarer = "Asset"
			value("dgraph.type", declarer)
		}
		value(declarer+".k", n.k)
		if n.n >= 0 {
			value(declarer+".n", n.n)
		}
		if n.typ == "Doc" {
			value("Doc.open", n.open)
		}
		for pred, targets := range n.links {
			for _, to := range targets {
				if keep(to) {
					fmt.Fprintf(&quads, "<%#x> <%s> <%#x> .\n", n.uid, pred, to.uid)
				}
			}
		}
	}
	db.DropData(t)
	db.Mutate(t, "", quads.String())
}

func (c claims) is(user *node) bool { return c["USER"] == user.k }

func (c claims) hasRole(role string) bool {
	list, _ := c["ROLE"].([]string)
	return c["ROLE"] == role || slices.Contains(list, role)
}

// readsByPlainRules restates the query rules of rules.graphql.
func readsByPlainRules(c claims, n *node) bool {
	level, hasLevel := c["LEVEL"].(int)
	switch n.typ {
	case "User":
		return true
	case "Doc":
		return c.hasRole("admin") || c.hasRole("audit") || n.open || n.has("Doc.owner", c.is)
	case "Tag":
		return !c.hasRole("guest") && n.n != 0
	}
	return hasLevel && n.n >= 0 && n.n <= level && (n.typ == "Car" || n.has("Asset.holder", c.is))
}

// nestedRules refer to each other's types in a circle, which ends only because no rule applies inside a rule.
var nestedRules = map[string]string{
	"type User": `query: {or: [
		{rule: "query($USER: String!) { queryUser(filter: {k: {eq: $USER}}) { k } }"}
		{rule: "query { queryUser(filter: {docs: {open: true}}) { k } }"}]}`,
	"type Doc": `query: {or: [
		{rule: "query($USER: String!) { queryDoc(filter: {owner: {k: {eq: $USER}}}) { k } }"}
		{rule: "query { queryDoc(filter: {citesEvery: {n: {ge: 1}}, tagsAggregate: {count: {ge: 1}}}) { k } }"}]}`,
	"type Tag":  `query: {rule: "query($LEVEL: Int!) { queryTag(filter: {docsNone: {n: {eq: $LEVEL}, open: false}}) { k } }"}`,
	"type Safe": `query: {not: {rule: "query { querySafe(filter: {holder: {best: {n: {gt: 0}}}}) { k } }"}}`,
}

func readsByNestedRules(c claims, n *node) bool {
	level, hasLevel := c["LEVEL"].(int)
	switch n.typ {
	case "User":
		return c.is(n) || n.has("User.docs", func(doc *node) bool { return doc.open })
	case "Doc":
		return n.has("Doc.owner", c.is) || !n.has("Doc.cites", func(doc *node) bool { return doc.n < 1 }) && len(n.links["Doc.tags"]) > 0
	case "Tag":
		return hasLevel && !n.has("Tag.docs", func(doc *node) bool { return doc.n == level && !doc.open })
	case "Safe":
		return !n.has("Asset.holder", func(user *node) bool { return user.has("User.best", func(doc *node) bool { return doc.n > 0 }) })
	}
	return true
}

// heldAssets tests only an edge of the interface, so nothing in it tells a Car from a Safe.
var heldAssets = map[string]string{
	"interface Asset": `query: {rule: "query($USER: String!) { queryAsset @cascade(fields: [\"holder\"]) { holder(filter: {k: {eq: $USER}}) { k } } }"}`,
	"type Safe":       `query: {rule: "{$ROLE: {eq: \"admin\"}}"}`,
}

func readsHeldAssets(c claims, n *node) bool {
	return n.typ != "Car" && n.typ != "Safe" || n.has("Asset.holder", c.is) && (n.typ == "Car" || c.hasRole("admin"))
}

// A caller's answer under the rules is the answer without rules on the graph less the nodes hidden from it.
func TestHiddenNodesDoNotExist(t *testing.T) {
	reset(t, rules)
	open := serve(t, withRules(nil), harness.Strategies[0])
	for seed, policy := range []struct {
		sdl   string
		reads func(claims, *node) bool
	}{{rules, readsByPlainRules}, {withRules(nestedRules), readsByNestedRules}, {withRules(heldAssets), readsHeldAssets}} {
		d := newDice(seed)
		for i, caller := range callers {
			nodes, texts := randomGraph(t, d), d.questions(30)
			answers := func(e harness.Endpoint, keep func(*node) bool) []string {
				store(t, nodes, keep)
				list := make([]string, len(texts))
				for i, text := range texts {
					list[i] = harness.Canonical(t, e.Data(t, text))
				}
				return list
			}
			all := func(*node) bool { return true }
			want := answers(open, func(n *node) bool { return policy.reads(caller, n) })
			if i == 0 && slices.Equal(want, answers(open, all)) {
				t.Errorf("seed %d: what is hidden from a stranger changes no answer", seed)
			}
			for _, strategy := range harness.Strategies {
				for j, got := range answers(caller.at(t, serve(t, policy.sdl, strategy)), all) {
					if got != want[j] {
						t.Errorf("seed %d, %s, as %v: %s\n got %s\nwant %s", seed, strategy, caller, texts[j], got, want[j])
					}
				}
			}
		}
	}
}
