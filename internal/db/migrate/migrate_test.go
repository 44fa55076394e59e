package migrate

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gql2dql/gql2dql/dql"
)

func TestCompare(t *testing.T) {
	indexed := func(typ string, names ...string) dql.Predicate {
		p := dql.Predicate{Type: typ}
		for _, name := range names {
			p.Indexes = append(p.Indexes, dql.Index{Name: name})
		}
		return p
	}
	for _, c := range []struct {
		name            string
		want, live      dql.Predicate
		alter, conflict string
	}{
		{"live has more", indexed("string", "hash"), indexed("string", "term", "hash"), "", ""},
		{"an index joins the others", indexed("string", "hash"), indexed("string", "term"), "p: string @index(term, hash) .\n", ""},
		{"a date has one index", indexed("datetime", "day"), indexed("datetime", "year"), "p: datetime @index(day) .\n", ""},
		{"directives stay", dql.Predicate{Type: "uid", Reverse: true}, dql.Predicate{Type: "uid", Count: true}, "p: uid @count @reverse .\n", ""},
		{"an untyped predicate becomes a string", indexed("string"), indexed("default"), "p: string .\n", ""},
		{"and nothing else", indexed("int"), indexed("default"), "", "p is stored as default, and the schema needs int"},
		{"one value becomes a list", dql.Predicate{Type: "int", List: true}, indexed("int"), "p: [int] .\n", ""},
		{"a list cannot become one value", indexed("int"), dql.Predicate{Type: "int", List: true}, "", "p is stored as [int], and the schema needs int"},
		{"a type cannot change", indexed("int", "int"), indexed("string"), "", "p is stored as string, and the schema needs int"},
	} {
		t.Run(c.name, func(t *testing.T) {
			c.want.Name, c.live.Name = "p", "p"
			d := Compare(dql.Schema{Predicates: []dql.Predicate{c.want}}, dql.Schema{Predicates: []dql.Predicate{c.live}})
			var conflicts []string
			if c.conflict != "" {
				conflicts = []string{c.conflict}
			}
			if diff := cmp.Diff(c.alter, d.Alter.String()) + cmp.Diff(conflicts, d.Conflicts); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestTypesKeepTheirPredicates(t *testing.T) {
	live := dql.Schema{Types: []dql.TypeDef{{Name: "A", Predicates: []string{"old", "x"}}, {Name: "B", Predicates: []string{"x", "y"}}}}
	want := dql.Schema{Types: []dql.TypeDef{{Name: "A", Predicates: []string{"x", "new"}}, {Name: "B", Predicates: []string{"x"}}, {Name: "C", Predicates: []string{"x"}}}}
	altered := []dql.TypeDef{{Name: "A", Predicates: []string{"old", "x", "new"}}, {Name: "C", Predicates: []string{"x"}}}
	if diff := cmp.Diff(altered, Compare(want, live).Alter.Types); diff != "" {
		t.Error(diff)
	}
}

func TestAReplacedIndexIsNamed(t *testing.T) {
	dated := func(index string) dql.Schema {
		return dql.Schema{Predicates: []dql.Predicate{{Name: "p", Type: "datetime", Indexes: []dql.Index{{Name: index}}}}}
	}
	want := []string{"the index year on p, in place of its hour index"}
	if diff := cmp.Diff(want, Compare(dated("year"), dated("hour")).Missing); diff != "" {
		t.Error(diff)
	}
}
