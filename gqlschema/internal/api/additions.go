package api

import "github.com/gql2dql/gql2dql/internal/data/model"

// additions generates what Dgraph lacks. The types refer to each other in
// cycles, so all their names are claimed before any gets its fields.
func (g *generator) additions() {
	for _, t := range g.stored {
		g.aggregateInputs(t)
	}
	g.claimOrders()
	g.claimGroups()
	for _, t := range g.stored {
		for _, f := range t.Fields {
			if f.Stored() {
				g.filterKeys(f)
				g.recursiveKey(f)
				g.orderKey(f)
			}
		}
		g.group(t)
	}
	g.addOrderables()
	g.periods()
	g.textConditions()
	g.completeLists()
	g.writeAdditions()
}

func isToOne(f *model.Field) bool { return f.Stored() && f.Target != nil && !f.List }

// claimAlongToOneEdges calls claim once for each type that seed accepts. Where claim succeeds, it goes on to
// the types with a to-one edge to that type, since they can be ordered or grouped along the edge.
func (g *generator) claimAlongToOneEdges(seed, claim func(*model.Type) bool) {
	parents := map[*model.Type][]*model.Type{}
	var queue []*model.Type
	for _, t := range g.stored {
		for _, f := range t.Fields {
			if isToOne(f) {
				parents[f.Target] = append(parents[f.Target], t)
			}
		}
		if seed(t) {
			queue = append(queue, t)
		}
	}
	seen := map[*model.Type]bool{}
	for i := 0; i < len(queue); i++ {
		t := queue[i]
		if seen[t] {
			continue
		}
		seen[t] = true
		if claim(t) {
			queue = append(queue, parents[t]...)
		}
	}
}
