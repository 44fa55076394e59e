package server

import (
	"context"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/dgraph-io/dgo/v230/protos/api"
	sdk "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"google.golang.org/grpc/metadata"

	"github.com/gql2dql/gql2dql/executor"
)

const (
	callersTrace = "0af7651916cd43dd8448eb211c80319c"
	callersSpan  = "b7ad6b7169203331"
	traceparent  = "00-" + callersTrace + "-" + callersSpan + "-01"
)

// traced is a server whose spans are kept, as are the traceparents that its Alpha is sent.
type traced struct {
	*Server
	provider *sdk.TracerProvider
	spans    *tracetest.SpanRecorder
	sent     chan string
}

func startTraced(t *testing.T, configure func(*Options)) traced {
	s := traced{spans: tracetest.NewSpanRecorder(), sent: make(chan string, 100)}
	s.provider = sdk.NewTracerProvider(sdk.WithSpanProcessor(s.spans))
	alpha := &stub{answer: func(ctx context.Context, request *api.Request) (string, error) {
		if strings.Contains(request.Query, "queryNote") {
			s.sent <- strings.Join(metadata.ValueFromIncomingContext(ctx, "traceparent"), ",")
		}
		return `{"queryNote": []}`, nil
	}}
	s.Server = start(t, alpha, func(o *Options) {
		o.TracerProvider = s.provider
		if configure != nil {
			configure(o)
		}
	})
	return s
}

// last returns the span of that name that ended last.
func (s traced) last(t *testing.T, name string) sdk.ReadOnlySpan {
	t.Helper()
	var names []string
	for _, span := range slices.Backward(s.spans.Ended()) {
		if span.Name() == name {
			return span
		}
		names = append(names, span.Name())
	}
	t.Fatalf("no span is named %q: %q", name, names)
	return nil
}

func wantParent(t *testing.T, child sdk.ReadOnlySpan, parentID string) {
	t.Helper()
	if got := child.Parent().SpanID().String(); got != parentID {
		t.Errorf("the parent of %s is %s, want %s", child.Name(), got, parentID)
	}
}

func idOf(span sdk.ReadOnlySpan) string { return span.SpanContext().SpanID().String() }

func TestARequestContinuesItsCallersTraceIntoDgraph(t *testing.T) {
	s := startTraced(t, nil)
	want(t, post(s.Server, "query Notes "+notes, "Traceparent", traceparent), http.StatusOK)
	request, dgraph := s.last(t, "query Notes"), s.last(t, "dgraph query")
	wantParent(t, request, callersSpan)
	wantParent(t, s.last(t, "plan"), idOf(request))
	wantParent(t, dgraph, idOf(request))
	if got := <-s.sent; got != "00-"+callersTrace+"-"+idOf(dgraph)+"-01" {
		t.Errorf("Dgraph was sent %q", got)
	}
}

func TestAnEmbeddersSpanIsTheParent(t *testing.T) {
	s := startTraced(t, nil)
	ctx, own := s.provider.Tracer("app").Start(t.Context(), "checkout")
	r := httptest.NewRequestWithContext(ctx, http.MethodGet, "/graphql?query={__typename}", nil)
	r.Header.Set("Traceparent", traceparent)
	s.ServeHTTP(httptest.NewRecorder(), r)
	wantParent(t, s.last(t, "query"), own.SpanContext().SpanID().String())

	s.executor.Execute(ctx, executor.Request{Query: "query Direct " + notes})
	wantParent(t, s.last(t, "query Direct"), own.SpanContext().SpanID().String())
	wantParent(t, s.last(t, "dgraph query"), idOf(s.last(t, "query Direct")))

	s.executor.Execute(t.Context(), executor.Request{Query: "query Passed " + notes, Header: r.Header})
	wantParent(t, s.last(t, "query Passed"), callersSpan)
}

func TestARefusedRequestHasAFailedSpan(t *testing.T) {
	s := startTraced(t, nil)
	long := strings.Repeat("N", 500)
	for body, name := range map[string]string{
		"query Wrong {absent}":       "query Wrong",
		"query " + long + "{absent}": "query " + long[:128],
		"{":                          "GraphQL Operation",
		"":                           "GraphQL Operation",
	} {
		s.spans.Reset()
		post(s.Server, body, "Traceparent", "not a traceparent")
		span := s.last(t, name)
		if span.Status().Code.String() != "Error" || span.Status().Description != "" || span.Parent().IsValid() {
			t.Errorf("%.20s: the status is %v, and the parent %v", body, span.Status(), span.Parent())
		}
	}
}

func TestWithoutAProviderNothingIsTraced(t *testing.T) {
	s := startTraced(t, func(o *Options) { o.TracerProvider = nil })
	ctx, _ := s.provider.Tracer("app").Start(t.Context(), "checkout")
	s.executor.Execute(ctx, executor.Request{Query: notes, Header: http.Header{"Traceparent": {traceparent}}})
	if sent := <-s.sent; sent != "" || len(s.spans.Started()) != 1 {
		t.Errorf("Dgraph was sent %q, and %d spans began", sent, len(s.spans.Started()))
	}
}
