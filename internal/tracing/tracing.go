// Package tracing makes the OpenTelemetry spans of a request, and passes their context on.
//
// The span that is open travels in the context. Without a provider there is none: every
// *Span is then nil, and its methods do nothing and allocate nothing.
//
// A span must hold nothing that a caller or the database supplied, but for the operation's name.
// So every attribute is set in this package, and no error's text is ever recorded.
package tracing

import (
	"context"
	"net/http"

	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"
)

const (
	scope = "github.com/gql2dql/gql2dql"
	// unnamed is OpenTelemetry's name for a GraphQL request whose operation is not known.
	unnamed = "GraphQL Operation"
)

// w3c reads and writes the headers traceparent and tracestate. Baggage is left out, since it holds a caller's values.
var w3c propagation.TraceContext

// Tracer starts the spans of requests. A nil one starts none.
type Tracer struct{ tracer trace.Tracer }

// New returns nil if the provider is.
func New(provider trace.TracerProvider) *Tracer {
	if provider == nil {
		return nil
	}
	return &Tracer{provider.Tracer(scope)}
}

// Span is a step of a request. It is nil where tracing is off.
type Span struct {
	tracer *Tracer
	span   trace.Span
}

type spanKey struct{}

// Of returns the span that is open in ctx, or nil.
func Of(ctx context.Context) *Span {
	span, _ := ctx.Value(spanKey{}).(*Span)
	return span
}

// Into returns a context in which the span is open.
func (s *Span) Into(ctx context.Context) context.Context {
	if s == nil {
		return ctx
	}
	return context.WithValue(trace.ContextWithSpan(ctx, s.span), spanKey{}, s)
}

func (t *Tracer) start(ctx context.Context, name string, options ...trace.SpanStartOption) (context.Context, *Span) {
	ctx, started := t.tracer.Start(ctx, name, options...)
	span := &Span{tracer: t, span: started}
	return context.WithValue(ctx, spanKey{}, span), span
}

// Request starts the span of a request. Its parent is the span that an embedder
// has open in ctx, or else the one that the header's traceparent names.
func (t *Tracer) Request(ctx context.Context, header http.Header) (context.Context, *Span) {
	if t == nil {
		return ctx, nil
	}
	parent := trace.SpanContextFromContext(ctx)
	if parent.IsValid() && !parent.IsRemote() {
		return t.start(ctx, unnamed)
	}
	ctx = w3c.Extract(ctx, propagation.HeaderCarrier(header))
	return t.start(ctx, unnamed, trace.WithSpanKind(trace.SpanKindServer))
}

// FirstRun starts the span of a subscription's first run, below that of the request that opened it.
func (s *Span) FirstRun(ctx context.Context) (context.Context, *Span) {
	if s == nil {
		return ctx, nil
	}
	return s.tracer.start(s.Into(ctx), unnamed)
}

// LaterRun starts a trace for a later run, with a link to the request. A subscription may
// last for days and be shared by many callers, so those runs belong in no caller's trace.
func (s *Span) LaterRun(ctx context.Context) (context.Context, *Span) {
	if s == nil {
		return ctx, nil
	}
	link := trace.Link{SpanContext: s.span.SpanContext()}
	return s.tracer.start(ctx, unnamed, trace.WithNewRoot(), trace.WithLinks(link))
}

// Inject sets the headers that make the span the parent of what another process does. Their names are in lower case.
func (s *Span) Inject(set func(name, value string)) {
	if s == nil {
		return
	}
	headers := propagation.MapCarrier{}
	w3c.Inject(trace.ContextWithSpan(context.Background(), s.span), headers)
	for name, value := range headers {
		set(name, value)
	}
}

// Recording reports whether the span is kept, so that it is worth some work to describe it.
func (s *Span) Recording() bool { return s != nil && s.span.IsRecording() }

// TraceID returns the id of the span's trace, or nothing if the trace is not kept.
func (s *Span) TraceID() string {
	if s == nil || !s.span.SpanContext().IsSampled() {
		return ""
	}
	return s.span.SpanContext().TraceID().String()
}
