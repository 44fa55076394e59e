package planner

import (
	"regexp"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
)

var word = regexp.MustCompile(`\w+`)

// fork starts a request that runs before r, and in which the set means the same nodes.
// It has r's parameters so far, and a copy of each block that the set depends on.
func (r *request) fork(s set) *request {
	earlier := r.request()
	earlier.vars = r.vars
	earlier.quiet = r.quiet
	earlier.query.Params = slices.Clone(r.query.Params)

	// Any word of a block's text may be a variable that it reads. One that only looks so copies a block in vain.
	read := map[dql.Var]bool{}
	noteWords := func(block dql.Block) {
		for _, name := range word.FindAllString(dql.Query{Blocks: []dql.Block{block}}.String(), -1) {
			read[dql.Var(name)] = true
		}
	}
	noteWords(s.binding("v"))
	var copied []dql.Var
	for _, block := range slices.Backward(r.query.Blocks) {
		defined := definedIn(dql.Field{Var: block.Var, Fields: block.Fields})
		if !slices.ContainsFunc(defined, func(v dql.Var) bool { return read[v] }) {
			continue
		}
		noteWords(block)
		copied = append(copied, defined...)
		block.Name = ""
		earlier.query.Blocks = append(earlier.query.Blocks, block)
	}
	slices.Reverse(earlier.query.Blocks)

	// Dgraph refuses a variable that nothing reads, so a block without nodes reads them all.
	if len(copied) > 0 {
		reader := dql.Block{Func: dql.UIDs(), Filter: dql.InVars(copied...), Fields: []dql.Field{{Source: dql.UID{}}}}
		earlier.query.Blocks = append(earlier.query.Blocks, reader)
	}
	return earlier
}

// definedIn lists the variables that a field, or one below it, defines.
func definedIn(f dql.Field) (vars []dql.Var) {
	if f.Var != "" {
		vars = append(vars, f.Var)
	}
	for _, below := range f.Fields {
		vars = append(vars, definedIn(below)...)
	}
	return vars
}
