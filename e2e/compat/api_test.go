package compat

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
)

const introspection = `{ __schema { types {
  kind name description
  fields(includeDeprecated: true) { name description isDeprecated deprecationReason type { ...ref } args { name type { ...ref } } }
  inputFields { name type { ...ref } }
  enumValues(includeDeprecated: true) { name description isDeprecated deprecationReason }
  interfaces { name }
  possibleTypes { name }
} directives { name args { name type { ...ref } } } } }
fragment ref on __Type { kind name ofType { kind name ofType { kind name ofType { kind name } } } }`

type apiType struct {
	Kind, Name, Description                                    string
	Fields, InputFields, EnumValues, Interfaces, PossibleTypes []member
}

type member struct {
	Name, Description, DeprecationReason string
	IsDeprecated                         bool
	Type                                 *typeRef
	Args                                 []member
}

type typeRef struct {
	Kind, Name string
	OfType     *typeRef
}

func (r *typeRef) String() string {
	switch {
	case r == nil:
		return ""
	case r.Kind == "NON_NULL":
		return r.OfType.String() + "!"
	case r.Kind == "LIST":
		return "[" + r.OfType.String() + "]"
	}
	return r.Name
}

func (r *typeRef) named() string { return strings.Trim(r.String(), "[]!") }

// introspect returns an endpoint's types by name. Its directives are the fields of the type "@".
func introspect(t *testing.T, e harness.Endpoint) map[string]apiType {
	t.Helper()
	var data struct {
		Schema struct {
			Types      []apiType
			Directives []member
		} `json:"__schema"`
	}
	harness.Must(t, json.Unmarshal(e.Data(t, introspection), &data))
	types := map[string]apiType{"@": {Name: "@", Fields: data.Schema.Directives}}
	for _, typ := range data.Schema.Types {
		if !strings.HasPrefix(typ.Name, "__") {
			types[typ.Name] = typ
		}
	}
	return types
}

// facts flattens an API to one line for each thing that a client may rely on.
func facts(types map[string]apiType) map[string]bool {
	all := map[string]bool{}
	add := func(format string, args ...any) { all[fmt.Sprintf(format, args...)] = true }
	for name, typ := range types {
		add("%s %s", typ.Kind, name)
		if typ.Description != "" && typ.Kind != "SCALAR" {
			add("%s is described as %q", name, typ.Description)
		}
		for _, m := range slices.Concat(typ.Fields, typ.InputFields, typ.EnumValues, typ.Interfaces, typ.PossibleTypes) {
			add("%s.%s: %s", name, m.Name, m.Type)
			if m.IsDeprecated && name == "Query" { // Dgraph words these reasons itself
				add("%s.%s is deprecated", name, m.Name)
			} else if m.IsDeprecated {
				add("%s.%s is deprecated: %s", name, m.Name, m.DeprecationReason)
			}
			if m.Description != "" {
				add("%s.%s is described as %q", name, m.Name, m.Description)
			}
			for _, arg := range m.Args {
				add("%s.%s(%s: %s)", name, m.Name, arg.Name, arg.Type)
			}
		}
	}
	return all
}

// storage reads the live DQL schema, a line for each predicate and type.
func storage(t *testing.T) []string {
	t.Helper()
	var schema struct{ Schema, Types []json.RawMessage }
	harness.Must(t, json.Unmarshal(db.DQL(t, "schema {}"), &schema))
	var entries []string
	for _, entry := range slices.Concat(schema.Schema, schema.Types) {
		entries = append(entries, harness.Unordered(t, entry))
	}
	slices.Sort(entries)
	return entries
}

func TestAPIAndStorageMatch(t *testing.T) {
	service := withService(t)
	for _, name := range []string{"library", "desk", "corners", "remote"} {
		t.Run(name, func(t *testing.T) { matchAPIAndStorage(t, service.Replace(read(t, name+".graphql"))) })
	}
}

func matchAPIAndStorage(t *testing.T, sdl string) {
	db.Install(t, sdl)
	ours := facts(introspect(t, db.Serve(t, sdl, nil)))
	for fact := range facts(introspect(t, db.BuiltIn)) {
		if !ours[fact] {
			t.Errorf("only Dgraph's API has %s", fact)
		}
	}
	plan, err := migrate.Plan(t.Context(), db.Client, model.Of(harness.Load(t, sdl)).Storage)
	if err != nil || len(plan.Missing) > 0 {
		t.Errorf("apply would add %q to what Dgraph made: %v", plan.Missing, err)
	}
	theirs := storage(t)
	db.Apply(t, sdl)
	if diff := cmp.Diff(theirs, storage(t)); diff != "" {
		t.Errorf("the DQL schemas differ (-Dgraph +apply):\n%s", diff)
	}
}
