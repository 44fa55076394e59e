package rewriter_test

import (
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter"
)

func vectorRewriter(t *testing.T) (*gqlschema.Schema, *rewriter.Rewriter) {
	t.Helper()
	const sdl = `type Clip { among: String! @id  vec: [Float!] @embedding @search(by: ["hnsw"])  raw: [Float!] @embedding }`
	schema, err := gqlschema.Load(gqlschema.Source{Name: "clips.graphql", Text: sdl})
	must(t, err)
	rw, err := rewriter.New(schema, rewriter.Options{})
	must(t, err)
	return schema, rw
}

func TestOnlyAChangedVectorIsWritten(t *testing.T) {
	schema, rw := vectorRewriter(t)
	const rows = `{"rows": [{"uid": "0x1"}, {"uid": "0x2"}, {"uid": "0x3"}]}`
	const stored = `{"values1": [{"uid": "0x1", "v": [1E-01, 2E+00]}, {"uid": "0x2", "v": [1E-01, 3E+00]}, {"uid": "0x3"}]}`
	for field, c := range map[string]struct {
		replies []string
		want    string
	}{
		"vec": {[]string{rows, stored}, `+0x2 Clip.vec "[0.1, 2]"; +0x3 Clip.vec "[0.1, 2]"`},
		// Without an index there is nothing to break, and so no need to read.
		"raw": {[]string{rows}, `+0x1 Clip.raw "[0.1, 2]"; +0x2 Clip.raw "[0.1, 2]"; +0x3 Clip.raw "[0.1, 2]"`},
	} {
		planned, err := rw.Rewrite(rewriter.Request{Query: "mutation { updateClip(input: {filter: {}, set: {" + field + ": [0.1, 2]}}) { numUids } }"})
		must(t, err)
		if got := brief(changesOf(t, model.Of(schema), plan.Of(planned).Fields[0].Write, c.replies)); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", field, got, c.want)
		}
	}
}

func TestAnIdentifierNamedAmongPicksTheNode(t *testing.T) {
	_, rw := vectorRewriter(t)
	planned, err := rw.Rewrite(rewriter.Request{Query: `{ querySimilarClipById(among: "a", by: vec, topK: 1) { among } }`})
	must(t, err)
	first := planned.Steps()[0].DQL
	if !strings.Contains(first, `eq(Clip.among, "a")`) || !strings.Contains(first, "similar_to") {
		t.Errorf("the first request does not search the index for that node's vector:\n%s", first)
	}
}
