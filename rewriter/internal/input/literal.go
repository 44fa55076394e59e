package input

import (
	"fmt"
	"math"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/validator/core"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Arguments coerces the arguments of a field or a directive to one object.
func Arguments(api *ast.Schema, args ast.ArgumentList, defs ast.ArgumentDefinitionList, vars Variables) (Value, *gqlerror.Error) {
	out := Value{Kind: Object}
	if len(args) > 0 {
		out.Items = make([]Value, 0, len(args))
	}
	for _, def := range defs {
		written := def.DefaultValue
		if arg := args.ForName(def.Name); arg != nil {
			written = arg.Value
		}
		if written == nil {
			continue
		}
		v, err := Literal(api, written, def.Type, vars)
		if err != nil {
			return out, err
		}
		v.Name = def.Name
		out.Items = append(out.Items, v)
	}
	return out, nil
}

// Literal coerces a value written in an operation. With nil vars it only
// checks the value, and lets every variable pass.
func Literal(api *ast.Schema, v *ast.Value, t *ast.Type, vars Variables) (Value, *gqlerror.Error) {
	return literals{api: api, vars: vars}.value(v, t)
}

// literals coerces the values that are written in an operation.
type literals struct {
	api  *ast.Schema
	vars Variables
	// inSum means that the value is compared with a sum: see [isSum].
	inSum bool
}

func (l literals) value(v *ast.Value, t *ast.Type) (Value, *gqlerror.Error) {
	switch {
	case v.Kind == ast.Variable && l.vars[v.Raw] == nil:
		return Value{At: v.Position}, nil
	case v.Kind == ast.Variable:
		value := *l.vars[v.Raw]
		value.At = v.Position
		if t.NonNull && !value.Given() {
			return value, gqlerror.ErrorPosf(v.Position, "variable $%s is null where %s is needed", v.Raw, t)
		}
		return value, nil
	case v.Kind == ast.NullValue && t.NonNull:
		return Value{}, gqlerror.ErrorPosf(v.Position, "expected %s, found null", t)
	case v.Kind == ast.NullValue:
		return Value{Kind: Null, Written: true, At: v.Position}, nil
	case t.Elem != nil:
		return l.list(v, t)
	}
	def := l.api.Types[t.NamedType]
	if def.Kind == ast.InputObject && v.Kind == ast.ObjectValue {
		return l.object(v, def)
	}
	if def.Name == "_Any" {
		return untyped(v, l.vars), nil
	}
	value, err := leaf(def, v.Kind, v.Raw, l.inSum)
	if err != nil {
		return Value{}, gqlerror.ErrorPosf(v.Position, "%v", err)
	}
	return scalarValue(value, v.Kind, v.Raw, v.Position), nil
}

func (l literals) list(v *ast.Value, t *ast.Type) (Value, *gqlerror.Error) {
	items := v.Children
	if v.Kind != ast.ListValue {
		items = ast.ChildValueList{{Value: unquoted(v, l.api.Types[t.Name()])}}
	}
	out := Value{Kind: List, At: v.Position}
	if l.vars != nil {
		out.Items = make([]Value, 0, len(items))
	}
	for _, item := range items {
		value, err := l.value(item.Value, t.Elem)
		if err != nil {
			return out, err
		}
		if l.vars != nil {
			out.Items = append(out.Items, value)
		}
	}
	return out, nil
}

// unquoted reads a string as an enum value. Dgraph allows that where one value
// stands for a list, so clients write has: "name".
func unquoted(v *ast.Value, def *ast.Definition) *ast.Value {
	if v.Kind != ast.StringValue || def.Kind != ast.Enum {
		return v
	}
	return &ast.Value{Kind: ast.EnumValue, Raw: v.Raw, Position: v.Position}
}

func (l literals) object(v *ast.Value, def *ast.Definition) (Value, *gqlerror.Error) {
	out := Value{Kind: Object, At: v.Position}
	if l.vars != nil {
		out.Items = make([]Value, 0, len(v.Children))
	}
	for _, child := range v.Children {
		field := def.Fields.ForName(child.Name)
		if field == nil {
			return out, gqlerror.ErrorPosf(child.Position, "%v", unknownField(def, child.Name))
		}
		inner := l
		inner.inSum = l.inSum || isSum(l.api, def, field.Name)
		value, err := inner.value(child.Value, field.Type)
		if err != nil {
			return out, err
		}
		if l.vars != nil {
			value.Name = child.Name
			out.Items = append(out.Items, value)
		}
	}
	for _, field := range def.Fields {
		if required(field) && v.Children.ForName(field.Name) == nil {
			return out, gqlerror.ErrorPosf(v.Position, "%v", missingField(def, field))
		}
	}
	return out, nil
}

func required(field *ast.FieldDefinition) bool {
	return field.Type.NonNull && field.DefaultValue == nil
}

func missingField(def *ast.Definition, field *ast.FieldDefinition) error {
	return fmt.Errorf("%s needs the field %s, of type %s", def.Name, field.Name, field.Type)
}

func unknownField(def *ast.Definition, name string) error {
	names := make([]string, len(def.Fields))
	for i, f := range def.Fields {
		names[i] = f.Name
	}
	return fmt.Errorf("%s has no field %.80q%s", def.Name, name, suggestion(name, names))
}

func suggestion(name string, known []string) string {
	if len(name) > 80 {
		return ""
	}
	if near := core.SuggestionList(name, known); len(near) > 0 {
		return fmt.Sprintf("; did you mean %q?", near[0])
	}
	return ""
}

// accepts lists the forms in which each scalar may be written.
var accepts = map[model.Scalar][]ast.ValueKind{
	model.ID:       {ast.StringValue, ast.BlockValue, ast.IntValue},
	model.String:   {ast.StringValue, ast.BlockValue},
	model.Int:      {ast.IntValue},
	model.Int64:    {ast.IntValue, ast.StringValue},
	model.Float:    {ast.IntValue, ast.FloatValue},
	model.Boolean:  {ast.BooleanValue},
	model.DateTime: {ast.StringValue, ast.BlockValue, ast.IntValue},
	model.Enum:     {ast.EnumValue},
}

func leaf(def *ast.Definition, form ast.ValueKind, text string, inSum bool) (scalar.Value, error) {
	kind := model.Scalar(def.Name)
	if def.Kind == ast.Enum {
		kind = model.Enum
	}
	if !slices.Contains(accepts[kind], form) {
		return scalar.Value{}, fmt.Errorf("expected %s, found %s", def.Name, describe(form, text))
	}
	if kind == model.Enum && def.EnumValues.ForName(text) == nil {
		names := make([]string, len(def.EnumValues))
		for i, value := range def.EnumValues {
			names[i] = value.Name
		}
		return scalar.Value{}, fmt.Errorf("%s has no value %.80q%s", def.Name, text, suggestion(text, names))
	}
	v, err := scalar.Parse(kind, text)
	if kind == model.Int && !inSum && (err != nil || v.Int > math.MaxInt32 || v.Int < math.MinInt32) {
		return v, fmt.Errorf("%.60s is out of range for Int, which has 32 bits", text)
	}
	return v, err
}

func describe(form ast.ValueKind, text string) string {
	switch form {
	case ast.ListValue:
		return "a list"
	case ast.ObjectValue:
		return "an object"
	case ast.StringValue, ast.BlockValue:
		return fmt.Sprintf("%.60q", text)
	}
	return fmt.Sprintf("%.60s", text)
}
