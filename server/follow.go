package server

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/report"
	"github.com/gql2dql/gql2dql/internal/data/settings"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// storedSchema is the one that Dgraph's own endpoint serves.
func (s *Server) storedSchema() *settings.Origin {
	return &settings.Origin{Every: time.Second, Read: func(ctx context.Context) ([]settings.Source, error) {
		text, err := s.client.StoredSchema(ctx)
		return []settings.Source{{Name: dgraph.StoredSchemaName, Text: text}}, err
	}}
}

// follow serves each new version of a schema until the server closes. One that
// fails to load is logged, and leaves the one before it serving.
func (s *Server) follow(origin *settings.Origin) {
	ctx := s.life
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
				s.log.Info("schema loaded")
			}
		}
		if err = cmp.Or(err, refused); err == nil {
			lastFault = ""
		} else if fault := report.Text(err, ""); ctx.Err() == nil && fault != lastFault {
			lastFault = fault
			var cause error = schemaFault{fault, err}
			s.noSchema.Store(&cause)
			s.metrics.reloads.WithLabelValues("error").Inc()
			s.log.Error("cannot load the schema", "still_serving", s.current.Load() != nil, "error", fault)
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

func (s *Server) load(ctx context.Context, origin *settings.Origin, sources []settings.Source) error {
	converted := make([]gqlschema.Source, len(sources))
	for i, source := range sources {
		converted[i] = gqlschema.Source(source)
	}
	schema, err := gqlschema.Load(converted...)
	if err == nil && origin.Prepare != nil {
		err = origin.Prepare(ctx, model.Of(schema))
	}
	if err != nil {
		return err
	}
	return s.setSchema(schema)
}

// schemaFault has the code of its cause, and hides the cause's GraphQL errors, which are not the request's.
type schemaFault struct {
	text  string
	cause error
}

func (f schemaFault) Error() string { return f.text }

func (f schemaFault) Is(target error) bool { return errors.Is(f.cause, target) }
