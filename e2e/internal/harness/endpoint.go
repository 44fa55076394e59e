package harness

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/gql2dql/gql2dql/rewriter"
)

// Strategies lists every strategy.
var Strategies = []rewriter.Strategy{rewriter.Auto, rewriter.Cascade, rewriter.Inverse}

// Endpoint is an HTTP server with a /graphql.
type Endpoint struct {
	URL    string
	Header http.Header
	// Client, if set, replaces the package's, as a server with TLS needs.
	Client *http.Client
}

// With returns the endpoint with one more header on each request.
func (e Endpoint) With(name, value string) Endpoint {
	e.Header = e.Header.Clone()
	if e.Header == nil {
		e.Header = http.Header{}
	}
	e.Header.Set(name, value)
	return e
}

// Reply is a GraphQL reply.
type Reply struct {
	Data   json.RawMessage
	Errors []struct {
		Message    string
		Path       json.RawMessage
		Extensions struct {
			Code  string
			Input json.RawMessage
		}
	}
	// Extensions is filled in under --debug.
	Extensions struct {
		DQL     []struct{ Title, Text string }
		Plan    []string
		Touched uint64 `json:"touched_uids"`
	}
}

// Messages joins the errors' messages.
func (r Reply) Messages() string {
	messages := make([]string, len(r.Errors))
	for i, err := range r.Errors {
		messages[i] = err.Message
	}
	return strings.Join(messages, "; ")
}

// Client keeps enough connections open for the tests that run in parallel.
var Client = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 64, DisableCompression: true}}

// Send posts a body, and returns that of the response.
func (e Endpoint) Send(path, contentType, body string) ([]byte, error) {
	request, err := http.NewRequest(http.MethodPost, e.URL+path, strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header = e.With("Content-Type", contentType).Header
	response, err := cmp.Or(e.Client, Client).Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	return io.ReadAll(response.Body)
}

// Post is [Endpoint.Send] for a response that must be a GraphQL reply.
func (e Endpoint) Post(t T, path, contentType, body string) Reply {
	t.Helper()
	text, err := e.Send(path, contentType, body)
	Must(t, err)
	var reply Reply
	if err := json.Unmarshal(text, &reply); err != nil {
		t.Fatalf("the reply is not JSON: %v\n%.2000s", err, text)
	}
	return reply
}

// Body returns the JSON of a request. Variables, if given, is a JSON object.
func Body(query string, variables ...string) string {
	quoted, _ := json.Marshal(query) // a string always marshals
	return `{"query":` + string(quoted) + `,"variables":` + cmp.Or(strings.Join(variables, ""), "null") + `}`
}

// Ask sends an operation.
func (e Endpoint) Ask(t T, query string, variables ...string) Reply {
	t.Helper()
	return e.Post(t, "/graphql", "application/json", Body(query, variables...))
}

// Data sends an operation that must succeed.
func (e Endpoint) Data(t T, query string, variables ...string) json.RawMessage {
	t.Helper()
	reply := e.Ask(t, query, variables...)
	if len(reply.Errors) > 0 {
		t.Fatalf("%.2000s\nfailed: %s", query, reply.Messages())
	}
	return reply.Data
}

// Canonical spells JSON in one way, keeping the order of lists and every digit of integers.
func Canonical(t T, text []byte) string {
	t.Helper()
	return canonical(decode(t, text), false)
}

// Unordered is [Canonical] with every list sorted.
func Unordered(t T, text []byte) string {
	t.Helper()
	return canonical(decode(t, text), true)
}

func decode(t T, text []byte) (value any) {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if len(text) > 0 {
		Must(t, decoder.Decode(&value))
	}
	return value
}

func canonical(value any, sortLists bool) string {
	var parts []string
	switch value := value.(type) {
	case map[string]any:
		for key, item := range value {
			parts = append(parts, strconv.Quote(key)+":"+canonical(item, sortLists))
		}
		slices.Sort(parts)
		return "{" + strings.Join(parts, ",") + "}"
	case []any:
		for _, item := range value {
			parts = append(parts, canonical(item, sortLists))
		}
		if sortLists {
			slices.Sort(parts)
		}
		return "[" + strings.Join(parts, ",") + "]"
	case json.Number:
		// Sums of floats differ in their last digits with the order of adding.
		if f, err := value.Float64(); err == nil && strings.ContainsAny(string(value), ".eE") {
			f, _ = strconv.ParseFloat(strconv.FormatFloat(f, 'g', 13, 64), 64)
			return strconv.FormatFloat(f+0, 'f', -1, 64)
		}
	}
	text, _ := json.Marshal(value) // it was just decoded
	return string(text)
}
