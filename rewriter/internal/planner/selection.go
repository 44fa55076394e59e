package planner

import (
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// layout gathers the fields of one DQL object. A field's slot is its index.
type layout struct {
	fields []dql.Field
	keys   []string
}

// newRow starts with the uid, without which Dgraph would drop a node that has no selected value.
func newRow(capacity int) layout {
	return layout{
		fields: append(make([]dql.Field, 0, capacity+1), dql.Field{Source: dql.UID{}}),
		keys:   append(make([]string, 0, capacity+1), "uid"),
	}
}

func (l *layout) add(key string, f dql.Field) int {
	l.fields, l.keys = append(l.fields, f), append(l.keys, key)
	return len(l.keys) - 1
}

// alias names a field by a hint and its slot. A GraphQL name has no dot, and so neither has the user's alias.
func (l *layout) alias(hint string, f dql.Field) int {
	f.Alias = hint + "." + strconv.Itoa(len(l.keys))
	for slices.Contains(l.keys, f.Alias) {
		f.Alias += "_"
	}
	return l.add(f.Alias, f)
}

// predicate reports the field under its predicate's name, unless that is taken, could be a level's, or JSON might escape it.
func (l *layout) predicate(of *model.Field, f dql.Field) int {
	key := of.Pred.String()
	taken := slices.Contains(l.keys, key) || strings.HasPrefix(key, plan.LevelPrefix)
	if taken || strings.ContainsFunc(key, func(r rune) bool { return r > '~' || r == '&' }) {
		return l.alias(of.Name, f)
	}
	return l.add(key, f)
}

// scalar reads a scalar field once, however often it is selected.
func (l *layout) scalar(f *model.Field) int {
	if !f.Stored() {
		return 0 // the ID
	}
	if i := slices.IndexFunc(l.fields, func(have dql.Field) bool {
		pred, isPred := have.Source.(dql.Pred)
		return isPred && pred == f.Pred
	}); i >= 0 {
		return i
	}
	return l.predicate(f, dql.Field{Source: f.Pred})
}

// column is [layout.scalar] for a value that gql2dql compares.
func (l *layout) column(f *model.Field) plan.Column {
	slot := l.scalar(f)
	return plan.Column{Path: []string{l.keys[slot]}, Scalar: f.Scalar, Lang: bind.Language(f)}
}

// selection plans the fields of the nodes in rows. Distance holds vector_distance, if they have one.
func (r *request) selection(s bind.Selection, rows set, distance dql.Var) ([]dql.Field, *plan.Object) {
	row, object := newRow(len(s.Fields)), &plan.Object{Variants: make([]plan.Variant, len(s.Variants))}
	if s.Variants[len(s.Variants)-1].Type.Kind != ast.Object && len(s.Variants) > 1 {
		object.TypeSlot = row.add(model.TypePred.Name, dql.Field{Source: model.TypePred})
	}
	planned := make([]plan.Field, len(s.Fields))
	for i, f := range s.Fields {
		out := f.Out
		out.Gate = r.gate(s.Variants[len(s.Variants)-1].Type, f.Shown, rows, &row)
		switch {
		case f.Model != nil && filter.Is(f.Shown, filter.False): // there is no need to read it
		case f.Rows != nil && f.Rows.Path != nil:
			r.walk(&out, f.Rows, rows)
		case f.Rows != nil:
			field := r.selectedEdge(&out, f.Rows, rows)
			out.Slot = row.predicate(f.Rows.Edge, field)
			if f.Rows.Connection != nil {
				r.besidePage(out.Sort.Slice, f.Rows, field, &row)
			}
		case f.Totals != nil:
			out.Object = r.edgeTotals(f.Totals, rows, &row)
		case f.Model != nil:
			out.Slot = row.scalar(f.Model)
		case distance != "":
			out.Slot = row.alias("distance", dql.Field{Source: distance})
		default:
			out.Kind, out.JSON = plan.Constant, []byte("null")
		}
		planned[i] = out
	}
	for i, variant := range s.Variants {
		fields := planned
		if !slices.Equal(variant.Fields, s.Fields) {
			fields = make([]plan.Field, len(variant.Fields))
			for j, f := range variant.Fields {
				fields[j] = f.Out
				if f.Out.Kind != plan.Constant && f.Out.Kind != plan.Served {
					fields[j] = planned[slices.Index(s.Fields, f)]
				}
			}
		}
		object.Variants[i] = variantOf(variant.Type, fields)
	}
	object.Check = row.check(s.Rule)
	object.Keys = row.keys
	return row.fields, object
}

// variantOf parts the fields that are shown from those that are fetched only as inputs of calls.
func variantOf(t *model.Type, fields []plan.Field) plan.Variant {
	if !slices.ContainsFunc(fields, func(f plan.Field) bool { return strings.HasPrefix(f.Name, plan.Mark) }) {
		return plan.Variant{DgraphType: t.Dgraph, Fields: fields}
	}
	variant := plan.Variant{DgraphType: t.Dgraph}
	for _, f := range fields {
		name, isInput := strings.CutPrefix(f.Name, plan.Mark)
		if isInput {
			f.Name = name
			variant.Inputs = append(variant.Inputs, f)
		} else {
			variant.Fields = append(variant.Fields, f)
		}
	}
	return variant
}

// selectsNested reports whether a nested filter, or a field's rule, stands anywhere in the selection.
func selectsNested(s bind.Selection) bool {
	return slices.ContainsFunc(s.Fields, func(f *bind.Field) bool {
		if isMarked(f) {
			return true
		}
		if f.Totals != nil {
			return filter.Nested(f.Totals.Where)
		}
		return f.Rows != nil && (filter.Nested(f.Rows.Where) || selectsNested(f.Rows.Selection))
	})
}
