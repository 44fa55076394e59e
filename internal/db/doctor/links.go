package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// sideReader reads the links of one edge from the nodes of its type, in replies of a bounded size.
// It pages through the predicate and not the type, so that a page costs the same on a graph of any size.
type sideReader struct {
	txn   *dgraph.Txn
	edge  *model.Field
	visit func(from, to uint64)
	pause func(side *model.Field, nodes int) bool
	// typed leaves out the links to nodes that lack the target's type, and notes them in dangling. It doubles the time.
	typed    bool
	dangling bool

	owners members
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
	r.owners = members{txn: r.txn, typeName: r.edge.Owner.Dgraph, pageSize: membersPerPage}
	for after := uint64(0); ; {
		page, err := r.page(ctx, dql.Has(r.edge.Pred), after, 0)
		if err != nil || len(page.nodes) == 0 {
			return err
		}
		links := 0
		for _, node := range page.nodes {
			links += len(node.To)
			if err := r.visitNode(ctx, node, page); err != nil {
				return err
			}
		}
		if !r.pause(r.edge, len(page.nodes)) {
			return cmp.Or(ctx.Err(), errStopped)
		}
		after = uint64(page.nodes[len(page.nodes)-1].UID)
		r.nodes = max(min(r.nodes*r.links/int64(len(page.nodes)+links), 4*r.nodes), 1)
	}
}

// visitNode visits the links of a node of the edge's type. Those of a hub, which has more than fit on one page, take more requests.
func (r *sideReader) visitNode(ctx context.Context, node record.Linked, page linksPage) error {
	if owns, err := r.owners.has(ctx, node.UID); !owns {
		return err
	}
	for {
		for _, target := range node.To {
			if page.strangers[target] {
				r.dangling = true
			} else {
				r.visit(uint64(node.UID), uint64(target))
			}
		}
		if int64(len(node.To)) < page.linksAsked || !r.edge.Storage.List {
			return nil
		}
		if !r.pause(r.edge, 0) {
			return cmp.Or(ctx.Err(), errStopped)
		}
		next, err := r.page(ctx, dql.UIDs(uint64(node.UID)), 0, uint64(node.To[len(node.To)-1]))
		if err != nil || len(next.nodes) == 0 {
			return err
		}
		node, page = next.nodes[0], next
	}
}

// linksPage is some nodes, with at most linksAsked links each.
type linksPage struct {
	nodes      []record.Linked
	linksAsked int64
	// strangers are the targets that lack the edge's type. Only a typed reader looks for them.
	strangers map[record.UID]bool
}

// page reads the links of some nodes. It asks for less until the reply is small enough.
func (r *sideReader) page(ctx context.Context, from dql.Func, afterNode, afterLink uint64) (linksPage, error) {
	id := dql.Field{Source: dql.UID{}}
	to := dql.Field{Alias: "to", Source: r.edge.Pred, Fields: []dql.Field{id}}
	if r.edge.Storage.List {
		to.Page = dql.Page{First: r.links, After: afterLink}
	}
	var query dql.Query
	if r.typed {
		to.Var = "targets"
		query.Blocks = append(query.Blocks, typesOf("others", dql.InVars(to.Var)))
	}
	nodes := dql.Block{Name: "nodes", Func: from, Page: dql.Page{First: r.nodes, After: afterNode}, Fields: []dql.Field{id, to}}
	query.Blocks = slices.Insert(query.Blocks, 0, nodes)
	var reply struct {
		Nodes  record.LinkedNodes
		Others record.Nodes
	}
	err := r.txn.Decode(ctx, query.String(), &reply)
	if errors.Is(err, dgraph.ErrTooLarge) && r.nodes+r.links > 2 {
		r.nodes, r.links = max(r.nodes/4, 1), max(r.links/4, 1)
		return r.page(ctx, from, afterNode, afterLink)
	}
	if err != nil {
		return linksPage{}, fmt.Errorf("reading %s: %w", r.edge, err)
	}
	return linksPage{reply.Nodes, r.links, lacking(r.edge.Target, reply.Others)}, nil
}

// typesOf reads the types that some nodes hold. A filter by type would load the type's whole index.
func typesOf(name string, nodes dql.Func) dql.Block {
	return dql.Block{Name: name, Func: nodes, Fields: []dql.Field{{Source: dql.UID{}}, {Source: model.TypePred}}}
}

// lacking returns those of the nodes that do not have the type.
func lacking(t *model.Type, nodes record.Nodes) map[record.UID]bool {
	found := map[record.UID]bool{}
	for _, node := range nodes {
		if !slices.Contains(node.Types, t.Dgraph) {
			found[node.UID] = true
		}
	}
	return found
}
