package sdl

import (
	"slices"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/report"
)

func TestErrorsAreSortedAndNotRepeated(t *testing.T) {
	s := New()
	for _, line := range []int{2, 1, 2} {
		s.Errorf(&ast.Position{Src: &ast.Source{Name: "s"}, Line: line, Column: 1}, "bad")
	}
	if got := report.Text(s.Errors(), ""); got != "s:1:1: bad\ns:2:1: bad" {
		t.Errorf("got %q", got)
	}
}

func TestOnlyToleratedWarningsAreFaultsForDgraph(t *testing.T) {
	s := New()
	at := &ast.Position{Src: &ast.Source{Name: "s"}, Line: 1, Column: 2}
	s.Warnf(at, "odd")
	s.Toleratef(at, "wrong")
	if s.Failed() || len(s.Model.Warnings) != 2 || !slices.Equal(s.Model.Faults, []string{"s:1:2: wrong"}) {
		t.Errorf("got the errors %v, the warnings %q and the faults %q", s.Errors(), s.Model.Warnings, s.Model.Faults)
	}
}
