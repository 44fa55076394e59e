package doctor

import (
	"context"
	"fmt"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

const repairBatch = 500

// repair writes the missing halves of one edge. It cannot write a half of a to-one inverse that
// already leads to another node, or that several nodes link to. It returns those as conflicts.
func repair(ctx context.Context, client *dgraph.Client, halves []Half) (written int, conflicts []string, err error) {
	claims := map[uint64]int{}
	for _, h := range halves {
		claims[h.To]++
	}
	for batch := range slices.Chunk(halves, repairBatch) {
		var set dql.Triples
		var left []string
		err := client.Write(ctx, func(txn *dgraph.Txn) (err error) {
			set, left, err = missingHalves(ctx, txn, batch, claims)
			if err == nil && len(set) > 0 {
				_, err = txn.Mutate(ctx, nil, set)
			}
			return err
		})
		if err != nil {
			return written, conflicts, err
		}
		written, conflicts = written+len(set), append(conflicts, left...)
	}
	return written, conflicts, nil
}

// missingHalves reads the links again, since they may have changed since they were found.
func missingHalves(ctx context.Context, txn *dgraph.Txn, batch []Half, claims map[uint64]int) (set dql.Triples, conflicts []string, err error) {
	edge, inverse := batch[0].Edge, batch[0].Edge.Inverse
	var from, to []uint64
	for _, h := range batch {
		from, to = append(from, h.From), append(to, h.To)
	}
	slices.Sort(from)
	slices.Sort(to)
	id := dql.Field{Source: dql.UID{}}
	blocks := []dql.Block{{Name: "nodes", Func: dql.UIDs(slices.Compact(from)...), Fields: []dql.Field{
		id, {Alias: "to", Source: edge.Pred, Filter: dql.UIDs(to...), Fields: []dql.Field{id}},
	}}}
	if !inverse.List {
		blocks = append(blocks, dql.Block{Name: "others", Func: dql.UIDs(slices.Compact(slices.Clone(to))...), Fields: []dql.Field{
			id, {Alias: "to", Source: inverse.Pred, Filter: dql.Has(model.TypePred), Fields: []dql.Field{id}},
		}})
	}
	var reply pageReply
	if err := txn.Decode(ctx, dql.Query{Blocks: blocks}.String(), &reply); err != nil {
		return nil, nil, err
	}
	for _, h := range batch {
		taken := targets(reply.Others, h.To)
		switch {
		case !slices.Contains(targets(reply.Nodes, h.From), h.To) || slices.Contains(taken, h.From):
		case len(taken) > 0:
			conflicts = append(conflicts, fmt.Sprintf("%#x has %s %#x, whose %s is %#x", h.From, edge, h.To, inverse, taken[0]))
		case !inverse.List && claims[h.To] > 1:
			conflicts = append(conflicts, fmt.Sprintf("%#x is one of %d nodes with %s %#x, whose %s holds one", h.From, claims[h.To], edge, h.To, inverse))
		default:
			set = append(set, dql.Triple{Subject: dql.Node{UID: h.To}, Pred: inverse.Pred, Object: dql.Node{UID: h.From}})
		}
	}
	return set, conflicts, nil
}

func targets(nodes record.Nodes, of uint64) []uint64 {
	var uids []uint64
	for _, node := range nodes {
		if uint64(node.UID) == of {
			for _, target := range node.To {
				uids = append(uids, uint64(target.UID))
			}
		}
	}
	return uids
}
