package check

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/gqlschema/internal/search"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// layOutStorage derives the DQL schema, and checks the fields that share a predicate.
func (c *checker) layOutStorage() {
	// users holds the fields that are stored in each predicate, and names keeps the predicates in order.
	users := map[string][]*model.Field{}
	var names []string
	storedAs := map[string]*model.Type{}
	storage := &c.Model.Storage
	for _, t := range c.Model.Types {
		if t.Remote || len(t.Fields) == 0 {
			continue
		}
		if other := storedAs[t.Dgraph]; other != nil {
			c.Errorf(c.Defs[t.Name].Position, "types %s and %s cannot both be %s in Dgraph", other.Name, t.Name, t.Dgraph)
		}
		storedAs[t.Dgraph] = t
		def := dql.TypeDef{Name: t.Dgraph}
		for _, f := range forwardFields(t) {
			name := f.Pred.Name
			if users[name] == nil {
				names = append(names, name)
			}
			users[name] = append(users[name], f)
			if !slices.Contains(def.Predicates, name) {
				def.Predicates = append(def.Predicates, name)
			}
		}
		storage.Types = append(storage.Types, def)
	}
	storage.Predicates = make([]dql.Predicate, len(names))
	for i, name := range names {
		c.definePredicate(&storage.Predicates[i], users[name])
	}
	for _, t := range c.Model.Types {
		for _, f := range t.Fields {
			if f.Pred.Reverse && f.Target != nil {
				c.linkReverse(f, users[f.Pred.Name])
			}
		}
	}
}

// forwardFields returns the fields that have a predicate to write, the password included.
func forwardFields(t *model.Type) []*model.Field {
	var fields []*model.Field
	for _, f := range t.Fields {
		if f.Pred.Name != "" && !f.Pred.Reverse {
			fields = append(fields, f)
		}
	}
	if t.Password != nil {
		fields = append(fields, t.Password)
	}
	return fields
}

func storedType(f *model.Field) string {
	switch {
	case f == f.Owner.Password:
		return "password"
	case f.Target != nil:
		return "uid"
	case f.Embedding:
		return "float32vector"
	case f.Scalar.Geo():
		return "geo"
	}
	switch f.Scalar {
	case model.Int64:
		return "int"
	case model.Boolean:
		return "bool"
	case model.Enum:
		return "string"
	}
	return strings.ToLower(string(f.Scalar))
}

func (c *checker) definePredicate(p *dql.Predicate, users []*model.Field) {
	first := users[0]
	*p = dql.Predicate{Name: first.Pred.Name, Type: storedType(first)}
	// Dgraph keeps one geometry even for a list field.
	p.List = first.List && !first.Embedding && !first.Scalar.Geo()
	declarers := map[*model.Type]bool{}
	byOwner := map[*model.Type]*model.Field{}
	for _, f := range users {
		c.checkSharing(first, f)
		if other := byOwner[f.Owner]; other != nil && other.Declarer != f.Declarer && other.Pred == f.Pred {
			c.Errorf(f.Def.Position, "type %s stores both %s and %s in the predicate %s", f.Owner.Name, other.Name, f.Name, p.Name)
		}
		byOwner[f.Owner] = f
		declarers[f.Declarer] = true
		f.Storage = p
		p.Upsert = p.Upsert || f.Key
		p.Lang = p.Lang || f.Pred.Lang != ""
		for _, by := range search.Of(f) {
			index := search.Index(by)
			if slices.ContainsFunc(p.Indexes, func(have dql.Index) bool { return have.Name == index.Name }) {
				continue
			}
			p.Indexes = append(p.Indexes, index)
			if f.Scalar == model.DateTime && len(p.Indexes) > 1 {
				c.Errorf(f.Def.Position, "field %s: the predicate %s cannot be searched by both %s and %s", f, p.Name, p.Indexes[0].Name, index.Name)
			}
		}
	}
	slices.SortFunc(p.Indexes, func(a, b dql.Index) int { return cmp.Compare(a.Name, b.Name) })
	for _, f := range users {
		f.Exclusive = len(declarers) == 1 && f.Declarer == f.Owner
	}
}

func (c *checker) checkSharing(first, f *model.Field) {
	switch {
	case storedType(first) != storedType(f) || first.Def.Type.Name() != f.Def.Type.Name() || first.List != f.List:
		c.Errorf(f.Def.Position, "fields %s and %s share the predicate %s, so they need the same type", first, f, f.Pred.Name)
	case first.Key != f.Key && first.Pred == f.Pred:
		c.Errorf(f.Def.Position, "fields %s and %s share the predicate %s, so both or neither must have @id", first, f, f.Pred.Name)
	}
}

// linkReverse finds the edge that a ~predicate field reads backwards.
func (c *checker) linkReverse(f *model.Field, users []*model.Field) {
	i := slices.IndexFunc(users, func(u *model.Field) bool {
		return u.Owner == f.Target && u.Def.Directives.ForName("dgraph") != nil
	})
	if i < 0 {
		c.Errorf(f.Def.Position, "field %s reads ~%s, but no field of %s has @dgraph(pred: %q)", f, f.Pred.Name, f.Target.Name, f.Pred.Name)
		return
	}
	forward := users[i]
	switch {
	case forward.Target == nil || forward.Target.Kind == ast.Union || !forward.Target.Includes(f.Owner) && !f.Owner.Includes(forward.Target):
		c.Errorf(forward.Def.Position, "field %s must be of type %s, since %s reads it in reverse", forward, f.Owner.Name, f)
	case forward.Def.Directives.ForName("hasInverse") != nil:
		c.Errorf(forward.Def.Position, "field %s cannot have @hasInverse, since %s reads it in reverse", forward, f)
	}
	f.Storage = forward.Storage
	f.Storage.Reverse = true
}
