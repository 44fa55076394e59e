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

// PairedFields lists the edges whose links are also stored on their targets.
func (t *Type) PairedFields() []*Field {
	var fields []*Field
	for _, f := range t.Fields {
		if f.Stored() && (f.Inverse != nil || f.Pred.Reverse) {
			fields = append(fields, f)
		}
	}
	return fields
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
