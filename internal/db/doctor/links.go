package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// sideReader reads the links of one edge between nodes of its types, in replies of a bounded size.
type sideReader struct {
	txn   *dgraph.Txn
	edge  *model.Field
	visit func(from, to uint64)
	pause func(side *model.Field, nodes int) bool

	dangling bool
	// nodes and links are how many nodes a request asks for, and how many links of each.
	nodes, links int64
}

const (
	firstNodes   = 500
	linksPerPage = 20_000
)

var errStopped = errors.New("the check was stopped")

func (r *sideReader) read(ctx context.Context) error {
	r.nodes, r.links = firstNodes, linksPerPage
	for after := uint64(0); ; {
		nodes, err := r.page(ctx, dql.Type(r.edge.Owner.Dgraph), after, 0)
		if err != nil {
			return err
		}
		askedNodes, askedLinks, links := r.nodes, r.links, 0
		for _, node := range nodes {
			links += len(node.To)
			if int64(len(node.To)) == askedLinks && r.edge.Storage.List {
				if err := r.rest(ctx, node); err != nil {
					return err
				}
			}
		}
		if !r.pause(r.edge, len(nodes)) {
			return cmp.Or(ctx.Err(), errStopped)
		}
		if int64(len(nodes)) < askedNodes {
			return nil
		}
		after = uint64(nodes[len(nodes)-1].UID)
		r.nodes = max(min(r.nodes*r.links/int64(len(nodes)+links), 4*r.nodes), 1)
	}
}

// rest reads the remaining links of a hub, which is a node with more links than fit on one page.
func (r *sideReader) rest(ctx context.Context, hub record.Node) error {
	for {
		nodes, err := r.page(ctx, dql.UIDs(uint64(hub.UID)), 0, uint64(hub.To[len(hub.To)-1].UID))
		if err != nil || len(nodes) == 0 || int64(len(nodes[0].To)) < r.links {
			return err
		}
		hub = nodes[0]
		if !r.pause(r.edge, 0) {
			return cmp.Or(ctx.Err(), errStopped)
		}
	}
}

// page visits the links of some nodes. It asks for less until the reply is small enough.
func (r *sideReader) page(ctx context.Context, from dql.Func, afterNode, afterLink uint64) (record.Nodes, error) {
	const targets, typed dql.Var = "targets", "typed"
	id := dql.Field{Source: dql.UID{}}
	to := dql.Field{Alias: "to", Var: targets, Source: r.edge.Pred, Fields: []dql.Field{id}}
	if r.edge.Storage.List {
		to.Page = dql.Page{First: r.links, After: afterLink}
	}
	query := dql.Query{Blocks: []dql.Block{
		{Name: "nodes", Func: from, Page: dql.Page{First: r.nodes, After: afterNode}, Fields: []dql.Field{id, to}},
		// A read of each target's type would double the time of a page.
		{Var: typed, Func: dql.Type(r.edge.Target.Dgraph), Filter: dql.InVars(targets)},
		{Name: "others", Func: dql.InVars(targets), Filter: dql.Not(dql.InVars(typed)), Fields: []dql.Field{id}},
	}}
	var reply pageReply
	err := r.txn.Decode(ctx, query.String(), &reply)
	if errors.Is(err, dgraph.ErrTooLarge) && r.nodes+r.links > 2 {
		r.nodes, r.links = max(r.nodes/4, 1), max(r.links/4, 1)
		return r.page(ctx, from, afterNode, afterLink)
	}
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", r.edge, err)
	}
	gone := make(map[record.UID]bool, len(reply.Others))
	for _, node := range reply.Others {
		gone[node.UID], r.dangling = true, true
	}
	for _, node := range reply.Nodes {
		for _, target := range node.To {
			if !gone[target.UID] {
				r.visit(uint64(node.UID), uint64(target.UID))
			}
		}
	}
	return reply.Nodes, nil
}
