package input

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
)

// isSum reports whether an input field is a condition on a sum, such as FileAggregateFilter.bytesSum.
// A sum of Ints is an Int in the API but may pass 32 bits, so the Ints that it is compared with may too.
func isSum(api *ast.Schema, object *ast.Definition, field string) bool {
	if !strings.HasSuffix(field, "Sum") || !strings.HasSuffix(object.Name, "AggregateFilter") {
		return false
	}
	// It could also be the ordinary filter of a user's type whose name ends in Aggregate.
	return api.Types[strings.TrimSuffix(object.Name, "Filter")] == nil
}

// onlyInSums reports whether a valid operation uses a variable nowhere but in conditions on sums.
func onlyInSums(api *ast.Schema, op *ast.OperationDefinition, variable string) bool {
	s := useSearch{api: api, variable: variable, visited: map[*ast.FragmentDefinition]bool{}}
	return !s.inDirectives(op.Directives) && !slices.ContainsFunc(op.SelectionSet, s.inSelection)
}

// useSearch looks for a use of a variable outside the conditions on sums.
type useSearch struct {
	api      *ast.Schema
	variable string
	visited  map[*ast.FragmentDefinition]bool
}

func (s useSearch) inSelection(selection ast.Selection) bool {
	var directives ast.DirectiveList
	var below ast.SelectionSet
	switch selection := selection.(type) {
	case *ast.Field:
		if s.inArguments(selection.Arguments) {
			return true
		}
		directives, below = selection.Directives, selection.SelectionSet
	case *ast.InlineFragment:
		directives, below = selection.Directives, selection.SelectionSet
	case *ast.FragmentSpread:
		directives = selection.Directives
		if !s.visited[selection.Definition] {
			s.visited[selection.Definition] = true
			below = selection.Definition.SelectionSet
		}
	}
	return s.inDirectives(directives) || slices.ContainsFunc(below, s.inSelection)
}

func (s useSearch) inDirectives(directives ast.DirectiveList) bool {
	return slices.ContainsFunc(directives, func(d *ast.Directive) bool { return s.inArguments(d.Arguments) })
}

func (s useSearch) inArguments(args ast.ArgumentList) bool {
	return slices.ContainsFunc(args, func(arg *ast.Argument) bool { return s.inValue(arg.Value) })
}

func (s useSearch) inValue(v *ast.Value) bool {
	if v.Kind == ast.Variable {
		return v.Raw == s.variable
	}
	return slices.ContainsFunc(v.Children, func(child *ast.ChildValue) bool {
		inSum := v.Definition != nil && isSum(s.api, v.Definition, child.Name)
		return !inSum && s.inValue(child.Value)
	})
}
