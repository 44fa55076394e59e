package facts

import (
	"strconv"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/record"
)

// Edge is one edge of one node.
type Edge struct {
	Node  dql.Node
	Field *model.Field
}

// AskLinks returns the question for the edges whose targets are not known yet, or nil if all are.
// A new node has no stored links, so it is never asked about.
func (f *Facts) AskLinks(edges []Edge) *Read {
	var fields []*model.Field
	uids := map[*model.Field][]uint64{}
	for _, edge := range edges {
		if edge.Node.Blank != "" || f.Loaded[Slot{edge.Node, edge.Field.Pred}] {
			continue
		}
		if uids[edge.Field] == nil {
			fields = append(fields, edge.Field)
		}
		uids[edge.Field] = append(uids[edge.Field], edge.Node.UID)
	}
	if len(fields) == 0 {
		return nil
	}
	read := &Read{Title: "read the links that may be displaced"}
	for i, field := range fields {
		read.Query.Blocks = append(read.Query.Blocks, linksBlock(i+1, sortedUIDs(uids[field]), field))
	}
	read.Learn = func(reply []byte) error {
		blocks, err := decodeBlocks[record.Nodes](reply)
		for i, field := range fields {
			for _, uid := range uids[field] {
				f.Loaded[Slot{dql.Node{UID: uid}, field.Pred}] = true
			}
			f.learnLinks(field, blocks[read.Query.Blocks[i].Name])
		}
		return err
	}
	return read
}

// linksBlock reads an edge of some nodes. Where the way back holds only one node, it reads that too,
// and where a delete depends on the targets, their types.
func linksBlock(number int, nodes dql.Func, field *model.Field) dql.Block {
	id := dql.Field{Source: dql.UID{}}
	edge := dql.Field{Alias: "to", Source: field.Pred, Fields: []dql.Field{id}}
	if field.CascadeDelete || field.RestrictDelete {
		edge.Fields = append(edge.Fields, dql.Field{Source: model.TypePred})
	}
	if back, paired := field.WayBack(); paired && !back.List {
		edge.Fields = append(edge.Fields, dql.Field{Alias: "to", Source: back.Pred, Fields: []dql.Field{id}})
	}
	return dql.Block{Name: "links" + strconv.Itoa(number), Func: nodes, Fields: []dql.Field{id, edge}}
}

// learnLinks takes the rows of a [linksBlock].
func (f *Facts) learnLinks(field *model.Field, rows record.Nodes) {
	back, paired := field.WayBack()
	for _, row := range rows {
		f.Loaded[f.learnTargets(row, field.Pred)] = true
		for _, target := range row.To {
			if paired && !back.List {
				f.learnTargets(target, back.Pred)
			}
			if field.CascadeDelete || field.RestrictDelete {
				f.ByUID[uint64(target.UID)] = nodeOf(target)
			}
		}
	}
}

func (f *Facts) learnTargets(row record.Node, pred dql.Pred) Slot {
	targets := make([]dql.Node, len(row.To))
	for i, target := range row.To {
		targets[i].UID = uint64(target.UID)
	}
	slot := Slot{dql.Node{UID: uint64(row.UID)}, pred}
	f.Links[slot] = targets
	return slot
}
