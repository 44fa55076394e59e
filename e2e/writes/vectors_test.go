package writes

import (
	"encoding/json"
	"io"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/db/load"
	"github.com/gql2dql/gql2dql/rewriter"
)

const clips = `
	interface Media { k: String! @id  plays: Int  vec: [Float!] @embedding @search(by: ["hnsw(metric: euclidean)"]) }
	type Clip implements Media { seconds: Int }`

// A number such as 0.1 has more digits than Dgraph keeps.
var importClips = `addClip(upsert: true, input: ` + each(24, `{k: "c$", vec: [$.1, 0.1]}`) + `) { numUids }`

// inIndex returns how many clips Dgraph's own endpoint finds through the index.
func inIndex(t *testing.T) int {
	t.Helper()
	var reply struct{ Found []struct{ K string } }
	harness.Must(t, json.Unmarshal(db.BuiltIn.Data(t, `{ found: querySimilarClipByEmbedding(by: vec, topK: 99, vector: [0, 0]) { k } }`), &reply))
	return len(reply.Found)
}

func TestAnUnchangedVectorIsNotWritten(t *testing.T) {
	setUp(t, clips, nil, importClips)
	e := debug(t, clips)
	const one = `filter: {k: {eq: "c1"}}`
	for _, c := range []struct {
		field  string
		writes bool
	}{
		{importClips, false},
		{`updateClip(input: {` + one + `, set: {vec: [1.1, 0.1]}}) { numUids }`, false},
		{`updateClip(input: {` + one + `, set: {vec: [1.10000000001, 0.1], plays: 1}}) { numUids }`, false},
		{`updateMedia(input: {` + one + `, set: {vec: [1.1, 0.1]}, remove: {vec: null}}) { numUids }`, false},
		{`updateClip(input: {` + one + `, set: {vec: [1.1, 0.1]}, remove: {vec: [7, 7]}}) { numUids }`, false},
		{`updateClip(input: {` + one + `, set: {vec: [1.1, 1.2e-9]}}) { numUids }`, true},
		{`updateClip(input: {` + one + `, set: {vec: [1.1, 0]}}) { numUids }`, true},
		{`updateClip(input: {filter: {k: {in: ["c1", "c2"]}}, set: {vec: [1.1, 0]}}) { numUids }`, true},
	} {
		reply := e.Ask(t, operation(c.field))
		written := 0
		for _, request := range reply.Extensions.DQL {
			written += strings.Count(request.Text, "<Media.vec>")
		}
		if len(reply.Errors) > 0 || written > 1 || (written == 1) != c.writes {
			t.Errorf("%.100s\nwrote %d vectors: %v %s", c.field, written, reply.Extensions.DQL, reply.Messages())
		}
		if !c.writes && inIndex(t) != 24 {
			t.Fatalf("%.100s\nleft %d of 24 clips in the index", c.field, inIndex(t))
		}
	}
	expect(t, e, `updateClip(input: {filter: {k: {in: ["c1", "c2"]}}, set: {vec: [1.1, 0]}}) { numUids clip { k plays vec } }`,
		`{"updateClip": {"numUids": 2, "clip": [{"k": "c1", "plays": 1, "vec": [1.1, 0]}, {"k": "c2", "plays": null, "vec": [1.1, 0]}]}}`)
}

func TestDgraphLosesVectorsThatAreSetAgain(t *testing.T) {
	setUp(t, clips, nil, importClips)
	db.BuiltIn.Data(t, operation(importClips))
	if inIndex(t) == 24 {
		t.Error("Dgraph's index has kept every clip, so unchanged vectors may now be written")
	}
}

// A data file is one transaction, so a vector must be compared with what the file has written before.
func TestADataFileWritesOnlyChangedVectors(t *testing.T) {
	e := setUp(t, clips, nil, importClips)
	var options rewriter.Options
	plan.Tune(&options, load.Tuning())
	rw, err := rewriter.New(harness.Load(t, clips), options)
	harness.Must(t, err)
	rewrite := func(query string, variables []byte) (*plan.Plan, error) {
		planned, err := rw.Rewrite(rewriter.Request{Query: query, Variables: variables})
		if err != nil {
			return nil, err
		}
		return plan.Of(planned), nil
	}
	loadFile := func(fields string) {
		file, err := load.Parse("data.graphql", []byte(operation(fields)))
		harness.Must(t, err)
		harness.Must(t, file.Prepare(schema, rewrite))
		harness.Must(t, file.Load(t.Context(), db.Client, db.Pipeline(), io.Discard))
	}
	loadFile(importClips)
	if found := inIndex(t); found != 24 {
		t.Errorf("the index has %d of 24 clips", found)
	}
	loadFile(`away: updateClip(input: {filter: {k: {eq: "c1"}}, set: {vec: [5, 5]}}) { numUids }
		back: updateClip(input: {filter: {k: {eq: "c1"}}, set: {vec: [1.1, 0.1]}}) { numUids }`)
	expect(t, e, `{ getClip(k: "c1") { vec } }`, `{"getClip": {"vec": [1.1, 0.1]}}`)
}
