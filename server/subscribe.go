package server

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/pipeline"
	"github.com/gql2dql/gql2dql/internal/tracing"
	"github.com/gql2dql/gql2dql/server/internal/subscriptions"
	"github.com/gql2dql/gql2dql/server/internal/tokens"
)

// socketBackend passes the operations that come over WebSockets to the executor.
type socketBackend struct {
	*Server
	ok, failed prometheus.Counter
	// seen is what was served when Outdated last looked.
	seen pipeline.Served
}

func (b *socketBackend) Outdated() bool {
	before := b.seen
	b.seen, _ = b.pipeline.Current() // Without a schema, nothing can be subscribed to.
	return b.seen != before
}

func (b *socketBackend) Stamp(ctx context.Context) (uint64, error) { return b.pipeline.Stamp(ctx) }

func (b *socketBackend) Errors(err error) []json.RawMessage {
	var worded []json.RawMessage
	for _, coded := range pipeline.List(err) {
		text, _ := json.Marshal(coded) // It holds only strings and numbers.
		worded = append(worded, text)
	}
	return worded
}

func (b *socketBackend) Prepare(ctx context.Context, caller subscriptions.Caller, payload json.RawMessage) (subscriptions.Operation, error) {
	params, err := decodePayload(payload)
	if err != nil {
		return subscriptions.Operation{}, err
	}
	ctx, span := b.tracer.Request(ctx, params.traceHeader(caller.Header))
	op, err := b.prepare(ctx, caller, params)
	// The span of a query or a mutation stays open until it has run.
	if err != nil {
		span.EndWith(pipeline.List(err))
	} else if op.Live {
		span.End()
	}
	return op, err
}

// traceHeader returns the header whose traceparent an operation continues: its own, or else that of its connection.
func (p *params) traceHeader(connection http.Header) http.Header {
	if p.Extensions.Traceparent == "" {
		return connection
	}
	return http.Header{"Traceparent": {string(p.Extensions.Traceparent)}, "Tracestate": {string(p.Extensions.Tracestate)}}
}

func (b *socketBackend) prepare(ctx context.Context, caller subscriptions.Caller, params params) (op subscriptions.Operation, err error) {
	// No HTTP server stands behind this goroutine to survive a panic.
	defer pipeline.Survive(b.options.Log, &err)
	ctx, cancel := pipeline.WithTimeout(ctx, b.options.Timeout)
	defer cancel()
	span := tracing.Of(ctx)
	request, err := b.resolve(ctx, params, caller.Header)
	if err != nil {
		return op, err
	}
	served, err := b.pipeline.Current()
	if err != nil {
		return op, err
	}
	request.Claims = caller.Claims
	if verifier := b.tokens.For(served.Model()); verifier != nil && !caller.Known {
		request.Claims, err = verifier.Claims(ctx, caller.Header)
		if err != nil {
			return op, err
		}
		op.Expires = tokens.Expiry(caller.Header.Get(served.Model().Authorization.Header))
	}
	planned, err := served.Plan(ctx, request)
	if err != nil {
		return op, err
	}
	b.rememberListed(params)
	if !planned.Subscription {
		if b.draining.Load() {
			return op, errDraining
		}
		op.Run = func(ctx context.Context) subscriptions.Result { return b.once(span.Into(ctx), served, request) }
		return op, nil
	}
	if err := checkWatchable(planned); err != nil {
		return op, err
	}
	// What is left of the request is all that its results depend on, so more callers share a run.
	request.Header = nil
	request.Claims = claimsThatMatter(request.Claims, planned, served)
	op.Live, op.Key = true, keyOf(served, request)
	startSpan := span.FirstRun
	op.Run = func(ctx context.Context) subscriptions.Result {
		ctx, _ = startSpan(ctx)
		startSpan = span.LaterRun
		return b.rerun(ctx, served, request)
	}
	return op, nil
}

func decodePayload(payload json.RawMessage) (params, error) {
	var p params
	if len(payload) > 0 {
		if err := decodeJSON("the payload", payload, &p); err != nil {
			return p, err
		}
	}
	return p, p.check("the payload")
}

func checkWatchable(planned *plan.Plan) error {
	for _, field := range planned.Fields {
		if field.Remote != nil {
			return fmt.Errorf("%s selects a @custom(http:) or @lambda field, which a subscription cannot watch", field.Name)
		}
		if field.Err != nil {
			return field.Err
		}
	}
	return nil
}

// claimsThatMatter leaves out the claims that the plan does not depend on.
func claimsThatMatter(claims []byte, planned *plan.Plan, served pipeline.Served) []byte {
	var all map[string]json.RawMessage
	_ = json.Unmarshal(claims, &all) // They are an object, or absent.
	kept := map[string]json.RawMessage{}
	for _, name := range planned.Claims {
		kept[name] = all[name]
	}
	auth := served.Model().Authorization
	needsToken := auth != nil && auth.ClosedByDefault
	if all == nil || len(kept) == 0 && !needsToken {
		return nil
	}
	text, _ := json.Marshal(kept) // They were just decoded.
	return text
}

// keyOf is the same for two subscriptions whose results must be.
func keyOf(served pipeline.Served, r pipeline.Request) subscriptions.Digest {
	// Decoding puts the variables in one order and spacing.
	var variables map[string]any
	decoder := json.NewDecoder(bytes.NewReader(r.Variables))
	decoder.UseNumber()
	_ = decoder.Decode(&variables) // They are an object, or absent.
	var ordered []byte
	if len(variables) > 0 {
		ordered, _ = json.Marshal(variables) // They were just decoded.
	}
	return sha256.Sum256(fmt.Appendf(nil, "%p %q %q %q %q %q", served, r.Query, r.OperationName, ordered, r.Claims, r.Strategy))
}

// once answers a query or a mutation.
func (b *socketBackend) once(ctx context.Context, served pipeline.Served, request pipeline.Request) subscriptions.Result {
	request.Buffer = []byte(replyStart)
	x := &exchange{start: time.Now(), span: tracing.Of(ctx), served: served, request: request}
	b.execute(ctx, x, func(context.Context) error { return nil })
	b.observe(x)
	return subscriptions.Result{Reply: encode(&x.result)}
}

// rerun answers a subscription afresh. The executor plans it each time, since indexes and counts change.
func (b *socketBackend) rerun(ctx context.Context, served pipeline.Served, request pipeline.Request) subscriptions.Result {
	request.Buffer = []byte(replyStart)
	start := time.Now()
	result := served.Execute(ctx, request)
	tracing.Of(ctx).EndWith(result.Errors)
	// The rules of an earlier schema must not pass what was written under the next.
	if current, _ := b.pipeline.Current(); current != served || ctx.Err() != nil {
		return subscriptions.Result{Fault: subscriptions.Superseded}
	}
	b.metrics.observeListed(&result, time.Since(start))
	if result.Suspect() {
		b.failed.Inc()
		return subscriptions.Result{Fault: subscriptions.Fatal, Err: result.Errors}
	}
	if result.Data == nil {
		result.Data = []byte(replyStart + "null")
	}
	if len(result.Errors) > 0 {
		b.failed.Inc()
	} else {
		b.ok.Inc()
	}
	reply := encode(&result)
	// The extensions come last, and their timings differ from run to run.
	digest := sha256.Sum256(reply[:len(reply)-len(result.Extensions)-len("}")])
	return subscriptions.Result{Reply: reply, Digest: digest, Fault: faultOf(&result)}
}

func faultOf(result *pipeline.Result) subscriptions.Fault {
	switch {
	case result.Unreachable():
		return subscriptions.Unreachable
	case result.RefusedByDgraph() || result.TimedOut() || result.Busy():
		return subscriptions.Failed
	}
	return subscriptions.None
}
