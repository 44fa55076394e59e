package write

import (
	"fmt"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// use notes that the write gives values to a field, or takes them from it.
func (w *writer) use(f *model.Field) {
	if w.byPred[f.Pred.Name] == nil {
		w.byPred[f.Pred.Name] = f
		w.written = append(w.written, f)
	}
}

func (w *writer) useEdge(f *model.Field) {
	w.use(f)
	if f.Inverse != nil {
		w.use(f.Inverse)
	}
}

func (w *writer) checkWritten() error {
	if err := ask(w, w.known.AskDefinitions(w.written, nil)); err != nil {
		return err
	}
	return CheckStorage(w.written, w.known)
}

// CheckStorage refuses fields whose values Dgraph would keep in another form than the schema's.
func CheckStorage(fields []*model.Field, known *facts.Facts) error {
	for _, f := range fields {
		want, have := f.Storage, known.Predicates[f.Pred.Name]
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
