// Package socket is a bare GraphQL client for WebSockets, for the tests and the benchmark.
package socket

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/coder/websocket"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// The protocols.
const (
	Current = "graphql-transport-ws"
	Legacy  = "graphql-ws"
)

// Message is what a server sends.
type Message struct {
	Type, ID string
	Payload  json.RawMessage
}

// Client is one connection.
type Client struct{ *websocket.Conn }

// Dial connects and greets. The greeting is a JSON object, or empty.
func Dial(ctx context.Context, e harness.Endpoint, protocol, greeting string) (Client, error) {
	//nolint:bodyclose // the library closes it
	conn, _, err := websocket.Dial(ctx, e.URL+"/graphql", &websocket.DialOptions{Subprotocols: []string{protocol}, HTTPHeader: e.Header})
	if err != nil {
		return Client{}, err
	}
	conn.SetReadLimit(-1)
	c := Client{conn}
	err = c.Write(ctx, websocket.MessageText, []byte(`{"type":"connection_init","payload":`+cmp.Or(greeting, "{}")+`}`))
	if err != nil {
		return c, err
	}
	m, err := c.Receive(ctx)
	if err == nil && m.Type != "connection_ack" {
		err = fmt.Errorf("the greeting got %s: %s", m.Type, m.Payload)
	}
	return c, err
}

// Start sends an operation.
func (c Client) Start(ctx context.Context, id, query string, variables ...string) error {
	start := map[string]string{Current: "subscribe", Legacy: "start"}[c.Subprotocol()]
	return c.Write(ctx, websocket.MessageText, fmt.Appendf(nil, `{"type":%q,"id":%q,"payload":%s}`, start, id, harness.Body(query, variables...)))
}

// Receive waits for a message, and for a minute at most.
func (c Client) Receive(ctx context.Context) (m Message, err error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	_, text, err := c.Read(ctx)
	if err == nil {
		err = json.Unmarshal(text, &m)
	}
	return m, err
}
