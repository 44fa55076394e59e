package rules

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// WarnUnlessStrict gives one warning, at the first write rule, if the schema has not asked for strict writes.
func WarnUnlessStrict(s *sdl.Schema) {
	if s.Model.StrictWrites {
		return
	}
	for _, t := range s.Model.Types {
		if at := firstWriteRule(s.Defs[t.Name]); at != nil {
			s.Warnf(at, "the schema has rules for writes, and as in Dgraph a caller can get round them, for example by changing a link "+
				"from its other side; add the line `# gql2dql.Writes strict` to prevent that")
			return
		}
	}
}

// firstWriteRule returns the position of a rule for writes on a type or its fields, or nil.
func firstWriteRule(def *ast.Definition) *ast.Position {
	directives := slices.Concat(def.Directives.ForNames("auth"), def.Directives.ForNames("authAfter"))
	for _, f := range def.Fields {
		directives = append(directives, f.Directives.ForNames("fieldAuth")...)
	}
	for _, d := range directives {
		for _, arg := range d.Arguments {
			switch model.Action(arg.Name) {
			case model.Add, model.Update, model.Delete:
				return arg.Position
			}
		}
	}
	return nil
}
