package bind

import (
	"regexp/syntax"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
)

// comparisons is the operators of one filter such as IntFilter. All must hold.
type comparisons struct {
	tests []scalar.Test // between is ge and le
	// missing is eq: null.
	missing bool
	// searches are the operators that only Dgraph can evaluate.
	searches []input.Value
}

func (b *binder) comparisons(v input.Value) comparisons {
	var c comparisons
	for _, item := range v.Items {
		c.add(b, v.Name, item)
	}
	return c
}

func (c *comparisons) add(b *binder, field string, v input.Value) {
	if b.asksForNoValue(v) {
		c.missing = true
		return
	}
	if !v.Given() {
		b.given(v, field+"."+v.Name)
		return
	}
	test := func(op dql.Op, operand input.Value) {
		if operand.Kind != input.Scalar {
			b.failf(v.At, "%s.%s needs one value here", field, v.Name)
			return
		}
		c.tests = append(c.tests, scalar.Test{Op: op, Values: []scalar.Value{operand.Scalar}})
	}
	switch v.Name {
	case "eq", "in":
		if v.Kind == input.Scalar {
			test(dql.Eq, v)
			return
		}
		v.Name = field + "." + v.Name
		c.tests = append(c.tests, scalar.Equal(scalars(b.entries(v))...))
	case "lt", "le", "gt", "ge":
		test(dql.Op(v.Name), v)
	case "between":
		if v.Kind != input.Object {
			b.failf(v.At, "%s.between has no meaning on an enum; use ge and le", field)
		}
		test(dql.Ge, v.Get("min"))
		test(dql.Le, v.Get("max"))
	default:
		c.searches = append(c.searches, v)
	}
}

// scalars returns the scalars among values, and inside lists too, since a claim may be a list where its rule has one value.
func scalars(values []input.Value) []scalar.Value {
	out := make([]scalar.Value, 0, len(values))
	for _, v := range values {
		if v.Kind == input.Scalar {
			out = append(out, v.Scalar)
		} else {
			out = append(out, scalars(v.Items)...)
		}
	}
	return out
}

func (c comparisons) values() scalar.Set {
	sets := make([]scalar.Set, len(c.tests))
	for i, test := range c.tests {
		sets[i] = scalar.Passing(test)
	}
	if c.missing {
		sets = append(sets, scalar.Everything.Complement()) // no element is null
	}
	return scalar.Intersection(sets...)
}

// valueConditions reads Dgraph's own filter on a scalar field.
func (b *binder) valueConditions(f *model.Field, v input.Value) []filter.Node {
	f = b.tuning.Live(f)
	if v.Kind != input.Object { // a Boolean, or the ID that another service owns
		return []filter.Node{filter.Compares(f, scalar.Equal(scalars([]input.Value{v})...))}
	}
	c := b.comparisons(v)
	var terms []filter.Node
	if c.missing {
		terms = append(terms, filter.Not{Term: filter.Has{Field: f}})
		c.missing = false
	}
	switch {
	case f.Storage.List && len(c.searches) > 0 && len(c.searches)+len(c.tests) > 1:
		b.failf(v.At, "%s is a list, and DQL cannot test %s and another operator on the same element; join two filters with and to test any elements", f, c.searches[0].Name)
	case f.Storage.List && len(c.tests) > 1:
		terms = append(terms, b.someElement(f, v, c.values()))
	case len(c.tests) == 2 && c.tests[0].Op == dql.Ge && c.tests[1].Op == dql.Le:
		terms = append(terms, b.countScan(v, filter.Between(f, c.tests[0].Values[0], c.tests[1].Values[0])))
	default:
		for _, test := range c.tests {
			terms = append(terms, b.countScan(v, filter.Compares(f, test)))
		}
	}
	for _, search := range c.searches {
		terms = append(terms, b.search(f, search))
	}
	if len(terms) == 0 {
		b.conditions--
	}
	return terms
}

func (b *binder) someElement(f *model.Field, v input.Value, set scalar.Set) filter.Node {
	return b.countScan(v, filter.SomeElement(b.tuning.Live(f), set))
}

// countScan returns node. If gql2dql must scan values to test it, it counts against the limit on nested filters.
func (b *binder) countScan(v input.Value, node filter.Node) filter.Node {
	if _, isScan := node.(*filter.Scan); isScan {
		b.scans++
		b.checkNested(v)
	}
	return node
}

// listConditions reads an lList filter.
func (b *binder) listConditions(f *model.Field, v input.Value) []filter.Node {
	var terms []filter.Node
	for _, item := range v.Items {
		if !b.given(item, v.Name+"."+item.Name) {
			continue
		}
		switch item.Name {
		case "contains":
			var each []filter.Node
			for _, value := range scalars(item.Items) {
				each = append(each, b.someElement(f, item, scalar.Passing(scalar.Equal(value))))
			}
			if len(each) == 0 {
				b.vanished(item)
			}
			terms = append(terms, filter.All(each...))
		case "isEmpty":
			var term filter.Node = filter.Has{Field: f}
			if item.True() {
				term = filter.Negate(term)
			}
			terms = append(terms, term)
		case "count":
			item.Name = v.Name + ".count"
			c := b.comparisons(item)
			for _, test := range c.tests {
				terms = append(terms, filter.Counts(f, test))
			}
			if c.missing {
				terms = append(terms, filter.False) // a list always has a length
			}
		case "some":
			terms = append(terms, b.someElement(f, item, b.elements(v.Name, item)))
		case "none":
			terms = append(terms, filter.Negate(b.someElement(f, item, b.elements(v.Name, item))))
		case "every":
			terms = append(terms, filter.Negate(b.someElement(f, item, b.elements(v.Name, item).Complement())))
		}
	}
	if len(terms) == 0 {
		b.vanished(v)
	}
	return terms
}

// elements returns the values that pass a filter on one element.
func (b *binder) elements(field string, v input.Value) scalar.Set {
	b.enterFilter(v)
	defer b.leaveFilter()
	if b.err != nil {
		return scalar.Everything
	}
	return connect(b, v, logic[scalar.Set]{
		all: scalar.Intersection, any: scalar.Union, not: scalar.Set.Complement,
		inner: func(v input.Value) scalar.Set { return b.elements(field, v) },
		key: func(v input.Value) []scalar.Set {
			var c comparisons
			c.add(b, field, v)
			if len(c.tests) == 0 && !c.missing {
				return nil
			}
			return []scalar.Set{c.values()}
		},
	})
}

func (b *binder) search(f *model.Field, v input.Value) filter.Node {
	if f.Scalar.Geo() {
		return b.geoSearch(f, v)
	}
	node := &filter.Compare{Field: f, Kind: filter.Search, Indexed: true, Operator: v.Name, Operand: v.Scalar.Text}
	switch {
	case v.Kind != input.Scalar:
		b.failf(v.At, "%s.%s needs one value here", f.Name, v.Name)
	case v.Name == "regexp" && !b.countPattern(v):
	case v.Name == "regexp":
		pattern, err := dql.Regexp(v.Scalar.Text)
		if err != nil {
			b.failf(v.At, "the regexp on %s is not valid: %v", f.Name, err)
			break
		}
		node.Func = dql.Search(v.Name, f.Pred, pattern)
		node.Indexed = f.Indexed("trigram") && hasTrigram(v.Scalar.Text)
	default:
		node.Func = dql.Search(v.Name, f.Pred, v.Scalar.DQL())
	}
	return node
}

// hasTrigram reports whether every match holds three given characters in a
// row. Without them Dgraph refuses the pattern as the root of a block.
func hasTrigram(literal string) bool {
	re, err := syntax.Parse(literal[1:strings.LastIndexByte(literal, '/')], syntax.Perl)
	if err != nil {
		return false
	}
	parts := []*syntax.Regexp{re}
	if re.Op == syntax.OpConcat {
		parts = re.Sub
	}
	return slices.ContainsFunc(parts, func(part *syntax.Regexp) bool {
		return part.Op == syntax.OpLiteral && len(part.Rune) >= 3 && slices.Max(part.Rune) < utf8.RuneSelf
	})
}

// keyIs picks the node that has a value of an @id field.
func (b *binder) keyIs(f *model.Field, v scalar.Value) filter.Node {
	node := filter.Compares(b.tuning.Live(f), scalar.Equal(v))
	if c, isCompare := node.(*filter.Compare); isCompare {
		c.Identifies = c.Indexed
	}
	return node
}
