package allow

import (
	"crypto/sha256"
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
)

type digest = [sha256.Size]byte

// digestOf hashes an operation with the fragments that it uses. They need not be valid.
func digestOf(op *ast.OperationDefinition, fragments []*ast.FragmentDefinition) digest {
	var s spelling
	s.word(string(op.Operation))
	s.word(op.Name)
	s.variables(op.VariableDefinitions)
	s.directives(op.Directives)
	s.selections(op.SelectionSet)
	byName := func(a, b *ast.FragmentDefinition) int { return strings.Compare(a.Name, b.Name) }
	for _, fragment := range slices.SortedFunc(slices.Values(fragments), byName) {
		s.fragment(fragment)
	}
	return sha256.Sum256(s.text)
}

func sameFragment(a, b *ast.FragmentDefinition) bool {
	var first, second spelling
	first.fragment(a)
	second.fragment(b)
	return slices.Equal(first.text, second.text)
}

// spelling writes a syntax tree so that no two trees give the same text: each word has its length before it, and each list has marks round it.
type spelling struct{ text []byte }

func (s *spelling) mark(mark byte) { s.text = append(s.text, mark) }

func (s *spelling) word(word string) {
	s.text = strconv.AppendInt(s.text, int64(len(word)), 10)
	s.mark(':')
	s.text = append(s.text, word...)
}

func (s *spelling) fragment(f *ast.FragmentDefinition) {
	s.word(f.Name)
	s.word(f.TypeCondition)
	s.variables(f.VariableDefinition)
	s.directives(f.Directives)
	s.selections(f.SelectionSet)
}

func (s *spelling) variables(variables ast.VariableDefinitionList) {
	for _, v := range variables {
		s.mark('$')
		s.word(v.Variable)
		s.word(v.Type.String())
		if v.DefaultValue != nil {
			s.value(v.DefaultValue)
		}
		s.directives(v.Directives)
	}
	s.mark(';')
}

func (s *spelling) directives(directives ast.DirectiveList) {
	for _, d := range directives {
		s.mark('@')
		s.word(d.Name)
		s.arguments(d.Arguments)
	}
}

func (s *spelling) arguments(arguments ast.ArgumentList) {
	s.mark('(')
	for _, argument := range arguments {
		s.word(argument.Name)
		s.value(argument.Value)
	}
	s.mark(')')
}

func (s *spelling) value(v *ast.Value) {
	kind := v.Kind
	// Tools print a block string as an ordinary one, and the other way round.
	if kind == ast.BlockValue {
		kind = ast.StringValue
	}
	s.mark('[')
	s.word(strconv.Itoa(int(kind)))
	s.word(v.Raw)
	for _, child := range v.Children {
		s.word(child.Name)
		s.value(child.Value)
	}
	s.mark(']')
}

func (s *spelling) selections(set ast.SelectionSet) {
	if len(set) == 0 {
		return
	}
	s.mark('{')
	for _, selection := range set {
		switch selection := selection.(type) {
		case *ast.Field:
			s.field(selection)
		case *ast.FragmentSpread:
			s.mark('S')
			s.word(selection.Name)
			s.directives(selection.Directives)
		case *ast.InlineFragment:
			s.mark('I')
			s.word(selection.TypeCondition)
			s.directives(selection.Directives)
			s.selections(selection.SelectionSet)
		}
	}
	s.mark('}')
}

func (s *spelling) field(f *ast.Field) {
	isBare := f.Alias == f.Name && len(f.Arguments) == 0 && len(f.Directives) == 0 && len(f.SelectionSet) == 0
	if isBare && f.Name == "__typename" {
		return
	}
	s.mark('F')
	s.word(f.Alias)
	s.word(f.Name)
	s.arguments(f.Arguments)
	s.directives(f.Directives)
	s.selections(f.SelectionSet)
}
