package filter

import (
	"math"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// This file picks the functions that compare a field's values exactly, given its indexes.

// Compares tests a field's values.
//
//	in: []  =>  false
func Compares(f *model.Field, test scalar.Test) Node {
	switch {
	case len(test.Values) == 0:
		return False
	case test.Op == dql.Eq && !f.Equatable(), test.Op != dql.Eq && !orderedByDgraph(f):
		return scanFor(f, test)
	case test.Op == dql.Eq:
		return equals(f, test)
	case f.Indexed("float"):
		return floatBound(f, test)
	}
	return bound(f, test)
}

// Between asks for one value of a field in a closed range.
//
//	between(2, 1)  =>  false
func Between(f *model.Field, low, high scalar.Value) Node {
	lang := scalar.Language(f.Pred.Lang)
	switch {
	case scalar.Compare(low.In(lang), high.In(lang)) > 0:
		return False
	case !orderedByDgraph(f):
		return scanFor(f, closed(low, high)...)
	case f.Indexed("float") && high.Float >= hugeFloat:
		return Any(Between(f, low, scalar.OfFloat(math.Nextafter(hugeFloat, 0))), hugeRange(f, low.Float, high.Float))
	}
	return between(f, low, high)
}

func equals(f *model.Field, test scalar.Test) *Compare {
	values := make([]dql.Value, len(test.Values))
	for i, v := range test.Values {
		values[i] = v.DQL()
	}
	indexed := Sortable(f) || f.Indexed("hash", "bool")
	return &Compare{Field: f, Func: dql.In(f.Pred, values), Values: len(values), Indexed: indexed, Bounds: []scalar.Test{test}}
}

func bound(f *model.Field, test scalar.Test) *Compare {
	return &Compare{Field: f, Func: dql.Compare(test.Op, f.Pred, test.Values[0].DQL()), Kind: Range, Indexed: Sortable(f), Bounds: []scalar.Test{test}}
}

func between(f *model.Field, low, high scalar.Value) *Compare {
	return &Compare{Field: f, Func: dql.Between(f.Pred, low.DQL(), high.DQL()), Kind: Range, Indexed: Sortable(f), Bounds: closed(low, high)}
}

func closed(low, high scalar.Value) []scalar.Test {
	return []scalar.Test{{Op: dql.Ge, Values: []scalar.Value{low}}, {Op: dql.Le, Values: []scalar.Value{high}}}
}

// Sortable reports whether the field has an index that keeps its values in order.
func Sortable(f *model.Field) bool {
	return f.Indexed("exact", "int", "float", "year", "month", "day", "hour")
}

// orderedByDgraph reports whether Dgraph's ranges on the field are exact. A range fails on an index that has
// no order. Text with a language tag is compared by that language in an index, but by its bytes elsewhere.
func orderedByDgraph(f *model.Field) bool {
	return f.Pred.Lang == "" && (len(f.Storage.Indexes) == 0 || Sortable(f))
}

// Passing returns the values of a field that pass all the tests, in its language.
func Passing(f *model.Field, tests ...scalar.Test) scalar.Set {
	sets := make([]scalar.Set, len(tests))
	for i, test := range tests {
		sets[i] = scalar.Passing(test.In(scalar.Language(f.Pred.Lang)))
	}
	return scalar.Intersection(sets...)
}

func scanFor(f *model.Field, tests ...scalar.Test) Node {
	return &Scan{Field: f, Passes: Passing(f, tests...)}
}

// A float index files each value under its whole part as an int64. On x86-64, values from hugeFloat up
// overflow into the lowest entry, beside those from -hugeFloat down. Of the range functions, only
// between tests the values in that entry again, whatever its bounds are.
const hugeFloat = 1 << 63

// floatBound looks for the huge values apart from the others.
//
//	gt(p, 5)  =>  gt(p, 5) OR between(p, 2^63, max)
//	le(p, 5)  =>  between(p, -max, 5)
func floatBound(f *model.Field, test scalar.Test) Node {
	v := test.Values[0].Float
	switch test.Op {
	case dql.Lt:
		v = math.Nextafter(v, math.Inf(-1))
		fallthrough
	case dql.Le:
		return Between(f, scalar.OfFloat(-math.MaxFloat64), scalar.OfFloat(v))
	case dql.Gt:
		v = math.Nextafter(v, math.Inf(1))
	}
	if test.Values[0].Float >= hugeFloat {
		return hugeRange(f, v, math.MaxFloat64)
	}
	return Any(bound(f, test), hugeRange(f, v, math.MaxFloat64))
}

func hugeRange(f *model.Field, low, high float64) Node {
	if low > high {
		return False
	}
	c := between(f, scalar.OfFloat(max(low, hugeFloat)), scalar.OfFloat(high))
	c.Expected = 1
	return c
}

// Misfiled finds the nodes that a float index may hold out of order.
func Misfiled(f *model.Field) dql.Func {
	return dql.Between(f.Pred, dql.Float(hugeFloat), dql.Float(math.MaxFloat64))
}
