package tracing

import (
	"context"
	"net/http"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	sdk "go.opentelemetry.io/otel/sdk/trace"
)

// everyStep makes each call that a request can make.
func everyStep(ctx context.Context, tracer *Tracer, header http.Header, errs gqlerror.List) {
	ctx, request := tracer.Request(ctx, header)
	Plan(ctx).End()
	Of(ctx).Name(ast.Query, "Notes")
	dgraph := Dgraph(ctx, "query", "alpha", 9080)
	dgraph.Answered(7, 100)
	dgraph.Fail("Aborted")
	dgraph.End()
	_, call := Call(request.Into(ctx), "http", "Note.text", http.MethodGet)
	call.Inject(header.Set)
	call.Status(http.StatusOK)
	call.End()
	request.FirstRun(ctx)
	request.LaterRun(ctx)
	request.TraceID()
	request.EndWith(errs)
}

func TestNothingIsAllocatedWhenOff(t *testing.T) {
	header := http.Header{"Traceparent": {"00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01"}}
	errs := gqlerror.List{gqlerror.Errorf("failed")}
	allocations := func(tracer *Tracer) float64 {
		return testing.AllocsPerRun(100, func() { everyStep(t.Context(), tracer, header, errs) })
	}
	off, on := allocations(New(nil)), allocations(New(sdk.NewTracerProvider()))
	if off != 0 || on == 0 {
		t.Errorf("%v allocations when off, and %v when on", off, on)
	}
}
