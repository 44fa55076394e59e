package doctor

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/report"
	"github.com/gql2dql/gql2dql/internal/data/write"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// indexes finds the values that an index has lost, because another client removed one that shared a token with them.
func (c *Checkup) indexes(ctx context.Context) error {
	for _, want := range c.Schema.Storage.Predicates {
		p := c.liveOf(want)
		if p.Type != want.Type || p.Type == "geo" || !write.SharesTokens(p) {
			continue
		}
		check := &indexCheck{client: c.Client, pred: p, healthy: map[wordIndex]example{}}
		lost, err := check.all(ctx, c.progress("the index of "+p.Name))
		if err == nil && len(lost) > 0 && c.Repair {
			found := len(lost)
			err = reindex(ctx, c.Client, p, slices.Sorted(maps.Keys(lost)))
			if err == nil {
				lost, err = check.again(ctx, lost)
				fmt.Fprintf(c.Out, "%s: indexed the values of %s again\n", p.Name, report.Counted(found-len(lost), "node", "nodes"))
			}
		}
		if err != nil {
			return fmt.Errorf("checking the index of %s: %w", p.Name, err)
		}
		if len(lost) == 0 {
			continue
		}
		var examples []string
		for _, uid := range slices.Sorted(maps.Keys(lost))[:min(len(lost), maxExamples)] {
			examples = append(examples, fmt.Sprintf("%#x is not found by %.200s", uid, lost[uid]))
		}
		cure := "doctor --repair indexes them again"
		if c.Repair {
			cure = "indexing them again did not help, so drop the index and run gql2dql apply"
		}
		c.finding(examples, "%s: the index has lost values of %s, so filters and rules miss them; %s",
			p.Name, report.Counted(len(lost), "node", "nodes"), cure)
	}
	return nil
}

// indexCheck asks the indexes of one predicate for the values that its nodes hold.
type indexCheck struct {
	client *dgraph.Client
	pred   dql.Predicate
	// healthy holds, for each index of words, an example of a word by which that index does find a node.
	healthy map[wordIndex]example
}

// losses holds, for each node, one function that should find it and does not.
type losses map[uint64]dql.Func

// batchValues is how many values are checked at once, which bounds the memory of a check. It is large because
// one lookup in an index of dates may read a whole year's nodes, and the values of a batch share their lookups.
const batchValues = 200_000

func (c *indexCheck) all(ctx context.Context, count func(nodes int)) (losses, error) {
	holders := dql.Pred{Name: c.pred.Name}
	if c.pred.Lang {
		holders.Lang = "."
	}
	lost := losses{}
	for page, more := (dql.Page{First: pageSize}), true; more; {
		txn, batch := c.client.Read(), newProbes(c.pred)
		for more && batch.values < batchValues {
			nodes, last, err := c.gather(ctx, txn, dql.Block{Func: dql.Has(holders), Page: page}, batch)
			if err != nil {
				return nil, err
			}
			count(nodes)
			page.After, more = last, nodes == pageSize
		}
		if err := c.probe(ctx, txn, batch, lost); err != nil {
			return nil, err
		}
	}
	// While others write, Dgraph can read an index and its values at different moments, so confirm each loss.
	return c.again(ctx, lost)
}

// again returns the losses that a new reading still shows.
func (c *indexCheck) again(ctx context.Context, suspects losses) (losses, error) {
	lost := losses{}
	for uids := range slices.Chunk(slices.Sorted(maps.Keys(suspects)), pageSize) {
		txn, batch := c.client.Read(), newProbes(c.pred)
		if _, _, err := c.gather(ctx, txn, dql.Block{Func: dql.UIDs(uids...)}, batch); err != nil {
			return nil, err
		}
		if err := c.probe(ctx, txn, batch, lost); err != nil {
			return nil, err
		}
	}
	return lost, nil
}

// gather adds the values of a block's nodes to a batch.
func (c *indexCheck) gather(ctx context.Context, txn *dgraph.Txn, block dql.Block, batch *probes) (nodes int, last uint64, err error) {
	block.Name, block.Fields = "nodes", facts.ValueFields(c.pred)
	var reply map[string][]facts.Row
	if err := txn.Decode(ctx, dql.Query{Blocks: []dql.Block{block, facts.RoundingProbe()}}.String(), &reply); err != nil {
		return 0, 0, err
	}
	batch.rounded = batch.rounded || facts.Rounds(reply[facts.ProbeName])
	for _, row := range reply[block.Name] {
		var held []facts.Value
		last, held, err = row.Values(c.pred)
		if err != nil {
			return 0, 0, err
		}
		for _, h := range held {
			batch.add(last, h)
		}
	}
	return len(reply[block.Name]), last, nil
}

const reindexBatch = 200

func reindex(ctx context.Context, client *dgraph.Client, p dql.Predicate, uids []uint64) error {
	for batch := range slices.Chunk(uids, reindexBatch) {
		err := client.Write(ctx, func(txn *dgraph.Txn) error { return setAgain(ctx, txn, p, batch) })
		// What cannot be set again stays lost, and is reported.
		if err != nil && !errors.Is(err, facts.ErrRounded) {
			return err
		}
	}
	return nil
}

// setAgain reads what some nodes hold for a predicate, and writes it back.
func setAgain(ctx context.Context, txn *dgraph.Txn, p dql.Predicate, uids []uint64) error {
	slots := make([]facts.Slot, len(uids))
	for i, uid := range uids {
		slots[i] = facts.Slot{Node: dql.Node{UID: uid}, Pred: dql.Pred{Name: p.Name}}
	}
	known := facts.New()
	known.Predicates[p.Name] = p
	for read := known.AskValues(slots, nil); read != nil; read = known.AskValues(slots, nil) {
		reply, err := txn.Query(ctx, read.Query.String(), nil)
		if err != nil {
			return err
		}
		if err := read.Learn(reply.JSON); err != nil {
			return err
		}
	}
	changes := write.Reindex(slots, known)
	if changes.Empty() {
		return nil
	}
	txn.Lock(changes.Locks.Keys(0, nil))
	_, err := txn.Mutate(ctx, changes.Delete, changes.Set)
	return err
}
