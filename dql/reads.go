package dql

import "slices"

// Predicates lists, once each, the predicates that the query reads. A reverse edge is "~p".
func (q Query) Predicates() []string {
	var r reads
	for i := range q.Blocks {
		b := &q.Blocks[i]
		r.expr(b.Func)
		r.fields([]Field{{Page: b.Page, Filter: b.Filter, Fields: b.Fields}})
		r.fields(b.GroupBy)
	}
	slices.Sort(r)
	return slices.Compact(r)
}

type reads []string

func (r *reads) fields(fields []Field) {
	for i := range fields {
		f := &fields[i]
		r.source(f.Source)
		r.expr(f.Filter)
		for _, o := range f.Page.Order {
			r.source(o.By)
		}
		r.fields(f.Fields)
	}
}

func (r *reads) source(s Source) {
	switch s := s.(type) {
	case Pred:
		*r = append(*r, Pred{Name: s.Name, Reverse: s.Reverse}.String())
	case Count:
		r.source(s.Of)
		r.expr(s.Filter)
	case Aggregate:
		r.source(s.Of)
	case CheckPassword:
		r.source(s.Pred)
	}
}

func (r *reads) expr(e Expr) {
	switch e := e.(type) {
	case Func:
		if e.name == "type" {
			e.subject = Pred{Name: "dgraph.type"}
		}
		r.source(e.subject)
	case junction:
		for _, term := range e.terms {
			r.expr(term)
		}
	case negation:
		r.expr(e.term)
	}
}
