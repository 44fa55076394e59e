package sdl

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

// InvalidAPI ends the warning for what Dgraph accepts and GraphQL forbids.
const InvalidAPI = "so a client's tools may refuse the API"

// Errorf records a fault that stops the schema from loading.
func (s *Schema) Errorf(at *ast.Position, format string, args ...any) {
	s.errs = append(s.errs, gqlerror.ErrorPosf(at, format, args...))
}

// Warnf records a fault with which both gql2dql and Dgraph load the schema.
func (s *Schema) Warnf(at *ast.Position, format string, args ...any) {
	place := fmt.Sprintf("%s:%d:%d: ", at.Src.Name, at.Line, at.Column)
	s.Model.Warnings = append(s.Model.Warnings, place+fmt.Sprintf(format, args...))
}

// Toleratef warns of a fault with which gql2dql loads the schema, although Dgraph refuses it.
func (s *Schema) Toleratef(at *ast.Position, format string, args ...any) {
	s.Warnf(at, format, args...)
	s.Model.Faults = append(s.Model.Faults, s.Model.Warnings[len(s.Model.Warnings)-1])
}

// Failed reports whether an error has been recorded.
func (s *Schema) Failed() bool { return len(s.errs) > 0 }

// SyntaxMessage returns the message of an error in GraphQL that stands inside a string of the schema.
// It leaves out the position, which counts from the start of that string and not of the file.
func SyntaxMessage(err error) string {
	var positioned *gqlerror.Error
	if errors.As(err, &positioned) {
		return positioned.Message
	}
	return err.Error()
}

// Errors returns the errors in order of position, without the repeats that an inherited field gives.
func (s *Schema) Errors() gqlerror.List {
	slices.SortStableFunc(s.errs, func(a, b *gqlerror.Error) int {
		if len(a.Locations) == 0 || len(b.Locations) == 0 {
			return cmp.Compare(len(a.Locations), len(b.Locations))
		}
		fileA, _ := a.Extensions["file"].(string)
		fileB, _ := b.Extensions["file"].(string)
		return cmp.Or(cmp.Compare(fileA, fileB),
			cmp.Compare(a.Locations[0].Line, b.Locations[0].Line),
			cmp.Compare(a.Locations[0].Column, b.Locations[0].Column))
	})
	return slices.CompactFunc(s.errs, func(a, b *gqlerror.Error) bool { return a.Error() == b.Error() })
}
