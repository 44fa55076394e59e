package doctor

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// leftovers finds the values under predicates that the schema does not name, as after a field or a type is renamed.
func (c *Checkup) leftovers(ctx context.Context) error {
	for _, p := range c.live.Predicates {
		isDgraphs := strings.HasPrefix(p.Name, "dgraph.") || strings.Contains(p.Name, "__vector_")
		if isDgraphs || c.schemaNames(p.Name) {
			continue
		}
		if err := c.leftover(ctx, p); err != nil {
			return fmt.Errorf("checking %s: %w", p.Name, err)
		}
	}
	return nil
}

// schemaNames reports whether a field is stored in the predicate, or a @custom(dql:) query mentions it.
func (c *Checkup) schemaNames(predicate string) bool {
	if slices.Contains(dgraph.Names(c.Schema.Storage), predicate) {
		return true
	}
	mention := regexp.MustCompile(`(^|[^\pL\pN_.])` + regexp.QuoteMeta(predicate) + `($|[^\pL\pN_.])`)
	for _, root := range c.Schema.Queries {
		if mention.MatchString(root.DQL) {
			return true
		}
	}
	return false
}

func (c *Checkup) leftover(ctx context.Context, p dql.Predicate) error {
	holders := dql.Pred{Name: p.Name}
	if p.Lang {
		holders.Lang = "."
	}
	count, nodes := c.progress(p.Name+", which the schema does not name"), 0
	var examples []string
	err := eachPage(ctx, c.Client, func(page dql.Page) []dql.Block {
		id := []dql.Field{{Source: dql.UID{}}}
		return []dql.Block{
			{Name: "nodes", Var: "page", Func: dql.Has(holders), Page: page, Fields: id},
			{Name: "others", Func: dql.InVars("page"), Filter: c.concernsSchema(p), Fields: id},
		}
	}, func(reply pageReply) bool {
		count(len(reply.Nodes))
		for _, node := range reply.Others {
			nodes++
			if nodes <= maxExamples {
				examples = append(examples, fmt.Sprintf("%#x has %s", node.UID, p.Name))
			}
		}
		return true
	})
	if err == nil && nodes > 0 {
		c.finding(examples, "%s: %s values under this predicate, which the schema does not name, so no query shows them; "+
			"after a rename, give the field @dgraph(pred: %[1]q), and otherwise drop the predicate", p.Name, nodesHave(nodes))
	}
	return err
}

// concernsSchema leaves out the data of other programs that share the database. A predicate that is named
// Type.field after a DQL type counts on every node, and any other only on the nodes of the schema's types.
func (c *Checkup) concernsSchema(p dql.Predicate) dql.Expr {
	namesIt := func(t dql.TypeDef) bool { return strings.HasPrefix(p.Name, t.Name+".") }
	if slices.ContainsFunc(c.live.Types, namesIt) {
		return nil
	}
	var tests []dql.Expr
	for _, t := range c.Schema.Storage.Types {
		tests = append(tests, dql.Type(t.Name))
	}
	return dql.Or(tests...)
}
