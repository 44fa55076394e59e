package server

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"runtime/debug"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/vektah/gqlparser/v2/gqlerror"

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

func (b *socketBackend) Stamp(ctx context.Context) (uint64, error) {
	stamp, err := b.client.Stamp(ctx)
	// A pair that is found out of step changes plans, and so results, some time after the write that broke it.
	_, outOfStep := b.current.Load().monitor.Sides()
	return stamp + uint64(outOfStep)<<48, err
}

func (b *socketBackend) Errors(err error) (worded []json.RawMessage) {
	for _, coded := range withCodes(listOf(err)) {
		text, _ := json.Marshal(coded) // it holds only strings and numbers
		worded = append(worded, text)
	}
	return worded
}

func listOf(err error) (errs gqlerror.List) {
	if !errors.As(err, &errs) {
		errs = gqlerror.List{gqlerror.WrapIfUnwrapped(err)}
	}
	return errs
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
	if err = b.readPayload(ctx, payload, &l.params); err != nil {
		return op, err
	}
	if l.served, err = b.schema(); err != nil {
		return op, err
	}
	l.request = rewriter.Request{Query: l.params.Query, OperationName: l.params.OperationName, Variables: l.params.Variables}
	if verifier := l.served.verifier; verifier != nil {
		if l.request.Claims, err = verifier.Claims(ctx, header); err != nil {
			return op, err
		}
		op.Expires = expiry(header.Get(l.served.model.Authorization.Header))
	}
	x := exchange{params: l.params}
	if err = b.plan(l.served, l.request, &x); err != nil {
		return op, err
	}
	if !x.plan.Subscription {
		if b.draining.Load() {
			return op, errDraining
		}
		op.Run = func(ctx context.Context) subscriptions.Result { return b.once(ctx, header, payload) }
		return op, nil
	}
	for _, field := range x.plan.Fields {
		switch {
		case field.Remote != nil:
			return op, fmt.Errorf("%s selects a @custom(http:) or @lambda field, which a subscription cannot watch", field.Name)
		case field.Err != nil:
			return op, field.Err
		}
	}
	l.dropIdleClaims(x.plan)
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
