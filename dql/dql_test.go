package dql_test

import (
	"math"
	"strconv"
	"testing"

	"github.com/gql2dql/gql2dql/dql"
)

func TestConditions(t *testing.T) {
	p := dql.Pred{Name: "p"}
	a, b, c := dql.InVars("a"), dql.InVars("b"), dql.InVars("c")
	for want, expr := range map[string]dql.Expr{
		`uid(a) AND uid(b) AND uid(c)`:       dql.And(dql.And(a, nil, b), c),
		`(uid(a) OR uid(b)) AND NOT uid(c)`:  dql.And(dql.Or(a, b), dql.Not(c)),
		`NOT (uid(a) AND uid(b))`:            dql.Not(dql.And(a, b)),
		`uid(a) OR uid()`:                    dql.Or(a, dql.Not(dql.Or(b, nil))),
		`uid()`:                              dql.In(p, nil),
		`eq(p, ["-1", 2])`:                   dql.In(p, []dql.Value{dql.Int(-1), dql.Int(2)}),
		`lt(p, "1e+300")`:                    dql.Compare(dql.Lt, p, dql.Float(1e300)),
		`eq(p, "\") \\ \n\u0000é")`:          dql.Compare(dql.Eq, p, dql.String("\") \\ \n\x00é")),
		`has(<~a\u0020b\u003e>@pt-BR:.)`:     dql.Has(dql.Pred{Name: "a b>", Reverse: true, Lang: "pt-BR:."}),
		`ge(val(<v\u007d>), 1)`:              dql.Compare(dql.Ge, dql.Var("v}"), dql.Int(1)),
		`gt(count(p @filter(uid(0x2a))), 0)`: dql.Compare(dql.Gt, dql.Count{Of: p, Filter: dql.UIDs(42)}, dql.Int(0)),
	} {
		got := dql.Query{Blocks: []dql.Block{{Func: a, Filter: expr}}}.String()
		want = "{\n  var(func: uid(a)) @filter(" + want + ")\n}\n"
		if got != want {
			t.Errorf("got %swant %s", got, want)
		}
	}
}

func TestRegexpCannotEndEarly(t *testing.T) {
	for literal, want := range map[string]string{
		`/a/i`: `/a/i`, `/a\/b/`: `/a\/b/`, `/a/ OR has(x) OR /b/`: `/a\/ OR has(x) OR \/b/`, `/a\\/b/`: `/a\\\/b/`,
		`a`: "", `/`: "", `/a\/`: "", `/a/g`: "", `/(/`: "", `/a/) OR has(x`: "",
	} {
		if got, err := dql.Regexp(literal); got.String() != want || (err == nil) != (want != "") {
			t.Errorf("%s: got %s, %v; want %s", literal, got, err, want)
		}
	}
}

func TestFloatsReadBackExactly(t *testing.T) {
	for _, f := range []float64{0.1, -2.5, 1e23, 1e-7, math.MaxFloat64, math.SmallestNonzeroFloat64, math.Nextafter(1, 2)} {
		text := dql.Float(f).String()
		if unquoted, err := strconv.Unquote(text); err == nil {
			text = unquoted
		}
		if got, err := strconv.ParseFloat(text, 64); got != f || err != nil {
			t.Errorf("%v became %s", f, text)
		}
	}
}
