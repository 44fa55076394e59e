package shape

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// served writes a value of a service's answer as type typ. If t is nil, the service gave none.
func (s *shaper) served(f *plan.Field, typ *ast.Type, t text, at int) outcome {
	isList := typ.Elem != nil
	if t != nil && t[at] == '[' && !isList {
		// As in Dgraph, a list of one stands for its entry.
		if entries := t.entries(at); len(entries) == 1 {
			at = entries[0]
		}
	}
	isNull := t == nil || t[at] == 'n'
	switch {
	case isNull && isList:
		s.out = append(s.out, "[]"...)
		return written
	case isNull && typ.NonNull:
		return s.failRemotely(f, gqlerror.Errorf("the non-nullable field %s (type %s) has no value", f.Name, f.Type))
	case isNull:
		return missing
	case isList && t[at] == '[':
		return s.servedList(f, typ.Elem, t, at)
	case !isList && f.Object != nil && t[at] == '{':
		r := row{text: t, members: t.members(at)}
		return s.object(servedVariant(f.Object.Variants, &r).Fields, &r)
	case !isList && f.Object == nil && t[at] != '{' && t[at] != '[':
		if coerced := coerce(f, t[at:t.end(at)]); coerced != nil {
			s.out = append(s.out, coerced...)
			return written
		}
	}
	return s.failRemotely(f, gqlerror.Errorf("%s is of type %s, but the service gave %s there", f.Name, f.Type, describe(t[at:t.end(at)])))
}

// servedMember writes a field of an object that a service gave.
func (s *shaper) servedMember(f *plan.Field, r *row) outcome {
	at, given := r.members[f.Part]
	if !given {
		return s.served(f, f.Type, nil, 0)
	}
	return s.served(f, f.Type, r.text, at)
}

func (s *shaper) servedList(f *plan.Field, entryType *ast.Type, t text, at int) outcome {
	s.out = append(s.out, '[')
	for i, entry := range t.entries(at) {
		mark := s.startEntry(i)
		if !s.endEntry(f, entryType, mark, s.served(f, entryType, t, entry)) {
			return failed
		}
	}
	s.checkSize()
	return s.endList(true)
}

// servedVariant goes by __typename, or by dgraph.type where a service passes on the result of DQL.
func servedVariant(variants []plan.Variant, r *row) *plan.Variant {
	var name string
	if at, given := r.members["__typename"]; given {
		name = r.text.plain(at)
	}
	var stored []string
	if name == "" {
		r.text.each(r.members[model.TypePred.Name], func(at int) { stored = append(stored, r.text.plain(at)) })
	}
	last := len(variants) - 1
	for i, variant := range variants[:last] {
		if variant.Typename == name || variant.DgraphType == name || slices.Contains(stored, variant.DgraphType) {
			return &variants[i]
		}
	}
	return &variants[last]
}

// describe quotes a value whole or not at all, since part of a secret could not be scrubbed.
func describe(value text) string {
	switch {
	case value[0] == '{':
		return "an object"
	case value[0] == '[':
		return "a list"
	case len(value) > 60:
		return "a long text"
	case value[0] == '"':
		return `"` + value.plain(0) + `"`
	}
	return string(value)
}

// failRemotely records an error that may repeat what a service said.
func (s *shaper) failRemotely(f *plan.Field, cause *gqlerror.Error) outcome {
	shown := *cause
	scrub(&shown, s.remote.Schema.Secrets)
	return s.fail(f, &shown)
}

const hiddenSecret = "[secret]"

// scrub takes the schema's secrets out of an error, since a service may repeat what it was sent.
func scrub(err *gqlerror.Error, secrets map[string]string) {
	var texts []string
	for _, secret := range secrets {
		// Of "Bearer abc", a service may repeat only the token.
		for _, part := range []string{secret, secret[strings.LastIndexByte(secret, ' ')+1:]} {
			if part != "" && (part == secret || len(part) >= 8) {
				texts = append(texts, part)
			}
		}
	}
	if len(texts) == 0 {
		return
	}
	// The longest goes first, in case one holds another.
	slices.SortFunc(texts, func(a, b string) int { return len(b) - len(a) })
	var kept map[string]any
	for _, secret := range texts {
		err.Message = strings.ReplaceAll(err.Message, secret, hiddenSecret)
	}
	for key, value := range err.Extensions {
		var decoded any
		_ = json.Unmarshal(marshal(value), &decoded) // it was just marshalled
		text := fmt.Sprint(key, decoded, string(marshal(value)))
		if !slices.ContainsFunc(texts, func(secret string) bool { return strings.Contains(text, secret) }) {
			if kept == nil {
				kept = map[string]any{}
			}
			kept[key] = value
		}
	}
	err.Extensions = kept
}

// coerce converts a scalar as loosely as Dgraph does, or returns nil.
func coerce(f *plan.Field, value text) []byte {
	plain := value.plain(0)
	isText := value[0] == '"'
	isBoolean := value[0] == 't' || value[0] == 'f'
	kind := model.Scalar(f.Type.Name())
	if isBoolean && kind.Numeric() {
		plain = map[string]string{"true": "1", "false": "0"}[plain]
	}
	number, err := strconv.ParseFloat(plain, 64)
	isNumber := err == nil && !math.IsInf(number, 0) && !math.IsNaN(number)
	switch {
	case f.Enum != nil:
		if isText && f.Enum.EnumValues.ForName(plain) != nil {
			return value
		}
	case kind == model.String || kind == model.ID:
		if isText {
			return value
		}
		return marshal(plain)
	case kind == model.Boolean:
		return marshal(isText && plain != "" || plain == "true" || !isText && number != 0)
	case kind == model.Float && isNumber:
		return marshal(number)
	case kind == model.Int && isNumber && number == math.Trunc(number) && number >= math.MinInt32 && number <= math.MaxInt32:
		return marshal(int32(number))
	case kind == model.Int64:
		if n, err := strconv.ParseInt(plain, 10, 64); err == nil {
			return marshal(n)
		}
	case kind == model.DateTime && isText:
		if v, err := scalar.Parse(kind, plain); err == nil {
			return marshal(v.Time().Format(time.RFC3339))
		}
	case kind == model.DateTime && isNumber && number == math.Trunc(number) && math.Abs(number) < 1<<53:
		return marshal(time.Unix(int64(number), 0).UTC().Format(time.RFC3339))
	}
	return nil
}
