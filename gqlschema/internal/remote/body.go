package remote

import (
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/dialect"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

func (r httpReader) readTemplates() {
	body, graphql := sdl.Child(r.http, "body"), sdl.Child(r.http, "graphql")
	switch {
	case graphql == nil && body == nil:
		if r.Batch {
			r.unusablef(r.http, "mode BATCH needs a body")
		}
		return
	case graphql == nil:
		r.useAll(body, "the body", r.readBody(body, false))
	case r.Method != "POST": //nolint:usestdlibvars // it is an enum value of the schema
		r.faultf(graphql, "graphql needs the method POST")
	case r.Batch && body == nil:
		r.faultf(graphql, "with mode BATCH, graphql needs a body that gives each parent's input")
	case r.Batch:
		r.readGraphQL(graphql)
		r.useAll(body, "the body", r.readBody(body, true))
	case body != nil:
		r.faultf(body, "body and graphql go together only with mode BATCH")
	default:
		if names := r.readGraphQL(graphql); r.GraphQL != nil {
			r.useAll(graphql, "graphql", names)
		}
	}
	if skip := sdl.Child(r.http, "skipIntrospection"); skip != nil {
		if _, err := strconv.ParseBool(skip.Raw); err != nil {
			r.faultf(skip, "skipIntrospection must be true or false, not %s", skip)
		}
	}
}

// useAll checks the variables of a body or of graphql.
func (r httpReader) useAll(at *ast.Value, where string, names []string) {
	identified := false
	for _, name := range names {
		if r.use(at, where, name) == nil || r.owner == nil {
			continue
		}
		f := r.owner.ByName[name]
		if f.Resolver != nil {
			r.faultf(at, "%s uses $%s, which has %s itself", where, name, f.Needs)
		} else if f.Target != nil || f.Scalar == model.Enum {
			r.faultf(at, "%s uses $%s, whose type %s is not a scalar", where, name, f.Def.Type.Name())
		}
		identified = identified || f == r.owner.ID || len(r.owner.Keys) > 0 && f == r.owner.Keys[0]
	}
	if r.owner != nil && !identified {
		r.faultf(at, "%s must use the ID of %s, or its first @id field", where, r.owner.Name)
	}
}

// readBody returns the variables of the body. The body must be JSON apart from those,
// unless forGraphQL is set, which also allows enum values and block strings.
func (r httpReader) readBody(at *ast.Value, forGraphQL bool) (names []string) {
	if strings.TrimSpace(at.Raw) == "" {
		return nil
	}
	doc, err := dialect.ParseQuery("{f(body:"+at.Raw+")}", 0)
	if err != nil {
		r.faultf(at, "the body is not a template such as {id: $id}: %s", sdl.SyntaxMessage(err))
		return nil
	}
	wrapper, _ := doc.Operations[0].SelectionSet[0].(*ast.Field) // the text starts with one
	r.Body = wrapper.Arguments[0].Value
	if len(wrapper.Arguments) > 1 {
		r.unusablef(at, "the body is more than one value; put braces around it")
	}
	r.eachValue(at, r.Body, func(v *ast.Value) {
		if v.Kind == ast.Variable {
			names = append(names, v.Raw)
		} else if !forGraphQL && (v.Kind == ast.EnumValue || v.Kind == ast.BlockValue) {
			r.faultf(at, "the body has text that is neither a $variable nor in plain quotes")
		}
	})
	return names
}

// eachValue visits v and each value below it, and checks that numbers fit. Faults point to at, the string that holds v.
func (r httpReader) eachValue(at, v *ast.Value, visit func(*ast.Value)) {
	if v.Kind == ast.IntValue || v.Kind == ast.FloatValue {
		if _, err := v.Value(nil); err != nil {
			r.faultf(at, "the number %s does not fit in 64 bits", v.Raw)
		}
	}
	visit(v)
	for _, below := range v.Children {
		r.eachValue(at, below.Value, visit)
	}
}

// readGraphQL returns the variables that the operation declares.
func (r httpReader) readGraphQL(at *ast.Value) (names []string) {
	doc, err := dialect.ParseQuery(at.Raw, 0)
	if err != nil {
		r.faultf(at, "graphql does not parse: %s", sdl.SyntaxMessage(err))
		return nil
	}
	call := bareField(doc)
	if call == nil {
		r.faultf(at, "graphql must be one query or mutation with one bare field: no name, alias, directive or selection")
		return nil
	}
	op := doc.Operations[0]
	r.GraphQL = &model.RemoteOperation{Head: at.Raw[:strings.LastIndex(at.Raw, "}")], Field: call.Name}
	for _, v := range op.VariableDefinitions {
		names = append(names, v.Variable)
	}
	for _, arg := range call.Arguments {
		r.eachValue(at, arg.Value, func(v *ast.Value) {
			if v.Kind == ast.Variable && !slices.Contains(names, v.Raw) {
				r.faultf(at, "graphql uses $%s, and does not declare it", v.Raw)
			}
		})
	}
	switch {
	case len(doc.Fragments) > 0:
		r.unusablef(at, "graphql has a fragment that it cannot use")
	case !r.Batch:
	case len(call.Arguments) == 1 && call.Arguments[0].Value.Kind == ast.Variable:
		r.GraphQL.BatchVariable = call.Arguments[0].Value.Raw
	case len(call.Arguments) == 0:
		r.unusablef(at, "with mode BATCH, the field in graphql needs an argument for the parents")
	default:
		r.faultf(at, "with mode BATCH, the field in graphql takes one argument, which is a variable")
	}
	return names
}

// bareField returns the only field of the only operation, or nil if the document holds anything more.
func bareField(doc *ast.QueryDocument) *ast.Field {
	if len(doc.Operations) != 1 {
		return nil
	}
	op := doc.Operations[0]
	if op.Operation == ast.Subscription || op.Name != "" || len(op.Directives) > 0 || len(op.SelectionSet) != 1 {
		return nil
	}
	if f, isField := op.SelectionSet[0].(*ast.Field); isField && f.Alias == f.Name && len(f.Directives)+len(f.SelectionSet) == 0 {
		return f
	}
	return nil
}
