package tracing

import (
	"context"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"github.com/gql2dql/gql2dql/internal/data/write"
)

const (
	// maxName bounds an operation's name, which the caller chooses.
	maxName = 128
	// OtherError is OpenTelemetry's type for an error that has no code.
	OtherError = "_OTHER"
)

// Name names the span of a request for its operation. The name may be empty.
func (s *Span) Name(kind ast.Operation, name string) {
	if !s.Recording() {
		return
	}
	s.span.SetAttributes(attribute.String("graphql.operation.type", string(kind)))
	if name == "" {
		s.span.SetName(string(kind))
		return
	}
	name = name[:min(len(name), maxName)]
	s.span.SetAttributes(attribute.String("graphql.operation.name", name))
	s.span.SetName(string(kind) + " " + name)
}

// Plan starts the span in which an operation is parsed, validated and planned.
func Plan(ctx context.Context) *Span {
	parent := Of(ctx)
	if parent == nil {
		return nil
	}
	_, span := parent.tracer.start(ctx, "plan")
	return span
}

// Dgraph starts the span of a request to the Alpha at an address.
func Dgraph(ctx context.Context, operation, host string, port int) *Span {
	parent := Of(ctx)
	if parent == nil {
		return nil
	}
	_, span := parent.tracer.start(ctx, "dgraph "+operation, trace.WithSpanKind(trace.SpanKindClient), trace.WithAttributes(
		attribute.String("db.system.name", "dgraph"),
		attribute.String("db.operation.name", operation),
		attribute.String("server.address", host),
		attribute.Int("server.port", port),
	))
	return span
}

// Answered notes how many uids Dgraph touched, and the size of its reply.
func (s *Span) Answered(uids uint64, bytes int) {
	if s.Recording() {
		s.span.SetAttributes(attribute.Int64("gql2dql.touched_uids", int64(uids)), attribute.Int("gql2dql.reply_bytes", bytes))
	}
}

// Call starts the span of a call to another service. Kind is "http", "lambda" or "webhook", and name is
// that of a field or a type in the schema. No part of the URL is recorded, since values are filled into it.
func Call(ctx context.Context, kind, name, method string) (context.Context, *Span) {
	parent := Of(ctx)
	if parent == nil {
		return ctx, nil
	}
	return parent.tracer.start(ctx, kind+" "+name, trace.WithSpanKind(trace.SpanKindClient), trace.WithAttributes(
		attribute.String("gql2dql.call.kind", kind),
		attribute.String("http.request.method", method),
	))
}

// Status notes the status of an HTTP reply.
func (s *Span) Status(status int) {
	if s.Recording() {
		s.span.SetAttributes(attribute.Int("http.response.status_code", status))
	}
}

// Fail marks the span as failed. ErrorType must be one of a fixed set of words, and never an error's text.
func (s *Span) Fail(errorType string) {
	if s.Recording() {
		s.span.SetStatus(codes.Error, "")
		s.span.SetAttributes(attribute.String("error.type", errorType))
	}
}

// End ends the span.
func (s *Span) End() {
	if s != nil {
		s.span.End()
	}
}

// EndWith ends the span of a request, which has failed if its reply has errors.
func (s *Span) EndWith(errs gqlerror.List) {
	if s.Recording() && len(errs) > 0 {
		s.span.SetAttributes(attribute.Int("gql2dql.errors", len(errs)))
		s.Fail(firstCode(errs))
	}
	s.End()
}

// firstCode returns the first code that gql2dql itself gave. A service's codes are raw JSON, not strings, and so are passed over.
func firstCode(errs gqlerror.List) string {
	for _, err := range errs {
		switch code := err.Extensions["code"].(type) {
		case string:
			return code
		case write.Code:
			return string(code)
		}
	}
	return OtherError
}
