package executor

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/gql2dql/gql2dql/executor/internal/engine"
	"github.com/gql2dql/gql2dql/executor/internal/monitor"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/allow"
	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/pipeline"
	"github.com/gql2dql/gql2dql/internal/tracing"
	"github.com/gql2dql/gql2dql/rewriter"
)

// served is all that depends on the schema. It implements [pipeline.Served].
type served struct {
	*core
	schema    *gqlschema.Schema
	loaded    time.Time
	rewriters map[rewriter.Strategy]*rewriter.Rewriter
	monitor   *monitor.Monitor
	stop      context.CancelFunc
	// timedOut holds the hashes of requests that have run out of time while their pairs were being checked.
	timedOut *lru.Cache[[sha256.Size]byte, struct{}]
}

// setSchema starts to serve a schema until ctx ends, without disturbing the requests in flight.
func (c *core) setSchema(ctx context.Context, schema *gqlschema.Schema) error {
	o := &c.options
	ctx, stop := context.WithCancel(ctx)
	next := &served{core: c, schema: schema, loaded: time.Now(), rewriters: map[rewriter.Strategy]*rewriter.Rewriter{}, stop: stop}
	next.timedOut, _ = lru.New[[sha256.Size]byte, struct{}](mostTimedOut) // It fails only for a size that is not positive.
	next.monitor = monitor.New(monitor.Config{Client: c.client, Mode: monitor.Mode(o.Inverse), VerifyEvery: o.VerifyEvery, Eager: o.WaitForPairs, Log: o.Log}, next.Model())
	for _, strategy := range []rewriter.Strategy{rewriter.Auto, rewriter.Cascade, rewriter.Inverse} {
		options := rewriter.Options{Strategy: strategy, Explain: o.Debug, AllowHiddenWrites: o.AllowHiddenWrites}
		plan.Tune(&options, plan.Tuning{Limits: c.engine.Limits, Database: next.monitor, Partial: true, NoIntrospection: o.DisableIntrospection, ServiceView: model.ServiceView(o.ServiceSDL)})
		next.rewriters[strategy], _ = rewriter.New(schema, options) // It fails only for an unknown strategy.
	}
	if err := c.checkList(next.rewriters[rewriter.Auto]); err != nil {
		stop()
		return err
	}
	if next.Model().HasLambdas && o.LambdaURL == "" {
		o.Log.Warn("the schema has @lambda or @lambdaOnMutate, and without --lambda-url the operations that need them are refused")
	}
	for _, warning := range schema.Warnings() {
		o.Log.Warn(warning)
	}
	c.background.Go(func() { next.monitor.Run(ctx) })
	if old := c.current.Swap(next); old != nil {
		old.stop()
	}
	return nil
}

func (s *served) Model() *model.Schema { return model.Of(s.schema) }

func (s *served) Plan(ctx context.Context, request pipeline.Request) (*plan.Plan, error) {
	ctx, leave, err := s.admit(ctx, request)
	if err != nil {
		return nil, err
	}
	defer leave()
	if _, err := s.screen(ctx, &request); err != nil {
		return nil, err
	}
	return s.rewrite(ctx, request)
}

// rewrite plans a request in a span of its own, and names the request's span.
func (s *served) rewrite(ctx context.Context, request pipeline.Request) (*plan.Plan, error) {
	span := tracing.Plan(ctx)
	defer span.End()
	planned, err := s.runRewriter(ctx, request)
	if err != nil {
		span.Fail(cmp.Or(pipeline.Code(err), tracing.OtherError))
	}
	s.nameSpan(tracing.Of(ctx), request, planned)
	return planned, err
}

func (s *served) runRewriter(ctx context.Context, request pipeline.Request) (*plan.Plan, error) {
	rw := s.rewriters[s.options.Strategy]
	if request.Strategy != "" {
		rw = s.rewriters[rewriter.Strategy(request.Strategy)]
		if rw == nil || !s.options.Debug {
			return nil, errors.New("extensions.strategy needs a server with --debug, and one of auto, cascade and inverse")
		}
	}
	// The copy shares the caches.
	charged := *rw
	plan.Charge(&charged, memory.Of(ctx))
	planned, err := charged.Rewrite(rewriter.Request{
		Query: request.Query, OperationName: request.OperationName, Variables: request.Variables, Claims: request.Claims,
	})
	if err != nil {
		return nil, err
	}
	return plan.Of(planned), nil
}

// execution is one request, as far as it has got.
type execution struct {
	*served
	request pipeline.Request
	start   time.Time

	listed *allow.Operation
	plan   *plan.Plan
	// generation is that of the live DQL schema by which the plan was made, and planning how long that took.
	generation uint64
	planning   time.Duration
	result     engine.Result
}

func (s *served) Execute(ctx context.Context, request pipeline.Request) pipeline.Result {
	ctx, cancel := pipeline.WithTimeout(ctx, s.options.Timeout)
	defer cancel()
	ctx, leave, err := s.admit(ctx, request)
	if err != nil {
		return pipeline.Result{Errors: pipeline.List(err)}
	}
	defer leave()
	x := &execution{served: s, request: request, start: time.Now()}
	if err := x.run(ctx); err != nil {
		return pipeline.Result{Errors: pipeline.List(err), Plan: x.plan, Listed: x.listed}
	}
	x.result.Listed = x.listed
	s.metrics.observeRun(&x.result)
	if s.options.Debug {
		x.result.Extensions = x.debugTrace()
	}
	return x.result.Result
}

// run plans by the database's own schema, which other tools may alter at any time.
func (x *execution) run(ctx context.Context) (err error) {
	defer pipeline.Survive(x.options.Log, &err)
	x.listed, err = x.screen(ctx, &x.request)
	if err != nil {
		return err
	}
	if err := x.makePlan(ctx); err != nil {
		return err
	}
	if x.plan.Mutation && x.request.ReadOnly {
		return pipeline.ErrReadOnly
	}
	if x.plan.Mutation || len(x.plan.Fetches) > 0 {
		x.monitor.Refresh(ctx)
	}
	if x.mayYield(ctx) {
		return x.runYielding(ctx)
	}
	return x.runOrReplan(ctx)
}

// runOrReplan runs a query once more if Dgraph has refused it because an index or a @reverse has just gone.
// A mutation may have committed some of its fields by then, so the engine repeats only the one that was refused.
func (x *execution) runOrReplan(ctx context.Context) error {
	sent := time.Now()
	if err := x.runCurrentPlan(ctx); err != nil {
		return err
	}
	if x.plan.Mutation || !x.result.RefusedByDgraph() {
		return nil
	}
	x.monitor.ReadSince(ctx, sent)
	if !x.outdated() {
		return nil
	}
	return x.runCurrentPlan(ctx)
}

// NewerPlan implements [engine.Replanner].
func (x *execution) NewerPlan(ctx context.Context) *plan.Plan {
	x.monitor.ReadSince(ctx, time.Now())
	if !x.outdated() || x.makePlan(ctx) != nil {
		return nil
	}
	return x.plan
}

func (x *execution) makePlan(ctx context.Context) error {
	start := time.Now()
	x.generation = x.monitor.Generation()
	planned, err := x.rewrite(ctx, x.request)
	if err != nil {
		return err
	}
	x.plan, x.planning = planned, time.Since(start)
	return nil
}

func (x *execution) outdated() bool { return x.monitor.Generation() != x.generation }

// runCurrentPlan plans again first, if the live schema has changed since the plan was made.
func (x *execution) runCurrentPlan(ctx context.Context) error {
	if x.outdated() {
		if err := x.makePlan(ctx); err != nil {
			return err
		}
	}
	x.result = x.engine.Run(ctx, x.plan, x, x.request.Header, x.request.Buffer)
	return nil
}
