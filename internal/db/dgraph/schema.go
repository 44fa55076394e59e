package dgraph

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/dql"
)

// Schema reads the live DQL schema. It makes sure of the absence of a predicate that is expected, or was there last time.
func (c *Client) Schema(ctx context.Context, expected ...string) (schema dql.Schema, err error) {
	if last := c.listed.Load(); last != nil {
		expected = slices.Concat(expected, *last)
	}
	if err := c.onAny(ctx, func(a *alpha) (err error) {
		read := func() (dql.Schema, error) { return c.schemaAt(ctx, a) }
		schema, err = read()
		if err == nil {
			schema, err = c.confirm(ctx, a, schema, expected, read)
		}
		return err
	}); err != nil {
		return dql.Schema{}, err
	}
	c.listed.Store(new(Names(schema)))
	return schema, nil
}

// Names returns the names of a schema's predicates.
func Names(schema dql.Schema) []string {
	names := make([]string, len(schema.Predicates))
	for i, p := range schema.Predicates {
		names[i] = p.Name
	}
	return names
}

func (c *Client) schemaAt(ctx context.Context, a *alpha) (dql.Schema, error) {
	var reply schemaReply
	t := c.Read()
	t.alpha = a
	err := t.Decode(ctx, "schema {}", &reply)
	return reply.read(), err
}

// schemaReply is Dgraph's answer to a schema query.
type schemaReply struct {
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

func (reply schemaReply) read() (schema dql.Schema) {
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
	return schema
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
	// A block that the ACLs drop is left out of the reply, where one that finds nothing is empty.
	if reply.Stored == nil && c.config.User != "" {
		return "", fmt.Errorf("the user %s may not read the GraphQL schema stored in Dgraph; give it read access to %s, or pass --schema", c.config.User, pred.Name)
	}
	// If there are several, Dgraph serves the newest.
	if n := len(reply.Stored); n > 0 && strings.TrimSpace(reply.Stored[n-1].Text) != "" {
		return reply.Stored[n-1].Text, nil
	}
	return "", ErrNoSchema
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
