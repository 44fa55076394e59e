package planner

import (
	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// ShareBlocks
//
// When: two parts of an operation need the same var block, as a rule does that guards several fields.
//
//	before: a as var(func: F)  b as var(func: F)  q(...) @filter(uid(a) OR uid(b))
//	after:  a as var(func: F)                     q(...) @filter(uid(a) OR uid(a))
//
// Why: Dgraph runs every block that it is sent.

// definition is a var block. Its text is made only if another block has the same hint.
type definition struct {
	hint, text string
	build      func(dql.Var) dql.Block
	variable   dql.Var
}

func (d *definition) key() string {
	if d.text == "" {
		d.text = dql.Query{Blocks: []dql.Block{d.build("v")}}.String()
	}
	return d.text
}

// define adds the var block that build makes for a variable, unless an equal one exists.
func (r *request) define(hint string, build func(dql.Var) dql.Block) dql.Var {
	d := definition{hint: hint, build: build}
	for i := range r.defined {
		if have := &r.defined[i]; have.hint == hint && have.key() == d.key() {
			r.used |= plan.ShareBlocks
			return have.variable
		}
	}
	d.variable = r.newVar(hint)
	r.query.Blocks = append(r.query.Blocks, build(d.variable))
	if r.on(plan.ShareBlocks) {
		r.defined = append(r.defined, d)
	}
	return d.variable
}
