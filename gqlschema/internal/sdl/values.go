package sdl

import "github.com/vektah/gqlparser/v2/ast"

// Argument returns the value of a directive's argument, or nil if either is absent or the value is null.
func Argument(d *ast.Directive, name string) *ast.Value {
	if d == nil {
		return nil
	}
	if arg := d.Arguments.ForName(name); arg != nil && arg.Value.Kind != ast.NullValue {
		return arg.Value
	}
	return nil
}

// Child returns the value of an object's field, or nil if either is absent.
func Child(object *ast.Value, name string) *ast.Value {
	if object == nil {
		return nil
	}
	return object.Children.ForName(name)
}

// RequiredString returns a string argument, or records an error and returns "".
// It also accepts a name without quotes, as older schemas write it.
func (s *Schema) RequiredString(d *ast.Directive, name string) string {
	v := Argument(d, name)
	if v == nil || v.Raw == "" || v.Kind != ast.StringValue && v.Kind != ast.BlockValue && v.Kind != ast.EnumValue {
		s.Errorf(d.Position, "@%s needs a %s here, as a string that is not empty", d.Name, name)
		return ""
	}
	return v.Raw
}

// QuotedString is RequiredString for the arguments where Dgraph takes no bare name.
func (s *Schema) QuotedString(d *ast.Directive, name string) string {
	if v := Argument(d, name); v != nil && v.Kind == ast.EnumValue {
		s.Errorf(v.Position, "write the %s of @%s in quotes", name, d.Name)
	}
	return s.RequiredString(d, name)
}

// Flag returns a Boolean value, or absent if v is nil. It records an error for any other value.
func (s *Schema) Flag(v *ast.Value, absent bool) bool {
	if v == nil {
		return absent
	}
	if v.Kind != ast.BooleanValue {
		s.Errorf(v.Position, "expected true or false, found %s", v)
	}
	return v.Raw == "true"
}
