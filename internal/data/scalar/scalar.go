// Package scalar is one typed GraphQL scalar: parsed from text, compared as
// Dgraph compares it, and written as DQL or JSON.
package scalar

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// Value is a scalar. The zero Value is a missing one.
type Value struct {
	Kind  model.Scalar
	Int   int64   // Int and Int64; 1 for true; a DateTime's Unix seconds
	Float float64 // Float; a DateTime's nanoseconds
	Text  string  // String, ID and enums; a DateTime in RFC 3339 form
	// Rank orders text that has a language, and an enum: see [Value.In] and [Value.Ranked].
	Rank string
}

// OfInt makes an integer.
func OfInt(n int64) Value { return Value{Kind: model.Int64, Int: n} }

// OfFloat makes a Float.
func OfFloat(f float64) Value { return Value{Kind: model.Float, Float: f} }

// OfTime makes a DateTime.
func OfTime(t time.Time) Value {
	return Value{Kind: model.DateTime, Int: t.Unix(), Float: float64(t.Nanosecond()), Text: t.Format(time.RFC3339Nano)}
}

// The spellings of a DateTime that Dgraph takes. Without an offset it is UTC.
var timeLayouts = []string{time.RFC3339Nano, "2006-01-02T15:04:05", "2006-01-02 15:04:05 -0700 MST", "2006-01-02", "2006-01", "2006"}

// Parse reads unquoted text as a scalar of the given kind.
func Parse(kind model.Scalar, text string) (Value, error) {
	v := Value{Kind: kind}
	var err error
	switch kind {
	case model.Int, model.Int64:
		v.Int, err = strconv.ParseInt(text, 10, 64)
		if err != nil {
			return v, fmt.Errorf("%.60s is not a whole number that fits in 64 bits", text)
		}
	case model.Float:
		v.Float, err = strconv.ParseFloat(text, 64)
		if err != nil || math.IsInf(v.Float, 0) || math.IsNaN(v.Float) {
			return v, fmt.Errorf("%.60s is not a finite Float", text)
		}
	case model.Boolean:
		if text == "true" {
			v.Int = 1
		} else if text != "false" {
			return v, fmt.Errorf("%.60q is not a Boolean", text)
		}
	case model.DateTime:
		for _, layout := range timeLayouts {
			if t, err := time.Parse(layout, text); err == nil {
				return OfTime(t), nil
			}
		}
		return v, fmt.Errorf("%.60q is not a DateTime such as 2006-01-02T15:04:05Z", text)
	default:
		v.Text = text
	}
	return v, nil
}

// ParseUID reads an ID as Dgraph does: in hexadecimal, octal or decimal.
func ParseUID(text string) (uint64, bool) {
	uid, err := strconv.ParseUint(text, 0, 64)
	return uid, err == nil
}

// Missing reports whether v is the zero Value.
func (v Value) Missing() bool { return v.Kind == "" }

// Time returns a DateTime with its offset.
func (v Value) Time() time.Time {
	t, _ := time.Parse(time.RFC3339Nano, v.Text) // OfTime wrote it
	return t
}

// Compare orders two values of one kind. Strings go by their language or else their bytes, and IDs by number.
func Compare(a, b Value) int {
	switch a.Kind {
	case model.String, model.Enum:
		return cmp.Or(cmp.Compare(a.Rank, b.Rank), cmp.Compare(a.Text, b.Text))
	case model.ID:
		return cmp.Or(cmp.Compare(len(a.Text), len(b.Text)), cmp.Compare(a.Text, b.Text))
	}
	return cmp.Or(cmp.Compare(a.Int, b.Int), cmp.Compare(a.Float, b.Float))
}

// Identity is equal for values that [Compare] finds equal, so it can key a map.
func (v Value) Identity() Value {
	if v.Kind == model.DateTime {
		v.Text = ""
	}
	return v
}

// DQL returns the value as a literal.
func (v Value) DQL() dql.Value {
	switch v.Kind {
	case model.Int, model.Int64:
		return dql.Int(v.Int)
	case model.Float:
		return dql.Float(v.Float)
	case model.Boolean:
		return dql.Bool(v.Int == 1)
	case model.DateTime:
		return dql.Time(v.Time())
	}
	return dql.String(v.Text)
}

// String returns the text that [Parse] reads.
func (v Value) String() string {
	switch v.Kind {
	case model.Int, model.Int64:
		return strconv.FormatInt(v.Int, 10)
	case model.Float:
		return strconv.FormatFloat(v.Float, 'g', -1, 64)
	case model.Boolean:
		return strconv.FormatBool(v.Int == 1)
	}
	return v.Text
}

// Quoted reports whether JSON writes the value as a string.
func (v Value) Quoted() bool { return !v.Kind.Numeric() && v.Kind != model.Boolean }

// Test is a comparison with constants.
type Test struct {
	Op     dql.Op
	Values []Value // any of them for Eq, and one for the rest
}

// Equal returns the test that a value is one of these.
func Equal(values ...Value) Test { return Test{Op: dql.Eq, Values: values} }

// Holds reports whether v passes. A missing value never does.
func (t Test) Holds(v Value) bool {
	if v.Missing() {
		return false
	}
	below := t.Op == dql.Lt || t.Op == dql.Le
	equal := t.Op != dql.Lt && t.Op != dql.Gt
	above := t.Op == dql.Gt || t.Op == dql.Ge
	for _, operand := range t.Values {
		c := Compare(v, operand)
		if c < 0 && below || c == 0 && equal || c > 0 && above {
			return true
		}
	}
	return false
}
