package dql

import "strings"

// Object is the last part of a [Triple]: a [Node] or a [Value].
type Object interface{ printObject(*printer) }

// Node is a stored node, or with a Blank name one that the mutation creates.
type Node struct {
	UID   uint64
	Blank string
	// Var, in an upsert, stands for each node of a variable of its query.
	Var Var
}

// Triple is one N-Quad. In a deletion, a nil Object stands for every value of
// the predicate, and the zero Pred for every predicate of the node.
type Triple struct {
	Subject Node
	Pred    Pred
	Object  Object
}

// Triples is the set or delete half of a mutation.
type Triples []Triple

// String returns the triples as N-Quads, one to a line.
func (triples Triples) String() string {
	var p printer
	for _, t := range triples {
		t.Subject.printObject(&p)
		if t.Pred.Name == "" {
			p.text(" * * .\n")
			continue
		}
		if t.Object == nil && t.Pred.Lang != "" {
			p.text(" " + iri(t.Pred.String()) + " ")
		} else {
			p.text(" " + iri(t.Pred.Name) + " ")
		}
		value, isValue := t.Object.(Value)
		switch {
		case t.Object == nil:
			p.text("*")
		case isValue && t.Pred.Lang != "":
			p.text(value.text)
			p.lang(t.Pred.Lang)
		default:
			t.Object.printObject(&p)
		}
		p.text(" .\n")
	}
	return p.String()
}

func (n Node) printObject(p *printer) {
	switch {
	case n.Blank != "":
		p.text("_:" + escape(n.Blank))
	case n.Var != "":
		InVars(n.Var).printExpr(p)
	default:
		p.text("<" + hex(n.UID) + ">")
	}
}

func (v Value) printObject(p *printer) {
	switch v.rdfType {
	case "Point", "Polygon", "MultiPolygon":
		p.text(quote(`{"type": "`+v.rdfType+`", "coordinates": `+v.text+`}`) + "^^<geo:geojson>")
		return
	}
	if strings.HasPrefix(v.text, `"`) {
		p.text(v.text)
	} else {
		p.text(quote(v.text))
	}
	p.text("^^" + iri(v.rdfType))
}

// MutationText returns a mutation as Dgraph's HTTP endpoint takes it.
func MutationText(del, set Triples) string {
	var p printer
	half := func(word string, triples Triples) {
		if len(triples) == 0 {
			return
		}
		p.text("  " + word + " {\n")
		p.indented(triples.String(), 2)
		p.text("  }\n")
	}
	p.text("{\n")
	half("delete", del)
	half("set", set)
	p.text("}\n")
	return p.String()
}
