// Package remote calls other services. It gets the answers to the @custom(http:) and @lambda
// fields that a shaped draft waits for, and it sends the events of @lambdaOnMutate.
package remote

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/tracing"
)

// Config configures a [Client].
type Config struct {
	// LambdaURL may be empty.
	LambdaURL string
	// AtOnce bounds the calls that one request has open.
	AtOnce     int
	ReplyBytes int
	// Timeout bounds the delivery of an event.
	Timeout time.Duration
	Log     *slog.Logger
	// Observe hears of each call. Kind is "http", "lambda" or "webhook".
	Observe func(kind string, failed bool, took time.Duration)
}

// Client is safe for concurrent use.
type Client struct {
	Config
	transport *http.Transport

	// pending has an entry for each event on its way.
	pending    chan struct{}
	deliveries sync.WaitGroup
	life       context.Context
	end        context.CancelFunc
	// closing orders the start of a delivery and the wait for all of them.
	closing sync.RWMutex
	closed  bool
}

// New returns a Client. Close it after use.
func New(config Config) *Client {
	c := &Client{Config: config, pending: make(chan struct{}, maxPendingEvents), transport: &http.Transport{
		Proxy: http.ProxyFromEnvironment, ForceAttemptHTTP2: true, MaxResponseHeaderBytes: 1 << 20,
		MaxIdleConns: 1024, MaxIdleConnsPerHost: 256, IdleConnTimeout: time.Minute,
	}}
	c.life, c.end = context.WithCancel(context.Background())
	return c
}

// Caller makes the calls of one request. They forward those of its headers that the schema names.
type Caller struct {
	*Client
	header http.Header
}

// For returns the Caller of a request with these headers, which may be nil.
func (c *Client) For(header http.Header) Caller {
	return Caller{Client: c, header: header}
}

// Check refuses a root field that needs a lambda server, if there is none.
func (c *Client) Check(r *plan.Remote) error {
	if c.LambdaURL != "" || r == nil {
		return nil
	}
	const cure = "so the server needs --lambda-url"
	if r.Webhook != nil {
		return fmt.Errorf("%s has @lambdaOnMutate, %s", r.Webhook.Type, cure)
	}
	for _, call := range r.All() {
		if call.Resolver.Lambda {
			return fmt.Errorf("%s has @lambda, %s", call.Name, cure)
		}
	}
	return nil
}

// request is one call, ready to send.
type request struct {
	method, url string
	body        []byte
	// private headers go only to the url's own origin.
	private http.Header
	// pinned follows no redirect to another origin, since the body holds the caller's token.
	pinned bool
}

const maxRedirects = 10

var errTooLarge = errors.New("too large")

// send returns a reply's status and body, whose bytes it takes from budget.
func (c *Client) send(ctx context.Context, r request, budget *atomic.Int64) (int, []byte, error) {
	out, err := http.NewRequestWithContext(ctx, r.method, r.url, bytes.NewReader(r.body))
	if err != nil {
		return 0, nil, withoutURL(ctx, err)
	}
	out.Header.Set("Content-Type", "application/json")
	for name, values := range r.private {
		out.Header[name] = values
	}
	span := tracing.Of(ctx)
	span.Inject(out.Header.Set)
	response, err := (&http.Client{Transport: c.transport, CheckRedirect: r.redirect}).Do(out)
	if err != nil {
		return 0, nil, withoutURL(ctx, err)
	}
	defer response.Body.Close()
	span.Status(response.StatusCode)
	body, err := io.ReadAll(metered{response.Body, budget, memory.Of(ctx)})
	if errors.Is(err, errTooLarge) {
		return 0, nil, c.tooLarge()
	}
	return response.StatusCode, body, withoutURL(ctx, err)
}

// finished counts a call that began at start, and ends its span.
func (c *Client) finished(span *tracing.Span, kind string, failed bool, start time.Time) {
	c.Observe(kind, failed, time.Since(start))
	if failed {
		span.Fail(tracing.OtherError)
	}
	span.End()
}

func (c *Client) tooLarge() error {
	return plan.Exceeded("the size of the services' replies", c.ReplyBytes, "max-reply-bytes")
}

func (r request) redirect(next *http.Request, via []*http.Request) error {
	if len(via) >= maxRedirects {
		return fmt.Errorf("it redirects %d times", maxRedirects)
	}
	next.Header.Del("Referer") // a URL may hold a key
	foreign := func(hop *http.Request) bool {
		return hop.URL.Scheme != via[0].URL.Scheme || hop.URL.Host != via[0].URL.Host
	}
	if !foreign(next) && !slices.ContainsFunc(via, foreign) {
		return nil
	}
	if r.pinned {
		return errors.New("it redirects to another host")
	}
	for name := range r.private {
		next.Header.Del(name)
	}
	next.Header.Del("Authorization") // from a login in the URL
	return nil
}

// withoutURL keeps a URL, which may hold a key, out of an error.
func withoutURL(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	if located := (*url.Error)(nil); errors.As(err, &located) {
		err = located.Err
	}
	return cmp.Or(context.Cause(ctx), err)
}

type metered struct {
	io.Reader
	budget  *atomic.Int64
	account *memory.Account
}

// copiesOfReply counts a service's reply as it is read, and once more without its spaces.
const copiesOfReply = 3

func (m metered) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	if m.budget.Add(-int64(n)) < 0 {
		return 0, errTooLarge
	}
	if refusal := m.account.Take(copiesOfReply * n); refusal != nil {
		return 0, refusal
	}
	return n, err
}

func succeeded(status int) bool { return status/100 == 2 }
