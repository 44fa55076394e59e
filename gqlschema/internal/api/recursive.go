package api

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// recursiveKey generates TFilter.fRecursive, if the edge can be followed again from its target.
func (g *generator) recursiveKey(f *model.Field) {
	if f.Onward() != nil {
		description := "Some node that is one or more steps along " + f.Name + " matches."
		g.extendFilter(f, model.ByRecursion, model.RecursiveSuffix, f.Target.Name+"Filter", description)
	}
}

// recursiveFields generates T.fRecursive for each such edge, unless the type or one that implements it has the name.
func (g *generator) recursiveFields(t *model.Type) {
	def := g.api.Types[t.Name]
	for _, f := range t.Fields {
		if f.Onward() == nil {
			continue
		}
		name := f.Name + model.RecursiveSuffix
		hasName := func(t *model.Type) bool { return t.ByName[name] != nil }
		if hasName(t) || slices.ContainsFunc(t.Objects, hasName) {
			g.warnFieldTaken(t.Name, name, f)
			continue
		}
		out := field(name, "["+f.Target.Name+"!]!", g.listArguments(f.Target)...)
		def.Fields = append(def.Fields, described(out, "The nodes that are one or more steps along "+f.Name+", each once."))
	}
}
