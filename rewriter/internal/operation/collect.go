package operation

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/rewriter/internal/input"
)

// Merged is the fields that share one key in a reply. They have one name and equal arguments.
type Merged []*ast.Field

// Directive returns the first use of a directive on any of the fields.
func (m Merged) Directive(name string) *ast.Directive {
	for _, f := range m {
		if d := f.Directives.ForName(name); d != nil {
			return d
		}
	}
	return nil
}

// Selections returns what the fields select between them.
func (m Merged) Selections() ast.SelectionSet {
	set := m[0].SelectionSet
	for _, f := range m[1:] {
		set = append(slices.Clip(set), f.SelectionSet...)
	}
	return set
}

// Collect lists what a selection set asks of the named type, in reply order,
// after fragments, @skip and @include.
func Collect(api *ast.Schema, vars input.Variables, typeName string, set ast.SelectionSet) []Merged {
	c := collector{api: api, vars: vars, typeName: typeName, fields: make([]Merged, 0, len(set))}
	c.collect(set)
	return c.fields
}

type collector struct {
	api      *ast.Schema
	vars     input.Variables
	typeName string
	fields   []Merged
	spread   []*ast.FragmentDefinition
}

func (c *collector) collect(set ast.SelectionSet) {
	for _, selection := range set {
		switch s := selection.(type) {
		case *ast.Field:
			if !c.included(s.Directives) {
				continue
			}
			if i := slices.IndexFunc(c.fields, func(m Merged) bool { return m[0].Alias == s.Alias }); i >= 0 {
				c.fields[i] = append(c.fields[i], s)
			} else {
				c.fields = append(c.fields, Merged{s})
			}
		case *ast.InlineFragment:
			if c.included(s.Directives) && c.applies(s.TypeCondition) {
				c.collect(s.SelectionSet)
			}
		case *ast.FragmentSpread:
			if c.included(s.Directives) && c.applies(s.Definition.TypeCondition) && !slices.Contains(c.spread, s.Definition) {
				c.spread = append(c.spread, s.Definition)
				c.collect(s.Definition.SelectionSet)
			}
		}
	}
}

func (c *collector) applies(condition string) bool {
	return condition == "" || condition == c.typeName ||
		slices.ContainsFunc(c.api.Implements[c.typeName], func(def *ast.Definition) bool { return def.Name == condition })
}

func (c *collector) included(directives ast.DirectiveList) bool {
	for _, d := range directives {
		if d.Name != "skip" && d.Name != "include" {
			continue
		}
		v := d.Arguments[0].Value
		holds := v.Kind == ast.BooleanValue && v.Raw == "true" || v.Kind == ast.Variable && c.vars[v.Raw].True()
		if holds == (d.Name == "skip") {
			return false
		}
	}
	return true
}
