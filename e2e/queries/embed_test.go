package queries

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func TestTheEmbeddingExampleAnswersANestedFilter(t *testing.T) {
	install(t, blog)
	binary := filepath.Join(t.TempDir(), "embed")
	if output, err := exec.Command("go", "build", "-o", binary, root+"examples/embed").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	p := harness.Command{Binary: binary}.Start(t, "-dgraph", db.Alphas[0].GRPC, "-schema", blog+"/schema.graphql", "-listen", "127.0.0.1:0")
	p.Await(t, "/api/graphql")
	app := harness.Endpoint{URL: regexp.MustCompile(`http://\S+/api`).FindString(p.Output())}
	if got := leaves(app.Ask(t, `{ queryAuthor(filter: {posts: {comments: {stars: {eq: 5}}}}, order: {asc: name}) { name } }`)); got != "Ada Chie" {
		t.Errorf("got %q", got)
	}
	if p.Signal(t, os.Interrupt); p.Wait(t) != 0 {
		t.Errorf("it did not end cleanly:\n%s", p.Output())
	}
}
