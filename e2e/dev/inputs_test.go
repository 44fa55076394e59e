package dev

import (
	"fmt"
	"strings"
	"syscall"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/db/load"
	"github.com/gql2dql/gql2dql/rewriter"
)

// blog applies a schema with pairs, and returns a function that loads a text as dev does and says what was printed.
func blog(t *testing.T) func(text string) string {
	sdl := harness.Read(t, "blog.graphql")
	db.Apply(t, sdl)
	schema, options := harness.Load(t, sdl), rewriter.Options{Strategy: rewriter.Cascade}
	plan.Tune(&options, load.Tuning())
	rw, err := rewriter.New(schema, options)
	harness.Must(t, err)
	return func(text string) string {
		var printed strings.Builder
		file, err := load.Parse("data", []byte(text))
		if err == nil {
			err = file.Prepare(model.Of(schema), func(query string, variables []byte) (*plan.Plan, error) {
				planned, err := rw.Rewrite(rewriter.Request{Query: query, Variables: variables})
				if err != nil {
					return nil, err
				}
				return plan.Of(planned), nil
			})
		}
		if err == nil {
			err = file.Load(t.Context(), db.Client, db.Pipeline(), &printed)
		}
		if err != nil {
			return err.Error()
		}
		return printed.String() + strings.Join(file.Warnings, "\n")
	}
}

// wantBlog reads every pair from both sides.
func wantBlog(t *testing.T) {
	t.Helper()
	wantJSON(t, db.DQL(t, `{
		authors(func: type(Author)) {name: Author.name posts: Author.posts {slug: Post.slug} friends: Author.friends {name: Author.name}}
		posts(func: type(Post)) {slug: Post.slug views: Post.views author: Post.author {name: Author.name} comments: Entry.comments {on: Comment.on {slug: Post.slug}}}
	}`), `{
		"authors": [{"name": "Adà", "posts": [{"slug": "a"}, {"slug": "b"}], "friends": [{"name": "Bo"}]}, {"name": "Bo", "friends": [{"name": "Adà"}]}],
		"posts": [{"slug": "a", "views": 9007199254740993, "author": {"name": "Adà"}, "comments": [{"on": {"slug": "a"}}]}, {"slug": "b", "author": {"name": "Adà"}}]
	}`)
}

func TestEachFormatMakesTheSameGraph(t *testing.T) {
	loadBlog := blog(t)
	var manyInputs strings.Builder
	for i := range 2 * fillerRecords {
		fmt.Fprintf(&manyInputs, `{"text": "%d"},`, i)
	}
	const (
		authors = `"Author": [{"name": "Adà", "password": "a secret", "posts": [{"slug": "a"}], "friends": {"name": "Bo"}}, {"name": "Bo", "password": "another"}]`
		posts   = `"Post": [{"slug": "b", "title": "B", "author": {"name": "Ad\u00e0"}}, {"slug": "a", "title": "A", "views": 9007199254740993, "comments": [{"text": "hi"}]}]`
		rdf     = `_:ada <dgraph.type> "Author" .
			_:ada <Author.name> "Adà" .
			_:ada <Author.posts> <0x0A> .
			_:bo <dgraph.type> "Author" . _:bo <Author.name> "Bo" . _:bo <Author.friends> _:ada (since=2020) .
			<10> <dgraph.type> "Post"^^<xs:string> .
			<0xa> <Post.slug> "a" .
			<0xa> <Post.views> "9007199254740993" .
			_:b <dgraph.type> "Post" .
			_:b <Post.slug> "b" .
			_:b <Post.author> _:ada .
			_:ada <Author.posts> _:b .
			_:hi <Comment.on> <0xa> .
			# _:bo <Author.posts> _:b .
			`
	)
	for name, c := range map[string]struct{ text, says string }{
		"inputs":                    {"{" + authors + ",\n" + posts + "}", "Loaded 4 records from data, which made 5 nodes."},
		"inputs in the other order": {"{" + posts + `, "Comment": [],` + authors + "}", "5 nodes"},
		"inputs in lines":           {"{" + posts + "}\n{" + authors + "}", "5 nodes"},
		"inputs across batches":     {zipped(t, "{"+authors+`, "Comment": [`+manyInputs.String()+`{"text": ""}],`+posts+"}"), "12006 nodes"},
		"mutations": {`# Each sees those before it. }
			mutation { addAuthor(input: [{name: "Bo", password: "another"}, {name: "Cy", password: "a third"}]) { author { ...Name } } __typename }
			fragment Name on Author { name ...More } fragment More on Author { __typename }
			mutation Posts($views: Int64 = 9007199254740993) {
				a: addPost(input: {slug: "a", title: """the } first""", views: $views, author: {name: "Cy"}}) { numUids }
				b: addPost(input: {slug: "b", title: "B"}) { numUids }
			}
			mutation { addAuthor(input: {name: "Adà", password: "a secret", posts: [{slug: "a"}], friends: [{name: "Bo"}]}) { numUids } }
			mutation {
				updatePost(input: {filter: {views: {gt: 5}, title: {anyofterms: "first"}}, set: {comments: [{text: "hi"}]}}) { numUids }
				again: addPost(input: {slug: "b", title: "B", author: {name: "Adà"}}, upsert: true) { numUids }
				deleteAuthor(filter: {not: {has: friends}}) { numUids }
			}`, "Loaded 7 mutations"},
		"RDF":                {rdf, "Loaded 12 records from data.\nWrote 3 missing halves of @hasInverse pairs."},
		"RDF across batches": {rdf + filler(`_:f%d <filler> "x" .`), "Wrote 3 missing halves"},
		"DQL's JSON": {`[{"uid": "_:ada", "dgraph.type": "Author", "Author.name": "Adà", "Author.friends": {"dgraph.type": ["Author"], "Author.name": "Bo"}, "Author.posts": [
				{"dgraph.type": ["Post", "Entry"], "Post.slug": "a", "Post.views": 9007199254740993, "Entry.comments": [{"Comment.text": "hi"}]}]},
			{"dgraph.type": "Post", "Post.slug": "b", "Post.author": {"uid": "_:ada"}}]`, "Wrote 4 missing halves"},
	} {
		t.Run(name, func(t *testing.T) {
			db.DropData(t)
			harness.Contains(t, loadBlog(c.text), c.says)
			wantBlog(t)
		})
	}
}

func TestHalvesOverwriteNothing(t *testing.T) {
	printed := blog(t)(`_:ada <Author.name> "Ada" .
		_:bo <Author.name> "Bo" .
		_:p <Post.author> _:ada .
		_:bo <Author.posts> _:p .
		_:bo <Author.posts> _:deleted .`)
	harness.Contains(t, printed, "Wrote 1 missing half of", "data:4: this Author.posts leads to a node whose Post.author holds one node, and line 3 gives it another")
	wantJSON(t, db.DQL(t, `{q(func: has(Post.author)) {a: Post.author {name: Author.name n: count(Author.posts)}}}`), `{"q": [{"a": {"name": "Ada", "n": 1}}]}`)
}

func TestRecordsThatQueriesWouldMissGetAWarning(t *testing.T) {
	loadBlog := blog(t)
	const (
		ada  = `_:a <dgraph.type> "Author" . _:a <Author.name> "Ada" .` + "\n"
		post = `_:p <dgraph.type> "Post" . _:p <Post.slug> "a" . _:p <Post.title> "A" .` + "\n"
		json = `[{"dgraph.type": "Author", "Author.name": "Ada", "Author.friends":` + "\n"
	)
	for text, want := range map[string]string{
		ada + `_:b <dgraph.type> "author" .` + "\n" + `_:c <dgraph.type> "X" .`: `data:2: the schema has no type "author"; did you mean "Author"? (and 1 more like it)`,
		ada + post:                            `data:2: this Post lacks the dgraph.type "Entry"`,
		ada + `_:b <Author.name> "Bo" .`:      "data:2: this node has no dgraph.type",
		ada + `_:a <Author.friends> _:typo .`: "data:2: this Author.friends leads to a node that the file does not describe",
		ada + `_:b <dgraph.type> "Author" .`:  "data:2: this Author has no Author.name",
		post + `_:p <dgraph.type> "Entry" . _:p <Post.stage> "draft"^^<xs:string> .`: `data:2: Stage has no value "draft"; did you mean "DRAFT"?`,
		json + `{"Author.name": "Bo"}}]`:                                             "data:2: this node has no dgraph.type",
		json + `{"uid": "0x1"}}]`:                                                    "data:2: this Author.friends leads to a node",
		json + `{"dgraph.type": "Author", "Author.name": null}}]`:                    "data:2: this Author has no Author.name",

		ada + post + `_:p <dgraph.type> "Entry" . _:p <Post.stage> "DRAFT" . _:p <Post.author> _:a . _:s <dgraph.type> "dgraph.graphql" .`: "",
		json + `{"uid": "0x1f"}}, {"uid": 31, "dgraph.type": ["Author"], "Author.name": "Bo", "Post.views": 2.0}]`:                         "",
	} {
		db.DropData(t)
		printed := loadBlog(text)
		if !strings.HasPrefix(printed, "Loaded") || !strings.Contains(printed, want) || strings.Count(printed, "data:") != min(len(want), 1) {
			t.Errorf("%s\ngot  %s\nwant %s", text, printed, want)
		}
	}
}

func TestABadInputIsNamedAndNothingIsLoaded(t *testing.T) {
	loadBlog := blog(t)
	const (
		post     = `{"Post": [` + "\n" + `{"slug": "a", "title": "é"},` + "\n"
		mutation = `mutation { addPost(input: {slug: "a", title: "é"}) { numUids } }` + "\n"
	)
	for text, want := range map[string]string{
		post + `{"slug": "é", "title": 5}]}`:                                  "data:3:24: Post[1].title: expected String, found 5",
		post + `{"slug": "b", "title": "", "comments": [{}, {"txt": "a"}]}]}`: `data:3:53: Post[1].comments[1]: CommentRef has no field "txt"; did you mean "text"?`,
		post + `{"slug": "b"}]}`:                                              "data:3:1: Post[1]: AddPostInput needs the field title",
		post + `{"slug": "", "title": ""}]}`:                                  "data:3:1: Post[1]: the @id field Post.slug cannot be empty",
		post + `{"slug": "a", "title": "again"}]}`:                            "data:3:1: Post[1]: duplicate XID",
		post + `{"slug": "b", "slug": "c"}]}`:                                 `data:3:15: "slug" is given twice`,
		post + `null]}`:                                                       "data:3:1: Post[1]: expected AddPostInput!, found null",
		post + `{"slug": "b",}]}`:                                             "data:3:14: not valid JSON",
		post + `{"slug": "b", "title": ""}], "Authr": []}`:                    `data:3:30: the schema has no type "Authr"; did you mean "Author"?`,
		`{"posts": [{"slug": "a"}]}`:                                          `data:1:2: the schema has no type "posts"; did you mean "Post"?`,
		`{"Entry": [{}]}`:                                                     "data:1:2: Entry is not an object type",
		`{"Post": []}`:                                                        "data: the file has no records",

		`[{"name": "Ada", "posts": []}]`:                                 `data:1:2: this record does not say its type; list records under theirs, as in {"Author": [...]}`,
		`{"data": {"queryPost": []}}`:                                    `data:1:2: the schema has no type "data"; each key is a type, as in {"Author": [...]}`,
		`{"Author": [{"id": 1, "name": "Ada", "password": "a secret"}]}`: `data:1:20: Author[0]: AddAuthorInput has no field "id"; Dgraph makes the IDs`,
		`{"dgraph.type": "Post", "Post.views": 3.7}`:                     "data:1:39: Post.views: 3.7 is not a whole number",
		`{"dgraph.type": "Post", "Post.views": 9007199254740993.0}`:      "data:1:39: Post.views: 9007199254740993.0 would be rounded",
		`{"dgraph.type": "Post", "Post.slug": "a", "Post.slug": "b"}`:    `data:1:43: "Post.slug" is given twice`,
		`{"dgraph.type": "Post", "Post.slug": {"a": 1}}`:                 "data:1: Post.slug holds values, and this is a node",
		`_:p <Post.author> "Ada" .`:                                      "data:1: Post.author links to nodes, and this is a value",
		"name,age\nAda,3":                                                "data:1: this is not RDF, JSON or a GraphQL mutation",

		post + `{"slug": "b", "title": ""}], "Author": {"name": "Ada", "password": "a secret", "posts": [{"slug": "a"},` + "\n" + ` {"slug": "c"}]}}`: `data:4:2: Author[0].posts[1]: type Post requires a value for field title`,
		post + `{"slug": "b", "title": "", "author":` + "\n" + `{"name": "Ada", "password": "no"}}]}`:                                                 "data:4:1: Post[1].author: Author.password: ",

		mutation + mutation: "data:2:27: addPost.input[0]: ",
		mutation + `mutation { addPost(input: [{slug: "é", title: ""},` + "\n" + ` {slug: "a", title: ""}]) { numUids } }`: "data:3:2: addPost.input[1]: ",
		mutation + ` mutation { addPost(input: {slug: "é", title: 5}) { numUids } }`:                                       "data:2:47: ",
		mutation + "mutation { deletePost(filter: {}) { ...F } }\nfragment F on DeletePostPayload {\n nope }":              `data:4:2: Cannot query field "nope"`,
		mutation + `mutation { addPost(input: {slug: "b}) { numUids } }` + "\n":                                            "data:2:",
		mutation + "mutation { deletePost(filter: {}) { numUids }\n" + mutation:                                            "data:2:1: what starts here is never closed",
		mutation + "fragment F on Post { id\n" + mutation:                                                                  "data:2:1: what starts here is never closed",
		mutation + `{ queryPost { id } }`:                                                                                  "data:2:1: only mutations",
		mutation + `mutation($s: String!) { deletePost(filter: {slug: {eq: $s}}) { numUids } }`:                            "data:2:10: variable $s",
		mutation + `mutation { updatePost(input: {filter: {}, set: {titleDe: "a"}}) { numUids } }`:                         "data:2:12: updatePost: Post.title has languages",
	} {
		if got := loadBlog(text); !strings.HasPrefix(got, want) {
			t.Errorf("%s\ngot  %s\nwant %s", text, got, want)
		}
		wantJSON(t, db.DQL(t, `{q(func: has(dgraph.type)) @filter(type(Post) OR type(Author)) {uid}}`), `{"q": []}`)
	}
}

func TestDevTakesANewcomersFiles(t *testing.T) {
	t.Parallel()
	const schema = `type Author @generate(mutation: {add: false}) @auth(add: {rule: "{$ROLE: {eq: \"é\"}}"}) { name: String! @id, posts: [Post] @hasInverse(field: author) }
		type Post { title: String!, draft: Boolean, author: Author }
		# Dgraph.Authorization {"VerificationKey": "a-key", "Header": "X-Token", "Namespace": "app", "Algo": "HS256"}`
	c := inFolder(t, map[string]string{
		"schema.graphql": schema,
		"authors.json":   `{"Author": [{"name": "Ada", "posts": [{"title": "One", "draft": true}]}]}`,
		"more.graphql":   `mutation { addPost(input: {title: "Two", author: {name: "Ada"}}) { numUids } }`,
	})
	args := []string{"dev", "--schema", "schema.graphql", "--data", "authors.json", "--data", "more.graphql"}
	// A file that has been loaded need not fit a later schema.
	for _, schema := range []string{schema, strings.Replace(schema, "draft: Boolean, ", "", 1)} {
		save(t, c, "schema.graphql", schema)
		p := c.Serve(t, args...)
		wantJSON(t, p.Data(t, `{queryAuthor {posts {title author {name}}}}`),
			`{"queryAuthor": [{"posts": [{"title": "One", "author": {"name": "Ada"}}, {"title": "Two", "author": {"name": "Ada"}}]}]}`)
		harness.Contains(t, p.Ask(t, `mutation {addAuthor(input: {name: "Bo"}) {numUids}}`).Messages(), "addAuthor")
		if strings.Contains(p.Output(), "warning:") {
			t.Errorf("good files get a warning:\n%s", p.Output())
		}
		stop(t, p, syscall.SIGTERM, 0)
	}
}

func TestAddsRunAsIfOneAfterTheOther(t *testing.T) {
	loadBlog := blog(t)
	const ada = `mutation { addAuthor(input: {name: "Ada", password: "a secret", posts: [{slug: "0"}]}) { numUids } }`
	posts := filler(`mutation { addPost(input: {slug: "%d", title: "T", author: {name: "Bo", password: "another"}}) { numUids } }`)
	harness.Contains(t, loadBlog(ada+posts), "data:1:73: addAuthor.input[0].posts[0]: type Post requires a value for field title")
	harness.Contains(t, loadBlog(posts+ada), "Loaded 6001 mutations from data, which made 6002 nodes.")
	wantJSON(t, db.DQL(t, `{q(func: type(Author)) {name: Author.name posts: count(Author.posts)}}`), `{"q": [{"name": "Ada", "posts": 1}, {"name": "Bo", "posts": 5999}]}`)
}

func TestAFileTakesEveryFilterThatTheServerTakes(t *testing.T) {
	loadBlog := blog(t)
	harness.Contains(t, loadBlog(`
		mutation { addPost(input: [{slug: "kept", title: "T", tags: ["a"]}, {slug: "gone", title: "T", tags: ["a", "c"]}]) { numUids } }
		mutation { deletePost(filter: {tags: {gt: "b"}}) { numUids } }`), "Loaded 2 mutations")
	wantJSON(t, db.DQL(t, `{q(func: type(Post)) {slug: Post.slug}}`), `{"q": [{"slug": "kept"}]}`)
}
