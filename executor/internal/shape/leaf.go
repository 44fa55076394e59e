package shape

import (
	"encoding/json"
	"fmt"
	"math"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// leaf copies a scalar as it is where it has the field's type, so that no digit changes.
func (s *shaper) leaf(f *plan.Field, t text, at, end int) outcome {
	raw, fits := t[at:end], false
	switch f.Scalar {
	case model.String, model.ID, model.DateTime:
		fits = raw[0] == '"'
	case model.Enum:
		for _, value := range f.Enum.EnumValues {
			fits = fits || raw[0] == '"' && string(raw[1:len(raw)-1]) == value.Name
		}
	case model.Boolean:
		fits = string(raw) == "true" || string(raw) == "false"
	case model.Int:
		fits = isInteger(raw) && fitsInt32(raw)
	case model.Int64:
		fits = isInteger(raw)
	case model.Float:
		fits = isInteger(raw[len(raw)-1:]) && raw[0] != '+'
	}
	if fits {
		s.out = append(s.out, raw...)
		return written
	}
	v, ok := convert(f.Scalar, t.plain(at))
	if !ok || raw[0] == '{' {
		return s.fail(f, fmt.Errorf("%s is of type %s, but Dgraph holds %.60s there", f.Name, f.Type.Name(), raw))
	}
	s.out = appendValue(s.out, v)
	return written
}

func isInteger(raw []byte) bool {
	for i, c := range raw {
		if (c < '0' || c > '9') && (c != '-' || i > 0 || len(raw) == 1) {
			return false
		}
	}
	return true
}

func fitsInt32(raw []byte) bool {
	if raw[0] == '-' {
		return len(raw) <= 10 || len(raw) == 11 && string(raw) <= "-2147483648"
	}
	return len(raw) <= 9 || len(raw) == 10 && string(raw) <= "2147483647"
}

// convert reads a value that Dgraph stores as another type, if nothing is lost.
func convert(kind model.Scalar, plain string) (scalar.Value, bool) {
	v, err := scalar.Parse(kind, plain)
	if err != nil && (kind == model.Int || kind == model.Int64) {
		v, err = scalar.Parse(model.Float, plain)
		if v.Float != math.Trunc(v.Float) || math.Abs(v.Float) > 1<<53 {
			return v, false
		}
		v = scalar.OfInt(int64(v.Float))
	}
	outOfRange := kind == model.Int && (v.Int > math.MaxInt32 || v.Int < math.MinInt32)
	return v, err == nil && kind != model.Enum && !outOfRange
}

func appendValue(out []byte, v scalar.Value) []byte {
	if !v.Quoted() {
		return append(out, v.String()...)
	}
	quoted, _ := json.Marshal(v.Text) // a string always marshals
	return append(out, quoted...)
}

// geo writes a geometry from GeoJSON coordinates: each level of the GraphQL type is one level of lists.
func (s *shaper) geo(f *plan.Field, t text, at int) outcome {
	if at == 0 || t[at] != '[' {
		return s.fail(f, fmt.Errorf("%s is a %s, but Dgraph holds another shape there", f.Name, f.Type.Name()))
	}
	s.out = append(s.out, '{')
	for i := range f.Object.Variants[0].Fields {
		part := &f.Object.Variants[0].Fields[i]
		if i > 0 {
			s.out = append(s.out, ',')
		}
		s.out = append(append(append(s.out, '"'), part.Name...), '"', ':')
		if part.Kind == plan.Constant {
			s.out = append(s.out, part.JSON...)
		} else if s.geoPart(part, t, at) != written {
			return failed
		}
	}
	s.out = append(s.out, '}')
	return written
}

func (s *shaper) geoPart(part *plan.Field, t text, at int) outcome {
	if part.Object != nil {
		s.out = append(s.out, '[')
		entry, more := t.next(at + 1)
		for i := 0; more; i++ {
			if i > 0 {
				s.out = append(s.out, ',')
			}
			if s.geo(part, t, entry) != written {
				return failed
			}
			entry, more = t.next(t.end(entry))
		}
		return s.endList(true)
	}
	number, more := t.next(at + 1)
	if more && part.Part == "latitude" {
		number, more = t.next(t.end(number))
	}
	if !more || t[number] == '[' {
		return s.fail(part, fmt.Errorf("%s belongs to a Point, but Dgraph holds another shape there", part.Name))
	}
	s.out = append(s.out, t[number:t.end(number)]...)
	return written
}
