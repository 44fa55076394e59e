package executor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gql2dql/gql2dql/executor/internal/engine"
	"github.com/gql2dql/gql2dql/executor/internal/remote"
	"github.com/gql2dql/gql2dql/internal/data/allow"
	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/pipeline"
	"github.com/gql2dql/gql2dql/internal/tracing"
)

// core holds what outlasts a change of schema. It implements [pipeline.Pipeline].
type core struct {
	options Options
	client  *dgraph.Client
	engine  *engine.Engine
	metrics *metrics
	memory  *memory.Budget
	tracer  *tracing.Tracer

	// list is nil if every operation may run. Misfits counts its operations that the
	// last schema cannot run, and misfit has their faults if no schema is served for that.
	list    *allow.List
	misfits atomic.Int64
	misfit  chan error

	current  atomic.Pointer[served]
	noSchema atomic.Pointer[error]
	// pairsChecked is set once no pair awaits its first check.
	pairsChecked atomic.Bool

	// closed is set by close, which also ends the work in background.
	closed     atomic.Bool
	end        context.CancelFunc
	background sync.WaitGroup
}

func newCore(options Options) (*core, error) {
	options, optionsErr := options.withDefaults()
	limits, limitsErr := options.Limits.resolved()
	list, listErr := loadList(options.AllowOperations)
	if err := errors.Join(optionsErr, limitsErr, listErr); err != nil {
		return nil, err
	}
	client, err := dgraph.Open(dgraph.Config{
		Addresses: options.Addresses, TLS: options.TLS, AuthToken: options.AuthToken,
		User: options.User, Password: options.Password, Namespace: options.Namespace,
		MaxReplyBytes: limits.ReplyBytes, RepliesAtOnce: max(options.MaxMemoryBytes/limits.ReplyBytes, 1), Log: options.Log,
	})
	if err != nil {
		return nil, err
	}
	c := &core{options: options, client: client, tracer: tracing.New(options.TracerProvider)}
	c.list, c.misfit = list, make(chan error, 1)
	c.memory = memory.NewBudget(options.MaxMemoryBytes, "the memory of the requests in flight")
	c.metrics = newMetrics(c)
	services := remote.New(remote.Config{
		LambdaURL: options.LambdaURL, AtOnce: limits.RemoteCalls, ReplyBytes: limits.ReplyBytes,
		Timeout: options.Timeout, Log: options.Log, Observe: c.metrics.observeCall,
	})
	c.engine = &engine.Engine{Client: client, Remote: services, Limits: limits, Debug: options.Debug}

	life, end := context.WithCancel(context.Background())
	c.end = end
	if options.Schema != nil {
		if err := c.setSchema(life, options.Schema); err != nil {
			return nil, errors.Join(err, c.close())
		}
	}
	switch {
	case options.FollowSchema != nil:
		c.background.Go(func() { c.follow(life, options.FollowSchema, 250*time.Millisecond) })
	case options.Schema == nil:
		c.background.Go(func() { c.follow(life, storedSchema(client), time.Second) })
	}
	return c, nil
}

func (c *core) close() error {
	if c.closed.Swap(true) {
		return nil
	}
	c.end()
	c.background.Wait()
	c.engine.Remote.Close()
	return c.client.Close()
}

var (
	errStarting = errors.New("the server is starting")
	errClosed   = errors.New("the server is closed")
)

func (c *core) Current() (pipeline.Served, error) {
	if c.closed.Load() {
		return nil, errClosed
	}
	if current := c.current.Load(); current != nil {
		return current, nil
	}
	cause := cmp.Or(c.noSchema.Load(), &errStarting)
	return nil, fmt.Errorf("no schema is loaded yet: %w", *cause)
}

const readyTimeout = 2 * time.Second

func (c *core) Ready(ctx context.Context, quiet bool) error {
	current, err := c.Current()
	if err != nil {
		return err
	}
	if err := c.awaitsPairs(); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeoutCause(ctx, readyTimeout, dgraph.ErrNoAnswer)
	defer cancel()
	if quiet {
		return c.client.Readable(ctx, current.Model().Storage)
	}
	return c.client.Ready(ctx, current.Model().Storage)
}

// awaitsPairs fails only until the pairs have been checked once. Later checks, as after a
// change of schema, come to all servers together, and must not take them all out of service.
func (c *core) awaitsPairs() error {
	if !c.options.WaitForPairs || c.pairsChecked.Load() {
		return nil
	}
	if waiting, _ := c.current.Load().monitor.Sides(); waiting > 0 {
		return fmt.Errorf("%d sides of @hasInverse pairs await their first check (--wait-for-pairs)", waiting)
	}
	c.pairsChecked.Store(true)
	return nil
}

func (c *core) Stamp(ctx context.Context) (uint64, error) {
	stamp, err := c.client.Stamp(ctx)
	if current := c.current.Load(); current != nil {
		// A pair that is found out of step changes plans, and so results, some time after the write that broke it.
		_, outOfStep := current.monitor.Sides()
		stamp += uint64(outOfStep) << 48
	}
	return stamp, err
}

func (c *core) PersistedQuery(ctx context.Context, hash string) string {
	return c.client.PersistedQuery(ctx, hash)
}

func (c *core) Run(ctx context.Context, p *plan.Plan) pipeline.Result {
	return c.engine.Run(ctx, p, nil, nil, nil).Result
}

func (c *core) Transact(ctx context.Context, do func(pipeline.Transaction) error) error {
	return c.engine.Transact(ctx, do)
}
