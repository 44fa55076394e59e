package server

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/dgraph"
	"github.com/gql2dql/gql2dql/internal/report"
)

// Origin is a place where a schema is kept, and may change.
type Origin struct {
	Read func(context.Context) ([]gqlschema.Source, error)
	// Prepare, if set, runs before a new schema is served, and may refuse it.
	Prepare func(context.Context, *gqlschema.Schema) error
	Every   time.Duration
	// Served is the text that is served already, if any.
	Served []gqlschema.Source
}

// Stored is the schema that Dgraph's own endpoint serves.
func Stored(client *dgraph.Client) Origin {
	return Origin{Every: time.Second, Read: func(ctx context.Context) ([]gqlschema.Source, error) {
		ctx, cancel := context.WithTimeoutCause(ctx, 10*time.Second, errNoAnswer)
		defer cancel()
		text, err := client.StoredSchema(ctx)
		return []gqlschema.Source{{Name: "<schema in Dgraph>", Text: text}}, err
	}}
}

// Follow serves each new version of a schema until ctx ends. One that fails
// to load is logged, and leaves the one before it serving.
func (s *Server) Follow(ctx context.Context, origin Origin) {
	seen, lastFault := origin.Served, ""
	// refused is why seen is not served, if it is not.
	var refused error
	ticker := time.NewTicker(origin.Every)
	defer ticker.Stop()
	for {
		sources, err := origin.Read(ctx)
		if err == nil && (!slices.Equal(sources, seen) || errors.Is(refused, dgraph.ErrUnavailable)) {
			if seen, refused = sources, s.load(ctx, origin, sources); refused == nil {
				s.metrics.reloads.WithLabelValues("ok").Inc()
				s.config.Log.Info("schema loaded")
			}
		}
		if err = cmp.Or(err, refused); err == nil {
			lastFault = ""
		} else if fault := report.Text(err, ""); ctx.Err() == nil && fault != lastFault {
			lastFault = fault
			var cause error = schemaFault{fault, err}
			s.noSchema.Store(&cause)
			s.metrics.reloads.WithLabelValues("error").Inc()
			s.config.Log.Error("cannot load the schema", "still_serving", s.current.Load() != nil, "error", fault)
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

func (s *Server) load(ctx context.Context, origin Origin, sources []gqlschema.Source) error {
	schema, err := gqlschema.Load(sources...)
	if err == nil && origin.Prepare != nil {
		err = origin.Prepare(ctx, schema)
	}
	if err != nil {
		return err
	}
	return s.SetSchema(schema)
}

// schemaFault has the code of its cause, and hides the cause's GraphQL errors, which are not the request's.
type schemaFault struct {
	text  string
	cause error
}

func (f schemaFault) Error() string { return f.text }

func (f schemaFault) Is(target error) bool { return errors.Is(f.cause, target) }
