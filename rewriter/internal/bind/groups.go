package bind

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// grouper binds one groupT.
type grouper struct {
	*binder
	*Groups
	// paths names each key, as in "author.name".
	paths []string
}

func (b *binder) groups(f *Field, t *model.Type, m operation.Merged) {
	args := b.arguments(m[0])
	if d := m.Directive("cascade"); d != nil {
		b.failf(d.Position, "@cascade does not apply to groups; use filter or having")
	}
	g := grouper{binder: b, Groups: &Groups{Type: t, Grouping: &plan.Grouping{}}}
	g.Where = b.among(t, b.where(t, args.Get("filter")))
	g.Rule = b.readRule(t)
	for _, by := range args.Get("by").Items {
		g.key(t, by, nil, "")
	}
	if len(g.Keys) == 0 {
		b.failf(args.At, "by needs at least one key; aggregate%s gives totals over all rows", t.Name)
	}
	g.having(args.Get("having"))
	for order := args.Get("order"); order.Given(); order = order.Get("then") {
		if name, desc := direction(order); name != "" {
			total := g.total(t.Measures[name], b.where(t, order.Get("filter")))
			g.Grouping.Order = append(g.Grouping.Order, plan.GroupOrder{Total: total, Desc: desc})
		}
	}
	g.Grouping.First, g.Grouping.Offset = b.page(args, true)
	f.Out.Kind = plan.Grouped
	f.Out.Object = g.groupSelection(m.Selections())
	f.Groups = g.Groups
}

func (g *grouper) key(t *model.Type, by input.Value, hops []filter.Hop, prefix string) {
	given := slices.DeleteFunc(slices.Clone(by.Items), func(v input.Value) bool { return !v.Given() || isPeriodKey(v) })
	switch {
	case g.err != nil:
	case len(given) != 1:
		g.failf(by.At, "each entry of by names exactly one field or edge")
	case len(hops) > g.tuning.Limits.Depth:
		g.exceed(by.At, "the depth of the group key", g.tuning.Limits.Depth, "max-depth")
	case given[0].Kind == input.Object:
		edge := t.ByName[given[0].Name]
		g.period(edge, by) // This refuses a per beside an edge.
		hop := g.nestedHop(edge, input.Value{At: by.At}, false)
		g.key(edge.Target, given[0], append(slices.Clip(hops), hop), prefix+edge.Name+".")
	default:
		field := t.ByName[given[0].Scalar.Text]
		column := g.column(hops, field)
		column.Period = g.period(field, by)
		path := prefix + field.Name
		if i := slices.Index(g.paths, path); i < 0 {
			g.Keys = append(g.Keys, column)
			g.paths = append(g.paths, path)
		} else if !samePeriod(g.Keys[i].Period, column.Period) {
			g.failf(by.At, "by names %s twice with different periods, but key has only one value for it", path)
		}
	}
}

// total returns the index of a total, and adds it if it is new.
func (g *grouper) total(measure model.Measure, where filter.Node) int {
	where = filter.All(where, g.measured(measure))
	i := slices.IndexFunc(g.Totals, func(have GroupTotal) bool {
		return have.Measure == measure && filter.Is(have.Where, filter.True) && filter.Is(where, filter.True)
	})
	if i < 0 {
		i = len(g.Totals)
		g.Totals = append(g.Totals, GroupTotal{measure, where})
	}
	return i
}

func (g *grouper) having(v input.Value) {
	where := g.where(g.Type, v.Get("filter"))
	for _, item := range v.Items {
		measure, isMeasure := g.Type.Measures[item.Name]
		if !isMeasure {
			continue
		}
		c := g.comparisons(item)
		total := g.total(measure, where)
		if c.missing {
			g.Grouping.Having = append(g.Grouping.Having, plan.Condition{Total: total, Missing: true})
		}
		for _, test := range c.tests {
			g.Grouping.Having = append(g.Grouping.Having, plan.Condition{Total: total, Test: test.In(Language(measure.Field))})
		}
	}
}

func inline(fields []plan.Field) *plan.Object {
	return &plan.Object{Variants: []plan.Variant{{Fields: fields}}}
}

func (g *grouper) groupSelection(set ast.SelectionSet) *plan.Object {
	var fields []plan.Field
	for _, m := range g.collect(g.Type.Name+"Group", set) {
		out := constant(m[0], g.Type.Name+"Group")
		switch m[0].Name {
		case "key":
			out = g.keySelection(g.Type, m, "")
		case "aggregate":
			var totals []plan.Field
			for _, total := range g.totals(g.Type, m).Fields {
				if total.Out.Kind == plan.Leaf {
					total.Out.Slot = len(g.Keys) + g.total(total.Measure, filter.True)
				}
				totals = append(totals, total.Out)
			}
			out = g.out(m[0], plan.Inline)
			out.Object = inline(totals)
		}
		fields = append(fields, out)
	}
	return inline(fields)
}

// keySelection binds the selection on a TGroupKey. It refuses a field that the groups are not by,
// since a null there would look like a missing value.
func (g *grouper) keySelection(t *model.Type, m operation.Merged, prefix string) plan.Field {
	var fields []plan.Field
	for _, m := range g.collect(t.Name+"GroupKey", m.Selections()) {
		f := t.ByName[m[0].Name]
		path := prefix + m[0].Name
		switch {
		case f == nil:
			fields = append(fields, constant(m[0], t.Name+"GroupKey"))
		case f.Target != nil:
			fields = append(fields, g.keySelection(f.Target, m, path+"."))
		default:
			out := g.out(m[0], plan.Leaf)
			out.Slot = slices.Index(g.paths, path)
			if out.Slot < 0 {
				g.failf(m[0].Position, "key selects %s, but the groups are by %s", path, strings.Join(g.paths, " and "))
			}
			fields = append(fields, out)
		}
	}
	out := g.out(m[0], plan.Inline)
	out.Object = inline(fields)
	return out
}
