package gqlschema

import (
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// readExternal follows Dgraph's storage of a field that another service owns:
// a key is stored, an ID among them as a string, and any other only if a field @provides it.
func (l *loader) readExternal(f *model.Field) {
	if f.Def.Directives.ForName("external") == nil {
		return
	}
	key := argument(l.defs[f.Owner.Name].Directives.ForName("key"), "fields")
	switch {
	case (key == nil || key.Raw != f.Name) && !l.provided(f):
		f.Needs, f.Pred, l.schema.HasResolvers = "@external", dql.Pred{}, true
	case f.Scalar == model.ID:
		f.Scalar, f.Key, f.Pred.Name = model.String, true, f.Owner.Dgraph+"."+f.Name
	}
}

func (l *loader) provided(f *model.Field) bool {
	if l.provisions == nil {
		l.provisions = map[string]bool{}
		for _, def := range l.doc.Definitions {
			for _, edge := range def.Fields {
				if names := argument(edge.Directives.ForName("provides"), "fields"); names != nil {
					for name := range strings.FieldsSeq(names.Raw) {
						l.provisions[edge.Type.Name()+"."+name] = true
					}
				}
			}
		}
	}
	return l.provisions[f.String()]
}

// checkFederation reads Apollo's directives.
func (l *loader) checkFederation() {
	if !l.federated {
		return
	}
	for _, t := range l.schema.Types {
		l.checkEntityKey(t)
		for _, f := range t.Fields {
			if f.Declarer == t {
				l.checkFederatedField(f)
			}
			if names := argument(f.Def.Directives.ForName("requires"), "fields"); names != nil {
				f.Requires = strings.Fields(names.Raw)
			}
		}
	}
}

func (l *loader) checkEntityKey(t *model.Type) {
	directives := l.defs[t.Name].Directives
	keys := directives.ForNames("key")
	if len(keys) == 0 {
		if d := directives.ForName("extends"); d != nil {
			l.errorf(d.Position, "type %s extends another service's type, so it needs @key", t.Name)
		}
		return
	}
	name := l.requiredString(keys[0], "fields")
	switch f := t.ByName[name]; {
	case len(keys) > 1:
		l.errorf(keys[1].Position, "type %s has more than one @key", t.Name)
	case t.Remote:
		l.errorf(keys[0].Position, "type %s cannot have both @key and @remote", t.Name)
	case name != "" && (f == nil || f.Def.Type.Name() != "ID" && !f.Key):
		l.errorf(keys[0].Position, "@key on %s must name its ID field or an @id field", t.Name)
	default:
		t.EntityKey = f
	}
}

func (l *loader) checkFederatedField(f *model.Field) {
	extension := l.defs[f.Owner.Name].Directives.ForName("extends") != nil
	for _, d := range f.Def.Directives {
		switch {
		case (d.Name == "external" || d.Name == "requires") && !extension:
			l.errorf(d.Position, "field %s: @%s can stand only in a type that is extended", f, d.Name)
		case d.Name == "requires":
			for _, needed := range l.fieldSet(d, f.Owner) {
				if needed.Def.Directives.ForName("external") == nil {
					l.errorf(d.Position, "field %s requires %s, which must be @external", f, needed)
				}
			}
		case d.Name == "provides" && (f.Target == nil || l.defs[f.Target.Name].Directives.ForName("key") == nil):
			l.errorf(d.Position, "field %s: @provides needs a type that has a @key", f)
		case d.Name == "provides":
			l.fieldSet(d, f.Target)
		case f.Needs == "@external" && (d.Name == "search" || d.Name == "id"):
			l.errorf(d.Position, "field %s is @external and not the key, so it cannot have @%s", f, d.Name)
		}
	}
}

// fieldSet returns the fields of t that a directive names, and reports those that t lacks.
func (l *loader) fieldSet(d *ast.Directive, t *model.Type) []*model.Field {
	var fields []*model.Field
	for name := range strings.FieldsSeq(l.requiredString(d, "fields")) {
		if f := t.ByName[name]; f != nil {
			fields = append(fields, f)
		} else {
			l.errorf(d.Position, "@%s names %s, which is not a field of %s", d.Name, name, t.Name)
		}
	}
	return fields
}
