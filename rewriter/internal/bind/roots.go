package bind

import (
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/introspect"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

func (b *binder) root(typeName string, root *model.Root, m operation.Merged) *Field {
	if m[0].Name == "__typename" {
		return &Field{Out: constant(m[0], typeName)}
	}
	if root == nil {
		return b.introspection(m)
	}
	// As in Dgraph, a field that reads no data stays open, so that a lambda can log a caller in.
	open := root.Kind == model.RemoteRoot || root.Kind == model.ServiceRoot
	if auth := b.schema.Authorization; auth != nil && auth.ClosedByDefault && b.claims == nil && !open && !b.tuning.Loading {
		b.failf(m[0].Position, "%v", plan.ErrNoToken)
	}
	t := root.Type
	f := &Field{Out: b.out(m[0], plan.Nodes)}
	f.Out.Part = m[0].Name
	switch root.Kind {
	case model.QueryRoot:
		f.Rows = b.rows(t, nil, m, nil)
		requireDistance(f.Rows, m)
	case model.PageRoot:
		b.connection(f, t, nil, m, nil)
	case model.GetRoot:
		f.Rows = b.selected(t, nil, b.identity(t, b.arguments(m[0])), m, nil)
		requireDistance(f.Rows, m)
	case model.PasswordRoot:
		f.Rows = b.password(t, m)
	case model.SimilarByIDRoot, model.SimilarByEmbeddingRoot:
		f.Rows = b.similar(root, m)
	case model.AggregateRoot:
		f.Out.Kind = plan.Totals
		f.Totals = b.totals(t, m)
		f.Totals.Where = b.among(t, b.where(t, b.arguments(m[0]).Get("filter")))
	case model.GroupRoot:
		b.groups(f, t, m)
	case model.CustomDQLRoot:
		b.custom(f, root, m)
	case model.AddRoot, model.UpdateRoot, model.DeleteRoot:
		f.Out.Kind, f.Write = plan.Written, b.write(root, m)
	case model.RemoteRoot:
		b.remoteRoot(f, typeName, root.Resolver, m)
	case model.ServiceRoot:
		b.service(f, m)
	case model.EntitiesRoot:
		b.entities(f, m)
	}
	if b.err == nil {
		b.attachRemote(f, m)
	}
	return f
}

func (b *binder) introspection(m operation.Merged) *Field {
	if b.tuning.NoIntrospection {
		b.failf(m[0].Position, "introspection is switched off on this server")
		return nil
	}
	limit := min(b.tuning.Limits.ReplyBytes, introspect.MaxBytes)
	var text []byte
	fits, err := b.tuning.Account.Build(limit-b.constants, func(room int) (size int, fits bool) {
		text, fits = introspect.Answer(b.schema.API, b.vars, m, room)
		return len(text), fits
	})
	b.refuse(err)
	b.constants += len(text)
	if !fits {
		b.exceed(m[0].Position, "the size of the introspection reply", limit, "max-reply-bytes")
	}
	return &Field{Out: plan.Field{Name: m[0].Alias, Kind: plan.Constant, JSON: text}}
}

// identity picks the node that has all of the ID and @id values given.
func (b *binder) identity(t *model.Type, args input.Value) filter.Node {
	var terms []filter.Node
	for _, arg := range args.Items {
		f := t.ByName[arg.Name]
		switch {
		case f == nil || f != t.ID && !f.Key || !arg.Given():
		case f == t.ID:
			terms = append(terms, filter.OneOf([]uint64{b.uid(arg)}))
		default:
			terms = append(terms, b.keyIs(f, arg.Scalar))
		}
	}
	if len(terms) == 0 {
		return filter.False
	}
	return filter.All(terms...)
}

func (b *binder) uid(v input.Value) uint64 {
	uid, ok := scalar.ParseUID(v.Scalar.Text)
	if !ok {
		b.failf(v.At, "%s: %.60q is not an ID such as \"0x2a\"", v.Name, v.Scalar.Text)
	}
	return uid
}

// password binds checkTPassword. As in Dgraph, the password rule applies in place of the
// query rule, since the caller is often logging in and has no token yet.
func (b *binder) password(t *model.Type, m operation.Merged) *Rows {
	args := b.arguments(m[0])
	c := b.cascade(t, m, nil)
	password := args.Get(t.Password.Name).Scalar
	r := &Rows{Type: t, Selection: b.selection(t, m.Selections(), c), Password: &password}
	r.Where = filter.All(b.identity(t, args), b.permits(t, model.CheckPassword), c.requires(r.Selection))
	return r
}
