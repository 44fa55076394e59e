package check

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// isOwn reports whether a directive is one of gql2dql's own, and the schema has not given its name another meaning.
func (c *checker) isOwn(name string) bool {
	own := sdl.Own().ForName(name)
	if own == nil {
		return false
	}
	declared := c.Doc.Directives.ForName(name)
	return declared == nil || sdl.SameDeclaration(declared, own)
}

// dropNamesakes removes each use of a directive that has the name of one of gql2dql's own but
// is declared in another way. Later steps can then go by the name alone.
func (c *checker) dropNamesakes() {
	for _, declared := range c.Doc.Directives {
		if sdl.Own().ForName(declared.Name) == nil || c.isOwn(declared.Name) {
			continue
		}
		c.Warnf(declared.Position, "@%s is ignored, since it is not declared as gql2dql's own is; "+
			"`gql2dql schema --directives` prints that declaration", declared.Name)
		isNamesake := func(d *ast.Directive) bool { return d.Name == declared.Name }
		for _, def := range c.Doc.Definitions {
			def.Directives = slices.DeleteFunc(def.Directives, isNamesake)
			for _, f := range def.Fields {
				f.Directives = slices.DeleteFunc(f.Directives, isNamesake)
			}
		}
	}
}

// readOwnDirectives reads gql2dql's own directives, apart from the rules in them. It needs the storage to be laid out.
func (c *checker) readOwnDirectives() {
	for _, def := range c.Doc.Definitions {
		c.checkOwnUses(def, def.Directives)
		for _, f := range def.Fields {
			c.checkOwnUses(def, f.Directives)
		}
	}
	// Interfaces come first, since their objects inherit what is read here.
	for _, kind := range []ast.DefinitionKind{ast.Interface, ast.Object} {
		for _, t := range c.Model.Types {
			if t.Kind != kind || t.Remote {
				continue
			}
			switches := sdl.Argument(c.Directive(t.Name, "generate"), "mutation")
			t.NoAdd = !c.Flag(sdl.Child(switches, "add"), true)
			t.NoUpdate = !c.Flag(sdl.Child(switches, "update"), true)
			c.readUnique(t)
			for _, f := range t.Fields {
				written := c.Written(f)
				c.readPresets(f, written.ForName("preset"))
				c.readDeleteDirectives(f, written)
				c.checkFieldAuth(f, written.ForName("fieldAuth"))
			}
		}
	}
}

// checkOwnUses refuses the uses on def, or on a field of it, that would have no effect.
func (c *checker) checkOwnUses(def *ast.Definition, directives ast.DirectiveList) {
	t := c.Model.ByName[def.Name]
	for _, d := range directives {
		own := sdl.Own().ForName(d.Name)
		c.Model.ExtendsWrites = c.Model.ExtendsWrites || own != nil
		switch {
		case own == nil:
			continue
		case isRootType(def.Name) || t != nil && t.Remote:
			c.Errorf(d.Position, "@%s cannot stand in %s, which is not stored in Dgraph", d.Name, def.Name)
		case d.Name != "unique" && directives.ForName(d.Name) != d:
			c.Errorf(d.Position, "@%s stands twice here; join the two", d.Name)
		case len(own.Arguments) > 0 && len(d.Arguments) == 0:
			c.Errorf(d.Position, "@%s needs an argument, such as %s", d.Name, own.Arguments[0].Name)
		}
		for _, arg := range d.Arguments {
			if d.Arguments.ForName(arg.Name) != arg {
				c.Errorf(arg.Position, "@%s has the argument %s twice", d.Name, arg.Name)
			}
		}
	}
}

// readDeleteDirectives reads @cascadeDelete and @restrictDelete.
func (c *checker) readDeleteDirectives(f *model.Field, written ast.DirectiveList) {
	declared := f.Declarer.ByName[f.Name]
	f.CascadeDelete = declared.CascadeDelete || written.ForName("cascadeDelete") != nil
	f.RestrictDelete = declared.RestrictDelete || written.ForName("restrictDelete") != nil
	for _, d := range slices.Concat(written.ForNames("cascadeDelete"), written.ForNames("restrictDelete")) {
		if f.Target == nil || !f.Stored() {
			c.Errorf(d.Position, "field %s: @%s needs an edge that is stored in Dgraph", f, d.Name)
			return
		}
		if f.CascadeDelete && f.RestrictDelete {
			c.Errorf(d.Position, "field %s cannot have both @cascadeDelete and @restrictDelete", f)
			return
		}
	}
}

// checkFieldAuth refuses a rule that the field could not obey.
func (c *checker) checkFieldAuth(f *model.Field, d *ast.Directive) {
	if d == nil {
		return
	}
	hides := d.Arguments.ForName(string(model.Read)) != nil
	guardsWrites := d.Arguments.ForName(string(model.Add)) != nil || d.Arguments.ForName(string(model.Update)) != nil
	switch {
	case f.Scalar == model.ID:
		c.Errorf(d.Position, "field %s: an ID is the node's uid, so it takes no @fieldAuth; put the rule in the type's @auth", f)
	case f.Needs != "":
		c.Errorf(d.Position, "field %s cannot have both %s and @fieldAuth, which needs a field that is stored in Dgraph", f, f.Needs)
	case hides && f.Key:
		c.Errorf(d.Position, "field %s: @fieldAuth(query:) cannot hide an @id, by which callers name the node", f)
	case hides && f.Def.Type.NonNull && !f.List:
		c.Errorf(d.Position, "field %s: @fieldAuth(query:) gives null where it hides a value, so the type cannot be non-null; remove the !", f)
	case guardsWrites && f.SeveralLanguages():
		c.Errorf(d.Position, "field %s reads several languages and is never written, so @fieldAuth takes only query", f)
	}
}
