package dgraph

import (
	"context"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc"
	"google.golang.org/grpc/mem"

	"github.com/gql2dql/gql2dql/internal/data/memory"
)

// streamWindow is how much of a reply may arrive before its turn to be received. gRPC widens it once the turn has come.
const streamWindow = 256 << 10

// invokeWithin makes a call whose reply is charged to an account. gRPC tells the size of a reply only once it
// holds all of it, so replies take turns to be received. A call waits for its turn only when Dgraph has begun
// to answer, so a slow query keeps no other waiting.
func (a *alpha) invokeWithin(ctx context.Context, account *memory.Account, method string, in, out any, options []grpc.CallOption) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	charging := &chargingCodec{account: account}
	stream, err := a.NewStream(ctx, &grpc.StreamDesc{}, method, append(options, grpc.ForceCodecV2(charging))...)
	if err != nil {
		return err
	}
	if err := stream.SendMsg(in); err != nil {
		return err
	}
	// If the call has failed there is no header, and RecvMsg says why.
	if header, _ := stream.Header(); header != nil {
		select {
		case a.receiving <- struct{}{}:
			defer func() { <-a.receiving }()
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	err = stream.RecvMsg(out)
	if charging.refusal != nil {
		return charging.refusal
	}
	return err
}

// chargeable reports whether the reply to a request may be refused. That to a commit is short, and must be heard.
func chargeable(in any) bool {
	request, isQuery := in.(*api.Request)
	return isQuery && !request.CommitNow
}

// chargingCodec takes memory for a reply before it joins the reply's frames.
type chargingCodec struct {
	codec
	account *memory.Account
	// refusal is kept here because gRPC would pass on only its text.
	refusal error
}

func (c *chargingCodec) Unmarshal(data mem.BufferSlice, v any) error {
	c.refusal = c.account.Take(data.Len())
	if c.refusal != nil {
		return c.refusal
	}
	return c.codec.Unmarshal(data, v)
}
