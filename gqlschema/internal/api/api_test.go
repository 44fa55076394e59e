package api

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/gqlschema/internal/check"
	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// loaded runs the steps up to this one, and wants no error.
func loaded(t *testing.T, text string) *model.Schema {
	t.Helper()
	s := sdl.New()
	s.Parse("s.graphql", text)
	check.Types(s)
	Generate(s)
	if s.Failed() {
		t.Fatal(s.Errors())
	}
	return s.Model
}

func TestServiceSDLLeavesAnExtendedTypeToItsOwner(t *testing.T) {
	service := loaded(t, `extend type Product @key(fields: upc) { upc: ID! @external stock: Int }
		type Basket { products: [Product] favourite: Product }`).ServiceSDL[model.FullView]
	for text, want := range map[string]bool{
		`type Product @key(fields: "upc") @extends`: true, "upc: ID! @external": true, "queryBasket": true, "addProduct": true,
		"queryProduct": false, "type ProductAggregateResult": false, "GroupKey": false, "_entities": false, "ProductIncrement": false, "CustomHTTP": false,
	} {
		if strings.Contains(service, text) != want {
			t.Errorf("the SDL has %s: %t", text, !want)
		}
	}
}

func TestGenerateSwitchesTheAdditionsOffToo(t *testing.T) {
	for directive, want := range map[string]string{
		"":                                     "aggregateA getA groupA pageA queryA",
		"@generate(query: {query: false})":     "aggregateA getA groupA",
		"@generate(query: {aggregate: false})": "getA pageA queryA",
	} {
		queries := loaded(t, "type A "+directive+" { id: ID! n: Int }").Queries
		if got := strings.Join(slices.Sorted(maps.Keys(queries)), " "); got != want {
			t.Errorf("%q: got %s, want %s", directive, got, want)
		}
	}
}

func TestTheModelExplainsEachFilterKey(t *testing.T) {
	filters := loaded(t, "type A { id: ID! s: String @search ns: [Int] parts: [A] }").ByName["A"].Filters
	got := map[string]model.FilterKind{}
	for name, key := range filters {
		got[name] = key.Kind
	}
	want := map[string]model.FilterKind{
		"id": model.ByID, "s": model.ByValue, "sText": model.ByText, "nsList": model.ByElements,
		"parts": model.BySome, "partsEvery": model.ByEvery, "partsNone": model.ByNone, "partsAggregate": model.ByAggregate,
		"partsRecursive": model.ByRecursion,
	}
	if !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
