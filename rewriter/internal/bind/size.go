package bind

import (
	"regexp/syntax"
	"strings"
	"unicode/utf8"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
)

// About how much memory the later stages hold for each field, each value, and each byte of a value's text.
const (
	memoryPerField = 2 << 10
	memoryPerValue = 256
	memoryPerByte  = 2
)

// size is how large an operation has grown, with its fragments and variables expanded.
type size struct {
	values, bytes int
	// patterns is the sum of the squares of the regular expressions' sizes, since Dgraph's work on each may grow so.
	patterns int
	// writes means that the operation is a mutation, whose values have the limit of a write.
	writes bool
	// repeats counts the uses of each field that leads to nodes.
	repeats map[*ast.FieldDefinition]int
}

// countInput counts a value each time that it is used, since one variable may be used many times over.
func (b *binder) countInput(at *ast.Position, v *input.Value) {
	var found size
	found.add(v, b.tuning.Limits.Tokens-b.size.values)
	b.grow(at, found.values, found.bytes)
}

func (s *size) add(v *input.Value, mostValues int) {
	s.values++
	s.bytes += max(len(v.Scalar.Text), len(v.Spelling))
	for i := 0; i < len(v.Items) && s.values <= mostValues; i++ {
		s.add(&v.Items[i], mostValues)
	}
}

// countRule counts the operands of a rule each time that it applies, since a claim may be a long list. It returns the rule.
func (b *binder) countRule(rule filter.Node) filter.Node {
	if b.overLimit {
		return rule
	}
	var found size
	found.addOperands(rule)
	b.grow(nil, found.values, found.bytes)
	return rule
}

func (s *size) addOperands(n filter.Node) {
	filter.Contains(n, func(leaf filter.Node) bool {
		switch leaf := leaf.(type) {
		case filter.IDs:
			s.values += len(leaf)
		case *filter.Exists:
			s.addOperands(leaf.Where)
		case *filter.Reaches:
			s.addOperands(filter.And{leaf.From, leaf.To, leaf.Goal})
		case *filter.Aggregate:
			s.addOperands(leaf.Where)
		case *filter.Compare:
			s.bytes += len(leaf.Operand)
			for _, test := range leaf.Bounds {
				s.values += len(test.Values)
				for _, value := range test.Values {
					s.bytes += len(value.Text)
				}
			}
		}
		return false
	})
}

// grow refuses the operation before anything is built of values that would make it too large.
func (b *binder) grow(at *ast.Position, values, bytes int) {
	limits := &b.tuning.Limits
	mostBytes, flag := limits.QueryBytes, "max-query-bytes"
	if b.size.writes {
		mostBytes, flag = limits.WriteBytes, "max-write-bytes"
	}
	b.size.values += values
	b.size.bytes += bytes
	switch {
	case b.size.values > limits.Tokens:
		b.exceed(at, "the number of values, with variables and claims expanded,", limits.Tokens, "max-tokens")
	case b.size.bytes > mostBytes:
		b.exceed(at, "the size of the values, with variables and claims expanded,", mostBytes, flag)
	default:
		b.spend(values*memoryPerValue + bytes*memoryPerByte)
	}
}

// spend takes memory from the request's account. A rule spends none, since its errors are those
// of one field, and a plan that held such a passing error would be cached with it.
func (b *binder) spend(bytes int) {
	if b.err != nil || b.inRule {
		return
	}
	b.refuse(b.tuning.Account.Take(bytes))
}

// refuse ends the whole request with an error, unless that is nil.
func (b *binder) refuse(err error) {
	if err != nil {
		b.err, b.overLimit = gqlerror.Wrap(err), true
	}
}

// countRepeat counts a field that leads to nodes. Dgraph reads and sends those anew for each use, so
// aliases would multiply its work without end. A field that gets one node is cheap however often it stands.
func (b *binder) countRepeat(f *ast.Field) {
	if root := b.schema.Queries[f.Name]; root != nil && root.Kind == model.GetRoot {
		return
	}
	// Each field of a mutation has requests of its own.
	if f.ObjectDefinition == b.schema.API.Mutation {
		clear(b.size.repeats)
		return
	}
	if b.size.repeats == nil {
		b.size.repeats = map[*ast.FieldDefinition]int{}
	}
	b.size.repeats[f.Definition]++
	if most := b.tuning.Limits.Repeats; b.size.repeats[f.Definition] > most {
		b.exceed(f.Position, "the number of times that "+f.Name+" is read", most, "max-repeats")
	}
}

// countPattern counts the operand of a regexp, and reports whether the operation is still within its limits.
func (b *binder) countPattern(v input.Value) bool {
	most := b.tuning.Limits.PatternSize
	literal := v.Scalar.Text
	n := utf8.RuneCountInString(literal)
	// Parsing a long pattern is costly too. One that does not parse is refused by the caller.
	if end := strings.LastIndexByte(literal, '/'); n <= most && end > 0 {
		if parsed, err := syntax.Parse(literal[1:end], syntax.Perl); err == nil {
			n = max(n, writtenOut(parsed))
		}
	}
	b.size.patterns += n * n
	if b.size.patterns > most*most {
		b.exceed(v.At, "the size of the regular expressions, with repeats written out,", most, "max-pattern-size")
	}
	return b.err == nil
}

// writtenOut counts the characters and classes of a pattern, with x{3} as xxx.
func writtenOut(re *syntax.Regexp) int {
	if re.Op == syntax.OpLiteral {
		return len(re.Rune)
	}
	n := 0
	for _, sub := range re.Sub {
		n += writtenOut(sub)
	}
	if re.Op == syntax.OpRepeat {
		n *= max(re.Min, re.Max)
	}
	return max(n, 1)
}
