package writes

import (
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

const cooks = `addRecipe(input: [{k: "soup", cook: {k: "ida"}, tasters: [{k: "ida"}, {k: "jon"}]}, {k: "stew", cook: {k: "jon"}}, {k: "tart"}]) { numUids }`

func TestDeleteRemovesLinksThatAreReadInReverse(t *testing.T) {
	e := setUp(t, kitchen, nil, cooks+"\n"+`deleteCook(filter: {k: {eq: "ida"}}) { numUids }`)
	expect(t, e, `{ queryRecipe(filter: {has: cook}) { k } getRecipe(k: "soup") { tastersAggregate { count } } }`,
		`{"queryRecipe": [{"k": "stew"}], "getRecipe": {"tastersAggregate": {"count": 1}}}`)
	e.Data(t, operation(`deleteRecipe(filter: {k: {eq: "stew"}}) { numUids }`))
	expect(t, e, `{ queryCook { cookedAggregate { count } } }`, `{"queryCook": [{"cookedAggregate": {"count": 0}}]}`)

	for _, link := range []string{`cook: {k: "ida"}`, `tasters: [{k: "ida"}]`} {
		takeTurns(t, kitchen, [2]string{`deleteCook(filter: {k: {eq: "ida"}})`, `updateRecipe(input: {filter: {k: {eq: "tart"}}, set: {` + link + `}})`},
			func() harness.Endpoint { return setUp(t, kitchen, nil, cooks) })
	}
}

func TestDeleteTakesWhatEitherSchemaGivesTheNode(t *testing.T) {
	e := fresh(t, kitchen)
	// Dgraph's definition of Review lacks a field, and has one of its own. The node has a second type.
	alter(t, "mood: string .\nshelf: int .\ntype Review {\nReview.k\nmood\n}\ntype Stock {\nshelf\n}")
	db.Mutate(t, "", `_:r <dgraph.type> "Review" .
		_:r <dgraph.type> "Stock" .
		_:r <Review.k> "r" .
		_:r <Review.stars> "5" .
		_:r <mood> "glad" .
		_:r <shelf> "2" .`)
	expect(t, e, `deleteReview(filter: {k: {eq: "r"}}) { numUids }`, `{"deleteReview": {"numUids": 1}}`)
	for _, function := range []string{"has(Review.k)", "has(Review.stars)", "has(mood)", "has(shelf)", "type(Stock)", "type(Review)"} {
		indexed(t, function, false)
	}
}

func TestDeleteLeavesNoLanguageInTheIndex(t *testing.T) {
	setUp(t, kitchen, nil, addSoup(`title: "hot pot"`)+"\n"+updateSoup(`set: {titleDe: "topf"}`)+"\n"+`deleteRecipe(filter: {}) { numUids }`)
	for _, function := range []string{"has(title)", "has(title@de)", `eq(title, "hot pot")`, `eq(title@de, "topf")`, `anyofterms(title, "pot")`} {
		indexed(t, function, false)
	}
}

func TestDeleteNeedsTheReverseEdge(t *testing.T) {
	e := setUp(t, kitchen, nil, cooks)
	alter(t, "cookedBy: uid .")
	harness.Contains(t, e.Ask(t, operation(`deleteCook(filter: {}) { numUids }`)).Messages(), "cookedBy has no @reverse", "gql2dql apply")
}

func TestDeleteOfOneNodeLeavesOthersLinks(t *testing.T) {
	e := setUp(t, kitchen, nil, addSoup("reviews: "+each(1100, `{k: "r$"}`))+"\n"+`addRecipe(input: [{k: "stew"}]) { numUids }`)
	// The stew claims a review that knows only the soup.
	g := stored(t)
	db.Mutate(t, "", strings.ReplaceAll(g.fill(`<#stew> <Recipe.reviews> <#r1> .`), `"`, ""))
	const linked = `{ aggregateReview(filter: {has: recipe}) { count } }`
	e.Data(t, operation(`deleteRecipe(filter: {k: {eq: "stew"}}) { numUids }`))
	expect(t, e, linked, `{"aggregateReview": {"count": 1100}}`)
	e.Data(t, operation(`deleteRecipe(filter: {k: {eq: "soup"}}) { numUids }`))
	expect(t, e, linked, `{"aggregateReview": {"count": 0}}`)
}
