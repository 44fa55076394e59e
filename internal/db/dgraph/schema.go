package dgraph

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/dql"
)

// Schema reads the live DQL schema.
func (c *Client) Schema(ctx context.Context) (dql.Schema, error) {
	var reply struct {
		Schema []struct {
			Predicate, Type                            string
			Tokenizer                                  []string
			IndexSpecs                                 []dql.Index `json:"index_specs"`
			List, Count, Lang, Reverse, Unique, Upsert bool
			NoConflict                                 bool `json:"no_conflict"`
		}
		Types []struct {
			Name   string
			Fields []struct{ Name string }
		}
	}
	var schema dql.Schema
	err := c.Read().Decode(ctx, "schema {}", &reply)
	for _, p := range reply.Schema {
		pred := dql.Predicate{
			Name: p.Predicate, Type: p.Type, Indexes: p.IndexSpecs, List: p.List, Count: p.Count,
			Lang: p.Lang, NoConflict: p.NoConflict, Reverse: p.Reverse, Unique: p.Unique, Upsert: p.Upsert,
		}
		for _, name := range p.Tokenizer {
			if !strings.HasPrefix(name, "hnsw") {
				pred.Indexes = append(pred.Indexes, dql.Index{Name: name})
			}
		}
		schema.Predicates = append(schema.Predicates, pred)
	}
	for _, t := range reply.Types {
		def := dql.TypeDef{Name: t.Name}
		for _, f := range t.Fields {
			def.Predicates = append(def.Predicates, f.Name)
		}
		schema.Types = append(schema.Types, def)
	}
	return schema, err
}

// ErrNoSchema means that no GraphQL schema was ever given to Dgraph's /admin.
var ErrNoSchema = errors.New("no GraphQL schema is stored in Dgraph; pass --schema, or post one to its /admin/schema")

// StoredSchemaName stands for a file's name in the errors of the stored schema.
const StoredSchemaName = "<schema in Dgraph>"

// StoredSchema reads the GraphQL schema that Dgraph's own endpoint serves.
func (c *Client) StoredSchema(ctx context.Context) (string, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, 10*time.Second, ErrNoAnswer)
	defer cancel()
	pred := dql.Pred{Name: "dgraph.graphql.schema"}
	query := dql.Query{Blocks: []dql.Block{{Name: "stored", Func: dql.Has(pred), Fields: []dql.Field{{Alias: "text", Source: pred}}}}}
	var reply struct{ Stored []struct{ Text string } }
	if err := c.Read().Decode(ctx, query.String(), &reply); err != nil {
		return "", err
	}
	// If there are several, Dgraph serves the newest.
	if n := len(reply.Stored); n > 0 && strings.TrimSpace(reply.Stored[n-1].Text) != "" {
		return reply.Stored[n-1].Text, nil
	}
	return "", ErrNoSchema
}

// Ping reports whether the cluster answers a query.
func (c *Client) Ping(ctx context.Context) error {
	query := dql.Query{Blocks: []dql.Block{{Name: "ping", Func: dql.UIDs(1), Fields: []dql.Field{{Source: dql.UID{}}}}}}
	_, err := c.Read().Query(ctx, query.String(), nil)
	return err
}

// PersistedQuery returns the operation that Dgraph's own endpoint has stored
// under a SHA-256. It is empty if there is none, or if Dgraph cannot say.
func (c *Client) PersistedQuery(ctx context.Context, hash string) string {
	if len(hash) != 64 {
		return ""
	}
	pred := dql.Pred{Name: "dgraph.graphql.p_query"}
	find := dql.Compare(dql.Eq, pred, dql.String(hash))
	query := dql.Query{Blocks: []dql.Block{{Name: "stored", Func: find, Fields: []dql.Field{{Alias: "text", Source: pred}}}}}
	var reply struct{ Stored [1]struct{ Text string } }
	if c.Read().Decode(ctx, query.String(), &reply) != nil {
		return ""
	}
	return strings.TrimPrefix(reply.Stored[0].Text, hash)
}
