package remote

import (
	"context"
	"encoding/hex"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	export "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	spans "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// collector takes traces over OTLP.
type collector struct {
	export.UnimplementedTraceServiceServer
	url string

	mu    sync.Mutex
	spans []*spans.Span
	// raw is every byte that was sent, and key the last value of the header Api-Key.
	raw []byte
	key string
}

func startCollector(t *testing.T, protocol string) *collector {
	c := &collector{}
	if protocol != "grpc" {
		listening := httptest.NewServer(c)
		t.Cleanup(listening.Close)
		c.url = listening.URL
		return c
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	harness.Must(t, err)
	server := grpc.NewServer()
	export.RegisterTraceServiceServer(server, c)
	go func() { _ = server.Serve(listener) }() // It ends with Stop.
	t.Cleanup(server.Stop)
	c.url = "http://" + listener.Addr().String()
	return c
}

func (c *collector) Export(ctx context.Context, request *export.ExportTraceServiceRequest) (*export.ExportTraceServiceResponse, error) {
	c.keep(request, strings.Join(metadata.ValueFromIncomingContext(ctx, "api-key"), ","))
	return &export.ExportTraceServiceResponse{}, nil
}

func (c *collector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var request export.ExportTraceServiceRequest
	body, err := io.ReadAll(r.Body)
	if err != nil || r.URL.Path != "/v1/traces" || proto.Unmarshal(body, &request) != nil {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	c.keep(&request, r.Header.Get("Api-Key"))
}

func (c *collector) keep(request *export.ExportTraceServiceRequest, key string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.key = key
	c.raw, _ = proto.MarshalOptions{}.MarshalAppend(c.raw, request) // It was just decoded.
	for _, resource := range request.ResourceSpans {
		for _, scope := range resource.ScopeSpans {
			c.spans = append(c.spans, scope.Spans...)
		}
	}
}

// below returns the children of a span, by the id that a traceparent has for it.
func (c *collector) below(parentID string) (children []*spans.Span) {
	for _, span := range c.spans {
		if hex.EncodeToString(span.ParentSpanId) == parentID {
			children = append(children, span)
		}
	}
	return children
}

// tree draws what is below a span. Equal children count once, since the number of requests to Dgraph varies.
func (c *collector) tree(parentID string) string {
	var drawn []string
	for _, span := range c.below(parentID) {
		text := span.Name
		for _, attribute := range span.Attributes {
			if attribute.Key == "error.type" {
				text += " !" + attribute.Value.GetStringValue()
			}
		}
		if children := c.tree(hex.EncodeToString(span.SpanId)); children != "" {
			text += " (" + children + ")"
		}
		drawn = append(drawn, text)
	}
	slices.Sort(drawn)
	return strings.Join(slices.Compact(drawn), ", ")
}

// named returns the name of the span that a traceparent stands for.
func (c *collector) named(traceparent string) string {
	for _, span := range c.spans {
		if traceparent == "00-"+hex.EncodeToString(span.TraceId)+"-"+hex.EncodeToString(span.SpanId)+"-01" {
			return span.Name
		}
	}
	return "no span"
}
