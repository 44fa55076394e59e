package remote

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/tracing"
)

const (
	maxPendingEvents = 1024
	// closeGrace is how long Close waits for the events on their way.
	closeGrace = 5 * time.Second
)

// Notify sends the event of a committed mutation, once and in the background.
// When too many are on their way it waits, which slows the writers and loses nothing.
func (c Caller) Notify(ctx context.Context, r *plan.Remote, commitTs uint64, roots []uint64) {
	hook, start := r.Webhook, time.Now()
	out := request{method: http.MethodPost, url: c.LambdaURL, body: eventBody(r, c.header, commitTs, roots), pinned: true}
	_, span := tracing.Call(ctx, "webhook", hook.Type, out.method)
	done := func(err error) {
		c.finished(span, "webhook", err != nil, start)
		if err != nil {
			c.Log.Warn("a @lambdaOnMutate event was not delivered", "type", hook.Type, "operation", hook.Action, "commit_ts", commitTs, "error", err.Error())
		}
	}
	// The write stands even if its caller has gone, so the event does not end with the request.
	ctx, cancel := context.WithTimeout(span.Into(c.life), c.Timeout)
	select {
	case c.pending <- struct{}{}:
	case <-ctx.Done():
		cancel()
		done(fmt.Errorf("%d others are still on their way", maxPendingEvents))
		return
	}
	c.closing.RLock()
	defer c.closing.RUnlock()
	if c.closed {
		cancel()
		done(errors.New("the server is closed"))
		return
	}
	c.deliveries.Go(func() {
		defer func() { cancel(); <-c.pending }()
		var budget atomic.Int64
		budget.Store(int64(c.ReplyBytes))
		status, _, err := c.send(ctx, out, &budget)
		if err == nil && !succeeded(status) {
			err = fmt.Errorf("the lambda server answered with status %d", status)
		}
		done(err)
	})
}

func eventBody(r *plan.Remote, caller http.Header, commitTs uint64, roots []uint64) []byte {
	var uids []string
	for _, uid := range roots {
		uids = append(uids, fmt.Sprintf("%#x", uid))
	}
	hook, detail := r.Webhook, object{"rootUIDs": marshal(uids)}
	switch hook.Action {
	case model.Add:
		detail["input"] = hook.Input
	case model.Update:
		input := objectOf(hook.Input)
		detail["setPatch"], detail["removePatch"] = input["set"], input["remove"]
	}
	body := lambdaEnvelope("$webhook", r.Schema, caller)
	if caller.Get(accessToken) == "" {
		delete(body, accessToken)
	}
	if r.Schema.Authorization == nil {
		delete(body, "authHeader")
	}
	body["event"] = marshal(object{
		"__typename": marshal(hook.Type), "operation": marshal(hook.Action), "commitTs": marshal(commitTs), string(hook.Action): marshal(detail),
	})
	return marshal(body)
}

// Close gives the events on their way a moment to arrive.
func (c *Client) Close() {
	c.closing.Lock()
	c.closed = true
	c.closing.Unlock()
	defer time.AfterFunc(closeGrace, c.end).Stop()
	c.deliveries.Wait()
	c.end()
	c.transport.CloseIdleConnections()
}
