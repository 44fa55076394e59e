package dgraph

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/gql2dql/gql2dql/dql"
)

// ending is what a transaction's writes say about its commit.
type ending struct {
	locks []uint64
	// committed means that the last mutation carried the commit.
	committed bool
}

func nquads(del, set dql.Triples) *api.Mutation {
	m := &api.Mutation{}
	m.Del, m.DelNquads = encode(del)
	m.Set, m.SetNquads = encode(set)
	return m
}

// encode returns what needs no quoting as structures, and the rest as text. Dgraph's reading of text is a tenth of the cost of a large delete.
func encode(triples dql.Triples) (structures []*api.NQuad, text []byte) {
	var rest dql.Triples
	var quads []api.NQuad
	// The triples of a node mostly follow each other.
	var lastUID uint64
	var subject string
	for i, t := range triples {
		target, isLink := t.Object.(dql.Node)
		namesNodes := t.Subject.UID != 0 && (t.Object == nil || isLink && target.UID != 0)
		if !namesNodes || t.Pred.Name == "" || t.Pred.Lang != "" {
			rest = append(rest, t)
			continue
		}
		if quads == nil {
			quads = make([]api.NQuad, 0, len(triples)-i)
		}
		if t.Subject.UID != lastUID {
			lastUID, subject = t.Subject.UID, hex(t.Subject.UID)
		}
		quad := api.NQuad{Subject: subject, Predicate: t.Pred.Name, ObjectValue: everyValue}
		if isLink {
			quad.ObjectId, quad.ObjectValue = hex(target.UID), nil
		}
		quads = append(quads, quad)
	}
	structures = make([]*api.NQuad, len(quads))
	for i := range quads {
		structures[i] = &quads[i]
	}
	return structures, []byte(rest.String())
}

func hex(uid uint64) string { return "0x" + strconv.FormatUint(uid, 16) }

var everyValue = &api.Value{Val: &api.Value_DefaultVal{DefaultVal: "_STAR_ALL"}}

// Send sends data that is already text, as one request. The caller keeps to [Txn.MaxTriples].
func (t *Txn) Send(ctx context.Context, mutation *api.Mutation) (map[string]uint64, error) {
	response, err := t.do(ctx, "", mutation, false)
	if err != nil {
		return nil, err
	}
	return blankNodes(response)
}

func blankNodes(response *api.Response) (uids map[string]uint64, err error) {
	uids = make(map[string]uint64, len(response.GetUids()))
	for name, text := range response.GetUids() {
		uids[name], err = strconv.ParseUint(text, 0, 64)
		if err != nil {
			return nil, err
		}
	}
	return uids, nil
}

// smallMutation is the most triples that go with the commit. A lost request of that kind has an
// unknown outcome, which is too high a price for a round trip that a larger write would not notice.
const smallMutation = 100

// MutateLast is [Txn.Mutate] as the last thing that a transaction does. It may commit in the same request.
func (t *Txn) MutateLast(ctx context.Context, del, set dql.Triples) (map[string]uint64, error) {
	if len(del)+len(set) > min(smallMutation, t.maxTriples) {
		return t.Mutate(ctx, del, set)
	}
	_, uids, err := t.Upsert(ctx, dql.Upsert{Delete: del, Set: set}, true)
	return uids, err
}

// Upsert sends a query and a mutation as one request, and returns the reply and the uids of the blank nodes.
// With last set, it may commit in the same request. It cannot be split, so it may fail with [ErrTooManyTriples].
func (t *Txn) Upsert(ctx context.Context, u dql.Upsert, last bool) (Reply, map[string]uint64, error) {
	mutation, query := nquads(u.Delete, u.Set), ""
	if len(u.Query.Blocks) > 0 {
		query, mutation.Cond = u.Query.String(), u.Condition()
	}
	response, err := t.do(ctx, query, mutation, last && len(u.Delete)+len(u.Set) <= smallMutation)
	if err != nil {
		return Reply{}, nil, err
	}
	uids, err := blankNodes(response)
	return Reply{JSON: response.GetJson(), UIDs: response.GetMetrics().GetNumUids()["_total"]}, uids, err
}

func (t *Txn) do(ctx context.Context, query string, mutation *api.Mutation, last bool) (response *api.Response, err error) {
	request := func() *api.Request { return &api.Request{Query: query, Mutations: []*api.Mutation{mutation}} }
	var cause error
	commits := last && !t.apart && len(t.locks) == 0 && ctx.Err() == nil
	send := func(ctx context.Context) error {
		r := request()
		r.CommitNow = commits
		response, cause = t.txn.Do(ctx, r)
		return cause
	}
	if !commits {
		err = t.client.call(ctx, t.alpha, send)
		if err == nil {
			t.wrote(response)
		}
		return response, err
	}
	err = t.commit(ctx, send)
	if errors.Is(err, ErrOutcomeUnknown) {
		err = cmp.Or(t.refusalOf(ctx, request(), cause), err)
	}
	t.committed = err == nil
	return response, err
}

// refusalOf tells whether an error came from a request or from the commit that it carried, which Dgraph does
// not say. If the request alone, in a transaction that is thrown away, gets the same error, nothing was written.
func (t *Txn) refusalOf(ctx context.Context, request *api.Request, cause error) error {
	switch status.Code(cause) {
	case codes.OK, codes.Unavailable, codes.DeadlineExceeded, codes.Canceled, codes.ResourceExhausted:
		return nil
	}
	same := false
	err := t.client.call(ctx, t.alpha, func(ctx context.Context) error {
		trial := t.client.dgo.NewTxn()
		_, err := trial.Do(ctx, request)
		_ = trial.Discard(ctx) // Dgraph drops an abandoned transaction by itself
		same = err != nil && err.Error() == cause.Error()
		return err
	})
	if !same || errors.Is(err, ErrUnavailable) { // an outage can stop a commit in the same words
		return nil
	}
	return err
}

// Committed reports whether the last mutation has carried the commit.
func (t *Txn) Committed() bool { return t.committed }

// Lock makes the transaction conflict with any concurrent one that locks one of the same keys. It writes
// nothing: Zero knows a transaction's writes only by such numbers, which the client sends with the commit.
func (t *Txn) Lock(keys []uint64) { t.locks = append(t.locks, keys...) }

// lockKeys carries the locks past dgo, which keeps the list of keys to itself.
type lockKeys struct{}

func (t *Txn) withLocks(ctx context.Context) context.Context {
	return context.WithValue(ctx, lockKeys{}, t.locks)
}

// addLocks returns a commit with the keys that [Txn.withLocks] put in its context.
func addLocks(ctx context.Context, commit *api.TxnContext) *api.TxnContext {
	locks, _ := ctx.Value(lockKeys{}).([]uint64)
	commit.Keys = slices.Grow(commit.Keys, len(locks))
	for _, key := range locks {
		commit.Keys = append(commit.Keys, strconv.FormatUint(key, 36))
	}
	return commit
}
