package writes

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// graph is all that Dgraph stores, with each node named by its field k so that two runs compare.
type graph struct {
	// facts are sorted lines of node, predicate and value.
	facts []string
	names map[string]string // by uid
	edges map[edge]bool
}

type edge struct{ from, pred, to string }

// stored reads each predicate on its own, so that it also finds what is left on a node without a type.
func stored(t testing.TB) graph {
	t.Helper()
	selections := map[string]string{"dgraph.type": "v: dgraph.type"}
	for _, typ := range schema.Types {
		for _, f := range typ.Fields {
			switch {
			case !f.Stored() || f.Pred.Reverse:
			case f.Target != nil:
				selections[f.Pred.String()] = "to: " + f.Pred.String() + " { uid }"
			default:
				selections[f.Pred.String()] = "v: " + f.Pred.String()
			}
		}
	}
	var preds []string
	var query strings.Builder
	for pred, selection := range selections {
		fmt.Fprintf(&query, "b%d(func: has(%s)) @filter(NOT type(dgraph.graphql)) { uid %s }\n", len(preds), pred, selection)
		preds = append(preds, pred)
	}
	var blocks map[string][]struct {
		UID   string
		V, To json.RawMessage
	}
	harness.Must(t, json.Unmarshal(db.DQL(t, "{"+query.String()+"}"), &blocks))
	g := graph{names: map[string]string{}, edges: map[edge]bool{}}
	for i, pred := range preds {
		for _, row := range blocks[fmt.Sprint("b", i)] {
			if strings.HasSuffix(pred, ".k") {
				g.names[row.UID] = strings.Trim(string(row.V), `"`)
			}
		}
	}
	for i, pred := range preds {
		for _, row := range blocks[fmt.Sprint("b", i)] {
			for _, to := range uidPattern.FindAllString(string(row.To), -1) {
				g.edges[edge{row.UID, pred, to}] = true
				g.facts = append(g.facts, g.name(row.UID)+" "+pred+" "+g.name(to))
			}
			if row.V == nil {
				continue
			}
			value := harness.Unordered(t, row.V)
			if strings.Contains(value, "coordinates") || strings.HasSuffix(pred, "vector") {
				value = harness.Canonical(t, row.V)
			}
			g.facts = append(g.facts, g.name(row.UID)+" "+pred+" "+value)
		}
	}
	slices.Sort(g.facts)
	return g
}

var (
	uidPattern  = regexp.MustCompile(`0x[0-9a-f]+`)
	namePattern = regexp.MustCompile(`#\w+`)
)

func (g graph) name(uid string) string { return cmp.Or(g.names[uid], "?") }

// fill replaces each #name with the ID of that node, or with one that no node has.
func (g graph) fill(text string) string {
	return namePattern.ReplaceAllStringFunc(text, func(wanted string) string {
		for uid, name := range g.names {
			if name == wanted[1:] {
				return `"` + uid + `"`
			}
		}
		return `"0xfffffff"`
	})
}

// halfPairs lists the links whose @hasInverse half is missing.
func (g graph) halfPairs() []edge {
	inverses := map[string]string{}
	for _, typ := range schema.Types {
		for _, f := range typ.Fields {
			if f.Inverse != nil {
				inverses[f.Pred.Name] = f.Inverse.Pred.Name
			}
		}
	}
	var halves []edge
	for e := range g.edges {
		if inverse := inverses[e.pred]; inverse != "" && (!g.edges[edge{e.to, inverse, e.from}] || g.names[e.to] == "") {
			halves = append(halves, e)
		}
	}
	return halves
}

// faults lists half pairs, keys that two nodes hold, and what is left on nodes that were deleted.
func (g graph) faults() []string {
	var faults []string
	for _, e := range g.halfPairs() {
		faults = append(faults, "half a pair: "+g.name(e.from)+" "+e.pred+" "+g.name(e.to))
	}
	for i, fact := range g.facts {
		if strings.HasPrefix(fact, "? ") {
			faults = append(faults, "on a deleted node: "+fact)
		} else if i > 0 && fact == g.facts[i-1] && strings.Contains(fact, ".k ") && !strings.Contains(fact, "Coded.k") { // two types may share that one
			faults = append(faults, "twice: "+fact)
		}
	}
	slices.Sort(faults)
	return faults
}

// changes lists the facts that went and came.
func changes(before, after []string) string {
	counts := map[string]int{}
	for _, fact := range before {
		counts[fact]--
	}
	for _, fact := range after {
		counts[fact]++
	}
	var lines []string
	for fact, n := range counts {
		for range n {
			lines = append(lines, "+"+fact)
		}
		for range -n {
			lines = append(lines, "-"+fact)
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, "; ")
}
