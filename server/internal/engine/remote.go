package engine

import (
	"errors"
	"slices"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/server/internal/remote"
)

// mutation runs one field of a mutation, and then its calls. They follow the commit, so that none is made twice.
func (r *run) mutation(f *plan.Field) ([]byte, gqlerror.List, error) {
	if f.Remote == nil {
		return r.field(f)
	}
	outer := r.ctx
	defer func() { r.ctx = outer }()
	r.ctx = dgraph.NoteCommit(outer)
	entry, errs, err := r.field(f)
	if err != nil {
		return nil, nil, err
	}
	data, errs, err := remote.ClientOf(outer).Resolve(outer, []plan.Field{*f}, slices.Concat([]byte("{"), entry, []byte("}")), errs)
	switch {
	case err != nil:
		return nil, nil, errors.New("the mutation was made, but its payload could not be read: " + err.Error())
	case data[0] != '{':
		return []byte(`"` + f.Name + `":null`), errs, nil
	}
	return data[1 : len(data)-1], errs, nil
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
	uids := make([]uint64, len(roots))
	for i, root := range roots {
		uids[i] = root.UID + created[root.Blank]
	}
	remote.ClientOf(r.ctx).Notify(r.ctx, f.Remote, r.Client.NotedCommit(r.ctx), uids)
}
