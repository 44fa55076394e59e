package model

import "github.com/gql2dql/gql2dql/dql"

// Half is one direction of a link: the predicate that holds it, and whether that holds several.
type Half struct {
	Pred dql.Pred
	List bool
}

// Half returns the direction in which an edge reads its links.
func (f *Field) Half() Half { return Half{f.Pred, f.List} }

// WayBack returns the other direction of an edge's links, if the schema has one:
// its inverse, or the predicate that it reads in reverse.
func (f *Field) WayBack() (back Half, paired bool) {
	switch {
	case f.Pred.Reverse:
		return Half{dql.Pred{Name: f.Pred.Name}, f.Storage.List}, true
	case f.Inverse != nil:
		return f.Inverse.Half(), true
	}
	return Half{}, false
}

// ForwardFields lists the fields whose values a node of the type holds itself.
func (t *Type) ForwardFields() []*Field {
	var fields []*Field
	for _, f := range t.Fields {
		if f.Stored() && !f.Pred.Reverse {
			fields = append(fields, f)
		}
	}
	if t.Password != nil {
		fields = append(fields, t.Password)
	}
	return fields
}

// OtherSides returns the fields by which a target of type t reads the links of an edge backwards.
func (f *Field) OtherSides(t *Type) []*Field {
	var sides []*Field
	for _, other := range t.Fields {
		isInverse := f.Inverse != nil && other.Name == f.Inverse.Name
		isReverse := other.Stored() && other.Pred.Name == f.Pred.Name && other.Pred.Reverse != f.Pred.Reverse
		if isInverse || isReverse {
			sides = append(sides, other)
		}
	}
	return sides
}

// WithObjects returns the types that a node of type t may turn out to have: its object types, or else only t itself.
func (t *Type) WithObjects() []*Type {
	if len(t.Objects) == 1 && t.Objects[0] == t {
		return t.Objects
	}
	return append([]*Type{t}, t.Objects...)
}

// Required reports whether a field must have a value. A list need not, since it may be empty.
func (f *Field) Required() bool { return f.Def.Type.NonNull && f.Stored() && !f.List }
