package input

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// DecodeObject reads a JSON object, keeping every digit of its numbers.
// Empty text and null give a nil map.
func DecodeObject(text []byte) (map[string]any, error) {
	if len(bytes.TrimSpace(text)) == 0 {
		return nil, nil
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	var object map[string]any
	var wrongType *json.UnmarshalTypeError
	err := decoder.Decode(&object)
	if errors.As(err, &wrongType) {
		return nil, fmt.Errorf("expected a JSON object, found %s", wrongType.Value)
	}
	if err != nil {
		return nil, fmt.Errorf("not valid JSON: %w", err)
	}
	if len(bytes.Trim(text[decoder.InputOffset():], " \t\r\n")) > 0 {
		return nil, errors.New("not valid JSON: text follows the object")
	}
	return object, nil
}

// CountValues counts the values in JSON text, without the memory that decoding them takes.
func CountValues(text []byte) int {
	n, quoted := 0, false
	for i := 0; i < len(text); i++ {
		c := text[i]
		switch {
		case c == '"':
			quoted = !quoted
		case c == '\\':
			i++
		case !quoted && (c == ',' || c == '[' || c == '{'):
			n++
		}
	}
	return n
}

// CoerceVariables gives each of an operation's variables its value.
func CoerceVariables(api *ast.Schema, op *ast.OperationDefinition, given map[string]any) (Variables, *gqlerror.Error) {
	vars := make(Variables, len(op.VariableDefinitions))
	for _, def := range op.VariableDefinitions {
		c := coercer{api: api, at: def.Position}
		value, err := c.variable(def, given)
		// Finding the uses of a variable takes a walk of the operation, so it is left until there is a fault.
		if err != nil && onlyInSums(api, op, def.Variable) {
			c.inSum = true
			value, err = c.variable(def, given)
		}
		if err != nil {
			return nil, err
		}
		vars[def.Variable] = &value
	}
	return vars, nil
}

func (c coercer) variable(def *ast.VariableDefinition, given map[string]any) (Value, *gqlerror.Error) {
	raw, isGiven := given[def.Variable]
	switch {
	case isGiven:
		value, err := c.value(raw, def.Type)
		if err != nil {
			return value, gqlerror.ErrorPosf(def.Position, "variable $%s%s: %v", def.Variable, err.path(), err.cause)
		}
		return value, nil
	case def.DefaultValue != nil:
		return literals{api: c.api, vars: Variables{}, inSum: c.inSum}.value(def.DefaultValue, def.Type)
	case def.Type.NonNull:
		return Value{}, gqlerror.ErrorPosf(def.Position, "variable $%s of type %s was not given", def.Variable, def.Type)
	}
	return Value{Kind: Unset}, nil
}

// CoerceClaims gives a graph rule's variables the claims of their names. It
// reports false if a claim is missing or cannot be read as its type. As in
// Dgraph, a claim may be a list where the rule declares one value.
func CoerceClaims(api *ast.Schema, op *ast.OperationDefinition, claims map[string]any) (Variables, bool) {
	vars := make(Variables, len(op.VariableDefinitions))
	for _, def := range op.VariableDefinitions {
		raw, t := claims[def.Variable], def.Type
		if _, isList := raw.([]any); isList && t.Elem == nil {
			t = ast.ListType(t, nil)
		}
		c := coercer{api: api, at: def.Position, lenient: true}
		value, err := c.value(raw, t)
		if err != nil && onlyInSums(api, op, def.Variable) {
			c.inSum = true
			value, err = c.value(raw, t)
		}
		if err != nil || !value.Given() {
			return nil, false
		}
		vars[def.Variable] = &value
	}
	return vars, true
}

type coercer struct {
	api *ast.Schema
	at  *ast.Position
	// lenient accepts a string where a number or a Boolean is wanted, and the reverse. It is for claims.
	lenient bool
	// inSum means that the value is compared with a sum: see [isSum].
	inSum bool
}

// pathError is an error inside a variable. Each enclosing list or object adds its step, so the innermost comes first.
type pathError struct {
	cause error
	steps []string
}

func (e *pathError) under(step string) *pathError {
	e.steps = append(e.steps, step)
	return e
}

func (e *pathError) path() string {
	slices.Reverse(e.steps)
	return strings.Join(e.steps, "")
}

func (c coercer) value(raw any, t *ast.Type) (Value, *pathError) {
	switch {
	case raw == nil && t.NonNull:
		return Value{}, &pathError{cause: fmt.Errorf("expected %s, found null", t)}
	case raw == nil:
		return Value{Kind: Null, At: c.at}, nil
	case t.Elem != nil:
		return c.list(raw, t)
	case t.NamedType == "_Any":
		return Value{Kind: Scalar, Spelling: string(marshal(raw)), At: c.at}, nil
	}
	def := c.api.Types[t.NamedType]
	if object, isObject := raw.(map[string]any); isObject && def.Kind == ast.InputObject {
		return c.object(object, def)
	}
	form, text := c.form(raw, def)
	value, err := leaf(def, form, text, c.inSum)
	if err != nil {
		return Value{}, &pathError{cause: err}
	}
	out := scalarValue(value, form, text, c.at)
	// Dgraph passes a number in a variable on to services as it came, even an Int64.
	if _, isNumber := raw.(json.Number); isNumber && (value.Kind == model.Float || value.Kind == model.Int64) {
		out.Spelling = text
	}
	return out, nil
}

// form returns the literal that a JSON value stands for.
func (c coercer) form(raw any, def *ast.Definition) (form ast.ValueKind, text string) {
	switch raw := raw.(type) {
	case string:
		form, text = ast.StringValue, raw
		if def.Kind == ast.Enum {
			form = ast.EnumValue
		} else if def.Name == "Float" { // Dgraph takes "1.5" in a variable
			form = ast.FloatValue
		}
	case bool:
		form, text = ast.BooleanValue, strconv.FormatBool(raw)
	case json.Number:
		form, text = ast.IntValue, string(raw)
		// JSON has one kind of number, and some encoders write 10 as 10.0.
		if strings.ContainsAny(text, ".eE") && (def.Name == "Int" || def.Name == "Int64" || def.Name == "ID") {
			text = scalar.WholeNumber(text)
		}
		if strings.ContainsAny(text, ".eE") {
			form = ast.FloatValue
		}
	case []any:
		return ast.ListValue, ""
	default:
		return ast.ObjectValue, ""
	}
	if c.lenient {
		switch def.Name {
		case "String":
			form = ast.StringValue
		case "Int", "Float":
			form = ast.IntValue
		case "Boolean":
			form = ast.BooleanValue
		}
	}
	return form, text
}

func (c coercer) list(raw any, t *ast.Type) (Value, *pathError) {
	items, isList := raw.([]any)
	if !isList {
		items = []any{raw}
	}
	out := Value{Kind: List, At: c.at, Items: make([]Value, len(items))}
	for i, item := range items {
		value, err := c.value(item, t.Elem)
		if err != nil {
			return out, err.under("[" + strconv.Itoa(i) + "]")
		}
		out.Items[i] = value
	}
	return out, nil
}

// object takes the fields in the order of their type, so that equal JSON gives equal DQL.
func (c coercer) object(raw map[string]any, def *ast.Definition) (Value, *pathError) {
	out := Value{Kind: Object, At: c.at, Items: make([]Value, 0, min(len(raw), len(def.Fields)))}
	for _, field := range def.Fields {
		item, isGiven := raw[field.Name]
		if !isGiven {
			if required(field) {
				return out, &pathError{cause: missingField(def, field)}
			}
			continue
		}
		inner := c
		inner.inSum = c.inSum || isSum(c.api, def, field.Name)
		value, err := inner.value(item, field.Type)
		if err != nil {
			return out, err.under("." + field.Name)
		}
		value.Name = field.Name
		out.Items = append(out.Items, value)
	}
	if len(out.Items) < len(raw) {
		for _, name := range slices.Sorted(maps.Keys(raw)) {
			if def.Fields.ForName(name) == nil {
				return out, &pathError{cause: unknownField(def, name)}
			}
		}
	}
	return out, nil
}
