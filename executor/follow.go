package executor

import (
	"context"
	"errors"
	"time"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/report"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// schemaSource returns the schema to serve, and the same pointer while that has not changed.
type schemaSource func(context.Context) (*gqlschema.Schema, error)

// storedSchema reads the schema that Dgraph's own endpoint serves.
func storedSchema(client *dgraph.Client) schemaSource {
	var lastText string
	var schema *gqlschema.Schema
	var fault error
	return func(ctx context.Context) (*gqlschema.Schema, error) {
		text, err := client.StoredSchema(ctx)
		if err != nil {
			return nil, err
		}
		if text != lastText || schema == nil && fault == nil {
			lastText = text
			schema, fault = gqlschema.Load(gqlschema.Source{Name: dgraph.StoredSchemaName, Text: text})
		}
		return schema, fault
	}
}

// follow serves each new version of a schema until ctx ends. One that
// fails to load is logged once, and leaves the one before it serving.
func (c *core) follow(ctx context.Context, source schemaSource, every time.Duration) {
	ticker := time.NewTicker(every)
	defer ticker.Stop()
	lastFault := ""
	// tried is the last schema that was offered, which is served unless the listed operations do not fit it.
	tried := c.options.Schema
	// triedFault is why that schema is not served, if it is not.
	var triedFault *error
	for {
		schema, err := source(ctx)
		switch {
		case ctx.Err() != nil:
			return
		case err != nil:
			lastFault = c.noteFault(err, lastFault)
		case schema == nil || schema == tried:
			lastFault = ""
			c.noSchema.Store(triedFault)
		default:
			tried, lastFault = schema, ""
			c.reload(ctx, schema)
			triedFault = c.noSchema.Load()
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

func (c *core) reload(ctx context.Context, schema *gqlschema.Schema) {
	if err := c.setSchema(ctx, schema); err != nil {
		c.noteFault(err, "")
		return
	}
	c.noSchema.Store(nil)
	c.metrics.reloads.WithLabelValues("ok").Inc()
	c.options.Log.Info("schema loaded")
}

// noteFault reports why a schema did not load, unless that is the same as last time, and returns its text.
func (c *core) noteFault(err error, last string) string {
	text := report.Text(err, "")
	if text != last {
		var fault error = schemaFault{text, err}
		c.noSchema.Store(&fault)
		c.metrics.reloads.WithLabelValues("error").Inc()
		c.options.Log.Error("cannot load the schema", "still_serving", c.current.Load() != nil, "error", text)
	}
	return text
}

func (c *core) SchemaState() (loaded time.Time, fault error) {
	if current := c.current.Load(); current != nil {
		loaded = current.loaded
	}
	if last := c.noSchema.Load(); last != nil {
		fault = *last
	}
	return loaded, fault
}

// schemaFault has the code of its cause, and hides the cause's GraphQL errors, which are not the request's.
type schemaFault struct {
	text  string
	cause error
}

func (f schemaFault) Error() string { return f.text }

func (f schemaFault) Is(target error) bool { return errors.Is(f.cause, target) }
