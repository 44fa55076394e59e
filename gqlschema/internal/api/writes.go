package api

import (
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// writeAdditions generates @atomic, the arguments expect and deep, and UpdateTInput.inc.
func (g *generator) writeAdditions() {
	if g.Failed() {
		return
	}
	g.atomic()
	expect := arg("expect", "IntFilter")
	expect.Description = "Fail, and write nothing, unless the number of nodes that match and may be changed passes this test."
	deep := arg("deep", "Boolean")
	deep.Description = "Update each stored node that a nested object names with that object's other values."
	for _, f := range g.api.Mutation.Fields {
		root := g.Model.Mutations[f.Name]
		switch root.Kind {
		case model.AddRoot:
			f.Arguments = append(f.Arguments, deep)
		case model.UpdateRoot:
			f.Arguments = append(f.Arguments, expect, deep)
			g.increment(root.Type)
		case model.DeleteRoot:
			f.Arguments = append(f.Arguments, expect)
		}
	}
}

func (g *generator) atomic() {
	atomic := sdl.Atomic()
	declared := g.Doc.Directives.ForName(atomic.Name)
	if declared != nil && !sdl.SameDeclaration(declared, atomic) {
		g.Warnf(declared.Position, "the directive @atomic for mutations is left out, since that name is taken")
		return
	}
	g.api.Directives[atomic.Name] = atomic
}

// increment generates TIncrement and UpdateTInput.inc, if t has a number that can be added to.
func (g *generator) increment(t *model.Type) {
	var numbers ast.FieldList
	for _, f := range t.Fields {
		if writable(f) && f.Scalar.Numeric() && !f.List && !f.Key && f.Presets == nil {
			numbers = append(numbers, inputField(f))
		}
	}
	if len(numbers) == 0 {
		return
	}
	input := g.api.Types["Update"+t.Name+"Input"]
	def := g.claim(t, ast.InputObject, t.Name+"Increment", input.Name+".inc")
	if def == nil {
		return
	}
	def.Fields = numbers
	input.Fields = append(input.Fields, described(field("inc", def.Name), "Amounts to add to numbers. A missing value counts as 0."))
}
