package server

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/rewriter"
	"github.com/gql2dql/gql2dql/server/internal/subscriptions"
)

// socketBackend plans and runs the operations that come over WebSockets.
type socketBackend struct {
	*Server
	ok, failed prometheus.Counter
	// seen is what was served when Outdated last looked.
	seen *served
}

func (b *socketBackend) Outdated() bool {
	before := b.seen
	b.seen = b.current.Load()
	return b.seen != before
}

var stampQuery = (&dql.Query{Blocks: []dql.Block{{Name: "stamp", Func: dql.UIDs(1), Fields: []dql.Field{{Source: dql.UID{}}}}}}).String()

func (b *socketBackend) Stamp(ctx context.Context) (uint64, error) {
	reply, err := b.client.Read().Query(ctx, stampQuery, nil)
	// A pair that is found out of step changes plans, and so results, some time after the write that broke it.
	_, outOfStep := b.current.Load().monitor.Sides()
	return reply.StartTs + uint64(outOfStep)<<48, err
}

func (b *socketBackend) Errors(err error) (worded []json.RawMessage) {
	var errs gqlerror.List
	if !errors.As(err, &errs) {
		errs = gqlerror.List{gqlerror.Wrap(err)}
	}
	for _, coded := range withCodes(errs) {
		text, _ := json.Marshal(coded) // it holds only strings and numbers
		worded = append(worded, text)
	}
	return worded
}

// survive, when deferred, turns a panic into an error. No HTTP server stands behind these goroutines to do so.
func (b *socketBackend) survive(err *error) {
	if cause := recover(); cause != nil {
		b.log.Error("panic", "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
		*err = errors.New("internal error; the server's log has the details")
	}
}

func (b *socketBackend) Prepare(ctx context.Context, header http.Header, payload json.RawMessage) (op subscriptions.Operation, err error) {
	defer b.survive(&err)
	ctx, cancel := context.WithTimeoutCause(ctx, b.config.Timeout, timeout(b.config.Timeout))
	defer cancel()
	l := &live{socketBackend: b}
	if err = b.readPayload(ctx, payload, &l.x.params); err != nil {
		return op, err
	}
	if l.served, err = b.schema(); err != nil {
		return op, err
	}
	l.request = rewriter.Request{Query: l.x.Query, OperationName: l.x.OperationName, Variables: l.x.Variables}
	if verifier := l.served.verifier; verifier != nil {
		if l.request.Claims, err = verifier.Claims(ctx, header); err != nil {
			return op, err
		}
		op.Expires = expiry(header.Get(l.served.model.Authorization.Header))
	}
	if err = l.replan(); err != nil {
		return op, err
	}
	if !l.x.plan.Subscription {
		if b.draining.Load() {
			return op, errDraining
		}
		op.Run = func(ctx context.Context) subscriptions.Result { return b.once(ctx, header, payload) }
		return op, nil
	}
	for _, field := range l.x.plan.Fields {
		switch {
		case field.Remote != nil:
			return op, fmt.Errorf("%s selects a @custom(http:) or @lambda field, which a subscription cannot watch", field.Name)
		case field.Err != nil:
			return op, field.Err
		}
	}
	l.dropIdleClaims()
	op.Live, op.Key, op.Run = true, l.key(), l.run
	return op, nil
}

func (b *socketBackend) readPayload(ctx context.Context, payload json.RawMessage, p *params) error {
	if len(payload) > 0 {
		if err := decodeJSON("the payload", payload, p); err != nil {
			return err
		}
	}
	if v := p.Variables; len(v) > 0 && v[0] != '{' && string(v) != "null" {
		return errors.New("variables must be a JSON object")
	}
	if p.Query == "" && p.Extensions.PersistedQuery.Hash == "" {
		return errors.New("the payload has no query")
	}
	return b.resolvePersisted(ctx, p)
}

// expiry reads a token that has been verified. Its claims will not do, since a namespace may hold an exp of its own.
func expiry(header string) time.Time {
	var claims jwt.MapClaims
	if words := strings.Fields(header); len(words) > 0 {
		_, _, _ = jwt.NewParser().ParseUnverified(words[len(words)-1], &claims) // it has been parsed before
	}
	if when, _ := claims.GetExpirationTime(); when != nil {
		return when.Time
	}
	return time.Time{}
}

// once answers a query or a mutation exactly as if it had been posted.
func (b *socketBackend) once(ctx context.Context, header http.Header, payload []byte) subscriptions.Result {
	r := &http.Request{Method: http.MethodPost, URL: &url.URL{}, Header: header.Clone(), Body: io.NopCloser(bytes.NewReader(payload))}
	r.Header.Set("Content-Type", plainJSON)
	r.Header.Del("Content-Encoding")
	r.Header.Del("Accept-Encoding")
	var w keptResponse
	b.graphql(&w, r.WithContext(ctx))
	return subscriptions.Result{Reply: w.Bytes()}
}

// keptResponse keeps a body, and forgets the rest.
type keptResponse struct{ bytes.Buffer }

func (*keptResponse) Header() http.Header { return http.Header{} }
func (*keptResponse) WriteHeader(int)     {}

// live is a subscription and its plan.
type live struct {
	*socketBackend
	served  *served
	request rewriter.Request
	x       exchange
	// version is that of the monitor when the plan was made.
	version uint64
}

func (l *live) replan() error {
	version := l.served.monitor.Version()
	err := l.plan(l.served, l.request, &l.x)
	if err == nil {
		l.version = version
	}
	return err
}

// dropIdleClaims leaves out the claims without which the plan is the same, so that more callers share a run.
func (l *live) dropIdleClaims() {
	suffices := func(claims []byte) bool {
		request, x := l.request, exchange{params: l.x.params}
		request.Claims = claims
		return l.plan(l.served, request, &x) == nil && reflect.DeepEqual(x.plan, l.x.plan)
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
	return sha256.Sum256(fmt.Appendf(nil, "%p %q %q %q %q %q", l.served, r.Query, r.OperationName, ordered, r.Claims, l.x.Extensions.Strategy))
}

func (l *live) run(ctx context.Context) subscriptions.Result {
	x := exchange{start: time.Now()}
	if err := l.answer(ctx, &x); err != nil {
		x.result.Data, x.result.Errors = []byte(`{"data":null`), gqlerror.List{gqlerror.WrapIfUnwrapped(err)}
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
	if l.version != l.served.monitor.Version() {
		if err = l.replan(); err != nil {
			return err
		}
	}
	x.plan, x.rewrite = l.x.plan, l.x.rewrite
	x.result = l.engine.Run(ctx, x.plan, []byte(`{"data":`))
	// The failure is retried, and then with a new plan.
	if len(x.plan.Reversed) > 0 && slices.ContainsFunc(x.result.Errors, lostReverse) {
		l.served.monitor.ForgetReverse()
	}
	return nil
}

func faultOf(errs gqlerror.List) subscriptions.Fault {
	switch {
	case errors.Is(errs, dgraph.ErrUnavailable):
		return subscriptions.Unreachable
	case errors.As(errs, new(*dgraph.Refusal)), errors.As(errs, new(timeout)):
		return subscriptions.Failed
	}
	return subscriptions.None
}
