package gqlschema

import (
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/dialect"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// httpReader reads one @custom(http:). A fault in it refuses that field, and the
// schema still loads. No message repeats the URL, which may hold a key.
type httpReader struct {
	*loader
	*model.Resolver
	name string
	def  *ast.FieldDefinition
	http *ast.Value
	// owner is nil on Query and Mutation, whose templates read arguments.
	owner *model.Type
}

// readResolvers runs once all fields and secrets are known, since a template may name any.
func (l *loader) readResolvers() {
	for _, t := range l.schema.Types {
		for _, f := range t.Fields {
			if f.Declarer == t {
				l.readHTTP(f.Resolver, t, f.String(), f.Def)
			}
		}
	}
	for _, typeName := range []string{"Query", "Mutation"} {
		for i := 0; l.defs[typeName] != nil && i < len(l.defs[typeName].Fields); i++ {
			def := l.defs[typeName].Fields[i]
			l.readHTTP(l.roots(typeName)[def.Name].Resolver, nil, typeName+"."+def.Name, def)
		}
	}
}

func (l *loader) readHTTP(into *model.Resolver, owner *model.Type, name string, def *ast.FieldDefinition) {
	if into == nil || into.Lambda || into.Fault != "" {
		return
	}
	r := httpReader{loader: l, Resolver: into, name: name, def: def, owner: owner, http: argument(def.Directives.ForName("custom"), "http")}
	r.Method = child(r.http, "method").Raw
	r.readMode()
	r.readURL()
	r.readTemplates()
	r.readHeaders()
}

// faultf refuses the field for what Dgraph refuses too.
func (r httpReader) faultf(at *ast.Value, format string, args ...any) {
	r.refuseField(r.Resolver, r.name, at.Position, fmt.Sprintf(format, args...), true)
}

// unusablef refuses the field for what Dgraph loads, and then cannot run.
func (r httpReader) unusablef(at *ast.Value, format string, args ...any) {
	r.refuseField(r.Resolver, r.name, at.Position, fmt.Sprintf(format, args...), false)
}

func (r httpReader) readMode() {
	switch mode := child(r.http, "mode"); {
	case mode == nil:
	case r.owner == nil:
		r.faultf(mode, "a query or a mutation has no parents, so it takes no mode")
	case mode.Raw != "SINGLE" && mode.Raw != "BATCH":
		r.faultf(mode, "the mode must be SINGLE or BATCH, not %s", mode)
	default:
		r.Batch = mode.Raw == "BATCH"
	}
}

func (r httpReader) readURL() {
	at := child(r.http, "url")
	written, _, _ := strings.Cut(at.Raw, "#")
	u, err := url.Parse(written)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" {
		r.unusablef(at, "the url must start with http:// or https:// and a host")
	}
	if err != nil {
		return
	}
	r.URL = model.URLTemplate{Origin: (&url.URL{Scheme: u.Scheme, User: u.User, Host: u.Host}).String(), Query: u.RawQuery}
	for segment := range strings.SplitSeq(u.EscapedPath(), "/") {
		text, _ := url.PathUnescape(segment) // it was just escaped
		r.URL.Path = append(r.URL.Path, model.URLPart{Text: segment, Variable: r.urlVariable(at, text, true)})
	}
	for pair := range strings.SplitSeq(u.RawQuery, "&") {
		values, _ := url.ParseQuery(pair) // as in Dgraph, a malformed pair is left out
		for key := range values {
			r.URL.Params = append(r.URL.Params, model.URLPart{Key: key, Text: values.Get(key), Variable: r.urlVariable(at, values.Get(key), false)})
		}
	}
	switch {
	case len(r.Uses) > 0 && r.Batch:
		r.faultf(at, "with mode BATCH the url cannot have variables")
	case len(r.Uses) > 0 && child(r.http, "graphql") != nil:
		r.faultf(at, "with graphql the url cannot have variables")
	}
}

func (r httpReader) urlVariable(at *ast.Value, text string, inPath bool) string {
	name, isVariable := strings.CutPrefix(text, "$")
	if !isVariable {
		return ""
	}
	switch t := r.use(at, "the url", name); {
	case t == nil:
	case inPath && !t.NonNull:
		r.faultf(at, "the url's path uses $%s, which may be null; give it the type %s!", name, t)
	case r.owner != nil && (r.owner.ByName[name].Target != nil || r.owner.ByName[name].Resolver != nil):
		r.unusablef(at, "the url uses $%s, which is not a stored scalar", name)
	}
	return name
}

// use notes that a template reads a name, and returns its type if it has one.
func (r httpReader) use(at *ast.Value, where, name string) *ast.Type {
	if !slices.Contains(r.Uses, name) {
		r.Uses = append(r.Uses, name)
	}
	if r.owner == nil {
		if arg := r.def.Arguments.ForName(name); arg != nil {
			return arg.Type
		}
		r.faultf(at, "%s uses $%s, which is not one of its arguments", where, name)
		return nil
	}
	if f := r.owner.ByName[name]; f != nil {
		return f.Def.Type
	}
	r.faultf(at, "%s uses $%s, which is not a field of %s", where, name, r.owner.Name)
	return nil
}

func (r httpReader) readTemplates() {
	body, graphql := child(r.http, "body"), child(r.http, "graphql")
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
	if skip := child(r.http, "skipIntrospection"); skip != nil {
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

// readBody returns the template's variables. Only one that goes to GraphQL may hold more than JSON can.
func (r httpReader) readBody(at *ast.Value, forGraphQL bool) (names []string) {
	if strings.TrimSpace(at.Raw) == "" {
		return nil
	}
	doc, err := dialect.ParseQuery("{f(body:"+at.Raw+")}", 0)
	if err != nil {
		r.faultf(at, "the body is not a template such as {id: $id}: %s", syntaxMessage(err))
		return nil
	}
	wrapper, _ := doc.Operations[0].SelectionSet[0].(*ast.Field) // the text starts with one
	if r.Body = wrapper.Arguments[0].Value; len(wrapper.Arguments) > 1 {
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

// eachValue walks a value inside the string at, and checks its numbers on the way.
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
		r.faultf(at, "graphql does not parse: %s", syntaxMessage(err))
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

func (r httpReader) readHeaders() {
	// Dgraph checks the headers only of a call that has a body.
	report := r.unusablef
	if child(r.http, "body") != nil || child(r.http, "graphql") != nil {
		report = r.faultf
	}
	r.ForwardHeaders, r.SecretHeaders = r.headers("forwardHeaders", report), r.headers("secretHeaders", report)
	for _, h := range r.SecretHeaders {
		at := child(r.http, "secretHeaders")
		if slices.ContainsFunc(r.ForwardHeaders, func(other model.Header) bool { return other.Name == h.Name }) {
			report(at, "the header %s is in both forwardHeaders and secretHeaders", h.Name)
		}
		if _, known := r.schema.Secrets[h.From]; !known {
			r.warnf(at.Position, "field %s: the header %s is sent empty, since the schema has no # Dgraph.Secret %s", r.name, h.Name, h.From)
		}
	}
	// Only Dgraph introspects the service, so these matter to it alone.
	skipped := false
	if skip := child(r.http, "skipIntrospection"); skip != nil {
		skipped, _ = strconv.ParseBool(skip.Raw)
	}
	for _, h := range r.headers("introspectionHeaders", report) {
		if _, known := r.schema.Secrets[h.From]; !known && r.GraphQL != nil && !skipped {
			r.toleratef(child(r.http, "introspectionHeaders").Position, "field %s: introspectionHeaders needs a # Dgraph.Secret %s", r.name, h.From)
		}
	}
}

var headerName = regexp.MustCompile("^[\\w!#$%&'*+.^`|~-]+$")

func (r httpReader) headers(key string, report func(*ast.Value, string, ...any)) (headers []model.Header) {
	list := child(r.http, key)
	if list == nil || list.Kind == ast.NullValue {
		return nil
	}
	if list.Kind != ast.ListValue {
		r.warnf(list.Position, "field %s: %s has no effect, as in Dgraph, since it is not a list", r.name, key)
		return nil
	}
	for _, item := range list.Children {
		name, from, renamed := strings.Cut(item.Value.Raw, ":")
		if !renamed {
			from = name
		}
		if strings.Contains(from, ":") {
			report(item.Value, `write an entry of %s as "Name" or "Name:From"`, key)
		} else if !headerName.MatchString(name) && key != "introspectionHeaders" {
			r.unusablef(item.Value, "%s has an entry that cannot name a header", key)
		}
		headers = append(headers, model.Header{Name: name, From: from})
	}
	return headers
}
