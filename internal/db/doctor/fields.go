package doctor

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/report"
)

// fieldCheck finds the nodes of a type whose value for one predicate does not fit the schema.
type fieldCheck struct {
	column dql.Field
	// fault describes what is wrong with a node's value, or is empty. The value is nil if the node has none.
	fault func(value json.RawMessage) string
	// subject, problem and cure make the finding. Between the first two stands the count of nodes, as who words it.
	subject, problem, cure string
	who                    func(nodes int) string

	nodes    int
	examples []string
}

func nodesHave(n int) string { return report.Counted(n, "node has", "nodes have") }
func nodesLack(n int) string { return report.Counted(n, "node lacks", "nodes lack") }

// fields reads the nodes of each object type once, and tests each field that has something to test.
func (c *Checkup) fields(ctx context.Context) error {
	for _, t := range c.Schema.Types {
		checks := c.fieldChecks(t)
		if len(checks) == 0 {
			continue
		}
		columns := make([]dql.Field, len(checks))
		for i, check := range checks {
			columns[i] = check.column
		}
		err := c.eachRow(ctx, t, columns, c.progress("the fields of "+t.Name), func(r row) {
			for i, check := range checks {
				check.visit(r.uid, r.values[i])
			}
		})
		if err != nil {
			return fmt.Errorf("checking the fields of %s: %w", t.Name, err)
		}
		for _, check := range checks {
			if check.nodes > 0 {
				c.finding(check.examples, "%s: %s %s; %s", check.subject, check.who(check.nodes), check.problem, check.cure)
			}
		}
	}
	return nil
}

func (check *fieldCheck) visit(uid uint64, value json.RawMessage) {
	fault := check.fault(value)
	if fault == "" {
		return
	}
	check.nodes++
	if check.nodes <= maxExamples {
		check.examples = append(check.examples, fmt.Sprintf("%#x %.200s", uid, fault))
	}
}

func (c *Checkup) fieldChecks(t *model.Type) []*fieldCheck {
	if t.Kind != ast.Object || t.Remote {
		return nil
	}
	var checks []*fieldCheck
	for _, parent := range t.Interfaces {
		checks = append(checks, implements(t, parent))
	}
	for _, f := range t.Fields {
		if !c.canRead(f) {
			continue
		}
		// A list that has no values is shown as empty, which its type allows.
		if f.Def.Type.NonNull && f.Def.Type.Elem == nil {
			checks = append(checks, required(f))
		}
		enum := c.Schema.API.Types[f.Def.Type.Name()]
		switch {
		case f.Scalar == model.Enum && enum != nil:
			checks = append(checks, inEnum(f, enum))
		case f.Scalar == model.Int:
			checks = append(checks, in32Bits(f))
		}
	}
	return checks
}

func required(f *model.Field) *fieldCheck {
	return &fieldCheck{
		column:  columnOf(f),
		subject: f.String(),
		who:     nodesLack,
		problem: "this required field, so queries that select it fail",
		cure:    "set it on each, or take the ! off its type",
		fault: func(value json.RawMessage) string {
			if value != nil {
				return ""
			}
			return "has no " + f.Pred.String()
		},
	}
}

func inEnum(f *model.Field, enum *ast.Definition) *fieldCheck {
	return &fieldCheck{
		column:  columnOf(f),
		subject: f.String(),
		who:     nodesHave,
		problem: "a value outside the enum " + enum.Name + ", so queries that select it fail",
		cure:    "put the value back in the enum, or replace it on each",
		fault: firstBad(func(element json.RawMessage) bool {
			var name string
			return json.Unmarshal(element, &name) != nil || enum.EnumValues.ForName(name) == nil
		}),
	}
}

func in32Bits(f *model.Field) *fieldCheck {
	return &fieldCheck{
		column:  columnOf(f),
		subject: f.String(),
		who:     nodesHave,
		problem: "a value outside the 32 bits of an Int, so queries that select it fail",
		cure:    "make the field an Int64, or replace the value on each",
		fault: firstBad(func(element json.RawMessage) bool {
			n, err := strconv.ParseInt(string(element), 10, 64)
			return err == nil && (n < math.MinInt32 || n > math.MaxInt32)
		}),
	}
}

// firstBad returns a fault function that names the first element that is bad.
func firstBad(isBad func(element json.RawMessage) bool) func(json.RawMessage) string {
	return func(value json.RawMessage) string {
		all := elements(value)
		if i := slices.IndexFunc(all, isBad); i >= 0 {
			return "has " + string(all[i])
		}
		return ""
	}
}

// implements finds the nodes that were written before their type gained an interface.
func implements(t, parent *model.Type) *fieldCheck {
	return &fieldCheck{
		column:  dql.Field{Source: model.TypePred},
		subject: t.Name,
		who:     nodesLack,
		problem: "the type of the interface " + parent.Name + ", so its queries miss such nodes",
		cure:    fmt.Sprintf("add %q to the dgraph.type of each", parent.Dgraph),
		fault: func(value json.RawMessage) string {
			var names []string
			if json.Unmarshal(value, &names) == nil && slices.Contains(names, parent.Dgraph) {
				return ""
			}
			return "has the types " + string(value)
		},
	}
}
