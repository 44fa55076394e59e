package doctor

import (
	"cmp"
	"context"
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// Half is a link whose other half is missing.
type Half struct {
	Edge     *model.Field
	From, To uint64
}

func (h Half) String() string {
	return fmt.Sprintf("%#x has %s %#x, which lacks %s %#x", h.From, h.Edge, h.To, h.Edge.Inverse, h.From)
}

// PairedEdges lists each side of each @hasInverse pair. An inherited edge is listed once, for its interface.
func PairedEdges(schema *model.Schema) []*model.Field {
	var edges []*model.Field
	for _, t := range schema.Types {
		for _, f := range t.Fields {
			if f.Inverse != nil && f.Inverse.Inverse == f {
				edges = append(edges, f)
			}
		}
	}
	return edges
}

// Halves reports the links of an edge that its inverse lacks. It stops early if visit returns false.
func Halves(ctx context.Context, client *dgraph.Client, edge *model.Field, visit func(nodes int, found []Half) bool) error {
	check := PairCheck{Client: client, Edge: edge, All: true, Pause: func(side *model.Field, nodes int) bool {
		return side != edge || visit(nodes, nil)
	}}
	found, err := check.Run(ctx)
	if err == nil {
		visit(0, slices.DeleteFunc(found.Halves, func(h Half) bool { return h.Edge != edge }))
	}
	return err
}

// PairCheck compares the two sides of a pair. It reads each once, and keeps only sums of hashes of
// the links. Where the sums differ it reads the sides again, and keeps the links behind those sums.
type PairCheck struct {
	Client *dgraph.Client
	Edge   *model.Field
	// All asks for every link that lacks its other half. Otherwise the check may stop once it has found some.
	All bool
	// Pause is called after each page. If it returns false the check ends with an error.
	Pause func(side *model.Field, nodes int) bool

	seed maphash.Seed
}

// Pairing is what a [PairCheck] found.
type Pairing struct {
	Links  int
	Halves []Half
	// Dangling holds the sides with a link to a node that is deleted, or of another type.
	Dangling map[*model.Field]bool
}

const (
	buckets = 1 << 14
	// linksAtOnce bounds the links that are held in memory to be matched.
	linksAtOnce = 1 << 16
)

// link is a link in the direction of the check's Edge, whichever side it was read from.
type link struct{ from, to uint64 }

// Run checks the pair.
func (c *PairCheck) Run(ctx context.Context) (Pairing, error) {
	c.seed = maphash.MakeSeed()
	sums := make([]uint64, buckets)
	found, err := c.eachLink(ctx, c.Pause, func(_ link, hash uint64, mirrored bool) {
		if mirrored {
			sums[hash%buckets] -= hash
		} else {
			sums[hash%buckets] += hash
		}
	})
	var unequal []uint64
	for i, sum := range sums {
		if sum != 0 {
			unequal = append(unequal, uint64(i))
		}
	}
	for some := range slices.Chunk(unequal, max(buckets*linksAtOnce/(found.Links+1), 1)) {
		if err != nil || len(found.Halves) > 0 && !c.All {
			break
		}
		var halves []Half
		halves, err = c.halvesIn(ctx, some)
		found.Halves = append(found.Halves, halves...)
	}
	slices.SortFunc(found.Halves, func(a, b Half) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To)) })
	return found, err
}

// eachLink visits the links of both sides in one snapshot. Mirrored marks those of the inverse.
func (c *PairCheck) eachLink(ctx context.Context, pause func(*model.Field, int) bool, visit func(l link, hash uint64, mirrored bool)) (Pairing, error) {
	found, txn := Pairing{Dangling: map[*model.Field]bool{}}, c.Client.Read()
	for _, side := range slices.Compact([]*model.Field{c.Edge, c.Edge.Inverse}) {
		reader := sideReader{txn: txn, edge: side, pause: pause, visit: func(from, to uint64) {
			found.Links++
			if l := (link{from, to}); side == c.Edge {
				visit(l, maphash.Comparable(c.seed, l), false)
			}
			if l := (link{to, from}); side == c.Edge.Inverse {
				visit(l, maphash.Comparable(c.seed, l), true)
			}
		}}
		if err := reader.read(ctx); err != nil {
			return found, err
		}
		found.Dangling[side] = reader.dangling
	}
	return found, nil
}

// halvesIn finds the halves among the links of some buckets, which are in order.
func (c *PairCheck) halvesIn(ctx context.Context, some []uint64) ([]Half, error) {
	lone := map[link]bool{}
	_, err := c.eachLink(ctx, func(side *model.Field, _ int) bool { return c.Pause(side, 0) }, func(l link, hash uint64, mirrored bool) {
		if _, wanted := slices.BinarySearch(some, hash%buckets); !wanted {
			return
		}
		if _, matched := lone[l]; matched {
			delete(lone, l)
		} else {
			lone[l] = mirrored
		}
	})
	if err != nil {
		return nil, err
	}
	bySide := map[*model.Field][]Half{}
	for l, mirrored := range lone {
		h := Half{c.Edge, l.from, l.to}
		if mirrored {
			h = Half{c.Edge.Inverse, l.to, l.from}
		}
		if !mirrored || c.Edge != c.Edge.Inverse {
			bySide[h.Edge] = append(bySide[h.Edge], h)
		}
	}
	return confirm(ctx, c.Client, bySide)
}

// confirm reads again each link that seems to lack its other half.
// A read during a commit may see one half before that commit and the other after it.
func confirm(ctx context.Context, client *dgraph.Client, bySide map[*model.Field][]Half) (halves []Half, err error) {
	const batchSize = 200
	for edge, seeming := range bySide {
		for batch := range slices.Chunk(seeming, batchSize) {
			var from, to []uint64
			for _, h := range batch {
				from, to = append(from, h.From), append(to, h.To)
			}
			query := dql.Query{Blocks: []dql.Block{linksBetween("nodes", edge, from, to), linksBetween("others", edge.Inverse, to, from)}}
			var reply pageReply
			if err := client.Read().Decode(ctx, query.String(), &reply); err != nil {
				return nil, err
			}
			for _, h := range batch {
				if slices.Contains(targets(reply.Nodes, h.From), h.To) && !slices.Contains(targets(reply.Others, h.To), h.From) {
					halves = append(halves, h)
				}
			}
		}
	}
	return halves, nil
}

func linksBetween(name string, edge *model.Field, from, to []uint64) dql.Block {
	nodes := func(uids []uint64) dql.Func { return dql.UIDs(slices.Compact(slices.Sorted(slices.Values(uids)))...) }
	id := dql.Field{Source: dql.UID{}}
	return dql.Block{Name: name, Func: nodes(from), Fields: []dql.Field{
		id, {Alias: "to", Source: edge.Pred, Filter: nodes(to), Fields: []dql.Field{id}},
	}}
}
