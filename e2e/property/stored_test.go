package property

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// This file compares the model with Dgraph by plain DQL, as any other client would see it.

// checkStored reads every field of every node that there has been.
func (h *history) checkStored(t *testing.T) {
	t.Helper()
	var query strings.Builder
	for _, typ := range objectTypes {
		var uids []string
		for _, n := range h.graph {
			if n.typ == typ {
				uids = append(uids, fmt.Sprintf("%#x", n.uid))
			}
		}
		fmt.Fprintf(&query, "%s(func: uid(%s)) { uid types: count(dgraph.type)", typ, strings.Join(uids, ", "))
		for _, f := range fieldsOf[typ] {
			fmt.Fprintf(&query, " %s: %s", f.name, f.pred)
			if isEdge(f) {
				query.WriteString(" { uid }")
			}
		}
		query.WriteString(" }\n")
	}
	var reply map[string][]json.RawMessage
	harness.Must(t, json.Unmarshal(db.DQL(t, "{"+query.String()+"}"), &reply))
	for _, n := range h.graph {
		text, err := json.Marshal(n.asStored())
		harness.Must(t, err)
		if got, want := harness.Unordered(t, first(reply[n.typ])), harness.Unordered(t, text); got != want {
			t.Errorf("a %s is stored as\n%s\nand should be\n%s", n.typ, got, want)
			return
		}
		reply[n.typ] = reply[n.typ][1:]
	}
}

func (n *node) asStored() object {
	row := object{"uid": fmt.Sprintf("%#x", n.uid), "types": 0}
	for _, typ := range []string{n.typ, "Item"} {
		if n.is(typ) {
			row["types"] = map[bool]int{false: 1, true: 2}[typ == "Item"]
		}
	}
	for _, f := range fieldsOf[n.typ] {
		var items []any
		for _, v := range n.values[f.pred] {
			items = append(items, shown(v))
		}
		for _, to := range n.links[f.pred] {
			items = append(items, object{"uid": fmt.Sprintf("%#x", to.uid)})
		}
		if len(items) > 0 && f.list {
			row[f.name] = items
		} else if len(items) > 0 {
			row[f.name] = items[0]
		}
	}
	return row
}

// search is a root function on a field of User, and the test of a value that it stands for.
type search struct {
	field *field
	dql   string
	holds func(v any) bool
}

// searches has one or more for each token that two values of a node can share.
func searches() (all []search) {
	add := func(name, function, operand string, holds func(any) bool) {
		f := fieldOf("User", name)
		all = append(all, search{f, fmt.Sprintf("%s(%s, %s)", function, f.pred, operand), holds})
	}
	for name, terms := range map[string][]string{
		"termWords": {"chop", "leeks", "onions", "hot"}, "town": {"abc", "zed"}, "townDe": {"bonn", "oslo", "aachen", "v"}, "townSv": {"bonn", "oslo", "aachen", "v"},
	} {
		for _, term := range terms {
			add(name, "anyofterms", `"`+term+`"`, func(v any) bool { return slices.Contains(strings.Fields(strings.ToLower(plain(v))), term) })
		}
	}
	for name, parts := range map[string][]string{"trigramWords": {"abc", "hop", "arrots", "onions", "leeks"}, "townDe": {"onn", "rich"}, "townSv": {"onn", "hre"}} {
		for _, part := range parts {
			add(name, "regexp", "/"+part+"/", func(v any) bool { return strings.Contains(plain(v), part) })
		}
	}
	for _, name := range []string{"floats", "fars", "dates", "ints", "town", "townDe", "townSv"} {
		for _, value := range fieldOf("User", name).domain.values {
			add(name, "eq", fmt.Sprintf("%q", plain(value)), func(v any) bool { return compare(v, value) == 0 })
		}
	}
	return all
}

// checkIndexes asks each index for what it should have, and for what it should not.
func (h *history) checkIndexes(t *testing.T) {
	t.Helper()
	all := searches()
	var query strings.Builder
	for i, s := range all {
		fmt.Fprintf(&query, "q%d(func: %s) @filter(type(Person)) { uid }\n", i, s.dql)
	}
	var reply map[string][]struct{ UID string }
	harness.Must(t, json.Unmarshal(db.DQL(t, "{"+query.String()+"}"), &reply))
	for i, s := range all {
		var got, want []string
		for _, row := range reply[fmt.Sprint("q", i)] {
			got = append(got, row.UID)
		}
		for _, n := range h.graph.all("User") {
			if slices.ContainsFunc(n.values[s.field.pred], s.holds) {
				want = append(want, fmt.Sprintf("%#x", n.uid))
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s finds %v, and should find %v", s.dql, got, want)
		}
	}
}
