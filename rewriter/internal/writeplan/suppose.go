package writeplan

import (
	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/write"
)

// firstMadeUp is the first of a preview's made-up uids.
const firstMadeUp = 0xf001

// suppose makes up what a write's lookup finds, and reports whether it had to make up a uid. It supposes
// that the filter matches one node, that an object with nothing but an ID or @id values names a stored
// node, that any other is new, and that the only stored links are those that a remove names.
func suppose(w *plan.Write) (*facts.Facts, bool) {
	known := facts.New()
	defined := map[facts.Key]bool{}
	w.EachInput(func(in *plan.Input, nested bool) {
		if in.HasUID {
			types := append(known.ByUID[in.UID].Types, in.Type.Dgraph)
			known.ByUID[in.UID] = facts.Node{Node: dql.Node{UID: in.UID}, Types: types}
		}
		for _, k := range in.Keys {
			defined[k.Fact()] = defined[k.Fact()] || !nested || !in.OnlyNames()
		}
	})
	next := uint64(firstMadeUp)
	makeUp := func(t *model.Type) []facts.Node {
		for known.ByUID[next].Types != nil {
			next++
		}
		next++
		return []facts.Node{{Node: dql.Node{UID: next - 1}, Types: []string{t.Dgraph}}}
	}
	if w.Action != model.Add {
		known.Matched = makeUp(w.Type)
	}
	named := map[*plan.Input]dql.Node{}
	w.EachInput(func(in *plan.Input, _ bool) {
		if in.HasUID {
			named[in] = dql.Node{UID: in.UID}
			return
		}
		if len(in.Keys) == 0 || defined[in.Keys[0].Fact()] {
			return
		}
		key := in.Keys[0].Fact()
		if known.ByKey[key] == nil {
			known.ByKey[key] = makeUp(in.Type)
		}
		named[in] = known.ByKey[key][0].Node
	})
	supposeLinks(w, known, named)
	return known, next > firstMadeUp
}

// supposeLinks takes the edges that the lookup reads as read.
func supposeLinks(w *plan.Write, known *facts.Facts, named map[*plan.Input]dql.Node) {
	edges := namedEdges(w)
	for in, node := range named {
		for _, f := range edges[namedBy(in)] {
			known.Loaded[facts.Slot{Node: node, Pred: f.Pred}] = true
		}
	}
	for _, match := range known.Matched {
		for _, f := range ownEdges(w) {
			known.Loaded[facts.Slot{Node: match.Node, Pred: f.Pred}] = true
		}
		eachLink(w, w.Remove, func(_ write.EditKind, f *model.Field, link plan.Link) {
			for _, target := range link.Targets {
				known.Links[facts.Slot{Node: match.Node, Pred: f.Pred}] = []dql.Node{named[target]}
				if back, paired := f.WayBack(); paired {
					known.Links[facts.Slot{Node: named[target], Pred: back.Pred}] = []dql.Node{match.Node}
				}
			}
		})
	}
}
