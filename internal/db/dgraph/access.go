package dgraph

import (
	"context"
	"maps"
	"strings"
	"sync"
	"time"

	"github.com/gql2dql/gql2dql/dql"
)

// accessLife is how long an answer of the probe is trusted, and so how long a changed rule goes unnoticed.
const accessLife = time.Second

// access remembers which predicates the login may read.
type access struct {
	mu    sync.RWMutex
	known map[string]permission
}

type permission struct {
	readable bool
	asked    time.Time
}

// LogsIn reports whether the client has an ACL user, whose rules may hide predicates.
func (c *Client) LogsIn() bool { return c.config.User != "" }

// Unreadable returns those of the predicates that the ACL login cannot be proven to read, which Dgraph
// would drop from a query without a word. "~p" is a reverse edge. Without a login it asks nothing.
func (c *Client) Unreadable(ctx context.Context, predicates []string) ([]string, error) {
	if c.config.User == "" {
		return nil, nil
	}
	now := time.Now()
	unreadable, fresh := c.access.lookUp(predicates, now)
	if fresh {
		return unreadable, nil
	}
	kept, err := c.probe(ctx, predicates)
	if err != nil {
		return nil, err
	}
	c.access.mu.Lock()
	defer c.access.mu.Unlock()
	if c.access.known == nil {
		c.access.known = map[string]permission{}
	}
	maps.DeleteFunc(c.access.known, func(_ string, p permission) bool { return now.Sub(p.asked) > accessLife })
	for _, name := range predicates {
		_, readable := kept[name]
		c.access.known[name] = (permission{readable, now})
		if !readable {
			unreadable = append(unreadable, name)
		}
	}
	return unreadable, nil
}

func (a *access) lookUp(predicates []string, now time.Time) (unreadable []string, fresh bool) {
	a.mu.RLock()
	defer a.mu.RUnlock()
	for _, name := range predicates {
		switch p := a.known[name]; {
		case now.Sub(p.asked) > accessLife:
			return nil, false
		case !p.readable:
			unreadable = append(unreadable, name)
		}
	}
	return unreadable, true
}

// probe filters no nodes by the predicates. That reads nothing, and needs neither a schema nor
// the predicates' groups, but the reply's metrics have an entry for each that the ACLs left in.
func (c *Client) probe(ctx context.Context, predicates []string) (kept map[string]uint64, err error) {
	tests := []dql.Expr{dql.UIDs(1)}
	for _, name := range predicates {
		forward, reverse := strings.CutPrefix(name, "~")
		tests = append(tests, dql.Has(dql.Pred{Name: forward, Reverse: reverse}))
	}
	block := dql.Block{Name: "probe", Func: dql.UIDs(1), Page: dql.Page{After: 1}, Filter: dql.Or(tests...), Fields: []dql.Field{{Source: dql.UID{}}}}
	query := dql.Query{Blocks: []dql.Block{block}}.String()
	err = c.onAny(ctx, func(a *alpha) error {
		return c.call(ctx, a, func(ctx context.Context) error {
			response, err := c.dgo.NewReadOnlyTxn().BestEffort().Query(ctx, query)
			kept = response.GetMetrics().GetNumUids()
			return err
		})
	})
	return kept, err
}
