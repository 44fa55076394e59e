package queries

import (
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/rewriter"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// runExamples sends each operation of a page in turn, and compares the reply with the block below it.
// That block holds the data as JSON, or else the code of an error or a part of its message.
func runExamples(t *testing.T, endpoint harness.Endpoint, page harness.Page) {
	t.Helper()
	if len(page.Code("graphql")) == 0 {
		t.Fatal("the page has no examples")
	}
	for i, block := range page.Blocks {
		if block.Language != "graphql" {
			continue
		}
		want, found := page.Result(i)
		if !found {
			t.Fatalf("this operation has no answer below it:\n%s", block.Text)
		}
		if want.Language == "json" {
			sameAnswer(t, block.Text, endpoint.Data(t, block.Text), want.Text)
			continue
		}
		reply := endpoint.Ask(t, block.Text)
		if len(reply.Errors) == 0 {
			t.Fatalf("%s\ngot %s, want the error %s", block.Text, reply.Data, want.Text)
		}
		harness.Contains(t, reply.Errors[0].Extensions.Code+" "+reply.Messages(), strings.TrimSpace(want.Text))
	}
}

func TestExamplesInTheDocs(t *testing.T) {
	// Some examples are on the folders, which share no name with the blog.
	sdl := harness.Read(t, blog+"/schema.graphql") + harness.Read(t, folders+"/schema.graphql")
	db.Apply(t, sdl)
	db.LoadFile(t, blog+"/data.rdf")
	db.LoadFile(t, folders+"/data.rdf")
	readme := harness.ReadPage(t, root+"README.md")
	for _, endpoint := range everyStrategy(t, sdl) {
		runExamples(t, endpoint, readme)
		runExamples(t, endpoint, harness.ReadPage(t, root+"docs/reference/queries.md"))
		runExamples(t, endpoint, harness.ReadPage(t, root+"docs/reference/filters.md"))
	}

	rw, err := rewriter.New(harness.Load(t, sdl), rewriter.Options{})
	harness.Must(t, err)
	planned, err := rw.Rewrite(rewriter.Request{Query: readme.Code("graphql")[0]})
	harness.Must(t, err)
	shown := readme.Code("dql")[0]
	harness.Contains(t, shown, planned.String())
	harness.Contains(t, string(db.DQL(t, shown)), "Ada", "Chie")

	// These change the data, so they come last.
	runExamples(t, db.Serve(t, sdl, nil), harness.ReadPage(t, root+"docs/reference/mutations.md"))
}

func TestTheExamplesOfSimilarityQueries(t *testing.T) {
	page := harness.ReadPage(t, root+"docs/how-to/search-by-similarity.md")
	for _, endpoint := range everyStrategy(t, install(t, root+"examples/films")) {
		runExamples(t, endpoint, page)
	}
}

func TestTheExamplesOfSafeWrites(t *testing.T) {
	page := harness.ReadPage(t, root+"docs/how-to/write-safely.md")
	sdl := page.Blocks[0].Text
	page.Blocks = page.Blocks[1:]
	db.Apply(t, sdl)
	runExamples(t, db.Serve(t, sdl, nil), page)
}
