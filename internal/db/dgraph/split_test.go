package dgraph

import (
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/dql"
)

func TestSplit(t *testing.T) {
	// Each letter is a triple with that predicate. A request is written as its deletes, a slash and its sets.
	triples := func(letters string) (list dql.Triples) {
		for _, letter := range letters {
			list = append(list, dql.Triple{Subject: dql.Node{UID: 1}, Pred: dql.Pred{Name: string(letter)}})
		}
		return list
	}
	letters := func(list dql.Triples) (text string) {
		for _, t := range list {
			text += t.Pred.Name
		}
		return text
	}
	for _, c := range []struct {
		del, set               string
		maxDeletes, maxTriples int
		want                   []string
	}{
		{"ab", "ca", 9, NoLimit, []string{"ab/ca"}},
		{"abcde", "", 9, 2, []string{"ab/", "cd/", "e/"}},
		{"abc", "d", 2, NoLimit, []string{"ab/", "c/d"}},
		{"ab", "cba", 9, 3, []string{"a/a", "b/bc"}},
		{"aaa", "aaa", 9, 2, []string{"aa/", "a/", "/aa", "/a"}},
	} {
		var got []string
		for _, p := range split(triples(c.del), triples(c.set), c.maxDeletes, c.maxTriples) {
			got = append(got, letters(p.del)+"/"+letters(p.set))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s/%s: got %s, want %s", c.del, c.set, strings.Join(got, " "), strings.Join(c.want, " "))
		}
	}
}
