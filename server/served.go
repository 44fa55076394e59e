package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/settings"
	"github.com/gql2dql/gql2dql/rewriter"
	"github.com/gql2dql/gql2dql/server/internal/monitor"
	"github.com/gql2dql/gql2dql/server/internal/tokens"
)

// served is all that depends on the schema. A request keeps the one that it began with.
type served struct {
	model     *model.Schema
	rewriters map[rewriter.Strategy]*rewriter.Rewriter
	monitor   *monitor.Monitor
	verifier  *tokens.Verifier
	stop      context.CancelFunc
}

// setSchema starts to serve a schema, without disturbing the requests in flight.
func (s *Server) setSchema(schema *gqlschema.Schema) error {
	ctx, stop := context.WithCancel(s.life)
	next := &served{model: model.Of(schema), rewriters: map[rewriter.Strategy]*rewriter.Rewriter{}, stop: stop}
	next.monitor = monitor.New(monitor.Config{Client: s.client, Mode: s.config.Inverse, VerifyEvery: s.config.VerifyEvery, Log: s.log}, next.model)
	for _, strategy := range []rewriter.Strategy{rewriter.Auto, rewriter.Cascade, rewriter.Inverse} {
		options := rewriter.Options{Strategy: strategy, Explain: s.config.Debug}
		plan.Tune(&options, plan.Tuning{
			Limits: s.config.Limits, Database: next.monitor, NoIntrospection: s.config.NoIntrospection, Partial: true,
			HiddenWrites: s.config.HiddenWrites == settings.AllowHidden,
		})
		var err error
		if next.rewriters[strategy], err = rewriter.New(schema, options); err != nil {
			stop()
			return err
		}
	}
	if auth := next.model.Authorization; auth != nil {
		next.verifier = tokens.New(ctx, auth, s.log, s.places...)
	} else if len(s.places) > 0 {
		s.log.Warn("--claim has no effect, since the schema has no # Dgraph.Authorization line")
	}
	if next.model.HasLambdas && s.config.LambdaURL == "" {
		s.log.Warn("the schema has @lambda or @lambdaOnMutate, and without --lambda-url the operations that need them are refused")
	}
	for _, warning := range schema.Warnings() {
		s.log.Warn(warning)
	}
	s.background.Go(func() { next.monitor.Run(ctx) })
	if old := s.current.Swap(next); old != nil {
		old.stop()
	}
	return nil
}

var (
	errStarting = errors.New("the server is starting")
	errClosed   = errors.New("the server is closed")
)

// schema returns what is served, or why nothing is.
func (s *Server) schema() (*served, error) {
	if s.life.Err() != nil {
		return nil, errClosed
	}
	if current := s.current.Load(); current != nil {
		return current, nil
	}
	cause := cmp.Or(s.noSchema.Load(), &errStarting)
	return nil, fmt.Errorf("no schema is loaded yet: %w", *cause)
}
