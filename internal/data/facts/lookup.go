package facts

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/record"
)

// Lookup is the part of a write's first request that finds the nodes that its input names,
// and the stored links that it can be expected to displace. The zero value finds nothing.
type Lookup struct {
	Blocks []dql.Block
	// keys and edges give the field that each block of those kinds reads.
	keys, edges []namedBlock
}

type namedBlock struct {
	name  string
	field *model.Field
}

const (
	idsBlock = "ids"
	// keysPerBlock keeps Dgraph's work on a long list of keys linear.
	keysPerBlock = 500
)

var identity = []dql.Field{{Source: dql.UID{}}, {Source: model.TypePred}}

// FindUIDs finds nodes by their IDs, and reads some of their edges.
func (l *Lookup) FindUIDs(uids []uint64, edges []*model.Field) {
	l.find(dql.Block{Name: idsBlock, Func: dql.UIDs(uids...), Fields: identity}, edges)
}

// FindKeys finds nodes by the values of an @id field, and reads some of their edges.
func (l *Lookup) FindKeys(key *model.Field, values []dql.Value, edges []*model.Field) {
	fields := append(slices.Clip(identity), dql.Field{Alias: "key", Source: key.Pred})
	for chunk := range slices.Chunk(values, keysPerBlock) {
		name := "keys" + strconv.Itoa(len(l.keys)+1)
		l.keys = append(l.keys, namedBlock{name, key})
		l.find(dql.Block{Name: name, Func: dql.In(key.Pred, chunk), Fields: fields}, edges)
	}
}

func (l *Lookup) find(block dql.Block, edges []*model.Field) {
	if len(edges) > 0 {
		block.Var = dql.Var("nodes." + block.Name)
	}
	l.Blocks = append(l.Blocks, block)
	l.ReadEdges(block.Var, edges)
}

// ReadEdges reads some edges of the nodes in a variable.
func (l *Lookup) ReadEdges(nodes dql.Var, edges []*model.Field) {
	for _, field := range edges {
		block := linksBlock(len(l.edges)+1, dql.InVars(nodes), field)
		l.Blocks = append(l.Blocks, block)
		l.edges = append(l.edges, namedBlock{block.Name, field})
	}
}

// LearnLookup takes the reply to a write's first request. MatchBlock names the block of the matched nodes.
func (f *Facts) LearnLookup(l *Lookup, matchBlock string, reply []byte) error {
	blocks, err := decodeBlocks[record.Nodes](reply)
	if err != nil {
		return err
	}
	for _, row := range blocks[matchBlock] {
		f.Matched = append(f.Matched, nodeOf(row))
	}
	for _, row := range blocks[idsBlock] {
		f.ByUID[uint64(row.UID)] = nodeOf(row)
	}
	for _, block := range l.edges {
		f.learnLinks(block.field, blocks[block.name])
	}
	for _, block := range l.keys {
		for _, row := range blocks[block.name] {
			key := Key{block.field.Pred.Name, string(row.Key)}
			if block.field.Scalar == model.String && row.Key != nil {
				if err := json.Unmarshal(row.Key, &key.Value); err != nil {
					return fmt.Errorf("reading %s: %w", block.field, err)
				}
			}
			f.ByKey[key] = append(f.ByKey[key], nodeOf(row))
		}
	}
	return nil
}
