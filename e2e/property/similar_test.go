package property

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
)

// embedding is the field vec, which this file adds to a type of schema.graphql.
type embedding struct{ declaration, pred, metric string }

// Posts and notes share one index, so each has the other as a sibling.
var (
	itemEmbedding = embedding{"interface Item {", "Item.vec", "cosine"}
	embeddings    = map[string]embedding{
		"User": {`type User @dgraph(type: "Person") {`, "Person.vec", "euclidean"},
		"Desk": {"type Desk {", "Desk.vec", "dotproduct"},
		"Item": itemEmbedding, "Post": itemEmbedding, "Note": itemEmbedding,
	}
)

func withEmbeddings(text string) string {
	for _, typ := range []string{"User", "Desk", "Item"} {
		e := embeddings[typ]
		vec := fmt.Sprintf(` vec: [Float!] @embedding @search(by: ["hnsw(metric: %s)"])`, e.metric)
		text = strings.Replace(text, e.declaration, e.declaration+vec, 1)
	}
	return text
}

// searcher makes and answers similarity queries.
type searcher struct {
	trial
	vectors map[*node][]float64
}

// The indexes of users and items have more nodes than a first request asks for, but so few that a search of them is exact.
// That of the desks is broken.
func TestRandomSimilarityQueries(t *testing.T) {
	s := searcher{newTrial(t, *seed+1, map[string]int{"User": 120, "Post": 80, "Note": 40, "Desk": 30, "Tag": 7, "Box": 6}), map[*node][]float64{}}
	s.schema = harness.Load(t, withEmbeddings(sdl))
	_, err := migrate.Apply(t.Context(), db.Client, model.Of(s.schema).Storage)
	harness.Must(t, err)
	for _, typ := range []string{"User", "Item", "Desk"} {
		s.setVectors(t, slices.DeleteFunc(s.graph.all(typ), func(*node) bool { return s.chance(15) }))
	}
	interesting, rounds := 0, *queries/5
	for i := 0; i < rounds && (!t.Failed() || *keepGoing); i++ {
		s.changeDesk(t)
		typ := pick(s.Rand, []string{"User", "User", "Item", "Post", "Note", "Desk"})
		search, reveal := s.search(typ), func() {}
		// A selection shows a deleted node and not a hidden one, so hideSome cannot stand beside one.
		if s.chance(65) {
			reveal = s.hideSome(t, typ)
		} else {
			search.fields = s.fields(typ, 2)
		}
		if s.checkSearch(t, typ, search) {
			interesting++
		}
		reveal()
	}
	if !t.Failed() && interesting < rounds/3 {
		t.Errorf("only %d of %d searches had any rows", interesting, rounds)
	}
	s.ran(t, "since some may be hidden")
	s.ran(t, "candidates exactly")
}

func (s searcher) vector() []float64 {
	vector := make([]float64, 3)
	for i := range vector {
		vector[i] = float64(float32(s.NormFloat64()))
	}
	return vector
}

func vectorLiteral(vector []float64) (items []any) {
	for _, x := range vector {
		items = append(items, x)
	}
	return items
}

func (s searcher) setVectors(t *testing.T, nodes []*node) {
	var quads strings.Builder
	for _, n := range nodes {
		s.vectors[n] = s.vector()
		fmt.Fprintf(&quads, "<%#x> <%s> %q .\n", n.uid, embeddings[n.typ].pred, literal(vectorLiteral(s.vectors[n])))
	}
	db.Mutate(t, "", quads.String())
}

// changeDesk sets or deletes a vector, either of which can make Dgraph's index lose other nodes.
func (s searcher) changeDesk(t *testing.T) {
	desk := pick(s.Rand, s.graph.all("Desk"))
	if s.chance(60) {
		s.setVectors(t, []*node{desk})
		return
	}
	delete(s.vectors, desk)
	db.Mutate(t, fmt.Sprintf("<%#x> <Desk.vec> * .", desk.uid), "")
}

// hideSome gives a type a random query rule. To a filter, a node that it hides is like a deleted one.
func (s *searcher) hideSome(t *testing.T, typ string) (reveal func()) {
	open := s.schema
	if typ == "Item" {
		typ = "Note"
	}
	rule := s.filter(typ, 1)
	declared := map[string]string{"User": "type User", "Post": "type Post implements Item", "Note": "type Note implements Item", "Desk": "type Desk"}[typ]
	guarded := fmt.Sprintf("%s @auth(query: {rule: %q})", declared, fmt.Sprintf("query { query%s(filter: %s) { id } }", typ, literal(rule)))
	schema, err := gqlschema.Load(gqlschema.Source{Text: strings.Replace(withEmbeddings(sdl), declared, guarded, 1)})
	// A rule cannot spell some of the numbers.
	if err != nil && strings.Contains(err.Error(), "Float cannot represent") {
		return func() {}
	}
	harness.Must(t, err)
	s.schema = schema
	hidden := slices.DeleteFunc(s.graph.all(typ), func(n *node) bool { return matches(n, typ, rule) })
	for _, n := range hidden {
		n.deleted = true
	}
	return func() {
		s.schema = open
		for _, n := range hidden {
			n.deleted = false
		}
	}
}

func (s searcher) search(typ string) selection {
	args := object{"by": enum("vec"), "topK": pick(s.Rand, []int{1, 2, 3, 5, 12, 200})}
	if s.chance(55) {
		args["among"] = s.filter(typ, 1+s.IntN(2))
	}
	if s.chance(20) {
		args["filter"] = s.filter(typ, 1)
	}
	if s.chance(20) {
		args["distance_threshold"] = 0.1 + s.Float64()
	}
	search := selection{alias: "found", args: args, fields: []selection{{name: "id"}}}
	if s.chance(70) {
		search.name = "querySimilar" + typ + "ByEmbedding"
		args["vector"] = vectorLiteral(s.vector())
		return search
	}
	// The node may be hidden, deleted, of a sibling type or without a vector.
	sources := slices.DeleteFunc(slices.Clone(s.graph), func(n *node) bool { return embeddings[n.typ] != embeddings[typ] })
	search.name = "querySimilar" + typ + "ById"
	args["id"] = fmt.Sprintf("%#x", pick(s.Rand, sources).uid)
	return search
}

// checkSearch reports whether the answer has rows.
func (s searcher) checkSearch(t *testing.T, typ string, search selection) (interesting bool) {
	t.Helper()
	found := rows(s.nearest(typ, search.args), typ, selection{fields: search.fields})
	text, err := json.Marshal(object{search.alias: found})
	harness.Must(t, err)
	want := harness.Canonical(t, text)
	query := selection{fields: []selection{search}}.String()
	for _, setup := range s.setups() {
		data, errs, planned := s.run(t, setup, query)
		if harness.Canonical(t, data) != want || len(errs) > 0 {
			t.Errorf("%s\nunder %s without [%v]:\n%s\ngot  %.1500s %v\nwant %.1500s", query, setup.strategy, setup.tuning.Off, planned, data, errs, want)
			break
		}
	}
	return len(found) > 0
}

// nearest answers a similarity query, straight from docs/how-to/search-by-similarity.md.
func (s searcher) nearest(typ string, args object) []*node {
	visible := slices.DeleteFunc(s.graph.all(typ), func(n *node) bool { return s.vectors[n] == nil })
	var target []float64
	for _, item := range list(args["vector"]) {
		x, _ := number(item)
		target = append(target, x)
	}
	for _, n := range visible {
		if args["id"] == fmt.Sprintf("%#x", n.uid) {
			target = s.vectors[n]
		}
	}
	if target == nil {
		return nil
	}
	distance := func(n *node) float64 { return distanceBetween(embeddings[typ].metric, s.vectors[n], target) }
	nodes := keep(visible, typ, asObject(args["among"]))
	slices.SortFunc(nodes, func(a, b *node) int { return cmp.Compare(distance(a), distance(b)) })
	nodes = page(nodes, object{"first": args["topK"]})
	if most, limited := args["distance_threshold"].(float64); limited {
		nodes = slices.DeleteFunc(nodes, func(n *node) bool { return distance(n) > most })
	}
	return keep(nodes, typ, asObject(args["filter"]))
}

func distanceBetween(metric string, a, b []float64) float64 {
	var ab, aa, bb, apart float64
	for i := range a {
		ab += a[i] * b[i]
		aa += a[i] * a[i]
		bb += b[i] * b[i]
		apart += (a[i] - b[i]) * (a[i] - b[i])
	}
	switch metric {
	case "cosine":
		return 1 - ab/math.Sqrt(aa*bb)
	case "dotproduct":
		return 1 - ab
	}
	return math.Sqrt(apart)
}
