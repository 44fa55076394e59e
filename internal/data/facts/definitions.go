package facts

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// Definitions asks how the live DQL schema defines some predicates and types. Each write asks afresh,
// because Dgraph makes up a definition for a predicate that lacks one, even if the write is then aborted.
type Definitions struct {
	Predicates, Types []string
}

func (*Definitions) question() {}

// AskDefinitions returns the question for those that are not known yet, or nil if all are.
func (f *Facts) AskDefinitions(fields []*model.Field, types []string) *Definitions {
	var q Definitions
	for _, field := range fields {
		_, known := f.Predicates[field.Pred.Name]
		if !known && !slices.Contains(q.Predicates, field.Pred.Name) {
			q.Predicates = append(q.Predicates, field.Pred.Name)
		}
	}
	for _, name := range types {
		_, known := f.Types[name]
		if !known && !slices.Contains(q.Types, name) {
			q.Types = append(q.Types, name)
		}
	}
	if len(q.Predicates)+len(q.Types) == 0 {
		return nil
	}
	return &q
}

// LearnDefinitions takes the part of the live schema that answers q.
func (f *Facts) LearnDefinitions(q *Definitions, live dql.Schema) {
	for _, name := range q.Predicates {
		f.Predicates[name] = dql.Predicate{}
	}
	for _, name := range q.Types {
		f.Types[name] = nil
	}
	for _, p := range live.Predicates {
		f.Predicates[p.Name] = p
	}
	for _, t := range live.Types {
		f.Types[t.Name] = t.Predicates
	}
}
