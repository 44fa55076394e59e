// Package input turns literals, JSON variables and claims into typed values,
// by GraphQL's rules of input coercion.
package input

import (
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Kind is the form of a [Value].
type Kind uint8

// The kinds. Unset is a variable that was declared and not given.
const (
	Absent Kind = iota
	Unset
	Null
	Scalar
	List
	Object
)

// Value is a coerced input value.
type Value struct {
	Kind    Kind
	Written bool   // a Null that stands in the operation's text, and not in its variables
	Name    string // the key, inside an object
	Scalar  scalar.Value
	// Spelling is the JSON of a time, a Float, an Int64 or an _Any as it was given, if Scalar does not keep it.
	Spelling string
	Items    []Value // a list's entries, or an object's fields
	At       *ast.Position
}

// Given reports whether the value is there and not null.
func (v Value) Given() bool { return v.Kind >= Scalar }

// Get returns an object's field.
func (v Value) Get(name string) Value {
	for i := range v.Items {
		if v.Items[i].Name == name {
			return v.Items[i]
		}
	}
	return Value{At: v.At}
}

// True reports whether the value is the Boolean true.
func (v Value) True() bool { return v.Kind == Scalar && v.Scalar.Int == 1 }

// Variables holds the variables of one request.
type Variables map[string]*Value
