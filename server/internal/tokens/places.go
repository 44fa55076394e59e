package tokens

import (
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/go-openapi/jsonpointer"
)

// Place is where in a token a claim is found.
type Place struct {
	name    string
	pointer jsonpointer.Pointer
}

var (
	claimName = regexp.MustCompile(`^[_A-Za-z][_0-9A-Za-z]*$`)
	// The library lets a stray "~" pass, and the empty pointer, which is the whole token.
	pointerText = regexp.MustCompile(`^/([^~]|~[01])*$`)
)

// ParsePlaces reads a JSON pointer (RFC 6901) for each claim's name.
func ParsePlaces(pointers map[string]string) ([]Place, error) {
	var places []Place
	for _, name := range slices.Sorted(maps.Keys(pointers)) {
		if !claimName.MatchString(name) {
			return nil, fmt.Errorf("the claim %q needs a name that a rule can use: letters, digits and _, without the $", name)
		}
		pointer, err := jsonpointer.New(pointers[name])
		if err != nil || !pointerText.MatchString(pointers[name]) {
			return nil, fmt.Errorf("the claim %s: %q is not a JSON pointer, such as /realm_access/roles; within a key, write ~1 for / and ~0 for ~", name, pointers[name])
		}
		places = append(places, Place{name, pointer})
	}
	return places, nil
}

// pick returns the value at each place, or nil where the token has none.
func pick(places []Place, token map[string]any) map[string]any {
	values := make(map[string]any, len(places))
	for _, place := range places {
		values[place.name], _, _ = place.pointer.Get(token) // it fails only for a missing place
	}
	return values
}
