package writes

import (
	"context"
	_ "embed"
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

//go:embed testdata/kitchen.graphql
var kitchen string

func addSoup(fields string) string {
	return `addRecipe(input: [{k: "soup", ` + fields + `}]) { numUids }`
}

func updateSoup(patches string) string {
	return `updateRecipe(input: {filter: {k: {eq: "soup"}}, ` + patches + `}) { numUids }`
}

// indexed checks whether a root function, which reads the index for any client, finds the one node.
func indexed(t *testing.T, function string, want bool) {
	t.Helper()
	if got := string(db.DQL(t, "{ q(func: "+function+") { uid } }")); strings.Contains(got, "uid") != want {
		t.Errorf("%s gives %s", function, got)
	}
}

// alter changes the DQL schema behind the GraphQL schema's back, until the next test.
func alter(t *testing.T, text string) {
	t.Helper()
	installed = ""
	harness.Must(t, db.Client.Alter(context.Background(), text))
}

// sharing has, for each lossy index, two values with a token in common, and functions that find only one of them.
var sharing = []struct{ field, goes, stays, findsGone, findsKept string }{
	{"words", `"chop onions"`, `"chop leeks"`, `anyofterms(Recipe.words, "onions")`, `anyofterms(Recipe.words, "chop")`},
	{"stems", `"boiling eggs"`, `"the boiled rice"`, `anyoftext(Recipe.stems, "egg")`, `anyoftext(Recipe.stems, "boil")`},
	{"parts", `"carrots"`, `"parrots"`, `regexp(Recipe.parts, /carr/)`, `regexp(Recipe.parts, /rrot/)`},
	{"grams", `"red hot pepper"`, `"red hot chili"`, `ngram(Recipe.grams, "pepper")`, `ngram(Recipe.grams, "red hot")`},
	{"weights", `1.25`, `1.75`, `eq(Recipe.weights, 1.25)`, `ge(Recipe.weights, 1.5)`},
	{"years", `"2024-01-05T00:00:00Z"`, `"2024-06-05T10:00:00+02:00"`, `lt(Recipe.years, "2024-02-01")`, `ge(Recipe.years, "2024-02-01")`},
	{"hours", `"2024-01-05T10:01:00Z"`, `"2024-01-05T10:02:00.5Z"`, `eq(Recipe.hours, "2024-01-05T10:01:00Z")`, `ge(Recipe.hours, "2024-01-01")`},
}

func TestRemoveKeepsTheTokensOfWhatStays(t *testing.T) {
	for _, c := range sharing {
		for _, script := range [][]string{
			{addSoup(c.field + ": [" + c.goes + ", " + c.stays + "]"), updateSoup("remove: {" + c.field + ": [" + c.goes + "]}")},
			{addSoup(c.field + ": [" + c.goes + "]"), updateSoup("set: {" + c.field + ": [" + c.stays + "]}, remove: {" + c.field + ": [" + c.goes + "]}")},
			{addSoup(c.field + ": [" + c.goes + ", " + c.stays + "]"), updateSoup("set: {" + c.field + ": [" + c.stays + "]}, remove: {" + c.field + ": null}")},
		} {
			e := setUp(t, kitchen, nil, strings.Join(script, "\n"))
			indexed(t, c.findsKept, true)
			indexed(t, c.findsGone, false)
			expect(t, e, "{ queryRecipe { "+c.field+" } }", `{"queryRecipe": [{"`+c.field+`": [`+c.stays+`]}]}`)
		}
	}
}

func TestAnIndexThatOnlyDgraphKnowsIsKeptToo(t *testing.T) {
	e := setUp(t, kitchen, nil, addSoup(`plain: ["chop onions", "chop leeks"]`))
	alter(t, "Recipe.plain: [string] @index(term) .")
	e.Data(t, operation(updateSoup(`remove: {plain: ["chop onions"]}`)))
	indexed(t, `anyofterms(Recipe.plain, "chop")`, true)
}

func TestLanguagesKeepEachOthersTokens(t *testing.T) {
	for patch, want := range map[string][3]string{
		`set: {titleDe: "kalt"}`:                                     {"hot pot", "kalt", "hot pot"},
		`set: {title: "cold"}`:                                       {"cold", "hot topf", "hot pot"},
		`set: {title: "topf", titleDe: "pot"}`:                       {"topf", "pot", "hot pot"},
		`remove: {titleFr: "hot pot"}`:                               {"hot pot", "hot topf", ""},
		`remove: {title: "another"}`:                                 {"hot pot", "hot topf", "hot pot"},
		`remove: {title: null}`:                                      {"", "hot topf", "hot pot"},
		`remove: {titleDe: null}`:                                    {"hot pot", "", "hot pot"},
		`set: {titleDe: "neu"}, remove: {titleDe: null}`:             {"hot pot", "neu", "hot pot"},
		`set: {titleDe: "neu"}, remove: {titleDe: "neu", title: ""}`: {"hot pot", "", "hot pot"},
	} {
		// Written one by one, since Dgraph treats the last write to a text apart.
		setUp(t, kitchen, nil, strings.Join([]string{
			addSoup(`title: "hot pot"`), updateSoup(`set: {titleDe: "hot topf"}`), updateSoup(`set: {titleFr: "hot pot"}`), updateSoup(patch),
		}, "\n"))
		for i, pred := range []string{"title", "title@de", "title@fr"} {
			for _, word := range []string{"hot", "pot", "topf", "kalt", "cold", "neu"} {
				indexed(t, fmt.Sprintf("anyofterms(%s, %q)", pred, word), strings.Contains(want[i], word))
			}
			for _, text := range []string{"hot pot", "hot topf", "pot"} {
				indexed(t, fmt.Sprintf("eq(%s, %q)", pred, text), want[i] == text)
			}
		}
		if t.Failed() {
			t.Fatalf("after %s: %s", patch, db.DQL(t, "{ q(func: type(Recipe)) { title@* } }"))
		}
	}
}

func TestValuesThatAreIndexedAgainStayAsTheyWere(t *testing.T) {
	e := fresh(t, kitchen)
	db.Mutate(t, "", `_:r <dgraph.type> "Recipe" .
		_:r <Recipe.k> "soup" .
		_:r <Recipe.words> "chop onions" (n=1) .
		_:r <Recipe.words> "chop \"leeks\"" (n=-2, big=9007199254740993, share=0.25, tiny=1e-40, by="a, \"b\")", sure=true, at=2020-01-02T03:04:05+01:00) .
		_:r <Recipe.words> "chop" .
		_:r <Recipe.years> "2024-01-01T00:00:00+00:00" .
		_:r <Recipe.years> "2024-02-01T00:00:00+00:00" (n=3) .
		_:r <title> "hot pot" (n=4) .
		_:r <title> "hot topf"@de (n=5) .
		_:r <title> "olla"@es-MX (n=6, by="ida") .`)
	e.Data(t, operation(updateSoup(`set: {titleDe: "kalt"}, remove: {words: ["chop onions", "chop"], years: ["2024-01-01T00:00:00Z"]}`)))
	got := db.DQL(t, `{ q(func: type(Recipe)) { w: Recipe.words @facets y: Recipe.years @facets t: title @facets de: title@de @facets es: title@es-MX @facets } }`)
	want := `{"q": [{"w": ["chop \"leeks\""], "w|n": {"0": -2}, "w|big": {"0": 9007199254740993}, "w|share": {"0": 0.25}, "w|tiny": {"0": 1e-40},
		"w|by": {"0": "a, \"b\")"}, "w|sure": {"0": true}, "w|at": {"0": "2020-01-02T03:04:05+01:00"}, "y": ["2024-02-01T00:00:00Z"], "y|n": {"0": 3},
		"t": "hot pot", "t|n": 4, "de": "kalt", "es": "olla", "es|n": 6, "es|by": "ida"}]}`
	if harness.Canonical(t, got) != harness.Canonical(t, []byte(want)) {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestRacingWritesLeaveTheIndexRight(t *testing.T) {
	removeOnions := operation(updateSoup(`remove: {words: ["chop onions"]}`))
	for _, directive := range []string{"", "@noconflict"} {
		reset(t, kitchen)
		alter(t, "Recipe.words: [string] @index(term) "+directive+" .")
		for _, c := range []struct {
			start, other, want string
			builtIn            bool
		}{
			{`"chop onions"`, `set: {words: ["chop leeks"]}`, `"chop leeks"`, false},
			{`"chop onions"`, `set: {words: ["chop leeks"]}`, `"chop leeks"`, directive == ""},
			{`"chop onions", "chop leeks"`, `remove: {words: ["chop leeks"]}`, ``, false},
			{`"chop onions", "chop leeks", "chop kale"`, `remove: {words: ["chop kale"]}`, `"chop leeks"`, false},
			{`"chop onions", "chop leeks"`, `remove: {words: null}`, ``, false},
		} {
			e, other := serve(t, kitchen, "auto"), operation(updateSoup(c.other))
			for _, race := range []func(){
				func() {
					overtaken(t, kitchen, map[bool]harness.Endpoint{false: e, true: db.BuiltIn}[c.builtIn], removeOnions, other)
				},
				func() { overtaken(t, kitchen, e, other, removeOnions) },
			} {
				db.DropData(t)
				e.Data(t, operation(addSoup("words: ["+c.start+"]")))
				race()
				expect(t, e, "{ queryRecipe { words } }", `{"queryRecipe": [{"words": [`+c.want+`]}]}`)
				indexed(t, `anyofterms(Recipe.words, "chop")`, c.want != "")
			}
		}
	}
}

func TestCountIndexesStayRight(t *testing.T) {
	e := fresh(t, kitchen)
	alter(t, "Recipe.words: [string] @index(term) @count .\nRecipe.years: [datetime] @index(year) @count .\nRecipe.reviews: [uid] @count .")
	e.Data(t, operation(addSoup(`words: ["a b", "a c", "a d"], years: ["2020", "2020-02", "2020-03"], reviews: [{k: "r1"}, {k: "r2"}, {k: "r3"}]`)))
	for _, c := range []struct {
		patch string
		count int
	}{
		{`remove: {words: ["a b"], years: ["2020"], reviews: [{k: "r1"}]}`, 2},
		{`remove: {words: ["none"], years: ["1999"], reviews: [{k: "r1"}]}`, 2},
		{`set: {words: ["a c"], years: ["2020-02"], reviews: [{k: "r2"}]}, remove: {words: null, years: null, reviews: null}`, 1},
		{`set: {words: ["a c", "e", "f"], years: ["2020-02", "2021", "2022"], reviews: [{k: "r1"}, {k: "r2"}, {k: "r3"}]}, remove: {words: null, years: null, reviews: null}`, 3},
	} {
		e.Data(t, operation(updateSoup(c.patch)))
		for _, pred := range []string{"Recipe.words", "Recipe.years", "Recipe.reviews"} {
			harness.Contains(t, string(db.DQL(t, "{ q(func: type(Recipe)) { n: count("+pred+") } }")), fmt.Sprintf(`"n":%d`, c.count))
			for n := 1; n <= 4; n++ {
				indexed(t, fmt.Sprintf("eq(count(%s), %d)", pred, n), n == c.count)
			}
		}
		if t.Failed() {
			t.Fatalf("after %s", c.patch)
		}
	}
}
