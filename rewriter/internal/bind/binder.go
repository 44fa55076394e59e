package bind

import (
	"fmt"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// binder keeps the first error and carries on with harmless values, so that its methods need not return errors.
type binder struct {
	schema *model.Schema
	tuning *plan.Tuning
	vars   input.Variables
	claims map[string]any
	// claimsRead names the claims that have decided something, perhaps with repeats.
	claimsRead []string

	// inRule means that a rule is being read, to which no rule applies.
	inRule bool
	// atomic is set by @atomic. Uncommitted means that what is being bound will be read between a write and its commit.
	atomic, uncommitted bool
	// strict refuses a filter that a null would widen.
	strict    bool
	permitted map[model.Guard]filter.Node
	// edgeRules says what kind of rules across edges have been bound so far.
	edgeRules EdgeRules
	// fieldRules holds the rules of @fieldAuth that have been bound.
	fieldRules map[*model.Rule]filter.Node

	depth, nested, scans, fields int
	size                         size
	// conditions counts the leaves built, to tell when all of a filter has vanished.
	conditions int
	// constants counts the bytes of introspection so far.
	constants int

	// remote and hiddenRoots belong to the current root field.
	remote      remote
	hiddenRoots []*Field

	err *gqlerror.Error
	// overLimit means that err refuses the whole request.
	overLimit bool
}

// Operation binds the root fields of op, and names the claims that they depend on. Claims are nil for a caller without a token.
func Operation(schema *model.Schema, tuning *plan.Tuning, op *ast.OperationDefinition, vars input.Variables, claims map[string]any) (fields []*Field, claimsRead []string, err *gqlerror.Error) {
	b := &binder{schema: schema, tuning: tuning, vars: vars, claims: claims}
	b.atomic = op.Operation == ast.Mutation && op.Directives.ForName("atomic") != nil
	b.uncommitted = tuning.Loading
	typeName, roots := "Query", schema.Queries
	switch op.Operation {
	case ast.Mutation:
		typeName, roots = "Mutation", schema.Mutations
		b.size.writes = true
	case ast.Subscription:
		typeName = "Subscription" // each of its fields is a query's twin
	}
	for _, m := range b.collect(typeName, op.SelectionSet) {
		b.remote, b.hiddenRoots = remote{}, nil
		f := b.root(typeName, roots[m[0].Name], m)
		if b.err != nil {
			if b.overLimit || !tuning.Partial || op.Operation == ast.Mutation {
				return nil, nil, b.err
			}
			f = &Field{Out: b.out(m[0], plan.Failed)}
			// A rule that failed to bind must fail again for the next field.
			f.Out.Err, b.err, b.permitted, b.hiddenRoots = b.err, nil, nil, nil
			b.fieldRules = nil
		}
		f.EdgeRules = b.edgeRules
		fields = append(append(fields, f), b.hiddenRoots...)
	}
	if b.atomic {
		b.finishAtomic(fields)
	}
	slices.Sort(b.claimsRead)
	return fields, slices.Compact(b.claimsRead), b.err
}

// CacheControl returns the header that the operation's @cacheControl asks for.
func CacheControl(api *ast.Schema, op *ast.OperationDefinition, vars input.Variables) (string, *gqlerror.Error) {
	d := op.Directives.ForName("cacheControl")
	if d == nil {
		return "", nil
	}
	args, err := input.Arguments(api, d.Arguments, d.Definition.Arguments, vars)
	return fmt.Sprintf("public,max-age=%d", args.Get("maxAge").Scalar.Int), err
}

func (b *binder) failf(at *ast.Position, format string, args ...any) {
	if b.err != nil {
		return
	}
	b.err = gqlerror.Errorf(format, args...)
	if at != nil && !b.inRule {
		b.err.Locations = []gqlerror.Location{{Line: at.Line, Column: at.Column}}
	}
}

func (b *binder) exceed(at *ast.Position, what string, limit int, flag string) {
	b.failf(at, "%v", plan.Exceeded(what, limit, flag))
	b.overLimit = true
}

// collect lists the fields of a selection, and the stored fields that its calls read.
func (b *binder) collect(typeName string, set ast.SelectionSet) []operation.Merged {
	fields := b.collectAll(typeName, set)
	if b.schema.HasResolvers && b.schema.ByName[typeName] != nil {
		return b.withInputs(b.schema.ByName[typeName], fields)
	}
	return fields
}

func (b *binder) collectAll(typeName string, set ast.SelectionSet) []operation.Merged {
	if b.err != nil {
		return nil
	}
	return operation.Collect(b.schema.API, b.vars, typeName, set)
}

func (b *binder) arguments(f *ast.Field) input.Value {
	args, err := input.Arguments(b.schema.API, f.Arguments, f.Definition.Arguments, b.vars)
	if err != nil && b.err == nil {
		b.err = err
	}
	args.At = f.Position
	b.countInput(f.Position, &args)
	if b.err != nil {
		return input.Value{At: f.Position}
	}
	return args
}

// out starts the plan of a field.
func (b *binder) out(f *ast.Field, kind plan.Kind) plan.Field {
	b.fields++
	b.spend(memoryPerField)
	if b.fields > b.tuning.Limits.Fields {
		b.exceed(f.Position, "the number of fields, with fragments expanded,", b.tuning.Limits.Fields, "max-fields")
	}
	out := plan.Field{Name: f.Alias, Kind: kind, Type: f.Definition.Type, At: f.Position}
	if len(f.SelectionSet) > 0 {
		b.countRepeat(f)
	}
	if kind != plan.Leaf {
		return out
	}
	out.Scalar = model.Scalar(out.Type.Name())
	if def := b.schema.API.Types[out.Type.Name()]; def.Kind == ast.Enum {
		out.Scalar, out.Enum = model.Enum, def
	}
	return out
}
