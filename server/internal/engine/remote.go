package engine

import (
	"errors"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// mutation runs one field of a mutation, and then its calls. They follow the commit, so that none is made twice.
func (r *run) mutation(f *plan.Field) ([]byte, gqlerror.List, error) {
	outer := r.ctx
	defer func() { r.ctx = outer }()
	if f.Remote != nil {
		r.ctx = dgraph.NoteCommit(outer)
	}
	entry, err := r.field(f)
	if err != nil {
		return nil, nil, err
	}
	entry, err = r.caller.Finish(outer, entry)
	if err != nil {
		return nil, nil, errors.New("the mutation was made, but its payload could not be read: " + err.Error())
	}
	return entry.Data, entry.Errors, nil
}

// failedRemotely reports whether a service that answers a mutation gave an error, which stops those after it.
func failedRemotely(f *plan.Field, errs gqlerror.List) bool {
	return f.Remote != nil && f.Remote.Call != nil && len(errs) > 0
}

// notify sends the event of a field that has been committed, if it has one.
func (r *run) notify(f *plan.Field, roots []dql.Node, created map[string]uint64) {
	if f.Remote == nil || f.Remote.Webhook == nil {
		return
	}
	r.caller.Notify(f.Remote, r.Client.NotedCommit(r.ctx), uidsOf(roots, created))
}
