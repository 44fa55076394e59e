package dgraph

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/dgraph-io/dgo/v230"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/connectivity"
	"google.golang.org/grpc/status"

	"github.com/gql2dql/gql2dql/internal/data/memory"
)

// The errors that callers tell apart.
var (
	ErrUnavailable = errors.New("cannot reach Dgraph")
	ErrAborted     = errors.New("the transaction conflicted with another")
	ErrNoAnswer    = errors.New("no answer from Dgraph in time")
	ErrTooLarge    = errors.New("the reply from Dgraph is too large")
	// ErrSuspect comes with [ErrUnavailable], for a request that may be what stopped an Alpha.
	ErrSuspect = errors.New("this request was running when the Alpha was lost, and may be the cause, so it is not sent again")
	// ErrQueryTimeout comes with the [Refusal] of a query that the Alpha itself has ended.
	ErrQueryTimeout = errors.New("the query took longer than the Alpha's --limit query-timeout")
)

// Refusal is an error that Dgraph itself gave.
type Refusal struct{ Message string }

func (r *Refusal) Error() string { return "Dgraph refused the request: " + r.Message }

// staleLogin is a refusal that logging in again should cure.
type staleLogin struct{ error }

func (s staleLogin) Unwrap() error { return s.error }

// passing is an [ErrUnavailable] that should end by itself within moments.
type passing struct{ error }

func (p passing) Unwrap() error { return p.error }

// untouched is the error of a call that is known to have committed nothing.
type untouched struct{ error }

func (u untouched) Unwrap() error { return u.error }

// outdated is a [passing] error that only a new snapshot cures.
type outdated struct{ error }

func (o outdated) Unwrap() error { return o.error }

// needsLogin knows a token that Dgraph no longer takes. A commit reports one without a code, a later call
// of a transaction misses the namespace that it held, and an expired refresh token is taken for a wrong password.
func needsLogin(err error) bool {
	s := status.Convert(err)
	return s.Code() == codes.Unauthenticated || strings.Contains(strings.ToLower(s.Message()), "token is expired") ||
		strings.Contains(s.Message(), "No namespace in the metadata") || s.Message() == "invalid username or password"
}

// Dgraph's words for its passing faults, which come without a code. It says the first two kinds only before a commit.
var (
	outages = regexp.MustCompile(wrappers + `((Please retry again, )?server is not ready|the server is in draining mode|No connection exists|Unhealthy connection|` +
		`No network connection|429 Too Many Requests|Server overloaded with pending proposals|Raft isn't initialized|Temporary error|` +
		`Tablet isn't being served|This server doesn't serve group|attr: \S+ groupId: \d+ Request sent to wrong server|` +
		`Only leader can decide|Assigning IDs is only allowed on leader|No healthy connection found)`)
	oldSnapshots = regexp.MustCompile(wrappers + `(StartTs: \d+ is from before MoveTs|readTs: \d+ less than minTs|Transaction is too old)`)
	// interruptions pass too, but may come from the middle of a commit.
	interruptions = regexp.MustCompile(wrappers + `(While proposing|Not Zero leader|Node is no longer leader|Server not initialized|` +
		`Server is being shut down|Group checksum mismatch|context canceled|grpc: the client connection is closing)`)
)

// wrappers match what Dgraph puts before a cause. They take no quotes or brackets, in which a user's text could pose as one.
const wrappers = `^([^"\[(]*(: |desc = ))?`

func (c *Client) explain(ctx context.Context, a *alpha, err error) error {
	s := status.Convert(err)
	message := strings.TrimPrefix(s.Message(), ": ")
	unavailable := func() error {
		a.lost.Store(new(time.Now()))
		return fmt.Errorf("%w at %s: %s%s", ErrUnavailable, a.address, message, hint(message))
	}
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case memory.Refused(err):
		return err
	case errors.Is(err, dgo.ErrAborted) || s.Code() == codes.Aborted || s.Code() == codes.FailedPrecondition && message == "Transaction conflict":
		return untouched{ErrAborted}
	case limitRefusal.MatchString(message):
		return a.learnLimit(message)
	case oldSnapshots.MatchString(message):
		return untouched{passing{outdated{unavailable()}}}
	case outages.MatchString(message):
		return untouched{passing{unavailable()}}
	case interruptions.MatchString(message) && a.GetState() != connectivity.Shutdown:
		return passing{unavailable()}
	case s.Code() == codes.Unavailable:
		lost := unavailable()
		if a.mayAnswer() {
			lost = passing{lost}
		}
		if errors.As(err, &unsent{}) {
			lost = untouched{lost}
		}
		var broken severed
		if errors.As(err, &broken) {
			lost = severed{lost, broken.ran}
		}
		return lost
	case s.Code() == codes.ResourceExhausted && strings.Contains(message, "larger than max"):
		return ErrTooLarge
	case s.Code() == codes.DeadlineExceeded || strings.HasSuffix(message, "context deadline exceeded"):
		return fmt.Errorf("%w; %w", &Refusal{message}, ErrQueryTimeout)
	case c.config.AuthToken != "" && strings.Contains(message, "["+c.config.AuthToken+"]"):
		// Dgraph quotes the token, which must reach neither a client nor a log.
		return &Refusal{"the auth token does not match the one of its --security flag"}
	}
	if strings.Contains(message, "Exceeded query edge limit") {
		// Dgraph's words give a count, which includes the links of nodes that the caller may not read.
		return &Refusal{"a query that follows an edge to any depth met more links than the Alpha's --limit query-edge allows"}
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
	case has("unauthorized ip address"):
		return "; add this host to the Alphas' --security whitelist"
	}
	return ""
}
