package server

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/rewriter"
	"github.com/gql2dql/gql2dql/server/internal/subscriptions"
)

// live is a subscription. It is planned for each run, since indexes and counts change.
type live struct {
	*socketBackend
	served  *served
	params  params
	request rewriter.Request
}

// dropIdleClaims leaves out the claims without which the plan is the same, so that more callers share a run.
func (l *live) dropIdleClaims(planned *plan.Plan) {
	suffices := func(claims []byte) bool {
		request, x := l.request, exchange{params: l.params}
		request.Claims = claims
		return l.plan(l.served, request, &x) == nil && samePlan(x.plan, planned)
	}
	var claims map[string]json.RawMessage
	if json.Unmarshal(l.request.Claims, &claims) != nil || suffices(nil) {
		l.request.Claims = nil
		return
	}
	for _, name := range slices.Sorted(maps.Keys(claims)) {
		value := claims[name]
		delete(claims, name)
		if fewer, err := json.Marshal(claims); err == nil && suffices(fewer) {
			l.request.Claims = fewer
		} else {
			claims[name] = value
		}
	}
}

// samePlan also compares the fallbacks, which are made on demand.
func samePlan(a, b *plan.Plan) bool {
	if a.Fallback == nil || b.Fallback == nil {
		return reflect.DeepEqual(a, b)
	}
	fallbackA, errA := a.Fallback()
	fallbackB, errB := b.Fallback()
	restA, restB := *a, *b
	restA.Fallback, restB.Fallback = nil, nil
	return errA == nil && errB == nil && reflect.DeepEqual(restA, restB) && samePlan(fallbackA, fallbackB)
}

func (l *live) key() subscriptions.Digest {
	// Decoding puts the variables in one order and spacing.
	var variables map[string]any
	decoder := json.NewDecoder(bytes.NewReader(l.request.Variables))
	decoder.UseNumber()
	_ = decoder.Decode(&variables) // they are an object, or absent
	var ordered []byte
	if len(variables) > 0 {
		ordered, _ = json.Marshal(variables) // they were just decoded
	}
	r := l.request
	return sha256.Sum256(fmt.Appendf(nil, "%p %q %q %q %q %q", l.served, r.Query, r.OperationName, ordered, r.Claims, l.params.Extensions.Strategy))
}

func (l *live) run(ctx context.Context) subscriptions.Result {
	x := exchange{params: l.params, start: time.Now()}
	if err := l.answer(ctx, &x); err != nil {
		x.result.Data, x.result.Errors = []byte(`{"data":null`), listOf(err)
	}
	// The rules of an earlier schema must not pass what was written under the next.
	if l.current.Load() != l.served || ctx.Err() != nil {
		return subscriptions.Result{Fault: subscriptions.Superseded}
	}
	touched, _ := x.cost()
	l.metrics.touched.Add(float64(touched))
	for _, request := range x.result.Requests {
		l.metrics.dgraph.Observe(request.Duration.Seconds())
	}
	reply := x.result.Data
	if len(x.result.Errors) > 0 {
		reply = appendMember(reply, "errors", withCodes(x.result.Errors))
		l.failed.Inc()
	} else {
		l.ok.Inc()
	}
	digest := sha256.Sum256(reply)
	if l.config.Debug && x.plan != nil {
		reply = appendMember(reply, "extensions", x.trace())
	}
	return subscriptions.Result{Reply: append(reply, '}'), Digest: digest, Fault: faultOf(x.result.Errors)}
}

func (l *live) answer(ctx context.Context, x *exchange) (err error) {
	defer l.survive(&err)
	ctx, cancel := context.WithTimeoutCause(ctx, l.config.Timeout, timeout(l.config.Timeout))
	defer cancel()
	outdated, err := l.planLive(ctx, l.served, l.request, x)
	if err != nil {
		return err
	}
	x.result = l.engine.Run(ctx, l.remote.For(nil), x.plan, []byte(`{"data":`))
	if outdated() && l.plan(l.served, l.request, x) == nil {
		x.result = l.engine.Run(ctx, l.remote.For(nil), x.plan, []byte(`{"data":`))
	}
	return nil
}

func faultOf(errs gqlerror.List) subscriptions.Fault {
	switch {
	case errors.Is(errs, dgraph.ErrUnavailable):
		return subscriptions.Unreachable
	case slices.ContainsFunc(errs, refusedByDgraph), errors.As(errs, new(timeout)):
		return subscriptions.Failed
	}
	return subscriptions.None
}
