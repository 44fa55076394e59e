// Package engine runs plans on Dgraph.
package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/server/internal/remote"
	"github.com/gql2dql/gql2dql/server/internal/shape"
)

// Engine is safe for concurrent use.
type Engine struct {
	Client *dgraph.Client
	Limits plan.Limits
	// Debug keeps the text of each request, and says when a rule stopped a write.
	Debug bool
}

// Result is a GraphQL reply.
type Result struct {
	// Data is the buffer given to Run, with the data added.
	Data   []byte
	Errors gqlerror.List
	// Requests lists what was sent to Dgraph.
	Requests []Request
}

// Request is one request that was sent to Dgraph.
type Request struct {
	Title    string
	DQL      string // only with Debug
	UIDs     uint64
	Duration time.Duration
}

// run is one operation in progress.
type run struct {
	*Engine
	ctx      context.Context
	caller   remote.Caller
	txn      *dgraph.Txn
	requests []Request
}

// Run appends the plan's data to out. The caller makes its calls to other services.
func (e *Engine) Run(ctx context.Context, caller remote.Caller, p *plan.Plan, out []byte) Result {
	r := &run{Engine: e, ctx: ctx, caller: caller}
	var result Result
	if p.Mutation {
		result = r.mutate(p, out)
	} else {
		result = r.read(p, out)
	}
	result.Requests = r.requests
	return result
}

// read runs a query on Dgraph, and then makes its calls.
func (r *run) read(p *plan.Plan, out []byte) Result {
	draft, err := r.query(p, out)
	// Dgraph gives up a snapshot when a tablet moves.
	for r.txn.Outdated() {
		draft, err = r.query(p, out)
	}
	if err == nil {
		draft, err = r.caller.Finish(r.ctx, draft)
	}
	if err != nil {
		return failure(out, err)
	}
	return Result{Data: draft.Data, Errors: draft.Errors}
}

// query runs a plan in one transaction, and its fallback too if its reply is in doubt.
func (r *run) query(p *plan.Plan, out []byte) (shape.Draft, error) {
	r.txn = r.Client.Read()
	draft, err := r.attempt(p, out)
	if p.Fallback == nil || !inDoubt(err) {
		return draft, err
	}
	fallback, refusal := p.Fallback()
	if refusal != nil {
		return shape.Draft{}, refusal
	}
	return r.attempt(fallback, out)
}

func inDoubt(err error) bool {
	var refusal *dgraph.Refusal
	// Dgraph fails so where a page by several keys ends next to the rows that lack the first.
	return errors.Is(err, shape.ErrInDoubt) || errors.As(err, &refusal) && strings.Contains(refusal.Message, "Arguments of different type")
}

func (r *run) attempt(p *plan.Plan, out []byte) (shape.Draft, error) {
	fields, replies, size := p.Fields, make(map[*plan.Fetch]shape.Reply, len(p.Fetches)), 0
	for _, fetch := range p.Fetches {
		reply, window, err := r.firstFull(fetch)
		if window != nil {
			fields = slices.Clone(fields)
			fields[slices.IndexFunc(fields, func(f plan.Field) bool { return f.Fetch == fetch })], fetch = *window.Field, window.Fetch
		}
		if p.Fallback != nil && inDoubt(err) {
			return shape.Draft{}, err
		}
		replies[fetch] = shape.Reply{JSON: reply, Err: err}
		if size += len(reply); size > r.Limits.ReplyBytes {
			return shape.Draft{}, r.tooLarge()
		}
	}
	// The data is rarely longer than Dgraph's, which also has each node's uid.
	// Unlike slices.Grow, make leaves new pages untouched, so those that stay unused take no memory.
	if cap(out)-len(out) < size {
		out = append(make([]byte, 0, len(out)+size), out...)
	}
	return shape.Append(out, r.job(fields, replies))
}

func failure(out []byte, err error) Result {
	return Result{Data: append(out, "null"...), Errors: gqlerror.List{gqlerror.Wrap(err)}}
}

func (r *run) job(fields []plan.Field, replies map[*plan.Fetch]shape.Reply) shape.Job {
	return shape.Job{Fields: fields, Replies: replies, FetchPage: r.Query, Limits: r.Limits}
}

// firstFull tries a fetch's windows before the fetch itself, and returns the window whose reply stands, if one does.
func (r *run) firstFull(fetch *plan.Fetch) ([]byte, *plan.Window, error) {
	for i, window := range fetch.Windows {
		reply, err := r.Query(window.Fetch, nil)
		if err != nil {
			return nil, nil, err
		}
		if full, err := shape.Fills(reply, window, r.Limits); full || err != nil {
			return reply, &fetch.Windows[i], err
		}
	}
	reply, err := r.Query(fetch, nil)
	return reply, nil, err
}

// Query sends one request in the current transaction.
func (r *run) Query(fetch *plan.Fetch, uids []uint64) ([]byte, error) {
	if err := r.mayRead(fetch.Reads); err != nil {
		return nil, err
	}
	vars, err := r.parameters(fetch, uids)
	if err != nil {
		return nil, err
	}
	start := time.Now()
	reply, err := r.txn.Query(r.ctx, fetch.DQL, vars)
	r.record(fetch.Title, func() string { return fetch.DQL }, reply.UIDs, start)
	if errors.Is(err, dgraph.ErrTooLarge) {
		err = r.tooLarge()
	}
	if err == nil && fetch.Sums {
		err = shape.CheckSums(reply.JSON)
	}
	if err == nil && len(fetch.Doubts) > 0 {
		err = shape.CheckDoubts(reply.JSON, fetch.Doubts)
	}
	return reply.JSON, err
}

// ErrUnreadable refuses a request from which Dgraph's ACLs would silently drop a part.
var ErrUnreadable = errors.New("the answer depends on what this server's Dgraph user may not read")

func (r *run) mayRead(predicates []string) error {
	if len(predicates) == 0 {
		return nil
	}
	barred, err := r.Client.Unreadable(r.ctx, predicates)
	if len(barred) > 0 {
		return fmt.Errorf("%w: %s; give its group an ACL rule for each", ErrUnreadable, strings.Join(barred, ", "))
	}
	return err
}

// parameters runs the fetch's scans. Those of one list share a request.
func (r *run) parameters(fetch *plan.Fetch, uids []uint64) (map[string]string, error) {
	if uids == nil && len(fetch.Scans) == 0 {
		return fetch.Vars, nil
	}
	vars, lists := map[string]string{}, map[string][]byte{}
	if uids != nil {
		vars["$"+string(plan.UIDs)] = dql.UIDList(uids)
	}
	for _, scan := range fetch.Scans {
		var err error
		if lists[scan.Fetch.DQL] == nil {
			if lists[scan.Fetch.DQL], err = r.Query(scan.Fetch, nil); err != nil {
				return nil, err
			}
		}
		found, err := shape.Matches(lists[scan.Fetch.DQL], scan, r.Limits)
		if err != nil {
			return nil, err
		}
		vars["$"+string(scan.Param)] = dql.UIDList(found)
	}
	return vars, nil
}

func (r *run) tooLarge() error {
	return plan.Exceeded("the size of the reply", r.Limits.ReplyBytes, "max-reply-bytes")
}

func (r *run) record(title string, text func() string, uids uint64, start time.Time) {
	request := Request{Title: title, UIDs: uids, Duration: time.Since(start)}
	if r.Debug {
		request.DQL = text()
	}
	r.requests = append(r.requests, request)
}
