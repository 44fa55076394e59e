//go:build web

package web

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func testRelayPagination(t *testing.T, node, dir string) {
	schema := filepath.Join(dir, "trees.graphql")
	harness.Must(t, os.WriteFile(schema, []byte(`
		type Tree { id: ID!, name: String! @id, leaves: [Leaf!] @hasInverse(field: tree) }
		type Leaf { id: ID!, text: String! @search(by: [exact]), tree: Tree }`), 0o600))
	gql2dql.Run(t, 0, []string{"apply", "--dgraph", alpha, "--schema", schema})
	server := gql2dql.Serve(t, "serve", "--dgraph", alpha, "--schema", schema)
	server.Data(t, `mutation { addTree(input: [
		{name: "oak", leaves: [{text: "d"}, {text: "a"}, {text: "c"}, {text: "e"}, {text: "b"}]}, {name: "elm", leaves: [{text: "bb"}]}
	]) { numUids } }`)

	// Each state is the rows in the client's cache, and the total.
	var states map[string]string
	harness.Must(t, json.Unmarshal(output(t, dir, node, "relay.js", server.URL+"/graphql"), &states))
	if diff := cmp.Diff(map[string]string{
		"forwards":  "ab/5 abcd/5 abcde/5",
		"backwards": "de/5 bcde/5 abcde/5",
		"edge":      "ab/5 abcd/5 abcde/5",
		"changing":  "ab/5 abcd/6 abcdef/6",
	}, states); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}
