package remote

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func TestListedOperationsOnAStoredSchema(t *testing.T) {
	db.Install(t, schema(t, "reviews"))
	db.BuiltIn.Data(t, reviews)
	command := harness.Command{Binary: harness.Build(t), Dir: t.TempDir()}
	write := func(name, text string) {
		harness.Must(t, os.WriteFile(filepath.Join(command.Dir, name), []byte(text), 0o600))
	}
	const add = `mutation Add($n: Int!) { addShelf(input: {number: $n, label: "new"}) { numUids } }`
	const sdl = `query __ApolloGetServiceDefinition__ { _service { sdl } }`
	labels := entities(`... on Shelf { label }`)
	write("listed.graphql", add+sdl+labels)
	write("old.graphql", "query Old {\n  queryShelf { colour }\n}")
	serve := []string{"serve", "--dgraph", db.Addresses()[0], "--allow-operations", "listed.graphql"}

	command.Run(t, 1, append(serve, "--allow-operations", "old.graphql", "--listen", "127.0.0.1:0"), "\nold.graphql:2:16: the listed query Old cannot run")

	p := command.Serve(t, serve...)
	p.AwaitReady(t)
	p.Data(t, add, `{"n": 1}`)
	p.Data(t, sdl)
	refused := p.Ask(t, `mutation Add($n: Int!) { addShelf(input: {number: $n, label: "other"}) { numUids } }`, `{"n": 2}`)
	harness.Contains(t, refused.Messages(), "differs from the listed Add")
	expect(t, p.Ask(t, labels, representations("Shelf", "number", "1", "2")), `{"_entities": [{"label": "new"}, null]}`, "")
}
