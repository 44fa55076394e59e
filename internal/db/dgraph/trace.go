package dgraph

import (
	"context"
	"net"
	"strconv"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/gql2dql/gql2dql/internal/tracing"
)

type probeKey struct{}

// asProbe marks a query that Dgraph is meant to refuse, so that the refusal does not show as a failure in a trace.
func asProbe(ctx context.Context) context.Context { return context.WithValue(ctx, probeKey{}, true) }

// trace gives each call of a traced request a span, and tells Dgraph of it. A call that is tried again has a span for each try.
func (a *alpha) trace(ctx context.Context, method string, in, out any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	if tracing.Of(ctx) == nil {
		return a.intercept(ctx, method, in, out, conn, invoke, options...)
	}
	// The address was checked when the client was opened.
	host, portText, _ := net.SplitHostPort(a.address)
	port, _ := strconv.Atoi(portText)
	operation := operationOf(in)
	isProbe := operation == "query" && ctx.Value(probeKey{}) != nil
	if isProbe {
		operation = "probe"
	}
	span := tracing.Dgraph(ctx, operation, host, port)
	defer span.End()
	var headers []string
	span.Inject(func(name, value string) { headers = append(headers, name, value) })

	err := a.intercept(metadata.AppendToOutgoingContext(ctx, headers...), method, in, out, conn, invoke, options...)
	// Dgraph's own refusals have the code Unknown.
	if isProbe && status.Code(err) == codes.Unknown {
		return err
	}
	if err != nil {
		span.Fail(status.Code(err).String())
		return err
	}
	if response, hasData := out.(*api.Response); hasData && len(response.GetMetrics().GetNumUids()) > 0 {
		span.Answered(response.GetMetrics().GetNumUids()["_total"], len(response.Json))
	}
	return nil
}

// operationOf says in a word what a request asks of Dgraph.
func operationOf(request any) string {
	switch request := request.(type) {
	case *api.Request:
		if len(request.Mutations) > 0 {
			return "mutate"
		}
		return "query"
	case *api.TxnContext:
		if request.Aborted {
			return "abort"
		}
		return "commit"
	case *api.LoginRequest:
		return "login"
	case *api.Operation:
		return "alter"
	}
	return "version"
}
