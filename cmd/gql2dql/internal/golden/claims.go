package golden

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

type jsonObject = map[string]json.RawMessage

// Claims returns a caller's claims as the rules see them. The text may be shaped like a whole token: as in the
// server, the claims under the schema's namespace are then laid over the others. It refuses a claim that a rule
// names but that lies inside any other object, since the plan would silently be that of a caller without it.
func Claims(schema *gqlschema.Schema, text []byte) ([]byte, error) {
	var claims jsonObject
	if json.Unmarshal(text, &claims) != nil || claims == nil {
		return text, nil //nolint:nilerr // the rewriter says what is wrong with it, if anything
	}
	m := model.Of(schema)
	if auth := m.Authorization; auth != nil {
		if own := asObject(claims[auth.Namespace]); own != nil {
			delete(claims, auth.Namespace)
			maps.Copy(claims, own)
		}
	}
	named := claimsNamed(m)
	for _, outer := range slices.Sorted(maps.Keys(claims)) {
		if slices.Contains(named, outer) {
			continue
		}
		inner := asObject(claims[outer])
		for _, name := range named {
			if inner[name] != nil && claims[name] == nil {
				return nil, fmt.Errorf("the claim %s is inside %q, which is not the Namespace of the schema's Dgraph.Authorization line, "+
					"so no rule would find it; move it to the top level", name, outer)
			}
		}
	}
	return json.Marshal(claims)
}

// asObject reads a JSON object, or a string that holds one, as a token's namespace may. It returns nil for any other value.
func asObject(text []byte) jsonObject {
	var inString string
	if bytes.HasPrefix(text, []byte(`"`)) && json.Unmarshal(text, &inString) == nil {
		text = []byte(inString)
	}
	var object jsonObject
	if json.Unmarshal(text, &object) != nil {
		return nil
	}
	return object
}

// claimsNamed lists the claims that the schema's rules and presets read.
func claimsNamed(schema *model.Schema) []string {
	var names []string
	var visit func(*model.Rule)
	visit = func(rule *model.Rule) {
		switch {
		case rule.Not != nil:
			visit(rule.Not)
		case rule.Claim != nil:
			names = append(names, rule.Claim.Name)
		case rule.Graph != nil:
			for _, variable := range rule.Graph.Operation.VariableDefinitions {
				names = append(names, variable.Variable)
			}
		}
		for _, part := range slices.Concat(rule.And, rule.Or) {
			visit(part)
		}
	}
	for _, t := range schema.Types {
		for _, rule := range t.Rules {
			visit(rule)
		}
		for _, f := range t.Fields {
			for _, rule := range f.Rules {
				visit(rule)
			}
			for _, preset := range f.Presets {
				if preset != model.Now {
					names = append(names, strings.TrimPrefix(preset, "$"))
				}
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
