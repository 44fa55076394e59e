package operation

import (
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// sizer walks a document that is not yet validated, with its fragments
// expanded. It stops at the first limit, so its own work is bounded.
type sizer struct {
	limits    plan.Limits
	fragments map[string]*ast.FragmentDefinition
	open      map[string]bool
	items     int
	values    int
	err       *gqlerror.Error
}

// comparisonsPerField lets one key be selected about 1,000 times in one place, by default.
const comparisonsPerField = 100

func checkSize(doc *ast.QueryDocument, limits plan.Limits) *gqlerror.Error {
	s := sizer{limits: limits}
	if len(doc.Fragments) > 0 {
		s.fragments = map[string]*ast.FragmentDefinition{}
		s.open = map[string]bool{}
	}
	for _, fragment := range doc.Fragments {
		if s.fragments[fragment.Name] == nil {
			s.fragments[fragment.Name] = fragment
		}
	}
	for _, op := range doc.Operations {
		s.count(op.Position, len(op.VariableDefinitions)+len(op.Directives))
		s.walk(op.SelectionSet, 1)
	}
	items := s.items
	// The validator also walks each fragment on its own, used or not.
	s.items = 0
	s.limits.Fields = limits.Fields * 4
	for _, fragment := range doc.Fragments {
		s.count(fragment.Position, 1+len(fragment.Directives))
		s.walk(fragment.SelectionSet, 1)
	}
	if s.items > s.limits.Fields {
		s.err.Message = tooManyFields(limits).Error()
	}
	items += s.items
	most := limits.Fields * comparisonsPerField
	// A cheap upper bound spares a small document the walk of mergeWork.
	upperBound := items * items * (items + s.values)
	if s.err == nil && upperBound > most && mergeWork(doc, s.fragments) > most {
		return gqlerror.Wrap(plan.Exceeded("the number of comparisons between fields that share a key", most, "max-fields"))
	}
	return s.err
}

func tooManyFields(limits plan.Limits) error {
	return plan.Exceeded("the number of fields, with fragments expanded,", limits.Fields, "max-fields")
}

func (s *sizer) fail(at *ast.Position, err error) {
	if s.err == nil {
		s.err = gqlerror.ErrorPosf(at, "%v", err)
	}
}

func (s *sizer) count(at *ast.Position, n int) {
	if s.err != nil {
		return
	}
	s.items += n
	if s.items > s.limits.Fields {
		s.fail(at, tooManyFields(s.limits))
	}
}

func (s *sizer) walk(set ast.SelectionSet, depth int) {
	for _, selection := range set {
		if s.err != nil {
			return
		}
		switch selection := selection.(type) {
		case *ast.Field:
			if depth > s.limits.Depth {
				s.fail(selection.Position, plan.Exceeded("the depth of the selection", s.limits.Depth, "max-depth"))
			}
			s.count(selection.Position, 1+len(selection.Directives))
			for _, arg := range selection.Arguments {
				s.value(arg.Value)
			}
			s.walk(selection.SelectionSet, depth+1)
		case *ast.InlineFragment:
			s.count(selection.Position, 1+len(selection.Directives))
			s.walk(selection.SelectionSet, depth)
		case *ast.FragmentSpread:
			s.count(selection.Position, 1+len(selection.Directives))
			// The validator reports a cycle or an unknown name.
			if fragment := s.fragments[selection.Name]; fragment != nil && !s.open[selection.Name] {
				s.open[selection.Name] = true
				s.walk(fragment.SelectionSet, depth)
				s.open[selection.Name] = false
			}
		}
	}
}

// value counts arguments each time a fragment repeats them.
func (s *sizer) value(v *ast.Value) {
	s.values++
	if s.values > s.limits.Tokens {
		s.fail(v.Position, plan.Exceeded("the number of tokens, with fragments expanded,", s.limits.Tokens, "max-tokens"))
		return
	}
	for _, child := range v.Children {
		s.value(child.Value)
	}
}
