package model

import "strings"

// RecursiveSuffix ends the name of the filter key and of the field that follow an edge to any depth.
const RecursiveSuffix = "Recursive"

// Onward returns the edge of the same name on f's target, which gives every step after the first.
// It returns nil if there is none, or if that edge leads out of the target's type.
func (f *Field) Onward() *Field {
	if f.Target == nil || !f.Stored() {
		return nil
	}
	next := f.Target.ByName[f.Name]
	if next == nil || next.Target == nil || !next.Stored() || !f.Target.Includes(next.Target) {
		return nil
	}
	return next
}

// RecursiveEdge returns the edge f if the name is that of the generated fRecursive, and otherwise nil.
func (t *Type) RecursiveEdge(name string) *Field {
	edge, isRecursive := strings.CutSuffix(name, RecursiveSuffix)
	if !isRecursive || t.ByName[name] != nil {
		return nil
	}
	return t.ByName[edge]
}
