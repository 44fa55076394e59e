package remote

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// read writes a service's value as type t. Like each method that writes a value,
// it reports false if the value is null, and leaves it to [writer.settle] to say so.
func (w *writer) read(r *plan.Reading, t *ast.Type, value json.RawMessage) bool {
	if t.Elem == nil && !isNull(value) && value[0] == '[' {
		// As in Dgraph, a list of one stands for its entry.
		if list := slices.Collect(items(value)); len(list) == 1 {
			value = list[0]
		}
	}
	switch {
	case isNull(value) && t.Elem != nil:
		w.out = append(w.out, "[]"...)
		return true
	case isNull(value) && t.NonNull:
		return w.fail(r.At, gqlerror.Errorf("the non-nullable field %s (type %s) has no value", r.Name, r.Type))
	case isNull(value):
		return false
	case t.Elem != nil && value[0] == '[':
		return w.list(t, items(value), func(_ int, item json.RawMessage) bool { return w.read(r, t.Elem, item) })
	case t.Elem == nil && r.Cases != nil && value[0] == '{':
		return w.readObject(r, objectOf(value))
	case t.Elem == nil && r.Cases == nil && value[0] != '{' && value[0] != '[':
		if coerced := coerce(r, value); coerced != nil {
			w.out = append(w.out, coerced...)
			return true
		}
	}
	return w.fail(r.At, gqlerror.Errorf("%s is of type %s, but the service gave %s there", r.Name, r.Type, describe(value)))
}

// describe quotes a value whole or not at all, since part of a secret could not be scrubbed.
func describe(value json.RawMessage) string {
	switch {
	case value[0] == '{':
		return "an object"
	case value[0] == '[':
		return "a list"
	case len(value) > 60:
		return "a long text"
	case value[0] == '"':
		return `"` + plain(value) + `"`
	}
	return string(value)
}

func (w *writer) readObject(r *plan.Reading, o object) bool {
	fields := pickCase(r.Cases, o).Fields
	w.out = append(w.out, '{')
	for i := range fields {
		f := &fields[i]
		if f.Typename != "" {
			w.key(f.Name)
			w.out = append(w.out, `"`+f.Typename+`"`...)
		} else if !w.member(f.Name, f.Type, func() bool { return w.read(f, f.Type, o[f.Key]) }) {
			return false
		}
	}
	w.out = append(w.out, '}')
	return true
}

// pickCase goes by __typename, or by dgraph.type where a service passes on the result of DQL.
func pickCase(cases []plan.Case, o object) *plan.Case {
	name, stored := plain(o["__typename"]), []string(nil)
	if types := o[model.TypePred.Name]; name == "" && types != nil {
		stored = flatten(types)
	}
	last := len(cases) - 1
	for i, c := range cases[:last] {
		if c.Typename == name || c.DgraphType == name || slices.Contains(stored, c.DgraphType) {
			return &cases[i]
		}
	}
	return &cases[last]
}

// coerce converts a scalar as loosely as Dgraph does, or returns nil.
func coerce(r *plan.Reading, value json.RawMessage) json.RawMessage {
	text, isText, isBoolean := plain(value), value[0] == '"', value[0] == 't' || value[0] == 'f'
	kind := model.Scalar(r.Type.Name())
	if isBoolean && kind.Numeric() {
		text = map[string]string{"true": "1", "false": "0"}[text]
	}
	number, err := strconv.ParseFloat(text, 64)
	isNumber := err == nil && !math.IsInf(number, 0) && !math.IsNaN(number)
	switch {
	case r.Enum != nil:
		if isText && r.Enum.EnumValues.ForName(text) != nil {
			return value
		}
	case kind == model.String || kind == model.ID:
		if isText {
			return value
		}
		return marshal(text)
	case kind == model.Boolean:
		return marshal(isText && text != "" || text == "true" || !isText && number != 0)
	case kind == model.Float && isNumber:
		return marshal(number)
	case kind == model.Int && isNumber && number == math.Trunc(number) && number >= math.MinInt32 && number <= math.MaxInt32:
		return marshal(int32(number))
	case kind == model.Int64:
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return marshal(n)
		}
	case kind == model.DateTime && isText:
		if v, err := scalar.Parse(kind, text); err == nil {
			return marshal(v.Time().Format(time.RFC3339))
		}
	case kind == model.DateTime && isNumber && number == math.Trunc(number) && math.Abs(number) < 1<<53:
		return marshal(time.Unix(int64(number), 0).UTC().Format(time.RFC3339))
	}
	return nil
}
