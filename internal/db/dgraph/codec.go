package dgraph

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"runtime/metrics"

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

// largeReply is the size from which a reply's frames are worth a collection of their own.
const largeReply = 16 << 20

// releaseFrames returns to the system the frames in which a large reply came. They are garbage once the codec
// has joined them, but the collector would not run again until the shaped reply had taken as much memory anew.
func releaseFrames(replyBytes int) {
	if replyBytes < largeReply {
		return
	}
	// A program that embeds gql2dql may have so large a heap that a collection would cost more than the reply did.
	scanned := []metrics.Sample{{Name: "/gc/scan/heap:bytes"}}
	metrics.Read(scanned)
	if scanned[0].Value.Uint64() > uint64(replyBytes) {
		return
	}
	// gRPC keeps the frames in a sync.Pool, which lets go of them at the second collection.
	runtime.GC()
	debug.FreeOSMemory()
}
