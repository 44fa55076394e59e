//go:build web

package web

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// offers checks the completions at the "|" of a text. A name after "-" must not be among them.
func (p page) offers(id, text, names string) {
	p.Helper()
	p.paste(id, text)
	p.keys(" ", chromedp.ModifierCtrl)
	offered := p.texts(`[role="option"] b`)
	for name := range strings.FieldsSeq(names) {
		if name, absent := strings.CutPrefix(name, "-"); slices.Contains(offered, name) == absent {
			p.Errorf("%s offers %v, want %s", text, offered, names)
		}
	}
}

func testCompletion(p page) {
	for text, names := range map[string]string{
		`|`:                                 "query mutation subscription fragment",
		`{ | }`:                             "queryAuthor groupPost __typename -addPost",
		`mutation { add|`:                   "addPost -deletePost",
		`subscription { | }`:                "queryComment -queryAuthor",
		`{ queryAuthor { posts { id | } }}`: "title commentsAggregate -country",
		`{ queryAuthor { posts { id } | }}`: "country -title",
		`{ queryAuthor { n: cou|ntry } }`:   "country -name",
		`{ queryAuthor(first: 1, |) { id }`: "filter order -first -id",
		`{ queryAuthor(filter: {every|`:     "postsEvery -postsNone",
		`{ queryAuthor(filter: {or: [{name: {eq: "}é😀"}}, {not: {posts: {commentsEvery: {stars: {|`: "ge between -stars",
		`{ queryAuthor(filter: {nope: {a: 1} |`:                                                     "postsAggregate",
		`{ queryAuthor(order: {asc: |`:                                                              "name country -posts",
		`{ queryPost(filter: {has: [tags, |]`:                                                       "comments title",
		`query ($n: Int, $s: String) { queryPost(first: $|`:                                         "n -s",
		`query ($f: [PostF|`:                                                                        "PostFilter",
		`{ queryPost @| }`:                                                                          "cascade include -auth",
		`{ queryPost { ...| } } fragment Card on Post { id }`:                                       "on Card",
		`{ queryPost { ... on | } }`:                                                                "Post -Author",
		`{ queryPost { id } } fragment Card on Post { author { | }}`:                                "country",
		`{ queryPost(filter: {title: {eq: "a|`:                                                      "-anyofterms -eq",
		`{ queryPost { # ti|`:                                                                       "-title",
	} {
		p.offers("query", text, names)
	}
	p.paste("query", `query ($f: AuthorFilter, $o: AuthorOrder) { queryAuthor(filter: $f, order: $o) { name } }`)
	p.offers("variables", `{|}`, "f o")
	p.offers("variables", `{"o": {"asc": |}}`, "name country")
	p.offers("variables", `{"f": {"postsEv|, "name": {"eq": "Ada"}}}`, "postsEvery")
	p.keys(kb.Enter + "{}")
	harness.Contains(p, p.value("variables"), `{"f": {"postsEvery": {}, "name": {"eq": "Ada"}}}`)
}

func testTyping(p page) {
	p.paste("variables", "")
	p.paste("query", "")
	p.keys("{" + kb.Enter + "queryA" + kb.Tab + "(fil" + kb.Enter + "{posts" + kb.ArrowDown)
	harness.Contains(p, p.text(`[aria-selected="true"]`)+p.text(".completions p"), "postsEvery", "PostFilter", "Every node along posts")
	p.keys(kb.Enter)
	p.keys("z", chromedp.ModifierCtrl)
	if strings.Contains(p.value("query"), "postsEvery") {
		p.Error("a completion cannot be undone")
	}
	p.keys("z", chromedp.ModifierCtrl, chromedp.ModifierShift)
	p.keys("{has: comm" + kb.Enter + "}}) {" + kb.Enter + "name" + kb.Enter + "}}")
	if got, want := p.value("query"), "{\n  queryAuthor(filter: {postsEvery: {has: comments}}) {\n    name\n  }\n}"; got != want {
		p.Fatalf("typed %q, want %q", got, want)
	}
	p.keys(kb.Enter, chromedp.ModifierCtrl)
	p.await("#dql", "Post.comments")
	p.settle()
	harness.Contains(p, p.text("#result"), `"queryAuthor"`, `"name"`)

	p.keys(" qu" + kb.Escape + kb.Tab)
	if p.focused() == "query" || len(p.texts(`[role="option"]`)) > 0 {
		p.Error("Escape and Tab do not leave the editor")
	}
}

func testCompletionKeepsWords(p page) {
	for _, c := range []struct{ before, keys, want string }{
		{`{ queryAuthor { |name } }`, "cou", `{ queryAuthor { country| name } }`},
		{`{ queryAuthor { |name } }`, "na", `{ queryAuthor { name| name } }`},
		{`{ queryAuthor { |country } }`, "pos", `{ queryAuthor { posts| country } }`},
		{`{ queryAuthor { c|try } }`, "oun", `{ queryAuthor { country| } }`},
		{`{ queryAuthor(|first: 1) { id } }`, "off", `{ queryAuthor(offset: | first: 1) { id } }`},
		{`{ queryAuthor(|: 1) { id } }`, "off", `{ queryAuthor(offset|: 1) { id } }`},
		{`{ queryPost(filter: {has: [|tags]}) { id } }`, "tit", `{ queryPost(filter: {has: [title| tags]}) { id } }`},
	} {
		p.paste("query", c.before)
		p.keys(c.keys + kb.Tab)
		p.holds("query", c.want)
	}
	p.paste("query", `query ($first: Int, $name: String) { __typename }`)
	for _, c := range []struct{ before, keys, want string }{
		{`{"|name": "Ada"}`, "fi", `{"first": |, "name": "Ada"}`},
		{`{|"name": "Ada"}`, `"fi`, `{"first": |, "name": "Ada"}`},
		{`{|"name": "Ada"}`, `fi`, `{"first": |, "name": "Ada"}`},
		{`|`, `{"fi`, `{"first": |}`},
	} {
		p.paste("variables", c.before)
		p.keys(c.keys + kb.Tab)
		p.holds("variables", c.want)
	}
}

func testCompletionAfterMistakes(p page) {
	for _, text := range []string{
		`{ queryAuthor(first: ) { | } }`,
		`{ queryAuthor(first 1) { | } }`,
		`{ queryAuthor(first: 1 { | } }`,
		`{ queryAuthor(filter {name: {eq: "a"}}) { | } }`,
		`{ queryAuthor(filter: {name: {eq: "a"}) { | } }`,
		`{ queryAuthor(filter: {has: [name}) { | } }`,
		`{ queryAuthor { name % ) posts {} | } }`,
		`{ queryAuthor { ... on { id } @ } queryAuthor { | } }`,
		"{ getAuthor(name: \"Ada) {\n | } }",
		`query ($a Int, b: , $c: [Int) { queryAuthor { | } }`,
		`query ($a: Int { queryAuthor { | } }`,
		`qeury A { queryAuthor { | } }`,
		"query A { queryPost { id }\nquery B { queryAuthor { | } }",
		"query A { queryPost { id } } }\nfragment F on Author { | }",
	} {
		p.offers("query", text, "country -title -queryPost")
	}
	p.paste("query", `query ($f: AuthorFilter, $o: AuthorOrder) { queryAuthor(filter: $f, order: $o) { name } }`)
	p.offers("variables", `{"f": {name: , 'x' 1}, "o": {|}}`, "asc desc")
}

func testJSONMistakes(p page) {
	p.paste("query", `query ($a: String, $b: [Int]) { __typename }`)
	for _, c := range []struct{ text, mark, message string }{
		{`{"a": "x",}`, ",", "1:10 JSON allows no comma before }."},
		{`{"b": [1, 2,]}`, ",", "no comma before ]"},
		{`{"a": "x" "b": []}`, `"b"`, "A comma is missing"},
		{`{"b": [1 2]}`, "2", "A comma is missing"},
		{`{"a": Ada}`, "Ada", `double quotes: "Ada"`},
		{`{a: "x"}`, "a", `double quotes: "a"`},
		{`{"a": 'x y'}`, "'x y'", `double quotes: "x y"`},
		{`{"b": [01]}`, "01", "not a number"},
		{`{"a": "\q"}`, `"\q"`, "backslash"},
		{`{} // note`, "// note", "no comments"},
	} {
		p.paste("variables", c.text)
		p.click("#run")
		harness.Contains(p, p.text("#variables-problems"), c.message)
		harness.Contains(p, p.text("#result"), "The variables are not valid JSON", c.message[4:])
		if got := p.texts(".copy mark"); !slices.Equal(got, []string{c.mark}) {
			p.Errorf("in %s, marked %q", c.text, got)
		}
	}
	p.paste("variables", "")
	p.paste("headers", `{"X-A": "1",}`)
	p.await("#headers-problems", "no comma")

	// Every text that is one edit away from a valid one is marked just if JSON.parse refuses it.
	disagreements := inPage[[]string](p, `await (async () => {
		const { jsonMistakes } = await import("./explorer/json.js");
		const valid = '{"a": [1, -2.5e3, true, null], "b": {"c": "x\\n\\u00e9"}, "d": []}';
		const parses = (text) => { try { return Boolean(JSON.parse(text)); } catch { return false; } };
		const edits = ["", ...',:{}[]"\'\\0.e-+x#/ \t\n\u00a0\u2028'];
		const texts = [...valid].flatMap((_, at) => edits.flatMap((edit) => [0, 1].map((cut) => valid.slice(0, at) + edit + valid.slice(at + cut))));
		return texts.filter((text) => parses(text) !== (jsonMistakes(text).length === 0));
	})()`)
	if len(disagreements) > 0 {
		p.Errorf("the page and JSON.parse disagree on %q", disagreements)
	}
}

func testCaretInView(p page) {
	// Each step leaves the caret at the text's far end.
	atEnd := func(step string) {
		p.Helper()
		const left = `((a) => Math.max(a.scrollWidth - a.clientWidth - a.scrollLeft, a.scrollHeight - a.clientHeight - a.scrollTop))(document.getElementById("query"))`
		if pixels := evaluate[float64](p, left); pixels > 25 {
			p.Errorf("after %s, the caret is %v pixels out of view", step, pixels)
		}
	}
	p.paste("query", "")
	p.keys(strings.Repeat(kb.Enter, 40))
	atEnd("new lines")
	p.paste("query", "{ queryAuthor(filter: {posts: {comments: {post: {")
	p.keys("commentsA" + kb.Enter)
	atEnd("a completion")
	p.paste("query", "|{"+strings.Repeat("\n", 60)+strings.Repeat(" ", 100)+"nme}")
	p.await("#query-problems", "nme")
	p.keys(kb.Escape + kb.Tab + kb.Enter)
	atEnd("a jump to a mistake")
}

// inPage evaluates an expression in which problems(text) lists each marked token with its message.
func inPage[T any](p page, expression string) T {
	p.Helper()
	evaluate[bool](p, `(window.outcome = undefined), (async () => {
		const [{ API, introspection }, { post }, { graphql }] = await Promise.all(["api", "client", "language"].map((name) => import("./explorer/" + name + ".js")));
		const api = new API((await post({ query: introspection })).data.__schema);
		const problems = (text) => graphql(() => api).problems(text).map(({ start, end, message }) => text.slice(start, end) + " " + message);
		window.outcome = %s;
	})(), true`, expression)
	harness.Eventually(p, "the page's answer", func() bool { return evaluate[bool](p, `window.outcome !== undefined`) })
	return evaluate[T](p, `window.outcome`)
}

func (p page) problems(texts []string) [][]string {
	p.Helper()
	list, err := json.Marshal(texts)
	harness.Must(p, err)
	return inPage[[][]string](p, string(list)+".map(problems)")
}

func testMistakes(p page) {
	mistakes := [][2]string{
		{`{ queryAuthor { nme } }`, "nme Author has no field nme."},
		{`{ queryAuthor(frist: 1) { id } }`, "frist queryAuthor has no argument frist."},
		{`{ queryAuthor(filter: {posts: {titel: {}}}) { id } }`, "titel PostFilter has no key titel."},
		{`{ queryAuthor(filter: {name: "Ada"}) { id } }`, `"Ada" StringExactFilter is an object`},
		{`{ queryAuthor(order: {asc: nme}) { id } }`, "nme AuthorOrderable has no value nme."},
		{`{ queryAuthor(first: $n) { id } }`, "n The operation declares no variable n."},
		{`{ queryAuthor { posts } }`, "posts posts needs a selection"},
		{`{ queryAuthor { name { id } } }`, "name name is of type String"},
		{`{ getPost { id } }`, "getPost getPost needs id."},
		{`mutation { addPost(input: {}) { numUids } }`, "{ AddPostInput needs title."},
		{`{ queryAuthor { ...Card } }`, "Card There is no fragment Card."},
		{`{ queryAuthor { id }`, "} Expected a field or }, but the text ends."},
		{`{ getAuthor(name: "Ada) { id } }`, `"Ada) { id } } This string is not closed.`},
	}
	var texts []string
	for _, mistake := range mistakes {
		texts = append(texts, mistake[0])
	}
	for i, found := range p.problems(texts) {
		if len(found) != 1 || !strings.HasPrefix(found[0], mistakes[i][1]) {
			p.Errorf("%s: %q, want %q", texts[i], found, mistakes[i][1])
		}
		if len(dev.Ask(p, texts[i]).Errors) == 0 {
			p.Errorf("the server takes %s", texts[i])
		}
	}

	p.paste("query", "{\n  queryAuthor {\n    nme\n  }\n}")
	p.await("#query-problems", "3:5 Author has no field nme.")
	harness.Contains(p, p.text(".copy mark"), "nme")
	p.keys(kb.Tab + kb.Enter + "name")
	harness.Contains(p, p.value("query"), "\n    name\n")

	// Only the server knows that this is no Int. It counts the emoji as one column, and JavaScript as two.
	p.run(`{ queryAuthor(filter: {name: {eq: "😀😀😀😀"}}, first: true) { id } }`, "", "")
	if got := p.texts(".copy mark"); !slices.Equal(got, []string{"true"}) {
		p.Errorf("marked %q for: %s", got, p.text("#result"))
	}
}

// validOperations returns some odd operations, and the examples of the docs that are on the blog's schema.
func validOperations(p page) []string {
	texts := []string{
		`query Q() { queryAuthor() @cascade() { __typename, ... { id } ... on Author @include(if: true) { a: name } } }`,
		`query ($a: [[ID!]!] = [["0x1"]] , $n: Int = -1) { queryPost(first: $n, filter: {or: {title: {eq: """a "b" \""" c"""}}, not: null}) { ...F } } fragment F on Post { comments(first: $n) { id } }`,
		`{ __type(name: "Post") { name } __schema { types { name } } }`, "", "# only a comment",
	}
	for _, path := range []string{"../../docs/reference/filters.md", "../../docs/reference/queries.md", "../../README.md"} {
		for _, block := range regexp.MustCompile("```graphql\n([^`]*)```\n[^`]*```json").FindAllStringSubmatch(harness.Read(p, path), -1) {
			// The page has the blog's schema, and some examples are on that of the folders.
			if !strings.Contains(block[1], "File") && !strings.Contains(block[1], "Folder") {
				texts = append(texts, block[1])
			}
		}
	}
	if len(texts) < 10 {
		p.Fatalf("only %d operations", len(texts))
	}
	return texts
}

func testNoFalseAlarms(p page) {
	texts := validOperations(p)
	for i, found := range p.problems(texts) {
		if len(found) > 0 {
			p.Errorf("%s: %q", texts[i], found)
		}
	}
}
