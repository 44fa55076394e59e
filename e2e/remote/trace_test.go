package remote

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/coder/websocket"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/e2e/internal/socket"
)

// callerSpan and traceparent give the nth caller an id, and the header that has it.
func callerSpan(n int) string  { return fmt.Sprintf("%016x", n) }
func traceparent(n int) string { return fmt.Sprintf("00-%032x-%s-01", n, callerSpan(n)) }

func TestTraces(t *testing.T) {
	path := filepath.Join(t.TempDir(), "schema.graphql")
	harness.Must(t, os.WriteFile(path, []byte(schema(t, "traced")), 0o600))
	db.Apply(t, schema(t, "traced"))
	binary := harness.Build(t)
	serve := func(t *testing.T, environment ...string) *harness.Program {
		command := harness.Command{Binary: binary, Env: environment}
		return command.Serve(t, "serve", "--dgraph", db.Addresses()[0], "--schema", path, "--lambda-url", service.url+"/lambda")
	}
	stop := func(t *testing.T, p *harness.Program) {
		p.Signal(t, os.Interrupt)
		if status := p.Wait(t); status != 0 {
			t.Fatalf("status %d:\n%s", status, p.Output())
		}
	}

	for _, protocol := range []string{"grpc", "http/protobuf"} {
		t.Run(protocol, func(t *testing.T) {
			c := startCollector(t, protocol)
			// With so long a delay, only the flush at the end sends anything.
			p := serve(t, "OTEL_EXPORTER_OTLP_ENDPOINT="+c.url, "OTEL_EXPORTER_OTLP_PROTOCOL="+protocol,
				"OTEL_EXPORTER_OTLP_HEADERS=api-key=a%20key", "OTEL_SERVICE_NAME=card-shop", "OTEL_BSP_SCHEDULE_DELAY=600000")
			sendTracedRequests(t, p.With("X-Auth", token(t)), "hush-"+protocol[:4])
			stop(t, p)
			checkTraces(t, c)
		})
	}

	t.Run("a sampler", func(t *testing.T) {
		c := startCollector(t, "http/protobuf")
		p := serve(t, "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT="+c.url+"/v1/traces", "OTEL_TRACES_SAMPLER=parentbased_always_off")
		p.Data(t, "query Dropped { __typename }")
		p.With("Traceparent", traceparent(1)).Data(t, "query Kept { __typename }")
		stop(t, p)
		if got := c.tree(callerSpan(1)); got != "query Kept (plan)" || len(c.spans) != 2 {
			t.Errorf("got %d spans: %s", len(c.spans), got)
		}
	})

	t.Run("http/json", func(t *testing.T) {
		service.handle(nil)
		p := serve(t, "OTEL_EXPORTER_OTLP_ENDPOINT="+service.url, "OTEL_EXPORTER_OTLP_PROTOCOL=http/json")
		p.Data(t, "query Plain { __typename }")
		stop(t, p)
		harness.Contains(t, fmt.Sprint(service.take()), "/v1/traces", `"name":"query Plain"`)
	})

	t.Run("a collector that never answers", func(t *testing.T) {
		asked := make(chan struct{}, 1000)
		silent := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
			_, _ = io.Copy(io.Discard, r.Body) // Only after the body does the server notice that the client has gone.
			asked <- struct{}{}
			<-r.Context().Done()
		}))
		t.Cleanup(silent.Close)
		p := serve(t, "OTEL_EXPORTER_OTLP_ENDPOINT="+silent.URL, "OTEL_EXPORTER_OTLP_TIMEOUT=600000", "OTEL_BSP_EXPORT_TIMEOUT=600000",
			"OTEL_BSP_SCHEDULE_DELAY=1", "OTEL_BSP_MAX_QUEUE_SIZE=4", "OTEL_BSP_MAX_EXPORT_BATCH_SIZE=2")
		p.Data(t, "{ __typename }")
		<-asked
		// The export never ends and the queue overflows, so a request that waited for either would not return.
		for range 50 {
			p.Data(t, "{ queryCard { key } }")
		}
		stop(t, p)
		harness.Contains(t, p.Output(), "cannot send traces")
	})
}

// sendTracedRequests puts a word that starts with "hush" in every place where a value can stand.
func sendTracedRequests(t *testing.T, e harness.Endpoint, key string) {
	from := func(caller int) harness.Endpoint { return e.With("Traceparent", traceparent(caller)) }
	service.handle(func(w http.ResponseWriter, r *http.Request, _ call) {
		if r.URL.Path == "/lambda" {
			fmt.Fprint(w, `["hush-title"]`)
			return
		}
		w.WriteHeader(http.StatusBadGateway)
		fmt.Fprint(w, `{"errors": [{"message": "hush-message", "extensions": {"code": "hush-code"}}]}`)
	})
	const add = `mutation Add($key: String!) { addCard(input: {key: $key}) { card { key } } }`
	get := fmt.Sprintf(`getCard(key: %q)`, key)
	from(1).Data(t, add, fmt.Sprintf(`{"key": %q}`, key))
	harness.Contains(t, from(2).Ask(t, add, fmt.Sprintf(`{"key": %q}`, key)).Messages(), "hush")
	harness.Contains(t, from(3).Ask(t, "query Read { hushAlias: "+get+" { price title } } # hush").Messages(), "hush")
	harness.Contains(t, from(4).Ask(t, `query Wrong { queryCard(first: "hush") { key } }`).Messages(), "hush")

	receive := func(client socket.Client, want string) {
		m, err := client.Receive(t.Context())
		harness.Must(t, err)
		harness.Contains(t, string(m.Payload), want)
	}
	legacy, err := socket.Dial(t.Context(), e, socket.Legacy, fmt.Sprintf(`{"traceparent": %q}`, traceparent(5)))
	harness.Must(t, err)
	defer func() { _ = legacy.CloseNow() }()
	harness.Must(t, legacy.Start(t.Context(), "1", "query Once { "+get+" { key } }"))
	for m := (socket.Message{}); m.Type != "complete"; {
		m, err = legacy.Receive(t.Context())
		harness.Must(t, err)
	}

	current, err := socket.Dial(t.Context(), from(99), socket.Current, "")
	harness.Must(t, err)
	defer func() { _ = current.CloseNow() }()
	start := fmt.Appendf(nil, `{"type": "subscribe", "id": "1", "payload": {"query": %q, "extensions": {"traceparent": %q}}}`,
		"subscription Watch { "+get+" { key } }", traceparent(6))
	harness.Must(t, current.Write(t.Context(), websocket.MessageText, start))
	receive(current, key)
	from(7).Data(t, fmt.Sprintf(`mutation @atomic { deleteCard(filter: {key: {eq: %q}}) { numUids } }`, key))
	receive(current, "null")
}

func checkTraces(t *testing.T, c *collector) {
	for caller, want := range map[int]string{
		3: "query Read !_OTHER (dgraph query, http Card.price !_OTHER, lambda Card.title, plan)",
		4: "query Wrong !_OTHER (plan !_OTHER)",
		5: "query Once (dgraph query, plan)",
		6: "subscription Watch (plan, subscription Watch (dgraph query, plan))",
	} {
		if got := c.tree(callerSpan(caller)); got != want {
			t.Errorf("caller %d\n got: %s\nwant: %s", caller, got, want)
		}
	}
	harness.Contains(t, c.tree(callerSpan(1)), "mutation Add (", "dgraph mutate", "plan, webhook Card)")
	// The first write that reads its node back probes the Alpha, which answers with an error.
	if got := c.tree(callerSpan(1)); strings.Contains(got, "!") || !strings.Contains(got, "dgraph probe") {
		t.Errorf("want a probe, and no span that failed: %s", got)
	}
	harness.Contains(t, c.tree(callerSpan(7)), "mutation (dgraph commit, dgraph mutate")
	harness.Contains(t, c.tree(callerSpan(2)), "mutation Add !DUPLICATE_KEY")

	var linked []string
	for _, root := range c.below("") {
		for _, link := range root.Links {
			linked = append(linked, root.Name+" to "+hex.EncodeToString(link.SpanId))
		}
	}
	if want := "subscription Watch to " + hex.EncodeToString(c.below(callerSpan(6))[0].SpanId); !slices.Contains(linked, want) {
		t.Errorf("the links are %q, want %s", linked, want)
	}

	var passed []string
	for _, call := range service.take() {
		passed = append(passed, c.named(call.Header.Get("Traceparent")))
	}
	slices.Sort(passed)
	if got := strings.Join(passed, ", "); got != "http Card.price, lambda Card.title, webhook Card" {
		t.Errorf("the services were told of: %s", got)
	}

	// The token starts with "eyJhbGci", and every DQL query has "func:".
	for _, private := range []string{"hush", "eyJhbGci", "func:", service.url} {
		if bytes.Contains(c.raw, []byte(private)) {
			t.Errorf("the collector was sent %q", private)
		}
	}
	if c.key != "a key" || !bytes.Contains(c.raw, []byte("card-shop")) {
		t.Errorf("the collector got the key %q, or no name for the service", c.key)
	}
}
