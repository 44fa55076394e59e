package dev

import (
	"context"
	"errors"
	"slices"

	"github.com/gql2dql/gql2dql/cmd/gql2dql/internal/schemafile"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
)

// watchedSchema is the schema's files as they were last read, and what came of them.
type watchedSchema struct {
	paths  []string
	client *dgraph.Client

	sources []gqlschema.Source
	schema  *gqlschema.Schema
	fault   error
}

// current reads the files. If they have changed, it loads them and applies them to Dgraph.
func (w *watchedSchema) current(ctx context.Context) (*gqlschema.Schema, error) {
	sources, err := schemafile.Sources(w.paths)
	if err != nil {
		return nil, err
	}
	if slices.Equal(sources, w.sources) && !errors.Is(w.fault, dgraph.ErrUnavailable) {
		return w.schema, w.fault
	}
	w.sources = sources
	w.schema, w.fault = gqlschema.Load(sources...)
	if w.fault == nil {
		_, w.fault = migrate.Apply(ctx, w.client, model.Of(w.schema).Storage)
	}
	return w.schema, w.fault
}
