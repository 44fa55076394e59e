package allow

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/dialect"
)

const (
	listedOperation = `query Posts($n: Int = 3, $all: Boolean!) @cacheControl(maxAge: 5) {
  posts(first: $n, filter: {title: "a b", tags: [X, Y]}) { id ...Head ... on Post @include(if: $all) { by: author { name } } }
}`
	listedFragments = "\nfragment Head on Post { title ...Tail }\nfragment Tail on Post { text }"
	listedDocument  = listedOperation + listedFragments
)

// load takes names and texts in turn.
func load(files ...string) (*List, error) {
	var sources []Source
	for ; len(files) > 0; files = files[2:] {
		sources = append(sources, Source{files[0], files[1]})
	}
	return Load(sources)
}

func mustLoad(t testing.TB, files ...string) *List {
	t.Helper()
	list, err := load(files...)
	if err != nil {
		t.Fatal(err)
	}
	return list
}

func changed(t *testing.T, from, to string) string {
	t.Helper()
	if !strings.Contains(listedDocument, from) {
		t.Fatalf("the document has no %q", from)
	}
	return strings.Replace(listedDocument, from, to, 1)
}

func TestWhatDoesNotMatter(t *testing.T) {
	list := mustLoad(t, "posts.graphql", listedOperation, "parts/fragments.graphql", listedFragments)
	for _, query := range []string{
		listedDocument,
		"\ufeff# a comment\r\n" + strings.ReplaceAll(listedDocument, "{ ", "{\r\n\t, # more\r\n"),
		strings.ReplaceAll(listedDocument, " }", " __typename }"),
		"fragment Tail on Post { text } fragment Head on Post { title ...Tail }" + listedOperation,
		changed(t, `"a b"`, `"""a b"""`),
		changed(t, `"a b"`, `"a\u0020b"`),
		changed(t, "id ", "id() "),
	} {
		match, err := list.Match(query, "", 0)
		if err != nil || match.Name != "Posts" || match.Query != query {
			t.Errorf("%s\ngot %v", query, err)
		}
	}
}

func TestEveryOtherChangeIsRefused(t *testing.T) {
	list := mustLoad(t, "posts.graphql", listedDocument)
	for _, change := range [][2]string{
		{"query", "subscription"}, {"Posts", "Other"}, {"Posts", ""},
		{"= 3", "= 4"}, {"= 3", ""}, {"= 3", "= 3 @x"}, {"Int", "Int!"}, {"Boolean!", "Boolean! = true"},
		{"maxAge: 5", "maxAge: 6"}, {"@cacheControl(maxAge: 5)", ""},
		{"first: $n", "first: n"}, {"first: $n", "offset: $n"}, {"first: $n", "first: $n, offset: 1"},
		{`"a b"`, `"a  b"`}, {`"a b"`, `"a b", or: {}`}, {"[X, Y]", "[X]"}, {"[X, Y]", `["X", Y]`}, {"[X, Y]", "[[X], Y]"},
		{"id ", ""}, {"id ", "id secret "}, {"id ", "key: id "}, {"id ", "id: secret "}, {"id ", "id @skip(if: true) "}, {"id ", "id { __typename } "},
		{"id ", "id __typename: secret "}, {"id ", "id kind: __typename "}, {"id ", "id __typename @cascade "},
		{"id ", "id __typename { secret } "}, {"id ", "id __typename(a: 1) "}, {"id ", "id ... { __typename } "},
		{"...Head", "...Head @skip(if: true)"}, {"... on Post", "... on Draft"}, {"@include", "@skip"}, {"by: author", "author"},
		{"{ name } }", "{ name } } __schema { types { name } }"},
		{"{ text }", "{ secret }"}, {"Tail on Post", "Tail on Draft"}, {"Tail on Post", "Tail on Post @x"},
		{"fragment Tail on Post { text }", ""}, {"fragment Tail", "fragment Tail on Post { secret } fragment Tail"},
		{"{ text }", "{ text ...Head }"}, {"{ text }", "{ text"},
	} {
		if _, err := list.Match(changed(t, change[0], change[1]), "", 0); !errors.Is(err, ErrNotListed) {
			t.Errorf("%s to %s: got %v", change[0], change[1], err)
		}
	}
	if _, err := list.Match(listedDocument, "", 10); !errors.Is(err, ErrNotListed) {
		t.Errorf("past the limit on tokens: got %v", err)
	}
}

func TestOnlyTheListedPartOfADocumentRemains(t *testing.T) {
	list := mustLoad(t, "a.graphql", "query A { a ...F } fragment F on Query { f }")
	const query = "\"é}\" query B($v: I = {a: \"}\"}) { b }\nquery A { a ...F } # é\nfragment G on Query { g } fragment F on Query { f } fragment F on Query { x }"
	match, err := list.Match(query, "A", 0)
	want := strings.Repeat(" ", 36) + "\nquery A { a ...F }    \n" + strings.Repeat(" ", 26) + "fragment F on Query { f }"
	if err != nil || strings.TrimRight(match.Query, " ") != want {
		t.Errorf("got %q, %v", match.Query, err)
	}
	for _, name := range []string{"B", "", "C"} {
		if _, err := list.Match(query, name, 0); !errors.Is(err, ErrNotListed) {
			t.Errorf("operationName %q: got %v", name, err)
		}
	}
}

// FuzzMatch checks that whatever is let through is one listed operation, and nothing else.
func FuzzMatch(f *testing.F) {
	list := mustLoad(f, "a.graphql", "query A { a ...F } fragment F on Query { f }")
	f.Add("\ufeff\"\"\"é\r\n\"\"\" query B() { b() }\rquery A { a ...F } fragment F on Query { f } # \xff")
	f.Add("query A { a ...F } query A { b } fragment F on Query { f } { c(d: \"\\u00e9😀\") }")
	f.Fuzz(func(t *testing.T, query string) {
		match, err := list.Match(query, "A", 1000)
		if err != nil {
			return
		}
		doc, err := dialect.ParseQuery(match.Query, 0)
		if err != nil || len(doc.Operations) != 1 || list.byDigest[digestOf(doc.Operations[0], doc.Fragments)] == nil {
			t.Errorf("%q became %q: %v", query, match.Query, err)
		}
	})
}

func TestEachFolderMayHaveItsOwnFragments(t *testing.T) {
	const operation = "query A { ...F } "
	list := mustLoad(t,
		"v1/a.graphql", operation, "v1/parts/f.graphql", "fragment F on Query { one }",
		"v2/a.graphql", operation, "v2/f.graphql", "fragment F on Query { two }", "v2/copy.graphql", "fragment F on Query {two}",
		"v2/own.graphql", operation+"fragment F on Query { two }", "v2/empty.graphql", "# nothing yet")
	for field, want := range map[string]bool{"one": true, "two": true, "three": false} {
		if _, err := list.Match(operation+"fragment F on Query { "+field+" }", "", 0); (err == nil) != want {
			t.Errorf("%s: got %v", field, err)
		}
	}
}

const apolloManifest = `{
  "format": "apollo-persisted-query-manifest",
  "version": 1,
  "operations": [
    {"id": "one", "name": "A", "type": "query", "body": "query A { a }"},
    {
      "id": "two", "name": "B", "type": "query",
      "body": "query B {\n  a\n  absent\n}"
    }
  ]
}`

func TestManifests(t *testing.T) {
	list := mustLoad(t, "apollo.json", "\ufeff"+apolloManifest, "relay", `{"three": "query C { a }", "format": "query D { a }"}`)
	for id, name := range map[string]string{"one": "A", "two": "B", "three": "C", "format": "D"} {
		if match, err := list.Match(list.Text(id), "", 0); err != nil || match.Name != name {
			t.Errorf("%s: got %v", id, err)
		}
	}
}

func TestAFaultHasItsFileAndLine(t *testing.T) {
	schema := gqlparser.MustLoadSchema(&ast.Source{Input: "type Query { a: Int }"})
	validate := func(query string) error {
		if _, errs := gqlparser.LoadQueryWithRules(schema, query, nil); errs != nil {
			return errs
		}
		return nil
	}
	for want, files := range map[string][]string{
		"a.graphql:3:17: the listed query B cannot run: Cannot query": {"a.graphql", "query A { a }\r\n\r\n{ a } query B { b }"},
		"f.graphql:4:3: the listed query A cannot run":                {"a.graphql", "query A {\n ...F }", "f.graphql", "# é\nfragment F on Query {\n  a\n  b }"},
		`a.graphql:2:6: the listed query (anonymous) cannot run: Unk`: {"a.graphql", "{\n  ...F }"},
		"m.json:8 (at 3:3 of its text): the listed query B":           {"m.json", apolloManifest},
		"m.json:3 (at 1:4 of its text): Expected Name":                {"m.json", "{\n\"1\": \"{ a }\",\n\"2\": \"{ a\"}"},
		"a.graphql:2:1: Expected Name":                                {"a.graphql", "{ a \n"},
		"s.graphql:1:1: this is a schema":                             {"s.graphql", "type A { a: Int }"},
		"a.graphql:1:9: byte 0xE9 is not UTF-8":                       {"a.graphql", "{ a } # \xe9"},
		"m.json:1:15: not valid JSON":                                 {"m.json", `{"1": "{ a }",}`},
		"m.json:1: a manifest is Apollo's":                            {"m.json", `["{ a }"]`},
		"m.json:2: expected an id and the text":                       {"m.json", "{\n\"{ a }\": 1}"},
		"m.json:5: expected an id and the text":                       {"m.json", strings.Replace(apolloManifest, `"id": "one",`, "", 1)},
		"m.json:3: only version 1":                                    {"m.json", strings.Replace(apolloManifest, "1", "2", 1)},
		"m.json: the manifest has no operation":                       {"m.json", `{"format": "apollo-persisted-query-manifest", "version": 1}`},
		`n.json:1: the id "1" already stands`:                         {"m.json", `{"1": "{ a }"}`, "n.json", `{"1": "{ b: a }"}`},
		"has no operation, so every request":                          {"f.graphql", "fragment F on Query { a }"},
		"g.graphql:1:1: the fragment F differs from that at f.graphql:1:1": {
			"a.graphql", "{ ...F }", "f.graphql", "fragment F on Query { a }", "g.graphql", "fragment F on Query { b: a }",
		},
	} {
		list, err := load(files...)
		if err == nil {
			err = errors.Join(list.Check(validate)...)
		}
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}
