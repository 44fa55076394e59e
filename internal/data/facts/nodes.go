package facts

import (
	"slices"
	"strconv"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/record"
)

func sortedUIDs(uids []uint64) dql.Func {
	return dql.UIDs(slices.Compact(slices.Sorted(slices.Values(uids)))...)
}

// AskTypes returns the question that puts some nodes in ByUID, or nil if all are there.
func (f *Facts) AskTypes(uids []uint64) *Read {
	unknown := slices.DeleteFunc(slices.Clone(uids), func(uid uint64) bool {
		_, known := f.ByUID[uid]
		return known
	})
	if len(unknown) == 0 {
		return nil
	}
	block := dql.Block{Name: idsBlock, Func: sortedUIDs(unknown), Fields: identity}
	return &Read{Title: "read the types of the linked nodes", Query: dql.Query{Blocks: []dql.Block{block}}, Learn: func(reply []byte) error {
		blocks, err := decodeBlocks[record.Nodes](reply)
		for _, uid := range unknown {
			f.ByUID[uid] = Node{Node: dql.Node{UID: uid}}
		}
		for _, row := range blocks[idsBlock] {
			f.ByUID[uint64(row.UID)] = nodeOf(row)
		}
		return err
	}}
}

// AskReferrers returns the question for the nodes that link to some targets by each of the edges, or nil if
// that has been answered. The definitions of the edges' predicates must be known.
func (f *Facts) AskReferrers(edges []*model.Field, targets []uint64) *Read {
	if f.Referrers != nil || len(edges) == 0 || len(targets) == 0 {
		return nil
	}
	const deleted dql.Var = "nodes.deleted"
	name := func(i int) string { return "referrers" + strconv.Itoa(i+1) }
	query := dql.Query{Blocks: []dql.Block{{Var: deleted, Func: sortedUIDs(targets)}}}
	for i, edge := range edges {
		block := dql.Block{Name: name(i), Fields: []dql.Field{{Source: dql.UID{}}}}
		ofType := dql.Type(edge.Owner.Dgraph)
		if f.Predicates[edge.Pred.Name].Reverse {
			back := dql.Field{Var: dql.Var("nodes." + name(i)), Source: dql.Pred{Name: edge.Pred.Name, Reverse: true}}
			query.Blocks = append(query.Blocks, dql.Block{Func: dql.InVars(deleted), Fields: []dql.Field{back}})
			block.Func, block.Filter = dql.InVars(back.Var), ofType
		} else {
			block.Func, block.Filter = ofType, dql.LinksTo(edge.Pred, deleted)
		}
		query.Blocks = append(query.Blocks, block)
	}
	return &Read{Title: "find the nodes that require a deleted one", Query: query, Learn: func(reply []byte) error {
		blocks, err := decodeBlocks[record.Nodes](reply)
		f.Referrers = []Edge{}
		for i, edge := range edges {
			for _, row := range blocks[name(i)] {
				f.Referrers = append(f.Referrers, Edge{nodeOf(row).Node, edge})
			}
		}
		return err
	}}
}
