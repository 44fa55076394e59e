package compat

import (
	"errors"
	"flag"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// eachSchema runs a subtest for every line of a file.
func eachSchema(t *testing.T, file string, test func(t *testing.T, sdl string)) {
	service := withService(t)
	for i, line := range lines(t, file) {
		t.Run(strconv.Itoa(i+1), func(t *testing.T) {
			t.Log(line)
			test(t, strings.ReplaceAll(service.Replace(line), `\n`, "\n"))
		})
	}
}

func dgraphValidates(t *testing.T, sdl string) bool {
	t.Helper()
	return strings.Contains(db.BuiltIn.Post(t, "/admin/schema/validate", "text/plain", sdl).Messages(), "Schema is valid")
}

// dgraphRefuses also applies a schema that Dgraph finds valid, since some faults show only in the DQL that it derives.
func dgraphRefuses(t *testing.T, sdl string) bool {
	t.Helper()
	if !dgraphValidates(t, sdl) {
		return true
	}
	db.DropAll(t)
	return db.PostSchema(t, sdl) != ""
}

func loadError(sdl string) error {
	_, err := gqlschema.Load(gqlschema.Source{Name: "schema.graphql", Text: sdl})
	return err
}

var installEach = flag.Bool("install-each", false, "also compare the API and storage of each small schema, which takes a minute")

func TestSchemasAcceptedByBoth(t *testing.T) {
	eachSchema(t, "accepted.txt", func(t *testing.T, sdl string) {
		if valid, err := dgraphValidates(t, sdl), loadError(sdl); !valid || err != nil {
			t.Fatalf("Dgraph finds it valid: %t; Load says: %v", valid, err)
		}
		if faults := model.Of(harness.Load(t, sdl)).Faults; len(faults) > 0 {
			t.Errorf("--strict fails on it: %q", faults)
		}
		if *installEach {
			matchAPIAndStorage(t, sdl)
		}
	})
}

func TestFaultySchemasLoadWithAWarning(t *testing.T) {
	place := regexp.MustCompile(`^schema.graphql:[1-9]\d*:[1-9]\d*: `)
	eachSchema(t, "faulty.txt", func(t *testing.T, sdl string) {
		schema := harness.Load(t, sdl)
		faults := model.Of(schema).Faults
		if valid := dgraphValidates(t, sdl); valid || len(faults) == 0 || !place.MatchString(faults[0]) || !slices.Contains(schema.Warnings(), faults[0]) {
			t.Errorf("Dgraph finds it valid: %t; the faults are %q", valid, faults)
		}
	})
}

func TestSchemasRefusedByBoth(t *testing.T) {
	eachSchema(t, "refused.txt", func(t *testing.T, sdl string) {
		if !dgraphRefuses(t, sdl) {
			t.Error("Dgraph accepts it")
		}
		var faults gqlerror.List
		if err := loadError(sdl); !errors.As(err, &faults) {
			t.Fatalf("Load says: %v", err)
		}
		for _, fault := range faults {
			if len(fault.Locations) == 0 || fault.Locations[0].Line < 1 || fault.Extensions["file"] != "schema.graphql" {
				t.Errorf("the error has no position: %v", fault)
			}
		}
	})
}

func TestSchemasOnWhichTheyDiffer(t *testing.T) {
	for name, want := range map[string]struct{ theyRefuse, weRefuse bool }{"odd": {}, "tolerated": {theyRefuse: true}, "stricter": {weRefuse: true}} {
		t.Run(name, func(t *testing.T) {
			eachSchema(t, name+".txt", func(t *testing.T, sdl string) {
				if refused, err := dgraphRefuses(t, sdl), loadError(sdl); refused != want.theyRefuse || (err != nil) != want.weRefuse {
					t.Errorf("Dgraph refuses it: %t; Load says: %v", refused, err)
				}
			})
		})
	}
}
