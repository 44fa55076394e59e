package release

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/e2e/internal/socket"
)

// routes lists the ways in which a server answers.
func routes(t *testing.T, e harness.Endpoint) (names []string) {
	for _, path := range []string{"/", "/explorer.json", "/graphql?query={__typename}", "/healthz", "/metrics", "/readyz"} {
		if status, _ := e.Get(t, path); status == http.StatusOK {
			names = append(names, "GET "+path)
		}
	}
	e.Data(t, "{__typename}")
	names = append(names, "POST /graphql")
	if reply := e.Post(t, "/graphql", "application/graphql", "{__typename}"); len(reply.Errors) == 0 {
		names = append(names, "POST /graphql as application/graphql")
	}
	for _, protocol := range []string{"graphql-transport-ws", "graphql-ws"} {
		client, err := socket.Dial(t.Context(), e, protocol, "")
		harness.Must(t, err)
		names = append(names, "WebSocket /graphql as "+client.Subprotocol())
		harness.Must(t, client.CloseNow())
	}
	return names
}

var (
	metricType  = regexp.MustCompile(`(?m)^# TYPE (gql2dql_\w+ \w+|go_goroutines|process_cpu_seconds_total)`)
	metricLabel = regexp.MustCompile(`(\w+)="`)
)

// metrics lists a server's metrics and their labels. One with labels shows only once it has counted something.
func metrics(t *testing.T, e harness.Endpoint) (names []string) {
	_, text := e.Get(t, "/metrics")
	for _, match := range metricType.FindAllStringSubmatch(text, -1) {
		names = append(names, "metric "+match[1])
	}
	for line := range strings.Lines(text) {
		name, labels, _ := strings.Cut(line, "{")
		if !strings.HasPrefix(name, "gql2dql_") {
			continue
		}
		for _, label := range metricLabel.FindAllStringSubmatch(labels, -1) {
			names = append(names, "metric "+name+" by "+label[1])
		}
	}
	return names
}
