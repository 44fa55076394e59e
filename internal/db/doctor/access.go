package doctor

import (
	"context"
	"errors"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// access learns which predicates an ACL user may not read. Dgraph drops those
// from a query without a word, so the other checks would take their values for missing.
func (c *Checkup) access(ctx context.Context) (err error) {
	needed := append(dgraph.Names(c.Schema.Storage), model.TypePred.Name)
	for _, t := range c.Schema.Types {
		for _, f := range t.Fields {
			if f.Pred.Reverse && !slices.Contains(needed, aclName(f.Pred)) {
				needed = append(needed, aclName(f.Pred))
			}
		}
	}
	c.hidden, err = c.Client.Unreadable(ctx, needed)
	switch {
	case err != nil:
		return err
	case c.isHidden(model.TypePred):
		return errors.New("this Dgraph user may not read dgraph.type, so nothing can be checked; give its group an ACL rule for it")
	case len(c.hidden) > 0:
		c.finding(c.hidden, "this Dgraph user may not read %d of the schema's predicates, so they were not checked; give its group an ACL rule for each", len(c.hidden))
	}
	return nil
}

func (c *Checkup) isHidden(p dql.Pred) bool { return slices.Contains(c.hidden, aclName(p)) }

// aclName returns the name under which an ACL rule covers a predicate, in any language.
func aclName(p dql.Pred) string {
	if p.Reverse {
		return "~" + p.Name
	}
	return p.Name
}

// readableStorage returns the schema's storage without the hidden predicates, whose definitions Dgraph hides too.
func (c *Checkup) readableStorage() dql.Schema {
	hidden := func(name string) bool { return slices.Contains(c.hidden, name) }
	var storage dql.Schema
	for _, p := range c.Schema.Storage.Predicates {
		if !hidden(p.Name) {
			storage.Predicates = append(storage.Predicates, p)
		}
	}
	for _, t := range c.Schema.Storage.Types {
		t.Predicates = slices.DeleteFunc(slices.Clone(t.Predicates), hidden)
		storage.Types = append(storage.Types, t)
	}
	return storage
}
