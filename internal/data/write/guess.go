package write

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Guessed is the request of a [plan.Guess], and the changes that it makes if the guess is right.
type Guessed struct {
	dql.Upsert
	Changes *Changes
	// Final means that the request may carry the commit: it needs no lock and no check, and its reply is short.
	Final bool

	action model.Action
}

// ErrWrongGuess means that a guess has written nothing, and that the write must start again without it.
var ErrWrongGuess = errors.New("the input does not name the nodes that were guessed")

// Guess computes a write from the facts that its plan supposes, and from the live definitions in known.
// It returns nil if that takes other facts, or fails: the usual steps then find out for certain.
// Its question, if there is one, is for more definitions.
func Guess(w *plan.Write, guess *plan.Guess, known *facts.Facts, now time.Time) (*Guessed, *facts.Definitions) {
	if q := known.AskDefinitions(slices.Concat(guess.Named, guess.Deleted), guess.Types); q != nil {
		return nil, q
	}
	supposed := *guess.Supposed
	supposed.Predicates, supposed.Types = known.Predicates, known.Types
	changes, question, _ := Compute(w, &supposed, now)
	if definitions, asked := question.(*facts.Definitions); asked {
		return nil, definitions
	}
	if changes == nil || changes.Empty() || changes.TakenKey != nil || CheckStorage(guess.Named, known) != nil {
		return nil, nil
	}
	// Only a rule on new nodes can be tested once the request has been sent.
	for guard := range changes.Demands {
		if guard.Action != model.Add {
			return nil, nil
		}
	}
	g := &Guessed{Changes: changes, action: w.Action}
	g.Upsert = dql.Upsert{Query: guess.Query, If: guess.If, Delete: changes.Delete, Set: changes.Set}
	g.Final = changes.Locks.Empty() && len(changes.Demands) == 0
	if w.Action == model.Add {
		return g, nil
	}
	if !guess.OnlyCounts || changes.Locks.OnNodes() {
		g.Final = false
		return g, nil
	}
	g.Query.Blocks = slices.Clone(g.Query.Blocks)
	g.Query.Blocks[guess.Rows].Fields = []dql.Field{{Source: dql.Count{Of: dql.UID{}}}}
	return g, nil
}

// Confirm reads the reply, and corrects Changes to what was written. It returns
// the nodes of each variable, or [ErrWrongGuess].
func (g *Guessed) Confirm(reply []byte) (map[dql.Var][]uint64, error) {
	if len(g.If) == 0 {
		return nil, nil
	}
	var blocks map[string][]struct {
		UID   record.UID
		Count int
	}
	if err := json.Unmarshal(reply, &blocks); err != nil {
		return nil, fmt.Errorf("reading Dgraph's reply: %w", err)
	}
	blocks[string(plan.Matched)] = blocks[plan.RowsKey]
	variables, counts, right := map[dql.Var][]uint64{}, map[dql.Var]int{}, true
	for _, size := range g.If {
		for _, row := range blocks[string(size.Of)] {
			counts[size.Of] += row.Count
			if row.UID != 0 {
				counts[size.Of]++
				variables[size.Of] = append(variables[size.Of], uint64(row.UID))
			}
		}
		test := scalar.Test{Op: size.Op, Values: []scalar.Value{scalar.OfInt(size.Count)}}
		right = right && test.Holds(scalar.OfInt(int64(counts[size.Of])))
	}
	if g.action != model.Add && counts[plan.Matched] == 0 {
		g.Changes = &Changes{}
		return nil, nil
	}
	if !right {
		return nil, ErrWrongGuess
	}
	if g.action != model.Add {
		g.Changes.Count, g.Changes.Roots = counts[plan.Matched], nil
		for _, uid := range variables[plan.Matched] {
			g.Changes.Roots = append(g.Changes.Roots, dql.Node{UID: uid})
		}
	}
	return variables, nil
}
