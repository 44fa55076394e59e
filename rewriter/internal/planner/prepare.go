package planner

import (
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// prepare rewrites the filters of a field, and of those below it, into forms that are cheaper to plan.
func (p *planner) prepare(f *bind.Field) {
	switch {
	case f.Rows != nil:
		p.improve(&f.Rows.Where)
		for _, below := range f.Rows.Selection.Fields {
			p.prepare(below)
		}
	case f.Totals != nil:
		p.improve(&f.Totals.Where)
	case f.Groups != nil:
		p.improve(&f.Groups.Where)
	}
}

func (p *planner) improve(where *filter.Node) {
	if !filter.Nested(*where) {
		return
	}
	if better := filter.Rewrite(*where, p.fromChildren); better != nil {
		*where = better
	}
	if better := filter.Rewrite(*where, p.countLinks); better != nil {
		*where = better
	}
}
