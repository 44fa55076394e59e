package remote

import (
	"net/url"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

func (r httpReader) readURL() {
	at := sdl.Child(r.http, "url")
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
			text := values.Get(key)
			r.URL.Params = append(r.URL.Params, model.URLPart{Key: key, Text: text, Variable: r.urlVariable(at, text, false)})
		}
	}
	switch {
	case len(r.Uses) > 0 && r.Batch:
		r.faultf(at, "with mode BATCH the url cannot have variables")
	case len(r.Uses) > 0 && sdl.Child(r.http, "graphql") != nil:
		r.faultf(at, "with graphql the url cannot have variables")
	}
}

// urlVariable returns the variable that a path segment or a query value names, or "" if it is plain text.
func (r httpReader) urlVariable(at *ast.Value, text string, inPath bool) string {
	name, isVariable := strings.CutPrefix(text, "$")
	if !isVariable {
		return ""
	}
	t := r.use(at, "the url", name)
	switch {
	case t == nil:
	case inPath && !t.NonNull:
		r.faultf(at, "the url's path uses $%s, which may be null; give it the type %s!", name, t)
	case r.owner != nil && (r.owner.ByName[name].Target != nil || r.owner.ByName[name].Resolver != nil):
		r.unusablef(at, "the url uses $%s, which is not a stored scalar", name)
	}
	return name
}
