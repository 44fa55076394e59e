package input

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// JSON returns the value for another service. As from Dgraph, an
// object has its keys sorted, and leaves out the variables that were not given.
func (v Value) JSON() json.RawMessage { return v.append(nil, false) }

// GraphQL returns the value as a literal.
func (v Value) GraphQL() string { return string(v.append(nil, true)) }

func (v Value) append(out []byte, literal bool) []byte {
	switch v.Kind {
	case Scalar:
		return v.appendScalar(out, literal)
	case List:
		out = append(out, '[')
		for _, item := range v.Items {
			out = append(item.append(out, literal), ',')
		}
		return append(bytes.TrimSuffix(out, []byte(",")), ']')
	case Object:
		out = append(out, '{')
		items := v.Items
		if !literal {
			items = slices.SortedFunc(slices.Values(items), func(a, b Value) int { return strings.Compare(a.Name, b.Name) })
		}
		for _, item := range items {
			if item.Kind < Null {
				continue
			}
			if literal {
				out = append(out, item.Name...)
			} else {
				out = append(out, marshal(item.Name)...)
			}
			out = append(out, ':')
			out = append(item.append(out, literal), ',')
		}
		return append(bytes.TrimSuffix(out, []byte(",")), '}')
	}
	return append(out, "null"...)
}

func (v Value) appendScalar(out []byte, literal bool) []byte {
	s := v.Scalar
	switch {
	case v.Spelling != "":
		return append(out, v.Spelling...)
	case s.Kind == model.Float:
		return append(out, marshal(s.Float)...)
	case s.Quoted() && (s.Kind != model.Enum || !literal):
		return append(out, marshal(s.Text)...) // GraphQL's strings have JSON's escapes
	default:
		return append(out, s.String()...)
	}
}

func marshal(value any) []byte {
	text, _ := json.Marshal(value) // it is a string, a finite number, or decoded JSON
	return text
}

// scalarValue wraps a scalar. It keeps a time as it was written, since a remote service may rely on that form.
// As in Dgraph, an Int64 becomes a string, which a service in JavaScript does not round.
func scalarValue(s scalar.Value, form ast.ValueKind, text string, at *ast.Position) Value {
	v := Value{Kind: Scalar, Scalar: s, At: at}
	switch {
	case s.Kind == model.Int64:
		v.Spelling = `"` + s.String() + `"`
	case s.Kind == model.DateTime && form == ast.IntValue:
		v.Spelling = text
	case s.Kind == model.DateTime && text != s.Text:
		v.Spelling = string(marshal(text))
	}
	return v
}

// untyped reads an _Any, which is kept as JSON.
func untyped(v *ast.Value, vars Variables) Value {
	out := Value{Kind: Scalar, Spelling: v.Raw, At: v.Position}
	switch v.Kind {
	case ast.Variable:
		out = Value{}
		if vars[v.Raw] != nil {
			out = *vars[v.Raw]
		}
	case ast.StringValue, ast.BlockValue, ast.EnumValue:
		out.Spelling = string(marshal(v.Raw))
	case ast.ListValue:
		out.Kind = List
	case ast.ObjectValue:
		out.Kind = Object
	}
	for _, child := range v.Children {
		item := untyped(child.Value, vars)
		item.Name = child.Name
		out.Items = append(out.Items, item)
	}
	return out
}
