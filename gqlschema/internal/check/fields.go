package check

import (
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// readFields reads interfaces first, since their fields are copied to the objects.
func (c *checker) readFields() {
	for _, kind := range []ast.DefinitionKind{ast.Interface, ast.Object} {
		for _, t := range c.Model.Types {
			if t.Kind == kind {
				c.inherit(t)
				c.readOwnFields(t)
				c.checkFieldSet(t)
				c.readTypeDirectives(t)
			}
		}
	}
	c.readCustomRoots("Query")
	c.readCustomRoots("Mutation")
}

func (c *checker) inherit(t *model.Type) {
	for _, in := range t.Interfaces {
		for _, f := range in.Fields {
			if other := t.ByName[f.Name]; other != nil {
				if other.Scalar != model.ID || f.Scalar != model.ID {
					c.Errorf(c.Defs[t.Name].Position, "type %s inherits %s from both %s and %s", t.Name, f.Name, other.Declarer.Name, in.Name)
				} else if other.Def.Type.NonNull != f.Def.Type.NonNull {
					c.Toleratef(c.Defs[t.Name].Position, "type %s inherits %s as %s from %s and as %s from %s; give both one type",
						t.Name, f.Name, other.Def.Type, other.Declarer.Name, f.Def.Type, in.Name)
				}
				continue
			}
			inherited := *f
			inherited.Owner = t
			c.addField(&inherited)
		}
	}
}

func (c *checker) readOwnFields(t *model.Type) {
	for _, def := range c.Defs[t.Name].Fields {
		inherited := t.ByName[def.Name]
		switch {
		case inherited == nil:
			c.addField(c.readField(t, def))
		case inherited.Declarer == t: // checkFieldDefinitions has reported the repeat
		case inherited.Def.Type.String() != def.Type.String():
			c.Errorf(def.Position, "field %s must have type %s, as in interface %s", inherited, inherited.Def.Type, inherited.Declarer.Name)
		default:
			for _, d := range def.Directives {
				if !c.isOwn(d.Name) && !sameDirective(d, inherited.Def.Directives.ForName(d.Name)) {
					c.Warnf(d.Position, "@%s on %s has no effect: as in Dgraph, the field of interface %s counts", d.Name, inherited, inherited.Declarer.Name)
				}
			}
		}
	}
}

func sameDirective(a, b *ast.Directive) bool {
	return b != nil && slices.EqualFunc(a.Arguments, b.Arguments, func(x, y *ast.Argument) bool {
		return x.Name == y.Name && x.Value.String() == y.Value.String()
	})
}

func (c *checker) addField(f *model.Field) {
	t := f.Owner
	t.Fields = append(t.Fields, f)
	t.ByName[f.Name] = f
	if f.Key {
		t.Keys = append(t.Keys, f)
	}
	if f.Scalar == model.ID {
		if t.ID != nil {
			c.Errorf(f.Def.Position, "type %s has two ID fields, %s and %s; it may have one", t.Name, t.ID.Name, f.Name)
		}
		t.ID = f
	}
}

func (c *checker) readField(t *model.Type, def *ast.FieldDefinition) *model.Field {
	f := &model.Field{Name: def.Name, Owner: t, Declarer: t, Def: def, List: def.Type.Elem != nil, RemoteName: def.Name}
	f.Needs = c.resolver(t.Name, def)
	f.Resolver = newResolver(f.Needs)
	if f.Resolver != nil {
		c.Model.HasResolvers = true
	}
	c.readFieldType(f)
	for _, arg := range def.Arguments {
		if !t.Remote && slices.Contains([]string{"filter", "order", "first", "offset"}, arg.Name) {
			c.Errorf(arg.Position, "field %s: the argument %s is reserved for the generated API", f, arg.Name)
		}
	}
	if d := def.Directives.ForName("remoteResponse"); d != nil {
		f.RemoteName = c.RequiredString(d, "name")
		if !t.Remote {
			c.Errorf(d.Position, "@remoteResponse can stand only in a @remote type")
		}
	}
	switch {
	case t.Remote && f.Needs != "":
		c.Errorf(def.Position, "field %s: a @remote type cannot have %s", f, f.Needs)
	case t.Remote:
		if d := def.Directives.ForName("default"); d != nil {
			c.Errorf(d.Position, "field %s: a @remote type cannot have @default", f)
		}
		// Dgraph checks @id and @search even where it stores nothing.
		unstored := *f
		c.readKey(&unstored)
		c.readSearch(&unstored)
	case f.Needs != "" && f.Scalar == model.ID:
		c.Errorf(def.Position, "field %s: an ID is the node's uid, so it takes no %s", f, f.Needs)
	case f.Needs == "":
		if c.Directive(def.Type.Name(), "remote") != nil {
			c.Errorf(def.Position, "field %s has a @remote type, so it needs @custom or @lambda", f)
		}
		c.readPredicate(f)
		c.readKey(f)
		c.readSearch(f)
		c.readDefaults(f)
		c.readExternal(f)
	}
	return f
}

func (c *checker) readFieldType(f *model.Field) {
	name := f.Def.Type.Name()
	def := c.LookUp(name)
	switch {
	case def == nil || def.Kind == ast.InputObject: // checkTypeUse has reported it
		f.Scalar = model.String
	case c.Model.ByName[name] != nil:
		f.Target = c.Model.ByName[name]
	case def.Kind == ast.Enum:
		f.Scalar = model.Enum
	case def.Kind == ast.Scalar || model.Scalar(name).Geo():
		f.Scalar = model.Scalar(name)
	default:
		f.Scalar = model.String
		if !f.Owner.Remote && f.Needs == "" {
			c.Errorf(f.Def.Position, "field %s: Dgraph cannot store the type %s", f, name)
		}
	}
}

func (c *checker) readPredicate(f *model.Field) {
	d := f.Def.Directives.ForName("dgraph")
	if f.Scalar == model.ID {
		if d != nil {
			c.Errorf(d.Position, "field %s: an ID is the node's uid, so it takes no @dgraph", f)
		}
		return
	}
	f.Pred.Name = f.Owner.Dgraph + "." + f.Name
	if d == nil {
		return
	}
	written := c.QuotedString(d, "pred")
	if written == "" {
		return
	}
	name, reverse := strings.CutPrefix(strings.TrimPrefix(written, "<"), "~")
	name, lang, tagged := strings.Cut(name, "@")
	f.Pred = dql.Pred{Name: strings.Trim(name, "<>"), Lang: lang, Reverse: reverse}
	switch {
	case !validInDQL(f.Pred.Name):
		c.Errorf(d.Position, "field %s: %q cannot name a predicate", f, written)
	case reverse && (f.Target == nil || f.Target.Kind == ast.Union || !f.List):
		c.Errorf(d.Position, "field %s: a reverse predicate needs a list of objects", f)
	case tagged && (f.Scalar != model.String || f.List):
		c.Errorf(d.Position, "field %s: a language tag needs one String", f)
	case tagged && (lang == "" || strings.ContainsAny(lang, "*@")):
		c.Errorf(d.Position, "field %s: %q is not a language tag", f, lang)
	}
}

func (c *checker) readKey(f *model.Field) {
	d := f.Def.Directives.ForName("id")
	if d == nil {
		return
	}
	f.Key = true
	f.SharedKey = c.Flag(sdl.Argument(d, "interface"), false)
	switch {
	case f.List || f.Scalar != model.String && f.Scalar != model.Int && f.Scalar != model.Int64:
		c.Errorf(d.Position, "field %s: @id needs a String, Int or Int64, not %s", f, f.Def.Type)
	case f.Pred.Lang != "":
		c.Errorf(d.Position, "field %s: @id cannot have a language tag", f)
	case f.SharedKey && f.Owner.Kind != ast.Interface:
		c.Errorf(d.Position, "field %s: @id(interface: true) can stand only in an interface", f)
	}
}

func (c *checker) readDefaults(f *model.Field) {
	d := f.Def.Directives.ForName("default")
	if d == nil {
		return
	}
	if f.List || f.Key || f.Target != nil || f.Scalar == model.ID {
		c.Errorf(d.Position, "field %s: @default needs one scalar that is not an ID or an @id", f)
		return
	}
	f.Defaults = map[model.Action]string{}
	for _, action := range []model.Action{model.Add, model.Update} {
		v := sdl.Child(sdl.Argument(d, string(action)), "value")
		if v == nil {
			continue
		}
		if !validDefault(f.Scalar, v.Raw) {
			c.Errorf(v.Position, "field %s: the default %q is not a %s", f, v.Raw, f.Def.Type.Name())
		}
		c.warnOfClaimInDefault(f, action, v)
		f.Defaults[action] = v.Raw
	}
}

func validDefault(scalar model.Scalar, text string) bool {
	var err error
	switch scalar {
	case model.Int, model.Int64:
		_, err = strconv.ParseInt(text, 10, 64)
	case model.Float:
		_, err = strconv.ParseFloat(text, 64)
	case model.Boolean:
		return text == "true" || text == "false"
	}
	return err == nil && (text != model.Now || scalar == model.DateTime)
}

func (c *checker) checkFieldSet(t *model.Type) {
	def := c.Defs[t.Name]
	stored := slices.ContainsFunc(t.Fields, func(f *model.Field) bool { return f.Scalar != model.ID && f.Needs == "" })
	if len(t.Fields) == 0 {
		c.Errorf(def.Position, "type %s has no fields", t.Name)
	} else if !stored && t.Kind == ast.Object && !t.Remote {
		c.Errorf(def.Position, "type %s needs a stored field besides its ID", t.Name)
	}
	for _, f := range t.Fields {
		if f.Needs != "" && f.Needs != "@external" && t.ID == nil && len(t.Keys) == 0 && !t.Remote {
			c.Errorf(f.Def.Position, "field %s: %s needs the type to have an ID or an @id field", f, f.Needs)
		}
	}
}
