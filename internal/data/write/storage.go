package write

import (
	"fmt"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// storage is the part of the live DQL schema that a write needs. Each write reads it afresh:
// Dgraph makes up a definition for a predicate that lacks one, even if the write is then aborted.
type storage struct {
	store Store
	// predicates and types have an entry for each name that was asked for, which is empty if Dgraph has none.
	predicates map[string]dql.Predicate
	types      map[string][]string
	// written are the fields that the write gives values to or takes them from, one for each predicate.
	written []*model.Field
	used    map[string]*model.Field
	// supposed takes the schema for applied, in a preview.
	supposed bool
}

func newStorage(store Store) *storage {
	return &storage{store: store, predicates: map[string]dql.Predicate{}, types: map[string][]string{}, used: map[string]*model.Field{}}
}

// ask starts to read what is not yet known of some fields and types, and returns a function that waits for it.
func (s *storage) ask(fields []*model.Field, types []string) func() error {
	var predicates, unknownTypes []string
	for _, f := range fields {
		if s.supposed {
			s.predicates[f.Pred.Name] = *f.Storage
		} else if _, asked := s.predicates[f.Pred.Name]; !asked {
			s.predicates[f.Pred.Name], predicates = dql.Predicate{}, append(predicates, f.Pred.Name)
		}
	}
	for _, name := range types {
		if _, asked := s.types[name]; !asked {
			s.types[name], unknownTypes = nil, append(unknownTypes, name)
		}
	}
	wait := s.store.Describe(predicates, unknownTypes)
	return func() error {
		live, err := wait()
		for _, p := range live.Predicates {
			s.predicates[p.Name] = p
		}
		for _, t := range live.Types {
			s.types[t.Name] = t.Predicates
		}
		return err
	}
}

func (s *storage) use(f *model.Field) {
	if s.used[f.Pred.Name] == nil {
		s.used[f.Pred.Name], s.written = f, append(s.written, f)
	}
}

func (s *storage) checkWritten() error {
	if err := s.ask(s.written, nil)(); err != nil {
		return err
	}
	return s.check(s.written)
}

// check refuses fields whose values Dgraph would keep in another form than the schema's.
func (s *storage) check(fields []*model.Field) error {
	for _, f := range fields {
		want, have := f.Storage, s.predicates[f.Pred.Name]
		switch {
		case have.Name == "":
			return fmt.Errorf("refusing to write: Dgraph has no predicate %s, or none that this login may read; run gql2dql apply", want.Name)
		case have.Type != want.Type || have.List != want.List || f.Pred.Lang != "" && !have.Lang:
			return fmt.Errorf("refusing to write: Dgraph stores %s as %s, and the schema needs %s; run gql2dql apply", want.Name, form(have), form(*want))
		case f.Pred.Reverse && !have.Reverse:
			return fmt.Errorf("refusing to write: %s has no @reverse in Dgraph, which %s needs; run gql2dql apply", want.Name, f)
		case f.Key && len(have.Indexes) == 0:
			return fmt.Errorf("refusing to write: %s has no index in Dgraph, which @id needs; run gql2dql apply", want.Name)
		}
	}
	return nil
}

func form(p dql.Predicate) string {
	switch {
	case p.List:
		return "[" + p.Type + "]"
	case p.Lang:
		return p.Type + " @lang"
	}
	return p.Type
}
