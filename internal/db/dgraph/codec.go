package dgraph

import (
	"fmt"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
)

// codec is gRPC's codec for protocol buffers, less one copy of each reply's JSON.
type codec struct{}

// message is any of dgo's messages.
type message interface {
	Marshal() ([]byte, error)
	Unmarshal([]byte) error
}

const jsonField = 1

func (codec) Name() string { return "proto" }

func (codec) Marshal(v any) (mem.BufferSlice, error) {
	m, ok := v.(message)
	if !ok {
		return nil, fmt.Errorf("%T is not a message of Dgraph's API", v)
	}
	wire, err := m.Marshal()
	return mem.BufferSlice{mem.SliceBuffer(wire)}, err
}

func (codec) Unmarshal(data mem.BufferSlice, v any) error {
	m, ok := v.(message)
	if !ok {
		return fmt.Errorf("%T is not a message of Dgraph's API", v)
	}
	wire := data.Materialize()
	response, isResponse := m.(*api.Response)
	if field, kind, n := protowire.ConsumeTag(wire); isResponse && field == jsonField && kind == protowire.BytesType {
		text, size := protowire.ConsumeBytes(wire[n:])
		if size < 0 {
			return protowire.ParseError(size)
		}
		response.Json, wire = text[:len(text):len(text)], wire[n+size:]
	}
	return m.Unmarshal(wire)
}
