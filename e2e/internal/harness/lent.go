package harness

import (
	"context"
	"encoding/json"
	"os"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

const lentVariable = "E2E_LENT_CLUSTER"

type lentCluster struct {
	Zero   *localdb.Node
	Alphas []*localdb.Node
}

// Lend returns an environment entry that makes [Main] in another process use db, in place of a Dgraph of its own.
func (db *DB) Lend(t T) string {
	t.Helper()
	text, err := json.Marshal(lentCluster{db.Zero, db.Alphas})
	Must(t, err)
	return lentVariable + "=" + string(text)
}

// borrow returns the cluster that was lent to this process, or nil.
func borrow(t T) *DB {
	t.Helper()
	text, lent := os.LookupEnv(lentVariable)
	if !lent {
		return nil
	}
	var cluster lentCluster
	Must(t, json.Unmarshal([]byte(text), &cluster))
	db := &DB{Cluster: &localdb.Cluster{Zero: cluster.Zero, Alphas: cluster.Alphas}, BuiltIn: Endpoint{URL: "http://" + cluster.Alphas[0].HTTP}, borrowed: true}
	db.connect(t)
	return db
}

// spread gives every other new predicate of a schema to a borrowed cluster's last group, and the rest to the first.
// A tablet goes to the group that first names it, and stays there through a drop.
func (db *DB) spread(t T, sdl string) {
	t.Helper()
	if !db.borrowed {
		return
	}
	schema, err := gqlschema.Load(gqlschema.Source{Name: "schema.graphql", Text: sdl})
	if err != nil {
		return // The test is about a schema that does not load.
	}
	placed := map[string]bool{}
	for _, group := range db.Groups(t) {
		for tablet := range group.Tablets {
			placed[tablet] = true
		}
	}
	var shares [2]dql.Schema
	for i, p := range model.Of(schema).Storage.Predicates {
		if !placed["0-"+p.Name] {
			shares[i%2].Predicates = append(shares[i%2].Predicates, dql.Predicate{Name: p.Name, Type: p.Type})
		}
	}
	for i, alpha := range []*localdb.Node{db.Alphas[0], db.Alphas[len(db.Alphas)-1]} {
		if len(shares[i].Predicates) > 0 {
			Must(t, db.Via(t, alpha).Client.Alter(context.Background(), shares[i].String()))
		}
	}
}
