package doctor

import (
	"cmp"
	"context"
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/record"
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

// PairCheck compares the two sides of a pair. It reads each once into a [sketch], and then reads again the links that only one has.
//
// It need not read the types of the targets. A link that has its other half leads to a node from which the other side was
// read, and so to one of the right type. Only where lone links are too many for a sketch are the sides read again.
type PairCheck struct {
	Client *dgraph.Client
	Edge   *model.Field
	// All asks for every link that lacks its other half. Otherwise the check may stop once it has found some.
	All bool
	// Pause is called after each page. If it returns false the check ends with an error.
	Pause func(side *model.Field, nodes int) bool

	found Pairing
	// seed divides the links into shares, and rereading means that Pause has heard of every node.
	seed      maphash.Seed
	rereading bool
}

// Pairing is what a [PairCheck] found.
type Pairing struct {
	Halves []Half
	// Dangling holds the sides with a link to a node that is deleted, or of another type.
	Dangling map[*model.Field]bool
}

// share is the links whose hash leaves that remainder.
type share struct{ remainder, divisor uint64 }

// Run checks the pair.
func (c *PairCheck) Run(ctx context.Context) (Pairing, error) {
	c.found, c.seed, c.rereading = Pairing{Dangling: map[*model.Field]bool{}}, maphash.MakeSeed(), false
	// Where an edge leads to another type than the one that has its inverse, the other half proves too little.
	typed := c.Edge.Target != c.Edge.Inverse.Owner || c.Edge.Inverse.Target != c.Edge.Owner
	err := c.compare(ctx, share{0, 1}, typed)
	slices.SortFunc(c.found.Halves, func(a, b Half) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To)) })
	return c.found, err
}

// compare finds the halves among a share of the links. If lone links are too many, it
// tries again without those that lead to deleted nodes, and after that in smaller shares.
func (c *PairCheck) compare(ctx context.Context, some share, typed bool) error {
	differences, links, err := c.readSides(ctx, some, typed)
	if err != nil {
		return err
	}
	c.rereading = true
	if lone, complete := differences.drain(); complete {
		return c.confirm(ctx, lone)
	}
	if !typed {
		return c.compare(ctx, some, true)
	}
	parts := links/sketchHolds + 2
	for i := range parts {
		err := c.compare(ctx, share{some.remainder + i*some.divisor, parts * some.divisor}, true)
		if err != nil || len(c.found.Halves) > 0 && !c.All {
			return err
		}
	}
	return nil
}

// readSides reads both sides in one snapshot, and returns the sketch of a share and the number of links that went into it.
func (c *PairCheck) readSides(ctx context.Context, some share, typed bool) (differences *sketch, links uint64, err error) {
	differences = newSketch()
	add := func(l link, mirrored bool) {
		if some.divisor == 1 || maphash.Comparable(c.seed, l)%some.divisor == some.remainder {
			differences.add(l, mirrored)
			links++
		}
	}
	txn := c.Client.Read()
	for _, side := range slices.Compact([]*model.Field{c.Edge, c.Edge.Inverse}) {
		reader := sideReader{txn: txn, edge: side, typed: typed, pause: c.pause, visit: func(from, to uint64) {
			if side == c.Edge {
				add(link{from, to}, false)
			}
			if side == c.Edge.Inverse {
				add(link{to, from}, true)
			}
		}}
		if err := reader.read(ctx); err != nil {
			return nil, 0, err
		}
		c.found.Dangling[side] = c.found.Dangling[side] || reader.dangling
	}
	return differences, links, nil
}

func (c *PairCheck) pause(side *model.Field, nodes int) bool {
	if c.rereading {
		nodes = 0
	}
	return c.Pause(side, nodes)
}

// confirm reads each lone link again, and notes it as a half or as dangling. It may be neither,
// since a read during a commit may see one half before that commit and the other after it.
func (c *PairCheck) confirm(ctx context.Context, lone []loneLink) error {
	const batchSize = 200
	bySide := map[*model.Field][]Half{}
	for _, l := range lone {
		h := Half{c.Edge, l.from, l.to}
		if l.mirrored {
			h = Half{c.Edge.Inverse, l.to, l.from}
		}
		// An edge that is its own inverse has given each link in both directions.
		if !l.mirrored || c.Edge != c.Edge.Inverse {
			bySide[h.Edge] = append(bySide[h.Edge], h)
		}
	}
	for edge, seeming := range bySide {
		for batch := range slices.Chunk(seeming, batchSize) {
			halves, err := c.halvesAmong(ctx, edge, batch)
			if err != nil {
				return err
			}
			c.found.Halves = append(c.found.Halves, halves...)
			if len(halves) > 0 && !c.All {
				break
			}
		}
	}
	return nil
}

func (c *PairCheck) halvesAmong(ctx context.Context, edge *model.Field, seeming []Half) (halves []Half, err error) {
	var from, to []uint64
	for _, h := range seeming {
		from, to = append(from, h.From), append(to, h.To)
	}
	others := linksBetween("others", edge.Inverse, to, from)
	others.Fields = append(others.Fields, dql.Field{Source: model.TypePred})
	query := dql.Query{Blocks: []dql.Block{linksBetween("nodes", edge, from, to), others}}
	var reply pageReply
	if err := c.Client.Read().Decode(ctx, query.String(), &reply); err != nil {
		return nil, err
	}
	strangers := lacking(edge.Target, reply.Others)
	for _, h := range seeming {
		switch {
		case !slices.Contains(targets(reply.Nodes, h.From), h.To):
		case strangers[record.UID(h.To)]:
			c.found.Dangling[edge] = true
		case !slices.Contains(targets(reply.Others, h.To), h.From):
			halves = append(halves, h)
		}
	}
	return halves, nil
}

// linksBetween asks for a facet, because Dgraph then reads the edge at the query's own moment.
func linksBetween(name string, edge *model.Field, from, to []uint64) dql.Block {
	nodes := func(uids []uint64) dql.Func { return dql.UIDs(slices.Compact(slices.Sorted(slices.Values(uids)))...) }
	id := dql.Field{Source: dql.UID{}}
	return dql.Block{Name: name, Func: nodes(from), Fields: []dql.Field{
		id, {Alias: "to", Source: edge.Pred, Facet: "none", Filter: nodes(to), Fields: []dql.Field{id}},
	}}
}
