package main

import (
	"bufio"
	"context"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
)

var keptIn = flag.String("keep", "", "folder that keeps the bulk-loaded graphs for later runs; empty it after a change to a graph")

// node is the uid of a node that has been written.
type node uint64

// triples writes a graph as RDF. Its nodes get their uids in the order in which they are made.
type triples struct {
	*bufio.Writer
	last node
}

func (t *triples) node(typ string) node {
	t.last++
	t.value(t.last, "dgraph.type", typ)
	return t.last
}

func (t *triples) value(n node, pred string, value any) {
	fmt.Fprintf(t, "<%#x> <%s> %q .\n", n, pred, fmt.Sprint(value))
}

func (t *triples) edge(from node, pred string, to node) {
	fmt.Fprintf(t, "<%#x> <%s> <%#x> .\n", from, pred, to)
}

func (t *triples) pair(from node, pred, back string, to node) {
	t.edge(from, pred, to)
	t.edge(to, back, from)
}

// firstUID leaves room for the node in which the bulk loader stores the GraphQL schema.
const firstUID = 1 << 20

func tempDir(t harness.T, parent string) string {
	dir, err := os.MkdirTemp(parent, "gql2dql-bench-")
	harness.Must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

// folder returns the graph's bulk-loaded folder, which it makes unless an earlier run has kept it.
func (g graph) folder(t harness.T, reversePairs bool) string {
	store := *keptIn
	if store == "" {
		store = tempDir(t, "")
	}
	store, err := filepath.Abs(store)
	harness.Must(t, err)
	dir := filepath.Join(store, strings.ReplaceAll(g.name, ",", ""))
	if reversePairs {
		dir += "-reverse"
	}
	if _, err := os.Stat(dir); err == nil {
		return dir
	}

	start := time.Now()
	harness.Must(t, os.MkdirAll(store, 0o750))
	scratch := tempDir(t, store)
	loaded := filepath.Join(scratch, "loaded")
	files, nodes := g.writeFiles(t, scratch, reversePairs)
	harness.Must(t, localdb.BulkLoad(context.Background(), harness.DgraphBinary(t), loaded, files))
	// Only a whole load gets the name that later runs look for.
	harness.Must(t, os.Rename(loaded, dir))
	harness.Must(t, os.RemoveAll(scratch))
	fmt.Fprintf(os.Stderr, "bulk-loaded %d nodes into %s in %.0f s\n", nodes, dir, time.Since(start).Seconds())
	return dir
}

func (g graph) writeFiles(t harness.T, dir string, reversePairs bool) (files localdb.BulkFiles, nodes int) {
	files.RDF = filepath.Join(dir, "data.rdf")
	files.DQLSchema = filepath.Join(dir, "schema.dql")
	files.GraphQLSchema = filepath.Join(dir, "schema.graphql")
	storage := migrate.WithReverse(model.Of(harness.Load(t, g.sdl)), false, reversePairs)
	for i, p := range storage.Predicates {
		storage.Predicates[i].Reverse = p.Reverse || slices.Contains(g.reversed, p.Name)
	}
	harness.Must(t, os.WriteFile(files.DQLSchema, []byte(storage.String()), 0o600))
	harness.Must(t, os.WriteFile(files.GraphQLSchema, []byte(g.sdl), 0o600))

	file, err := os.Create(files.RDF)
	harness.Must(t, err)
	rdf := &triples{Writer: bufio.NewWriter(file), last: firstUID}
	g.write(rdf)
	harness.Must(t, rdf.Flush())
	harness.Must(t, file.Close())
	return files, int(rdf.last - firstUID)
}

// startOn starts a Dgraph on a copy of a bulk-loaded folder.
func startOn(t harness.T, folder string) *harness.DB {
	dir := tempDir(t, "")
	harness.Must(t, os.CopyFS(dir, os.DirFS(folder)))
	db := harness.Start(t, localdb.Options{Dir: dir})
	harness.Eventually(t, "Dgraph's own endpoint", func() bool { return len(db.BuiltIn.Ask(t, "{__typename}").Errors) == 0 })
	return db
}

// diskMB returns the size of the Alpha's data in a bulk-loaded folder.
func diskMB(t harness.T, folder string) float64 {
	var bytes int64
	harness.Must(t, filepath.Walk(filepath.Join(folder, "alpha1", "p"), func(_ string, info fs.FileInfo, err error) error {
		if err == nil && filepath.Ext(info.Name()) == ".sst" {
			bytes += info.Size()
		}
		return err
	}))
	return float64(bytes) / 1e6
}
