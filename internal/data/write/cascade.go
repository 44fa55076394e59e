package write

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// Cascade follows the edges with @cascadeDelete from the matched nodes, one level at a time, and each node once.
type Cascade struct {
	known *facts.Facts
	most  int
	seen  map[dql.Node]bool
	level []facts.Typed
}

// NewCascade starts at the nodes that a delete has matched. It may find up to most others.
func NewCascade(w *plan.Write, known *facts.Facts, most int) *Cascade {
	c := &Cascade{known: known, most: most, seen: map[dql.Node]bool{}}
	for _, match := range known.Matched {
		c.seen[match.Node] = true
		c.level = append(c.level, facts.Typed{Node: match, Type: match.ObjectType(w.Type)})
	}
	return c
}

// Next returns the question for the links of the next level, or nil once the facts' Cascaded is complete.
// It asks for all the links that the delete will need, so that none is read twice.
func (c *Cascade) Next() (*facts.Read, error) {
	for len(c.level) > 0 {
		edges := deleteEdges(c.level)
		if read := c.known.AskLinks(edges); read != nil {
			read.Title = "read the links of the nodes that the delete takes with it, once for each level"
			return read, nil
		}
		c.level = nil
		for _, edge := range edges {
			if edge.Field.CascadeDelete {
				c.follow(edge)
			}
		}
		c.known.Cascaded = append(c.known.Cascaded, c.level...)
		if len(c.known.Cascaded) > c.most {
			return nil, plan.Exceeded("the number of nodes that @cascadeDelete reaches", c.most, "max-rows")
		}
	}
	return nil, nil
}

func (c *Cascade) follow(edge facts.Edge) {
	for _, target := range livingTargets(c.known, edge) {
		if !c.seen[target.Node] {
			c.seen[target.Node] = true
			c.level = append(c.level, facts.Typed{Node: target, Type: target.ObjectType(edge.Field.Target)})
		}
	}
}

// livingTargets passes over a link to a node that has been deleted, or that is of another type.
func livingTargets(known *facts.Facts, edge facts.Edge) []facts.Node {
	var targets []facts.Node
	for _, link := range known.Links[facts.Slot{Node: edge.Node, Pred: edge.Field.Pred}] {
		target := known.ByUID[link.UID]
		if target.Is(edge.Field.Target) || slices.ContainsFunc(edge.Field.Target.Objects, target.Is) {
			targets = append(targets, target)
		}
	}
	return targets
}

// DeleteFields lists the edges whose links the delete of a node must know.
func DeleteFields(t *model.Type) []*model.Field {
	var fields []*model.Field
	for _, f := range t.Fields {
		_, paired := f.WayBack()
		if f.Stored() && (paired || f.CascadeDelete || f.RestrictDelete) {
			fields = append(fields, f)
		}
	}
	return fields
}

func deleteEdges(nodes []facts.Typed) []facts.Edge {
	var edges []facts.Edge
	fields := map[*model.Type][]*model.Field{}
	for _, node := range nodes {
		if _, listed := fields[node.Type]; !listed {
			fields[node.Type] = DeleteFields(node.Type)
		}
		for _, f := range fields[node.Type] {
			edges = append(edges, facts.Edge{Node: node.Node.Node, Field: f})
		}
	}
	return edges
}
