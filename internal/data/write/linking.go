package write

import (
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// link turns the edits into triples, and applies the rules to their net effect.
func (w *writer) link() error {
	if err := w.checkMentions(); err != nil {
		return err
	}
	graph, err := w.play()
	if err != nil {
		return err
	}
	if w.Extended {
		graph, err = w.followEnds(graph)
		if err != nil {
			return err
		}
	}
	if !w.Strict {
		for _, loss := range graph.losses {
			taken := Demand{Subject{loss.to, loss.in}, "a link would be taken from a " + loss.field.Target.Name + ", and ", w.quiet()}
			w.demand(model.Guard{Type: loss.field.Target, Action: model.Update}, taken)
		}
	}
	for _, e := range w.edits {
		w.useEdge(e.field)
	}
	del, set := graph.triples()
	w.changes.Delete = append(del, w.changes.Delete...)
	w.changes.Set = append(w.changes.Set, set...)
	return nil
}

// play works out what the edits do to the stored links. A null removes only the links that the caller can see.
func (w *writer) play() (*links, error) {
	if err := ask(w, w.known.AskLinks(displaced(w.edits))); err != nil {
		return nil, err
	}
	var emptied []facts.Edge
	for _, e := range w.edits {
		if e.kind == UnlinkAll {
			emptied = append(emptied, facts.Edge{Node: e.from, Field: e.field})
		}
	}
	targetsOf := w.storedTargets
	if !w.HiddenWrites && len(emptied) > 0 {
		targetsOf = w.visibleTargets
		if err := w.screenLinks(emptied); err != nil {
			return nil, err
		}
	}
	graph := newLinks(w.known, len(w.edits))
	return graph, graph.play(w.edits, targetsOf)
}

// followEnds applies the directives to both ends of each link that changes. In strict mode an end may be
// updated, and its presets may change further links, so the edits are played again until no new one comes.
func (w *writer) followEnds(graph *links) (*links, error) {
	for {
		changes, idle := graph.netChanges()
		// An edit of a hidden link counts even if it changes nothing, or the reply would tell whether the link is there.
		hidden, err := w.hiddenByFields(idle)
		if err != nil {
			return nil, err
		}
		ends, err := w.ends(graph, append(changes, hidden...))
		if err != nil {
			return nil, err
		}
		edits := len(w.edits)
		if w.Strict {
			w.updateOwners(ends)
		}
		if err := w.finishDrafts(); err != nil {
			return nil, err
		}
		if len(w.edits) == edits {
			return graph, w.checkEnds(graph, ends)
		}
		graph, err = w.play()
		if err != nil {
			return nil, err
		}
	}
}
