package facts

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Value is a stored value: an element of a list, or a text in one language.
type Value struct {
	Scalar scalar.Value
	DQL    dql.Value
	Lang   string
	facets []dql.Facet
	// floatFacet means that one of the facets is a float.
	floatFacet bool
}

func (v *Value) addFacet(key string, value json.RawMessage) {
	v.facets = append(v.facets, parseFacet(key, value))
	v.floatFacet = v.floatFacet || isFloat(value)
}

// Triple returns the triple that sets the value again, with its facets.
func (v Value) Triple(s Slot) dql.Triple {
	return dql.Triple{Subject: s.Node, Pred: s.Pred, Object: dql.Faceted(v.DQL, v.Lang, v.facets)}
}

// Row is a node in the reply to [ValueFields].
type Row map[string]json.RawMessage

const valueKey = "v"

// ValueFields reads all that a node has for a list, or for a text in several languages.
func ValueFields(p dql.Predicate) []dql.Field {
	values := dql.WithFacets{Pred: dql.Pred{Name: p.Name}, AllLanguages: p.Lang}
	return []dql.Field{{Source: dql.UID{}}, {Alias: valueKey, Source: values}}
}

// Values returns a row's node and its values. It leaves out the facets of languages, which Dgraph reports under one key.
func (r Row) Values(p dql.Predicate) (uint64, []Value, error) {
	var uid record.UID
	if err := json.Unmarshal(r["uid"], &uid); err != nil {
		return 0, nil, err
	}
	read := r.elements
	if p.Lang {
		read = r.languages
	}
	values, err := read(p.Type)
	if err != nil {
		return 0, nil, fmt.Errorf("reading %s of %#x: %w", p.Name, uint64(uid), err)
	}
	return uint64(uid), values, nil
}

func (r Row) languages(dqlType string) ([]Value, error) {
	var values []Value
	for _, key := range slices.Sorted(maps.Keys(r)) {
		name, lang, _ := strings.Cut(key, "@")
		if name != valueKey {
			continue
		}
		v, err := parseValue(dqlType, r[key])
		if err != nil {
			return nil, err
		}
		values = append(values, Value{Scalar: v, DQL: v.DQL(), Lang: lang})
	}
	return values, nil
}

func (r Row) elements(dqlType string) ([]Value, error) {
	if r[valueKey] == nil {
		return nil, nil
	}
	var texts []json.RawMessage
	if err := json.Unmarshal(r[valueKey], &texts); err != nil {
		return nil, err
	}
	values := make([]Value, len(texts))
	for i, text := range texts {
		v, err := parseValue(dqlType, text)
		if err != nil {
			return nil, err
		}
		values[i] = Value{Scalar: v, DQL: v.DQL()}
	}
	// A list's facets come as one object for each key, by the position of the value.
	for key, text := range r.facets(valueKey) {
		var byPosition map[int]json.RawMessage
		if err := json.Unmarshal(text, &byPosition); err != nil {
			return nil, err
		}
		for i := range values {
			if value, has := byPosition[i]; has {
				values[i].addFacet(key, value)
			}
		}
	}
	return values, nil
}

func (r Row) facets(alias string) map[string]json.RawMessage {
	facets := map[string]json.RawMessage{}
	for key, text := range r {
		if name, isFacet := strings.CutPrefix(key, alias+"|"); isFacet {
			facets[name] = text
		}
	}
	return facets
}

var scalarsByType = map[string]model.Scalar{
	"string": model.String, "default": model.String, "int": model.Int64, "float": model.Float, "bool": model.Boolean, "datetime": model.DateTime,
}

func parseValue(dqlType string, value json.RawMessage) (scalar.Value, error) {
	kind, known := scalarsByType[dqlType]
	if !known {
		return scalar.Value{}, fmt.Errorf("a list of %s is not supported", dqlType)
	}
	text := string(value)
	if value[0] == '"' {
		if err := json.Unmarshal(value, &text); err != nil {
			return scalar.Value{}, err
		}
	}
	return scalar.Parse(kind, text)
}

// parseFacet goes by the look of a value, as Dgraph does with the facets of a JSON mutation.
func parseFacet(key string, value json.RawMessage) dql.Facet {
	for _, dqlType := range []string{"int", "float", "bool"} {
		if v, err := parseValue(dqlType, value); err == nil && value[0] != '"' {
			return dql.Facet{Key: key, Value: v.DQL()}
		}
	}
	text, _ := parseValue("string", value) // it is JSON, and any text is a String
	if at, err := time.Parse(time.RFC3339Nano, text.Text); err == nil && at.Format(time.RFC3339Nano) == text.Text {
		return dql.Facet{Key: key, Value: dql.Time(at)}
	}
	return dql.Facet{Key: key, Value: text.DQL()}
}
