package operation

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
)

// mayMerge reports whether a document may have fields to merge. It is false only if
// there is no fragment, and no selection has the same key twice.
func mayMerge(doc *ast.QueryDocument) bool {
	return len(doc.Fragments) > 0 ||
		slices.ContainsFunc(doc.Operations, func(op *ast.OperationDefinition) bool { return mayMergeIn(op.SelectionSet) })
}

// mostCompared bounds the selections whose keys are compared pair by pair.
const mostCompared = 32

func mayMergeIn(set ast.SelectionSet) bool {
	if len(set) > mostCompared {
		return true
	}
	keys := make([]string, 0, mostCompared)
	for _, selection := range set {
		field, ok := selection.(*ast.Field)
		if !ok || slices.Contains(keys, field.Alias) || mayMergeIn(field.SelectionSet) {
			return true
		}
		keys = append(keys, field.Alias)
	}
	return false
}

// overlaps estimates the work of the validation rule that fields with the same key can be merged.
// That rule compares each such field, with its arguments, with each of the others.
type overlaps struct {
	fragments map[string]*ast.FragmentDefinition
	open      map[string]bool
	places    map[placeKey]*place
	work      int
}

// place counts the fields at one path of keys in the reply. All fragment spreads under a path share a place with an empty key.
type place struct{ uses int }

type placeKey struct {
	parent *place
	key    string
}

// mergeWork returns the estimate. It expands fragments without a limit, so the document's size must be checked first.
func mergeWork(doc *ast.QueryDocument, fragments map[string]*ast.FragmentDefinition) int {
	o := overlaps{fragments: fragments, open: map[string]bool{}, places: map[placeKey]*place{}}
	for _, op := range doc.Operations {
		o.walk(op.SelectionSet, &place{}, 1)
	}
	for _, fragment := range doc.Fragments {
		o.walk(fragment.SelectionSet, &place{}, 1)
	}
	return o.work
}

// walk adds the work for a selection set. The rule reads the set once, and again
// for each inline fragment around it; times is that number.
func (o *overlaps) walk(set ast.SelectionSet, parent *place, times int) {
	for _, selection := range set {
		switch selection := selection.(type) {
		case *ast.Field:
			size := 1
			for _, arg := range selection.Arguments {
				size += countValues(arg.Value)
			}
			o.walk(selection.SelectionSet, o.use(placeKey{parent, selection.Alias}, size, times), 1)
		case *ast.InlineFragment:
			o.walk(selection.SelectionSet, parent, times+1)
		case *ast.FragmentSpread:
			o.use(placeKey{parent, ""}, 1, times)
			if fragment := o.fragments[selection.Name]; fragment != nil && !o.open[selection.Name] {
				o.open[selection.Name] = true
				o.walk(fragment.SelectionSet, parent, times)
				o.open[selection.Name] = false
			}
		}
	}
}

func (o *overlaps) use(key placeKey, size, times int) *place {
	at := o.places[key]
	if at == nil {
		at = &place{}
		o.places[key] = at
	}
	o.work += times * (1 + at.uses*size)
	at.uses++
	return at
}

func countValues(v *ast.Value) int {
	n := 1
	for _, child := range v.Children {
		n += countValues(child.Value)
	}
	return n
}
