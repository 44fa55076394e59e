package subscriptions

import (
	"encoding/json"
	"net/http"
	"strings"

	"github.com/coder/websocket"
)

// protocol holds the types of message in which the two protocols differ.
type protocol struct {
	name                string
	start, stop, result string
}

var (
	// current is spoken by the npm package graphql-ws.
	current = &protocol{name: "graphql-transport-ws", start: "subscribe", stop: "complete", result: "next"}
	// legacy is spoken by Dgraph, and by the npm package subscriptions-transport-ws.
	legacy = &protocol{name: "graphql-ws", start: "start", stop: "stop", result: "data"}
)

// The close codes of the current protocol. The legacy one has none of its own.
const (
	badMessage    websocket.StatusCode = 4400
	notGreeted    websocket.StatusCode = 4401
	forbidden     websocket.StatusCode = 4403
	greetingLate  websocket.StatusCode = 4408
	idTaken       websocket.StatusCode = 4409
	greetingTwice websocket.StatusCode = 4429
)

// offered returns the first protocol of a handshake that is known.
func offered(header http.Header) *protocol {
	for name := range strings.SplitSeq(strings.Join(header.Values("Sec-WebSocket-Protocol"), ","), ",") {
		for _, known := range []*protocol{current, legacy} {
			if strings.TrimSpace(name) == known.name {
				return known
			}
		}
	}
	return nil
}

// message goes either way.
type message struct {
	// ID is kept as it was written, since some legacy clients send a number.
	ID      json.RawMessage `json:"id"`
	Type    string          `json:"type"`
	Payload json.RawMessage `json:"payload"`
}

func (m message) hasID() bool {
	return len(m.ID) > 0 && string(m.ID) != `""` && (m.ID[0] == '"' || '0' <= m.ID[0] && m.ID[0] <= '9')
}

// head returns the JSON of a message up to its payload, which many connections may share.
func (m message) head() []byte {
	text := []byte(`{"type":"` + m.Type + `"`)
	if m.ID != nil {
		text = append(append(text, `,"id":`...), m.ID...)
	}
	if m.Payload != nil {
		text = append(text, `,"payload":`...)
	}
	return text
}

// failure returns the messages that end an operation with errors.
func (p *protocol) failure(id json.RawMessage, errs []json.RawMessage) []message {
	if p == legacy {
		return []message{{id, "error", errs[0]}, {ID: id, Type: "complete"}}
	}
	list, _ := json.Marshal(errs) // each is valid JSON
	return []message{{id, "error", list}}
}

// withGreeting returns a handshake's header with the texts of a connection_init laid over it.
// They may also be inside "headers", where many clients put them.
func withGreeting(handshake http.Header, payload json.RawMessage) (http.Header, bool) {
	var members, nested map[string]json.RawMessage
	if len(payload) > 0 && json.Unmarshal(payload, &members) != nil {
		return nil, false
	}
	_ = json.Unmarshal(members["headers"], &nested) // anything but an object is not for us
	for _, layer := range []map[string]json.RawMessage{nested, members} {
		given := http.Header{}
		for name, value := range layer {
			var text string
			if json.Unmarshal(value, &text) == nil && text != "" {
				given.Add(name, text)
			}
		}
		for name, values := range given {
			handshake[name] = values
		}
	}
	return handshake, true
}
