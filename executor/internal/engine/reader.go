package engine

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/executor/internal/shape"
	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// reader sends an operation's requests in one transaction.
type reader struct {
	*operation
	txn *dgraph.Txn
}

// query sends one request. Uids, unless it is nil, is the value of its [plan.UIDs].
func (r reader) query(ctx context.Context, fetch *plan.Fetch, uids []uint64) ([]byte, error) {
	if err := r.mayRead(ctx, fetch.Reads); err != nil {
		return nil, err
	}
	vars, err := r.parameters(ctx, fetch, uids)
	if err != nil {
		return nil, err
	}
	start := time.Now()
	reply, err := r.txn.Query(ctx, fetch.DQL, vars)
	r.record(fetch.Title, func() string { return fetch.DQL }, reply.UIDs, start)
	if errors.Is(err, dgraph.ErrTooLarge) {
		err = r.tooLarge()
	}
	if err == nil && fetch.Levels {
		err = shape.JoinLevels(reply.JSON)
	}
	if err == nil && fetch.Sums {
		err = shape.CheckSums(reply.JSON)
	}
	if err == nil && fetch.Search != nil {
		err = shape.CheckSearch(reply.JSON, fetch.Search)
	}
	if err == nil && len(fetch.Doubts) > 0 {
		err = shape.CheckDoubts(reply.JSON, fetch.Doubts)
	}
	return reply.JSON, err
}

// mayRead refuses a request from which Dgraph's ACLs would silently drop a part.
func (r reader) mayRead(ctx context.Context, predicates []string) error {
	if len(predicates) == 0 {
		return nil
	}
	barred, err := r.Client.Unreadable(ctx, predicates)
	if len(barred) > 0 {
		return fmt.Errorf("%w: %s; give its group an ACL rule for each", pipeline.ErrUnreadable, strings.Join(barred, ", "))
	}
	return err
}

// parameters runs the fetch's scans. Those of one list share a request.
func (r reader) parameters(ctx context.Context, fetch *plan.Fetch, uids []uint64) (map[string]string, error) {
	if uids == nil && len(fetch.Scans) == 0 {
		return fetch.Vars, nil
	}
	vars, lists := map[string]string{}, map[string][]byte{}
	maps.Copy(vars, fetch.Vars)
	if uids != nil {
		vars["$"+string(plan.UIDs)] = dql.UIDList(uids)
	}
	size := len(fetch.DQL)
	for _, scan := range fetch.Scans {
		if lists[scan.Fetch.DQL] == nil {
			earlier := *scan.Fetch
			if scan.Paths != nil {
				earlier.Vars = vars
			}
			list, err := r.query(ctx, &earlier, nil)
			if err != nil {
				return nil, err
			}
			lists[scan.Fetch.DQL] = list
		}
		found, err := shape.Matches(lists[scan.Fetch.DQL], scan, r.Limits)
		if err != nil {
			return nil, err
		}
		list := dql.UIDList(found)
		size += len(list)
		if size > r.Limits.QueryBytes {
			return nil, plan.Exceeded("the size of the DQL, with the nodes that its conditions match,", r.Limits.QueryBytes, "max-query-bytes")
		}
		// The message to Dgraph holds the list a second time.
		if err := memory.Of(ctx).Take(2 * len(list)); err != nil {
			return nil, err
		}
		vars["$"+string(scan.Param)] = list
	}
	return vars, nil
}
