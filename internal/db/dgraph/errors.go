package dgraph

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/dgraph-io/dgo/v230"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// The errors that callers tell apart.
var (
	ErrUnavailable = errors.New("cannot reach Dgraph")
	ErrAborted     = errors.New("the transaction conflicted with another")
	ErrNoAnswer    = errors.New("no answer from Dgraph in time")
	ErrTooLarge    = errors.New("the reply from Dgraph is too large")
)

// Refusal is an error that Dgraph itself gave.
type Refusal struct{ Message string }

func (r *Refusal) Error() string { return "Dgraph refused the request: " + r.Message }

// staleLogin is a refusal that logging in again should cure.
type staleLogin struct{ error }

func (s staleLogin) Unwrap() error { return s.error }

// needsLogin knows a token that Dgraph no longer takes. A commit reports one
// without a code, and an expired refresh token is taken for a wrong password.
func needsLogin(err error) bool {
	s := status.Convert(err)
	return s.Code() == codes.Unauthenticated || strings.Contains(strings.ToLower(s.Message()), "token is expired") ||
		s.Message() == "invalid username or password"
}

// outages are Dgraph's words, which come without a code, for an Alpha that is up and cannot serve.
var outages = []string{"server is not ready", "in draining mode", "No connection exists", "Unhealthy connection"}

func (c *Client) explain(ctx context.Context, a *alpha, err error) error {
	// Dgraph has the deadline too, and may report it a moment before the context does.
	if deadline, set := ctx.Deadline(); set && !time.Now().Before(deadline) {
		<-ctx.Done()
	}
	s := status.Convert(err)
	message := strings.TrimPrefix(s.Message(), ": ")
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, dgo.ErrAborted) || s.Code() == codes.Aborted:
		return ErrAborted
	case s.Code() == codes.Unavailable || slices.ContainsFunc(outages, func(words string) bool { return strings.Contains(message, words) }):
		return fmt.Errorf("%w at %s: %s%s", ErrUnavailable, a.address, message, hint(message))
	case s.Code() == codes.ResourceExhausted && strings.Contains(message, "larger than max"):
		return ErrTooLarge
	case c.config.AuthToken != "" && strings.Contains(message, "["+c.config.AuthToken+"]"):
		// Dgraph quotes the token, which must reach neither a client nor a log.
		return &Refusal{"the auth token does not match the one of its --security flag"}
	}
	return &Refusal{message + hint(message)}
}

// hint names the cure where Dgraph's or gRPC's words do not.
func hint(message string) string {
	has := func(words string) bool { return strings.Contains(message, words) }
	switch {
	case has("does not look like a TLS handshake"):
		return "; this port does not speak TLS"
	case has("signed by unknown authority"):
		return "; pass the CA's certificate with --dgraph-tls-ca"
	case has("x509: certificate is valid for"), has("doesn't contain any IP SANs"):
		return "; pass the certificate's name with --dgraph-tls-server-name"
	case has("server preface"), has("broken pipe"), has("connection reset"):
		return "; if the Alpha is up, check that this is its gRPC port (9080 by default), and whether it wants TLS or a client certificate"
	case has("no accessJwt available"):
		return "; it has ACLs, so pass --dgraph-user and a password"
	case has("No Auth Token found"):
		return " Pass it with --dgraph-auth-token-file."
	case has("Arguments of different type can not be compared"):
		return " It fails so when an order by several fields is paged, and the page ends next to the rows that lack the first field." +
			" Filter those out with has."
	case has("unauthorized ip address"):
		return "; add this host to the Alphas' --security whitelist"
	}
	return ""
}
