package doctor

import (
	"context"
	"fmt"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/data/write"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
)

// mostSought bounds the search for all of an index's vectors, which Dgraph holds in memory.
const mostSought = 20_000

// vectorIndexes finds the vector indexes that have lost nodes. Dgraph cuts
// the links to other nodes when a vector is set again or deleted.
func (c *Checkup) vectorIndexes(ctx context.Context) error {
	for _, want := range c.Schema.Storage.Predicates {
		p := c.liveOf(want)
		if !write.HasVectorIndex(p) {
			continue
		}
		c.progress("the vector index of " + p.Name)
		if err := c.vectorIndex(ctx, p); err != nil {
			return fmt.Errorf("checking the vector index of %s: %w", p.Name, err)
		}
	}
	return nil
}

func (c *Checkup) vectorIndex(ctx context.Context, p dql.Predicate) error {
	search, err := c.searchAll(ctx, p)
	if err != nil || search.healthy() {
		return err
	}
	cure := "doctor --repair rebuilds it"
	if c.Repair {
		c.progress("the vector index of " + p.Name + " again, once it is rebuilt")
		if err := c.rebuild(ctx, p); err != nil {
			return err
		}
		fmt.Fprintf(c.Out, "%s: rebuilt the vector index\n", p.Name)
		search, err = c.searchAll(ctx, p)
		if err != nil || search.healthy() {
			return err
		}
		cure = "rebuilding it did not help, which happens when many vectors are equal"
	}
	c.finding(nil, "%s: the vector index has lost nodes, so searches are slow or miss them: one for %d found %d; %s",
		p.Name, search.sought, search.found, cure)
	return nil
}

// fullSearch is the outcome of asking an index for as many nodes as have a vector.
type fullSearch struct{ sought, found int }

// healthy lets an index miss one node in a hundred, since even a new one is approximate.
func (s fullSearch) healthy() bool { return 100*(s.sought-s.found) <= s.sought }

func (c *Checkup) searchAll(ctx context.Context, p dql.Predicate) (fullSearch, error) {
	pred := dql.Pred{Name: p.Name}
	id := []dql.Field{{Source: dql.UID{}}}
	txn := c.Client.Read()

	var stored struct {
		Holders record.Nodes
		First   []struct{ Vector []float64 }
	}
	list := dql.Query{Blocks: []dql.Block{
		{Name: "holders", Func: dql.Has(pred), Page: dql.Page{First: mostSought}, Fields: id},
		{Name: "first", Func: dql.Has(pred), Page: dql.Page{First: 1}, Fields: []dql.Field{{Alias: "vector", Source: pred}}},
	}}
	if err := txn.Decode(ctx, list.String(), &stored); err != nil || len(stored.First) == 0 {
		return fullSearch{}, err
	}

	const target dql.Param = "target"
	sought := len(stored.Holders)
	search := dql.Query{
		Params: []dql.ParamDecl{{Name: target, Type: "float32vector", Default: dql.Vector(stored.First[0].Vector)}},
		Blocks: []dql.Block{{Name: "nodes", Func: dql.SimilarTo(pred, int64(sought), target, 0, -1), Fields: id}},
	}
	var reply pageReply
	err := txn.Decode(ctx, search.String(), &reply)
	return fullSearch{sought: sought, found: len(reply.Nodes)}, err
}

// rebuild drops a vector index and adds it again, since Dgraph ignores a definition that has not changed.
func (c *Checkup) rebuild(ctx context.Context, p dql.Predicate) error {
	bare := p
	bare.Indexes = nil
	if err := c.Client.Alter(ctx, dql.Schema{Predicates: []dql.Predicate{bare}}.String()); err != nil {
		return err
	}
	if _, err := migrate.Apply(ctx, c.Client, dql.Schema{Predicates: []dql.Predicate{p}}); err != nil {
		return fmt.Errorf("it was dropped to be rebuilt, and gql2dql apply adds it again: %w", err)
	}
	return nil
}
